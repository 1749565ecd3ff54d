//! Fixed sums of the last three samples.

use std::sync::Arc;

use linac_unit::prelude::*;

inputs! {
    Tapped {
        /// The signal.
        IN "in" = 0.0,
    }
    Magnified {
        /// The signal.
        exact IN "in" = 0.0,
    }
}

ugens! {
    /// The mean of two samples: a gentle low-pass filter.
    "LPZ1"(Tapped) [ar, kr] -> 1 => |_| sum([1.0, 1.0, 0.0], 0.5);
    /// Half the difference of two samples: a gentle high-pass filter.
    "HPZ1"(Tapped) [ar, kr] -> 1 => |_| sum([1.0, -1.0, 0.0], 0.5);
    /// A low-pass filter of three samples.
    "LPZ2"(Tapped) [ar, kr] -> 1 => |_| sum([1.0, 2.0, 1.0], 0.25);
    /// A high-pass filter of three samples.
    "HPZ2"(Tapped) [ar, kr] -> 1 => |_| sum([1.0, -2.0, 1.0], 0.25);
    /// A band-pass filter of three samples, at a quarter of the sample rate.
    "BPZ2"(Tapped) [ar, kr] -> 1 => |_| sum([1.0, 0.0, -1.0], 0.5);
    /// A notch of three samples, at a quarter of the sample rate.
    "BRZ2"(Tapped) [ar, kr] -> 1 => |_| sum([1.0, 0.0, 1.0], 0.5);
    /// A signal's change in a second.
    "Slope"(Magnified) [ar, kr] -> 1 => |shape| {
        let samples = if shape.rate == Rate::Audio { 1 } else { shape.settings.block_size };
        sum([1.0, -1.0, 0.0], (shape.settings.sample_rate / samples as f64) as f32)
    };
    /// Delays a signal by one sample. A second input, as SuperCollider 3.14 gives it, is the sample before the first.
    "Delay1"(Tapped) [ar, kr] -> 1 => |_| Form::vector::<Delayed<1>>().rests();
    /// Delays a signal by two samples. Two more inputs, as 3.14 gives them, are the samples before the first.
    "Delay2"(Tapped) [ar, kr] -> 1 => |_| Form::vector::<Delayed<2>>().rests();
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

/// Lets a unit of control rate rest once it has had the same input three times.
#[inline(always)]
fn rest_if_steady<L: Lanes>(cx: &Cx, past: [f32; 2]) {
    if L::COUNT == 1
        && cx.rate() == Rate::Control
        && past.map(f32::to_bits) == [cx.value(Tapped::IN).to_bits(); 2]
    {
        cx.rest();
    }
}

fn sum(weights: [f32; 3], gain: f32) -> Form {
    Form::vector::<Taps>().rests().preparing(Arc::new(Taps { past: [0.0; 2], weights, gain }))
}

#[derive(Clone, Copy)]
struct Taps {
    past: [f32; 2],
    weights: [f32; 3],
    gain: f32,
}

impl Vector for Taps {
    const USUAL: &'static [u16] = &[1];
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let (Self { weights, gain, .. }, first) = (*crate::variant(cx), cx.value(Tapped::IN));
        cx.output(0).set(0, first * weights.iter().sum::<f32>() * gain);
        Ok(Self { past: [first; 2], weights, gain })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        rest_if_steady::<L>(cx, self.past);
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

/// The last `N` samples, the latest first.
struct Delayed<const N: usize>([f32; 2]);

impl<const N: usize> Vector for Delayed<N> {
    const USUAL: &'static [u16] = &[1];
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let past = cx.values(if cx.inputs() > 1 { [1, 2] } else { [Tapped::IN, 2] });
        cx.output(0).set(0, past[N - 1]);
        Ok(Self(past))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        rest_if_steady::<L>(cx, self.0);
        if L::COUNT == 1 {
            return cx
                .map([Tapped::IN], |[sample]| with_past::<Scalar>(sample.into(), &mut self.0)[N].last());
        }
        let (signal, output) = (cx.input(Tapped::IN), cx.output(0));
        output.store(0, with_past::<L>(signal.load(0), &mut self.0)[N]);
        for at in cx.vectors::<L>().skip(1) {
            output.store(at, signal.load::<L>(at - N));
        }
        self.0 = [signal.at(cx.len() - 1), signal.at(cx.len() - 2)];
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
