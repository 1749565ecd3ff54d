//! Jezar's Freeverb: eight damped combs side by side, and then four all-pass delays in a row.

use linac_dsp::Leak;
use linac_unit::prelude::*;

inputs! {
    Mono {
        /// The signal.
        IN "in",
        /// From 0 for dry to 1 for wet.
        MIX "mix" = 0.33,
        /// The size, from 0 to 1.
        ROOM "room" = 0.5,
        /// How quickly highs die, from 0 to 1.
        DAMP "damp" = 0.5,
    }
    Stereo {
        /// The left signal.
        IN "in",
        /// The right signal.
        IN2 "in2",
        /// From 0 for dry to 1 for wet.
        MIX "mix" = 0.33,
        /// The size, from 0 to 1.
        ROOM "room" = 0.5,
        /// How quickly highs die, from 0 to 1.
        DAMP "damp" = 0.5,
    }
}

ugens! {
    /// A reverb of one channel.
    "FreeVerb"(Mono) [ar] -> 1 => |_| Form::vector::<Room>();
    /// A reverb of two channels.
    "FreeVerb2"(Stereo) [ar] -> 2 => |_| Form::vector::<Room>();
}

/// The delays in samples, whatever the sample rate.
const COMBS: [i32; 8] = [1617, 1557, 1491, 1422, 1277, 1116, 1188, 1356];
const ALL_PASSES: [i32; 4] = [556, 441, 341, 225];
/// How much longer the right channel's are.
const SPREAD: i32 = 23;
/// How many samples ahead the lines are brought into the cache.
const AHEAD: usize = 64;
const COMB_ROOM: usize = 2048;
const ALL_PASS_ROOM: usize = 1024;
/// After its room, each line has a copy of its first vector. That also puts their heads in different sets of the cache.
const CHANNEL_ROOM: usize =
    COMBS.len() * (COMB_ROOM + MAX_LANES) + ALL_PASSES.len() * (ALL_PASS_ROOM + MAX_LANES);

struct Room {
    memory: Memory<f32>,
    /// The count of the sample that is written next.
    head: i32,
    /// The last output of each comb's damping filter.
    damped: [[f32; COMBS.len()]; 2],
}

impl Vector for Room {
    const ROUNDS: bool = true;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self {
            memory: cx.allocate(cx.outputs() * CHANNEL_ROOM)?,
            // It writes one sample as it starts, and whole vectors afterwards.
            head: -1,
            damped: Default::default(),
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let channels = cx.outputs();
        let [mix, room, damp] =
            cx.values([channels, channels + 1, channels + 2]).map(|share| math::clip(share, 0.0, 1.0));
        let (feedback, pole) = (0.7 + 0.28 * room, 0.4 * damp);
        let leak = Leak::<L>::new(pole);
        let signals = [cx.input(Stereo::IN), cx.input(if channels == 2 { Stereo::IN2 } else { usize::MAX })];
        let mut head = self.head;
        for (channel, (memory, damped)) in
            self.memory.as_chunks_mut::<CHANNEL_ROOM>().0.iter_mut().zip(&mut self.damped).enumerate()
        {
            let (memory, longer) = (Samples::from(&mut memory[..]), channel as i32 * SPREAD);
            head = self.head;
            cx.output(channel).fill_vectors(
                #[inline(always)]
                |at| {
                    let fed = (signals[0].load(at) + signals[1].load(at)) * 0.015;
                    let combs = Combs { memory, head, longer, feedback, pole };
                    let mut sound = combs.sound::<L>();
                    if L::PERMUTES {
                        combs.feed_in_turn(fed, damped, &leak);
                    } else {
                        combs.feed_side_by_side(fed, damped);
                    }
                    for (stage, delay) in ALL_PASSES.into_iter().enumerate() {
                        let first =
                            COMBS.len() * (COMB_ROOM + MAX_LANES) + stage * (ALL_PASS_ROOM + MAX_LANES);
                        let line = Line::<ALL_PASS_ROOM>::new(memory, first, head);
                        let [older, newer] = line.read::<L>(delay + longer);
                        line.write(older * 0.5 + sound);
                        sound = newer - sound;
                    }
                    head = head.wrapping_add(L::COUNT as i32);
                    signals[channel].load::<L>(at) * (1.0 - mix) + sound * mix
                },
            );
        }
        self.head = head;
    }
}

/// The combs of a channel, during one vector.
struct Combs<'a> {
    memory: Samples<'a>,
    head: i32,
    longer: i32,
    feedback: f32,
    /// That of the damping filters.
    pole: f32,
}

impl<'a> Combs<'a> {
    const APART: usize = COMB_ROOM + MAX_LANES;

    #[inline(always)]
    fn line(&self, comb: usize) -> Line<'a, COMB_ROOM> {
        Line::new(self.memory, comb * Self::APART, self.head)
    }

    #[inline(always)]
    fn sound<L: Lanes>(&self) -> F32<L> {
        let mut sound = F32::splat(0.0);
        for (comb, delay) in COMBS.into_iter().enumerate() {
            sound += self.line(comb).read::<L>(delay + self.longer)[1];
        }
        sound
    }

    /// With vectors along time.
    #[inline(always)]
    fn feed_in_turn<L: Lanes>(&self, fed: F32<L>, damped: &mut [f32; COMBS.len()], leak: &Leak<L>) {
        for (comb, last) in damped.iter_mut().enumerate() {
            let line = self.line(comb);
            let older = line.samples.load::<L>(line.older(COMBS[comb] + self.longer));
            let dull = leak.sums(older * (1.0 - self.pole), *last);
            line.write(dull.mul_add(self.feedback, fed));
            *last = dull.last();
        }
    }

    /// With a comb in each of eight lanes, which needs no permutations.
    #[inline(always)]
    fn feed_side_by_side<L: Lanes>(&self, fed: F32<L>, damped: &mut [f32; COMBS.len()]) {
        let (fed, head) = (fed.to_array(), self.head as usize % COMB_ROOM / MAX_LANES * MAX_LANES);
        let reads: [_; COMBS.len()] = array_of(
            #[inline(always)]
            |comb| comb * Self::APART + self.line(comb).older(COMBS[comb] + self.longer),
        );
        let mut dull = F32::<L>::from_fn(|lane| damped[lane % COMBS.len()]);
        for first in [0, 4, 8, 12] {
            let older = self.memory.load_fours::<L>(|lane| reads[lane % COMBS.len()] + first);
            let fresh = array_of(
                #[inline(always)]
                |at| {
                    dull = dull.mul_add(self.pole, older[at] * (1.0 - self.pole));
                    dull.mul_add(self.feedback, fed[first + at]).first_half_twice()
                },
            );
            self.memory.store_fours(|lane| lane % COMBS.len() * Self::APART + head + first, fresh);
        }
        *damped = array_of(|comb| dull.lane(comb));
        for comb in (0..COMBS.len()).filter(|_| head == 0) {
            let line = self.line(comb);
            line.write(line.samples.load::<L>(0));
        }
    }
}

/// A delay in a power of two of samples.
struct Line<'a, const ROOM: usize> {
    samples: Samples<'a>,
    head: i32,
}

impl<'a, const ROOM: usize> Line<'a, ROOM> {
    #[inline(always)]
    fn new(memory: Samples<'a>, first: usize, head: i32) -> Self {
        Self { samples: memory.part(first..first + ROOM + MAX_LANES), head }
    }

    /// Where the vector lies that is a sample more than `delay` back.
    #[inline(always)]
    fn older(&self, delay: i32) -> usize {
        self.head.wrapping_sub(delay + 1) as usize % ROOM
    }

    /// The vectors that lie a sample more than `delay` back, and `delay` back.
    #[inline(always)]
    fn read<L: Lanes>(&self, delay: i32) -> [F32<L>; 2] {
        let older = self.older(delay);
        self.samples.prefetch((older + AHEAD) % ROOM);
        [self.samples.load(older), self.samples.load(older + 1)]
    }

    #[inline(always)]
    fn write<L: Lanes>(&self, values: F32<L>) {
        let at = self.head as usize % ROOM;
        self.samples.store(at, values);
        if at == 0 {
            self.samples.store(ROOM, values);
        }
    }
}
