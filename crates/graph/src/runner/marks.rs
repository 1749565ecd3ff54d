//! Who has used which bus or buffer, as the levels that later uses must keep to.
//!
//! Levels only ever rise, so the marks of earlier blocks are harmless and need no clearing.

use crate::plan::footprint::Use;

/// For each kind of use, one more than the highest level on which it has been made.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    read: u64,
    changed: u64,
    added: u64,
    /// The serial number of the batch that adds straight to the bus on the highest of those levels.
    adder: u64,
}

impl Mark {
    #[inline(always)]
    fn lowest_level_for(&self, how: Use) -> u64 {
        match how {
            Use::Read => self.changed.max(self.added),
            Use::Add => self.changed.max(self.read),
            Use::Change => self.changed.max(self.added).max(self.read),
        }
    }

    #[inline(always)]
    fn note(&mut self, how: Use, level: u64) {
        let field = match how {
            Use::Read => &mut self.read,
            Use::Add => &mut self.added,
            Use::Change => &mut self.changed,
        };
        *field = (*field).max(level + 1);
    }
}

/// The marks of one kind of numbered thing. A number of `None` stands for any.
pub struct Marks {
    each: Box<[Mark]>,
    /// The uses whose number was not known.
    any: Mark,
    /// All uses.
    all: Mark,
}

impl Marks {
    pub fn new(count: usize) -> Self {
        Self { each: vec![Mark::default(); count].into(), any: Mark::default(), all: Mark::default() }
    }

    /// The lowest level on which this use comes after all that it does not commute with.
    #[inline(always)]
    pub fn lowest_level_for(&self, number: Option<usize>, how: Use) -> u64 {
        match number.and_then(|number| self.each.get(number)) {
            Some(mark) => mark.lowest_level_for(how).max(self.any.lowest_level_for(how)),
            None => self.all.lowest_level_for(how),
        }
    }

    #[inline(always)]
    pub fn note(&mut self, number: Option<usize>, how: Use, level: u64) {
        number.and_then(|number| self.each.get_mut(number)).unwrap_or(&mut self.any).note(how, level);
        self.all.note(how, level);
    }

    /// Whether a batch may add straight to a bus, as no other on its level does. Ask before noting the addition.
    #[inline(always)]
    pub fn may_add_directly(&mut self, bus: usize, batch: u64, level: u64) -> bool {
        let Some(mark) = self.each.get_mut(bus) else { return false };
        if mark.added <= level {
            mark.adder = batch;
        }
        mark.adder == batch
    }
}
