//! Starting, commanding and finishing units. Only the audio thread does this, as units may use the pool then.

use linac_unit::raw::{BusAlias, ThreadContext, VoiceRef};
use linac_unit::{Cx, UnitCommand, World};

use super::steps::{PANICKED, survives};
use super::trace::trace;
use super::{Executor, Pass, ThreadScratch, control};
use crate::schedule::Batch;
use crate::threads::AUDIO_THREAD;
use crate::voice::Handle;

/// What a voice does outside the schedule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    /// It starts, if it has not.
    StartOnly,
    /// It runs, and posts what each unit computes.
    Trace,
    /// Its units do what they do when their synth is removed.
    Finish,
}

impl Executor {
    /// Computes what follows from a new or changed voice's controls, which may be its bus and buffer numbers.
    pub unsafe fn follow_controls(&mut self, voice: Handle, world: &World) {
        let alias = voice.body().header.alias.get();
        let (context, own) = self.outside_schedule(voice, world);
        // SAFETY: the voice is alive. Its steady units run only if all have started.
        unsafe {
            if !voice.is_started() {
                start(&context, own, voice.plan().early.iter().copied());
            } else if !voice.body().header.has_failed() {
                // Should it turn exact in this block, its ramps must begin at the values from before the change.
                if !voice.body().is_unfused.get() && voice.plan().can_turn_exact {
                    start_fused_away(&context, own);
                }
                control::follow_controls(&context, voice.plan(), &[own]);
            }
        }
        // The schedule may be kept, and then nothing sets this again.
        voice.body().header.alias.set(alias);
    }

    /// Gives a voice a turn of its own, on the real buses.
    pub unsafe fn run_alone(&mut self, voice: Handle, world: &World, manner: Manner) {
        voice.body().header.turn.set(self.take_turns(1, world));
        let (context, own) = self.outside_schedule(voice, world);
        // SAFETY: the voice is alive, and is traced only if all its units have started.
        unsafe {
            if manner == Manner::Finish {
                return finish(&context, own);
            }
            complete_start(&context, own);
            if manner == Manner::Trace && !voice.body().header.has_failed() {
                trace(&context, own);
            }
        }
    }

    /// Gives a command to a unit, and returns whether it has started and knows the command.
    pub unsafe fn command(
        &mut self,
        voice: Handle,
        world: &World,
        unit: usize,
        command: UnitCommand,
    ) -> bool {
        let (context, own) = self.outside_schedule(voice, world);
        let unit = &voice.plan().units[unit];
        // SAFETY: the unit is one of this voice's.
        let cx = unsafe { Cx::new(&context, own, unit, 1) };
        let mut is_known = false;
        if let Some(obey) =
            unit.kernel.command.filter(|_| cx.has_started() && !voice.body().header.has_failed())
        {
            // SAFETY: the unit is given to its own kernel, and has a state.
            if !survives(|| is_known = unsafe { obey(&cx, command) }) {
                cx.fail(PANICKED);
            }
        }
        is_known
    }

    fn outside_schedule<'a>(&'a self, voice: Handle, world: &'a World) -> (ThreadContext<'a>, VoiceRef) {
        voice.body().header.alias.set(BusAlias::default());
        let scratch = &self.threads[AUDIO_THREAD];
        (scratch.context(world, &[]), scratch.voice_ref(voice, 0))
    }
}

impl ThreadScratch {
    /// Starts or finishes the voices of a batch that are due to.
    #[inline]
    pub(super) unsafe fn prelude(&self, pass: Pass, batch: &Batch) {
        let (context, turn) =
            (self.context(pass.world, &[]), |at: u16| &pass.schedule.turns[usize::from(at)]);
        for &at in batch.turns().iter().filter(|&&at| turn(at).has_prelude()) {
            let work = if turn(at).is_leaving { finish } else { complete_start };
            // SAFETY: the voice is alive, and no job of this stage has begun.
            unsafe { work(&context, self.voice_ref(pass.enter(at, batch), 0)) }
        }
    }
}

/// Starts all the units that a voice needs and that have yet to start.
unsafe fn complete_start(context: &ThreadContext, voice: VoiceRef) {
    let handle = Handle::of(voice.synth);
    let (plan, body) = (handle.plan(), handle.body());
    // SAFETY: these are the units of this voice's plan, and those that feed a unit come before it.
    unsafe {
        if !body.is_started.replace(true) {
            // Mapped buses may have changed since the early units started.
            start(context, voice, plan.early.iter().copied().filter(|_| handle.is_mapped()));
            start(context, voice, plan.late.iter().copied());
            control::wake_all(&plan.control, voice);
        }
        if body.is_exact.get() && !body.is_unfused.replace(true) {
            start_fused_away(context, voice);
        }
    }
}

/// Starts the units that the exact program has in place of fused ones, unless that has been done in this block.
unsafe fn start_fused_away(context: &ThreadContext, voice: VoiceRef) {
    let (handle, now) = (Handle::of(voice.synth), Some(context.world.block()));
    if handle.plan().has_exact_program() && handle.body().unfused_in.replace(now) != now {
        // SAFETY: these are units of this voice's plan, and all that feed them have started.
        unsafe { start(context, voice, handle.plan().fused_away.iter().copied()) }
    }
}

/// Starts units in order, until one fails.
unsafe fn start(context: &ThreadContext, voice: VoiceRef, units: impl Iterator<Item = u32>) {
    let handle = Handle::of(voice.synth);
    let (all, header) = (&*handle.plan().units, &handle.body().header);
    let running = header.layouts.replace(all);
    header.starting.set(true);
    for unit in units.take_while(|_| !header.has_failed()).map(|unit| &all[unit as usize]) {
        // SAFETY: the unit is one of this voice's, laid out with slots, and is given to its own kernel.
        let (cx, started) = unsafe {
            let cx = Cx::new(context, voice, unit, 1);
            (cx, linac_unit::panics::catch(|| (unit.kernel.start)(&cx)))
        };
        match started.unwrap_or(Err(PANICKED)) {
            // SAFETY: its kernel has just made its state.
            Ok(()) => unsafe { cx.note_started() },
            Err(failure) => cx.fail(failure),
        }
    }
    header.starting.set(false);
    header.layouts.set(running);
}

/// Lets the units that have started do what they do when their synth is removed.
unsafe fn finish(context: &ThreadContext, voice: VoiceRef) {
    let plan = Handle::of(voice.synth).plan();
    for unit in plan.finishers.iter().map(|&unit| &plan.units[unit as usize]) {
        // SAFETY: the unit is one of this voice's, and is given to its own kernel only if it has a state.
        unsafe {
            let cx = Cx::new(context, voice, unit, 1);
            if cx.has_started() && !survives(|| (unit.kernel.finish)(&cx)) {
                cx.post_panic();
            }
        }
    }
}
