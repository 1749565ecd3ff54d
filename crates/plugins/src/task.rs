//! Work that plugins hand between the audio thread and a worker: asynchronous commands, and messages.

use std::ffi::{CStr, c_char, c_void};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, PoisonError};

use linac_unit::World;
use ringbuf::traits::{Consumer, Producer};

use crate::abi::{CleanupFn, Message, MessageFn, StageFn};
use crate::call::{self, Callee, Caller};
use crate::table::memory;
use crate::{Host, Sound};

/// A plugin's asynchronous command.
#[derive(Clone, Copy)]
pub(crate) struct Staged {
    pub sender: usize,
    /// What `/done` names; it may be null.
    pub name: *const c_char,
    pub data: *mut c_void,
    /// For a worker, the audio thread, and a worker again. If one returns false, the others are left out.
    pub stages: [Option<StageFn>; 3],
    pub cleanup: Option<CleanupFn>,
    /// A packet in real-time memory; it may be null.
    pub completion: *mut [u8],
}

/// What there is to do.
#[derive(Clone, Copy)]
pub(crate) enum Work {
    /// Go through the stages; or back on the audio thread, clean up.
    Command(Staged),
    /// Perform a message, and send it back.
    Perform(Message),
    /// Free a message that has come back.
    Free(Message),
}

/// Work for the other side, with the path of the plugin that it is for.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    pub work: Work,
    pub file: &'static str,
}

// SAFETY: the plugin has asked for its data to cross threads.
unsafe impl Send for Task {}

impl Task {
    fn enter<T>(&self, caller: Caller, function: impl FnOnce() -> T) -> T {
        call::enter(&Callee { kind: "asynchronous work", name: "", file: self.file }, caller, function)
    }

    fn call(&self, function: Option<MessageFn>, message: &mut Message, caller: Caller) {
        // SAFETY: the plugin has sent the function with this message.
        function.inspect(|function| self.enter(caller, || unsafe { function(message) }));
    }
}

impl Host {
    /// Queues a task from the audio thread. Returns whether there was room.
    pub(crate) fn send_to_workers(&self, task: Task) -> bool {
        self.is_busy.store(true, Relaxed);
        let is_sent = self.audio.to_workers.borrow_mut().try_push(task).is_ok();
        self.audio.unannounced.update(|count| count + usize::from(is_sent));
        is_sent
    }

    /// The oldest of the errands that [`exchange`] has counted, for a worker.
    pub fn next_errand(self: &Arc<Self>) -> Option<Errand> {
        let task = self.from_audio.lock().unwrap_or_else(PoisonError::into_inner).try_pop()?;
        Some(Errand { host: self.clone(), task, goes_on: true })
    }

    /// Queues a task from any other thread. Returns whether there was room.
    pub(crate) fn send_to_audio(&self, task: Task) -> bool {
        self.is_busy.store(true, Relaxed);
        self.to_audio.lock().unwrap_or_else(PoisonError::into_inner).try_push(task).is_ok()
    }
}

/// Does on the audio thread what plugins have sent there, and returns how many new errands they have for a worker.
/// Call it after each block, and after each command that a plugin has obeyed.
#[inline]
pub fn exchange(world: &World) -> usize {
    let Some(host) = Host::of(world).filter(|host| host.is_busy.load(Relaxed)) else { return 0 };
    host.refresh(world);
    let caller = Caller::Audio(world);
    for task in host.audio.from_workers.borrow_mut().pop_iter() {
        match task.work {
            // SAFETY: the plugin has given the function with this data, and the packet came from `memory`.
            Work::Command(command) => task.enter(caller, || unsafe {
                command.cleanup.inspect(|cleanup| cleanup(host.facade(), command.data));
                memory::release(world, command.completion.cast());
            }),
            Work::Perform(mut message) => {
                task.call(message.perform, &mut message, caller);
                host.send_to_workers(Task { work: Work::Free(message), ..task });
            }
            Work::Free(mut message) => task.call(message.free, &mut message, caller),
        }
    }
    host.audio.unannounced.take()
}

/// A plugin's work on its way. Call [`prepare`](Self::prepare), [`apply`](Self::apply) and
/// [`conclude`](Self::conclude) in turn.
pub struct Errand {
    host: Arc<Host>,
    task: Task,
    goes_on: bool,
}

impl Errand {
    /// What was given with the [`command`](crate::command) that started it, or 0.
    pub fn sender(&self) -> usize {
        if let Work::Command(command) = self.task.work { command.sender } else { 0 }
    }

    /// The slow part, on a worker. `sounds` are the buffers that hold something. Returns the completion message.
    pub fn prepare(&mut self, sounds: &[Sound]) -> Option<&[u8]> {
        let host = self.host.clone();
        let (task, caller) = (self.task, Caller::Worker(host.post()));
        host.work(sounds, |_| match task.work {
            Work::Command(_) => self.run_stage(0, caller),
            Work::Perform(mut message) => {
                task.call(message.perform, &mut message, caller);
                host.send_to_audio(Task { work: Work::Free(message), ..task });
            }
            Work::Free(mut message) => task.call(message.free, &mut message, caller),
        });
        let Work::Command(command) = task.work else { return None };
        // SAFETY: the packet lasts until the cleanup, which follows `conclude`.
        unsafe { command.completion.as_ref() }
    }

    /// The audio thread's part. Returns whether the completion message is to run.
    pub fn apply(&mut self, world: &World) -> bool {
        self.host.refresh(world);
        self.run_stage(1, Caller::Audio(world));
        self.goes_on
    }

    /// The last part, on a worker. Returns the name to answer `/done` with.
    pub fn conclude(mut self) -> Option<String> {
        let host = self.host.clone();
        let Work::Command(command) = self.task.work else { return None };
        host.work(&[], |_| self.run_stage(2, Caller::Worker(host.post())));
        let is_answered = self.goes_on && !command.name.is_null();
        // SAFETY: the name must last until the cleanup.
        let name =
            is_answered.then(|| unsafe { CStr::from_ptr(command.name) }.to_string_lossy().into_owned());
        host.send_to_audio(self.task);
        name
    }

    fn run_stage(&mut self, stage: usize, caller: Caller) {
        if let Work::Command(command) = self.task.work
            && let Some(stage) = command.stages[stage].filter(|_| self.goes_on)
        {
            // SAFETY: the plugin has given the function with this data.
            self.goes_on = self.task.enter(caller, || unsafe { stage(self.host.facade(), command.data) });
        }
    }
}
