//! How most voices end: a gain, `Pan2`, and then a sum or a bus. One unit does all three.
//!
//! This file finds them in a def.

mod output;
mod placing;
mod sum;

use std::collections::HashMap;

use linac_dsp::Level;
use linac_unit::prelude::*;
use linac_unit::{Fusion, Settings, Source, USUAL_BLOCK, Wired};

use crate::operators::binary::{ADD, MULTIPLY};

/// A signal on its way through a gain and a `Pan2`.
#[derive(Clone, Copy)]
struct Strand {
    pan: usize,
    /// The product after the panner, with its other factor.
    fader: Option<(usize, Source)>,
}

/// One side of the sum of some strands.
#[derive(Clone)]
struct Side {
    /// 0 for left and 1 for right.
    channel: usize,
    strands: Vec<Strand>,
    /// The UGens that add them up.
    sums: Vec<usize>,
}

struct Def<'a> {
    ugens: &'a [Wired<'a>],
    /// How many inputs each UGen feeds.
    readers: Vec<usize>,
}

/// The fusions of a def. Their kernels keep a whole block in vectors, so it must have the usual size.
pub fn find(ugens: &[Wired], settings: &Settings) -> Vec<Fusion> {
    if settings.block_size != USUAL_BLOCK || settings.level == Level::SCALAR {
        return Vec::new();
    }
    let mut readers = vec![0; ugens.len()];
    ugens
        .iter()
        .flat_map(|ugen| ugen.inputs)
        .filter_map(|input| input.unit())
        .for_each(|at| readers[at] += 1);
    let def = Def { ugens, readers };
    (0..ugens.len()).filter_map(|at| def.output(at)).chain(def.sums()).collect()
}

impl Def<'_> {
    /// An `Out` or `OffsetOut` of the two sides of one strand.
    fn output(&self, at: usize) -> Option<Fusion> {
        let (ugen, form) = (&self.ugens[at], output::form(self.ugens[at].name)?);
        let (&[bus, left, right], Rate::Audio) = (ugen.inputs, ugen.rate) else { return None };
        let (left, right) = (self.strand(left)?, self.strand(right)?);
        ((left.channel, right.channel) == (0, 1)
            && left.key() == right.key()
            && self.rate(bus) != Rate::Demand)
            .then(|| self.fuse(form, vec![bus], [&left, &right], vec![at]))
    }

    /// Pairs of the largest sums whose inputs are the two sides of the same strands.
    fn sums(&self) -> Vec<Fusion> {
        let mut sides: Vec<Option<Side>> = Vec::with_capacity(self.ugens.len());
        for at in 0..self.ugens.len() {
            let side = self.sum(at, &sides);
            side.iter()
                .flat_map(|side| &side.sums)
                .filter(|&&inner| inner != at)
                .for_each(|&it| sides[it] = None);
            sides.push(side);
        }
        let those = |channel| {
            let all = sides.iter().enumerate().filter_map(|(at, side)| Some((at, side.as_ref()?)));
            all.filter(move |(_, side)| side.channel == channel)
        };
        let mut rights: HashMap<_, _> = those(1).map(|(at, side)| (side.key(), (at, side))).collect();
        let pair = |(at, left): (usize, &Side)| {
            let (other, right) = rights.remove(&left.key())?;
            Some(self.fuse(sum::form(), Vec::new(), [left, right], vec![at, other]))
        };
        those(0).filter_map(pair).collect()
    }

    fn sum(&self, at: usize, earlier: &[Option<Side>]) -> Option<Side> {
        let ugen = &self.ugens[at];
        let count = match (ugen.name, ugen.special) {
            ("BinaryOpUGen", ADD) => 2,
            ("Sum3", _) => 3,
            ("Sum4", _) => 4,
            _ => return None,
        };
        let term = |&source: &Source| {
            let inner = source.unit().filter(|&unit| self.readers[unit] == 1);
            inner.and_then(|unit| earlier[unit].clone()).or_else(|| self.strand(source))
        };
        let terms = ugen.inputs.get(..count)?.iter().map(term).collect::<Option<Vec<_>>>()?;
        let side = Side {
            channel: terms[0].channel,
            strands: terms.iter().flat_map(|term| term.strands.iter().copied()).collect(),
            sums: terms.iter().flat_map(|term| term.sums.iter().copied()).chain([at]).collect(),
        };
        let is_one_side = terms.iter().all(|term| term.channel == side.channel);
        (self.is_rough_audio(at) && is_one_side && side.strands.len() <= sum::MAX_STRANDS).then_some(side)
    }

    /// An output of a `Pan2` whose controls have no audio rate, perhaps times a gain.
    fn strand(&self, source: Source) -> Option<Side> {
        let panned = |source, fader| {
            let Source::Output { unit: pan, output: channel } = source else { return None };
            let rates: Vec<_> = self.ugens[pan].inputs.iter().take(3).map(|&it| self.rate(it)).collect();
            let is_slow = |rate| matches!(rate, Rate::Scalar | Rate::Control);
            let suits = self.ugens[pan].name == "Pan2"
                && self.is_rough_audio(pan)
                && matches!(rates[..], [Rate::Audio, position, level] if is_slow(position) && is_slow(level));
            suits.then(|| Side { channel, strands: vec![Strand { pan, fader }], sums: Vec::new() })
        };
        panned(source, None).or_else(|| {
            let (product, [a, b]) = self.product(source)?;
            panned(a, Some((product, b))).or_else(|| panned(b, Some((product, a))))
        })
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

    /// The fusion of two sides, with the inputs of a [`Placing`](placing::Placing) for each strand after `inputs`.
    fn fuse(&self, form: Form, mut inputs: Vec<Source>, sides: [&Side; 2], ends: Vec<usize>) -> Fusion {
        let mut members: Vec<_> = sides.iter().flat_map(|side| side.sums.iter().copied()).collect();
        members
            .extend(sides.iter().flat_map(|side| &side.strands).filter_map(|strand| Some(strand.fader?.0)));
        for &Strand { pan, fader } in &sides[0].strands {
            let [signal, position, level] = array_of(|input| self.ugens[pan].inputs[input]);
            let before = self.product(signal).filter(|&(at, _)| fader.is_none() && self.readers[at] == 1);
            let after = [signal, fader.map_or(Source::Constant(1.0), |(_, gain)| gain)];
            inputs.extend(before.map_or(after, |(_, factors)| factors).into_iter().chain([position, level]));
            members.extend(before.map(|(at, _)| at).into_iter().chain([pan]));
        }
        Fusion { form, inputs, ends, members }
    }

    fn is_rough_audio(&self, at: usize) -> bool {
        self.ugens[at].rate == Rate::Audio && !self.ugens[at].needs_exactness
    }

    fn rate(&self, source: Source) -> Rate {
        source.unit().map_or(Rate::Scalar, |unit| self.ugens[unit].rate)
    }
}

impl Side {
    /// What is the same for the two sides of the same strands.
    fn key(&self) -> Vec<(usize, Option<(Option<usize>, usize)>)> {
        let name = |source| match source {
            Source::Constant(value) => (None, f32::to_bits(value) as usize),
            Source::Output { unit, output } => (Some(unit), output),
        };
        self.strands.iter().map(|strand| (strand.pan, strand.fader.map(|(_, gain)| name(gain)))).collect()
    }
}
