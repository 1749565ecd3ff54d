//! A plugin's UGen as a unit of the engine.

mod facade;

use std::ffi::c_int;
use std::ptr::NonNull;
use std::sync::Arc;

use facade::Facade;
use linac_unit::prelude::*;
use linac_unit::{Declaration, Outputs, UnitCommand};

use crate::abi::{self, Arguments};
use crate::call::{self, Callee, Caller};
use crate::catalogue::{self, Entry, UnitCode};
use crate::{Host, effects};

/// A plugin says nothing of its inputs, outputs and rates, so any will do.
pub fn declaration(entry: &'static Entry<UnitCode>) -> Declaration {
    Declaration {
        name: entry.name.as_str(),
        doc: entry.file,
        rates: &[Rate::Audio, Rate::Control, Rate::Scalar, Rate::Demand],
        inputs: &[],
        outputs: Outputs::Many,
        form,
    }
}

/// What the units of one UGen in a def have in common.
#[derive(Clone, Copy)]
struct Definition {
    entry: &'static Entry<UnitCode>,
    callee: Callee<'static>,
    /// Whether nothing is known of it, so that it may look at the units that feed it.
    is_unknown: bool,
}

fn form(shape: &Shape) -> Form {
    let Some(entry) = catalogue::unit(shape.name) else { return Form::refused("is in no plugin") };
    let form =
        if shape.rate == Rate::Demand { Form::demand::<PluginUnit>() } else { Form::plain::<PluginUnit>() };
    let form = effects::declare(form, entry.file, shape.name);
    let callee = Callee { kind: "the UGen ", name: entry.name.as_str(), file: entry.file };
    let definition = Definition { entry, callee, is_unknown: form.effects.unknown };
    form.preparing(Arc::new(definition))
}

struct PluginUnit {
    definition: Definition,
    host: NonNull<Host>,
    facade: Facade,
}

impl PluginUnit {
    fn construct(cx: &Cx) -> Started<Self> {
        let (Some(host), Some(&definition)) = (Host::of(cx.world()), cx.prepared::<Definition>()) else {
            return Err(Failure("this server hosts no plugins"));
        };
        let code = &definition.entry.code;
        let this = Self { definition, host: host.into(), facade: Facade::new(cx, host, code)? };
        this.facade.copy_inputs(cx);
        this.facade.copy_sources(cx);
        // SAFETY: the unit is filled in, and has the size that was declared with the constructor.
        this.call(cx, |unit| unsafe { (code.construct)(unit) });
        this.facade.copy_outputs(cx);
        Ok(this)
    }

    /// Calls into the plugin, once its view of the world and the synth is up to date.
    #[inline]
    fn call(&self, cx: &Cx, function: impl FnOnce(*mut abi::Unit)) {
        // SAFETY: the world keeps its host, and outlives its synths.
        let host = unsafe { self.host.as_ref() };
        host.refresh(cx.world());
        self.facade.copy_synth(cx, host);
        call::enter(&self.definition.callee, Caller::Unit(cx), || function(self.facade.unit));
    }

    /// Calls the unit's present calculation function.
    fn calculate(&self, cx: &Cx, count: usize) {
        self.facade.copy_inputs(cx);
        if self.definition.is_unknown {
            self.facade.copy_sources(cx);
        }
        // SAFETY: the unit has been constructed, and its ports hold a block.
        self.call(cx, |unit| unsafe { _ = (*unit).calc.inspect(|calc| calc(unit, count as c_int)) });
        self.facade.copy_outputs(cx);
    }

    fn destroy(&mut self, cx: &Cx) {
        if let Some(destroy) = self.definition.entry.code.destroy {
            // SAFETY: the unit has been constructed, and is not used again.
            self.call(cx, |unit| unsafe { destroy(unit) });
        }
    }

    fn command(&mut self, cx: &Cx, command: UnitCommand) -> bool {
        let Some(handler) = catalogue::unit_command(&self.definition.entry.name, command.name) else {
            return false;
        };
        let mut args = linac_protocol::Args::new(command.raw).unwrap_or_default();
        let (_synth, _unit, _name) = (args.int(), args.int(), args.text());
        // SAFETY: the plugin has defined the command for this UGen.
        self.call(cx, |unit| unsafe { handler(unit, &mut Arguments::new(&args)) });
        true
    }
}

impl Plain for PluginUnit {
    const FIRST: First = First::Written;
    const FINISH: Option<fn(&mut Self, &Cx)> = Some(Self::destroy);
    const COMMAND: Option<fn(&mut Self, &Cx, UnitCommand) -> bool> = Some(Self::command);

    fn start(cx: &Cx) -> Started<Self> {
        Self::construct(cx)
    }

    fn run(&mut self, cx: &Cx) {
        self.calculate(cx, cx.len());
    }
}

impl Demand for PluginUnit {
    const FINISH: Option<fn(&mut Self, &Cx)> = Some(Self::destroy);
    const COMMAND: Option<fn(&mut Self, &Cx, UnitCommand) -> bool> = Some(Self::command);

    fn start(cx: &Cx) -> Started<Self> {
        Self::construct(cx)
    }

    fn pull(&mut self, cx: &Cx, at: usize) -> f32 {
        self.calculate(cx, at + 1);
        cx.output(0).get(0)
    }

    fn reset(&mut self, cx: &Cx) {
        self.calculate(cx, 0);
    }
}
