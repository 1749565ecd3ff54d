//! Making one spectrum of two.

use std::cell::Cell;
use std::sync::Arc;

use linac_unit::prelude::*;

use super::frame::{Frame, chained, receive};

inputs! {
    Two {
        /// The chain that is changed and passed on.
        BUFFER_A "bufferA",
        /// The other chain.
        BUFFER_B "bufferB",
    }
    Copy {
        /// The chain to copy.
        BUFFER_A "bufferA",
        /// The buffer of the new chain.
        BUFFER_B "bufferB",
    }
    Divide {
        /// The chain that is changed and passed on.
        BUFFER_A "bufferA",
        /// The other chain.
        BUFFER_B "bufferB",
        /// The least magnitude to divide by.
        ZEROED "zeroed" = 0.0001,
    }
    Wipe {
        /// The chain that is changed and passed on.
        BUFFER_A "bufferA",
        /// The other chain.
        BUFFER_B "bufferB",
        /// The share of bins to take from the other: from the bottom if it is positive, and from the top if negative.
        exact WIPE "wipe" = 0.0,
    }
    Comb {
        /// The chain that is changed and passed on.
        BUFFER_A "bufferA",
        /// The other chain.
        BUFFER_B "bufferB",
        /// How many teeth.
        exact NUM_TEETH "numTeeth" = 0.0,
        /// Where the first begins, from 0 to 1.
        exact PHASE "phase" = 0.0,
        /// The share of each that is the first chain's.
        exact WIDTH "width" = 0.5,
    }
}

ugens! {
    /// The sum of two spectra.
    "PV_Add"(Two) [kr] -> 1 => |_| form(|_, a, b| merge(a.complex(), b.complex(), |a, b| a + b, |[a, b], [c, d]| [a + c, b + d]));
    /// The product of two spectra.
    "PV_Mul"(Two) [kr] -> 1 => |_| form(|_, a, b| {
        merge(a.complex(), b.complex(), |a, b| a * b, |[a, b], [c, d]| [a * c - b * d, a * d + b * c])
    });
    /// The quotient of two spectra.
    "PV_Div"(Two) [kr] -> 1 => |_| form(|_, a, b| {
        merge(
            a.complex(),
            b.complex(),
            |a, b| a / b,
            |[a, b], [c, d]| [a * c + b * d, b * c - a * d].map(|part| part / (c * c + d * d)),
        )
    });
    /// Multiplies the magnitudes by another spectrum's.
    "PV_MagMul"(Two) [kr] -> 1 => |_| form(|_, a, b| merge(a.polar(), b.polar(), |a, b| a * b, |[a, phase], [b, _]| [a * b, phase]));
    /// Divides the magnitudes by another spectrum's.
    "PV_MagDiv"(Divide) [kr] -> 1 => |_| form(|cx, a, b| {
        let divide = |a, b| a / math::max(b, cx.value(Divide::ZEROED));
        merge(a.polar(), b.polar(), divide, |[a, phase], [b, _]| [divide(a, b), phase]);
    });
    /// Takes the phases from another spectrum.
    "PV_CopyPhase"(Two) [kr] -> 1 => |_| form(|_, a, b| {
        merge(
            a.polar(),
            b.polar(),
            |a, b| if (a > 0.0) == (b < 0.0) { -a } else { a },
            |[a, _], [_, phase]| [a, phase],
        )
    });
    /// The stronger of each two bins.
    "PV_Max"(Two) [kr] -> 1 => |_| form(|_, a, b| choose(a, b, |a, b| b > a));
    /// The weaker of each two bins.
    "PV_Min"(Two) [kr] -> 1 => |_| form(|_, a, b| choose(a, b, |a, b| b < a));
    /// Takes the bins on one side of a frequency from another spectrum.
    "PV_BinWipe"(Wipe) [kr] -> 1 => |_| form(|cx, a, b| wipe(a, b.buffer.samples(), cx.value(Wipe::WIPE)));
    /// Takes evenly spaced runs of bins from another spectrum.
    "PV_RectComb2"(Comb) [kr] -> 1 => |_| form(|cx, a, b| comb(a, b.buffer.samples(), cx.values([Comb::NUM_TEETH, Comb::PHASE, Comb::WIDTH])));
    /// Begins a new chain with a copy of each frame.
    "PV_Copy"(Copy) [kr] -> 1 => |_| chained(Form::plain::<Copier>(), 2).passes_on(Copy::BUFFER_B);
}

fn form(work: fn(&Cx, Frame, Frame)) -> Form {
    chained(Form::plain::<Merge>().preparing(Arc::new(Merge(work))), 2)
}

#[derive(Clone, Copy)]
struct Merge(fn(&Cx, Frame, Frame));

impl Plain for Merge {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(*crate::variant(cx))
    }

    fn run(&mut self, cx: &Cx) {
        if let Some([own, other]) = receive(cx) {
            self.0(cx, own, other);
        }
    }
}

fn merge(
    own: Frame,
    other: Frame,
    ends: impl Fn(f32, f32) -> f32,
    bins: impl Fn([f32; 2], [f32; 2]) -> [f32; 2],
) {
    own.ends().iter().zip(other.ends()).for_each(|(own, other)| own.set(ends(own.get(), other.get())));
    for (own, other) in own.bins().iter().zip(other.bins()) {
        Samples::from(&own[..]).write(bins(own.each_ref().map(Cell::get), other.each_ref().map(Cell::get)));
    }
}

fn choose(own: Frame, other: Frame, takes_other: impl Fn(f32, f32) -> bool) {
    let ends = |a: f32, b: f32| if takes_other(a.abs(), b.abs()) { b } else { a };
    merge(own.polar(), other.polar(), ends, |a, b| if takes_other(a[0], b[0]) { b } else { a });
}

/// Takes a share of the bins from `other`, which gives zeros if it is empty.
pub fn wipe(frame: Frame, other: Samples, share: f32) {
    let (samples, bins) = (frame.buffer.samples(), frame.bins().len());
    let signed = to_int(share * bins as f32);
    let count = (signed.unsigned_abs() as usize).min(bins);
    let (range, near_end, far_end) = match signed {
        0 => return,
        1.. => (2..2 + 2 * count, 0, 1),
        _ => (2 + 2 * (bins - count)..2 + 2 * bins, 1, 0),
    };
    samples.part(range.clone()).fill(0.0);
    samples.part(range.clone()).copy_from(other.part(range));
    [near_end, far_end]
        .into_iter()
        .take(1 + usize::from(count == bins))
        .for_each(|end| samples.set(end, other.get(end)));
}

/// Takes the bins between the teeth of a comb from `other`, which gives zeros if it is empty.
pub fn comb(frame: Frame, other: Samples, [teeth, mut phase, width]: [f32; 3]) {
    let (samples, bins) = (frame.buffer.samples(), frame.bins().len());
    let step = teeth / (bins + 1) as f32;
    let mut take = |places: &[usize]| {
        if phase > width {
            places.iter().for_each(|&at| samples.set(at, other.get(at)));
        }
        phase += step;
        if !(0.0..1.0).contains(&phase) {
            // As a branch, this stays out of the chain of additions.
            std::hint::cold_path();
            phase += if phase >= 1.0 { -1.0 } else { f32::from(phase < 0.0) };
        }
    };
    take(&[0]);
    (1..bins + 1).for_each(|bin| take(&[2 * bin, 2 * bin + 1]));
    take(&[1]);
}

struct Copier;

impl Plain for Copier {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        if let Some([source, copy]) = receive(cx) {
            copy.buffer.samples().copy_from(source.buffer.samples());
            copy.buffer.coordinates.set(source.buffer.coordinates.get());
        }
        if cx.is_starting() || cx.output(0).get(0) >= 0.0 {
            cx.output(0).set(0, cx.value(Copy::BUFFER_B));
        }
    }
}
