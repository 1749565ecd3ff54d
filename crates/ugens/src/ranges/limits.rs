//! Keeping a signal within bounds, and testing whether it is.

use linac_dsp::ranges::{fold_lanes, wrap_lanes};
use linac_unit::prelude::*;

use crate::operators::binary::truth;
use crate::operators::pointwise::{Formula, form};

inputs! {
    Bounded {
        /// The signal.
        IN "in" = 0.0,
        /// The lower bound.
        LO "lo" = 0.0,
        /// The upper bound.
        HI "hi" = 1.0,
    }
    Rectangle {
        /// The place across.
        X "x" = 0.0,
        /// The place down.
        Y "y" = 0.0,
        /// The least x.
        LEFT "left",
        /// The least y.
        TOP "top",
        /// The greatest x.
        RIGHT "right",
        /// The greatest y.
        BOTTOM "bottom",
    }
    Circular {
        /// A value.
        X "x" = 0.0,
        /// Another value.
        Y "y" = 0.0,
        /// The way round the circle.
        MOD "mod" = 1.0,
    }
}

ugens! {
    /// Stops a signal at two bounds.
    "Clip"(Bounded) [ar, kr, ir] -> 1 => form::<Clip, 3>;
    /// Mirrors a signal at two bounds.
    "Fold"(Bounded) [ar, kr, ir] -> 1 => form::<Fold, 3>;
    /// Wraps a signal around between two bounds.
    "Wrap"(Bounded) [ar, kr, ir] -> 1 => form::<Wrap, 3>;
    /// The shorter distance between two values on a circle.
    "ModDif"(Circular) [ar, kr, ir] -> 1 => form::<Distance, 3>;
    /// 1 while a signal lies between two bounds, and otherwise 0.
    "InRange"(Bounded) [ar, kr, ir] -> 1 => |_| Form::vector::<Within<1>>().pure();
    /// 1 while a point lies in a rectangle, and otherwise 0.
    "InRect"(Rectangle) [ar, kr] -> 1 => |_| Form::vector::<Within<2>>().pure();
    /// Undoes the jumps of a signal that has been wrapped between two bounds.
    "Unwrap"(Bounded) [ar, kr] -> 1 => |_| Form::plain::<Unwrap>();
}

macro_rules! formulas {
    ($($name:ident => |$x:ident, $a:ident, $b:ident| $value:expr;)*) => {$(
        struct $name;

        impl Formula<3> for $name {
            const USUAL_WITH_RAMPS: &'static [u16] = &[1];

            #[inline(always)]
            fn apply<L: Lanes>(_: i16, [$x, $a, $b]: [F32<L>; 3]) -> F32<L> {
                $value
            }
        }
    )*};
}

formulas! {
    Clip => |x, low, high| low.max(high.min(x));
    Fold => |x, low, high| fold_lanes(x, low, high);
    Wrap => |x, low, high| wrap_lanes(x, low, high);
    Distance => |x, y, round| {
        let mut apart = (x - y).abs();
        // The remainder is slow, and mostly changes nothing. Within two rounds it is an exact subtraction.
        apart = if apart.lt(round + round).all() {
            apart.lt(round).select(apart, apart - round)
        } else {
            F32::from_fn(|lane| math::remainder(apart.lane(lane), round.lane(lane)))
        };
        round * 0.5 - (apart - round * 0.5).abs()
    };
}

/// The inputs are `N` signals, their lower bounds and their upper bounds.
struct Within<const N: usize>;

impl<const N: usize> Vector for Within<N> {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        cx.map_vectors::<L, N>(
            array_of(|axis| axis),
            #[inline(always)]
            |point| {
                let mut inside = F32::splat(1.0);
                for (axis, place) in point.into_iter().enumerate() {
                    inside *= truth(place.ge(cx.value(N + axis)) & place.le(cx.value(2 * N + axis)));
                }
                inside
            },
        );
    }
}

struct Unwrap {
    span: f32,
    offset: f32,
    last: f32,
}

impl Plain for Unwrap {
    fn start(cx: &Cx) -> Started<Self> {
        let [x, one, other] = cx.values([Bounded::IN, Bounded::LO, Bounded::HI]);
        let (low, high) = (one.min(other), one.max(other));
        let offset =
            if x < low || x >= high { ((low - x) / (high - low)).floor() * (high - low) } else { 0.0 };
        Ok(Self { span: high - low, offset, last: 0.0 })
    }

    fn run(&mut self, cx: &Cx) {
        cx.map([Bounded::IN], |[x]| {
            let jump = x - std::mem::replace(&mut self.last, x);
            if jump.abs() > self.span * 0.5 {
                self.offset -= self.span.copysign(jump);
            }
            x + self.offset
        });
    }
}
