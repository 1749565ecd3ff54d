//! Reading evenly spaced values between samples, without gathering.

use std::marker::PhantomData;
use std::ops::RangeInclusive;

use crate::math::to_int;
use crate::series::interpolate;
use crate::{F32, I32, Lanes, MAX_LANES, Samples, array_of};

/// Places within a vector have a fraction of as many bits as a single.
const FRACTION_BITS: u32 = 23;
const FRACTION: i32 = (1 << FRACTION_BITS) - 1;
const HALF: i32 = MAX_LANES as i32 / 2;
/// The steps with which half of the lanes read at most sixteen samples.
const STEPS: RangeInclusive<i32> = -(13 << FRACTION_BITS) / 7..=2 << FRACTION_BITS;

/// Evenly spaced values, from `N` samples each: 2 or 4. Each half of the lanes picks from a window of sixteen or, where
/// permutations are slow, from one of eight if the step is small. Failing that, each lane loads its own samples.
pub struct Sweep<'a, L: Lanes, const N: usize> {
    /// Where the first window starts.
    origin: *const f32,
    /// How far from there the next one does.
    position: i32,
    /// How far it is from one half to the next.
    leap: i32,
    /// How many more vectors are known to lie within the samples.
    left: usize,
    /// The position of each lane's half.
    halves: I32<L>,
    /// How far each lane lies beyond that, and with windows of sixteen, so many more in the second half.
    lanes: I32<L>,
    life: PhantomData<Samples<'a>>,
}

impl<'a, L: Lanes, const N: usize> Sweep<'a, L, N> {
    /// How many samples a sweep keeps from the ends, for it reads whole vectors.
    pub const MARGIN: usize = 24;
    /// The most positions. The rounding of the step adds up along them.
    pub const LONGEST: usize = 64;

    /// A way through `count` positions, if they lie close together and well within the samples.
    #[inline(always)]
    pub fn new(samples: Samples<'a>, first: f64, step: f32, count: usize) -> Option<Self> {
        let (frame, step) = (to_int(first), to_int(step * (1 << FRACTION_BITS) as f32));
        // Without interpolation, rounding could pick the wrong sample.
        if L::COUNT == 1 || N == 1 || count > Self::LONGEST || !STEPS.contains(&step) {
            return None;
        }
        let room = samples.len().checked_sub(2 * Self::MARGIN)?;
        let is_inside = |frame: isize| (frame as usize).wrapping_sub(Self::MARGIN) < room;
        if !is_inside(frame as isize)
            || !is_inside(frame as isize + ((step * count as i32) >> FRACTION_BITS) as isize)
        {
            return None;
        }
        // Going backwards, a window starts whole samples before its first lane.
        let back = if L::PERMUTES { (step * (HALF - 1)).min(0) & !FRACTION } else { 0 };
        let leap = step * HALF;
        let position = to_int((first - f64::from(frame)) * f64::from(1 << FRACTION_BITS));
        let second = I32::<L>::count().ge(HALF);
        Some(Self {
            origin: samples
                .cells()
                .as_ptr()
                .wrapping_offset((frame + (back >> FRACTION_BITS) - N as i32 / 4) as isize)
                .cast(),
            position,
            leap,
            left: count / L::COUNT,
            halves: second.select_int(leap, 0) + position,
            lanes: (I32::count() & (HALF - 1)) * step
                + (second.select_int(if L::PERMUTES { 16 << FRACTION_BITS } else { 0 }, 0) - back),
            life: PhantomData,
        })
    }

    /// The next vector, or zeros after the last.
    #[inline(always)]
    pub fn step(&mut self) -> F32<L> {
        let Some(left) = self.left.checked_sub(1) else { return F32::splat(0.0) };
        let (position, leap, halves) = (self.position, self.leap, self.halves);
        let places = (halves & FRACTION) + self.lanes;
        (self.left, self.position, self.halves) = (left, position + 2 * leap, halves + 2 * leap);
        let taps = if L::PERMUTES {
            self.pick(position, places >> FRACTION_BITS)
        } else if L::PERMUTES_HALVES && (0..=HALF << FRACTION_BITS).contains(&leap) {
            self.pick_near(position, places >> FRACTION_BITS)
        } else {
            self.load((halves + self.lanes) >> FRACTION_BITS)
        };
        interpolate(F32::from_bits(places & FRACTION | 1_f32.to_bits() as i32) - 1.0, taps)
    }

    #[inline(always)]
    fn pick(&self, position: i32, offsets: I32<L>) -> [F32<L>; N] {
        let starts = [position >> FRACTION_BITS, (position + self.leap) >> FRACTION_BITS];
        // SAFETY: a window starts at most 15 samples before its half's position and ends at most 19 after it, and
        // that position is a margin from either end. Nothing writes meanwhile.
        let window = |start: i32| unsafe { &*self.origin.offset(start as isize).cast::<[f32; MAX_LANES]>() };
        array_of(
            #[inline(always)]
            |tap| {
                F32::pick(
                    [window(starts[0] + (tap as i32 & 2)), window(starts[1] + (tap as i32 & 2))],
                    offsets + (tap as i32 & 1),
                )
            },
        )
    }

    #[inline(always)]
    fn pick_near(&self, position: i32, offsets: I32<L>) -> [F32<L>; N] {
        let starts = [position >> FRACTION_BITS, (position + self.leap) >> FRACTION_BITS];
        // SAFETY: as in `pick`, with smaller windows.
        let window =
            |half: usize, tap: usize| unsafe { &*self.origin.offset(starts[half] as isize).add(tap).cast() };
        array_of(
            #[inline(always)]
            |tap| F32::pick_near([window(0, tap), window(1, tap)], offsets),
        )
    }

    #[inline(always)]
    fn load(&self, frames: I32<L>) -> [F32<L>; N] {
        let frames = frames.to_array();
        // SAFETY: each lane's position is a margin from either end. The volatile read takes it from memory, which is
        // quicker than from a vector.
        let taps = unsafe {
            F32::load_fours(|lane| self.origin.offset(std::ptr::read_volatile(&frames[lane]) as isize))
        };
        array_of(|tap| taps[tap])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{SimdLevel, at_level, math};

    #[inline(always)]
    fn read<L: Lanes>(samples: Samples, first: f64, step: f32) -> Vec<f32> {
        let Some(mut sweep) = Sweep::<L, 4>::new(samples, first, step, 64) else { return Vec::new() };
        (0..4).flat_map(|_| sweep.step().to_array()).collect()
    }

    #[test]
    fn it_reads_what_plain_interpolation_does_at_every_step() {
        let mut wave: Vec<_> = (0..400).map(|at| (at as f32 * 1.7).sin()).collect();
        let samples = Samples::from(&mut wave[..]);
        for level in SimdLevel::available().skip(1) {
            for (first, step) in
                (-36..=40).flat_map(|step| [200.0, 200.37, 200.999_999_99].map(|at| (at, step as f32 / 20.0)))
            {
                let values = at_level!(level, read(samples: Samples, first: f64, step: f32) -> Vec<f32>);
                assert_eq!(values.len(), 64);
                for (at, value) in values.into_iter().enumerate() {
                    let place = first + f64::from(step) * at as f64;
                    let exact = math::cubic(
                        place.fract() as f32,
                        array_of(|tap| samples.get(place as usize + tap - 1)),
                    );
                    assert!((value - exact).abs() < 2e-5, "{} at {place}, by {step}", level.name());
                }
            }
        }
    }
}
