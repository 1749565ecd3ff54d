//! Units that stand in for several UGens of a def, so that what passes between those stays in registers.

use crate::{Form, Rate, Settings};

/// Where an input comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    /// A number in the def.
    Constant(f32),
    /// An earlier unit.
    Output {
        /// Its place in the def.
        unit: usize,
        /// Which of its outputs.
        output: usize,
    },
}

impl Source {
    /// What is equal for two sources only if they are the same.
    pub fn key(self) -> (Option<usize>, usize) {
        match self {
            Self::Constant(value) => (None, value.to_bits() as usize),
            Self::Output { unit, output } => (Some(unit), output),
        }
    }

    /// The unit, unless it is a constant.
    pub fn unit(self) -> Option<usize> {
        match self {
            Self::Constant(_) => None,
            Self::Output { unit, .. } => Some(unit),
        }
    }
}

/// A UGen of a def that has been checked.
pub struct Wired<'a> {
    /// Its class name.
    pub name: &'a str,
    /// Its rate.
    pub rate: Rate,
    /// Its special index.
    pub special: i16,
    /// All that it declares, and perhaps more.
    pub inputs: &'a [Source],
    /// See [`Shape::needs_exactness`](crate::Shape::needs_exactness).
    pub needs_exactness: bool,
}

/// One unit of audio rate that does the work of several, but for rounding.
pub struct Fusion {
    /// What a profile calls it.
    pub name: &'static str,
    /// How it runs, with all the effects of its ends.
    pub form: Form,
    /// Its inputs, which all come before its first end.
    pub inputs: Vec<Source>,
    /// The UGens that it replaces. Its outputs are theirs, in this order.
    pub ends: Vec<usize>,
    /// The UGens on the way to them. They have no effects, and are left out unless something else reads them.
    pub members: Vec<usize>,
}

/// Finds the fusions of a def. No UGen is an end of two.
pub type Fuser = fn(&[Wired], &Settings) -> Vec<Fusion>;
