//! The context of a call into a plugin.
//!
//! The functions of the interface table are told little by their callers. They learn from a thread-local context on
//! which thread they run and for which unit, and the crash handler learns from it whom to blame.

use std::cell::Cell;
use std::io::Write;

use linac_unit::{Cx, Effect, World};

use crate::Post;
use crate::buffers::Allocations;

/// The code that is being called, as a crash report names it.
#[derive(Clone, Copy)]
#[cfg_attr(not(unix), allow(dead_code, reason = "only a signal handler reports crashes"))]
pub struct Callee<'a> {
    /// Such as "the UGen ".
    pub kind: &'static str,
    pub name: &'a str,
    /// The path of the plugin.
    pub file: &'static str,
}

/// Where a plugin is called from.
#[derive(Clone, Copy)]
pub enum Caller<'a> {
    /// The audio thread, for a unit.
    Unit(&'a Cx<'a>),
    /// The audio thread, between blocks.
    Audio(&'a World),
    /// A thread that may wait.
    Worker(&'a Post),
    /// Such a thread, as it prepares a slow command. Only there can a buffer get new samples.
    Staging(&'a Post, &'a Allocations<'a>),
}

/// One call into a plugin.
#[derive(Clone, Copy)]
pub struct CallContext<'a> {
    pub callee: &'a Callee<'a>,
    pub caller: Caller<'a>,
}

thread_local! {
    static CURRENT: Cell<*const CallContext<'static>> = const { Cell::new(std::ptr::null()) };
}

/// Makes a call into a plugin, with its context. Calls nest when a plugin pulls a demand-rate input.
#[inline]
pub fn enter<T>(callee: &Callee, caller: Caller, call: impl FnOnce() -> T) -> T {
    #[cfg(unix)]
    crate::crash::prepare_thread();
    let context = CallContext { callee, caller };
    let outer = CURRENT.replace(std::ptr::from_ref(&context).cast());
    let guard = AbortOnUnwind;
    let result = call();
    std::mem::forget(guard);
    CURRENT.set(outer);
    result
}

impl<'a> CallContext<'a> {
    /// The world, if this is its audio thread.
    pub fn world(&self) -> Option<&'a World> {
        match self.caller {
            Caller::Unit(cx) => Some(cx.world()),
            Caller::Audio(world) => Some(world),
            Caller::Worker(_) | Caller::Staging(..) => None,
        }
    }

    /// Asks the engine for an effect, if this is its audio thread.
    pub fn request(&self, effect: Effect) {
        match self.caller {
            Caller::Unit(cx) => cx.request(effect),
            Caller::Audio(world) => world.outbox.request(effect),
            Caller::Worker(_) | Caller::Staging(..) => {}
        }
    }
}

/// Rust cannot catch a C++ exception, so the process ends while the callee is still known.
struct AbortOnUnwind;

impl Drop for AbortOnUnwind {
    fn drop(&mut self) {
        std::process::abort();
    }
}

/// Looks at this thread's context. A thread that a plugin has started has none.
#[inline]
pub fn with<T>(look: impl FnOnce(&CallContext) -> Option<T>) -> Option<T> {
    // SAFETY: the pointer is set only while `enter`, further up this thread's stack, holds the context.
    unsafe { CURRENT.get().as_ref() }.and_then(look)
}

/// Looks at the world, if this is its audio thread.
pub fn with_world<T>(look: impl FnOnce(&World) -> Option<T>) -> Option<T> {
    with(|context| look(context.world()?))
}

/// Looks at the unit that has been called, if one has.
pub fn with_unit<T>(look: impl FnOnce(&Cx) -> T) -> Option<T> {
    with(|context| if let Caller::Unit(cx) = context.caller { Some(look(cx)) } else { None })
}

/// The path of the plugin that is running on this thread, or nothing.
pub fn current_file() -> &'static str {
    with(|context| Some(context.callee.file)).unwrap_or_default()
}

/// Posts text in the way that suits this thread.
pub fn post(text: &str) {
    let posted = with(|context| {
        match context.caller {
            Caller::Worker(post) | Caller::Staging(post, _) => post(text),
            Caller::Unit(_) | Caller::Audio(_) => context.request(Effect::Text(text)),
        }
        Some(())
    });
    if posted.is_none() {
        _ = std::io::stdout().write_all(text.as_bytes());
    }
}
