//! Buffers as Csound's function tables, and the phases that read them.

use linac_dsp::tables::table_length;
use linac_unit::prelude::*;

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

    /// The value at a phase, for a table of any length.
    #[inline]
    fn at(self, phase: u32) -> f32 {
        let place = u64::from(phase) * u64::from(self.len);
        let (index, fraction) =
            ((place >> PHASE_BITS) as usize, (place as u32 % CYCLE) as f32 / CYCLE as f32);
        let (here, next) =
            (self.points.get(index), if index + 1 == self.points.len() { 0 } else { index + 1 });
        if self.interpolates { math::lerp(fraction, here, self.points.get(next)) } else { here }
    }

    /// Reads `count` vectors from the phase `first` on, and visits each with the sample at which it starts.
    #[inline(always)]
    pub fn sweep<L: Lanes>(self, first: u32, step: u32, count: usize, mut visit: impl FnMut(usize, F32<L>)) {
        let mut phases = phases::<L>(first, step);
        for at in (0..count).map(|vector| vector * L::COUNT) {
            let values = if L::COUNT == 1 || !self.len.is_power_of_two() {
                F32::from_fn(|lane| self.at(advanced(first, step, at + lane)))
            } else if self.interpolates {
                self.between(phases)
            } else {
                self.stepped(phases)
            };
            visit(at, values);
            phases += advanced(0, step, L::COUNT) as i32;
        }
    }

    /// Whether its length is a power of two, and it is read in this way.
    #[inline(always)]
    pub fn is_plain(self, interpolates: bool) -> bool {
        self.len.is_power_of_two() && self.interpolates == interpolates && self.points.len() > 1
    }

    /// How many bits of a phase lie within a point, where the length is a power of two.
    #[inline(always)]
    fn shift(self) -> u32 {
        PHASE_BITS - self.len.trailing_zeros()
    }

    /// Those bits.
    #[inline(always)]
    fn within(self) -> i32 {
        ((1_u32 << self.shift()) - 1) as i32
    }

    /// The interpolated values at phases, where the length is a power of two.
    #[inline(always)]
    pub fn between<L: Lanes>(self, phases: I32<L>) -> F32<L> {
        let (index, last) = ((phases & i32::MAX) >> self.shift(), self.points.len().wrapping_sub(1));
        // Without a guard point, the last point runs toward the first.
        let ((here, next), wraps) = (self.points.gather_pairs(index), index.eq(last as i32));
        let (here, next) =
            (wraps.select(self.points.get(last), here), wraps.select(self.points.get(0), next));
        self.blend(phases, [here, next])
    }

    /// Gives `visit` the number of each vector of phases, and its values as [`between`](Self::between) has them,
    /// unless one of them has to wrap.
    #[inline(always)]
    pub fn try_each_between<L: Lanes, const N: usize>(
        self,
        phases: [I32<L>; N],
        mut visit: impl FnMut(usize, F32<L>),
    ) -> Option<()> {
        self.points.try_each_pair::<L, N>(
            (phases, self.shift()),
            #[inline(always)]
            |vector, points| visit(vector, self.blend(phases[vector], points)),
        )
    }

    #[inline(always)]
    fn blend<L: Lanes>(self, phases: I32<L>, [here, next]: [F32<L>; 2]) -> F32<L> {
        let within = (phases & self.within()).to_float();
        (next - here).mul_add(within * (self.len as f32 / CYCLE as f32), here)
    }

    /// The points at phases, where the length is a power of two.
    #[inline(always)]
    fn stepped<L: Lanes>(self, phases: I32<L>) -> F32<L> {
        let index = (phases & i32::MAX) >> self.shift();
        if let Some([points]) = self.points.try_taps(index, 1) { points } else { self.points.gather(index) }
    }

    /// Whether half a vector of such steps stays within sixteen points, as in most windows.
    #[inline(always)]
    pub fn is_slow(self, step: u32) -> bool {
        (u64::from(step) * (MAX_LANES as u64 / 2 - 1)) >> self.shift() < MAX_LANES as u64 - 1
    }

    /// The points at [slow](Self::is_slow) phases that do not wrap, for the vector `at` steps after `first`, unless
    /// they are among the last.
    #[inline(always)]
    pub fn creeping<L: Lanes>(self, first: u32, step: u32, at: usize) -> Option<F32<L>> {
        let starts =
            [at, at + 8].map(|at| (first.wrapping_add(step.wrapping_mul(at as u32)) >> self.shift()) as i32);
        let halves = ((I32::<L>::count() & 8) + at as i32) * step as i32 + first as i32;
        let places = (halves & self.within()) + (I32::count() & 7) * step as i32;
        Some(self.points.try_taps_from::<L, 1>(starts, places.shr_unsigned(self.shift()), 1)?[0])
    }
}

/// A vector of phases from `first` on, but for their highest bit.
#[inline(always)]
pub fn phases<L: Lanes>(first: u32, step: u32) -> I32<L> {
    I32::count() * step as i32 + first as i32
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
