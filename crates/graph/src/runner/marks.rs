//! Who has used which bus or buffer, as the levels that later uses must keep to.
//!
//! Levels only ever rise, so the marks of earlier blocks are harmless and need no clearing.

use crate::plan::footprint::Use;

/// For each kind of [`Use`], one more than the highest level on which it has been made. Last comes the serial number of
/// the batch that adds straight to the bus on the highest of those levels.
///
/// As a plain array, thousands of them are pages of zeros that cost nothing until they are used.
type Mark = [u64; 4];

const ADDER: usize = 3;

#[inline(always)]
fn lowest_level_for(mark: &Mark, how: Use) -> u64 {
    let unless = |commuting: Use| if how == commuting { 0 } else { mark[commuting as usize] };
    mark[Use::Change as usize].max(unless(Use::Read)).max(unless(Use::Add))
}

#[inline(always)]
fn note(mark: &mut Mark, how: Use, level: u64) {
    mark[how as usize] = mark[how as usize].max(level + 1);
}

/// The marks of one kind of numbered thing. `None` stands for any number.
pub struct Marks {
    each: Box<[Mark]>,
    /// The uses whose number was not known.
    any: Mark,
    /// All uses.
    all: Mark,
}

impl Marks {
    pub fn new(count: usize) -> Self {
        Self { each: vec![[0; 4]; count].into(), any: Mark::default(), all: Mark::default() }
    }

    /// The lowest level on which this use comes after all that it does not commute with.
    #[inline(always)]
    pub fn lowest_level_for(&self, number: Option<usize>, how: Use) -> u64 {
        match number.and_then(|number| self.each.get(number)) {
            Some(mark) => lowest_level_for(&self.any, how).max(lowest_level_for(mark, how)),
            None => lowest_level_for(&self.all, how),
        }
    }

    #[inline(always)]
    pub fn note(&mut self, number: Option<usize>, how: Use, level: u64) {
        note(number.and_then(|number| self.each.get_mut(number)).unwrap_or(&mut self.any), how, level);
        note(&mut self.all, how, level);
    }

    /// Whether a batch may add straight to a bus, as no other on its level does. Ask before noting the addition.
    #[inline(always)]
    pub fn may_add_directly(&mut self, bus: usize, batch: u64, level: u64) -> bool {
        let Some(mark) = self.each.get_mut(bus) else { return false };
        if mark[Use::Add as usize] <= level {
            mark[ADDER] = batch;
        }
        mark[ADDER] == batch
    }
}
