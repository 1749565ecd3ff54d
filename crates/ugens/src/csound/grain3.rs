//! A cloud of evenly spaced grains, with the integer phases and the random numbers of Csound's `grain3`.

use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

use super::Warning;
use super::random::Rnd31;
use super::table::{CYCLE, Table, advanced, phase, phases};

inputs! {
    In {
        /// The wave's frequency, in Hz.
        exact FREQ "freq" = 440.0,
        /// Where in the wave a grain starts, in cycles.
        exact PHASE "phase" = 0.0,
        /// How far a grain's frequency may stray to either side, in Hz.
        exact FREQ_DEV "freqDev" = 0.0,
        /// How far a grain's starting phase may stray to either side, in cycles.
        exact PHASE_DEV "phaseDev" = 0.0,
        /// The time to cross the window, in seconds.
        exact GRAIN_DUR "grainDur" = 0.1,
        /// Grains a second.
        exact DENSITY "density" = 20.0,
        /// The most grains that sound at once. It is read once.
        MAX_OVERLAPS "maxOverlaps" = 64.0,
        /// A mono buffer with the wave, in plain samples.
        WAVE_BUF "waveBuf" = 0.0,
        /// A mono buffer with the window.
        WINDOW_BUF "windowBuf" = 1.0,
        /// The shape of the frequencies' distribution; 0 is even.
        FREQ_POW "freqPow" = 0.0,
        /// The shape of the phases' distribution; 0 is even.
        PHASE_POW "phasePow" = 0.0,
        /// The seed of the unit's own generator, or 0 to draw one. It is read once.
        SEED "seed" = 0.0,
        /// A sum of 2 (glide), 4 (wave not interpolated), 8 (window interpolated), 16 (no head start),
        /// 32 (windows open on whole samples) and 64 (sync). It is read once.
        MODE "mode" = 0.0,
    }
}

ugens! {
    /// A cloud of evenly spaced grains, as Csound's `grain3`. linac only.
    "Grain3"(In) [ar] -> 1 => |shape| {
        let form = Form::vector::<Grain3>().heavy();
        let form = form.reads(Resource::Buffer(In::WAVE_BUF)).reads(Resource::Buffer(In::WINDOW_BUF));
        let is_seeded = shape.constant(In::SEED).and_then(|seed| Rnd31::seeded(seed.into())).is_some();
        if is_seeded { form } else { form.draws_at_start() }
    };
}

const GLIDE: i32 = 2;
const STEPPED_WAVE: i32 = 4;
const SMOOTH_WINDOW: i32 = 8;
const NO_HEAD_START: i32 = 16;
const WHOLE_SAMPLES: i32 = 32;
const SYNC: i32 = 64;

const VECTORS: usize = USUAL_BLOCK / MAX_LANES;
const CYCLE_F: f64 = CYCLE as f64;
/// The slowest and the fastest that a window or the clock can turn, in cycles a sample.
const RATES: (f64, f64) = (1.0 / CYCLE_F, 1.0 - 1.0 / CYCLE_F);

#[derive(Clone, Copy, Default)]
struct Grain {
    wave: u32,
    window: u32,
    /// The wave's step: the one that it was born with, unless grains glide.
    step: u32,
    /// Its share of the frequency deviation, from -1 to 1.
    stray: f64,
}

/// What the grains of one block are played with.
#[derive(Clone, Copy)]
struct Stage<'a> {
    wave: Table<'a>,
    window: Table<'a>,
    window_step: u32,
    /// Room for a block of one grain's window.
    levels: Samples<'a>,
    out: Samples<'a>,
}

impl Grain {
    /// Whether it still sounds after so many samples.
    #[inline(always)]
    fn outlasts(&self, samples: usize, window_step: u32) -> bool {
        u64::from(self.window) + samples as u64 * u64::from(window_step) < CYCLE.into()
    }

    /// Adds a usual block, of an interpolated wave under a slow and stepped window, if it can.
    #[inline(always)]
    fn add_to<L: Lanes>(&mut self, sums: &mut [F32<L>; VECTORS], stage: &Stage) -> Option<()> {
        let mut levels = [F32::splat(0.0); VECTORS];
        for (vector, level) in levels.iter_mut().enumerate() {
            *level = stage.window.creeping(self.window, stage.window_step, vector * MAX_LANES)?;
        }
        let (first, stride) = (phases::<L>(self.wave, self.step), advanced(0, self.step, MAX_LANES) as i32);
        let phases: [_; VECTORS] = array_of(
            #[inline(always)]
            |vector| first + stride.wrapping_mul(vector as i32),
        );
        let is_added = stage
            .wave
            .try_each_between(
                phases,
                #[inline(always)]
                |vector, wave| sums[vector] = wave.mul_add(levels[vector], sums[vector]),
            )
            .is_some();
        for vector in (0..VECTORS).filter(|_| !is_added) {
            sums[vector] = stage.wave.between(phases[vector]).mul_add(levels[vector], sums[vector]);
        }
        self.wave = advanced(self.wave, self.step, USUAL_BLOCK);
        self.window = advanced(self.window, stage.window_step, USUAL_BLOCK);
        Some(())
    }

    #[inline(never)]
    fn play_apart<L: Lanes>(&mut self, stage: &Stage, from: usize, count: usize) {
        L::enter(
            #[inline(always)]
            || self.play::<L>(stage, from, count),
        );
    }

    /// Adds `count` samples of the grain to the output, from sample `from` on.
    #[inline(always)]
    fn play<L: Lanes>(&mut self, stage: &Stage, from: usize, count: usize) {
        let Stage { wave, window, window_step, levels, out } = *stage;
        // Whole vectors are read, and the window is then shut before and after the grain.
        let early = from % L::COUNT;
        let (vectors, out) = ((early + count).div_ceil(L::COUNT), out.part(from - early..out.len()));
        let rewound = |phase, step| advanced(phase, step, early.wrapping_neg());
        window.sweep::<L>(
            rewound(self.window, window_step),
            window_step,
            vectors,
            #[inline(always)]
            |at, level| levels.store(at, level),
        );
        if count < stage.out.len() {
            levels.part(0..early).fill(0.0);
            levels.part(early + count..vectors * L::COUNT).fill(0.0);
        }
        wave.sweep::<L>(
            rewound(self.wave, self.step),
            self.step,
            vectors,
            #[inline(always)]
            |at, sample| out.store(at, sample.mul_add(levels.load::<L>(at), out.load::<L>(at))),
        );
        self.wave = advanced(self.wave, self.step, count);
        self.window = advanced(self.window, window_step, count);
    }
}

/// How everything moves in one block. Steps are phases a sample, and rates are cycles a sample.
struct Motion {
    step: u32,
    base_step: u32,
    spread: f64,
    window_rate: f64,
    window_step: u32,
    /// `None` while the clock is halted.
    clock_rate: Option<f64>,
}

impl Motion {
    fn step_of(&self, stray: f64) -> u32 {
        (self.step + phase(stray * self.spread)) % CYCLE
    }
}

struct Grain3 {
    grains: Memory<Grain>,
    sounding: usize,
    levels: Memory<f32>,
    random: Rnd31,
    mode: i32,
    /// A grain is due when it reaches a whole cycle.
    clock: u32,
    /// The phase at which grains start.
    base: u32,
    /// `None` before the first block.
    last_phase: Option<f64>,
    no_table: Warning,
    no_room: Warning,
}

impl Grain3 {
    fn has(&self, bit: i32) -> bool {
        self.mode & bit != 0
    }

    /// Reads the inputs, and readies the grains that sound from the first sample.
    #[inline(never)]
    fn begin_block(&mut self, cx: &Cx) -> Motion {
        let inputs = cx.values([In::FREQ, In::PHASE, In::FREQ_DEV, In::GRAIN_DUR, In::DENSITY]);
        let [freq, start, freq_dev, duration, density] = inputs.map(f64::from);
        let period = cx.timing().sample_duration;
        let last_start = self.last_phase.replace(start);
        let slide = phase((start - last_start.unwrap_or(start)) / cx.len() as f64);
        let step = (slide + phase(freq * period)) % CYCLE;
        let window_rate = if duration > 0.0 { (period / duration).clamp(RATES.0, RATES.1) } else { RATES.1 };
        let motion = Motion {
            step,
            base_step: if self.has(SYNC) { step } else { slide },
            spread: freq_dev * period,
            window_rate,
            window_step: phase(window_rate),
            clock_rate: (period * density >= RATES.0).then(|| (period * density).min(RATES.1)),
        };
        if last_start.is_none() {
            self.base = phase(start);
            if let Some(clock_rate) = motion.clock_rate.filter(|_| !self.has(NO_HEAD_START)) {
                self.head_start(cx, &motion, clock_rate);
            }
        }
        if self.has(GLIDE) {
            self.grains[..self.sounding]
                .iter_mut()
                .for_each(|grain| grain.step = motion.step_of(grain.stray));
        }
        motion
    }

    /// Makes the grains that would be sounding if the cloud had always played.
    fn head_start(&mut self, cx: &Cx, motion: &Motion, clock_rate: f64) {
        let spacing = motion.window_rate / clock_rate;
        let gap = if spacing > 0.99999 { CYCLE } else { phase(spacing).max(1) };
        let count = CYCLE / gap - u32::from(CYCLE % gap < 32_768);
        for window in (1..=count).rev().map(|number| number * gap) {
            let Some(mut grain) = self.make(cx, motion, 0, window) else { break };
            if !self.has(SYNC) {
                let gliding = grain.stray * motion.spread * CYCLE_F + f64::from(motion.step);
                let speed = if self.has(GLIDE) { gliding } else { grain.step.into() };
                let age = f64::from(window) / (f64::from(motion.window_step) * CYCLE_F);
                grain.wave = (grain.wave + phase(speed * age)) % CYCLE;
            }
            self.grains[self.sounding] = grain;
            self.sounding += 1;
        }
    }

    /// A grain that starts at sample `at`, if there is room to keep it.
    fn make(&mut self, cx: &Cx, motion: &Motion, at: usize, window: u32) -> Option<Grain> {
        if self.sounding == self.grains.len() {
            let room = self.grains.len();
            self.no_room.post(cx, format_args!("maxOverlaps ({room}) is too low, so grains are skipped"));
            return None;
        }
        let inputs = cx.values([In::PHASE_POW, In::PHASE_DEV, In::FREQ_POW]);
        let [phase_pow, phase_dev, freq_pow] = inputs.map(f64::from);
        let offset = phase(self.random.draw(phase_pow) * phase_dev);
        let stray = self.random.draw(freq_pow);
        let wave = advanced(self.base + offset, motion.base_step, at);
        Some(Grain { wave, window, step: motion.step_of(stray), stray })
    }

    /// Runs the clock on from sample `*at` until it adds a grain, and returns the grain's first sample.
    #[inline(never)]
    fn add_next(&mut self, cx: &Cx, motion: &Motion, at: &mut usize) -> Option<usize> {
        let clock_rate = motion.clock_rate?;
        let clock_step = phase(clock_rate);
        while *at < cx.len() {
            let (now, lateness) = (*at, self.clock.checked_sub(CYCLE));
            (*at, self.clock) = (now + 1, self.clock % CYCLE + clock_step);
            let Some(lateness) = lateness else { continue };
            let opened = f64::from(lateness) * (motion.window_rate / (CYCLE_F * clock_rate));
            let window = if self.has(WHOLE_SAMPLES) { 0 } else { phase(opened) };
            if let Some(grain) = self.make(cx, motion, now, window) {
                self.grains[self.sounding] = grain;
                self.sounding += 1;
                return Some(now);
            }
        }
        None
    }
}

impl Vector for Grain3 {
    const ROUNDS: bool = true;
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let drawn = || Rnd31::from(cx.random().below(Rnd31::SEEDS) as u64 + 1);
        Ok(Self {
            grains: cx.allocate((cx.value(In::MAX_OVERLAPS).round_ties_even() as usize).max(1))?,
            sounding: 0,
            levels: cx.allocate(cx.timing().block_len as usize)?,
            random: Rnd31::seeded(cx.value(In::SEED).into()).unwrap_or_else(drawn),
            mode: to_int(cx.value(In::MODE).round_ties_even()),
            clock: CYCLE,
            base: 0,
            last_phase: None,
            no_table: Warning::default(),
            no_room: Warning::default(),
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        cx.silence();
        let wave = Table::find(cx, In::WAVE_BUF, !self.has(STEPPED_WAVE));
        let (Some(wave), Some(window)) = (wave, Table::find(cx, In::WINDOW_BUF, self.has(SMOOTH_WINDOW)))
        else {
            return self.no_table.post(cx, format_args!("waveBuf or windowBuf is missing or not mono"));
        };
        let motion = self.begin_block(&cx.aside());
        let mut levels = std::mem::take(&mut self.levels);
        let stage = Stage {
            wave,
            window,
            window_step: motion.window_step,
            levels: Samples::from(&mut *levels).part(0..cx.len()),
            out: cx.output(0),
        };
        // Most grains fill the block, and a loop of their own spares them the work at the edges.
        let (grains, mut played) = (&mut self.grains[..self.sounding], 0);
        let (mut ending, mut sums) = (grains.len(), [F32::<L>::splat(0.0); VECTORS]);
        let is_usual = L::COUNT > 1
            && cx.len() == USUAL_BLOCK
            && wave.is_plain(true)
            && window.is_plain(false)
            && window.is_slow(motion.window_step);
        while played < ending {
            if !grains[played].outlasts(cx.len(), motion.window_step) {
                ending -= 1;
                grains.swap(played, ending);
                continue;
            }
            if !is_usual || grains[played].add_to(&mut sums, &stage).is_none() {
                grains[played].play_apart::<L>(&{ stage }, 0, cx.len());
            }
            played += 1;
        }
        for (at, sum) in (0..).step_by(MAX_LANES).zip(sums).filter(|_| is_usual) {
            stage.out.store(at, stage.out.load(at) + sum);
        }
        // Those that end come before the new ones, which may take their room.
        let (mut from, mut clock_at) = (0, 0);
        loop {
            if played == self.sounding {
                let Some(start) = self.add_next(&cx.aside(), &motion, &mut clock_at) else { break };
                from = start;
            }
            let (grain, room) = (&mut self.grains[played], cx.len() - from);
            let outlasts = grain.outlasts(room, motion.window_step);
            let count =
                if outlasts { room } else { (CYCLE - grain.window).div_ceil(motion.window_step) as usize };
            grain.play_apart::<L>(&{ stage }, from, count);
            if outlasts {
                played += 1;
            } else {
                self.sounding -= 1;
                self.grains[played] = self.grains[self.sounding];
            }
        }
        self.levels = levels;
        self.base = advanced(self.base, motion.base_step, cx.len());
    }
}
