//! What a live server asks of the system, apart from sound. Where a system lacks something, the server does without.
//!
//! Internal to `linac`: this API may change in any release.

#[cfg(target_os = "linux")]
mod linux;
mod pointer;
mod segment;
mod zeroconf;

#[cfg(not(target_os = "linux"))]
pub use elsewhere::{dropped_datagrams, lock_memory, populate};
#[cfg(target_os = "linux")]
pub use linux::{dropped_datagrams, lock_memory, populate};
pub use pointer::{Desktop, PointerState};
pub use segment::{ControlBuses, Scopes, SegmentFile, create_segment};
pub use zeroconf::Announcement;

#[cfg(not(target_os = "linux"))]
mod elsewhere {
    use std::io;

    /// Only Linux counts them.
    pub fn dropped_datagrams(_: &std::net::UdpSocket) -> u32 {
        0
    }

    /// Only Linux can do this without writing to the pages.
    pub fn populate(_: *mut u8, _: usize) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Only Linux can lock pages from their first use on.
    pub fn lock_memory() -> io::Result<()> {
        Err(io::Error::other("only Linux can do that"))
    }
}
