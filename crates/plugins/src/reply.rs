//! The address through which a plugin replies to the sender of a `/cmd`.
//!
//! The API keeps it opaque, but FluCoMa compiles in scsynth's private `ReplyAddress`: it copies the address member by
//! member, calls the copy's function to send a packet, and hands the copy to `DoAsynchronousCommand`.

use std::ffi::c_int;
use std::ptr::slice_from_raw_parts_mut;

use linac_core::ClientId;

use crate::host::lock;
use crate::table::memory;
use crate::tasks::Work;
use crate::{Host, abi, call};

type SendFn = unsafe extern "C" fn(*const ReplyAddress, *const u8, c_int);

/// scsynth's `ReplyAddress`. It begins with an IP address of Boost's, whose size depends on Boost's version, so the
/// function lies at byte 40 for some plugins and at byte 48 for others. Both places hold it. The host and the client
/// lie where an IPv6 address would, which every copy keeps.
#[repr(C)]
pub struct ReplyAddress {
    kind_and_ipv4: [u32; 2],
    world: *mut abi::World,
    pub client: ClientId,
    unused: [u8; 40 - 12 - size_of::<usize>()],
    send: [SendFn; 24 / size_of::<usize>()],
}

impl ReplyAddress {
    pub fn new(host: &Host, client: ClientId) -> Self {
        Self { kind_and_ipv4: [0; 2], world: host.facade(), client, unused: [0; _], send: [send; _] }
    }
}

/// Sends a packet, from any thread.
unsafe extern "C" fn send(address: *const ReplyAddress, packet: *const u8, size: c_int) {
    // SAFETY: the address is a copy of one of ours, and the plugin gives `size` bytes.
    let (host, client, packet) = unsafe {
        let (Some(host), Ok(size @ 1..)) = (Host::behind((*address).world), usize::try_from(size)) else {
            return;
        };
        (host, (*address).client, std::slice::from_raw_parts(packet, size))
    };
    let is_audio_thread = call::with_world(|world| {
        if let Some(copy) = memory::copy_of(world, packet)
            && !host.send_to_worker(Work::Reply(client, slice_from_raw_parts_mut(copy, packet.len())))
        {
            // SAFETY: nothing else has the copy.
            unsafe { memory::release(world, copy) };
        }
        Some(())
    });
    if is_audio_thread.is_none() {
        // They leave as the next task is concluded. There may be none on its way, so the first reply asks for one.
        let mut replies = lock(&host.replies);
        replies.push((client, packet.to_vec()));
        if replies.len() == 1 {
            host.send_to_audio(Work::SendReplies);
        }
    }
}
