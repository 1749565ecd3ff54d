//! Waves without aliasing, made from a train of band-limited impulses.

use std::cell::Cell;
use std::mem::MaybeUninit;

use linac_dsp::Leak;
use linac_unit::prelude::*;
use linac_unit::{USUAL_BLOCK, Units};

use super::blit::{Blit, BlitBlock, Harmonics};
use super::fast_blit::{FastBlits, LaneAngles, Tuning};

inputs! {
    Blip {
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The most harmonics.
        NUMHARM "numharm" = 200.0,
    }
    Saw {
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
    }
    Pulse {
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The share of the cycle that is high.
        exact WIDTH "width" = 0.5,
    }
}

ugens! {
    /// Harmonics of equal level.
    "Blip"(Blip) [ar, kr] -> 1 => |_| Form::vector::<Buzz>();
    /// A sawtooth wave without aliasing.
    "Saw"(Saw) [ar, kr] -> 1 => |_| Form::vector::<Integrated<false>>();
    /// A pulse wave without aliasing.
    "Pulse"(Pulse) [ar, kr] -> 1 => |_| Form::vector::<Integrated<true>>();
}

/// What the integrator keeps of its last sample.
const LEAK: f32 = 0.999;

/// `Blip`.
#[repr(C)]
struct Buzz {
    blit: Blit,
    /// The input `numharm` of the last block.
    most: i32,
    tuning: Tuning,
    angles: LaneAngles,
}

impl Vector for Buzz {
    const FIRST: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        let (freq, most) = (cx.value(Blip::FREQ), to_int(cx.value(Blip::NUMHARM)));
        Ok(Self {
            blit: Blit::new(cx, freq, most.min(Harmonics::below_nyquist(cx, freq)).max(1)),
            most,
            tuning: [0; 2],
            angles: LaneAngles::default(),
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if cx.may_round::<L>() {
            self.block(cx).fill::<L>(cx.output(0));
        } else {
            self.block(cx).fill_exactly::<L>(None, cx.output(0), |_| {});
        }
    }

    #[inline(always)]
    fn run_each<L: Lanes>(mut units: Units<Self>) {
        if !units.first().may_round::<L>() || units.first().len() != USUAL_BLOCK {
            return units.each(
                #[inline(always)]
                |unit, cx| unit.run::<L>(cx),
            );
        }
        units.first().took(FastPath::AngleSums);
        let mut blits = FastBlits::new();
        units.each(
            #[inline(always)]
            |unit, cx| blits.begin::<L>(unit.block(cx), cx.output(0)),
        );
        units.each(
            #[inline(always)]
            |unit, _| blits.fill_far_from_peaks::<L>(&mut unit.angles, &mut unit.tuning),
        );
        blits.fill_near_peaks::<L>();
    }
}

impl Buzz {
    #[inline(always)]
    fn block(&mut self, cx: &Cx) -> BlitBlock {
        let (freq, most) = (cx.value(Blip::FREQ), to_int(cx.value(Blip::NUMHARM)));
        if std::mem::replace(&mut self.most, most) == most && freq == self.blit.freq {
            self.blit.block(cx, self.blit.step)
        } else {
            let room = Harmonics::below_nyquist(cx, freq);
            self.blit.retune(cx, freq, if most > room { room } else { most.max(1) }, most > room)
        }
    }
}

/// `Saw` and `Pulse`: an impulse train through a leaky integrator. For a pulse, a later copy of the train is taken away first.
#[repr(C)]
struct Integrated<const PULSE: bool> {
    blit: Blit,
    level: f32,
    offset: i32,
    tuning: Tuning,
    angles: LaneAngles,
}

impl<const PULSE: bool> Vector for Integrated<PULSE> {
    const USUAL: &'static [u16] = &[0];
    const FIRST: First = if PULSE { First::Written } else { First::Peek };

    fn start(cx: &Cx) -> Started<Self> {
        let freq = cx.value(Saw::FREQ);
        let blit = Blit::new(cx, freq, Harmonics::below_nyquist(cx, freq));
        Ok(Self {
            blit,
            level: if PULSE { 0.0 } else { -0.46 },
            offset: 0,
            tuning: [0; 2],
            angles: LaneAngles::default(),
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let ([block, later], output) = (self.blocks(cx), cx.output(0));
        if !cx.may_round::<L>() {
            return self.level = integrate_exactly::<L, PULSE>([block, later], output, self.level);
        }
        let (mut level, leak) = (F32::<L>::splat(self.level), Leak::new(LEAK));
        output.fill_vectors(
            #[inline(always)]
            |at| {
                let impulses = if PULSE { block.at::<L>(at) - later.at(at) } else { block.at(at) };
                let levels = leak.sums(impulses, level);
                level = F32::splat(levels.last());
                levels
            },
        );
        self.level = level.lane(0);
    }

    /// Goes through all the voices once for each pass of [`FastBlits`], and once more to integrate.
    #[inline(always)]
    fn run_each<L: Lanes>(mut units: Units<Self>) {
        if !units.first().may_round::<L>() || units.first().len() != USUAL_BLOCK {
            return units.each(
                #[inline(always)]
                |unit, cx| unit.run::<L>(cx),
            );
        }
        units.first().took(FastPath::AngleSums);
        let mut room = Copies([MaybeUninit::uninit(); MAX_LANES]);
        let (copies, mut blits) = (room.clear(if PULSE { units.count() } else { 0 }), FastBlits::new());
        let mut rest = copies.iter();
        units.each(
            #[inline(always)]
            |unit, cx| {
                let [block, later] = unit.blocks(cx);
                blits.begin::<L>(block, cx.output(0));
                if PULSE && let Some(copy) = rest.next() {
                    blits.begin::<L>(later, copy[..].into());
                }
            },
        );
        units.each(
            #[inline(always)]
            |unit, _| {
                for _ in 0..1 + usize::from(PULSE) {
                    blits.fill_far_from_peaks::<L>(&mut unit.angles, &mut unit.tuning);
                }
            },
        );
        blits.fill_near_peaks::<L>();
        let mut rest = copies.iter();
        units.each(
            #[inline(always)]
            |unit, cx| {
                let output = cx.output(0);
                if PULSE && let Some(copy) = rest.next() {
                    output.fill_vectors(
                        #[inline(always)]
                        |at| output.load::<L>(at) - Samples::from(&copy[..]).load(at),
                    );
                }
                unit.integrate::<L>(output);
            },
        );
    }
}

/// Sets `output` to a block of an [`Integrated`] that was at `level`, rounded as in scsynth. Returns the last sample.
#[inline(never)]
fn integrate_exactly<L: Lanes, const PULSE: bool>(
    [block, later]: [BlitBlock; 2],
    output: Samples,
    level: f32,
) -> f32 {
    L::enter(
        #[inline(always)]
        || {
            let mut level = level;
            block.fill_exactly::<L>(
                PULSE.then_some(later),
                output,
                #[inline(always)]
                |impulses| {
                    for sample in impulses.cells() {
                        level = sample.get() + LEAK * level;
                        sample.set(level);
                    }
                },
            );
            level
        },
    )
}

/// Room for the later copy of the train of each pulse in a batch.
#[repr(align(64))]
struct Copies([MaybeUninit<[f32; USUAL_BLOCK]>; MAX_LANES]);

impl Copies {
    #[inline(always)]
    fn clear(&mut self, count: usize) -> &[[Cell<f32>; USUAL_BLOCK]] {
        let copies = &mut self.0[..count];
        copies.fill(MaybeUninit::new([0.0; USUAL_BLOCK]));
        // SAFETY: they have just been written.
        Cell::from_mut(unsafe { copies.assume_init_mut() }.as_flattened_mut())
            .as_slice_of_cells()
            .as_chunks()
            .0
    }
}

impl<const PULSE: bool> Integrated<PULSE> {
    /// This block of the train, and of its later copy.
    #[inline(always)]
    fn blocks(&mut self, cx: &Cx) -> [BlitBlock; 2] {
        let freq = cx.value(Saw::FREQ);
        let block = if freq == self.blit.freq {
            self.blit.block(cx, self.blit.step)
        } else {
            let count = Harmonics::below_nyquist(cx, freq);
            self.blit.retune(cx, freq, count, count != self.blit.harmonics.count)
        };
        let mut later = block;
        if PULSE {
            let offset =
                std::mem::replace(&mut self.offset, to_int(cx.value(Pulse::WIDTH) * (1 << 28) as f32));
            let drift = to_int(f64::from(self.offset.wrapping_sub(offset)) * cx.timing().per_block);
            (later.phase, later.step) = (block.phase.wrapping_add(offset), block.step.wrapping_add(drift));
        }
        [block, later]
    }

    /// Integrates a block of the usual size in its place.
    #[inline(always)]
    fn integrate<L: Lanes>(&mut self, output: Samples) {
        if !L::PERMUTES {
            let levels = Leak::<L>::dealt_sums(LEAK, output.load_dealt(), self.level);
            self.level = levels[3].last();
            return output.store_dealt(levels);
        }
        let (mut level, leak) = (F32::<L>::splat(self.level), Leak::new(LEAK));
        output.fill_vectors(
            #[inline(always)]
            |at| {
                let levels = leak.sums(output.load(at), level);
                level = F32::splat(levels.last());
                levels
            },
        );
        self.level = level.lane(0);
    }
}
