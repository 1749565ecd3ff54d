//! The structs of version 3 of the plugin API. Buffers, rates and generators are the engine's own types.

use std::ffi::{c_char, c_int, c_void};

use linac_dsp::Generator;
use linac_protocol::Args;
use linac_unit::{Buffer, Timing};

/// The version of the API, which SuperCollider 3.9 to 3.14 share.
pub const VERSION: c_int = 3;
/// What `server_type` returns in a plugin for supernova.
pub const SUPERNOVA: c_int = 1;
/// The result of a function that has succeeded.
pub const SUCCEEDED: c_int = 0;
/// The result of a function that has failed.
pub const FAILED: c_int = 1;

// A plugin's function may throw. The exception then ends the process, which is defined only with `C-unwind`.
pub type UnitFn = unsafe extern "C-unwind" fn(*mut Unit);
pub type CalcFn = unsafe extern "C-unwind" fn(*mut Unit, c_int);
pub type UnitCommandFn = unsafe extern "C-unwind" fn(*mut Unit, *mut Arguments);
pub type CommandFn = unsafe extern "C-unwind" fn(*mut World, *mut c_void, *mut Arguments, *mut c_void);
pub type GeneratorFn = unsafe extern "C-unwind" fn(*mut World, *mut Buffer, *mut Arguments);
pub type StageFn = unsafe extern "C-unwind" fn(*mut World, *mut c_void) -> bool;
pub type CleanupFn = unsafe extern "C-unwind" fn(*mut World, *mut c_void);
pub type MessageFn = unsafe extern "C-unwind" fn(*mut Message);

/// `World`.
#[repr(C)]
pub struct World {
    pub hidden: *const c_void,
    pub table: *const crate::table::Table,
    pub sample_rate: f64,
    pub block_size: c_int,
    pub block: c_int,
    pub audio_bus_count: u32,
    pub control_bus_count: u32,
    pub inputs: u32,
    pub outputs: u32,
    pub audio_buses: *mut f32,
    pub control_buses: *mut f32,
    pub audio_stamps: *mut i32,
    pub control_stamps: *mut i32,
    pub buffer_count: u32,
    pub buffers: *const Buffer,
    pub mirror: *const Buffer,
    pub buffer_updates: *mut [c_int; 2],
    pub root: *mut Node,
    pub audio_timing: Timing,
    pub control_timing: Timing,
    pub generator_count: u32,
    pub generators: *const Generator,
    pub units: u32,
    pub synths: u32,
    pub groups: u32,
    pub sample_offset: c_int,
    pub worker_lock: *mut c_void,
    pub shared_control_count: u32,
    pub shared_controls: *mut f32,
    pub realtime: bool,
    pub running: bool,
    pub dump_mode: c_int,
    pub driver_lock: *mut c_void,
    pub subsample_offset: f32,
    pub verbosity: c_int,
    pub reports_errors: c_int,
    pub reports_errors_here: c_int,
    pub announces: bool,
    pub restricted_path: *const c_char,
}

/// `Node`.
#[repr(C)]
pub struct Node {
    pub id: i32,
    pub hash: i32,
    pub world: *mut World,
    pub def: *mut c_void,
    pub calc: *mut c_void,
    pub previous: *mut Node,
    pub next: *mut Node,
    pub parent: *mut Node,
    pub is_group: i32,
}

/// `Graph`: a synth.
#[repr(C)]
pub struct Graph {
    pub node: Node,
    pub wire_count: u32,
    pub wires: *mut Wire,
    pub control_count: u32,
    pub controls: *mut f32,
    pub mapped_controls: *mut *mut f32,
    pub audio_bus_offsets: *mut i32,
    pub control_rates: *mut c_int,
    pub unit_count: u32,
    pub units: *mut *mut Unit,
    pub running_unit_count: u32,
    pub running_units: *mut *mut Unit,
    pub sample_offset: c_int,
    pub generator: *const Generator,
    pub local_audio_unit: *mut Unit,
    pub local_control_unit: *mut Unit,
    pub subsample_offset: f32,
    pub local_buffers: *const Buffer,
    pub local_buffer_count: c_int,
    pub local_buffer_room: c_int,
    pub private: *mut c_void,
}

/// `Unit`, with which each plugin's own struct begins.
#[repr(C)]
pub struct Unit {
    pub world: *mut World,
    pub def: *mut c_void,
    pub graph: *mut Graph,
    pub input_count: u32,
    pub output_count: u32,
    pub rate: i16,
    pub special: i16,
    pub index: i16,
    pub done: i16,
    pub input_wires: *mut *mut Wire,
    pub output_wires: *mut *mut Wire,
    pub timing: *const Timing,
    pub extensions: *mut c_void,
    pub inputs: *mut *mut f32,
    pub outputs: *mut *mut f32,
    pub calc: Option<CalcFn>,
    pub block_len: c_int,
}

/// `Wire`.
#[repr(C)]
pub struct Wire {
    pub source: *mut Unit,
    pub rate: i32,
    pub samples: *mut f32,
    pub value: f32,
}

/// `FifoMsg`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Message {
    pub perform: Option<MessageFn>,
    pub free: Option<MessageFn>,
    pub data: *mut c_void,
    pub world: *mut World,
}

/// `sc_msg_iter`.
#[repr(C)]
pub struct Arguments {
    pub data: *const u8,
    pub next: *const u8,
    pub end: *const u8,
    pub tags: *const u8,
    pub size: c_int,
    pub read: c_int,
}

impl Arguments {
    /// A cursor that goes on where `args` stands. It must not outlive the message.
    pub fn new(args: &Args) -> Self {
        let (raw, (tags, data)) = (args.raw().as_ptr_range(), args.unread());
        let first_tag = raw.start.wrapping_add(1);
        Self {
            data: raw.start,
            next: raw.end.wrapping_sub(data.len()),
            end: raw.end,
            tags: tags.map_or(std::ptr::null(), |_| first_tag),
            size: args.raw().len() as c_int,
            read: tags.map_or(0, |tags| tags.as_ptr().addr() - first_tag.addr()) as c_int,
        }
    }
}

/// `ScopeBufferHnd`.
#[repr(C)]
pub struct Scope {
    /// One more than the scope's number, or 0 for none.
    pub handle: usize,
    pub samples: *mut f32,
    pub channels: u32,
    pub max_frames: u32,
}

/// The start of libsndfile's `SF_INFO`.
#[repr(C)]
pub struct FileInfo {
    pub frames: i64,
    pub sample_rate: c_int,
    pub channels: c_int,
    pub format: c_int,
}

/// `SCFFT_Allocator`, a C++ object.
#[repr(C)]
pub struct Allocator {
    pub methods: *const AllocatorMethods,
}

/// The start of an allocator's table of virtual methods.
#[repr(C)]
pub struct AllocatorMethods {
    pub allocate: unsafe extern "C-unwind" fn(*mut Allocator, usize) -> *mut c_void,
    pub free: unsafe extern "C-unwind" fn(*mut Allocator, *mut c_void),
}

#[cfg(all(test, target_os = "linux"))]
mod tests;
