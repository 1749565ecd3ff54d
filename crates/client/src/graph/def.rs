//! A finished SynthDef.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use linac_synthdef as model;

use super::layout::lay_out;
use super::signal::Signal;
use crate::error::{Error, Result};

/// An instrument: a graph with a name, ready for any server. Clones are cheap.
///
/// ```
/// # use linac_client as linac;
/// use linac::prelude::*;
///
/// let envelope = EnvGen::kr(Env::perc(0.01, 0.5)).done_action(DoneAction::FreeSelf);
/// let tone = SinOsc::ar(Control::kr("freq", 440)) * envelope;
/// let ping = SynthDef::new("ping", Out::ar(0, Pan2::ar(tone * 0.2)))?;
/// assert!(ping.as_bytes().starts_with(b"SCgf"));
/// # Ok::<(), linac::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SynthDef(Arc<Parts>);

#[derive(Debug)]
struct Parts {
    name: String,
    defaults: Vec<f32>,
    /// Where in `defaults` each named control lies.
    controls: HashMap<String, Range<usize>>,
    bytes: Vec<u8>,
}

impl SynthDef {
    /// Makes a def of `graph` and all that it reads, or reports the first mistake in it.
    ///
    /// Give a tuple or an array for several ends, such as an `Out` and a `FreeSelf`. They run in that
    /// order, each after its inputs. What no end reads is left out.
    pub fn new(name: &str, graph: impl Into<Signal>) -> Result<Self> {
        let def =
            lay_out(name, &graph.into()).map_err(|error| error.within(format_args!("SynthDef {name:?}")))?;
        Self::from_model(def)
    }

    /// Reads the defs of an SCgf file, such as a `.scsyndef` from sclang.
    pub fn read(bytes: &[u8]) -> Result<Vec<Self>> {
        model::read(bytes).map_err(Error::invalid)?.into_iter().map(Self::from_model).collect()
    }

    fn from_model(mut def: model::SynthDef) -> Result<Self> {
        let bytes = model::write(std::slice::from_ref(&def)).map_err(Error::graph)?;
        def.control_names.sort_by_key(|&(_, start)| start);
        let ends = def.control_names.iter().skip(1).map(|&(_, start)| start).chain([def.controls.len()]);
        let controls =
            def.control_names.iter().zip(ends).map(|((name, start), end)| (name.clone(), *start..end));
        let controls = controls.collect();
        Ok(Self(Arc::new(Parts { name: def.name, defaults: def.controls, controls, bytes })))
    }

    /// The name that servers know it by.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The default of a control, with one value for each of its channels.
    pub fn default(&self, control: &str) -> Option<&[f32]> {
        self.0.defaults.get(self.0.controls.get(control)?.clone())
    }

    /// The def as an SCgf file of version 2, which scsynth reads too.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0.bytes
    }
}

impl PartialEq for SynthDef {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.as_bytes() == other.as_bytes()
    }
}
