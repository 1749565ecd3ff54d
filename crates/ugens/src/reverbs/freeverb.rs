//! Jezar's Freeverb: eight damped combs side by side, and then four all-pass delays in a row.

use linac_unit::prelude::*;

use crate::delays::ring::{Head, Ring};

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
/// How many samples ahead the combs are brought into the cache.
const AHEAD: i32 = 64;
const COMB_ROOM: usize = 2048;
const ALL_PASS_ROOM: usize = 1024;
/// A line is a vector further on than its room calls for, so that their heads fall in different sets of the cache.
const CHANNEL_ROOM: usize =
    COMBS.len() * (COMB_ROOM + MAX_LANES) + ALL_PASSES.len() * (ALL_PASS_ROOM + MAX_LANES);

struct Room {
    memory: Memory<f32>,
    head: Head,
    /// The last output of each comb's damping filter.
    damped: [[f32; COMBS.len()]; 2],
}

impl Vector for Room {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self {
            memory: cx.allocate(cx.outputs() * CHANNEL_ROOM)?,
            head: Head::CLEAN_BUT_ONE,
            damped: Default::default(),
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let channels = cx.outputs();
        let [mix, room, damp] =
            cx.values([channels, channels + 1, channels + 2]).map(|share| math::clip(share, 0.0, 1.0));
        let (feedback, leak) = (0.7 + 0.28 * room, linac_dsp::Leak::<L>::new(0.4 * damp));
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
                    let (fed, mut sound) =
                        ((signals[0].load(at) + signals[1].load(at)) * 0.015, F32::splat(0.0));
                    for (comb, last) in damped.iter_mut().enumerate() {
                        let ring = line::<COMB_ROOM>(memory, comb * (COMB_ROOM + MAX_LANES), head);
                        let dull =
                            leak.sums(ring.read::<L>(COMBS[comb] + longer + 1) * (1.0 - 0.4 * damp), *last);
                        sound += ring.read::<L>(COMBS[comb] + longer);
                        ring.write(dull.mul_add(feedback, fed));
                        ring.prefetch(COMBS[comb] + longer - AHEAD, L::COUNT);
                        ring.prefetch(-AHEAD, L::COUNT);
                        *last = dull.last();
                    }
                    for (stage, delay) in ALL_PASSES.into_iter().enumerate() {
                        let first =
                            COMBS.len() * (COMB_ROOM + MAX_LANES) + stage * (ALL_PASS_ROOM + MAX_LANES);
                        let ring = line::<ALL_PASS_ROOM>(memory, first, head);
                        ring.write(ring.read::<L>(delay + longer + 1) * 0.5 + sound);
                        sound = ring.read::<L>(delay + longer) - sound;
                    }
                    head = head.after(L::COUNT);
                    signals[channel].load::<L>(at) * (1.0 - mix) + sound * mix
                },
            );
        }
        self.head = head;
    }
}

#[inline(always)]
fn line<const ROOM: usize>(memory: Samples, first: usize, head: Head) -> Ring {
    Ring::new(memory.part(first..first + ROOM), head.clean())
}
