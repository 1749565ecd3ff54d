//! Finding each UGen of a def, the form in which it runs, and how often it has to.

use std::any::Any;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use linac_synthdef::{Input, SynthDef, UGen};
pub use linac_unit::Source;
use linac_unit::{Declaration, Effects, Kernel, Outputs, Rate, Registry, Settings, Shape};

use super::exactness::{self, Exactness};
use crate::Error;

/// How deeply demand UGens may nest. Each level takes a little of the audio thread's stack.
const MAX_DEMAND_DEPTH: usize = 512;

/// What a unit does for its def. Those that do nothing stay in the list, so that a trace can show the def as written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The work of its UGen.
    Own,
    /// The work of several UGens. See [`fuse`](super::fuse).
    Fused,
    /// Nothing, for a fused unit does its work.
    FusedAway,
    /// Nothing, for the UGen with this index in the file computes the same: a common subexpression.
    Duplicate { of: usize },
}

/// When a unit has to run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// Only as it starts.
    Once,
    /// When a control changes.
    Steady,
    /// Unless it rests and its inputs stand still. See [`control`](super::control).
    Skippable,
    /// In every block.
    Always,
    /// When it is pulled.
    OnDemand,
}

/// A UGen whose form has been chosen.
#[derive(Clone)]
pub struct Unit {
    pub name: &'static str,
    /// Its place in the def file.
    pub index: usize,
    pub role: Role,
    pub pace: Pace,
    pub rate: Rate,
    pub special: i16,
    pub inputs: Vec<Source>,
    pub outputs: usize,
    pub exactness: Exactness,
    /// The input whose wire scsynth reuses for the first output.
    pub overwritten: Option<usize>,
    pub kernel: Kernel,
    pub effects: Effects,
    pub prepared: Option<Arc<dyn Any + Send + Sync>>,
    /// Whether its first value follows from constants and controls alone.
    pub early: bool,
    /// How many demand units can be pulled one within another, from this one on.
    demand_depth: usize,
}

impl Unit {
    pub fn is_active(&self) -> bool {
        matches!(self.role, Role::Own | Role::Fused)
    }

    /// Whether it runs in every block.
    pub fn runs(&self) -> bool {
        self.pace == Pace::Always && self.is_active()
    }

    /// Whether it belongs in the control program.
    pub fn is_skippable(&self) -> bool {
        self.pace == Pace::Skippable && self.is_active()
    }

    pub fn runs_in_lanes(&self) -> bool {
        self.kernel.runs_in_lanes && self.rate == Rate::Audio
    }

    pub fn draws_in_blocks(&self) -> bool {
        self.effects.draws && self.rate != Rate::Scalar
    }

    /// The units that feed it.
    pub fn feeders(&self) -> impl Iterator<Item = usize> {
        self.inputs.iter().filter_map(|source| source.unit())
    }

    /// An input, or zero if there is none.
    pub fn input(&self, input: usize) -> Source {
        self.inputs.get(input).copied().unwrap_or(Source::Constant(0.0))
    }

    /// All that its outputs follow from, unless it shares something, draws, pulls or reports.
    fn signature(&self, earlier: &[Unit]) -> Option<impl std::hash::Hash + Eq + use<>> {
        let Effects { draws_at_start, controls_nodes, makes_buffer, reports, allocates, unknown, .. } =
            self.effects;
        let is_isolated = self.effects.accesses.is_empty()
            && self.kernel.command.is_none()
            && self.effects.done_action.is_none_or(|input| self.input(input) == Source::Constant(0.0))
            && !(draws_at_start || controls_nodes || makes_buffer || reports || allocates || unknown);
        let pulls =
            self.rate == Rate::Demand || self.feeders().any(|unit| earlier[unit].rate == Rate::Demand);
        (is_isolated && !pulls && self.outputs > 0).then(|| {
            let inputs: Vec<_> = self.inputs.iter().map(|source| source.key()).collect();
            (self.name, self.rate as u8, self.special, inputs, self.outputs, self.exactness, self.overwritten)
        })
    }
}

/// The units of a def that has been checked.
pub fn resolve(def: &SynthDef, registry: &Registry, settings: &Settings) -> Result<Vec<Unit>, Error> {
    let find = |ugen: &UGen| registry.get(&ugen.name).ok_or_else(|| Error::NotInstalled(ugen.name.clone()));
    let declarations = def.ugens.iter().map(find).collect::<Result<Vec<_>, _>>()?;
    let least = if settings.batching { Exactness::Rough } else { Exactness::WithinDef };
    let mut exact = vec![least; def.ugens.len()];
    loop {
        exactness::follow_wires(def, &declarations, &mut exact);
        let units = resolve_units(def, &declarations, &exact, settings)?;
        // What a UGen shares is known only once it has a form.
        if !exactness::follow_own_state(def, &units, &mut exact) {
            return Ok(units);
        }
    }
}

fn resolve_units(
    def: &SynthDef,
    declarations: &[Declaration],
    exact: &[Exactness],
    settings: &Settings,
) -> Result<Vec<Unit>, Error> {
    let (mut units, mut originals) = (Vec::with_capacity(def.ugens.len()), HashMap::new());
    for (index, (ugen, overwritten)) in def.ugens.iter().zip(overwritten_inputs(def)).enumerate() {
        let inputs = sources(def, ugen, &declarations[index], &units);
        let mut unit = choose_form(ugen, &declarations[index], inputs, exact[index], &units, settings)
            .map_err(|reason| Error::Refused { index, name: ugen.name.clone(), reason })?;
        unit.overwritten = overwritten;
        if let Some(signature) = unit.signature(&units).filter(|_| settings.batching)
            && let of = *originals.entry(signature).or_insert(index)
            && of != index
        {
            unit.role = Role::Duplicate { of };
        }
        units.push(unit);
    }
    Ok(units)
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

/// The inputs that the def gives, and then the defaults of those that it leaves out, as other clients than sclang do.
fn sources(def: &SynthDef, ugen: &UGen, declaration: &Declaration, earlier: &[Unit]) -> Vec<Source> {
    let given = ugen.inputs.iter().map(|&input| match input {
        Input::Constant(index) => Source::Constant(def.constants[index]),
        Input::Wire { ugen, output } if output >= earlier[ugen].outputs => Source::Constant(0.0),
        Input::Wire { ugen, output } => match earlier[ugen].role {
            Role::Duplicate { of } => Source::Output { unit: of, output },
            _ => Source::Output { unit: ugen, output },
        },
    });
    let missing = declaration.inputs.iter().skip(ugen.inputs.len()).filter(|input| !input.list);
    given.chain(missing.map(|input| Source::Constant(input.default.unwrap_or(0.0)))).collect()
}

fn choose_form(
    ugen: &UGen,
    declaration: &Declaration,
    inputs: Vec<Source>,
    exactness: Exactness,
    earlier: &[Unit],
    settings: &Settings,
) -> Result<Unit, String> {
    let outputs = match declaration.outputs {
        Outputs::Fixed(count) => count,
        Outputs::Many => ugen.outputs.len(),
    };
    let known = inputs.iter().map(|&source| match source {
        Source::Constant(value) => (Rate::Scalar, Some(value)),
        Source::Output { unit, .. } => (earlier[unit].rate, None),
    });
    let known: Vec<_> = known.collect();
    let (name, special, needs_exactness) = (&ugen.name, ugen.special, exactness != Exactness::Rough);
    let form_at = |rate| {
        (declaration.form)(&Shape { name, rate, special, inputs: &known, outputs, needs_exactness, settings })
            .vetted()
    };
    let mut rate = ugen.rate;
    let mut form = form_at(rate);
    // sclang's `poll` of a pattern makes ordinary UGens of demand rate. They only start.
    if rate == Rate::Demand && form.kernel.as_ref().is_ok_and(|kernel| kernel.pull.is_none()) {
        rate = Rate::Scalar;
        form = form_at(rate);
    }
    let (kernel, effects) = (form.kernel?, form.effects);
    if rate != Rate::Demand && kernel.pull.is_some() {
        return Err("can run only at demand rate".into());
    }
    let feeders = || inputs.iter().filter_map(|source| Some(&earlier[source.unit()?]));
    let demand_depth =
        if rate == Rate::Demand { feeders().map(|unit| unit.demand_depth).max().unwrap_or(0) + 1 } else { 0 };
    if demand_depth > MAX_DEMAND_DEPTH {
        return Err(format!("nests demand UGens more than {MAX_DEMAND_DEPTH} deep"));
    }
    let is_isolated = settings.batching && !effects.unknown && effects.accesses.is_empty();
    let is_pure = is_isolated && effects.pure;
    let can_skip = (is_pure || is_isolated && effects.rests && !effects.draws) && outputs == 1;
    let fed_only_by = |paces: &[Pace]| feeders().all(|unit| paces.contains(&unit.pace));
    let pace = match rate {
        Rate::Scalar => Pace::Once,
        Rate::Demand => Pace::OnDemand,
        Rate::Control if is_pure && fed_only_by(&[Pace::Once, Pace::Steady]) => Pace::Steady,
        Rate::Control if can_skip && fed_only_by(&[Pace::Once, Pace::Steady, Pace::Skippable]) => {
            Pace::Skippable
        }
        Rate::Control | Rate::Audio => Pace::Always,
    };
    Ok(Unit {
        name: declaration.name,
        index: earlier.len(),
        role: Role::Own,
        early: is_pure && rate < Rate::Audio && feeders().all(|unit| unit.early),
        prepared: form.prepared,
        overwritten: None,
        effects,
        pace,
        rate,
        special,
        inputs,
        outputs,
        exactness,
        kernel,
        demand_depth,
    })
}

/// Where a buffer number comes from, behind the units of an FFT chain that pass it on.
pub fn origins(units: &[Unit]) -> impl Fn(Source) -> Source + use<> {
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

/// Whether an input may stand for buffer 0 as well: between its frames an FFT chain is -1, which a UGen that knows
/// nothing of chains takes for 0.
pub fn strays_to_buffer_zero(unit: &Unit, input: usize, units: &[Unit]) -> bool {
    let is_chain = unit.input(input).unit().is_some_and(|feeder| units[feeder].effects.passes_on.is_some());
    is_chain && !unit.effects.takes_chains
}
