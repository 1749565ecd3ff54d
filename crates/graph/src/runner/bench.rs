//! Where one thread starts, runs and finishes units.
//!
//! Every unsafe function here needs the same: its voices are alive, were made for the world that it is given, and are
//! used by no other thread.

use std::cell::RefCell;
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

use linac_unit::SCRATCH_SAMPLES;
use linac_unit::frame::{Desk, Header, Renamed, Running, Seat};
use linac_unit::{Cx, Outbox, Region, UnitCommand, World};

use super::batch::Batch;
use super::steps::{PANICKED, run_schedule, run_steps, survives};
use super::trace::trace;
use crate::plan::schedule::Schedule;
use crate::voice::Body;
use crate::{MAX_SEATS, Plan, SCRATCH_BYTES, Voice};

/// What a voice does in a turn of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    StartOnly,
    Run,
    Trace,
}

/// One thread's scratch.
pub struct Bench {
    wires: Region,
    scratch: RefCell<Box<[f32]>>,
    running: Running,
}

// SAFETY: the synth that it remembers is only ever compared, never followed.
unsafe impl Send for Bench {}

impl Bench {
    pub fn new() -> Option<Self> {
        let scratch = RefCell::new(vec![0.0; SCRATCH_SAMPLES + MAX_SEATS].into());
        Some(Self { scratch, wires: Region::new(SCRATCH_BYTES)?, running: Running::default() })
    }

    pub fn desk<'a>(&'a self, world: &'a World, outbox: &'a Outbox, sums: &'a [Renamed]) -> Desk<'a> {
        Desk { world, outbox, sums, scratch: &self.scratch, running: &self.running }
    }

    /// A seat whose wires begin so many bytes into the scratch.
    pub fn seat(&self, synth: NonNull<Header>, offset: usize) -> Seat {
        Seat { synth, wires: self.wires.start().wrapping_add(offset) }
    }

    /// Computes what follows from a new or changed voice's controls, which may be its bus and buffer numbers.
    pub unsafe fn look_ahead(&self, voice: &Voice, world: &World) {
        let (desk, seat) = (self.desk(world, &world.outbox, &[]), self.seat(voice.synth(), 0));
        // SAFETY: by the caller's promise.
        unsafe {
            if voice.is_started() {
                run_steps(&desk, &voice.plan.steady, &voice.plan.starts, &[seat]);
            } else {
                start(&desk, seat, &voice.plan, voice.plan.early.iter().copied());
            }
        }
    }

    /// Does the part of a batch that uses the pool, which only the audio thread may.
    #[inline]
    pub unsafe fn prepare(&self, batch: &Batch, world: &World) {
        if !batch.leaving && !batch.starting {
            return;
        }
        let desk = self.desk(world, &world.outbox, &[]);
        for &synth in batch.synths() {
            // SAFETY: by the caller's promise; voices keep their plan alive.
            unsafe {
                let (plan, body, seat) = (batch.plan.as_ref(), body(synth), self.seat(synth, 0));
                if batch.leaving {
                    self.finish(synth, plan, world);
                } else if body.started.get().is_none() && body.header.mapped.get() > 0 {
                    // Buses may have changed since the early units started.
                    start_last(&desk, seat, plan, plan.active.iter().copied());
                } else if body.started.get().is_none() {
                    start_last(&desk, seat, plan, plan.late.iter().copied());
                }
            }
        }
    }

    /// Seats the voices of a prepared batch that have not failed, from so many bytes into the wires on, and brings
    /// their steady units up to date.
    #[inline(always)]
    pub unsafe fn open<'a>(
        &self,
        batch: &'a Batch,
        desk: &Desk,
        offset: usize,
        seats: &'a mut [MaybeUninit<Seat>],
    ) -> (&'a Schedule, &'a [Seat]) {
        // SAFETY: by the caller's promise; voices keep their plan alive, and so many seats have been written.
        unsafe {
            let (plan, schedule, mut count) = (batch.plan.as_ref(), batch.schedule.as_ref(), 0);
            for &synth in batch.synths() {
                seats[count].write(self.seat(synth, offset + count * schedule.stride));
                count += usize::from(!synth.as_ref().failed.get());
            }
            let seats = seats[..count].assume_init_ref();
            if batch.mapped {
                run_steps(desk, &plan.steady, &plan.starts, seats);
            }
            (schedule, seats)
        }
    }

    /// Computes a block for a prepared batch.
    #[inline(always)]
    pub unsafe fn run(&self, batch: &Batch, world: &World, outbox: &Outbox) {
        if batch.leaving {
            return;
        }
        let (desk, mut seats) = (self.desk(world, outbox, batch.sums()), [MaybeUninit::uninit(); MAX_SEATS]);
        // SAFETY: by the caller's promise; the schedule's seats fit the scratch.
        unsafe {
            if let ([synth], false) = (batch.synths(), batch.mapped) {
                let Schedule { steps, sites, .. } = batch.schedule.as_ref();
                if !synth.as_ref().failed.get() {
                    run_steps(&desk, steps, sites, &[self.seat(*synth, 0)]);
                }
                return;
            }
            let (schedule, seats) = self.open(batch, &desk, 0, &mut seats);
            run_schedule(&desk, schedule, seats);
        }
    }

    /// Gives a voice a whole turn at once.
    pub unsafe fn run_alone(&self, voice: &mut Voice, world: &World, manner: Manner) {
        let changed = voice.changed;
        voice.changed &= manner == Manner::StartOnly;
        let (desk, seat) = (self.desk(world, &world.outbox, &[]), self.seat(voice.synth(), 0));
        let (plan, body, schedule) = (&voice.plan, voice.body(), voice.plan.schedule(world.seeded.get()));
        // SAFETY: by the caller's promise.
        unsafe {
            if !voice.is_started() {
                start_last(&desk, seat, plan, plan.active.iter().copied());
            }
            body.header.sites.set(&*schedule.sites);
            if manner == Manner::StartOnly || body.header.failed.get() {
                return;
            }
            if changed || body.header.mapped.get() > 0 {
                run_steps(&desk, &plan.steady, &plan.starts, &[seat]);
            }
            if manner == Manner::Trace {
                trace(&desk, plan, schedule, seat);
            } else {
                run_schedule(&desk, schedule, &[seat]);
            }
        }
    }

    /// Gives a command to a unit that has started, and returns whether there is one that knows it.
    pub unsafe fn command(&self, voice: &Voice, world: &World, unit: usize, command: UnitCommand) -> bool {
        let (desk, started) = (self.desk(world, &world.outbox, &[]), voice.body().started.get().unwrap_or(0));
        let Some(site) = voice.plan.starts.get(unit).filter(|_| unit < started as usize) else {
            return false;
        };
        let (seat, mut known) = (self.seat(voice.synth(), 0), false);
        if let Some(obey) = site.kernel.command {
            // SAFETY: by the caller's promise. The site is given to its own kernel.
            survives(|| known = unsafe { obey(&Cx::new(&desk, seat, site, 1), command) });
        }
        known
    }

    /// Lets the units that have started do what they do when their synth is removed.
    pub unsafe fn finish(&self, synth: NonNull<Header>, plan: &Plan, world: &World) {
        let desk = self.desk(world, &world.outbox, &[]);
        // SAFETY: by the caller's promise. Each site is given to its own kernel.
        unsafe {
            let started = body(synth).started.get().unwrap_or(0);
            for &unit in plan.finishers.iter().take_while(|&&unit| unit < started) {
                let site = &plan.starts[unit as usize];
                survives(|| (site.kernel.finish)(&Cx::new(&desk, self.seat(synth, 0), site, 1)));
            }
        }
    }
}

unsafe fn body<'a>(synth: NonNull<Header>) -> &'a Body {
    // SAFETY: the header of a voice is the start of its body.
    unsafe { synth.cast().as_ref() }
}

/// Starts units in order, and returns the first that did not, if one fails.
unsafe fn start(desk: &Desk, seat: Seat, plan: &Plan, mut units: impl Iterator<Item = u32>) -> Option<u32> {
    // SAFETY: by the caller's promise. Each site is given to its own kernel.
    unsafe {
        let header = seat.header();
        let sites = header.sites.replace(&*plan.starts);
        header.starting.set(true);
        let failed = units.find(|&unit| {
            let site = &plan.starts[unit as usize];
            let cx = Cx::new(desk, seat, site, 1);
            let started = if header.failed.get() {
                Ok(Err(PANICKED))
            } else {
                catch_unwind(AssertUnwindSafe(|| (site.kernel.start)(&cx)))
            };
            started.unwrap_or(Err(PANICKED)).map_err(|failure| cx.fail(failure)).is_err()
        });
        header.starting.set(false);
        header.sites.set(sites);
        failed
    }
}

/// Starts the units that have yet to, which ends the voice's start.
unsafe fn start_last(desk: &Desk, seat: Seat, plan: &Plan, units: impl Iterator<Item = u32>) {
    // SAFETY: by the caller's promise.
    unsafe { body(seat.synth).started.set(Some(start(desk, seat, plan, units).unwrap_or(u32::MAX))) }
}
