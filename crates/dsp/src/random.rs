//! The random generator whose numbers seeded patches depend on.

use std::cell::Cell;

use crate::math::to_int;

/// L'Ecuyer's three-part Tausworthe generator, seeded as scsynth seeds it and laid out as its plugins expect.
///
/// It draws through a shared reference. In a loop, draw from a clone and [`restore`](Self::restore) it afterwards,
/// so that the state stays in registers.
#[derive(Clone)]
#[repr(C)]
pub struct Generator([Cell<u32>; 3]);

impl Generator {
    /// The generator that `seed` names.
    pub fn new(seed: i32) -> Self {
        let mixed = hash(seed) as u32;
        // Each part needs a state of at least the second number.
        let parts = [(1_243_598_713, 2), (3_093_459_404, 8), (1_821_928_721, 16)];
        Self(parts.map(|(base, least)| Cell::new(if base ^ mixed < least { base } else { base ^ mixed })))
    }

    /// Takes over the state of `other`.
    #[inline(always)]
    pub fn restore(&self, other: &Self) {
        self.0.iter().zip(&other.0).for_each(|(own, other)| own.set(other.get()));
    }

    /// The next 32 bits.
    #[inline(always)]
    pub fn bits(&self) -> u32 {
        let step = |part: &Cell<u32>, dropped: u32, up: u32, tap: u32, down: u32| {
            let state = part.get();
            part.set(((state & !dropped) << up) ^ (((state << tap) ^ state) >> down));
            part.get()
        };
        step(&self.0[0], 1, 12, 13, 19) ^ step(&self.0[1], 7, 4, 2, 25) ^ step(&self.0[2], 15, 17, 3, 11)
    }

    /// From 0 up to 1, in 23 bits.
    #[inline(always)]
    pub fn unipolar(&self) -> f32 {
        f32::from_bits(0x3F80_0000 | (self.bits() >> 9)) - 1.0
    }

    /// From -1 up to 1, in 23 bits.
    #[inline(always)]
    pub fn bipolar(&self) -> f32 {
        f32::from_bits(0x4000_0000 | (self.bits() >> 9)) - 3.0
    }

    /// -1 or 1.
    #[inline(always)]
    pub fn sign(&self) -> f32 {
        f32::from_bits(0x3F80_0000 | (self.bits() & 0x8000_0000))
    }

    /// From 0 up to 1, in 32 bits.
    #[inline(always)]
    pub fn double(&self) -> f64 {
        f64::from(self.bits()) / 4_294_967_296.0
    }

    /// A whole number from 0 up to, but without, `limit`.
    #[inline]
    pub fn below(&self, limit: i32) -> i32 {
        to_int((f64::from(limit) * self.double()).floor())
    }

    /// From `low` up to `high`, evenly on a logarithmic scale.
    #[inline]
    pub fn exponential(&self, low: f64, high: f64) -> f64 {
        low * ((high / low).ln() * self.double()).exp()
    }
}

/// Thomas Wang's integer hash.
pub fn hash(key: i32) -> i32 {
    let mut x = key as u32;
    x = x.wrapping_add(!(x << 15));
    x ^= x >> 10;
    x = x.wrapping_mul(9);
    x ^= x >> 6;
    x = x.wrapping_add(!(x << 11));
    (x ^ (x >> 16)) as i32
}
