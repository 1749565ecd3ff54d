//! Changes to one spectrum that keep nothing from frame to frame.

use std::cell::Cell;
use std::sync::Arc;

use linac_dsp::at_level;
use linac_unit::prelude::*;

use super::frame::{COMPLEX, Frame, chained, receive};
use super::pairs::{comb, wipe};

inputs! {
    Chain {
        /// The chain.
        BUFFER "buffer",
    }
    Limit {
        /// The chain.
        BUFFER "buffer",
        /// A magnitude.
        THRESHOLD "threshold" = 0.0,
    }
    Smear {
        /// The chain.
        BUFFER "buffer",
        /// How many bins to each side.
        exact BINS "bins" = 0.0,
    }
    Stretch {
        /// The chain.
        BUFFER "buffer",
        /// The factor for each bin's place.
        exact STRETCH "stretch" = 1.0,
        /// The bins added to that.
        exact SHIFT "shift" = 0.0,
    }
    Move {
        /// The chain.
        BUFFER "buffer",
        /// The factor for each bin's place.
        exact STRETCH "stretch" = 1.0,
        /// The bins added to that.
        exact SHIFT "shift" = 0.0,
        /// 1 to share a bin between two places.
        INTERP "interp"? = 0.0,
    }
    Wall {
        /// The chain.
        BUFFER "buffer",
        /// The share of bins to clear: from the bottom if it is positive, and from the top if negative.
        exact WIPE "wipe" = 0.0,
    }
    Warp {
        /// The chain.
        BUFFER "buffer",
        /// The real part of `a`.
        AREAL "areal" = 0.0,
        /// Its imaginary part.
        AIMAG "aimag" = 0.0,
    }
    Comb {
        /// The chain.
        BUFFER "buffer",
        /// How many teeth.
        exact NUM_TEETH "numTeeth" = 0.0,
        /// Where the first begins, from 0 to 1.
        exact PHASE "phase" = 0.0,
        /// The share of each that passes.
        exact WIDTH "width" = 0.5,
    }
}

ugens! {
    /// Keeps the bins above a magnitude.
    "PV_MagAbove"(Limit) [kr] -> 1 => |_| form(|cx, frame| limit(cx, frame, |value, limit| if value.abs() < limit { 0.0 } else { value }));
    /// Keeps the bins below a magnitude.
    "PV_MagBelow"(Limit) [kr] -> 1 => |_| form(|cx, frame| limit(cx, frame, |value, limit| if value.abs() > limit { 0.0 } else { value }));
    /// Limits the bins to a magnitude.
    "PV_MagClip"(Limit) [kr] -> 1 => |_| form(|cx, frame| {
        limit(
            cx,
            frame,
            |value, limit| if value.abs() > limit { limit * value.signum() } else { value },
        )
    });
    /// Keeps the bins that are above a magnitude and above their neighbours.
    "PV_LocalMax"(Limit) [kr] -> 1 => |_| form(keep_peaks);
    /// Squares the magnitudes.
    "PV_MagSquared"(Chain) [kr] -> 1 => |_| form(|cx, frame| limit(cx, frame, |value, _| value * value));
    /// Multiplies each bin by a random number.
    "PV_MagNoise"(Chain) [kr] -> 1 => |_| form(roughen).draws();
    /// Averages each magnitude with its neighbours.
    "PV_MagSmear"(Smear) [kr] -> 1 => |_| form(smear);
    /// Moves the magnitudes, and leaves the phases.
    "PV_MagShift"(Stretch) [kr] -> 1 => |_| form(shift_magnitudes);
    /// Moves the bins.
    "PV_BinShift"(Move) [kr] -> 1 => |_| form(shift_bins);
    /// Adds a quarter of a cycle to each phase.
    "PV_PhaseShift90"(Chain) [kr] -> 1 => |_| form(|_, frame| turn(frame, |real, imaginary| [-imaginary, real]));
    /// Adds three quarters of a cycle to each phase.
    "PV_PhaseShift270"(Chain) [kr] -> 1 => |_| form(|_, frame| turn(frame, |real, imaginary| [imaginary, -real]));
    /// Negates each phase.
    "PV_Conj"(Chain) [kr] -> 1 => |_| form(|_, frame| turn(frame, |real, imaginary| [real, -imaginary]));
    /// Maps each bin `z` much as `(z - a) / (1 - z·conj(a))` does.
    "PV_ConformalMap"(Warp) [kr] -> 1 => |_| form(warp);
    /// Clears the bins on one side of a frequency.
    "PV_BrickWall"(Wall) [kr] -> 1 => |_| form(|cx, frame| wipe(frame, Samples::default(), cx.value(Wall::WIPE)));
    /// Clears evenly spaced runs of bins.
    "PV_RectComb"(Comb) [kr] -> 1 => |_| form(|cx, frame| {
        comb(frame, Samples::default(), cx.values([Comb::NUM_TEETH, Comb::PHASE, Comb::WIDTH]))
    });
}

fn form(work: fn(&Cx, Frame)) -> Form {
    chained(Form::plain::<Change>().preparing(Arc::new(Change(work))), 1)
}

#[derive(Clone, Copy)]
struct Change(fn(&Cx, Frame));

impl Plain for Change {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(*crate::variant(cx))
    }

    fn run(&mut self, cx: &Cx) {
        if let Some([frame]) = receive(cx) {
            self.0(cx, frame);
        }
    }
}

fn limit(cx: &Cx, frame: Frame, change: impl Fn(f32, f32) -> f32) {
    let limit = cx.value(Limit::THRESHOLD);
    frame.ends().iter().for_each(|end| end.set(change(end.get(), limit)));
    frame.polar().bins().iter().for_each(|[magnitude, _]| magnitude.set(change(magnitude.get(), limit)));
}

fn turn(frame: Frame, change: impl Fn(f32, f32) -> [f32; 2]) {
    for bin in frame.complex().bins() {
        Samples::from(&bin[..]).write(change(bin[0].get(), bin[1].get()));
    }
}

/// As in scsynth, the imaginary part of the quotient is made from its real part, not from the dividend's.
fn warp(cx: &Cx, frame: Frame) {
    let [x, y] = cx.values([Warp::AREAL, Warp::AIMAG]);
    turn(frame, |real, imaginary| {
        let below = [1.0 - (real * x + imaginary * y), real * y - x * imaginary];
        let along = (real - x) * below[0] + (imaginary - y) * below[1];
        let scale = 1.0 / math::max(0.001, below[0] * below[0] + below[1] * below[1]);
        [along * scale, ((imaginary - y) * below[0] - along * below[1]) * scale]
    });
}

/// Goes up from the offset. As in scsynth, a bin that has been cleared no longer counts as the next one's neighbour.
fn keep_peaks(cx: &Cx, frame: Frame) {
    let (bins, ends, least) = (frame.polar().bins(), frame.ends(), cx.value(Limit::THRESHOLD));
    let size = |at: usize| bins.get(at).map_or(ends[1].get().abs(), |bin| bin[0].get());
    let keep = |cell: &Cell<f32>, rivals: [f32; 2]| {
        if cell.get().abs() < least.max(rivals[0]).max(rivals[1]) {
            cell.set(0.0);
        }
    };
    let (offset, top) = (ends[0].get().abs(), size(bins.len().wrapping_sub(1)));
    keep(&ends[0], [size(0); 2]);
    for (at, [magnitude, _]) in bins.iter().enumerate() {
        keep(magnitude, [if at == 0 { offset } else { size(at - 1) }, size(at + 1)]);
    }
    keep(&ends[1], [top; 2]);
}

fn roughen(cx: &Cx, frame: Frame) {
    let (is_complex, random) = (frame.buffer.coordinates.get() == COMPLEX, cx.random().clone());
    for [first, second] in frame.bins() {
        let factor = random.bipolar();
        first.set(first.get() * factor);
        second.set(if is_complex { second.get() * factor } else { second.get() });
    }
    frame.ends().iter().for_each(|end| end.set(end.get() * random.bipolar()));
    cx.random().restore(&random);
}

fn smear(cx: &Cx, frame: Frame) {
    let (samples, bins) = (frame.polar().buffer.samples(), frame.bins().len());
    let (reach, ends) =
        ((cx.value(Smear::BINS) as usize).min(bins.saturating_sub(1)), [samples.get(0), samples.get(1)]);
    cx.with_scratch(|scratch| {
        let Some(padded) = scratch.get_mut(..bins + 1 + 2 * reach).map(Samples::from) else { return };
        samples.set(0, 0.0);
        at_level!(frame.level(), average(samples: Samples, padded: Samples, reach: usize));
        samples.write(ends);
    });
}

/// Replaces the first number of each pair with the mean of those within `reach`.
#[inline(always)]
fn average<L: Lanes>(samples: Samples, padded: Samples, reach: usize) {
    let pairs = samples.len() / 2;
    padded.part(0..reach).fill(0.0);
    padded.part(reach + pairs..usize::MAX).fill(0.0);
    padded.part(reach..reach + pairs).fill_vectors(
        #[inline(always)]
        |at| samples.load_pairs::<L>(at).0,
    );
    for at in (0..pairs).step_by(L::COUNT) {
        let mut sum = F32::<L>::splat(0.0);
        for offset in 0..=2 * reach {
            sum += padded.load(at + offset);
        }
        samples.store_pairs(at, (sum * (1.0 / (2 * reach + 1) as f32), samples.load_pairs(at).1));
    }
}

/// Where each bin goes.
fn places(cx: &Cx) -> impl Iterator<Item = f32> + use<> {
    let mut place = Ramp { value: cx.value(Stretch::SHIFT), slope: cx.value(Stretch::STRETCH) };
    std::iter::repeat_with(move || place.step())
}

#[inline(always)]
fn nearest(place: f32) -> usize {
    ((to_int(place + place) + 1) / 2) as usize
}

fn shift_magnitudes(cx: &Cx, frame: Frame) {
    let (samples, bins) = (frame.polar().buffer.samples(), frame.bins());
    let (pairs, ends) = (samples.len() / 2, [samples.get(0), samples.get(1)]);
    cx.with_scratch(|scratch| {
        let Some(both) = scratch.get_mut(..2 * pairs + MAX_LANES) else { return };
        let (targets, moved) = both.split_at_mut(pairs);
        let (targets, places) = (
            Samples::from(targets),
            Ramp { value: cx.value(Stretch::SHIFT), slope: cx.value(Stretch::STRETCH) },
        );
        at_level!(frame.level(), aim(targets: Samples, places: Ramp));
        moved.fill(0.0);
        for ([magnitude, _], target) in bins.iter().zip(targets.iter()) {
            if let Some(sum) = moved.get_mut(target.to_bits() as usize) {
                *sum += magnitude.get();
            }
        }
        let moved = Samples::from(moved);
        at_level!(frame.level(), set_magnitudes(samples: Samples, moved: Samples));
        samples.write(ends);
    });
}

/// Sets the bits of each bin's target to the number of the [`nearest`] pair, or to one just beyond the last.
#[inline(always)]
fn aim<L: Lanes>(targets: Samples, mut places: Ramp) {
    let pairs = targets.len() as i32;
    targets.fill_vectors(
        #[inline(always)]
        |_| {
            let halves = (places.steps::<L>() * 2.0).to_int();
            let pair = ((halves + 1).max(0) >> 1) + 1;
            F32::from_bits((halves.ge(-2) & pair.lt(pairs)).select_int(pair, I32::count() + pairs))
        },
    );
}

#[inline(always)]
fn set_magnitudes<L: Lanes>(samples: Samples, magnitudes: Samples) {
    for at in (0..samples.len() / 2).step_by(L::COUNT) {
        samples.store_pairs(at, (magnitudes.load::<L>(at), samples.load_pairs(at).1));
    }
}

fn shift_bins(cx: &Cx, frame: Frame) {
    let (bins, shares) = (frame.complex().bins(), cx.value(Move::INTERP) > 0.0);
    cx.with_scratch(|scratch| {
        let Some(moved) = scratch.as_chunks_mut::<2>().0.get_mut(..bins.len()) else { return };
        moved.fill([0.0; 2]);
        for (bin, place) in bins.iter().zip(places(cx)) {
            let mut add = |at: usize, share: f32| {
                moved
                    .get_mut(at)
                    .into_iter()
                    .flatten()
                    .zip(bin)
                    .for_each(|(sum, part)| *sum += share * part.get());
            };
            if shares {
                let (below, beyond) = (to_int(place.floor()) as usize, place - place.floor());
                add(below, 1.0 - beyond);
                add(below.wrapping_add(1), beyond);
            } else {
                add(nearest(place), 1.0);
            }
        }
        Samples::from(bins.as_flattened()).copy_from(moved.as_flattened_mut().into());
    });
}
