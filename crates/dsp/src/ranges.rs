//! Bringing numbers into a range, with the same bits as scsynth gets. Values within one span of it are only shifted.

use crate::{F32, Lanes};

macro_rules! scalar {
    ($t:ty, $wrap:ident, $fold:ident) => {
        /// `x` moved by whole spans to lie from `low` up to `high`.
        #[inline(always)]
        pub fn $wrap(x: $t, low: $t, high: $t) -> $t {
            let span = high - low;
            let (shifted, inside) = match x {
                _ if x >= high => (x - span, x - span < high),
                _ if x < low => (x + span, x + span >= low),
                _ => return x,
            };
            match inside {
                true => shifted,
                false if high == low => low,
                false => shifted - span * ((shifted - low) / span).floor(),
            }
        }

        /// `x` mirrored at `low` and `high` until it lies between them.
        #[inline(always)]
        pub fn $fold(x: $t, low: $t, high: $t) -> $t {
            let (mirrored, inside) = match x {
                _ if x >= high => (high + high - x, high + high - x >= low),
                _ if x < low => (low + low - x, low + low - x < high),
                _ => return x,
            };
            if inside || high == low {
                return if inside { mirrored } else { low };
            }
            let (span, period) = (high - low, 2.0 * (high - low));
            let within = (x - low) - period * ((x - low) / period).floor();
            low + if within >= span { period - within } else { within }
        }
    };
}
scalar!(f32, wrap, fold);
scalar!(f64, wrap_double, fold_double);

/// [`wrap`] in each lane.
#[inline(always)]
pub fn wrap_lanes<L: Lanes>(x: F32<L>, low: F32<L>, high: F32<L>) -> F32<L> {
    let (span, above, below) = (high - low, x.ge(high), x.lt(low));
    let shifted = above.select(x - span, below.select(x + span, x));
    let outside = (above & !shifted.lt(high)) | (!above & below & !shifted.ge(low));
    if !outside.any() {
        return shifted;
    }
    outside.select(high.eq(low).select(low, shifted - span * ((shifted - low) / span).floor()), shifted)
}

/// [`fold`] in each lane.
#[inline(always)]
pub fn fold_lanes<L: Lanes>(x: F32<L>, low: F32<L>, high: F32<L>) -> F32<L> {
    let (above, below) = (x.ge(high), x.lt(low));
    let mirrored = above.select(high + high - x, below.select(low + low - x, x));
    let outside = (above & !mirrored.ge(low)) | (!above & below & !mirrored.lt(high));
    if !outside.any() {
        return mirrored;
    }
    let (span, period) = (high - low, (high - low) * 2.0);
    let within = (x - low) - period * ((x - low) / period).floor();
    outside.select(high.eq(low).select(low, within.ge(span).select(period - within, within) + low), mirrored)
}

/// `x` moved by whole spans to lie from `low` to `high`, both included.
#[inline]
pub fn wrap_int(x: i32, low: i32, high: i32) -> i32 {
    modulo(i64::from(x) - i64::from(low), i64::from(high) - i64::from(low) + 1).wrapping_add(low.into())
        as i32
}

/// `x` mirrored at `low` and `high` until it lies between them.
#[inline]
pub fn fold_int(x: i32, low: i32, high: i32) -> i32 {
    let span = i64::from(high) - i64::from(low);
    let within = modulo(i64::from(x) - i64::from(low), 2 * span);
    (i64::from(low) + if within > span { 2 * span - within } else { within }) as i32
}

#[inline]
fn modulo(x: i64, span: i64) -> i64 {
    match x {
        _ if (0..span).contains(&x) => x,
        _ if span == 0 => 0,
        _ if x % span < 0 => x % span + span,
        _ => x % span,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scalar;

    #[test]
    fn lanes_agree_with_scalars() {
        let grid = || (-12..12).map(|step| step as f32 * 0.7);
        for (x, low, high) in
            grid().flat_map(|x| grid().flat_map(move |low| grid().map(move |high| (x, low, high))))
        {
            let [x1, low1, high1] = [x, low, high].map(F32::<Scalar>::splat);
            assert_eq!(wrap_lanes(x1, low1, high1).lane(0), wrap(x, low, high));
            assert_eq!(fold_lanes(x1, low1, high1).lane(0), fold(x, low, high));
        }
    }

    #[test]
    fn whole_numbers_include_the_upper_bound() {
        assert_eq!([-1, 3, 4, 9].map(|x| wrap_int(x, 0, 3)), [3, 3, 0, 1]);
        assert_eq!([-1, 3, 4, 7].map(|x| fold_int(x, 0, 3)), [1, 3, 2, 1]);
    }
}
