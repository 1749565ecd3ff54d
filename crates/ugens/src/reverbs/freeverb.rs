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

/// The delays in samples, whatever the sample rate: first the combs', and then those of the all-pass delays.
const DELAYS: [usize; 12] = [1617, 1557, 1491, 1422, 1277, 1116, 1188, 1356, 556, 441, 341, 225];
const COMBS: usize = 8;
/// How much longer the right channel's are.
const SPREAD: usize = 23;
/// The most samples that go through one line before the next. It is less than any delay.
const CHUNK: usize = 64;

/// The size of a line's ring. It is hardly longer than the delay, so that a chunk is written where one has just been
/// read. That halves what goes through the caches, which is what limits this reverb.
const fn ring_size(delay: usize) -> usize {
    (delay + 1).next_multiple_of(CHUNK)
}

/// Where each line begins in its channel's memory, and where the last ends. After each ring lies a copy of its first
/// chunk, so that no read has to go round.
const FIRSTS: [usize; DELAYS.len() + 1] = {
    let (mut firsts, mut line) = ([0; DELAYS.len() + 1], 0);
    while line < DELAYS.len() {
        firsts[line + 1] = firsts[line] + ring_size(DELAYS[line] + SPREAD) + CHUNK;
        line += 1;
    }
    firsts
};
const CHANNEL_ROOM: usize = FIRSTS[DELAYS.len()];

/// The [`ring_size`] of each line of each channel.
const RING_SIZES: [[u16; DELAYS.len()]; 2] = {
    let (mut sizes, mut line) = ([[0; DELAYS.len()]; 2], 0);
    while line < DELAYS.len() {
        sizes[0][line] = ring_size(DELAYS[line]) as u16;
        sizes[1][line] = ring_size(DELAYS[line] + SPREAD) as u16;
        line += 1;
    }
    sizes
};

/// Where a sample of a line lies in its channel's memory.
#[inline(always)]
fn place(line: usize, at: u16) -> usize {
    // The limit changes no place. It shows the compiler that no use of one needs a check.
    FIRSTS[line] + usize::from(at).min(FIRSTS[line + 1] - FIRSTS[line] - CHUNK - 1)
}

struct Room {
    memory: Memory<f32>,
    channels: [Channel; 2],
}

struct Channel {
    /// Where each line is written next.
    heads: [u16; DELAYS.len()],
    /// The last output of each comb's damping filter.
    damped: [f32; COMBS],
}

impl Vector for Room {
    const ROUNDS: bool = true;

    fn start(cx: &Cx) -> Started<Self> {
        // It writes one sample as it starts, and whole vectors afterwards.
        let channels =
            RING_SIZES.map(|sizes| Channel { heads: sizes.map(|size| size - 1), damped: [0.0; COMBS] });
        Ok(Self { memory: cx.allocate(cx.outputs() * CHANNEL_ROOM)?, channels })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if L::COUNT > 1 && cx.len().is_multiple_of(CHUNK) {
            self.run_in_chunks::<L>(cx, CHUNK);
        } else {
            self.run_in_chunks::<L>(cx, L::COUNT);
        }
    }
}

impl Room {
    #[inline(always)]
    fn run_in_chunks<L: Lanes>(&mut self, cx: &Cx, len: usize) {
        let channels = cx.outputs();
        let [mix, room, damp] =
            cx.values([channels, channels + 1, channels + 2]).map(|share| math::clip(share, 0.0, 1.0));
        let (feedback, pole) = (0.7 + 0.28 * room, 0.4 * damp);
        let leak = Leak::<L>::new(pole);
        let signals = [cx.input(Stereo::IN), cx.input(if channels == 2 { Stereo::IN2 } else { usize::MAX })];
        let (mut fed, mut wet) = ([0.0; CHUNK], [0.0; CHUNK]);
        let (fed, wet) = (Samples::from(&mut fed[..len]), Samples::from(&mut wet[..len]));
        for first in (0..cx.len() / len).map(|chunk| chunk * len) {
            fed.fill_vectors(
                #[inline(always)]
                |at| (signals[0].load::<L>(first + at) + signals[1].load(first + at)) * 0.015,
            );
            let memories = self.memory.as_chunks_mut::<CHANNEL_ROOM>().0.iter_mut();
            for (channel, (memory, Channel { heads, damped })) in memories.zip(&mut self.channels).enumerate()
            {
                let lines = Lines::advance(Samples::from(&mut memory[..]), heads, channel, len);
                lines.hear_combs::<L>(wet);
                if L::PERMUTES {
                    lines.feed_combs_in_turn::<L>(fed, damped, [feedback, pole], &leak);
                } else {
                    lines.feed_combs_side_by_side::<L>(fed, damped, [feedback, pole]);
                }
                lines.diffuse::<L>(wet);
                lines.close::<L>();
                cx.output(channel).part(first..first + len).fill_vectors(
                    #[inline(always)]
                    |at| signals[channel].load::<L>(first + at) * (1.0 - mix) + wet.load::<L>(at) * mix,
                );
            }
        }
    }
}

/// The delay lines of a channel, during a chunk of `len` samples.
struct Lines<'a> {
    memory: Samples<'a>,
    /// Where each line's chunk is written, from the line's start.
    heads: [u16; DELAYS.len()],
    /// Likewise where the chunk is read that is one sample more than the delay back.
    taps: [u16; DELAYS.len()],
    /// Those of the rings.
    sizes: &'a [u16; DELAYS.len()],
    len: usize,
}

impl<'a> Lines<'a> {
    /// Finds a channel's chunks at `heads`, and moves those on.
    #[inline(always)]
    fn advance(memory: Samples<'a>, heads: &mut [u16; DELAYS.len()], channel: usize, len: usize) -> Self {
        let (before, sizes) = (*heads, &RING_SIZES[channel]);
        let mut taps = before;
        for (line, &size) in sizes.iter().enumerate() {
            let wrapped = |at: u16| at.min(at.wrapping_sub(size));
            taps[line] = wrapped(before[line] + size - (DELAYS[line] + channel * SPREAD + 1) as u16);
            heads[line] = wrapped(before[line] + len as u16);
        }
        Self { memory, heads: before, taps, sizes, len }
    }

    /// Where a line's chunk is read in the channel's memory.
    #[inline(always)]
    fn older(&self, line: usize) -> usize {
        place(line, self.taps[line])
    }

    #[inline(always)]
    fn written(&self, line: usize) -> usize {
        place(line, self.heads[line])
    }

    /// The sample at which each vector of the chunk starts.
    #[inline(always)]
    fn vectors<L: Lanes>(&self) -> impl Iterator<Item = usize> + use<L> {
        (0..self.len / L::COUNT).map(|vector| vector * L::COUNT)
    }

    /// Completes each line's chunk, and asks for its next to be brought into the cache.
    #[inline(always)]
    fn close<L: Lanes>(&self) {
        for line in 0..DELAYS.len() {
            if usize::from(self.heads[line]) < CHUNK {
                let (written, copy) =
                    (self.written(line), self.written(line) + usize::from(self.sizes[line]));
                self.vectors::<L>().for_each(
                    #[inline(always)]
                    |at| self.memory.store(copy + at, self.memory.load::<L>(written + at)),
                );
            }
            for at in self.vectors::<L>().filter(|_| L::COUNT > 1) {
                self.memory.prefetch(self.older(line) + self.len + MAX_LANES + at);
            }
        }
    }

    #[inline(always)]
    fn hear_combs<L: Lanes>(&self, wet: Samples) {
        for at in self.vectors::<L>() {
            let mut sound = F32::<L>::splat(0.0);
            for comb in 0..COMBS {
                sound += self.memory.load::<L>(self.older(comb) + 1 + at);
            }
            wet.store(at, sound);
        }
    }

    /// With vectors along time. `pole` is that of the damping filters.
    #[inline(always)]
    fn feed_combs_in_turn<L: Lanes>(
        &self,
        fed: Samples,
        damped: &mut [f32; COMBS],
        [feedback, pole]: [f32; 2],
        leak: &Leak<L>,
    ) {
        for (comb, damped) in damped.iter_mut().enumerate() {
            let (older, written, mut last) = (self.older(comb), self.written(comb), *damped);
            for at in self.vectors::<L>() {
                let dull = leak.sums(self.memory.load::<L>(older + at) * (1.0 - pole), last);
                self.memory.store(written + at, dull.mul_add(feedback, fed.load::<L>(at)).flush());
                last = dull.last();
            }
            *damped = math::flush(last);
        }
    }

    /// With a comb in each of eight lanes, which needs no permutations.
    #[inline(always)]
    fn feed_combs_side_by_side<L: Lanes>(
        &self,
        fed: Samples,
        damped: &mut [f32; COMBS],
        [feedback, pole]: [f32; 2],
    ) {
        // The filters' gain is left to the feedback.
        let mut dull = F32::<L>::from_fn(|lane| damped[lane % COMBS]) / (1.0 - pole);
        self.memory.map_eight_rows::<L>(
            (array_of(|comb| self.older(comb)), array_of(|comb| self.written(comb)), self.len),
            #[inline(always)]
            |first, older| {
                array_of(
                    #[inline(always)]
                    |at| {
                        dull = dull.mul_add(pole, older[at]);
                        dull.mul_add(feedback * (1.0 - pole), fed.get(first + at)).flush()
                    },
                )
            },
        );
        *damped = array_of(|comb| dull.flush().lane(comb) * (1.0 - pole));
    }

    /// Sends the sound through the all-pass delays.
    #[inline(always)]
    fn diffuse<L: Lanes>(&self, wet: Samples) {
        for at in self.vectors::<L>() {
            let mut sound = wet.load::<L>(at);
            for line in COMBS..DELAYS.len() {
                let (older, newer) = (
                    self.memory.load::<L>(self.older(line) + at),
                    self.memory.load::<L>(self.older(line) + at + 1),
                );
                self.memory.store(self.written(line) + at, (older * 0.5 + sound).flush());
                sound = newer - sound;
            }
            wet.store(at, sound);
        }
    }
}
