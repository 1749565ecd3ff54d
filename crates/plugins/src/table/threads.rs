//! Handing work between the audio thread and others.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::{null_mut, slice_from_raw_parts_mut};

use super::memory;
use crate::abi::{self, CleanupFn, Message, StageFn, World};
use crate::task::{Staged, Task, Work};
use crate::{Host, call};

/// Returns whether this is the audio thread, and there was room.
fn send_from_audio(work: Work) -> bool {
    let sent = call::with(|context| {
        Some(Host::of(context.world()?)?.send_to_workers(Task { work, file: context.callee.file }))
    });
    sent == Some(true)
}

pub unsafe extern "C" fn send_to_worker(_: *mut World, message: *const Message) -> bool {
    // SAFETY: it is a C++ reference.
    send_from_audio(Work::Perform(unsafe { *message }))
}

pub unsafe extern "C" fn send_to_audio(world: *mut World, message: *const Message) -> bool {
    let file = call::current_file();
    // SAFETY: the plugin has the world from us, and the message is a C++ reference.
    unsafe {
        Host::behind(world)
            .is_some_and(|host| host.send_to_audio(Task { work: Work::Perform(*message), file }))
    }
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
    reply_to: *mut c_void,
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
    let started = call::with_world(|world| {
        let copy = if size == 0 { null_mut() } else { memory::obtain(world, size)? };
        // SAFETY: both hold `size` bytes.
        unsafe { copy.copy_from_nonoverlapping(completion, size) };
        let (stages, completion) = ([prepare, apply, conclude], slice_from_raw_parts_mut(copy, size));
        if send_from_audio(Work::Command(Staged {
            sender: reply_to.addr(),
            name,
            data,
            stages,
            cleanup,
            completion,
        })) {
            return Some(abi::SUCCEEDED);
        }
        // SAFETY: nothing else has the copy.
        unsafe { memory::release(world, copy) };
        None
    });
    started.unwrap_or(abi::FAILED)
}
