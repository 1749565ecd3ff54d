//! The median filter.

use linac_dsp::SimdLevel;
use linac_unit::prelude::*;

inputs! {
    Median {
        /// How many samples, up to 32.
        LENGTH "length" = 3.0,
        /// The signal.
        IN "in" = 0.0,
    }
}

ugens! {
    /// The median of the last few samples.
    "Median"(Median) [ar, kr] -> 1 => |shape| match shape.block_len().is_multiple_of(MAX_LANES) {
        true if shape.settings.level != SimdLevel::SCALAR => Form::vector::<Network>(),
        _ => Form::plain::<Window>(),
    };
}

const MOST: usize = 32;

fn length(cx: &Cx) -> usize {
    (cx.value(Median::LENGTH) as usize).clamp(1, MOST)
}

/// Keeps its samples in order, by insertion.
struct Window {
    /// Each sample with the count at which it came, from the lowest.
    sorted: [(f32, u8); MOST],
    len: usize,
    /// The count of the oldest sample, which goes round with `len`.
    oldest: u8,
}

impl Plain for Window {
    fn start(cx: &Cx) -> Started<Self> {
        let sorted = array_of(|at| (cx.value(Median::IN), at as u8));
        Ok(Self { sorted, len: length(cx), oldest: 0 })
    }

    fn run(&mut self, cx: &Cx) {
        let sorted = &mut self.sorted[..self.len];
        cx.map([Median::IN], |[sample]| {
            let mut at = sorted.iter().position(|&(_, count)| count == self.oldest).unwrap_or(0);
            sorted[at].0 = sample;
            while at > 0 && sample < sorted[at - 1].0 {
                sorted.swap(at, at - 1);
                at -= 1;
            }
            while sorted.get(at + 1).is_some_and(|next| sample > next.0) {
                sorted.swap(at, at + 1);
                at += 1;
            }
            self.oldest = if usize::from(self.oldest) + 1 == sorted.len() { 0 } else { self.oldest + 1 };
            sorted[sorted.len() / 2].0
        });
    }
}

/// Finds the medians of a vector of windows at once by a sorting network, which has no branches to mispredict.
struct Network {
    /// The last samples, and then room for the next vector.
    recent: [f32; MOST + MAX_LANES],
    len: usize,
}

impl Vector for Network {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        cx.output(0).set(0, cx.value(Median::IN));
        Ok(Self { recent: [cx.value(Median::IN); _], len: length(cx) })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (recent, len) = (Samples::from(&mut self.recent[..]), self.len);
        let mut least = [F32::<L>::splat(0.0); MOST / 2 + 1];
        let least = &mut least[..=len / 2];
        cx.map_vectors::<L, 1>(
            [Median::IN],
            #[inline(always)]
            |[signal]| {
                recent.store(MOST, signal);
                // Each sample is inserted among the lower half of those before it, and the greatest drops out.
                for back in 0..len {
                    let mut rising = recent.load::<L>(MOST - back);
                    for kept in least.iter_mut().take(back) {
                        (*kept, rising) = (rising.min(*kept), rising.max(*kept));
                    }
                    if let Some(free) = least.get_mut(back) {
                        *free = rising;
                    }
                }
                recent.part(0..MOST).fill_vectors(
                    #[inline(always)]
                    |at| recent.load::<L>(at + L::COUNT),
                );
                least[len / 2]
            },
        );
    }
}
