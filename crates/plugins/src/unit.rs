//! A plugin's UGen as a unit of ours.
//!
//! It has ports of its own, which never move and never overlap, and its own view of its synth. Inputs are copied in
//! before each call, and outputs out after it.

use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;
use std::sync::Arc;

use linac_unit::prelude::*;
use linac_unit::{Declaration, Outputs, UnitCommand};

use crate::abi::{self, Arguments};
use crate::catalogue::{self, Entry, UnitCode};
use crate::scene::{self, Culprit, Place, Scene};
use crate::{Host, table};

/// The fewest samples in a port. Plugins read and write whole blocks even where a wire has one value.
const PORT_LEN: usize = 64;
/// Spare bytes after a plugin's struct, for those that index an array at its end too far.
const SLACK: usize = 64;

type Definition = &'static Entry<UnitCode>;

/// A plugin says nothing of its inputs, outputs and rates, so any will do.
pub fn declaration(definition: Definition) -> Declaration {
    Declaration {
        name: definition.name.as_str(),
        doc: definition.file,
        rates: &[Rate::Audio, Rate::Control, Rate::Scalar, Rate::Demand],
        inputs: &[],
        outputs: Outputs::Many,
        form,
    }
}

fn form(shape: &Shape) -> Form {
    let Some(definition) = catalogue::unit(shape.name) else { return Form::refused("is in no plugin") };
    let form = if shape.rate == Rate::Demand { Form::demand::<Foreign>() } else { Form::plain::<Foreign>() };
    form.unknown().draws().preparing::<Definition>(Arc::new(definition))
}

/// An input or an output.
#[repr(C)]
struct Port {
    /// Stands for the unit that feeds an input. It comes first, so that a pull finds its port.
    source: abi::Unit,
    wire: abi::Wire,
    index: usize,
    samples: *mut f32,
}

/// All that it points to lies in real-time memory that lasts as long as the synth.
struct Foreign {
    definition: Definition,
    culprit: Culprit<'static>,
    host: NonNull<Host>,
    unit: *mut abi::Unit,
    graph: *mut abi::Graph,
    /// The inputs, and then the outputs.
    ports: *mut Port,
}

/// Zeroed memory for `count` values, aligned to 64 bytes.
fn zeroed<T>(cx: &Cx, count: usize) -> Started<*mut T> {
    Ok(cx.allocate::<u8>(count.saturating_mul(size_of::<T>()))?.as_mut_ptr().cast())
}

impl Foreign {
    fn construct(cx: &Cx) -> Started<Self> {
        let (Some(host), Some(&definition)) = (Host::of(cx.world()), cx.prepared::<Definition>()) else {
            return Err(Failure("this server hosts no plugins"));
        };
        let size = definition.code.size.max(size_of::<abi::Unit>()).saturating_add(SLACK);
        let this = Self {
            definition,
            culprit: Culprit { what: "the UGen ", name: definition.name.as_str(), file: definition.file },
            host: host.into(),
            unit: zeroed::<u8>(cx, size)?.cast(),
            graph: zeroed(cx, 1)?,
            ports: zeroed(cx, cx.inputs() + cx.outputs())?,
        };
        this.describe(cx);
        this.connect(cx)?;
        this.gather(cx);
        // SAFETY: the unit is filled in, and has the size that was declared with the constructor.
        this.call(cx, |unit| unsafe { (definition.code.construct)(unit) });
        this.scatter(cx);
        Ok(this)
    }

    fn host(&self) -> &Host {
        // SAFETY: the world keeps its host, and outlives its synths.
        unsafe { self.host.as_ref() }
    }

    /// Fills in the unit and its synth.
    fn describe(&self, cx: &Cx) {
        // SAFETY: zeros are valid for both, and the plugin has seen neither.
        let (unit, graph) = unsafe { (&mut *self.unit, &mut *self.graph) };
        let (controls, (sample, subsample)) = (cx.controls().0.cells(), cx.start_offset());
        (graph.node.world, graph.node.parent) = (self.host().facade(), self.host().stand_in_group());
        (graph.control_count, graph.controls) = (controls.len() as u32, controls.as_ptr().cast_mut().cast());
        (graph.sample_offset, graph.subsample_offset) = (sample as c_int, subsample);
        self.describe_unit(unit, cx, cx.rate());
        (unit.input_count, unit.output_count) = (cx.inputs() as u32, cx.outputs() as u32);
        (unit.special, unit.calc) = (cx.special(), Some(table::clear_outputs as abi::CalcFn));
    }

    fn describe_unit(&self, unit: &mut abi::Unit, cx: &Cx, rate: Rate) {
        let facade = self.host().facade();
        (unit.world, unit.graph, unit.rate) = (facade, self.graph, rate_code(rate));
        unit.block_len = cx.world().timing(rate).block_len;
        // SAFETY: the facade is alive.
        unit.timing = unsafe {
            if rate == Rate::Audio {
                &raw const (*facade).audio_timing
            } else {
                &raw const (*facade).control_timing
            }
        };
    }

    /// Makes the ports, and the unit's lists of them.
    fn connect(&self, cx: &Cx) -> Started<()> {
        let (inputs, count) = (cx.inputs(), cx.inputs() + cx.outputs());
        let len = cx.world().settings().block_size.next_multiple_of(PORT_LEN);
        let samples = zeroed::<f32>(cx, (count + 1) * len)?;
        // Some plugins ask for more inputs or outputs than their def has. Those find a spare port.
        let listed = count + PORT_LEN;
        let (wires, blocks) = (zeroed::<*mut abi::Wire>(cx, listed)?, zeroed::<*mut f32>(cx, listed)?);
        let spare_wire = zeroed::<abi::Wire>(cx, 1)?;
        // SAFETY: each array has just been allocated with the length used here, and the plugin has seen none.
        unsafe {
            for index in 0..count {
                let (port, samples) = (&mut *self.ports.add(index), samples.add(index * len));
                let rate = if index < inputs { cx.rate_of(index) } else { cx.rate() };
                self.describe_unit(&mut port.source, cx, rate);
                (port.index, port.samples, port.source.calc) =
                    (index, samples, Some(pull_input as abi::CalcFn));
                (port.wire.rate, port.wire.samples) = (rate_code(rate).into(), samples);
                if index >= inputs {
                    port.wire.source = self.unit;
                } else if cx.source_done(index).is_some() {
                    port.wire.source = self.ports.add(index).cast();
                }
                (*wires.add(index), *blocks.add(index)) = (&raw mut port.wire, samples);
            }
            (*spare_wire).samples = samples.add(count * len);
            for index in count..listed {
                (*wires.add(index), *blocks.add(index)) = (spare_wire, (*spare_wire).samples);
            }
            let unit = &mut *self.unit;
            (unit.input_wires, unit.output_wires) = (wires, wires.add(inputs));
            (unit.inputs, unit.outputs) = (blocks, blocks.add(inputs));
        }
        Ok(())
    }

    /// Copies in the inputs that can have changed.
    fn gather(&self, cx: &Cx) {
        for index in (0..cx.inputs()).filter(|&index| cx.rate_of(index) != Rate::Scalar || cx.is_starting()) {
            let given = cx.input(index).samples().cells();
            // SAFETY: a port holds a block, and the plugin is not running.
            unsafe {
                let port = &mut *self.ports.add(index);
                port.samples.copy_from_nonoverlapping(given.as_ptr().cast(), given.len());
                port.wire.value = cx.value(index);
                port.source.done = cx.source_done(index).unwrap_or(false).into();
            }
        }
    }

    /// Copies out the outputs, and the done flag.
    fn scatter(&self, cx: &Cx) {
        // SAFETY: a port holds a block, and the plugin is not running.
        unsafe {
            for index in 0..cx.outputs() {
                let made =
                    std::slice::from_raw_parts_mut((*self.ports.add(cx.inputs() + index)).samples, cx.len());
                cx.output(index).copy_from(made.into());
            }
            cx.set_done((*self.unit).done != 0);
        }
    }

    /// Calls into the plugin, once its view of the world and the synth is up to date.
    fn call(&self, cx: &Cx, call: impl FnOnce(*mut abi::Unit)) {
        let (host, locals) = (self.host(), cx.local_buffers());
        host.refresh(cx.world());
        // SAFETY: this unit is not running, and no other has this graph.
        let graph = unsafe { &mut *self.graph };
        (graph.node.id, graph.generator) = (cx.node(), cx.random());
        graph.local_buffers = if locals.is_empty() { &host.audio.no_buffer } else { locals.as_ptr() };
        (graph.local_buffer_count, graph.local_buffer_room) = (locals.len() as c_int, locals.len() as c_int);
        Scene::new(self.culprit, Place::Unit(cx)).play(|| call(self.unit));
    }

    /// Calls the unit's present calculation function.
    fn calculate(&self, cx: &Cx, count: usize) {
        self.gather(cx);
        // SAFETY: the unit has been constructed, and its ports hold a block.
        self.call(cx, |unit| unsafe { _ = (*unit).calc.inspect(|calc| calc(unit, count as c_int)) });
        self.scatter(cx);
    }

    fn destroy(&mut self, cx: &Cx) {
        if let Some(destroy) = self.definition.code.destroy {
            // SAFETY: the unit has been constructed, and is not used again.
            self.call(cx, |unit| unsafe { destroy(unit) });
        }
    }

    fn obey(&mut self, cx: &Cx, command: UnitCommand) -> bool {
        let Some(obey) = catalogue::unit_command(&self.definition.name, command.name) else { return false };
        let mut args = linac_protocol::Args::new(command.raw).unwrap_or_default();
        let (_synth, _unit, _name) = (args.int(), args.int(), args.text());
        // SAFETY: the plugin has defined the command for this UGen.
        self.call(cx, |unit| unsafe { obey(unit, &mut Arguments::new(&args)) });
        true
    }
}

fn rate_code(rate: Rate) -> i16 {
    match rate {
        Rate::Scalar => 0,
        Rate::Control => 1,
        Rate::Audio => 2,
        Rate::Demand => 3,
    }
}

/// How a plugin pulls an input: a `count` of 0 resets it, and another asks for a value at the sample before that.
unsafe extern "C-unwind" fn pull_input(source: *mut abi::Unit, count: c_int) {
    // SAFETY: only the source of a port has this function, and it is the start of that port.
    let (index, samples) = unsafe { ((*source.cast::<Port>()).index, (*source.cast::<Port>()).samples) };
    scene::with_unit(|cx| {
        let pull = || match usize::try_from(count.saturating_sub(1)) {
            // SAFETY: a port has at least one sample.
            Ok(at) => unsafe { samples.write(cx.pull(index, at)) },
            Err(_) => cx.reset(index),
        };
        // A panic must not unwind through the plugin.
        if catch_unwind(AssertUnwindSafe(pull)).is_err() {
            cx.fail(Failure("a UGen that it pulled met an internal error"));
        }
    });
}

impl Plain for Foreign {
    const FIRST: First = First::Written;
    const FINISH: Option<fn(&mut Self, &Cx)> = Some(Self::destroy);
    const COMMAND: Option<fn(&mut Self, &Cx, UnitCommand) -> bool> = Some(Self::obey);

    fn start(cx: &Cx) -> Started<Self> {
        Self::construct(cx)
    }

    fn run(&mut self, cx: &Cx) {
        self.calculate(cx, cx.len());
    }
}

impl Demand for Foreign {
    const FINISH: Option<fn(&mut Self, &Cx)> = Some(Self::destroy);
    const COMMAND: Option<fn(&mut Self, &Cx, UnitCommand) -> bool> = Some(Self::obey);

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
