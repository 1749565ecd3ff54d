//! Named controls.

use super::Rate;
use super::signal::Signal;
use super::unit::{Role, Unit};

/// Makes the values that a synth is given by name, at its start or while it plays.
///
/// An array as the default makes an array control. A name may be used any number of times in a
/// SynthDef, if its kind and its default are the same each time.
///
/// ```
/// # use linac_client as linac;
/// use linac::prelude::*;
///
/// let chord = SinOsc::ar(Control::kr("freqs", [220, 275, 330])).mix();
/// let def = SynthDef::new("chord", Out::ar(Control::ir("out", 0), chord * 0.1))?;
/// assert_eq!(def.default("freqs"), Some(&[220.0, 275.0, 330.0][..]));
/// # Ok::<(), linac::Error>(())
/// ```
pub enum Control {}

impl Control {
    /// A control that is read once a block.
    pub fn kr(name: &str, default: impl Into<Signal>) -> Signal {
        control("Control", Rate::Control, name, &default.into())
    }

    /// A control that is read once, when the synth starts.
    pub fn ir(name: &str, default: impl Into<Signal>) -> Signal {
        control("Control", Rate::Scalar, name, &default.into())
    }

    /// A control at audio rate, which can be mapped to an audio bus.
    pub fn ar(name: &str, default: impl Into<Signal>) -> Signal {
        control("AudioControl", Rate::Audio, name, &default.into())
    }

    /// A trigger: it returns to 0 one block after it is set.
    pub fn tr(name: &str, default: impl Into<Signal>) -> Signal {
        control("TrigControl", Rate::Control, name, &default.into())
    }
}

fn control(ugen: &str, rate: Rate, name: &str, default: &Signal) -> Signal {
    let values = default.channels();
    if values.is_empty() || values.iter().any(|value| value.constant().is_none()) {
        return Signal::error(format_args!(
            "control {name:?}: the default must be numbers, but is {default}"
        ));
    }
    Unit::new(ugen, rate, values, values.len()).with_role(Role::Control(name.into())).into()
}
