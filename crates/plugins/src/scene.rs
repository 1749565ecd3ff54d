//! What a thread is doing while it is inside a plugin.

use std::cell::{Cell, RefCell};
use std::io::Write;

use linac_unit::{Contents, Cx, Effect, World};

use crate::Post;

/// Whom to blame for a crash.
#[derive(Clone, Copy)]
#[cfg_attr(not(unix), allow(dead_code, reason = "only a signal handler says the last words"))]
pub struct Culprit<'a> {
    /// Such as "the UGen ".
    pub what: &'static str,
    pub name: &'a str,
    pub file: &'static str,
}

/// Where a plugin is called from.
#[derive(Clone, Copy)]
pub enum Place<'a> {
    /// The audio thread, for a unit.
    Unit(&'a Cx<'a>),
    /// The audio thread, between blocks.
    Audio(&'a World),
    /// A thread that may wait.
    Worker(&'a Post),
    /// Such a thread, for a buffer generator. The samples that it allocates are kept here.
    Generator(&'a Post, &'a RefCell<Vec<Contents>>),
}

/// One call into a plugin.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub culprit: Culprit<'a>,
    pub place: Place<'a>,
}

thread_local! {
    static CURRENT: Cell<*const Scene<'static>> = const { Cell::new(std::ptr::null()) };
}

impl<'a> Scene<'a> {
    pub fn new(culprit: Culprit<'a>, place: Place<'a>) -> Self {
        Self { culprit, place }
    }

    /// Makes the call. Scenes nest, as pulls do.
    #[inline]
    pub fn play<T>(&self, call: impl FnOnce() -> T) -> T {
        let (outer, guard) = (CURRENT.replace(std::ptr::from_ref(self).cast()), AbortOnUnwind);
        let result = call();
        std::mem::forget(guard);
        CURRENT.set(outer);
        result
    }

    /// The world, if this is its audio thread.
    pub fn world(&self) -> Option<&'a World> {
        match self.place {
            Place::Unit(cx) => Some(cx.world()),
            Place::Audio(world) => Some(world),
            Place::Worker(_) | Place::Generator(..) => None,
        }
    }

    /// Asks the engine for an effect, if this is its audio thread.
    pub fn request(&self, effect: Effect) {
        match self.place {
            Place::Unit(cx) => cx.request(effect),
            Place::Audio(world) => world.outbox.request(effect),
            Place::Worker(_) | Place::Generator(..) => {}
        }
    }
}

/// Rust cannot catch a C++ exception, so the process ends while the culprit is still known.
struct AbortOnUnwind;

impl Drop for AbortOnUnwind {
    fn drop(&mut self) {
        std::process::abort();
    }
}

/// Looks at this thread's scene. A thread of a plugin's own has none.
#[inline]
pub fn with<T>(look: impl FnOnce(&Scene) -> Option<T>) -> Option<T> {
    // SAFETY: a scene is current only while `play` borrows it.
    unsafe { CURRENT.get().as_ref() }.and_then(look)
}

/// Looks at the world, if this is its audio thread.
pub fn with_world<T>(look: impl FnOnce(&World) -> Option<T>) -> Option<T> {
    with(|scene| look(scene.world()?))
}

/// Looks at the unit that has been called, if one has.
pub fn with_unit<T>(look: impl FnOnce(&Cx) -> T) -> Option<T> {
    with(|scene| if let Place::Unit(cx) = scene.place { Some(look(cx)) } else { None })
}

/// Posts text in the way that suits this thread.
pub fn post(text: &str) {
    let posted = with(|scene| {
        match scene.place {
            Place::Worker(post) | Place::Generator(post, _) => post(text),
            Place::Unit(_) | Place::Audio(_) => scene.request(Effect::Text(text)),
        }
        Some(())
    });
    if posted.is_none() {
        _ = std::io::stdout().write_all(text.as_bytes());
    }
}
