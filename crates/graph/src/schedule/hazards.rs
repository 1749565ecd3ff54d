//! On which stages each bus or buffer has been used, so that a later use that does not commute comes after them.
//!
//! Stage numbers only ever rise, so what earlier schedules have noted is harmless and needs no clearing.

use crate::compile::access::Use;

/// For each kind of [`Use`], one more than the last stage on which it has been made. As a plain array, thousands of
/// them are pages of zeros that cost nothing until they are used.
type Uses = [u64; 3];

#[inline(always)]
fn earliest_stage(uses: &Uses, how: Use) -> u64 {
    let unless = |commuting: Use| if how == commuting { 0 } else { uses[commuting as usize] };
    uses[Use::Change as usize].max(unless(Use::Read)).max(unless(Use::Add))
}

#[inline(always)]
fn note(uses: &mut Uses, how: Use, stage: u64) {
    uses[how as usize] = uses[how as usize].max(stage + 1);
}

/// The uses of one kind of numbered thing. `None` stands for a number that could be any.
pub struct HazardTable {
    by_number: Box<[Uses]>,
    of_unknown_number: Uses,
    all: Uses,
}

impl HazardTable {
    pub fn new(count: usize) -> Self {
        Self { by_number: vec![[0; 3]; count].into(), of_unknown_number: [0; 3], all: [0; 3] }
    }

    /// The first stage on which this use comes after all that it does not commute with.
    #[inline(always)]
    pub fn earliest_stage(&self, number: Option<usize>, how: Use) -> u64 {
        match number.and_then(|number| self.by_number.get(number)) {
            Some(uses) => earliest_stage(&self.of_unknown_number, how).max(earliest_stage(uses, how)),
            None => earliest_stage(&self.all, how),
        }
    }

    #[inline(always)]
    pub fn note(&mut self, number: Option<usize>, how: Use, stage: u64) {
        let uses = number.and_then(|number| self.by_number.get_mut(number));
        note(uses.unwrap_or(&mut self.of_unknown_number), how, stage);
        note(&mut self.all, how, stage);
    }
}
