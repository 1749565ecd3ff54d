//! What differs from system to system. Where a system lacks something, the server does without.

#[cfg(target_os = "linux")]
mod linux;
mod pointer;
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
mod segment;

#[cfg(not(target_os = "linux"))]
pub(super) use elsewhere::{dropped_datagrams, fetch_pages, lock_memory};
#[cfg(target_os = "linux")]
pub(super) use linux::{dropped_datagrams, fetch_pages, lock_memory};
pub(super) use pointer::follow_pointer;
pub(super) use segment::{SegmentFile, share};

#[cfg(not(target_os = "linux"))]
mod elsewhere {
    use crate::live::intake::Intake;

    pub fn dropped_datagrams(_: &std::net::UdpSocket) -> u32 {
        0
    }

    pub fn fetch_pages(_: &linac_unit::Region, _: &Intake) {}

    pub fn lock_memory(options: &crate::Options) {
        options.console.post("WARNING: memory cannot be locked (-L) on this system\n");
    }
}

/// The segment's layout is that of the clients' C++ library, and is known for one system only.
#[cfg(not(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu")))]
mod segment {
    pub enum SegmentFile {}

    pub fn share(_: &mut linac_unit::World, _: u16, _: &crate::Options) -> Option<SegmentFile> {
        None
    }
}
