//! Panning to more than two channels.

use std::f32::consts::{FRAC_1_SQRT_2, TAU};

use linac_dsp::fast::quarter_sine;
use linac_dsp::tables;
use linac_unit::prelude::*;

use super::gains::{Panner, equal_power, form, turn};

inputs! {
    Quad {
        /// The signal.
        IN "in",
        /// From -1 for left to 1 for right.
        XPOS "xpos" = 0.0,
        /// From -1 for back to 1 for front.
        YPOS "ypos" = 0.0,
        /// The gain.
        LEVEL "level" = 1.0,
    }
    Ring {
        /// The signal.
        IN "in",
        /// The place on the ring, which is 2 around.
        POS "pos" = 0.0,
        /// The gain.
        LEVEL "level" = 1.0,
        /// How many speakers sound at once.
        WIDTH "width" = 2.0,
        /// 0 if a speaker is at the front, and 0.5 if the front lies between two.
        ORIENTATION "orientation" = 0.5,
    }
    Sphere {
        /// The signal.
        IN "in",
        /// The direction, 2 to a turn.
        AZIMUTH "azimuth" = 0.0,
        /// From -1 for below to 1 for above.
        ELEVATION "elevation" = 0.0,
        /// The gain.
        GAIN "gain" = 1.0,
    }
    Circle {
        /// The signal.
        IN "in",
        /// The direction, 2 to a turn.
        AZIMUTH "azimuth" = 0.0,
        /// The gain.
        GAIN "gain" = 1.0,
    }
    Opposed {
        /// A signal.
        IN_A "inA",
        /// The signal opposite it.
        IN_B "inB",
        /// The direction, 2 to a turn.
        AZIMUTH "azimuth",
        /// The gain.
        GAIN "gain" = 1.0,
    }
    Rotation {
        /// A signal.
        X "x",
        /// The signal at right angles to it.
        Y "y",
        /// The angle, 2 to a turn.
        POS "pos" = 0.0,
    }
    Decode {
        /// The omnidirectional signal.
        W "w",
        /// Front minus back.
        X "x",
        /// Left minus right.
        Y "y",
        /// 0 if a speaker is at the front, and 0.5 if the front lies between two.
        ORIENTATION "orientation" = 0.5,
    }
}

ugens! {
    /// Pans a signal to left front, right front, left back and right back.
    "Pan4"(Quad) [ar, kr] -> 4 => form::<Square, 1, 3, 4, 4>;
    /// Pans a signal around a ring of speakers.
    "PanAz"(Ring) [ar, kr] -> many => |_| Form::vector::<Ringed>();
    /// Encodes a signal in B-format: W, X, Y and Z.
    "PanB"(Sphere) [ar, kr] -> 4 => form::<Ambisonic, 1, 3, 4, 4>;
    /// Encodes a signal in flat B-format: W, X and Y.
    "PanB2"(Circle) [ar, kr] -> 3 => form::<Ambisonic, 1, 2, 3, 3>;
    /// Encodes two opposite signals in flat B-format.
    "BiPanB2"(Opposed) [ar, kr] -> 3 => form::<Ambisonic, 2, 2, 3, 3>;
    /// Rotates a sound field.
    "Rotate2"(Rotation) [ar, kr] -> 2 => form::<Ambisonic, 2, 1, 2, 2>;
    /// Decodes flat B-format for a ring of speakers.
    "DecodeB2"(Decode) [ar, kr] -> many => |_| Form::vector::<Decoder>();
}

#[inline(always)]
fn spread<L: Lanes, const N: usize>(signal: F32<L>, gains: [F32<L>; N]) -> [F32<L>; N] {
    array_of(
        #[inline(always)]
        |output| signal * gains[output],
    )
}

struct Square;

impl Panner<1, 3, 4, 4> for Square {
    fn gains([x, y, level]: [f32; 3]) -> [f32; 4] {
        // A place outside the square is brought to its edge, towards the middle.
        let beyond = x.abs().max(y.abs()).max(1.0);
        let ([left, right], [back, front]) =
            (equal_power(x / beyond), equal_power(y / beyond).map(|gain| gain * level));
        [left * front, right * front, left * back, right * back]
    }

    #[inline(always)]
    fn mix<L: Lanes>([signal]: [F32<L>; 1], gains: [F32<L>; 4]) -> [F32<L>; 4] {
        spread(signal, gains)
    }
}

struct Ambisonic;

impl Panner<1, 3, 4, 4> for Ambisonic {
    fn gains([azimuth, elevation, level]: [f32; 3]) -> [f32; 4] {
        let ((side, ahead), (up, flat)) = (turn(azimuth * 4096.0), turn(elevation * 2048.0));
        [FRAC_1_SQRT_2, ahead * flat, -side * flat, up].map(|gain| gain * level)
    }

    #[inline(always)]
    fn mix<L: Lanes>([signal]: [F32<L>; 1], gains: [F32<L>; 4]) -> [F32<L>; 4] {
        spread(signal, gains)
    }
}

impl<const S: usize> Panner<S, 2, 3, 3> for Ambisonic {
    fn gains([azimuth, level]: [f32; 2]) -> [f32; 3] {
        let (side, ahead) = turn(azimuth * 4096.0);
        [FRAC_1_SQRT_2, ahead, -side].map(|gain| gain * level)
    }

    #[inline(always)]
    fn mix<L: Lanes>(signals: [F32<L>; S], [w, x, y]: [F32<L>; 3]) -> [F32<L>; 3] {
        let (near, far) = (signals[0], if S == 2 { signals[S - 1] } else { F32::splat(0.0) });
        [(near + far) * w, (near - far) * x, (near - far) * y]
    }
}

impl Panner<2, 1, 2, 2> for Ambisonic {
    fn gains([angle]: [f32; 1]) -> [f32; 2] {
        turn(angle * 4096.0).into()
    }

    #[inline(always)]
    fn mix<L: Lanes>([x, y]: [F32<L>; 2], [sine, cosine]: [F32<L>; 2]) -> [F32<L>; 2] {
        [cosine * x + sine * y, cosine * y - sine * x]
    }
}

/// `PanAz`.
struct Ringed {
    gains: Memory<Slewed>,
    /// The position, level, width and orientation that the gains are for.
    controls: [f32; 4],
}

impl Vector for Ringed {
    const USUAL: &'static [u16] = &[1];

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { gains: cx.allocate(cx.outputs())?, controls: [f32::NAN; 4] })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let controls = cx.values([Ring::POS, Ring::LEVEL, Ring::WIDTH, Ring::ORIENTATION]);
        let (signal, [position, level, width, orientation]) = (cx.input(Ring::IN), controls);
        if controls == std::mem::replace(&mut self.controls, controls) && !cx.is_audio(Ring::POS) {
            for (speaker, &Slewed { value: gain }) in self.gains.iter().enumerate() {
                cx.output(speaker).fill_vectors(
                    #[inline(always)]
                    |at| signal.load::<L>(at) * gain,
                );
            }
            return;
        }
        let width = if cx.compat() >= Compat::V3_14 { width.abs() } else { width };
        let (speakers, round) = (cx.outputs() as i32 as f32, cx.outputs() as i32 as f32 * (1.0 / width));
        let ring = Speakers { per_width: 1.0 / width, round, per_round: 1.0 / round, level };
        for (speaker, gain) in self.gains.iter_mut().enumerate() {
            let (output, speaker) = (cx.output(speaker), speaker as i32 as f32);
            if cx.is_audio(Ring::POS) {
                output.fill_vectors(
                    #[inline(always)]
                    |at| {
                        let place = cx.input(Ring::POS).load::<L>(at) * (0.5 * speakers)
                            + (width * 0.5 + orientation);
                        signal.load(at) * ring.gain(place - speaker, cx.may_round::<L>())
                    },
                );
                continue;
            }
            let place = position * 0.5 * speakers + width * 0.5 + orientation;
            let ramp =
                gain.ramp_to(ring.gain::<L::Single>((place - speaker).into(), false).last(), cx.timing());
            if cx.may_round::<L>() {
                output.fill_vectors(
                    #[inline(always)]
                    |at| signal.load::<L>(at) * ramp.at(at),
                );
            } else {
                let mut glide = ramp.glide::<L>();
                output.fill_vectors(
                    #[inline(always)]
                    |at| signal.load(at) * glide.step(),
                );
            }
        }
    }
}

struct Speakers {
    per_width: f32,
    /// The way round the ring, in widths.
    round: f32,
    per_round: f32,
    level: f32,
}

impl Speakers {
    /// The gain of a speaker that lies so many speakers within the sound's leading edge.
    #[inline(always)]
    fn gain<L: Lanes>(&self, within: F32<L>, may_round: bool) -> F32<L> {
        let widths = within * self.per_width;
        let widths = widths - (widths * self.per_round).floor() * self.round;
        let sounds = widths.ge(0.0) & widths.lt(1.0);
        let sine = if !sounds.any() {
            return F32::splat(0.0);
        } else if may_round {
            let quarters = (widths * 4096.0).trunc() * (1.0 / 2048.0);
            quarter_sine(quarters.min(2.0 - quarters))
        } else {
            tables::sine_cell(tables::sine(), (widths * 4096.0).to_int() << 16)[0]
        };
        sounds.select(sine * self.level, 0.0)
    }
}

struct Decoder {
    /// The weights of X and Y for each speaker.
    weights: Memory<(f32, f32)>,
}

impl Vector for Decoder {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let (apart, orientation) = (TAU / cx.outputs() as f32, cx.value(Decode::ORIENTATION));
        let weights = |speaker| ((orientation - speaker as f32) * apart).sin_cos();
        Ok(Self {
            weights: cx.allocate_with(cx.outputs(), |speaker| {
                (0.5 * weights(speaker).1, 0.5 * weights(speaker).0)
            })?,
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (w, x, y) = (cx.input(Decode::W), cx.input(Decode::X), cx.input(Decode::Y));
        for (speaker, &(ahead, side)) in self.weights.iter().enumerate() {
            cx.output(speaker).fill_vectors(
                #[inline(always)]
                |at| w.load::<L>(at) * FRAC_1_SQRT_2 + x.load(at) * ahead + y.load(at) * side,
            );
        }
    }
}
