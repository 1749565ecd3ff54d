//! The memory of a delay.

use linac_unit::prelude::*;

use crate::interpolation::between;

/// A power of two of samples, and the count of the one that is written next.
#[derive(Clone, Copy)]
pub(crate) struct Ring<'a> {
    samples: Samples<'a>,
    mask: i32,
    pub head: Head,
    /// Whether vectors must interpolate to the very bits that scsynth gets.
    pub exact: bool,
}

/// How far a ring has been written.
#[derive(Clone, Copy, Default)]
pub(crate) struct Head {
    count: i32,
    /// Until the ring has gone round, the samples before its start were never written, and read as zeros.
    pub is_warm: bool,
}

impl Head {
    /// The head of a ring all of whose samples count as written.
    pub const CLEAN: Self = Self { count: 0, is_warm: true };

    /// The head so many samples later.
    #[inline(always)]
    pub fn after(self, count: usize) -> Self {
        Self { count: self.count.wrapping_add(count as i32), ..self }
    }

    /// Whether so many samples have been written.
    pub fn has_passed(self, samples: usize) -> bool {
        self.count as u32 as usize >= samples
    }
}

impl<'a> Ring<'a> {
    /// A ring in as many of `samples` as make a power of two.
    #[inline(always)]
    pub fn new(samples: Samples<'a>, head: Head) -> Self {
        let len = samples.len().checked_ilog2().map_or(0, |bits| 1 << bits.min(30));
        Self { samples: samples.part(0..len), mask: len as i32 - 1, head, exact: false }
    }

    /// A ring in all of `samples`, which are a power of two.
    #[inline(always)]
    pub fn whole(samples: Samples<'a>, head: Head) -> Self {
        Self { samples, mask: (samples.len() as i32).wrapping_sub(1), head, exact: false }
    }

    /// So many samples from `delay` back on, unless they go round the end or the first was never written.
    #[inline(always)]
    pub fn run(&self, delay: i32, count: usize) -> Option<Samples<'a>> {
        let first = self.head.count.wrapping_sub(delay);
        self.samples.run((first & self.mask) as u32, count).filter(|_| self.head.is_warm || first >= 0)
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.samples.len()
    }

    /// Whether vectors can be written, none of which straddles the end.
    #[inline(always)]
    pub fn takes_vectors(&self) -> bool {
        self.len() >= MAX_LANES && self.head.count % MAX_LANES as i32 == 0
    }

    #[inline(always)]
    pub fn write<L: Lanes>(&self, samples: F32<L>) {
        self.samples.store((self.head.count & self.mask) as usize, samples);
    }

    #[inline(always)]
    pub fn advance(&mut self, count: usize) {
        self.head = self.head.after(count);
    }

    /// Asks for what lies `delay` back in the next `count` samples to be brought into the cache.
    #[inline(always)]
    pub fn prefetch(&self, delay: i32, count: usize) {
        let first = (self.head.count.wrapping_sub(delay) & self.mask) as u32 as usize;
        for line in 0..count / MAX_LANES {
            self.samples.prefetch(first + line * MAX_LANES + MAX_LANES - 1);
        }
    }

    /// The head to keep for the next block.
    #[inline(always)]
    pub fn end_block(self) -> Head {
        Head { is_warm: self.head.is_warm || self.head.count > self.mask.saturating_add(4), ..self.head }
    }

    /// Where samples that lie `delays` back were never written.
    #[inline(always)]
    pub fn is_blank<L: Lanes>(&self, delays: I32<L>) -> linac_dsp::Mask<L> {
        (I32::count() + self.head.count - delays).lt(if self.head.is_warm { i32::MIN } else { 0 })
    }

    /// The vector that lies `delay` samples back.
    #[inline(always)]
    pub fn read<L: Lanes>(&self, delay: i32) -> F32<L> {
        let count = self.head.count.wrapping_sub(delay);
        let samples = match self.samples.try_load((count & self.mask) as usize) {
            Some(samples) => samples,
            None => F32::from_array(read_round(self.samples, count)),
        };
        if self.head.is_warm { samples } else { self.is_blank(delay.into()).select(0.0, samples) }
    }

    /// The vector that lies a whole `delay` and a `fraction` back, from `N` samples each.
    #[inline(always)]
    pub fn read_between<L: Lanes, const N: usize>(&self, delay: i32, fraction: f32) -> F32<L> {
        between::<L, N>(
            self.exact,
            fraction.into(),
            array_of(
                #[inline(always)]
                |tap| self.read(delay.wrapping_add(tap as i32 - N as i32 / 4)),
            ),
        )
    }

    /// The samples that lie a delay of their own back, from `N` samples each.
    #[inline(always)]
    pub fn read_each<L: Lanes, const N: usize>(&self, delays: F32<L>) -> F32<L> {
        let oldest = delays.to_int() + (N / 2) as i32;
        let counts = I32::count() + self.head.count - oldest;
        let taps = match self.samples.try_taps::<L, N>(counts & self.mask, 1) {
            Some(taps) => taps,
            None => array_of(
                #[inline(always)]
                |tap| self.samples.gather((counts + tap as i32) & self.mask),
            ),
        };
        let newest_first = array_of(
            #[inline(always)]
            |tap| match self.head.is_warm {
                true => taps[N - 1 - tap],
                false => self.is_blank(oldest - (N - 1 - tap) as i32).select(0.0, taps[N - 1 - tap]),
            },
        );
        between::<L, N>(self.exact, delays - delays.to_int().to_float(), newest_first)
    }
}

/// The samples from the one numbered `first` on, where they straddle the end of a ring.
#[cold]
#[inline(never)]
fn read_round(samples: Samples, first: i32) -> [f32; MAX_LANES] {
    array_of(|lane| samples.get((first as usize).wrapping_add(lane) & samples.len().wrapping_sub(1)))
}

/// Memory for a ring of at least so many samples and a block, which is not cleared.
pub(crate) fn allocate(cx: &Cx, samples: f64) -> Started<Memory<f32>> {
    cx.allocate_uncleared(size(cx, samples)?)
}

/// The size of such a ring, which is that of scsynth's.
pub(crate) fn size(cx: &Cx, samples: f64) -> Started<usize> {
    let len = (samples.ceil() as usize).saturating_add(cx.timing().block_len as usize);
    len.checked_next_power_of_two().ok_or(Failure::MEMORY)
}
