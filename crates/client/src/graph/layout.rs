//! Putting a graph's units in the order of a SynthDef file.

use std::collections::{HashMap, HashSet};

use linac_synthdef::{Input, Rate, SynthDef, UGen};

use super::signal::{Signal, Value};
use super::unit::{Role, Unit};
use crate::error::{Error, Result};

/// Units are told apart by address: equal calls are different units.
type Identity = *const Unit;

pub(super) fn lay_out(name: &str, graph: &Signal) -> Result<SynthDef> {
    let units = in_order(graph)?;
    let mut layout = Layout::default();
    layout.def.name = name.to_owned();
    layout.place_controls(&units)?;
    for source in units.iter().flat_map(|unit| unit.sources()) {
        *layout.readers.entry(source).or_default() += 1;
    }
    let local_buffers =
        units.iter().filter(|unit| &*unit.name == "LocalBuf" || layout.needs_copy(unit)).count();
    if local_buffers > 0 {
        let count = layout.constant(local_buffers as f32);
        layout.max_local_bufs = Some(layout.push("MaxLocalBufs", Rate::Scalar, vec![count]));
    }
    units.iter().for_each(|unit| layout.place(unit));
    Ok(layout.def)
}

/// Every unit after its inputs. Depth first, which keeps few wires alive: scsynth has only 64.
fn in_order(graph: &Signal) -> Result<Vec<&Unit>> {
    enum Step<'a> {
        Enter(&'a Unit),
        Leave(&'a Unit),
    }
    let mut steps = Vec::new();
    for end in graph.leaves() {
        match &end.0 {
            Value::Output(unit, _) => steps.push(Step::Enter(unit)),
            Value::Error(error) => return Err(Error::clone(error)),
            _ => {}
        }
    }
    steps.reverse();
    let (mut order, mut seen) = (Vec::new(), HashSet::<Identity>::new());
    while let Some(step) = steps.pop() {
        match step {
            Step::Enter(unit) if seen.insert(unit) => {
                steps.push(Step::Leave(unit));
                steps.extend(unit.sources().rev().map(Step::Enter));
            }
            Step::Enter(_) => {}
            Step::Leave(unit) => order.push(unit),
        }
    }
    if order.is_empty() { Err(Error::graph("the graph has no UGens")) } else { Ok(order) }
}

#[derive(Default)]
struct Layout {
    def: SynthDef,
    /// The wire of each placed unit's first output.
    placed: HashMap<Identity, Input>,
    /// The index of each constant, by its bits.
    constants: HashMap<u32, usize>,
    readers: HashMap<Identity, usize>,
    max_local_bufs: Option<Input>,
}

impl Layout {
    /// Makes one UGen of each kind of control, as sclang does.
    fn place_controls(&mut self, units: &[&Unit]) -> Result<()> {
        let mut controls: Vec<_> =
            units.iter().filter(|unit| matches!(unit.role, Role::Control(_))).collect();
        controls.sort_by_key(|unit| (unit.rate, &unit.name));
        let defaults = |unit: &Unit| unit.inputs.iter().filter_map(Signal::constant).collect::<Vec<_>>();
        let mut by_name = HashMap::<&str, &Unit>::new();
        for kind in controls.chunk_by(|a, b| (a.rate, &a.name) == (b.rate, &b.name)) {
            let (name, rate, start) = (&kind[0].name, kind[0].rate, self.def.controls.len());
            let special = start.try_into().map_err(|_| Error::graph("there are too many controls"))?;
            for &&unit in kind {
                let first = *by_name.entry(unit.label()).or_insert(unit);
                let wire =
                    Input::Wire { ugen: self.def.ugens.len(), output: self.def.controls.len() - start };
                if std::ptr::eq(first, unit) {
                    self.def.control_names.push((unit.label().to_owned(), self.def.controls.len()));
                    self.def.controls.extend(defaults(unit));
                } else if (&first.name, first.rate, defaults(first)) != (name, rate, defaults(unit)) {
                    let name = unit.label();
                    return Err(Error::graph(format_args!("control {name:?} has two kinds or two defaults")));
                }
                let wire = *self.placed.entry(first).or_insert(wire);
                self.placed.insert(unit, wire);
            }
            let outputs = vec![rate; self.def.controls.len() - start];
            self.def.ugens.push(UGen { name: name.to_string(), rate, special, inputs: vec![], outputs });
        }
        Ok(())
    }

    fn place(&mut self, unit: &Unit) {
        let special = match unit.role {
            Role::Control(_) => return,
            Role::After => {
                let wire = unit.inputs.last().map(|value| self.input(value));
                return self.placed.extend(wire.map(|wire| (unit as Identity, wire)));
            }
            Role::Operator(_, index) => index,
            Role::Plain => 0,
        };
        let mut inputs: Vec<_> = unit.inputs.iter().map(|input| self.input(input)).collect();
        if &*unit.name == "LocalBuf" {
            inputs.extend(self.max_local_bufs);
        } else if self.needs_copy(unit) {
            inputs[0] = self.copy_of(&unit.inputs[0]);
        }
        self.placed.insert(unit, Input::Wire { ugen: self.def.ugens.len(), output: 0 });
        let (name, outputs) = (unit.name.to_string(), vec![unit.rate; unit.outputs]);
        self.def.ugens.push(UGen { name, rate: unit.rate, special, inputs, outputs });
    }

    /// Whether `unit` would change, in place, an FFT chain that others read too.
    fn needs_copy(&self, unit: &Unit) -> bool {
        let shared = |chain: &Unit| self.readers.get(&(chain as Identity)).is_some_and(|&count| count > 1);
        let chain = unit.inputs.first().and_then(chain_maker);
        changes_chain(unit) && &*unit.name != "PV_Copy" && chain.is_some_and(shared)
    }

    /// Copies `chain` to a new local buffer of its size.
    fn copy_of(&mut self, chain: &Signal) -> Input {
        let buffer = std::iter::successors(Some(chain), |&signal| chain_maker(signal)?.inputs.first())
            .last()
            .unwrap_or(chain);
        let (buffer, chain, mono) = (self.input(buffer), self.input(chain), self.constant(1.0));
        let frames = self.push("BufFrames", Rate::Scalar, vec![buffer]);
        let inputs = [mono, frames].into_iter().chain(self.max_local_bufs).collect();
        let copy = self.push("LocalBuf", Rate::Scalar, inputs);
        self.push("PV_Copy", Rate::Control, vec![chain, copy])
    }

    fn push(&mut self, name: &str, rate: Rate, inputs: Vec<Input>) -> Input {
        self.def.ugens.push(UGen { name: name.to_owned(), rate, special: 0, inputs, outputs: vec![rate] });
        Input::Wire { ugen: self.def.ugens.len() - 1, output: 0 }
    }

    fn input(&mut self, signal: &Signal) -> Input {
        let Value::Output(unit, index) = &signal.0 else {
            return self.constant(signal.constant().unwrap_or_default());
        };
        match self.placed[&(&**unit as Identity)] {
            Input::Wire { ugen, output } => Input::Wire { ugen, output: output + index },
            constant => constant,
        }
    }

    fn constant(&mut self, value: f32) -> Input {
        Input::Constant(*self.constants.entry(value.to_bits()).or_insert_with(|| {
            self.def.constants.push(value);
            self.def.constants.len() - 1
        }))
    }
}

fn changes_chain(unit: &Unit) -> bool {
    unit.rate == Rate::Control && (unit.name.starts_with("PV_") || &*unit.name == "PackFFT")
}

/// The unit behind `signal`, if that is an FFT chain.
fn chain_maker(signal: &Signal) -> Option<&Unit> {
    let Value::Output(unit, _) = &signal.0 else { return None };
    (changes_chain(unit) || matches!(&*unit.name, "FFT" | "FFTTrigger")).then_some(unit)
}
