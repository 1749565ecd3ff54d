//! Generated from the UGens' declarations by `make generate`: chaos.

use crate::graph::ugens::*;

ugen! {
    /// Crackling noise from a chaotic map.
    Crackle: ar|kr, (chaos_param) -> Fixed(1);
    /// From just below 1 to just above 2.
    chaos_param: One = 1.5,
}

ugen! {
    /// The cusp map, in lines.
    CuspL: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// A parameter.
    a: One = 1.0,
    /// A parameter.
    b: One = 1.9,
    /// The first x.
    xi: One = 0.0,
}

ugen! {
    /// The cusp map, in steps.
    CuspN: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// A parameter.
    a: One = 1.0,
    /// A parameter.
    b: One = 1.9,
    /// The first x.
    xi: One = 0.0,
}

ugen! {
    /// A sine with chaotic feedback, in cubics.
    FBSineC: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// The factor of the phase.
    im: One = 1.0,
    /// The feedback.
    fb: One = 0.1,
    /// The factor of the phase in each iteration.
    a: One = 1.1,
    /// What each adds to the phase.
    c: One = 0.5,
    /// The first x.
    xi: One = 0.1,
    /// The first phase.
    yi: One = 0.1,
}

ugen! {
    /// A sine with chaotic feedback, in lines.
    FBSineL: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// The factor of the phase.
    im: One = 1.0,
    /// The feedback.
    fb: One = 0.1,
    /// The factor of the phase in each iteration.
    a: One = 1.1,
    /// What each adds to the phase.
    c: One = 0.5,
    /// The first x.
    xi: One = 0.1,
    /// The first phase.
    yi: One = 0.1,
}

ugen! {
    /// A sine with chaotic feedback, in steps.
    FBSineN: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// The factor of the phase.
    im: One = 1.0,
    /// The feedback.
    fb: One = 0.1,
    /// The factor of the phase in each iteration.
    a: One = 1.1,
    /// What each adds to the phase.
    c: One = 0.5,
    /// The first x.
    xi: One = 0.1,
    /// The first phase.
    yi: One = 0.1,
}

ugen! {
    /// The gingerbread man map, in lines.
    GbmanL: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// The first x.
    xi: One = 1.2,
    /// The first y.
    yi: One = 2.1,
}

ugen! {
    /// The gingerbread man map, in steps.
    GbmanN: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// The first x.
    xi: One = 1.2,
    /// The first y.
    yi: One = 2.1,
}

ugen! {
    /// The Hénon map, in cubics.
    HenonC: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// A parameter.
    a: One = 1.4,
    /// A parameter.
    b: One = 0.3,
    /// The first x.
    x0: One = 0.0,
    /// The second x.
    x1: One = 0.0,
}

ugen! {
    /// The Hénon map, in lines.
    HenonL: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// A parameter.
    a: One = 1.4,
    /// A parameter.
    b: One = 0.3,
    /// The first x.
    x0: One = 0.0,
    /// The second x.
    x1: One = 0.0,
}

ugen! {
    /// The Hénon map, in steps.
    HenonN: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// A parameter.
    a: One = 1.4,
    /// A parameter.
    b: One = 0.3,
    /// The first x.
    x0: One = 0.0,
    /// The second x.
    x1: One = 0.0,
}

ugen! {
    /// Pickover's Latoocarfian map, in cubics.
    LatoocarfianC: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// A parameter.
    a: One = 1.0,
    /// A parameter.
    b: One = 3.0,
    /// A parameter.
    c: One = 0.5,
    /// A parameter.
    d: One = 0.5,
    /// The first x.
    xi: One = 0.5,
    /// The first y.
    yi: One = 0.5,
}

ugen! {
    /// Pickover's Latoocarfian map, in lines.
    LatoocarfianL: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// A parameter.
    a: One = 1.0,
    /// A parameter.
    b: One = 3.0,
    /// A parameter.
    c: One = 0.5,
    /// A parameter.
    d: One = 0.5,
    /// The first x.
    xi: One = 0.5,
    /// The first y.
    yi: One = 0.5,
}

ugen! {
    /// Pickover's Latoocarfian map, in steps.
    LatoocarfianN: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// A parameter.
    a: One = 1.0,
    /// A parameter.
    b: One = 3.0,
    /// A parameter.
    c: One = 0.5,
    /// A parameter.
    d: One = 0.5,
    /// The first x.
    xi: One = 0.5,
    /// The first y.
    yi: One = 0.5,
}

ugen! {
    /// A linear congruence, in cubics.
    LinCongC: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// The factor.
    a: One = 1.1,
    /// The increment.
    c: One = 0.13,
    /// The modulus.
    m: One = 1.0,
    /// The first x.
    xi: One = 0.0,
}

ugen! {
    /// A linear congruence, in lines.
    LinCongL: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// The factor.
    a: One = 1.1,
    /// The increment.
    c: One = 0.13,
    /// The modulus.
    m: One = 1.0,
    /// The first x.
    xi: One = 0.0,
}

ugen! {
    /// A linear congruence, in steps.
    LinCongN: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// The factor.
    a: One = 1.1,
    /// The increment.
    c: One = 0.13,
    /// The modulus.
    m: One = 1.0,
    /// The first x.
    xi: One = 0.0,
}

ugen! {
    /// The logistic map.
    Logistic: ar|kr, (chaos_param) -> Fixed(1);
    /// The growth, which is chaotic from about 3.57 to 4.
    chaos_param: One = 3.0,
    /// Iterations a second.
    freq: One = 1000.0,
    /// The first value.
    init: One = 0.5,
}

ugen! {
    /// The Lorenz attractor, in lines.
    LorenzL: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// The Prandtl number.
    s: One = 10.0,
    /// The Rayleigh number.
    r: One = 28.0,
    /// The geometric factor.
    b: One = 2.667,
    /// The time step.
    h: One = 0.05,
    /// The first x.
    xi: One = 0.1,
    /// The first y.
    yi: One = 0.0,
    /// The first z.
    zi: One = 0.0,
}

ugen! {
    /// A quadratic map, in cubics.
    QuadC: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// The factor of x².
    a: One = 1.0,
    /// The factor of x.
    b: One = -1.0,
    /// The constant.
    c: One = -0.75,
    /// The first x.
    xi: One = 0.0,
}

ugen! {
    /// A quadratic map, in lines.
    QuadL: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// The factor of x².
    a: One = 1.0,
    /// The factor of x.
    b: One = -1.0,
    /// The constant.
    c: One = -0.75,
    /// The first x.
    xi: One = 0.0,
}

ugen! {
    /// A quadratic map, in steps.
    QuadN: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// The factor of x².
    a: One = 1.0,
    /// The factor of x.
    b: One = -1.0,
    /// The constant.
    c: One = -0.75,
    /// The first x.
    xi: One = 0.0,
}

ugen! {
    /// Chirikov's standard map, in lines.
    StandardL: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// The strength of the kick.
    k: One = 1.0,
    /// The first angle.
    xi: One = 0.5,
    /// The first momentum.
    yi: One = 0.0,
}

ugen! {
    /// Chirikov's standard map, in steps.
    StandardN: ar, (freq) -> Fixed(1);
    /// Iterations a second.
    freq: One = 22050.0,
    /// The strength of the kick.
    k: One = 1.0,
    /// The first angle.
    xi: One = 0.5,
    /// The first momentum.
    yi: One = 0.0,
}
