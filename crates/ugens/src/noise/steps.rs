//! The distributions from which the walks of the `Gendy` UGens take their steps.

use std::f32::consts::{FRAC_2_PI, FRAC_PI_2, PI};

use linac_dsp::fast::{quarter_cosine, quarter_sine};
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

fn logit(share: f32) -> f32 {
    ((1.0 - share) / share).ln()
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
                2 => logit(0.5 + 0.499 * shape),
                3 => (1.569_225_5 * shape).tan(),
                4 => (FRAC_PI_2 * shape).sin(),
                _ => (1.0 - 0.999 * shape).ln(),
            };
            *self = Self { kind, shape, scale, ..Self::default() };
        }
        self.is_seeded = cx.is_seeded();
    }

    #[inline(always)]
    fn cauchy(&self, draw: f32, tan: impl Fn(f32) -> f32) -> f32 {
        1.0 / self.shape * tan(self.scale * (2.0 * draw - 1.0)) * 0.1
    }

    /// Turns an even draw from 0 to 1 into a step.
    #[inline(always)]
    pub fn step(&self, draw: f32) -> f32 {
        let Self { kind, shape, scale, .. } = *self;
        let tan = |angle: f32| if self.is_seeded { angle.tan() } else { rough_tan(angle) };
        match kind {
            1 => self.cauchy(draw, tan),
            2 => logit((draw - 0.5) * 0.998 * shape + 0.5) / scale,
            3 => 2.0 * ((tan(1.569_225_5 * shape * draw) / scale * 0.999 + 0.001).ln() * -0.144_764_8) - 1.0,
            4 => (PI * (draw - 0.5) * shape).sin() / scale,
            5 => 2.0 * ((1.0 - draw * 0.999 * shape).ln() / scale) - 1.0,
            6 => 2.0 * shape - 1.0,
            _ => 2.0 * draw - 1.0,
        }
    }

    /// The next step.
    #[inline(always)]
    pub fn draw(&mut self, cx: &Cx) -> f32 {
        if self.is_seeded || self.left == 0 {
            self.draw_ahead(cx);
        }
        self.left -= 1;
        self.ahead[self.left % AHEAD]
    }

    #[inline(never)]
    fn draw_ahead(&mut self, cx: &Cx) {
        let random = cx.random().clone();
        if self.kind == 1 && !self.is_seeded {
            // The usual kind has no branches, so the compiler computes its steps in vectors.
            let draws: [f32; AHEAD] = array_of(|_| random.unipolar());
            (self.ahead, self.left) = (array_of(|at| self.cauchy(draws[at], rough_tan)), AHEAD);
        } else {
            self.left = 1;
            self.ahead[0] = self.step(random.unipolar());
        }
        cx.random().restore(&random);
    }
}
