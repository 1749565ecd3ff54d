//! Users' UGens, which must not be able to break memory safety from safe code.
//!
//! The built-in units are trusted to declare their effects and to keep their [`Memory`](crate::Memory) in their state.
//! `linac::unit` exports the [`Plain`] of this module instead, whose kernel trusts nothing. Whatever its form declares,
//! it runs alone and in order on the audio thread, and its state is never copied and is dropped with its synth.

use std::mem::{ManuallyDrop, needs_drop};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::{Cx, Failure, First, Form, Kernel, Started, UnitCommand};

/// A UGen's state and its code. It runs on the audio thread, so it should not allocate, lock or wait.
pub trait Plain: Sized + 'static {
    /// Where its first sample comes from.
    const FIRST: First = First::Advance;
    /// What it does when its synth is removed, before the state is dropped. It cannot read its inputs then.
    const FINISH: Option<fn(&mut Self, &Cx)> = None;
    /// Obeys a `/u_cmd` between blocks, and returns whether it knows the command. It cannot read its inputs then.
    const COMMAND: Option<fn(&mut Self, &Cx, UnitCommand) -> bool> = None;
    #[doc(hidden)]
    const SHORT: bool = false;

    /// Makes the state, at the synth's first turn. Each input and output is one sample long.
    fn start(cx: &Cx) -> Started<Self>;

    /// Computes `cx.len()` samples. Audio outputs hold rubbish until they are written; others keep their value.
    fn run(&mut self, cx: &Cx);
}

/// Lets [`Form::plain`] take a user's UGen. Only `kernel` is ever called.
impl<U: Plain> crate::Plain for U {
    fn kernel() -> Kernel {
        Kernel::users::<Confined<U, false>>()
    }

    fn start(cx: &Cx) -> Started<Self> {
        <U as Plain>::start(cx)
    }

    fn run(&mut self, cx: &Cx) {
        Plain::run(self, cx);
    }
}

impl Form {
    /// As [`plain`](Self::plain), for a state that may go on in another thread. The audio thread changes with the
    /// device, and whenever a host likes; a unit of [`plain`](Self::plain) then has to start again.
    pub fn plain_send<U: Plain + Send>() -> Self {
        Self::new(Ok(Kernel::users::<Confined<U, true>>()))
    }
}

/// How often a unit may start again on another thread, if each time leaks what its state owns.
const MOST_RESTARTS: u32 = 64;

/// A number that no other thread has or has had. Asking for the standard library's may allocate.
fn this_thread() -> u64 {
    static THREADS: AtomicU64 = AtomicU64::new(0);
    thread_local!(static NUMBER: u64 = THREADS.fetch_add(1, Relaxed));
    NUMBER.with(|&number| number)
}

/// A user's state. Unless it `IS_SEND`, only the thread that made it ever touches it, even to drop it.
struct Confined<U, const IS_SEND: bool> {
    state: ManuallyDrop<Option<U>>,
    thread: u64,
    restarts: u32,
}

impl<U: Plain, const IS_SEND: bool> Confined<U, IS_SEND> {
    fn new(state: U, restarts: u32) -> Self {
        Self { state: ManuallyDrop::new(Some(state)), thread: this_thread(), restarts }
    }

    fn is_reachable(&self) -> bool {
        IS_SEND || self.thread == this_thread()
    }

    #[cold]
    fn restart(&mut self, cx: &Cx) -> Started<()> {
        if needs_drop::<U>() && self.restarts >= MOST_RESTARTS {
            return Err(Failure("the audio thread keeps changing; declare it with Form::plain_send"));
        }
        if size_of::<U>() > 0 {
            cx.warn(format_args!("starts again on a new audio thread; with Form::plain_send it would go on"));
        }
        *self = Self::new(U::start(cx)?, self.restarts.saturating_add(1));
        Ok(())
    }

    fn finish(&mut self, cx: &Cx) {
        // Without fuel it cannot pull demand units, which may have been finished already.
        cx.header().fuel.set(0);
        if self.is_reachable()
            && let (Some(mut state), Some(finish)) = (self.state.take(), U::FINISH)
        {
            finish(&mut state, cx);
        }
    }

    fn command(&mut self, cx: &Cx, command: UnitCommand) -> bool {
        if !self.is_reachable() && self.restart(cx).map_err(|failure| cx.fail(failure)).is_err() {
            return true;
        }
        let fuel = cx.header().fuel.replace(0);
        let is_known =
            self.state.as_mut().zip(U::COMMAND).is_some_and(|(state, obey)| obey(state, cx, command));
        cx.header().fuel.set(fuel);
        is_known
    }
}

impl<U: Plain, const IS_SEND: bool> crate::Plain for Confined<U, IS_SEND> {
    const FIRST: First = First::Written;
    const FINISH: Option<fn(&mut Self, &Cx)> =
        if U::FINISH.is_some() || needs_drop::<U>() { Some(Self::finish) } else { None };
    const COMMAND: Option<fn(&mut Self, &Cx, UnitCommand) -> bool> =
        if U::COMMAND.is_some() { Some(Self::command) } else { None };

    fn start(cx: &Cx) -> Started<Self> {
        let generator = cx.random().clone();
        let mut state = U::start(cx)?;
        match U::FIRST {
            First::Advance => state.run(cx),
            First::Written => {}
            // A copy of its bits would duplicate what the state owns. So a twin starts from the same random numbers,
            // without repeating the messages, and gives the sample.
            First::Peek => {
                cx.random().restore(&generator);
                if let Ok(mut twin) = cx.thread.outbox.muted(|| U::start(cx)) {
                    twin.run(cx);
                }
            }
        }
        Ok(Self::new(state, 0))
    }

    fn run(&mut self, cx: &Cx) {
        if !self.is_reachable()
            && let Err(failure) = self.restart(cx)
        {
            cx.silence();
            cx.fail(failure);
        } else if let Some(state) = &mut *self.state {
            state.run(cx);
        }
    }
}
