//! Running a [`Schedule`].
//!
//! For each stage the audio thread starts and finishes voices ([`lifecycle`]), which uses the pool. Then the stage's
//! jobs run, with [`sharing`] if that pays. A batch first runs what is awake of its [`control`] program, and then its
//! [`steps`].
//!
//! Every unsafe function in this module needs the same: its voices are alive, were made for the world that it is given,
//! and are used by no other thread.

mod audit;
mod control;
mod lifecycle;
mod sharing;
mod steps;
mod trace;

use std::cell::RefCell;
use std::mem::MaybeUninit;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use linac_dsp::cache::{self, Apart};
use linac_unit::raw::{BusAlias, Running, ThreadContext, VoiceRef};
use linac_unit::{Count, Outbox, Region, SCRATCH_SAMPLES, Settings, World};

use crate::MAX_BATCH;
use crate::compile::program::BATCH_BYTES;
use crate::schedule::{Batch, Job, Placement, Schedule, clear_scratch_buses, merge_partial_sums};
use crate::threads::{AUDIO_THREAD, ThreadPool};
use crate::voice::Handle;
pub use lifecycle::Manner;
use sharing::Sharing;

/// Jobs are timed in one of this many blocks.
const TIMING_PERIOD: i32 = 64;
/// Voices of so many bytes in all lie far from the core. Each unit would wait for its state, so a batch asks for all at once.
const FAR_BYTES: usize = 8 << 20;
/// The scratch samples that have their pages before a live server's first block: enough for transforms of 8,192.
const HOT_SAMPLES: usize = 1 << 15;

/// What one thread runs units in.
struct ThreadScratch {
    wires: Region,
    samples: RefCell<Box<[f32]>>,
    running: Running,
    /// Where a worker's effects wait for the end of the stage. The audio thread uses the world's.
    outbox: Option<Outbox>,
}

impl ThreadScratch {
    fn new(thread: usize, settings: &Settings) -> Option<Self> {
        let mut samples = vec![0.0; SCRATCH_SAMPLES + MAX_BATCH].into_boxed_slice();
        std::hint::black_box(&mut samples[..if settings.realtime { HOT_SAMPLES } else { 0 }]).fill(0.0);
        Some(Self {
            wires: settings.reserve(settings.wire_bytes.max(BATCH_BYTES), BATCH_BYTES)?,
            samples: RefCell::new(samples),
            running: Running::default(),
            outbox: (thread != AUDIO_THREAD).then(|| Outbox::new(settings)),
        })
    }

    #[inline(always)]
    fn context<'a>(&'a self, world: &'a World, sums: &'a [BusAlias]) -> ThreadContext<'a> {
        let outbox = self.outbox.as_ref().unwrap_or(&world.outbox);
        let audit = world.settings().checks_access.then_some(audit::check as _);
        ThreadContext { world, outbox, sums, scratch: &self.samples, running: &self.running, audit }
    }

    /// A voice whose wires begin so many bytes into the thread's.
    #[inline(always)]
    fn voice_ref(&self, voice: Handle, offset: usize) -> VoiceRef {
        VoiceRef { synth: voice.synth(), wires: self.wires.start().wrapping_add(offset) }
    }
}

/// A schedule as it runs in one block.
#[derive(Clone, Copy)]
struct Pass<'a> {
    schedule: &'a Schedule,
    world: &'a World,
    /// What the effects of the schedule's first turn are sorted by.
    first_turn: u32,
    /// Whether the voices' headers still say where they stand, from the last block.
    is_repeat: bool,
    /// Whether the costs of plans are measured in this block.
    is_timed: bool,
}

/// The scratch of all threads, and the workers.
pub struct Executor {
    /// This comes first, so that the workers have ended before their scratch is freed.
    pool: Option<ThreadPool>,
    threads: Box<[Apart<ThreadScratch>]>,
    /// What the effects of the next turn are sorted by. It rises for as long as effects wait.
    next_turn: u32,
    /// The `first_turn` of the last [`Pass`].
    first_turn: u32,
}

impl Executor {
    pub fn new(settings: &Settings) -> Option<Self> {
        let threads: Box<[_]> = (0..settings.threads)
            .map_while(|thread| ThreadScratch::new(thread, settings))
            .map(Apart)
            .collect();
        (!threads.is_empty()).then(|| Self {
            pool: ThreadPool::new(threads.len(), settings),
            threads,
            next_turn: 0,
            first_turn: 0,
        })
    }

    /// Reserves the places in the order of effects for so many turns, and returns the first.
    fn take_turns(&mut self, count: usize, world: &World) -> u32 {
        let first = if world.outbox.is_empty() { 1 } else { self.next_turn.max(1) };
        self.next_turn = first.saturating_add(count as u32);
        first
    }

    /// Runs a block of the scheduled voices.
    pub unsafe fn run(&mut self, schedule: &Schedule, world: &World) {
        let settings = world.settings();
        let first_turn = self.take_turns(schedule.turns.len(), world);
        let is_timed = (settings.realtime || self.pool.is_some()) && world.block() % TIMING_PERIOD == 0;
        let is_repeat = std::mem::replace(&mut self.first_turn, first_turn) == first_turn && !schedule.is_new;
        let pass = Pass { schedule, world, first_turn, is_repeat, is_timed };
        let (threads, own) = (&self.threads, &*self.threads[AUDIO_THREAD]);
        let mut sharing = self
            .pool
            .as_mut()
            .and_then(|pool| pool.is_wanted(world.block()).then_some(Sharing { pool, threads }));
        // One def alone is the commonest schedule, and then the loops below would cost as much as a UGen or two.
        if let Some(batch) =
            schedule.only_batch().filter(|_| !settings.realtime && settings.profile.is_none())
        {
            // SAFETY: the voices are alive, and have started.
            unsafe { own.run_batch(pass, batch, &own.context(world, &[]), None) };
            return;
        }
        clear_scratch_buses(schedule, world);
        for stage in &schedule.stages {
            let jobs = schedule.jobs_of(stage);
            // SAFETY: the voices are alive, and the scheduler has seen to it that the jobs of a stage share nothing.
            unsafe {
                if schedule.is_new {
                    let batches = jobs.iter().flat_map(|job| schedule.batches_of(job));
                    batches.filter(|batch| batch.has_prelude).for_each(|batch| own.prelude(pass, batch));
                }
                match &mut sharing {
                    Some(sharing) => sharing.run_jobs(pass, jobs),
                    None => jobs.iter().for_each(|job| own.run_job(pass, job, None)),
                }
            }
            merge_partial_sums(schedule.sums_after(stage), world);
        }
        if let Some(pool) = &mut self.pool {
            pool.end_block(|| {
                schedule.stages.iter().flat_map(|it| schedule.jobs_of(it)).map(|it| pass.cost(it)).sum()
            });
        }
        if let Some(profile) = &settings.profile {
            threads.iter().for_each(|thread| profile.absorb(&thread.running.fast_paths));
        }
    }
}

impl Pass<'_> {
    /// The nanoseconds that a job is likely to take.
    fn cost(&self, job: &Job) -> u64 {
        self.schedule.batches_of(job).map(Batch::cost).sum()
    }

    /// Tells the voice of a turn where it stands in this block.
    #[inline(always)]
    fn enter(&self, turn: u16, batch: &Batch) -> Handle {
        let (place, turn) =
            (self.first_turn.saturating_add(turn.into()), &self.schedule.turns[usize::from(turn)]);
        let header = &turn.voice.body().header;
        header.turn.set(place);
        header.alias.set(turn.alias);
        header.layouts.set(&*batch.program().units);
        turn.voice
    }
}

impl ThreadScratch {
    #[inline(always)]
    unsafe fn run_job(&self, pass: Pass, job: &Job, mut sharing: Option<&mut Sharing>) {
        let context = self.context(pass.world, pass.schedule.sums_of(job));
        for batch in pass.schedule.batches_of(job).filter(|_| job.placement != Placement::Prelude) {
            let is_new = || pass.world.settings().realtime && batch.plan().cost.load(Relaxed) == 0;
            // WebAssembly has no clock.
            let began = (!cfg!(target_family = "wasm") && (pass.is_timed || is_new())).then(Instant::now);
            // SAFETY: the voices are alive.
            let threads = unsafe { self.run_batch(pass, batch, &context, sharing.as_deref_mut()) };
            if let Some(began) = began {
                let each = began.elapsed().as_nanos() * threads as u128 / batch.turns().len() as u128;
                batch.plan().cost.store(each.clamp(1, u32::MAX.into()) as u32, Relaxed);
            }
        }
    }

    /// Gives the voices of a batch that have not failed their wires, and runs them. Returns on how many threads.
    #[inline(always)]
    unsafe fn run_batch(
        &self,
        pass: Pass,
        batch: &Batch,
        context: &ThreadContext,
        sharing: Option<&mut Sharing>,
    ) -> usize {
        let (program, mut room) = (batch.program(), [MaybeUninit::uninit(); MAX_BATCH]);
        let (mut count, mut is_mapped) = (0, false);
        let is_far = program.prefetched * pass.world.synths.get() > FAR_BYTES;
        // Most blocks need nothing from the voices' headers, each of which would be a wait for the cache. A voice that
        // has failed since its start is safe to run until the engine frees it.
        let is_routine = pass.is_repeat && !is_far && batch.is_regular.get();
        for &turn in batch.turns() {
            let voice = pass.schedule.turns[usize::from(turn)].voice;
            if !is_routine {
                pass.enter(turn, batch);
                if is_far {
                    cache::each_line(voice.synth().as_ptr(), program.prefetched, cache::fetch_for_later);
                }
                if voice.body().header.has_failed() {
                    std::hint::cold_path();
                    continue;
                }
                is_mapped |= voice.is_mapped();
            }
            room[count].write(self.voice_ref(voice, count * program.stride));
            count += 1;
        }
        if !is_routine {
            batch.is_regular.set(count == batch.turns().len() && !is_mapped);
        } else if let Some(profile) = &pass.world.settings().profile {
            profile.add(Count::RoutineBatches, 1);
        }
        // SAFETY: so many have been written. They are started voices of this plan, and their wires fit the scratch.
        unsafe {
            let (plan, voices) = (batch.plan(), room[..count].assume_init_ref());
            if is_mapped {
                control::follow_controls(context, plan, voices);
            }
            if program.has_control_program {
                control::run(context, &plan.control, voices);
            }
            match sharing.filter(|_| !program.borders.is_empty()) {
                Some(sharing) => return sharing.run_partitions(context, batch, voices),
                None => steps::run_program(context, program, voices),
            }
        }
        1
    }
}
