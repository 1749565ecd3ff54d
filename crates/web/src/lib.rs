//! The WebAssembly module: a shell around the core, which the package in `web/` drives.
//!
//! A page has two instances of it. The one in the worklet makes the sound. The one on the page's thread compiles defs
//! for it, since a worklet has no second thread: [`def_memory`] tells how they get across. A render needs only one.
//!
//! The host writes each argument that is not a number into the [`inbox`], and is [told](host) all results.

#![cfg(target_family = "wasm")]

mod buffers;
mod def_memory;
mod files;
mod host;
mod server;

use std::cell::RefCell;

use linac_core::ClientId;
use linac_protocol::Time;

use host::{Topic, tell};
use server::{Options, Role, Server};

thread_local! {
    static SERVER: RefCell<Option<Server>> = const { RefCell::new(None) };
    static INBOX: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

fn with_server<R>(act: impl FnOnce(&mut Server) -> R) -> R {
    SERVER.with_borrow_mut(|server| act(server.as_mut().expect("the server has not booted")))
}

/// Room for the bytes of the next call, or null if memory has run out.
#[unsafe(no_mangle)]
extern "C" fn inbox(len: usize) -> *mut u8 {
    INBOX.with_borrow_mut(|bytes| {
        bytes.clear();
        bytes.try_reserve(len).map_or(std::ptr::null_mut(), |()| {
            bytes.resize(len, 0);
            bytes.as_mut_ptr()
        })
    })
}

/// Starts the server, whose [`Role`] is given by its number. Returns false if there is too little memory. The host has
/// checked the options.
#[unsafe(no_mangle)]
extern "C" fn boot(
    role: usize,
    sample_rate: f64,
    block_size: usize,
    inputs: usize,
    outputs: usize,
    buffers: usize,
    real_time_bytes: usize,
    def_bytes: usize,
    seed: i32,
) -> bool {
    std::panic::set_hook(Box::new(|panic| tell(Topic::Panic, 0, panic.to_string().as_bytes())));
    let role = [Role::Offline, Role::Live, Role::Compiler][role];
    let options =
        Options { sample_rate, block_size, inputs, outputs, buffers, real_time_bytes, def_bytes, seed };
    Server::new(role, options).map(|server| SERVER.set(Some(server))).is_some()
}

/// Where a block's channels lie, one after another: the outputs, and then the inputs.
#[unsafe(no_mangle)]
extern "C" fn channels() -> *mut f32 {
    with_server(|server| server.channels.as_mut_ptr())
}

/// Performs the packet in the inbox, or keeps it until its time.
#[unsafe(no_mangle)]
extern "C" fn send(client: u32) {
    INBOX.with_borrow(|packet| with_server(|server| server.send(ClientId(client), packet)));
}

/// Computes the block that begins at this time. Live, it never allocates.
#[unsafe(no_mangle)]
extern "C" fn process(seconds: f64) {
    with_server(|server| server.process(Time::from_seconds(seconds)));
}

/// Tells the replies so far, and does a step of the slow commands. Returns whether to call it again.
#[unsafe(no_mangle)]
extern "C" fn work() -> bool {
    with_server(Server::work)
}

/// Sets the load that `/status` reports, in percent.
#[unsafe(no_mangle)]
extern "C" fn set_load(average: f32, peak: f32) {
    with_server(|server| (server.core.rt.load.average_load, server.core.rt.load.peak_load) = (average, peak));
}

/// Compiles the request in the inbox, and tells the image of the result. Returns the address for [`install`].
#[unsafe(no_mangle)]
extern "C" fn compile(client: u32) -> *mut linac_core::Prepared {
    INBOX.with_borrow(|request| with_server(|server| server.compile(ClientId(client), request)))
}

/// Copies the piece of an image that is in the inbox to its place.
///
/// # Safety
/// The piece was told by [`compile`], in an instance with the same options, which has heard of no release too early.
#[unsafe(no_mangle)]
unsafe extern "C" fn write_image() {
    // SAFETY: that compiler hands out only def memory that this instance has never had, or has released.
    INBOX.with_borrow(|piece| unsafe { def_memory::write_image(piece) });
}

/// Lets a compiled `/d_recv` take effect. Null stands for one that did not fit in the def memory.
///
/// # Safety
/// [`compile`] has returned the address, and all of its image has been written. It is installed only once.
#[unsafe(no_mangle)]
unsafe extern "C" fn install(prepared: *mut linac_core::Prepared) {
    // SAFETY: the image holds the box with all that it owns, and the compiler has forgotten it.
    let prepared = (!prepared.is_null()).then(|| unsafe { Box::from_raw(prepared) });
    with_server(|server| server.install(prepared));
}

/// Has the compiler take back def memory.
///
/// # Safety
/// The live instance has told of its release, and it is taken back only once.
#[unsafe(no_mangle)]
unsafe extern "C" fn take_back(place: *mut u8) {
    // SAFETY: it is the compiler's allocation, and its last user has dropped it.
    unsafe { def_memory::take_back(place) }
}

/// Room for the interleaved samples that the client's next `/b_allocRead` takes, or null if memory has run out.
#[unsafe(no_mangle)]
extern "C" fn reserve_sound(client: u32, frames: usize, channels: usize, sample_rate: f64) -> *mut f32 {
    let reserve =
        |server: &mut Server| server.core.shell.reserve(ClientId(client), frames, channels, sample_rate);
    with_server(reserve).unwrap_or_default()
}

/// Takes the score in the inbox, for [`render_block`].
#[unsafe(no_mangle)]
extern "C" fn open_score() {
    with_server(|server| server.open_score(INBOX.take()));
}

/// Computes a block of the score, and returns whether another follows.
#[unsafe(no_mangle)]
extern "C" fn render_block() -> bool {
    with_server(Server::render_block)
}

/// Tells the packets with which the score in the inbox is played live.
#[unsafe(no_mangle)]
extern "C" fn split_score() {
    files::split_score(&INBOX.take()).unwrap_or_else(host::refuse);
}

/// Tells the names and controls of the defs in the inbox.
#[unsafe(no_mangle)]
extern "C" fn describe_defs() {
    files::describe_defs(&INBOX.take()).unwrap_or_else(host::refuse);
}

/// For tests: how often memory has been allocated.
#[unsafe(no_mangle)]
extern "C" fn allocations() -> usize {
    def_memory::ALLOCATIONS.get()
}

/// For tests: whether the kernels use SIMD128.
#[unsafe(no_mangle)]
extern "C" fn has_vectors() -> bool {
    with_server(|server| server.core.rt.engine.world().settings().level.name() == "simd128")
}
