//! Done flags, and what a unit asks of the engine.

use std::sync::atomic::Ordering::Relaxed;

use std::fmt::Arguments;

use linac_dsp::math::to_int;

use crate::{Cx, Effect, Failure};

const DONE: u8 = 1;
const WARNED: u8 = 2;
const RESTING: u8 = 4;
const STARTED: u8 = 8;

impl Cx<'_> {
    fn send(&self, effect: Effect<'static>) {
        self.thread.outbox.push((self.header().turn.get(), self.layout.index), effect);
    }

    fn send_with(&self, effect: Effect<'static>, text: Arguments, values: &mut dyn Iterator<Item = f32>) {
        self.thread.outbox.push_with((self.header().turn.get(), self.layout.index), effect, text, values);
    }

    /// Asks the engine for any effect, on any node's behalf.
    #[doc(hidden)]
    pub fn request(&self, effect: Effect) {
        self.thread.outbox.put((self.header().turn.get(), self.layout.index), effect);
    }

    /// Sets or clears the unit's done flag.
    #[inline(always)]
    pub fn set_done(&self, done: bool) {
        let flags = self.flags();
        flags.set(flags.get() & !DONE | u8::from(done));
    }

    /// Says that further blocks with the present inputs would give the present outputs, do nothing else, and leave the
    /// state as good as unchanged. It holds for this call only, and counts if the form [rests](crate::Form::rests).
    #[doc(hidden)]
    #[inline(always)]
    pub fn rest(&self) {
        let flags = self.flags();
        flags.set(flags.get() | RESTING);
    }

    /// Whether the unit has said that it [rests](Self::rest) since this was last asked.
    #[doc(hidden)]
    #[inline(always)]
    pub fn take_rest(&self) -> bool {
        self.flags().replace(self.flags().get() & !RESTING) & RESTING != 0
    }

    /// Whether the unit's state has been made.
    #[doc(hidden)]
    pub fn has_started(&self) -> bool {
        self.flags().get() & STARTED != 0
    }

    /// Notes that the unit's state has been made.
    ///
    /// # Safety
    /// It has been.
    #[doc(hidden)]
    #[inline(always)]
    pub unsafe fn note_started(&self) {
        self.flags().update(|flags| flags & !RESTING | STARTED);
    }

    /// The unit's done flag.
    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.flags().get() & DONE != 0
    }

    /// The done flag of the unit that feeds an input, or `None` if that is a constant.
    #[inline(always)]
    pub fn source_done(&self, input: usize) -> Option<bool> {
        let flags =
            self.layout.inputs.get(input).map(|port| port.source_flags).filter(|&flags| flags != 0)?;
        Some(self.flags_at(flags).get() & DONE != 0)
    }

    /// Performs a done action. The rest of the synth still runs in this block. As in scsynth, a synth that is
    /// starting can reach other nodes, but cannot end or pause itself.
    #[inline(always)]
    pub fn done_action(&self, action: f32) {
        let (header, action) = (self.header(), to_int(action));
        let this = (self.world().block() as u64) << 32 | action as u64;
        // Some units repeat theirs with every sample.
        if action > 0 && header.starting.get() {
            self.aside().send(Effect::DoneAtStart { node: self.node(), action });
        } else if action > 0 && header.last_done.load(Relaxed) != this {
            header.last_done.store(this, Relaxed);
            self.aside().send(Effect::Done { node: self.node(), action });
        }
    }

    /// Ends a node.
    pub fn end_node(&self, node: i32) {
        self.send(Effect::End { node });
    }

    /// Pauses or resumes a node.
    pub fn run_node(&self, node: i32, running: bool) {
        self.send(Effect::Run { node, running });
    }

    /// Sends `/tr` to the clients.
    pub fn send_trigger(&self, id: i32, value: f32) {
        self.send(Effect::Trigger { node: self.node(), id, value });
    }

    /// Sends the clients a message with the node's id, `id` and `values`. The values must not be pulled lazily.
    pub fn send_reply(&self, address: Arguments, id: i32, values: impl IntoIterator<Item = f32>) {
        let reply = Effect::Reply { node: self.node(), name: "", id, values: &[] };
        self.send_with(reply, address, &mut values.into_iter());
    }

    /// Posts text as it stands. End it with a line break.
    pub fn post(&self, text: Arguments) {
        self.send_with(Effect::Text(""), text, &mut std::iter::empty());
    }

    /// Posts a line after the UGen's name, but only the first time that this unit warns.
    #[cold]
    pub fn warn(&self, text: Arguments) {
        let flags = self.flags();
        if flags.replace(flags.get() | WARNED) & WARNED == 0 {
            self.post(format_args!("{} in node {}: {text}\n", self.name(), self.node()));
        }
    }

    /// Posts the message of the panic that this thread has just [caught](crate::panics::catch), if there is one.
    #[doc(hidden)]
    #[cold]
    pub fn post_panic(&self) {
        crate::panics::take_message(|text| {
            self.post(format_args!("{} in node {} panicked at {text}\n", self.name(), self.node()));
        });
    }

    /// Ends the synth, with a report. It runs no more after this block.
    #[cold]
    pub fn fail(&self, Failure(reason): Failure) {
        self.post_panic();
        if !self.header().failed.swap(true, Relaxed) {
            self.send(Effect::Failed { node: self.node(), ugen: self.name(), reason });
        }
    }
}
