//! The table of functions through which plugins call their server.
//!
//! The callers are plugins, so each function's terms are those of SuperCollider's headers. One that is called on a
//! thread where it has no meaning fails, or does nothing.

mod define;
mod fft;
mod formats;
pub mod memory;
mod nodes;
mod scope;
mod threads;

use std::ffi::{CStr, c_char, c_int, c_uint};
use std::hash::{BuildHasher, RandomState};
use std::sync::OnceLock;

use linac_dsp::tables::{self, SINE_SIZE};

use crate::abi::Unit;
use crate::call;

/// What the table of cosecants holds around the zeros of the sine.
const NO_COSECANT: f32 = 1e20;

/// The address of a function. Its type is in the definition that it is taken from.
type Function = *const ();

/// `InterfaceTable`.
#[repr(C)]
pub struct Table {
    pub sine_size: c_uint,
    pub sine_wavetable: *const f32,
    pub sine: *const f32,
    pub cosecant: *const f32,
    pub print: Function,
    pub random_seed: Function,
    pub define_unit: Function,
    pub define_command: Function,
    pub define_unit_command: Function,
    pub define_generator: Function,
    pub clear_outputs: Function,
    pub system_allocate: Function,
    pub system_reallocate: Function,
    pub system_free: Function,
    pub allocate: Function,
    pub reallocate: Function,
    pub free: Function,
    pub run_node: Function,
    pub end_node: Function,
    pub send_trigger: Function,
    pub send_reply: Function,
    pub send_to_worker: Function,
    pub send_to_audio: Function,
    pub file_format: Function,
    pub find_node: Function,
    pub find_synth: Function,
    pub lock_workers: Function,
    pub unlock_workers: Function,
    pub unused: bool,
    pub empty_group: Function,
    pub done_action: Function,
    pub start_command: Function,
    pub allocate_buffer: Function,
    pub create_fft: Function,
    pub forward_fft: Function,
    pub inverse_fft: Function,
    pub destroy_fft: Function,
    pub claim_scope: Function,
    pub publish_scope: Function,
    pub release_scope: Function,
}

// SAFETY: it leads only to code, and to tables that nobody writes.
unsafe impl Send for Table {}
// SAFETY: as above.
unsafe impl Sync for Table {}

unsafe extern "C" {
    fn linac_plugin_print(format: *const c_char, ...) -> c_int;
}

/// The one table of the process. It is made when the first plugin is loaded.
#[inline]
pub fn shared() -> &'static Table {
    static TABLE: OnceLock<Table> = OnceLock::new();
    TABLE.get_or_init(Table::new)
}

impl Table {
    fn new() -> Self {
        Self {
            sine_size: SINE_SIZE as c_uint,
            sine_wavetable: sine_wavetable().leak().as_ptr(),
            sine: tables::sine().as_ptr(),
            cosecant: cosecants().leak().as_ptr(),
            print: linac_plugin_print as _,
            random_seed: random_seed as _,
            define_unit: define::unit as _,
            define_command: define::command as _,
            define_unit_command: define::unit_command as _,
            define_generator: define::generator as _,
            clear_outputs: clear_outputs as _,
            system_allocate: libc::malloc as _,
            system_reallocate: libc::realloc as _,
            system_free: libc::free as _,
            allocate: memory::allocate as _,
            reallocate: memory::reallocate as _,
            free: memory::free as _,
            run_node: nodes::run as _,
            end_node: nodes::end as _,
            send_trigger: nodes::send_trigger as _,
            send_reply: nodes::send_reply as _,
            send_to_worker: threads::send_to_worker as _,
            send_to_audio: threads::send_to_audio as _,
            file_format: formats::from_names as _,
            find_node: nodes::find as _,
            find_synth: nodes::find as _,
            lock_workers: threads::lock as _,
            unlock_workers: threads::unlock as _,
            unused: false,
            empty_group: nodes::empty_group as _,
            done_action: nodes::done_action as _,
            start_command: threads::start_command as _,
            allocate_buffer: memory::allocate_buffer as _,
            create_fft: fft::create as _,
            forward_fft: fft::forward as _,
            inverse_fft: fft::inverse as _,
            destroy_fft: fft::destroy as _,
            claim_scope: scope::claim as _,
            publish_scope: scope::publish as _,
            release_scope: scope::release as _,
        }
    }
}

/// The sine in the pairs that oscillators interpolate.
fn sine_wavetable() -> Vec<f32> {
    let sine = tables::sine();
    let pair = |here: f32, next: f32| [2.0 * here - next, next - here];
    (0..SINE_SIZE).flat_map(|cell| pair(sine[cell], sine[(cell + 1) % SINE_SIZE])).collect()
}

fn cosecants() -> Vec<f32> {
    let is_near_zero = |cell: usize| (cell + 8) % (SINE_SIZE / 2) <= 16;
    let cells = tables::sine().iter().enumerate();
    cells.map(|(cell, sine)| if is_near_zero(cell) { NO_COSECANT } else { 1.0 / sine }).collect()
}

/// The bytes of a C string, which may be null.
unsafe fn text<'a>(text: *const c_char) -> Option<&'a [u8]> {
    // SAFETY: the caller's string ends in a zero.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes())
}

/// Takes what `print.c` has formatted.
#[unsafe(no_mangle)]
unsafe extern "C" fn linac_plugin_post(formatted: *const c_char) {
    // SAFETY: `vsnprintf` ends it with a zero.
    for chunk in unsafe { text(formatted) }.unwrap_or_default().utf8_chunks() {
        call::post(chunk.valid());
        if !chunk.invalid().is_empty() {
            call::post("\u{FFFD}");
        }
    }
}

extern "C" fn random_seed() -> i32 {
    let of_the_world = call::with_world(|world| Some(linac_dsp::hash(world.next_seed())));
    of_the_world.unwrap_or_else(|| RandomState::new().hash_one(0) as i32)
}

/// Zeroes a unit's outputs. Plugins also make it their calculation function.
pub unsafe extern "C-unwind" fn clear_outputs(unit: *mut Unit, count: c_int) {
    // SAFETY: the unit is one of ours, whose outputs hold a block.
    unsafe {
        let count = count.clamp(0, (*(*unit).world).block_size) as usize;
        (0..(*unit).output_count as usize).for_each(|at| (*(*unit).outputs.add(at)).write_bytes(0, count));
    }
}
