//! Fixed sums of the last three samples.

use linac_unit::prelude::*;

inputs! {
    Tapped {
        /// The signal.
        IN "in" = 0.0,
    }
}

ugens! {
    /// The mean of two samples: a gentle low-pass filter.
    "LPZ1"(Tapped) [ar, kr] -> 1 => |_| Form::vector::<Taps>();
    /// Half the difference of two samples: a gentle high-pass filter.
    "HPZ1"(Tapped) [ar, kr] -> 1 => |_| Form::vector::<Taps>();
    /// A low-pass filter of three samples.
    "LPZ2"(Tapped) [ar, kr] -> 1 => |_| Form::vector::<Taps>();
    /// A high-pass filter of three samples.
    "HPZ2"(Tapped) [ar, kr] -> 1 => |_| Form::vector::<Taps>();
    /// A band-pass filter of three samples, at a quarter of the sample rate.
    "BPZ2"(Tapped) [ar, kr] -> 1 => |_| Form::vector::<Taps>();
    /// A notch of three samples, at a quarter of the sample rate.
    "BRZ2"(Tapped) [ar, kr] -> 1 => |_| Form::vector::<Taps>();
    /// A signal's change in a second.
    "Slope"(Tapped) [ar, kr] -> 1 => |_| Form::vector::<Taps>();
    /// Delays a signal by one sample.
    "Delay1"(Tapped) [ar, kr] -> 1 => |_| Form::vector::<Taps>();
    /// Delays a signal by two samples.
    "Delay2"(Tapped) [ar, kr] -> 1 => |_| Form::vector::<Taps>();
    /// Negates every other sample, which mirrors the spectrum.
    "Flip"(Tapped) [ar, kr] -> 1 => |_| Form::plain::<Flip>();
}

/// A vector, and the same signal one and two samples earlier. `past` holds the last two samples.
#[inline(always)]
pub fn with_past<L: Lanes>(present: F32<L>, past: &mut [f32; 2]) -> [F32<L>; 3] {
    let first = I32::<L>::count().eq(0);
    let one_back = first.select(past[0], present.later::<1>());
    let two_back = first.select(past[1], one_back.later::<1>());
    *past = [present.last(), one_back.last()];
    [present, one_back, two_back]
}

struct Taps {
    past: [f32; 2],
    weights: [f32; 3],
    gain: f32,
}

impl Vector for Taps {
    const USUAL: &'static [u16] = &[1];
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let (weights, gain) = match cx.name() {
            "LPZ1" => ([1.0, 1.0, 0.0], 0.5),
            "HPZ1" => ([1.0, -1.0, 0.0], 0.5),
            "LPZ2" => ([1.0, 2.0, 1.0], 0.25),
            "HPZ2" => ([1.0, -2.0, 1.0], 0.25),
            "BPZ2" => ([1.0, 0.0, -1.0], 0.5),
            "BRZ2" => ([1.0, 0.0, 1.0], 0.5),
            "Slope" => ([1.0, -1.0, 0.0], cx.timing().sample_rate as f32),
            "Delay1" => ([0.0, 1.0, 0.0], 1.0),
            _ => ([0.0, 0.0, 1.0], 1.0),
        };
        let first = cx.value(Tapped::IN);
        if cx.name() == "Delay2" {
            return Ok(Self { past: [first, 0.0], weights, gain });
        }
        cx.output(0).set(0, first * weights.iter().sum::<f32>() * gain);
        Ok(Self { past: [first; 2], weights, gain })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        cx.map_vectors::<L, 1>(
            [Tapped::IN],
            #[inline(always)]
            |[signal]| {
                let mut sum = F32::splat(0.0);
                for (samples, weight) in with_past(signal, &mut self.past).into_iter().zip(self.weights) {
                    // A sample that has no weight must not count even if it is NaN.
                    if weight != 0.0 {
                        sum += samples * weight;
                    }
                }
                sum * self.gain
            },
        );
    }
}

struct Flip;

impl Plain for Flip {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        let odd_blocks = cx.timing().block_len % 2 == 1;
        let mut negates = if odd_blocks { cx.world().block() % 2 == 0 } else { !cx.is_starting() };
        cx.map([Tapped::IN], |[sample]| {
            negates = !negates;
            if negates { sample } else { -sample }
        });
    }
}
