//! Finding trees of sums, and the gains of their terms.

use linac_unit::prelude::*;
use linac_unit::{Fusion, Source};

use super::Def;
use super::sums::{self, MAX_TERMS};

/// A sum of signals, each with a gain.
#[derive(Clone, Default)]
struct Mix {
    terms: Vec<[Source; 2]>,
    /// The sums and products within it.
    members: Vec<usize>,
}

impl Def<'_> {
    /// The largest mixes that stand for at least three UGens, none of which is part of one of `others`.
    pub fn mixes(&self, others: &[Fusion]) -> Vec<Fusion> {
        let mut is_taken = vec![false; self.ugens.len()];
        others.iter().flat_map(|it| it.ends.iter().chain(&it.members)).for_each(|&at| is_taken[at] = true);
        let mut mixes: Vec<Option<Mix>> = Vec::with_capacity(self.ugens.len());
        for (at, &is_taken) in is_taken.iter().enumerate() {
            let mix = if is_taken { None } else { self.mix(at, &mixes) };
            mix.iter().flat_map(|mix| &mix.members).for_each(|&inner| mixes[inner] = None);
            mixes.push(mix);
        }
        let fuse = |(at, mix): (usize, Option<Mix>)| {
            let Mix { terms, members } = mix.filter(|mix| mix.members.len() >= 2)?;
            Some(Fusion {
                name: "(mix)",
                form: sums::plain(),
                inputs: terms.concat(),
                ends: vec![at],
                members,
            })
        };
        mixes.into_iter().enumerate().filter_map(fuse).collect()
    }

    fn mix(&self, at: usize, earlier: &[Option<Mix>]) -> Option<Mix> {
        let mut mix = Mix::default();
        for &source in self.terms(at)? {
            let feeder = source.unit().filter(|_| self.rate(source) == Rate::Audio)?;
            match (self.readers[feeder], &earlier[feeder], self.product(source)) {
                (1, Some(inner), _) => {
                    mix.terms.extend(&inner.terms);
                    mix.members.extend(inner.members.iter().chain([&feeder]));
                }
                (1, _, Some((product, factors))) => {
                    mix.terms.push(factors);
                    mix.members.push(product);
                }
                _ => mix.terms.push([source, Source::Constant(1.0)]),
            }
        }
        (mix.terms.len() <= MAX_TERMS).then_some(mix)
    }
}
