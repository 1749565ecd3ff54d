//! Where one thread starts, runs and finishes units, and where their panics stop.
//!
//! Every unsafe function here needs the same: its voices are alive, were made for the world that it is given, and are
//! used by no other thread.

use std::cell::RefCell;
use std::fmt::{self, Display};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

use linac_unit::SCRATCH_SAMPLES;
use linac_unit::frame::{self, Desk, Header, Part, Renamed, Running, Seat, Site};
use linac_unit::{Cx, Failure, Outbox, Region, UnitCommand, World};

use super::batch::Batch;
use crate::plan::schedule::{Schedule, Step};
use crate::voice::Body;
use crate::{MAX_SEATS, Plan, SCRATCH_BYTES, Voice};

const PANICKED: Failure = Failure("it met an internal error");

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

    fn desk<'a>(&'a self, world: &'a World, outbox: &'a Outbox, sums: &'a [Renamed]) -> Desk<'a> {
        Desk { world, outbox, sums, scratch: &self.scratch, running: &self.running }
    }

    fn seat(&self, synth: NonNull<Header>, offset: usize) -> Seat {
        Seat { synth, wires: self.wires.start().wrapping_add(offset) }
    }

    /// Computes what follows from a new or changed voice's controls, which may be its bus and buffer numbers.
    pub unsafe fn look_ahead(&self, voice: &Voice, world: &World) {
        let (desk, seat) = (self.desk(world, &world.outbox, &[]), self.seat(voice.synth(), 0));
        voice.body().changed.set(false);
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
                    start_last(&desk, seat, plan, 0..plan.starts.len() as u32);
                } else if body.started.get().is_none() {
                    start_last(&desk, seat, plan, plan.late.iter().copied());
                }
            }
        }
    }

    /// Computes a block for a prepared batch.
    pub unsafe fn run(&self, batch: &Batch, world: &World, outbox: &Outbox) {
        if batch.leaving {
            return;
        }
        // SAFETY: by the caller's promise; voices keep their plan alive, and the schedule's seats fit the scratch.
        unsafe {
            let plan = batch.plan.as_ref();
            let (schedule, desk) =
                (plan.schedule(world.seeded.get()), self.desk(world, outbox, batch.sums()));
            let (mut seats, mut count) = ([self.seat(NonNull::dangling(), 0); MAX_SEATS], 0);
            for &synth in batch.synths().iter().filter(|synth| !synth.as_ref().failed.get()) {
                seats[count % MAX_SEATS] = self.seat(synth, count * schedule.stride);
                count += 1;
            }
            if batch.mapped {
                run_steps(&desk, &plan.steady, &plan.starts, &seats[..count]);
            }
            run_schedule(&desk, schedule, &seats[..count]);
        }
    }

    /// Gives a voice a whole turn at once.
    pub unsafe fn run_alone(&self, voice: &Voice, world: &World, manner: Manner) {
        let (desk, seat) = (self.desk(world, &world.outbox, &[]), self.seat(voice.synth(), 0));
        let (plan, body, schedule) = (&voice.plan, voice.body(), voice.plan.schedule(world.seeded.get()));
        // SAFETY: by the caller's promise.
        unsafe {
            if !voice.is_started() {
                start_last(&desk, seat, plan, 0..plan.starts.len() as u32);
            }
            body.header.sites.set(&*schedule.sites);
            if manner == Manner::StartOnly || body.header.failed.get() {
                return;
            }
            if body.changed.take() || body.header.mapped.get() > 0 {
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

/// Whether `work` ends without a panic.
#[inline(always)]
fn survives(work: impl FnOnce()) -> bool {
    catch_unwind(AssertUnwindSafe(work)).is_ok()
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

unsafe fn run_schedule(desk: &Desk, schedule: &Schedule, seats: &[Seat]) {
    let Schedule { steps, sites, draws, .. } = schedule;
    // SAFETY: by the caller's promise.
    unsafe {
        if !draws.is_empty() {
            run_steps(desk, &steps[..draws.start], sites, seats);
            seats.iter().for_each(|&seat| run_steps(desk, &steps[draws.clone()], sites, &[seat]));
        }
        run_steps(desk, &steps[draws.end..], sites, seats);
    }
}

unsafe fn run_steps(desk: &Desk, steps: &[Step], sites: &[Site], seats: &[Seat]) {
    let mut done = 0;
    let run = || {
        for step in steps {
            // SAFETY: by the caller's promise.
            unsafe { drive(desk, step, &sites[step.sites.clone()], seats) };
            done += 1;
        }
    };
    if !survives(run) {
        // SAFETY: by the caller's promise.
        unsafe { recover(desk, &steps[done..], sites, seats) }
    }
}

#[inline(always)]
unsafe fn drive(desk: &Desk, step: &Step, sites: &[Site], seats: &[Seat]) {
    // SAFETY: by the caller's promise, the sites are some of the step's.
    (step.drive)(&unsafe { frame::Batch::new(desk, Part { seats, sites }, step.len) });
}

/// After a panic in the first of `steps`, runs what is left one unit at a time, and fails the voices that panic.
#[cold]
unsafe fn recover(desk: &Desk, steps: &[Step], sites: &[Site], seats: &[Seat]) {
    let (culprit, culprit_site) = (desk.running.synth.get(), desk.running.site.get());
    let first_sites = &sites[steps[0].sites.clone()];
    // SAFETY: by the caller's promise.
    let fail = |step: &Step, site, seat| unsafe { Cx::new(desk, seat, site, step.len) }.fail(PANICKED);
    let mut done = 0;
    if let Some(at) = seats.iter().position(|seat| Some(seat.synth) == culprit) {
        fail(&steps[0], &first_sites[culprit_site.min(first_sites.len() - 1)], seats[at]);
        // A crowd stores its states only at the end, so its units have not moved on.
        done = if first_sites[0].kernel.crowds { 0 } else { culprit_site * seats.len() + at };
    }
    let units = steps.iter().flat_map(|step| sites[step.sites.clone()].iter().map(move |site| (step, site)));
    for (step, site, seat) in
        units.flat_map(|(step, site)| seats.iter().map(move |&seat| (step, site, seat))).skip(done)
    {
        // SAFETY: by the caller's promise.
        if unsafe {
            !seat.header().failed.get()
                && !survives(|| drive(desk, step, std::slice::from_ref(site), &[seat]))
        } {
            fail(step, site, seat);
        }
    }
}

/// Runs a block one unit at a time, and posts the first sample of each input and output.
unsafe fn trace(desk: &Desk, plan: &Plan, schedule: &Schedule, seat: Seat) {
    let post = |cx: Cx, site: &Site| {
        let inputs = Numbers(cx.inputs(), &|input| cx.value(input));
        let outputs = Numbers(cx.outputs(), &|output| cx.output(output).get(0));
        cx.post(format_args!("  unit {} {}\n    in {inputs}\n    out{outputs}\n", site.index, site.name));
    };
    // SAFETY: by the caller's promise.
    unsafe {
        for site in plan.steady.iter().map(|step| &plan.starts[step.sites.start]) {
            post(Cx::new(desk, seat, site, 1), site);
        }
        for step in &schedule.steps {
            for at in step.sites.clone() {
                run_steps(desk, &[Step { sites: at..at + 1, ..*step }], &schedule.sites, &[seat]);
                post(Cx::new(desk, seat, &schedule.sites[at], step.len), &schedule.sites[at]);
            }
        }
    }
}

/// So many numbers, each after a space.
struct Numbers<'a>(usize, &'a dyn Fn(usize) -> f32);

impl Display for Numbers<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (0..self.0).try_for_each(|at| write!(formatter, " {}", self.1(at)))
    }
}
