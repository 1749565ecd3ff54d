//! Small SynthDefs.

use linac_synthdef::Rate::{Audio, Control};
use linac_synthdef::{Input, Rate, SynthDef, UGen, Variant};

/// A def in the making. Its first UGen gives its controls.
pub struct Sketch(pub SynthDef);

/// An input: a number, or the output of a UGen.
#[derive(Clone, Copy)]
pub enum In {
    Fixed(f32),
    Wire(usize, usize),
}
use In::{Fixed, Wire};

impl Sketch {
    /// Controls with an empty name continue the array before them.
    pub fn new(name: &str, controls: &[(&str, f32)]) -> Self {
        let named = controls.iter().enumerate().filter(|(_, (name, _))| !name.is_empty());
        let mut sketch = Self(SynthDef {
            name: name.into(),
            controls: controls.iter().map(|&(_, value)| value).collect(),
            control_names: named.map(|(index, &(name, _))| (name.into(), index)).collect(),
            ..SynthDef::default()
        });
        sketch.add("Control", Control, &[], controls.len());
        sketch
    }

    pub fn add(&mut self, name: &str, rate: Rate, inputs: &[In], outputs: usize) -> In {
        let SynthDef { constants, ugens, .. } = &mut self.0;
        let input = |&input: &In| match input {
            Wire(ugen, output) => Input::Wire { ugen, output },
            Fixed(value) => {
                constants.push(value);
                Input::Constant(constants.len() - 1)
            }
        };
        let inputs = inputs.iter().map(input).collect();
        ugens.push(UGen { name: name.into(), rate, special: 0, inputs, outputs: vec![rate; outputs] });
        Wire(ugens.len() - 1, 0)
    }

    pub fn bytes(&self) -> Vec<u8> {
        linac_synthdef::write(std::slice::from_ref(&self.0)).unwrap()
    }
}

/// The names that [`def`] knows and that can be played.
pub const PLAYABLE: &[&str] =
    &["echo", "level", "step", "ping", "brief", "thru", "play", "record", "scope", "mouse"];

/// The file of one of the tests' defs.
pub fn def(name: &str) -> Vec<u8> {
    let controls: &[_] = match name {
        "echo" => &[("bus", 100.0), ("parts", 1.0), ("", 2.0), ("last", 3.0)],
        "brief" => &[("action", 2.0), ("seconds", 0.0)],
        _ => &[("bus", 0.0), ("value", 1.0)],
    };
    let (mut sketch, first, second) = (Sketch::new(name, controls), Wire(0, 0), Wire(0, 1));
    let mut add = |name, rate, inputs: &[In], outputs| sketch.add(name, rate, inputs, outputs);
    match name {
        "echo" => add("Out", Control, &[first, second, Wire(0, 2), Wire(0, 3)], 0),
        "level" | "step" => {
            let level = add("K2A", Audio, &[second], 1);
            add(if name == "step" { "OffsetOut" } else { "Out" }, Audio, &[first, level], 0)
        }
        "ping" => add("SendTrig", Control, &[Fixed(1.0), Fixed(7.0), second], 0),
        "brief" => add("Line", Control, &[Fixed(0.0), Fixed(1.0), second, first], 1),
        "thru" => {
            let heard = add("In", Audio, &[second], 1);
            add("Out", Audio, &[first, heard], 0)
        }
        "play" => {
            let sound = add("DiskIn", Audio, &[Fixed(0.0), second], 1);
            add("Out", Audio, &[first, sound], 0)
        }
        "record" | "scope" => {
            let count = add("Sweep", Audio, &[Fixed(0.0), Fixed(48_000.0)], 1);
            add(if name == "scope" { "ScopeOut" } else { "DiskOut" }, Audio, &[first, count], 1)
        }
        "mouse" => {
            let place = add("MouseX", Control, &[second, Fixed(9.0), Fixed(0.0), Fixed(0.2)], 1);
            add("Out", Control, &[first, place], 0)
        }
        _ => add("Theremin", Audio, &[], 1),
    };
    if name == "echo" {
        sketch.0.variants.push(Variant { name: "echo.high".into(), controls: vec![100.0, 7.0, 8.0, 9.0] });
    }
    sketch.bytes()
}
