//! The structs of scsynth's layout through which a plugin's unit sees itself, its wires and its synth.
//!
//! All lie in one allocation of real-time memory that lasts as long as the synth, because plugins keep pointers to
//! them. The engine's wires are scratch memory that moves between blocks, so each input and output has samples of its
//! own here: inputs are copied in before a call, and outputs out after it.

use std::alloc::Layout;
use std::ffi::c_int;

use linac_unit::prelude::*;

use crate::catalogue::UnitCode;
use crate::{Host, abi, call, table};

/// The fewest samples in a port. Plugins read and write whole blocks even where a wire has one value.
const PORT_LEN: usize = 64;
/// Spare bytes after a plugin's struct, for those that index an array at its end too far.
const SLACK: usize = 64;
/// Some plugins ask for more inputs or outputs than their def has. So many find a spare port.
const SPARE_PORTS: usize = 64;

/// An input or an output.
#[repr(C)]
struct Port {
    /// Stands for the unit that feeds an input. It comes first, so that a pull finds its port.
    source: abi::Unit,
    wire: abi::Wire,
    index: usize,
}

/// Pointers into the allocation.
pub struct Facade {
    /// The start of the plugin's own struct.
    pub unit: *mut abi::Unit,
    graph: *mut abi::Graph,
    /// The inputs, then the outputs, and then the spare port.
    ports: *mut Port,
    /// The samples of the ports, in that order.
    samples: *mut f32,
    /// How many samples each port has.
    port_len: usize,
    /// The first of the inputs that scsynth would have the outputs overwrite.
    aliased: Option<usize>,
}

impl Facade {
    /// Allocates and fills in all for a unit of this UGen.
    pub fn new(cx: &Cx, host: &Host, code: &UnitCode) -> Started<Self> {
        let count = cx.inputs() + cx.outputs();
        let port_len = cx.world().settings().block_size.next_multiple_of(PORT_LEN);
        let mut whole = Layout::new::<()>();
        let mut place = |bytes: usize| {
            let (extended, offset) = whole.extend(Layout::from_size_align(bytes, 64).ok()?).ok()?;
            whole = extended;
            Some(offset)
        };
        let offsets = [
            code.size.max(size_of::<abi::Unit>()).saturating_add(SLACK),
            size_of::<abi::Graph>(),
            (count + SPARE_PORTS) * size_of::<*mut f32>(),
            (count + SPARE_PORTS) * size_of::<*mut abi::Wire>(),
            (count + 1) * size_of::<Port>(),
            (count + 1) * port_len * size_of::<f32>(),
        ]
        .map(&mut place);
        let [Some(unit), Some(graph), Some(blocks), Some(wires), Some(ports), Some(samples)] = offsets else {
            return Err(Failure::MEMORY);
        };
        let start = cx.allocate::<u8>(whole.size())?.as_mut_ptr();
        // SAFETY: each offset lies within the allocation, which is zeroed, and which the plugin has not seen.
        unsafe {
            let this = Self {
                unit: start.add(unit).cast(),
                graph: start.add(graph).cast(),
                ports: start.add(ports).cast(),
                samples: start.add(samples).cast(),
                port_len,
                aliased: cx.overwritten_input().filter(|_| code.may_alias),
            };
            this.describe(cx, host);
            this.connect(cx, host, start.add(wires).cast(), start.add(blocks).cast());
            Ok(this)
        }
    }

    /// Fills in the unit and its synth.
    fn describe(&self, cx: &Cx, host: &Host) {
        // SAFETY: zeros are valid for both, and the plugin has seen neither.
        let (unit, graph) = unsafe { (&mut *self.unit, &mut *self.graph) };
        let controls = cx.controls().0.cells();
        let (sample, subsample) = cx.start_offset();
        graph.node.world = host.facade();
        graph.node.parent = host.stand_in_group();
        graph.control_count = controls.len() as u32;
        graph.controls = controls.as_ptr().cast_mut().cast();
        graph.sample_offset = sample as c_int;
        graph.subsample_offset = subsample;
        self.describe_unit(unit, cx, host, cx.rate());
        unit.input_count = cx.inputs() as u32;
        unit.output_count = cx.outputs() as u32;
        unit.special = cx.special();
        unit.index = cx.index() as i16;
        unit.calc = Some(table::clear_outputs);
    }

    fn describe_unit(&self, unit: &mut abi::Unit, cx: &Cx, host: &Host, rate: Rate) {
        unit.world = host.facade();
        unit.graph = self.graph;
        unit.rate = rate_code(rate);
        unit.block_len = cx.world().timing(rate).block_len;
        unit.timing = host.timing(rate);
    }

    /// Fills in the ports, and the unit's lists of their wires and their samples.
    ///
    /// # Safety
    /// Both lists have room for the ports and [`SPARE_PORTS`] more, and the plugin is not running.
    unsafe fn connect(&self, cx: &Cx, host: &Host, wires: *mut *mut abi::Wire, blocks: *mut *mut f32) {
        let (inputs, count) = (cx.inputs(), cx.inputs() + cx.outputs());
        // SAFETY: there are `count` ports and a spare one, and the lists have the room that the caller promises.
        unsafe {
            for index in 0..count {
                let rate = if index < inputs { cx.rate_of(index) } else { cx.rate() };
                let port = &mut *self.ports.add(index);
                self.describe_unit(&mut port.source, cx, host, rate);
                port.source.calc = Some(pull_input);
                port.index = index;
                port.wire.rate = rate_code(rate).into();
                port.wire.samples = self.samples_of(index);
                if index >= inputs {
                    port.wire.source = self.unit;
                } else if cx.source_done(index).is_some() {
                    port.wire.source = self.ports.add(index).cast();
                }
            }
            (*self.ports.add(count)).wire.samples = self.samples_of(count);
            for index in 0..count + SPARE_PORTS {
                *wires.add(index) = &raw mut (*self.ports.add(index.min(count))).wire;
                *blocks.add(index) = self.samples_of(index.min(count));
            }
            let unit = &mut *self.unit;
            (unit.input_wires, unit.output_wires) = (wires, wires.add(inputs));
            (unit.inputs, unit.outputs) = (blocks, blocks.add(inputs));
        }
    }

    #[inline]
    fn samples_of(&self, port: usize) -> *mut f32 {
        self.samples.wrapping_add(port * self.port_len)
    }

    /// Copies in the samples of the inputs.
    #[inline]
    pub fn copy_inputs(&self, cx: &Cx) {
        for (index, [input]) in cx.inputs_by().enumerate() {
            let (given, place) = (input.samples().cells(), self.samples_of(index));
            // SAFETY: a port holds a block, and the plugin is not running.
            unsafe {
                match given {
                    [value] => place.write(value.get()),
                    _ => place.copy_from_nonoverlapping(given.as_ptr().cast(), given.len()),
                }
            }
        }
        // In scsynth the outputs take over the wires of audio inputs that nothing reads later. Some plugins, such as
        // MiVerb, count on that and read their signal from the outputs.
        let Some(first) = self.aliased else { return };
        let mut inputs = (first..cx.inputs()).filter(|&input| cx.is_audio(input));
        for output in cx.inputs()..cx.inputs() + cx.outputs() {
            let Some(input) = inputs.next() else { break };
            // SAFETY: both ports hold a block, and the plugin is not running.
            unsafe { self.samples_of(output).copy_from_nonoverlapping(self.samples_of(input), cx.len()) };
        }
    }

    /// Copies in what few plugins look at: each input's `mScalarValue`, and the done flag of its source.
    pub fn copy_sources(&self, cx: &Cx) {
        for index in 0..cx.inputs() {
            // SAFETY: each input has a port, and the plugin is not running.
            let port = unsafe { &mut *self.ports.add(index) };
            port.wire.value = cx.value(index);
            port.source.done = cx.source_done(index).unwrap_or(false).into();
        }
    }

    /// Copies in what can change about the synth.
    #[inline]
    pub fn copy_synth(&self, cx: &Cx, host: &Host) {
        let locals = cx.local_buffers();
        // SAFETY: this unit is not running, and no other has this graph.
        let graph = unsafe { &mut *self.graph };
        graph.node.id = cx.node();
        graph.generator = cx.random();
        graph.local_buffers = if locals.is_empty() { &host.audio.no_buffer } else { locals.as_ptr() };
        graph.local_buffer_count = locals.len() as c_int;
        graph.local_buffer_room = locals.len() as c_int;
    }

    /// Copies out the outputs, and the done flag.
    #[inline]
    pub fn copy_outputs(&self, cx: &Cx) {
        for index in 0..cx.outputs() {
            // SAFETY: a port holds a block, and the plugin is not running.
            let made =
                unsafe { std::slice::from_raw_parts_mut(self.samples_of(cx.inputs() + index), cx.len()) };
            cx.output(index).copy_from(made.into());
        }
        // SAFETY: the plugin is not running.
        cx.set_done(unsafe { (*self.unit).done } != 0);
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
    let (index, samples) = unsafe { ((*source.cast::<Port>()).index, (*source.cast::<Port>()).wire.samples) };
    call::with_unit(|cx| {
        let pull = || match usize::try_from(count.saturating_sub(1)) {
            // SAFETY: a port has at least one sample.
            Ok(at) => unsafe { samples.write(cx.pull(index, at)) },
            Err(_) => cx.reset(index),
        };
        // A panic must not unwind through the plugin.
        if linac_unit::panics::catch(pull).is_none() {
            cx.fail(Failure("a UGen that it pulled met an internal error"));
        }
    });
}
