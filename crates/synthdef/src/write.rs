//! Writing SCgf version 2, which every scsynth since 3.6 reads.

use crate::{CONSTANT, Error, Fault, Input, MAGIC, Rate, SynthDef, UGen};

const VERSION: i32 = 2;

/// Writes `defs` as one file.
///
/// The graphs are written as they are, [checked](SynthDef::check) or not. The only errors are names
/// and counts that the format cannot hold.
pub fn write(defs: &[SynthDef]) -> Result<Vec<u8>, Error> {
    let mut writer = Writer(MAGIC.to_vec());
    writer.0.extend(VERSION.to_be_bytes());
    writer.short(defs.len(), "SynthDefs")?;
    for def in defs {
        writer.def(def).map_err(|fault| Error::from(fault).in_def(&def.name))?;
    }
    Ok(writer.0)
}

struct Writer(Vec<u8>);

impl Writer {
    fn def(&mut self, def: &SynthDef) -> Result<(), Fault> {
        self.name(&def.name)?;
        self.number(def.constants.len(), "constants")?;
        self.floats(&def.constants);
        self.number(def.controls.len(), "controls")?;
        self.floats(&def.controls);
        self.number(def.control_names.len(), "control names")?;
        for (name, index) in &def.control_names {
            self.name(name)?;
            self.number(*index, "controls")?;
        }
        self.number(def.ugens.len(), "UGens")?;
        for ugen in &def.ugens {
            self.ugen(ugen)?;
        }
        self.short(def.variants.len(), "variants")?;
        for variant in &def.variants {
            self.name(&variant.name)?;
            self.floats(&variant.controls);
        }
        Ok(())
    }

    fn ugen(&mut self, ugen: &UGen) -> Result<(), Fault> {
        self.name(&ugen.name)?;
        self.rate(ugen.rate);
        self.number(ugen.inputs.len(), "inputs")?;
        self.number(ugen.outputs.len(), "outputs")?;
        self.0.extend(ugen.special.to_be_bytes());
        for &input in &ugen.inputs {
            match input {
                Input::Constant(index) => {
                    self.0.extend(CONSTANT.to_be_bytes());
                    self.number(index, "constants")?;
                }
                Input::Wire { ugen, output } => {
                    self.number(ugen, "UGens")?;
                    self.number(output, "outputs")?;
                }
            }
        }
        ugen.outputs.iter().for_each(|&rate| self.rate(rate));
        Ok(())
    }

    fn rate(&mut self, rate: Rate) {
        self.0.push(rate as u8);
    }

    fn name(&mut self, name: &str) -> Result<(), Fault> {
        self.0.push(name.len().try_into().map_err(|_| Fault::LongName(name.to_owned()))?);
        self.0.extend(name.as_bytes());
        Ok(())
    }

    fn floats(&mut self, values: &[f32]) {
        self.0.extend(values.iter().flat_map(|value| value.to_be_bytes()));
    }

    fn number(&mut self, number: usize, things: &'static str) -> Result<(), Fault> {
        self.0.extend(i32::try_from(number).map_err(|_| Fault::TooMany(things, number))?.to_be_bytes());
        Ok(())
    }

    fn short(&mut self, number: usize, things: &'static str) -> Result<(), Fault> {
        self.0.extend(i16::try_from(number).map_err(|_| Fault::TooMany(things, number))?.to_be_bytes());
        Ok(())
    }
}
