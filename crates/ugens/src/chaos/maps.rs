//! Chaotic maps. They magnify any rounding, so each keeps scsynth's order of operations.

use std::f64::consts::{FRAC_1_PI, PI, TAU};

use linac_dsp::ranges::wrap_double;
use linac_unit::prelude::*;

use super::orbit::{CUBICS, LINES, Map, Orbit, Restart, STEPS};

inputs! {
    Cusp {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// A parameter.
        exact A "a" = 1.0,
        /// A parameter.
        exact B "b" = 1.9,
        /// The first x.
        exact XI "xi" = 0.0,
    }
    Sine {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// The factor of the phase.
        exact IM "im" = 1.0,
        /// The feedback.
        exact FB "fb" = 0.1,
        /// The factor of the phase in each iteration.
        exact A "a" = 1.1,
        /// What each adds to the phase.
        exact C "c" = 0.5,
        /// The first x.
        exact XI "xi" = 0.1,
        /// The first phase.
        exact YI "yi" = 0.1,
    }
    Gingerbread {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// The first x.
        exact XI "xi" = 1.2,
        /// The first y.
        exact YI "yi" = 2.1,
    }
    Henon {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// A parameter.
        exact A "a" = 1.4,
        /// A parameter.
        exact B "b" = 0.3,
        /// The first x.
        exact X0 "x0" = 0.0,
        /// The second x.
        exact X1 "x1" = 0.0,
    }
    Latoocarfian {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// A parameter.
        exact A "a" = 1.0,
        /// A parameter.
        exact B "b" = 3.0,
        /// A parameter.
        exact C "c" = 0.5,
        /// A parameter.
        exact D "d" = 0.5,
        /// The first x.
        exact XI "xi" = 0.5,
        /// The first y.
        exact YI "yi" = 0.5,
    }
    Congruence {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// The factor.
        exact A "a" = 1.1,
        /// The increment.
        exact C "c" = 0.13,
        /// The modulus.
        exact M "m" = 1.0,
        /// The first x.
        exact XI "xi" = 0.0,
    }
    Lorenz {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// The Prandtl number.
        exact S "s" = 10.0,
        /// The Rayleigh number.
        exact R "r" = 28.0,
        /// The geometric factor.
        exact B "b" = 2.667,
        /// The time step.
        exact H "h" = 0.05,
        /// The first x.
        exact XI "xi" = 0.1,
        /// The first y.
        exact YI "yi" = 0.0,
        /// The first z.
        exact ZI "zi" = 0.0,
    }
    Quadratic {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// The factor of x².
        exact A "a" = 1.0,
        /// The factor of x.
        exact B "b" = -1.0,
        /// The constant.
        exact C "c" = -0.75,
        /// The first x.
        exact XI "xi" = 0.0,
    }
    Standard {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// The strength of the kick.
        exact K "k" = 1.0,
        /// The first angle.
        exact XI "xi" = 0.5,
        /// The first momentum.
        exact YI "yi" = 0.0,
    }
}

ugens! {
    /// The cusp map, in steps.
    "CuspN"(Cusp) [ar] -> 1 => orbit::<Cusp, STEPS>;
    /// The cusp map, in lines.
    "CuspL"(Cusp) [ar] -> 1 => orbit::<Cusp, LINES>;
    /// A sine with chaotic feedback, in steps.
    "FBSineN"(Sine) [ar] -> 1 => orbit::<Sine, STEPS>;
    /// A sine with chaotic feedback, in lines.
    "FBSineL"(Sine) [ar] -> 1 => orbit::<Sine, LINES>;
    /// A sine with chaotic feedback, in cubics.
    "FBSineC"(Sine) [ar] -> 1 => orbit::<CubicSine, CUBICS>;
    /// The gingerbread man map, in steps.
    "GbmanN"(Gingerbread) [ar] -> 1 => orbit::<Gingerbread, STEPS>;
    /// The gingerbread man map, in lines.
    "GbmanL"(Gingerbread) [ar] -> 1 => orbit::<Gingerbread, LINES>;
    /// The Hénon map, in steps.
    "HenonN"(Henon) [ar] -> 1 => orbit::<Henon, STEPS>;
    /// The Hénon map, in lines.
    "HenonL"(Henon) [ar] -> 1 => orbit::<Henon, LINES>;
    /// The Hénon map, in cubics.
    "HenonC"(Henon) [ar] -> 1 => orbit::<Henon, CUBICS>;
    /// Pickover's Latoocarfian map, in steps.
    "LatoocarfianN"(Latoocarfian) [ar] -> 1 => orbit::<Latoocarfian, STEPS>;
    /// Pickover's Latoocarfian map, in lines.
    "LatoocarfianL"(Latoocarfian) [ar] -> 1 => orbit::<Latoocarfian, LINES>;
    /// Pickover's Latoocarfian map, in cubics.
    "LatoocarfianC"(Latoocarfian) [ar] -> 1 => orbit::<Latoocarfian, CUBICS>;
    /// A linear congruence, in steps.
    "LinCongN"(Congruence) [ar] -> 1 => orbit::<Congruence, STEPS>;
    /// A linear congruence, in lines.
    "LinCongL"(Congruence) [ar] -> 1 => orbit::<Congruence, LINES>;
    /// A linear congruence, in cubics.
    "LinCongC"(Congruence) [ar] -> 1 => orbit::<Congruence, CUBICS>;
    /// The Lorenz attractor, in lines.
    "LorenzL"(Lorenz) [ar] -> 1 => orbit::<Lorenz, LINES>;
    /// A quadratic map, in steps.
    "QuadN"(Quadratic) [ar] -> 1 => orbit::<Quadratic, STEPS>;
    /// A quadratic map, in lines.
    "QuadL"(Quadratic) [ar] -> 1 => orbit::<Quadratic, LINES>;
    /// A quadratic map, in cubics.
    "QuadC"(Quadratic) [ar] -> 1 => orbit::<Quadratic, CUBICS>;
    /// Chirikov's standard map, in steps.
    "StandardN"(Standard) [ar] -> 1 => orbit::<Standard, STEPS>;
    /// Chirikov's standard map, in lines.
    "StandardL"(Standard) [ar] -> 1 => orbit::<Standard, LINES>;
}

fn orbit<M: Map, const JOINING: u8>(_: &Shape) -> Form {
    Form::plain::<Orbit<M, JOINING>>()
}

impl Map for Cusp {
    const FIRST_X: usize = Self::XI;

    #[inline(always)]
    fn next([x, ..]: [f64; 3], [a, b, ..]: [f64; 4]) -> [f64; 3] {
        [a - b * x.abs().sqrt(), 0.0, 0.0]
    }
}

impl Map for Quadratic {
    const FIRST_X: usize = Self::XI;

    #[inline(always)]
    fn next([x, ..]: [f64; 3], [a, b, c, _]: [f64; 4]) -> [f64; 3] {
        [a * x * x + b * x + c, 0.0, 0.0]
    }
}

impl Map for Sine {
    const FIRST_X: usize = Self::XI;

    #[inline(always)]
    fn next([x, y, _]: [f64; 3], [im, fb, a, c]: [f64; 4]) -> [f64; 3] {
        [(im * y + fb * x).sin(), turned(a * y + c), 0.0]
    }
}

/// `FBSineC` starts again in a way of its own.
struct CubicSine;

impl Map for CubicSine {
    const FIRST_X: usize = Sine::XI;
    const RESTART: Restart = Restart::Abruptly;

    #[inline(always)]
    fn next(point: [f64; 3], parameters: [f64; 4]) -> [f64; 3] {
        Sine::next(point, parameters)
    }
}

impl Map for Gingerbread {
    const FIRST_X: usize = Self::XI;
    const RESTART: Restart = Restart::Never;

    #[inline(always)]
    fn next([x, y, _]: [f64; 3], _: [f64; 4]) -> [f64; 3] {
        [1.0 - y + x.abs(), x, 0.0]
    }
}

impl Map for Henon {
    const FIRST_X: usize = Self::X0;
    const RESTART: Restart = Restart::AfterEscape;

    #[inline(always)]
    fn next([x, y, _]: [f64; 3], [a, b, ..]: [f64; 4]) -> [f64; 3] {
        [1.0 - a * x * x + b * y, x, 0.0]
    }
}

impl Map for Latoocarfian {
    const FIRST_X: usize = Self::XI;

    #[inline(always)]
    fn next([x, y, _]: [f64; 3], [a, b, c, d]: [f64; 4]) -> [f64; 3] {
        [(y * b).sin() + c * (x * b).sin(), (x * a).sin() + d * (y * a).sin(), 0.0]
    }
}

impl Map for Congruence {
    const FIRST_X: usize = Self::XI;
    const RESTART: Restart = Restart::Never;

    #[inline(always)]
    fn next([x, ..]: [f64; 3], [a, c, modulus, _]: [f64; 4]) -> [f64; 3] {
        [wrap_double(x * a + c, 0.0, modulus.max(0.001_f32.into())), 0.0, 0.0]
    }

    #[inline(always)]
    fn view(x: f64, [_, _, modulus, _]: [f64; 4]) -> f64 {
        x * (2.0 / modulus.max(0.001_f32.into())) - 1.0
    }
}

impl Map for Lorenz {
    const FIRST_X: usize = Self::XI;

    #[inline(always)]
    fn next(point: [f64; 3], parameters: [f64; 4]) -> [f64; 3] {
        lorenz(point, parameters)
    }

    #[inline(always)]
    fn output(x: f64) -> f64 {
        x * 0.04
    }
}

impl Map for Standard {
    const FIRST_X: usize = Self::XI;
    const RESTART: Restart = Restart::Belatedly;

    #[inline(always)]
    fn next([x, y, _]: [f64; 3], [kick, ..]: [f64; 4]) -> [f64; 3] {
        let y = turned(y + kick * x.sin());
        [turned(x + y), y, 0.0]
    }

    #[inline(always)]
    fn output(x: f64) -> f64 {
        (x - PI) * FRAC_1_PI
    }
}

/// An angle less whole turns. As in scsynth, one that is far below zero stays negative.
#[inline(always)]
fn turned(angle: f64) -> f64 {
    let near = if angle >= TAU {
        angle - TAU
    } else if angle < 0.0 {
        angle + TAU
    } else {
        angle
    };
    if (0.0..TAU).contains(&near) {
        near
    } else {
        near - TAU * f64::from(to_int(near * 0.159_154_943_091_895_3))
    }
}

/// One step of the fourth-order Runge-Kutta method.
#[inline(always)]
fn lorenz([x, y, z]: [f64; 3], [s, r, b, h]: [f64; 4]) -> [f64; 3] {
    let slope = |[dx, dy, dz]: [f64; 3]| {
        [
            h * s * (y + dy - x - dx),
            h * ((x + dx) * (r - z - dz) - (y + dy)),
            h * ((x + dx) * (y + dy) - b * (z + dz)),
        ]
    };
    let first = [h * s * (y - x), h * (x * (r - z) - y), h * (x * y - b * z)];
    let second = slope(first.map(|change| change * 0.5));
    let third = slope(second.map(|change| change * 0.5));
    let fourth = slope(third);
    array_of(|axis| {
        [x, y, z][axis]
            + (first[axis] + 2.0 * (second[axis] + third[axis]) + fourth[axis]) * 0.166_666_666_666_666_7
    })
}
