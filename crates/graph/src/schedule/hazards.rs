//! On which stages each bus or buffer has been used, so that a later use that does not commute comes after them.
//!
//! Stage numbers only ever rise, so what earlier schedules have noted is harmless and needs no clearing.

use std::ops::Range;

use crate::compile::access::Use;

/// For each kind of [`Use`], the first stage on which it may be made. As a plain array, thousands of them are pages
/// of zeros that cost nothing until they are used.
type Earliest = [u64; 3];

/// The uses of one kind of numbered thing. `None` stands for numbers that could be any.
pub struct HazardTable {
    by_number: Box<[Earliest]>,
    /// What the uses of unknown numbers ask of all others.
    after_unknown: Earliest,
    /// What all uses ask of one of unknown numbers.
    after_all: Earliest,
}

impl HazardTable {
    pub fn new(count: usize) -> Self {
        Self { by_number: vec![[0; 3]; count].into(), after_unknown: [0; 3], after_all: [0; 3] }
    }

    /// The first stage on which this use comes after all that it does not commute with.
    #[inline(always)]
    pub fn earliest_stage(&self, numbers: Option<Range<usize>>, how: Use) -> u64 {
        let how = how as usize;
        match numbers.and_then(|numbers| self.by_number.get(numbers)) {
            Some(each) => {
                each.iter().fold(self.after_unknown[how], |stage, earliest| stage.max(earliest[how]))
            }
            None => self.after_all[how],
        }
    }

    #[inline(always)]
    pub fn note(&mut self, numbers: Option<Range<usize>>, how: Use, stage: u64) {
        let unless = |commuting: Use| u64::from(how != commuting) * (stage + 1);
        let asked = [unless(Use::Read), unless(Use::Add), stage + 1];
        let raise =
            |earliest: &mut Earliest| *earliest = std::array::from_fn(|at| earliest[at].max(asked[at]));
        raise(&mut self.after_all);
        match numbers.and_then(|numbers| self.by_number.get_mut(numbers)) {
            Some(each) => each.iter_mut().for_each(raise),
            None => raise(&mut self.after_unknown),
        }
    }
}
