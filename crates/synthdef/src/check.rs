//! What must hold for a SynthDef's indices to be followed blindly.

use crate::{Error, Fault, Input, SynthDef, UGen};

/// The UGens whose outputs are the controls from their special index on.
const CONTROL_UGENS: [&str; 4] = ["Control", "AudioControl", "TrigControl", "LagControl"];

impl SynthDef {
    /// Checks that every wire points backwards and that every index is in range, in linear time.
    ///
    /// Whether a UGen exists, and has the inputs that it needs, is for the registry to say.
    pub fn check(&self) -> Result<(), Error> {
        self.check_parts().map_err(|error| error.in_def(&self.name))
    }

    fn check_parts(&self) -> Result<(), Error> {
        for (index, ugen) in self.ugens.iter().enumerate() {
            self.check_ugen(ugen, &self.ugens[..index]).map_err(|fault| fault.in_ugen(index, &ugen.name))?;
        }
        if let Some((name, _)) = self.control_names.iter().find(|(_, at)| *at >= self.controls.len()) {
            return Err(Fault::ControlName(name.clone()).into());
        }
        if let Some(variant) = self.variants.iter().find(|v| v.controls.len() != self.controls.len()) {
            return Err(Fault::Variant(variant.name.clone()).into());
        }
        Ok(())
    }

    fn check_ugen(&self, ugen: &UGen, earlier: &[UGen]) -> Result<(), Fault> {
        for (at, &input) in ugen.inputs.iter().enumerate() {
            match input {
                Input::Constant(index) if index < self.constants.len() => {}
                Input::Constant(index) => return Err(Fault::NoConstant(at, index)),
                Input::Wire { ugen, output } => {
                    if output >= earlier.get(ugen).ok_or(Fault::NotEarlier(at, ugen))?.outputs.len() {
                        return Err(Fault::NoOutput(at, ugen, output));
                    }
                }
            }
        }
        let (count, available) = (ugen.outputs.len(), self.controls.len());
        let in_range = usize::try_from(ugen.special).is_ok_and(|first| first + count <= available);
        if !in_range && CONTROL_UGENS.contains(&ugen.name.as_str()) {
            return Err(Fault::Controls(ugen.special, count, available));
        }
        Ok(())
    }
}
