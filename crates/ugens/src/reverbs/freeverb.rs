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
/// The most samples that go through one line before the next. It is less than any delay.
const CHUNK: usize = 64;
const COMB_ROOM: usize = 2048;
const ALL_PASS_ROOM: usize = 1024;
/// After its room, each line has a copy of its first chunk, so that no read has to go round. The extra vector puts the
/// lines' heads in different sets of the cache.
const TAIL: usize = CHUNK + MAX_LANES;
const CHANNEL_ROOM: usize = COMBS.len() * (COMB_ROOM + TAIL) + ALL_PASSES.len() * (ALL_PASS_ROOM + TAIL);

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
            for (channel, (memory, damped)) in memories.zip(&mut self.damped).enumerate() {
                let (memory, head) = (Samples::from(&mut memory[..]), self.head);
                let lines = Lines { memory, head, longer: channel as i32 * SPREAD, len };
                lines.hear_combs::<L>(wet);
                if L::PERMUTES {
                    lines.feed_combs_in_turn::<L>(fed, damped, [feedback, pole], &leak);
                } else {
                    lines.feed_combs_side_by_side::<L>(fed, damped, [feedback, pole]);
                }
                lines.diffuse::<L>(wet);
                cx.output(channel).part(first..first + len).fill_vectors(
                    #[inline(always)]
                    |at| signals[channel].load::<L>(first + at) * (1.0 - mix) + wet.load::<L>(at) * mix,
                );
            }
            self.head = self.head.wrapping_add(len as i32);
        }
    }
}

/// The delay lines of a channel, during a chunk of `len` samples.
struct Lines<'a> {
    memory: Samples<'a>,
    head: i32,
    longer: i32,
    len: usize,
}

/// Where one line's chunk lies in its channel's memory.
#[derive(Clone, Copy)]
struct Line {
    /// Where the chunk is read that is one sample more than the delay back.
    older: usize,
    written: usize,
    /// Where the chunk's copy goes, if it lies at the start of the line.
    copy: Option<usize>,
}

impl Lines<'_> {
    /// The line of `room` samples that begins at `first`.
    #[inline(always)]
    fn line(&self, first: usize, room: usize, delay: i32) -> Line {
        let older = self.head.wrapping_sub(delay + self.longer + 1) as usize % room;
        let written = self.head as usize % room / self.len * self.len;
        Line {
            older: first + older,
            written: first + written,
            copy: (written < CHUNK).then_some(first + room + written),
        }
    }

    #[inline(always)]
    fn comb(&self, comb: usize) -> Line {
        self.line(comb * (COMB_ROOM + TAIL), COMB_ROOM, COMBS[comb])
    }

    /// The sample at which each vector of the chunk starts.
    #[inline(always)]
    fn vectors<L: Lanes>(&self) -> impl Iterator<Item = usize> + use<L> {
        (0..self.len / L::COUNT).map(|vector| vector * L::COUNT)
    }

    /// Completes a line's chunk, and asks for its next to be brought into the cache.
    #[inline(always)]
    fn close<L: Lanes>(&self, line: Line) {
        if let Some(copy) = line.copy {
            self.vectors::<L>().for_each(
                #[inline(always)]
                |at| self.memory.store(copy + at, self.memory.load::<L>(line.written + at)),
            );
        }
        for at in self.vectors::<L>().filter(|_| L::COUNT > 1) {
            self.memory.prefetch(line.older + self.len + MAX_LANES + at);
            self.memory.prefetch(line.written + self.len + at);
        }
    }

    #[inline(always)]
    fn hear_combs<L: Lanes>(&self, wet: Samples) {
        let combs: [_; COMBS.len()] = array_of(
            #[inline(always)]
            |comb| self.comb(comb).older + 1,
        );
        for at in self.vectors::<L>() {
            let mut sound = F32::<L>::splat(0.0);
            for first in combs {
                sound += self.memory.load::<L>(first + at);
            }
            wet.store(at, sound);
        }
    }

    /// With vectors along time. `pole` is that of the damping filters.
    #[inline(always)]
    fn feed_combs_in_turn<L: Lanes>(
        &self,
        fed: Samples,
        damped: &mut [f32; 8],
        [feedback, pole]: [f32; 2],
        leak: &Leak<L>,
    ) {
        for (comb, last) in damped.iter_mut().enumerate() {
            let line = self.comb(comb);
            for at in self.vectors::<L>() {
                let dull = leak.sums(self.memory.load::<L>(line.older + at) * (1.0 - pole), *last);
                self.memory.store(line.written + at, dull.mul_add(feedback, fed.load::<L>(at)));
                *last = dull.last();
            }
            self.close::<L>(line);
        }
    }

    /// With a comb in each of eight lanes, which needs no permutations.
    #[inline(always)]
    fn feed_combs_side_by_side<L: Lanes>(
        &self,
        fed: Samples,
        damped: &mut [f32; 8],
        [feedback, pole]: [f32; 2],
    ) {
        let lines: [_; COMBS.len()] = array_of(
            #[inline(always)]
            |comb| self.comb(comb),
        );
        let mut dull = F32::<L>::from_fn(|lane| damped[lane % COMBS.len()]);
        for first in (0..self.len / 4).map(|four| 4 * four) {
            let older = self.memory.load_fours::<L>(|lane| lines[lane % COMBS.len()].older + first);
            let fresh = array_of(
                #[inline(always)]
                |at| {
                    dull = dull.mul_add(pole, older[at] * (1.0 - pole));
                    dull.mul_add(feedback, fed.get(first + at)).first_half_twice()
                },
            );
            self.memory.store_fours(|lane| lines[lane % COMBS.len()].written + first, fresh);
        }
        *damped = array_of(|comb| dull.lane(comb));
        for line in lines {
            self.close::<L>(line);
        }
    }

    /// Sends the sound through the all-pass delays.
    #[inline(always)]
    fn diffuse<L: Lanes>(&self, wet: Samples) {
        for (stage, delay) in ALL_PASSES.into_iter().enumerate() {
            let first = COMBS.len() * (COMB_ROOM + TAIL) + stage * (ALL_PASS_ROOM + TAIL);
            let line = self.line(first, ALL_PASS_ROOM, delay);
            for at in self.vectors::<L>() {
                let sound = wet.load::<L>(at);
                self.memory.store(line.written + at, self.memory.load::<L>(line.older + at) * 0.5 + sound);
                wet.store(at, self.memory.load::<L>(line.older + at + 1) - sound);
            }
            self.close::<L>(line);
        }
    }
}
