//! Chaotic maps. They magnify any rounding, so each keeps scsynth's order of operations.

use std::f64::consts::{PI, TAU};

use linac_dsp::ranges::wrap_double;
use linac_unit::prelude::*;

use super::orbit::{Map, Orbit, Restart};

inputs! {
    Cusp {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// A parameter.
        A "a" = 1.0,
        /// A parameter.
        B "b" = 1.9,
        /// The first x.
        XI "xi" = 0.0,
    }
    Sine {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// The factor of the phase.
        IM "im" = 1.0,
        /// The feedback.
        FB "fb" = 0.1,
        /// The factor of the phase in each iteration.
        A "a" = 1.1,
        /// What each adds to the phase.
        C "c" = 0.5,
        /// The first x.
        XI "xi" = 0.1,
        /// The first phase.
        YI "yi" = 0.1,
    }
    Gingerbread {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// The first x.
        XI "xi" = 1.2,
        /// The first y.
        YI "yi" = 2.1,
    }
    Henon {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// A parameter.
        A "a" = 1.4,
        /// A parameter.
        B "b" = 0.3,
        /// The first x.
        X0 "x0" = 0.0,
        /// The second x.
        X1 "x1" = 0.0,
    }
    Latoocarfian {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// A parameter.
        A "a" = 1.0,
        /// A parameter.
        B "b" = 3.0,
        /// A parameter.
        C "c" = 0.5,
        /// A parameter.
        D "d" = 0.5,
        /// The first x.
        XI "xi" = 0.5,
        /// The first y.
        YI "yi" = 0.5,
    }
    Congruence {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// The factor.
        A "a" = 1.1,
        /// The increment.
        C "c" = 0.13,
        /// The modulus.
        M "m" = 1.0,
        /// The first x.
        XI "xi" = 0.0,
    }
    Lorenz {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// The Prandtl number.
        S "s" = 10.0,
        /// The Rayleigh number.
        R "r" = 28.0,
        /// The geometric factor.
        B "b" = 2.667,
        /// The time step.
        H "h" = 0.05,
        /// The first x.
        XI "xi" = 0.1,
        /// The first y.
        YI "yi" = 0.0,
        /// The first z.
        ZI "zi" = 0.0,
    }
    Quadratic {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// The factor of x².
        A "a" = 1.0,
        /// The factor of x.
        B "b" = -1.0,
        /// The constant.
        C "c" = -0.75,
        /// The first x.
        XI "xi" = 0.0,
    }
    Standard {
        /// Iterations a second.
        exact FREQ "freq" = 22050.0,
        /// The strength of the kick.
        K "k" = 1.0,
        /// The first angle.
        XI "xi" = 0.5,
        /// The first momentum.
        YI "yi" = 0.0,
    }
}

ugens! {
    /// The cusp map, in steps.
    "CuspN"(Cusp) [ar] -> 1 => |_| orbit(&CUSP);
    /// The cusp map, in lines.
    "CuspL"(Cusp) [ar] -> 1 => |_| orbit(&CUSP);
    /// A sine with chaotic feedback, in steps.
    "FBSineN"(Sine) [ar] -> 1 => |_| orbit(&SINE);
    /// A sine with chaotic feedback, in lines.
    "FBSineL"(Sine) [ar] -> 1 => |_| orbit(&SINE);
    /// A sine with chaotic feedback, in cubics.
    "FBSineC"(Sine) [ar] -> 1 => |_| orbit(&Map { restart: Restart::Abruptly, ..SINE });
    /// The gingerbread man map, in steps.
    "GbmanN"(Gingerbread) [ar] -> 1 => |_| orbit(&GINGERBREAD);
    /// The gingerbread man map, in lines.
    "GbmanL"(Gingerbread) [ar] -> 1 => |_| orbit(&GINGERBREAD);
    /// The Hénon map, in steps.
    "HenonN"(Henon) [ar] -> 1 => |_| orbit(&HENON);
    /// The Hénon map, in lines.
    "HenonL"(Henon) [ar] -> 1 => |_| orbit(&HENON);
    /// The Hénon map, in cubics.
    "HenonC"(Henon) [ar] -> 1 => |_| orbit(&HENON);
    /// Pickover's Latoocarfian map, in steps.
    "LatoocarfianN"(Latoocarfian) [ar] -> 1 => |_| orbit(&LATOOCARFIAN);
    /// Pickover's Latoocarfian map, in lines.
    "LatoocarfianL"(Latoocarfian) [ar] -> 1 => |_| orbit(&LATOOCARFIAN);
    /// Pickover's Latoocarfian map, in cubics.
    "LatoocarfianC"(Latoocarfian) [ar] -> 1 => |_| orbit(&LATOOCARFIAN);
    /// A linear congruence, in steps.
    "LinCongN"(Congruence) [ar] -> 1 => |_| orbit(&CONGRUENCE);
    /// A linear congruence, in lines.
    "LinCongL"(Congruence) [ar] -> 1 => |_| orbit(&CONGRUENCE);
    /// A linear congruence, in cubics.
    "LinCongC"(Congruence) [ar] -> 1 => |_| orbit(&CONGRUENCE);
    /// The Lorenz attractor, in lines.
    "LorenzL"(Lorenz) [ar] -> 1 => |_| orbit(&LORENZ);
    /// A quadratic map, in steps.
    "QuadN"(Quadratic) [ar] -> 1 => |_| orbit(&QUADRATIC);
    /// A quadratic map, in lines.
    "QuadL"(Quadratic) [ar] -> 1 => |_| orbit(&QUADRATIC);
    /// A quadratic map, in cubics.
    "QuadC"(Quadratic) [ar] -> 1 => |_| orbit(&QUADRATIC);
    /// Chirikov's standard map, in steps.
    "StandardN"(Standard) [ar] -> 1 => |_| orbit(&STANDARD);
    /// Chirikov's standard map, in lines.
    "StandardL"(Standard) [ar] -> 1 => |_| orbit(&STANDARD);
}

fn orbit(map: &Map) -> Form {
    Form::plain::<Orbit>().preparing(std::sync::Arc::new(*map))
}

const CUSP: Map = Map {
    first: Cusp::XI,
    restart: Restart::Smoothly,
    next: |[x, ..], [a, b, ..]| [a - b * x.abs().sqrt(), 0.0, 0.0],
    view: |x, _| x,
    output: |x| x,
};

const QUADRATIC: Map =
    Map { first: Quadratic::XI, next: |[x, ..], [a, b, c, _]| [a * x * x + b * x + c, 0.0, 0.0], ..CUSP };

const SINE: Map = Map {
    first: Sine::XI,
    next: |[x, y, _], [im, fb, a, c]| [(im * y + fb * x).sin(), turned(a * y + c), 0.0],
    ..CUSP
};

const GINGERBREAD: Map = Map {
    first: Gingerbread::XI,
    restart: Restart::Never,
    next: |[x, y, _], _| [1.0 - y + x.abs(), x, 0.0],
    ..CUSP
};

const HENON: Map = Map {
    first: Henon::X0,
    restart: Restart::AfterEscape,
    next: |[x, y, _], [a, b, ..]| [1.0 - a * x * x + b * y, x, 0.0],
    ..CUSP
};

const LATOOCARFIAN: Map = Map {
    first: Latoocarfian::XI,
    next: |[x, y, _], [a, b, c, d]| {
        [(y * b).sin() + c * (x * b).sin(), (x * a).sin() + d * (y * a).sin(), 0.0]
    },
    ..CUSP
};

const CONGRUENCE: Map = Map {
    first: Congruence::XI,
    restart: Restart::Never,
    next: |[x, ..], [a, c, modulus, _]| {
        [wrap_double(x * a + c, 0.0, modulus.max(0.001_f32.into())), 0.0, 0.0]
    },
    view: |x, [_, _, modulus, _]| x * (2.0 / modulus.max(0.001_f32.into())) - 1.0,
    ..CUSP
};

const LORENZ: Map = Map { first: Lorenz::XI, next: lorenz, output: |x| x * 0.04, ..CUSP };

const STANDARD: Map = Map {
    first: Standard::XI,
    restart: Restart::Belatedly,
    next: |[x, y, _], [kick, ..]| {
        let y = turned(y + kick * x.sin());
        [turned(x + y), y, 0.0]
    },
    output: |x| (x - PI) / PI,
    ..CUSP
};

/// An angle less whole turns. As in scsynth, one that is far below zero stays negative.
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
fn lorenz([x, y, z]: [f64; 3], [s, r, b, h]: [f64; 4]) -> [f64; 3] {
    let slope = |[dx, dy, dz]: [f64; 3]| {
        [
            h * s * (y + dy - x - dx),
            h * ((x + dx) * (r - z - dz) - (y + dy)),
            h * ((x + dx) * (y + dy) - b * (z + dz)),
        ]
    };
    let first = slope([0.0; 3]);
    let second = slope(first.map(|change| change * 0.5));
    let third = slope(second.map(|change| change * 0.5));
    let fourth = slope(third);
    array_of(|axis| {
        [x, y, z][axis]
            + (first[axis] + 2.0 * (second[axis] + third[axis]) + fourth[axis]) * 0.166_666_666_666_666_7
    })
}
