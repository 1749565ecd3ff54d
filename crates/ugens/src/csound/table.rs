//! Buffers as Csound's function tables, and the phases that read them.

use linac_unit::prelude::*;

const HALF_VECTOR: i32 = MAX_LANES as i32 / 2;
const PHASE_BITS: u32 = 31;
/// The phase of one whole cycle.
pub const CYCLE: u32 = 1 << PHASE_BITS;

/// A number of cycles as a phase. What does not fit in an `i64` gives 0.
#[inline]
pub fn phase(cycles: f64) -> u32 {
    let scaled = cycles * f64::from(CYCLE);
    if scaled.abs() < i64::MAX as f64 { scaled.round_ties_even() as i64 as u32 % CYCLE } else { 0 }
}

/// The phase that is `count` steps on from `start`.
#[inline(always)]
pub fn advanced(start: u32, step: u32, count: usize) -> u32 {
    start.wrapping_add(step.wrapping_mul(count as u32)) % CYCLE
}

/// The length of the Csound table that a buffer stands for. The last of 2ⁿ + 1 frames is a guard point.
pub fn table_length(frames: usize) -> usize {
    if frames > 2 && (frames - 1).is_power_of_two() { frames - 1 } else { frames }
}

/// A mono buffer, and the way to read it.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    points: Samples<'a>,
    len: u32,
    interpolates: bool,
}

impl<'a> Table<'a> {
    /// The table whose buffer number is at `input`, if that is allocated and mono.
    pub fn find(cx: &Cx<'a>, input: usize, interpolates: bool) -> Option<Self> {
        let points = super::buffer(cx, input).filter(|buffer| buffer.channels() == 1)?.samples();
        Some(Self { points, len: table_length(points.len()) as u32, interpolates })
    }

    #[inline(always)]
    fn index(self, phase: u32) -> i32 {
        ((u64::from(phase % CYCLE) * u64::from(self.len)) >> PHASE_BITS) as i32
    }

    /// The values at `first` and the phases that follow it by `step`, which wrap around.
    #[inline(always)]
    pub fn read<L: Lanes>(self, first: u32, step: u32) -> F32<L> {
        let phases = (I32::<L>::count() * step as i32 + first as i32) & i32::MAX;
        let index = if self.len.is_power_of_two() {
            phases >> (PHASE_BITS - self.len.trailing_zeros())
        } else {
            phases.map(|phase| self.index(phase as u32))
        };
        if !self.interpolates {
            // Windows mostly move so slowly that the points of each half of a vector lie close together.
            let starts = [self.index(first), self.index(advanced(first, step, HALF_VECTOR as usize))];
            let offsets = index - I32::count().lt(HALF_VECTOR).select_int(starts[0], starts[1]);
            return match self.points.try_taps_from(starts, offsets, 1) {
                Some([values]) => values,
                None => self.points.gather(index),
            };
        }
        // Without a guard point, the last point runs toward the first.
        let ((here, next), wraps) = (self.points.gather_pairs(index), index.eq(self.points.len() as i32 - 1));
        let last = self.points.get(self.points.len().wrapping_sub(1));
        let (here, next) = (wraps.select(last, here), wraps.select(self.points.get(0), next));
        let fraction = ((phases * self.len as i32) & i32::MAX).to_float() * (1.0 / CYCLE as f32);
        (next - here).mul_add(fraction, here)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_power_of_two_plus_one_has_a_guard_point() {
        assert_eq!([1, 2, 3, 4, 5, 6, 1025].map(table_length), [1, 2, 2, 4, 4, 6, 1024]);
    }

    #[test]
    fn phases_wrap_and_never_overflow() {
        assert_eq!([1.25, -0.25, 1e30, f64::NAN].map(phase), [CYCLE / 4, CYCLE / 4 * 3, 0, 0]);
    }
}
