//! Why a SynthDef cannot be read or written.

use std::fmt;

/// A fault, and where in the file it lies.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct Error {
    /// The name of the SynthDef, once that is known.
    pub def: Option<String>,
    /// The index and the class name of the UGen, if one is at fault.
    pub ugen: Option<(usize, String)>,
    /// What is wrong.
    pub fault: Fault,
}

/// What is wrong with a SynthDef or its file.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    /// The file is of another kind.
    #[error("not a SynthDef file: it does not begin with \"SCgf\"")]
    NotScgf,
    /// The file is of a later version.
    #[error("unknown SynthDef file version {0}: versions 0 to 3 can be read")]
    Version(i32),
    /// The bytes end within the named field.
    #[error("truncated: the data ends in {0}")]
    Truncated(&'static str),
    /// A count is negative, or larger than the remaining bytes allow.
    #[error("truncated or damaged: the data cannot hold a count of {1} {0}")]
    Count(&'static str, i32),
    /// A rate has a number above 3.
    #[error("unknown rate {0}")]
    Rate(u8),
    /// The named index is negative.
    #[error("the index of {0} is negative: {1}")]
    Negative(&'static str, i32),
    /// An input names a constant that is not there.
    #[error("input {0} reads constant {1}, which does not exist")]
    NoConstant(usize, usize),
    /// An input names a UGen that does not come earlier.
    #[error("input {0} reads UGen {1}, which is missing or comes later")]
    NotEarlier(usize, usize),
    /// An input names an output that its UGen lacks.
    #[error("input {0} reads output {2} of UGen {1}, which has no such output")]
    NoOutput(usize, usize, usize),
    /// The outputs of a control UGen reach beyond the controls.
    #[error("it reads {1} controls from index {0}, but there are only {2}")]
    Controls(i16, usize, usize),
    /// A name points beyond the controls.
    #[error("the control name {0:?} has no value")]
    ControlName(String),
    /// A variant has the wrong number of values.
    #[error("the variant {0:?} does not have one value for each control")]
    Variant(String),
    /// The def needs the named feature of version 3.
    #[error("{0} is not supported")]
    Unsupported(&'static str),
    /// A name does not fit the file format.
    #[error("the name {0:?} is longer than 255 bytes")]
    LongName(String),
    /// A count does not fit the file format.
    #[error("the file format cannot hold {1} {0}")]
    TooMany(&'static str, usize),
}

impl Error {
    pub(crate) fn in_def(self, name: &str) -> Self {
        Self { def: Some(name.to_owned()), ..self }
    }
}

impl Fault {
    pub(crate) fn in_ugen(self, index: usize, name: &str) -> Error {
        Error { def: None, ugen: Some((index, name.to_owned())), fault: self }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self { def: None, ugen: None, fault }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = &self.def {
            write!(f, "SynthDef {name:?}: ")?;
        }
        if let Some((index, name)) = &self.ugen {
            write!(f, "UGen {index} ({}): ", name.escape_debug())?;
        }
        self.fault.fmt(f)
    }
}
