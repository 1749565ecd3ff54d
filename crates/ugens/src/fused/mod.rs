//! Units that do the work of several UGens, so that a block stays in registers on its way to a mix.
//!
//! [`pans`] and [`mixes`] find them in a def, and the other files are their kernels.

mod accumulator;
mod gain;
mod gain_out;
mod mixes;
mod output;
mod panned_gain;
mod pans;
mod sums;

use linac_dsp::SimdLevel;
use linac_unit::prelude::*;
use linac_unit::{Fusion, Settings, Source, USUAL_BLOCK, Wired};

use crate::operators::binary::{ADD, MULTIPLY};

struct Def<'a> {
    ugens: &'a [Wired<'a>],
    /// How many inputs each UGen feeds.
    readers: Vec<usize>,
}

/// The fusions of a def. Their kernels keep a whole block in vectors, so it must have the usual size.
pub fn find(ugens: &[Wired], settings: &Settings) -> Vec<Fusion> {
    if settings.block_size != USUAL_BLOCK || settings.level == SimdLevel::SCALAR {
        return Vec::new();
    }
    let mut readers = vec![0; ugens.len()];
    ugens
        .iter()
        .flat_map(|ugen| ugen.inputs)
        .filter_map(|input| input.unit())
        .for_each(|at| readers[at] += 1);
    let def = Def { ugens, readers };
    let mut fusions: Vec<_> = (0..ugens.len())
        .filter_map(|at| def.panned_output(at).or_else(|| def.scaled_output(at)))
        .chain(def.panned_sums())
        .collect();
    fusions.extend(def.mixes(&fusions));
    fusions
}

impl Def<'_> {
    /// The inputs of a sum.
    fn terms(&self, at: usize) -> Option<&[Source]> {
        let count = match (self.ugens[at].name, self.ugens[at].special) {
            ("BinaryOpUGen", ADD) => 2,
            ("Sum3", _) => 3,
            ("Sum4", _) => 4,
            _ => return None,
        };
        self.ugens[at].inputs.get(..count).filter(|_| self.is_rough_audio(at))
    }

    /// A product and its factors, the first of which has audio rate.
    fn product(&self, source: Source) -> Option<(usize, [Source; 2])> {
        let at = source.unit().filter(|&at| self.is_rough_audio(at))?;
        let ugen = &self.ugens[at];
        let ("BinaryOpUGen", MULTIPLY, &[a, b, ..]) = (ugen.name, ugen.special, ugen.inputs) else {
            return None;
        };
        match [a, b].map(|factor| self.rate(factor)) {
            [Rate::Demand, _] | [_, Rate::Demand] => None,
            [Rate::Audio, _] => Some((at, [a, b])),
            [_, Rate::Audio] => Some((at, [b, a])),
            _ => None,
        }
    }

    fn is_rough_audio(&self, at: usize) -> bool {
        self.ugens[at].rate == Rate::Audio && !self.ugens[at].needs_exactness
    }

    fn rate(&self, source: Source) -> Rate {
        source.unit().map_or(Rate::Scalar, |unit| self.ugens[unit].rate)
    }
}
