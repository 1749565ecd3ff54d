//! Panners whose outputs are their inputs times gains, which follow from controls and are ramped as those move.

use std::marker::PhantomData;

use linac_dsp::tables::{self, SINE_SIZE};
use linac_unit::prelude::*;

/// A panner with `S` signals, then `C` controls, `G` gains and `O` outputs.
pub trait Panner<const S: usize, const C: usize, const G: usize, const O: usize>: 'static {
    /// Whether the first control may have audio rate.
    const FOLLOWS_AUDIO: bool = false;

    /// The gains for some values of the controls.
    fn gains(controls: [f32; C]) -> [f32; G];

    /// The gains in each lane, if it follows audio. With `may_round`, they need not have the bits of scsynth's.
    #[inline(always)]
    fn audio_gains<L: Lanes>(_position: F32<L>, level: F32<L>, _may_round: bool) -> [F32<L>; G] {
        [level; G]
    }

    /// One sample of each output.
    fn mix<L: Lanes>(signals: [F32<L>; S], gains: [F32<L>; G]) -> [F32<L>; O];
}

/// The form of a panner.
pub fn form<P: Panner<S, C, G, O>, const S: usize, const C: usize, const G: usize, const O: usize>(
    _: &Shape,
) -> Form {
    Form::vector::<Panned<P, S, C, G, O>>().rests()
}

/// The sine and cosine at so many cells of the sine table, without interpolation.
pub fn turn(cells: f32) -> (f32, f32) {
    let cell = to_int(cells) as usize;
    (tables::sine()[cell % SINE_SIZE], tables::sine()[cell.wrapping_add(SINE_SIZE / 4) % SINE_SIZE])
}

/// The left and right gains of equal power, for a position from -1 to 1. It has 2049 steps.
#[inline(always)]
pub(crate) fn equal_power(position: f32) -> [f32; 2] {
    let step = to_int(1024.0 * position + 1024.0 + 0.5).clamp(0, 2048) as usize;
    [tables::sine()[2048 - step], tables::sine()[step]]
}

struct Panned<P, const S: usize, const C: usize, const G: usize, const O: usize> {
    /// The controls of the last block, and the gains that follow from them.
    controls: [f32; C],
    gains: [f32; G],
    panner: PhantomData<P>,
}

impl<P: Panner<S, C, G, O>, const S: usize, const C: usize, const G: usize, const O: usize>
    Panned<P, S, C, G, O>
{
    #[inline(never)]
    fn follow_audio<L: Lanes>(cx: Cx, level: Ramp) {
        L::enter(
            #[inline(always)]
            || {
                let (position, mut level) = (cx.input(S), level.glide());
                Self::mix::<L>(
                    &cx,
                    #[inline(always)]
                    |at| P::audio_gains(position.load(at), level.step(), cx.may_round::<L>()),
                );
            },
        );
    }

    /// Mixes with gains that add up as scsynth's do.
    #[inline(never)]
    fn ramp_exactly<L: Lanes>(cx: Cx, ramps: [Ramp; G]) {
        L::enter(
            #[inline(always)]
            || {
                let mut glides: [Glide<L>; G] = array_of(
                    #[inline(always)]
                    |gain| ramps[gain].glide(),
                );
                Self::mix::<L>(
                    &cx,
                    #[inline(always)]
                    |_| {
                        array_of(
                            #[inline(always)]
                            |gain| glides[gain].step(),
                        )
                    },
                );
            },
        );
    }

    #[inline(always)]
    fn mix<L: Lanes>(cx: &Cx, mut gains: impl FnMut(usize) -> [F32<L>; G]) {
        let signals: [Input; S] = array_of(
            #[inline(always)]
            |input| cx.input(input),
        );
        let outputs: [Samples; O] = array_of(
            #[inline(always)]
            |output| cx.output(output),
        );
        for at in cx.vectors::<L>() {
            let mixed = P::mix(
                array_of(
                    #[inline(always)]
                    |input| signals[input].load(at),
                ),
                gains(at),
            );
            for output in 0..O {
                outputs[output].store(at, mixed[output]);
            }
        }
    }
}

impl<P: Panner<S, C, G, O>, const S: usize, const C: usize, const G: usize, const O: usize> Vector
    for Panned<P, S, C, G, O>
{
    const USUAL: &'static [u16] = if O <= 2 { &[(1 << S) - 1] } else { &[] };

    fn start(cx: &Cx) -> Started<Self> {
        let controls = array_of(|control| cx.value(S + control));
        Ok(Self { controls, gains: P::gains(controls), panner: PhantomData })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let controls: [f32; C] = array_of(
            #[inline(always)]
            |control| cx.value(S + control),
        );
        let before = std::mem::replace(&mut self.controls, controls);
        if P::FOLLOWS_AUDIO && cx.is_audio(S) {
            Self::follow_audio::<L>(*cx, Ramp::new(before[C - 1], controls[C - 1], cx.timing()));
        } else if before == controls {
            if L::COUNT == 1 {
                cx.rest();
            }
            let gains = array_of(
                #[inline(always)]
                |gain| F32::splat(self.gains[gain]),
            );
            Self::mix::<L>(
                cx,
                #[inline(always)]
                |_| gains,
            );
        } else {
            let from = std::mem::replace(&mut self.gains, P::gains(controls));
            let ramps: [Ramp; G] = array_of(
                #[inline(always)]
                |gain| Ramp::new(from[gain], self.gains[gain], cx.timing()),
            );
            if !cx.may_round::<L>() {
                return Self::ramp_exactly::<L>(*cx, ramps);
            }
            Self::mix::<L>(
                cx,
                #[inline(always)]
                |at| {
                    array_of(
                        #[inline(always)]
                        |gain| ramps[gain].at(at),
                    )
                },
            );
        }
    }
}
