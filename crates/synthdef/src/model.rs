//! A SynthDef as its file describes it.

/// How often a UGen computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rate {
    /// Once, when the synth starts.
    Scalar,
    /// Once a block.
    Control,
    /// Once a sample.
    Audio,
    /// Whenever another UGen asks.
    Demand,
}

impl Rate {
    /// The name of the method that makes a UGen at this rate, such as `ar`.
    pub fn method(self) -> &'static str {
        match self {
            Self::Scalar => "ir",
            Self::Control => "kr",
            Self::Audio => "ar",
            Self::Demand => "dr",
        }
    }
}

/// Where an input of a UGen comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    /// An index into [`SynthDef::constants`].
    Constant(usize),
    /// An output of an earlier UGen.
    Wire {
        /// An index into [`SynthDef::ugens`].
        ugen: usize,
        /// Which of its outputs.
        output: usize,
    },
}

/// One node of the graph.
#[derive(Clone, Debug, PartialEq)]
pub struct UGen {
    /// The class name, such as `SinOsc`.
    pub name: String,
    /// How often it computes.
    pub rate: Rate,
    /// The operator of an operator UGen, or the first control of a control UGen.
    pub special: i16,
    /// Its inputs.
    pub inputs: Vec<Input>,
    /// The rate of each output.
    pub outputs: Vec<Rate>,
}

/// A named set of control values.
#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    /// The full name, as in `def.variant`.
    pub name: String,
    /// A value for every control.
    pub controls: Vec<f32>,
}

/// The description of an instrument.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SynthDef {
    /// The name that synths are started by.
    pub name: String,
    /// The numbers that inputs refer to.
    pub constants: Vec<f32>,
    /// The default value of each control.
    pub controls: Vec<f32>,
    /// Names, each with the index of its first control.
    pub control_names: Vec<(String, usize)>,
    /// The UGens, each after those that it reads.
    pub ugens: Vec<UGen>,
    /// Other defaults for the controls.
    pub variants: Vec<Variant>,
}
