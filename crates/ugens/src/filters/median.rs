//! The median filter.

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
    "Median"(Median) [ar, kr] -> 1 => |_| Form::plain::<Window>();
}

const MOST: usize = 32;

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
        Ok(Self { sorted, len: (cx.value(Median::LENGTH) as usize).clamp(1, MOST), oldest: 0 })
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
