//! Work that plugins hand between the audio thread and a worker: asynchronous commands, messages and memory.
//!
//! Two rings carry [`Job`]s. The audio thread empties its own in [`exchange`]. A job for a worker takes its turn among
//! the server's slow commands, as a [`PluginTask`], so that `/sync` waits for it as it does in scsynth.

use std::ffi::{CStr, c_char, c_void};
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use linac_core::{BufferMirror, BufferView, Change, ClientId, Output, Prepared, Task};
use linac_engine::Engine;
use linac_protocol::message;
use linac_unit::World;
use ringbuf::traits::{Consumer, Producer};

use crate::Host;
use crate::abi::{CleanupFn, Message, MessageFn, StageFn};
use crate::buffers::Allocations;
use crate::call::{self, Callee, Caller};
use crate::host::{AUDIO_QUEUE, lock};
use crate::table::memory;

/// A plugin's asynchronous command.
#[derive(Clone, Copy)]
pub(crate) struct AsyncCommand {
    pub client: ClientId,
    /// What `/done` names; it may be null.
    pub name: *const c_char,
    pub data: *mut c_void,
    /// scsynth's stages 2 to 4: for a worker, the audio thread, and a worker again. If one returns false, the later
    /// ones are left out.
    pub stages: [Option<StageFn>; 3],
    pub cleanup: Option<CleanupFn>,
    /// A packet in real-time memory; it may be null.
    pub completion: *mut [u8],
}

/// What the other thread is to do.
#[derive(Clone, Copy)]
pub(crate) enum Work {
    /// Go through the stages; or back on the audio thread, clean up.
    Command(AsyncCommand),
    /// Perform a message, and send it back.
    Perform(Message),
    /// Free a message that has come back.
    Free(Message),
    /// Take back memory that came from that thread's allocator.
    Release(*mut u8),
    /// Send a client this packet, which lies in real-time memory.
    Reply(ClientId, *mut [u8]),
    /// Have the replies that wait in the host sent.
    SendReplies,
}

/// Work, with the path of the plugin that it is for.
#[derive(Clone, Copy)]
pub(crate) struct Job {
    work: Work,
    file: &'static str,
}

// SAFETY: its pointers lead to what the plugin has asked to cross threads, or to memory that the job owns.
unsafe impl Send for Job {}

impl Job {
    /// Work for the plugin that is running on this thread.
    fn new(work: Work) -> Self {
        Self { work, file: call::current_file() }
    }

    fn enter<T>(&self, caller: Caller, function: impl FnOnce() -> T) -> T {
        call::enter(&Callee { kind: "asynchronous work", name: "", file: self.file }, caller, function)
    }

    /// Calls one of a message's functions, and returns the message as that has left it.
    fn call(&self, function: Option<MessageFn>, mut message: Message, caller: Caller) -> Message {
        if let Some(function) = function {
            // SAFETY: the plugin has sent the function with this message.
            self.enter(caller, || unsafe { function(&mut message) });
        }
        message
    }
}

impl Host {
    /// Queues work from the audio thread. Returns whether there was room.
    pub(crate) fn send_to_worker(&self, work: Work) -> bool {
        self.queue_for_worker(Job::new(work))
    }

    fn queue_for_worker(&self, job: Job) -> bool {
        self.has_jobs.store(true, Relaxed);
        let is_sent = self.audio.to_worker.borrow_mut().try_push(job).is_ok();
        self.audio.unannounced.update(|count| count + usize::from(is_sent));
        is_sent
    }

    /// Queues work from any other thread. Returns whether there was room.
    pub(crate) fn send_to_audio(&self, work: Work) -> bool {
        self.queue_for_audio(Job::new(work))
    }

    fn queue_for_audio(&self, job: Job) -> bool {
        self.has_jobs.store(true, Relaxed);
        lock(&self.to_audio).try_push(job).is_ok()
    }

    /// Does the slow part of the oldest job that the audio thread has announced. Each buffer that it gives new
    /// samples is passed to `replaced`, which must drop any view of the old ones.
    pub fn prepare_task(
        self: &Arc<Self>,
        buffers: &mut BufferMirror,
        prepared: &mut Prepared,
        replaced: &mut dyn FnMut(usize, Option<BufferView>),
    ) -> Change {
        let Some(job) = lock(&self.from_audio).try_pop() else { return Change::Nothing };
        let mut task = PluginTask { host: self.clone(), job, goes_on: true, changes: Vec::new() };
        let (post, allocations) = (self.post(), Allocations::new(self));
        self.with_worker_lock(|| task.prepare(Caller::Staging(&post, &allocations), prepared));
        for (number, contents) in allocations.take_over() {
            task.changes.push(ManuallyDrop::new(buffers.replace(number, contents)));
            replaced(number, buffers.get(number as i32).copied());
        }
        Change::Task(Box::new(task))
    }
}

/// Does on the audio thread what plugins have sent there.
fn receive(host: &Host, world: &World) {
    host.refresh(world);
    // A plugin that works across threads may keep real-time memory in objects that outlive the server.
    world.pool.keep_mapped();
    let caller = Caller::Audio(world);
    for job in host.audio.from_workers.borrow_mut().pop_iter().take(AUDIO_QUEUE) {
        match job.work {
            // SAFETY: the plugin has given the function with this data, and the packet came from `memory`.
            Work::Command(command) => job.enter(caller, || unsafe {
                command.cleanup.inspect(|cleanup| cleanup(host.facade(), command.data));
                memory::release(world, command.completion.cast());
            }),
            Work::Perform(message) => {
                let message = job.call(message.perform, message, caller);
                if message.free.is_some() {
                    host.queue_for_worker(Job { work: Work::Free(message), ..job });
                }
            }
            Work::Free(message) => _ = job.call(message.free, message, caller),
            // SAFETY: the plugin has given the memory up.
            Work::Release(place) => _ = unsafe { memory::release(world, place) },
            Work::Reply(..) | Work::SendReplies => _ = host.queue_for_worker(job),
        }
    }
}

/// Does on the audio thread what plugins have sent there, and returns how many new jobs they have for a worker.
#[inline]
pub(crate) fn exchange(host: &Host, world: &World) -> usize {
    if !host.has_jobs.load(Relaxed) {
        return 0;
    }
    receive(host, world);
    host.audio.unannounced.take()
}

/// A job on its way through the three stages of a slow command.
struct PluginTask {
    host: Arc<Host>,
    job: Job,
    goes_on: bool,
    /// The buffers' new samples and, once applied, the old ones. As in scsynth, those are the plugin's to free.
    changes: Vec<ManuallyDrop<Change>>,
}

impl PluginTask {
    fn prepare(&mut self, caller: Caller, prepared: &mut Prepared) {
        let job = self.job;
        match job.work {
            Work::Command(command) => {
                self.run_stage(0, caller);
                prepared.client = command.client;
                // SAFETY: the packet lasts until the cleanup, which follows `conclude`.
                if let Some(packet) = unsafe { command.completion.as_ref() } {
                    prepared.complete_with(packet, 0);
                }
            }
            Work::Perform(message) => {
                let message = job.call(message.perform, message, caller);
                self.host.queue_for_audio(Job { work: Work::Free(message), ..job });
            }
            Work::Free(message) => _ = job.call(message.free, message, caller),
            Work::Release(place) => _ = self.host.heap.release(place),
            Work::Reply(client, packet) => {
                // SAFETY: the job owns the packet until it is released.
                lock(&self.host.replies).push((client, unsafe { &*packet }.to_vec()));
                self.host.send_to_audio(Work::Release(packet.cast()));
            }
            Work::SendReplies => {}
        }
    }

    fn run_stage(&mut self, stage: usize, caller: Caller) {
        if let Work::Command(command) = self.job.work
            && let Some(stage) = command.stages[stage].filter(|_| self.goes_on)
        {
            // SAFETY: the plugin has given the function with this data.
            self.goes_on = self.job.enter(caller, || unsafe { stage(self.host.facade(), command.data) });
        }
    }
}

impl Task for PluginTask {
    fn apply(&mut self, engine: &mut Engine) -> bool {
        // In scsynth one queue carries both, so the messages that a stage has sent arrive before the next stage.
        receive(&self.host, engine.world());
        for change in &mut self.changes {
            if let Change::Buffer { number, contents } = &mut **change {
                engine.swap_buffer(*number, contents);
            }
        }
        self.run_stage(1, Caller::Audio(engine.world()));
        self.goes_on
    }

    fn conclude(mut self: Box<Self>, client: ClientId, out: &mut dyn FnMut(Output)) {
        let host = self.host.clone();
        let mut done = None;
        if let Work::Command(command) = self.job.work {
            let post = host.post();
            host.with_worker_lock(|| self.run_stage(2, Caller::Worker(&post)));
            if self.goes_on && !command.name.is_null() {
                // SAFETY: the name must last until the cleanup.
                let name = unsafe { CStr::from_ptr(command.name) }.to_string_lossy();
                done = Some((client, message!("/done", &*name)));
            }
            host.queue_for_audio(self.job);
        }
        let replies = std::mem::take(&mut *lock(&host.replies));
        replies.into_iter().chain(done).for_each(|(client, packet)| out(Output::Packet(client, packet)));
    }
}
