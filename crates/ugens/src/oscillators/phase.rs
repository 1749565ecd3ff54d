//! The fixed-point phase of table oscillators, which counts 65536 to a cell.

use std::f64::consts::TAU;

use linac_unit::prelude::*;

/// What turns frequencies and angles into counts, for a table of some size.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scale {
    pub per_hertz: f64,
    pub per_radian: f64,
}

impl Scale {
    #[inline(always)]
    pub fn new(cx: &Cx, cells: usize) -> Self {
        let cells = cells as i32 as f64;
        Self { per_hertz: cells * cx.timing().sample_duration * 65536.0, per_radian: cells * (65536.0 / TAU) }
    }

    /// The counts that a frequency moves in a sample.
    #[inline(always)]
    pub fn step(self, freq: f32) -> i32 {
        to_int(self.per_hertz * f64::from(freq))
    }
}

/// A phase that follows a frequency at input `FREQ`, and an offset in radians at the next.
#[derive(Clone, Copy, Default)]
pub(crate) struct Phase<const FREQ: usize> {
    pub count: i32,
    offset: Slewed,
}

impl<const FREQ: usize> Phase<FREQ> {
    pub fn new(cx: &Cx, scale: Scale) -> Self {
        let offset = Slewed::new(cx, FREQ + 1);
        // Without audio inputs the offset is part of the count.
        let apart = cx.is_audio(FREQ) || cx.is_audio(FREQ + 1);
        Self { count: if apart { 0 } else { to_int(f64::from(offset.value) * scale.per_radian) }, offset }
    }

    /// Whether the offset is where it was in the last block.
    #[inline(always)]
    pub fn offset_rests(&self, cx: &Cx) -> bool {
        cx.value(FREQ + 1) == self.offset.value
    }

    /// The counts of each sample in this block, where neither input has audio rate.
    #[inline(always)]
    pub fn steady_step(&mut self, cx: &Cx, scale: Scale) -> i32 {
        let (step, offset) = (scale.step(cx.value(FREQ)), cx.value(FREQ + 1));
        if self.offset_rests(cx) {
            return step;
        }
        step.wrapping_add(to_int(
            f64::from(self.offset.ramp_to(offset, cx.timing()).slope) * scale.per_radian,
        ))
    }

    /// Sets the first output to `wave` of the phase, where neither input has audio rate.
    #[inline(always)]
    pub fn run_steady<L: Lanes>(&mut self, cx: &Cx, scale: Scale, mut wave: impl FnMut(I32<L>) -> F32<L>) {
        let step = self.steady_step(cx, scale);
        let mut counts = I32::count() * step + self.count;
        self.count = self.count.wrapping_add(step.wrapping_mul(cx.len() as i32));
        cx.produce_vectors(
            #[inline(always)]
            |_| {
                let next = counts + step.wrapping_mul(L::COUNT as i32);
                wave(std::mem::replace(&mut counts, next))
            },
        );
    }

    /// Sets the first output to `wave` of the phase.
    #[inline(always)]
    pub fn run<L: Lanes>(&mut self, cx: &Cx, scale: Scale, mut wave: impl FnMut(I32<L>) -> F32<L>) {
        if !cx.is_audio(FREQ) && !cx.is_audio(FREQ + 1) {
            return self.run_steady(cx, scale, wave);
        }
        let (per_hertz, per_radian) = (scale.per_hertz as f32, scale.per_radian as f32);
        let mut offset = self.offset.signal(cx, FREQ + 1).feed::<L>();
        let (freqs, step) = (cx.input(FREQ), if cx.is_audio(FREQ) { 0 } else { scale.step(cx.value(FREQ)) });
        let mut counts = I32::<L>::count() * step + self.count;
        // The phases wait in the output for a second loop. In one, each vector would take so long that the processor
        // could not begin the next meanwhile.
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                let mut present = counts;
                if cx.is_audio(FREQ) {
                    let steps = (freqs.load::<L>(at) * per_hertz).to_int();
                    let sums = steps.running_sums();
                    (present, counts) = (counts + sums - steps, counts + sums.last());
                } else {
                    counts += step.wrapping_mul(L::COUNT as i32);
                }
                F32::from_bits(present + (offset.step(at) * per_radian).to_int())
            },
        );
        cx.produce_vectors(
            #[inline(always)]
            |at| wave(cx.output(0).load::<L>(at).to_bits()),
        );
        self.count = counts.lane(0);
    }
}
