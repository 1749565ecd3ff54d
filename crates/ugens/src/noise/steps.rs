//! The distributions from which the walks of the `Gendy` UGens take their steps.

use std::f32::consts::{FRAC_2_PI, FRAC_PI_2, PI};

use linac_dsp::fast::{quarter_cosine, quarter_sine};
use linac_dsp::{Generator, series};
use linac_unit::prelude::*;

/// How many steps are drawn at once while no generator is seeded.
const AHEAD: usize = 8;

/// The distribution that an input names: even, Cauchy, logistic, hyperbolic cosine, arcsine, exponential, or the shape
/// itself.
#[derive(Clone, Copy, Default)]
pub struct Distribution {
    kind: i32,
    shape: f32,
    /// A factor that follows from the kind and the shape.
    scale: f32,
    /// Whether the steps must be scsynth's, in its order. Unseeded, only their statistics count.
    is_seeded: bool,
    /// Steps that have been drawn ahead, and how many of them are left. A walk then need not wait for their maths.
    ahead: [f32; AHEAD],
    left: usize,
}

#[inline(always)]
fn logit(share: f32, ln: impl Fn(f32) -> f32) -> f32 {
    ln((1.0 - share) / share)
}

/// The logarithm, without the branches that would keep the compiler from computing several in a vector.
#[inline(always)]
fn rough_ln(value: f32) -> f32 {
    series::ln::<Scalar>(value.into()).last()
}

/// The tangent of an angle within a quarter of a turn, to about four digits at the very end of that.
#[inline(always)]
fn rough_tan(angle: f32) -> f32 {
    let quarters = F32::<Scalar>::splat(angle * FRAC_2_PI);
    (quarter_sine(quarters) / quarter_cosine(quarters)).last()
}

impl Distribution {
    /// Takes over this block's inputs.
    #[inline(always)]
    pub fn follow(&mut self, cx: &Cx, kind: f32, shape: f32) {
        let (kind, shape) = (to_int(kind), math::clip(shape, 0.0001, 1.0));
        if (kind, shape) != (self.kind, self.shape) {
            let scale = match kind {
                1 => (10.0 * shape).atan(),
                2 => logit(0.5 + 0.499 * shape, f32::ln),
                3 => (1.569_225_5 * shape).tan(),
                4 => (FRAC_PI_2 * shape).sin(),
                _ => (1.0 - 0.999 * shape).ln(),
            };
            *self = Self { kind, shape, scale, ..Self::default() };
        }
        self.is_seeded = cx.is_seeded();
    }

    /// Turns an even draw from 0 to 1 into a step of a `kind`, which is the distribution's.
    #[inline(always)]
    fn shaped(&self, kind: i32, draw: f32, tan: impl Fn(f32) -> f32, ln: impl Fn(f32) -> f32) -> f32 {
        let Self { shape, scale, .. } = *self;
        match kind {
            1 => 1.0 / shape * tan(scale * (2.0 * draw - 1.0)) * 0.1,
            2 => logit((draw - 0.5) * 0.998 * shape + 0.5, ln) / scale,
            3 => 2.0 * (ln(tan(1.569_225_5 * shape * draw) / scale * 0.999 + 0.001) * -0.144_764_8) - 1.0,
            4 => (PI * (draw - 0.5) * shape).sin() / scale,
            5 => 2.0 * (ln(1.0 - draw * 0.999 * shape) / scale) - 1.0,
            6 => 2.0 * shape - 1.0,
            _ => 2.0 * draw - 1.0,
        }
    }

    /// Turns an even draw from 0 to 1 into a step.
    #[inline(always)]
    pub fn step(&self, draw: f32) -> f32 {
        let tan = |angle: f32| if self.is_seeded { angle.tan() } else { rough_tan(angle) };
        self.shaped(self.kind, draw, tan, f32::ln)
    }

    /// The next step.
    #[inline(always)]
    pub fn draw<L: Lanes>(&mut self, cx: &Cx) -> f32 {
        if self.is_seeded || self.left == 0 {
            self.draw_ahead::<L>(cx.random());
        }
        self.left -= 1;
        self.ahead[self.left % AHEAD]
    }

    #[inline(never)]
    fn draw_ahead<L: Lanes>(&mut self, shared: &Generator) {
        if self.is_seeded {
            (self.ahead[0], self.left) = (self.step(shared.unipolar()), 1);
            return;
        }
        let random = shared.clone();
        let draws: [f32; AHEAD] = array_of(|_| random.unipolar());
        shared.restore(&random);
        L::enter(
            #[inline(always)]
            || {
                // Where the kind is a constant, the compiler computes the steps in vectors.
                macro_rules! steps {
                    ($kind:expr) => {
                        array_of(
                            #[inline(always)]
                            |at| self.shaped($kind, draws[at], rough_tan, rough_ln),
                        )
                    };
                }
                self.ahead = match self.kind {
                    1 => steps!(1),
                    2 => steps!(2),
                    3 => steps!(3),
                    5 => steps!(5),
                    _ => draws.map(|draw| self.step(draw)),
                };
            },
        );
        self.left = AHEAD;
    }
}
