//! Handing work between the audio thread and others.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::{null_mut, slice_from_raw_parts_mut};

use linac_core::ClientId;

use super::memory;
use crate::abi::{self, CleanupFn, Message, StageFn, World};
use crate::reply::ReplyAddress;
use crate::tasks::{AsyncCommand, Work};
use crate::{Host, call};

/// Returns whether this is the audio thread, and there was room.
fn send_from_audio(work: Work) -> bool {
    call::with_world(|world| Some(Host::of(world)?.send_to_worker(work))) == Some(true)
}

pub unsafe extern "C" fn send_to_worker(_: *mut World, message: *const Message) -> bool {
    // SAFETY: it is a C++ reference.
    send_from_audio(Work::Perform(unsafe { *message }))
}

pub unsafe extern "C" fn send_to_audio(world: *mut World, message: *const Message) -> bool {
    // SAFETY: the plugin has the world from us, and the message is a C++ reference.
    unsafe { Host::behind(world).is_some_and(|host| host.send_to_audio(Work::Perform(*message))) }
}

pub unsafe extern "C" fn lock(world: *mut World) {
    // SAFETY: the plugin has the world from us.
    unsafe { Host::behind(world) }.inspect(|host| host.lock_workers());
}

pub unsafe extern "C" fn unlock(world: *mut World) {
    // SAFETY: the plugin has the world from us.
    unsafe { Host::behind(world) }.inspect(|host| host.unlock_workers());
}

pub unsafe extern "C" fn start_command(
    _: *mut World,
    reply_to: *const ReplyAddress,
    name: *const c_char,
    data: *mut c_void,
    prepare: Option<StageFn>,
    apply: Option<StageFn>,
    conclude: Option<StageFn>,
    cleanup: Option<CleanupFn>,
    completion_size: c_int,
    completion: *const u8,
) -> c_int {
    let size = if completion.is_null() { 0 } else { completion_size.max(0) as usize };
    // SAFETY: an address is one of ours, or a copy that keeps its client.
    let client = if reply_to.is_null() { ClientId::NOBODY } else { unsafe { (*reply_to).client } };
    let started = call::with_world(|world| {
        let copy = match size {
            0 => null_mut(),
            // SAFETY: the plugin gives `size` bytes.
            _ => memory::copy_of(world, unsafe { std::slice::from_raw_parts(completion, size) })?,
        };
        let stages = [prepare, apply, conclude];
        let completion = slice_from_raw_parts_mut(copy, size);
        if send_from_audio(Work::Command(AsyncCommand { client, name, data, stages, cleanup, completion })) {
            return Some(abi::SUCCEEDED);
        }
        // Most plugins do not look at the result.
        call::post("WARNING: a plugin's command is dropped, as too many are waiting\n");
        // SAFETY: nothing else has the copy.
        unsafe { memory::release(world, copy) };
        None
    });
    started.unwrap_or(abi::FAILED)
}
