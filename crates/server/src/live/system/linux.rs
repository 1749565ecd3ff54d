//! Linux's calls for memory and sockets.

use std::io;
use std::net::UdpSocket;
use std::os::fd::AsRawFd;
use std::time::Duration;

use linac_unit::Region;

use crate::Options;
use crate::live::intake::Intake;

/// How far ahead of the pool's use its pages are fetched, and in what steps.
const MARGIN: usize = 8 << 20;
const STEP: usize = 1 << 20;
const LARGEST_PAGE: usize = 1 << 16;
/// Beyond this, pages come as they are used: such memory is mostly delay lines that are never filled.
const MOST_FETCHED: usize = 256 << 20;

/// Keeps pages ready where the pool will grow next, so that the audio thread meets no page faults there.
pub fn fetch_pages(pool: &Region, intake: &Intake) {
    let mut fetched = pool.start().align_offset(LARGEST_PAGE);
    while intake.is_open() && fetched + STEP <= pool.size().min(MOST_FETCHED) {
        if fetched >= pool.reached() + MARGIN {
            std::thread::park_timeout(Duration::from_millis(20));
            continue;
        }
        // SAFETY: the range lies within the region, and the call leaves its contents as they are.
        if unsafe { libc::madvise(pool.start().add(fetched).cast(), STEP, libc::MADV_POPULATE_WRITE) } != 0 {
            return;
        }
        fetched += STEP;
    }
}

/// Keeps each page of the process in memory from its first use on.
pub fn lock_memory(options: &Options) {
    // SAFETY: the call takes no pointer.
    if unsafe { libc::mlockall(libc::MCL_CURRENT | libc::MCL_FUTURE | libc::MCL_ONFAULT) } != 0 {
        let cause = io::Error::last_os_error();
        options
            .console
            .post(&format!("WARNING: cannot lock memory (-L), which needs an unlimited memlock: {cause}\n"));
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
