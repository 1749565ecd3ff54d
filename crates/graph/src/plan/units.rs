//! Finding each UGen of a def, and the form in which it runs.

use std::any::Any;
use std::collections::HashSet;
use std::sync::Arc;

use linac_synthdef::{Input, SynthDef, UGen};
pub use linac_unit::Source;
use linac_unit::{Declaration, Effects, Kernel, Outputs, Rate, Registry, Settings, Shape};

use crate::Error;

/// How deeply demand UGens may nest. Each level takes a little of the audio thread's stack.
const MAX_DEMAND_DEPTH: usize = 512;

/// What a unit does for its def.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// The work of its UGen.
    Own,
    /// That of several. See [`fusion`](super::fusion).
    Fused,
    /// Nothing, for a fused unit does its work. It does not even start.
    None,
}

/// A UGen whose form has been chosen.
pub struct Unit {
    pub name: &'static str,
    /// Its place in the def file.
    pub index: usize,
    pub part: Part,
    pub rate: Rate,
    pub special: i16,
    pub inputs: Vec<Source>,
    pub outputs: usize,
    pub needs_exactness: bool,
    pub overwritten: Option<usize>,
    pub kernel: Kernel,
    pub effects: Effects,
    pub prepared: Option<Arc<dyn Any + Send + Sync>>,
    /// Whether its first value follows from constants and controls alone.
    pub early: bool,
    /// Whether it has control rate, but changes only when a control does.
    pub steady: bool,
    /// How many demand units can be pulled one within another, from this one on.
    pub demand_depth: usize,
}

impl Unit {
    /// Whether it runs in every block.
    pub fn runs(&self) -> bool {
        matches!(self.rate, Rate::Control | Rate::Audio) && !self.steady && self.part != Part::None
    }

    /// The units that feed it.
    pub fn feeders(&self) -> impl Iterator<Item = usize> {
        self.inputs.iter().filter_map(|source| source.unit())
    }

    /// An input, or zero if there is none.
    pub fn input(&self, input: usize) -> Source {
        self.inputs.get(input).copied().unwrap_or(Source::Constant(0.0))
    }
}

/// The units of a def that has been checked.
pub fn resolve(def: &SynthDef, registry: &Registry, settings: &Settings) -> Result<Vec<Unit>, Error> {
    let mut units = Vec::with_capacity(def.ugens.len());
    let find = |ugen: &UGen| registry.get(&ugen.name).ok_or_else(|| Error::NotInstalled(ugen.name.clone()));
    let declarations = def.ugens.iter().map(find).collect::<Result<Vec<_>, _>>()?;
    let (exact, overwritten) = (needing_exactness(def, &declarations), overwritten_inputs(def));
    for (index, (ugen, declaration)) in def.ugens.iter().zip(declarations).enumerate() {
        let unit = sources(def, ugen, &declaration, &units)
            .and_then(|inputs| {
                choose_form(ugen, &declaration, inputs, (exact[index], overwritten[index]), &units, settings)
            })
            .map_err(|reason| Error::Refused { index, name: ugen.name.clone(), reason })?;
        units.push(unit);
    }
    Ok(units)
}

/// For each UGen, whether its output can reach an input that magnifies errors.
fn needing_exactness(def: &SynthDef, declarations: &[Declaration]) -> Vec<bool> {
    let mut exact = vec![false; def.ugens.len()];
    for (index, ugen) in def.ugens.iter().enumerate().rev() {
        for (at, input) in ugen.inputs.iter().enumerate() {
            if let Input::Wire { ugen: feeder, .. } = *input {
                exact[feeder] |= exact[index] || declarations[index].magnifies(at);
            }
        }
    }
    exact
}

/// For each UGen, the first audio input that no later one reads.
fn overwritten_inputs(def: &SynthDef) -> Vec<Option<usize>> {
    let (mut read_later, mut overwritten) = (HashSet::new(), vec![None; def.ugens.len()]);
    for (reader, first) in def.ugens.iter().zip(&mut overwritten).rev() {
        for (at, input) in reader.inputs.iter().enumerate() {
            if let Input::Wire { ugen, output } = *input
                && def.ugens[ugen].rate == Rate::Audio
                && read_later.insert((ugen, output))
            {
                first.get_or_insert(at);
            }
        }
    }
    overwritten
}

/// The inputs that the def gives, and then the defaults of those that it may leave out.
fn sources(
    def: &SynthDef,
    ugen: &UGen,
    declaration: &Declaration,
    earlier: &[Unit],
) -> Result<Vec<Source>, String> {
    let given = ugen.inputs.iter().map(|&input| match input {
        Input::Constant(index) => Source::Constant(def.constants[index]),
        Input::Wire { ugen, output } if output < earlier[ugen].outputs => {
            Source::Output { unit: ugen, output }
        }
        Input::Wire { .. } => Source::Constant(0.0),
    });
    let mut sources: Vec<_> = given.collect();
    for missing in declaration.inputs.iter().skip(sources.len()).filter(|input| !input.list) {
        let default = missing.default.filter(|_| missing.optional);
        let count = ugen.inputs.len();
        let value = default.ok_or_else(|| format!("has {count} inputs, and lacks '{}'", missing.name))?;
        sources.push(Source::Constant(value));
    }
    Ok(sources)
}

fn choose_form(
    ugen: &UGen,
    declaration: &Declaration,
    inputs: Vec<Source>,
    (needs_exactness, overwritten): (bool, Option<usize>),
    earlier: &[Unit],
    settings: &Settings,
) -> Result<Unit, String> {
    let (mut rate, special, listed) = (ugen.rate, ugen.special, ugen.outputs.len());
    let outputs = match declaration.outputs {
        Outputs::Fixed(needed) if listed < needed => {
            return Err(format!("has {listed} outputs, but needs {needed}"));
        }
        Outputs::Fixed(needed) => needed,
        Outputs::Many => listed,
    };
    let known = inputs.iter().map(|&source| match source {
        Source::Constant(value) => (Rate::Scalar, Some(value)),
        Source::Output { unit, .. } => (earlier[unit].rate, None),
    });
    let known: Vec<_> = known.collect();
    let form_at = |rate| {
        (declaration.form)(&Shape {
            name: &ugen.name,
            rate,
            special,
            inputs: &known,
            outputs,
            needs_exactness,
            settings,
        })
        .vetted()
    };
    let mut form = form_at(rate);
    // sclang's `poll` of a pattern makes ordinary UGens of demand rate. They only start.
    if rate == Rate::Demand && form.kernel.as_ref().is_ok_and(|kernel| kernel.pull.is_none()) {
        rate = Rate::Scalar;
        form = form_at(rate);
    }
    let kernel = form.kernel?;
    if rate != Rate::Demand && kernel.pull.is_some() {
        return Err("can run only at demand rate".into());
    }
    let feeders = || inputs.iter().filter_map(|source| Some(&earlier[source.unit()?]));
    let demand_depth =
        if rate == Rate::Demand { feeders().map(|unit| unit.demand_depth).max().unwrap_or(0) + 1 } else { 0 };
    if demand_depth > MAX_DEMAND_DEPTH {
        return Err(format!("nests demand UGens more than {MAX_DEMAND_DEPTH} deep"));
    }
    let pure = form.effects.pure && rate < Rate::Audio && settings.batching;
    Ok(Unit {
        name: declaration.name,
        index: earlier.len(),
        part: Part::Own,
        early: pure && feeders().all(|unit| unit.early),
        steady: pure
            && rate == Rate::Control
            && feeders().all(|unit| unit.steady || unit.rate == Rate::Scalar),
        effects: form.effects,
        prepared: form.prepared,
        rate,
        special,
        inputs,
        outputs,
        needs_exactness,
        overwritten,
        kernel,
        demand_depth,
    })
}

/// Where a buffer number comes from, behind the units of an FFT chain that pass it on.
pub fn origins(units: &[Unit]) -> impl Fn(Source) -> Source {
    let behind = |passed: &[Option<Source>], source| match source {
        Source::Output { unit, output: 0 } => passed[unit].unwrap_or(source),
        _ => source,
    };
    let mut passed = Vec::with_capacity(units.len());
    for unit in units {
        passed.push(unit.effects.passes_on.map(|input| behind(&passed, unit.input(input))));
    }
    move |source| behind(&passed, source)
}
