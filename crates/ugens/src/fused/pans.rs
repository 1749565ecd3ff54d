//! Finding how most voices end: a gain, `Pan2`, and then a sum or a bus.

use std::collections::HashMap;

use linac_unit::prelude::*;
use linac_unit::{Fusion, Source};

use super::sums::{self, MAX_TERMS};
use super::{Def, output};

/// A signal on its way through a gain and a `Pan2`.
#[derive(Clone, Copy)]
struct Panned {
    pan: usize,
    /// The product after the panner, with its other factor.
    fader: Option<(usize, Source)>,
}

/// One side of the sum of some panned signals.
#[derive(Clone)]
struct Side {
    /// 0 for left and 1 for right.
    channel: usize,
    panned: Vec<Panned>,
    /// The UGens that add them up.
    sums: Vec<usize>,
}

impl Def<'_> {
    /// An `Out` or `OffsetOut` of the two sides of one panned signal.
    pub fn panned_output(&self, at: usize) -> Option<Fusion> {
        let (ugen, form) = (&self.ugens[at], output::form(self.ugens[at].name)?);
        let (&[bus, left, right], Rate::Audio) = (ugen.inputs, ugen.rate) else { return None };
        let (left, right) = (self.panned_signal(left)?, self.panned_signal(right)?);
        ((left.channel, right.channel) == (0, 1)
            && left.key() == right.key()
            && self.rate(bus) != Rate::Demand)
            .then(|| self.fuse(form, vec![bus], [&left, &right], vec![at]))
    }

    /// Pairs of the largest sums whose inputs are the two sides of the same panned signals.
    pub fn panned_sums(&self) -> Vec<Fusion> {
        let mut sides: Vec<Option<Side>> = Vec::with_capacity(self.ugens.len());
        for at in 0..self.ugens.len() {
            let side = self.side(at, &sides);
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
            Some(self.fuse(sums::panned(), Vec::new(), [left, right], vec![at, other]))
        };
        those(0).filter_map(pair).collect()
    }

    fn side(&self, at: usize, earlier: &[Option<Side>]) -> Option<Side> {
        let term = |&source: &Source| {
            let inner = source.unit().filter(|&unit| self.readers[unit] == 1);
            inner.and_then(|unit| earlier[unit].clone()).or_else(|| self.panned_signal(source))
        };
        let terms = self.terms(at)?.iter().map(term).collect::<Option<Vec<_>>>()?;
        let side = Side {
            channel: terms[0].channel,
            panned: terms.iter().flat_map(|term| term.panned.iter().copied()).collect(),
            sums: terms.iter().flat_map(|term| term.sums.iter().copied()).chain([at]).collect(),
        };
        let is_one_side = terms.iter().all(|term| term.channel == side.channel);
        (is_one_side && side.panned.len() <= MAX_TERMS).then_some(side)
    }

    /// An output of a `Pan2` whose controls have no audio rate, perhaps times a gain.
    fn panned_signal(&self, source: Source) -> Option<Side> {
        let panned = |source, fader| {
            let Source::Output { unit: pan, output: channel } = source else { return None };
            let rates: Vec<_> = self.ugens[pan].inputs.iter().take(3).map(|&it| self.rate(it)).collect();
            let is_slow = |rate| matches!(rate, Rate::Scalar | Rate::Control);
            let suits = self.ugens[pan].name == "Pan2"
                && self.is_rough_audio(pan)
                && matches!(rates[..], [Rate::Audio, position, level] if is_slow(position) && is_slow(level));
            suits.then(|| Side { channel, panned: vec![Panned { pan, fader }], sums: Vec::new() })
        };
        panned(source, None).or_else(|| {
            let (product, [a, b]) = self.product(source)?;
            panned(a, Some((product, b))).or_else(|| panned(b, Some((product, a))))
        })
    }

    /// The fusion of two sides, with the inputs of a [`PannedGain`](super::panned_gain::PannedGain) for each signal after `inputs`.
    fn fuse(&self, form: Form, mut inputs: Vec<Source>, sides: [&Side; 2], ends: Vec<usize>) -> Fusion {
        let mut members: Vec<_> = sides.iter().flat_map(|side| side.sums.iter().copied()).collect();
        members.extend(
            sides
                .iter()
                .flat_map(|side| &side.panned)
                .filter_map(|panned_signal| Some(panned_signal.fader?.0)),
        );
        for &Panned { pan, fader } in &sides[0].panned {
            let [signal, position, level] = array_of(|input| self.ugens[pan].inputs[input]);
            let before = self.product(signal).filter(|&(at, _)| fader.is_none() && self.readers[at] == 1);
            let after = [signal, fader.map_or(Source::Constant(1.0), |(_, gain)| gain)];
            inputs.extend(before.map_or(after, |(_, factors)| factors).into_iter().chain([position, level]));
            members.extend(before.map(|(at, _)| at).into_iter().chain([pan]));
        }
        Fusion { name: "(panned mix)", form, inputs, ends, members }
    }
}

impl Side {
    /// What is the same for the two sides of the same panned signals.
    fn key(&self) -> Vec<[Option<usize>; 3]> {
        let key = |&Panned { pan, fader }: &Panned| match fader {
            None => [Some(pan), None, None],
            Some((_, Source::Constant(value))) => [Some(pan), None, Some(value.to_bits() as usize)],
            Some((_, Source::Output { unit, output })) => [Some(pan), Some(unit), Some(output)],
        };
        self.panned.iter().map(key).collect()
    }
}
