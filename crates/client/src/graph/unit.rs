//! One node of a graph under construction.

use std::sync::Arc;

use super::Rate;
use super::signal::{Signal, Value};

/// The most outputs that a unit may have, so that a wrong count is an error and not an allocation.
const MAX_OUTPUTS: usize = 1 << 16;

pub(super) struct Unit {
    pub name: Box<str>,
    pub rate: Rate,
    /// Constants and outputs only, once the unit is a signal.
    pub inputs: Vec<Signal>,
    pub outputs: usize,
    pub role: Role,
}

pub(super) enum Role {
    Plain,
    /// An operator's symbol and its special index.
    Operator(&'static str, i16),
    /// A named control, whose defaults are the inputs.
    Control(Box<str>),
    /// Stands for its last input, and brings the others into the graph first.
    After,
}

impl Unit {
    /// Lays out the protected lists among `inputs`, which hold no arrays.
    pub fn new(name: &str, rate: Rate, inputs: &[Signal], outputs: usize) -> Self {
        let inputs = inputs.iter().flat_map(|input| match &input.0 {
            Value::List(items) => items,
            _ => std::slice::from_ref(input),
        });
        Self { name: name.into(), rate, inputs: inputs.cloned().collect(), outputs, role: Role::Plain }
    }

    pub fn with_role(mut self, role: Role) -> Self {
        self.role = role;
        self
    }

    /// What the user calls it.
    pub fn label(&self) -> &str {
        match &self.role {
            Role::Operator(symbol, _) => symbol,
            Role::Control(name) => name,
            Role::Plain | Role::After => &self.name,
        }
    }

    /// The units that this one reads.
    pub fn sources(&self) -> impl DoubleEndedIterator<Item = &Unit> {
        self.inputs.iter().filter_map(|input| match &input.0 {
            Value::Output(unit, _) => Some(&**unit),
            _ => None,
        })
    }
}

/// The outputs: an array if there are several.
impl From<Unit> for Signal {
    fn from(unit: Unit) -> Self {
        let outputless = unit.sources().find(|source| source.outputs == 0);
        if let (Some(source), false) = (outputless, matches!(unit.role, Role::After)) {
            return Self::error(format_args!("{}: its input {} has no outputs", unit.label(), source.name));
        }
        let unit = Arc::new(unit);
        match unit.outputs {
            0 | 1 => Self(Value::Output(unit, 0)),
            count @ ..=MAX_OUTPUTS => {
                Self::fill(count, |index| Self(Value::Output(Arc::clone(&unit), index)))
            }
            count => Self::error(format_args!("{}: {count} outputs are more than {MAX_OUTPUTS}", unit.name)),
        }
    }
}

/// Takes a chain apart in a loop, as recursion would overflow the stack on a long one.
impl Drop for Unit {
    fn drop(&mut self) {
        while let Some(input) = self.inputs.pop() {
            if let Value::Output(source, _) = input.0
                && let Some(mut source) = Arc::into_inner(source)
            {
                self.inputs.append(&mut source.inputs);
            }
        }
    }
}
