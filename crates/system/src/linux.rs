//! Linux's calls for memory and sockets.

use std::io;
use std::net::UdpSocket;
use std::os::fd::AsRawFd;

/// Maps the pages of a range, so that its first use meets no page fault. `start` must be that of a page.
pub fn populate(start: *mut u8, size: usize) -> io::Result<()> {
    // SAFETY: the call leaves the memory's contents as they are, and fails for a range that is not mapped.
    match unsafe { libc::madvise(start.cast(), size, libc::MADV_POPULATE_WRITE) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Keeps each page of the process in memory from its first use on.
pub fn lock_memory() -> io::Result<()> {
    // SAFETY: the call takes no pointer.
    match unsafe { libc::mlockall(libc::MCL_CURRENT | libc::MCL_FUTURE | libc::MCL_ONFAULT) } {
        0 => Ok(()),
        _ => Err(io::Error::other(format!("it needs an unlimited memlock: {}", io::Error::last_os_error()))),
    }
}

/// How many datagrams have found the socket's buffer full.
pub fn dropped_datagrams(socket: &UdpSocket) -> u32 {
    const DROPS: usize = libc::SK_MEMINFO_DROPS as usize;
    let mut figures = [0_u32; DROPS + 1];
    let mut size = size_of_val(&figures) as libc::socklen_t;
    // SAFETY: the call writes at most `size` bytes.
    unsafe {
        libc::getsockopt(
            socket.as_raw_fd(),
            libc::SOL_SOCKET,
            libc::SO_MEMINFO,
            figures.as_mut_ptr().cast(),
            &mut size,
        )
    };
    figures[DROPS]
}
