//! Priorities on Linux: from the scheduler if the user's limits allow that, and otherwise from RTKit.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::Relaxed;

use libc::pid_t;

use super::{ORDINARY, rtkit};

fn own_thread() -> pid_t {
    // SAFETY: the call takes no pointer.
    unsafe { libc::gettid() }
}

fn priority_of(thread: pid_t) -> u32 {
    let mut priority: libc::c_int = 0;
    // SAFETY: the kernel's `sched_param` is one `int`, which is all that the call writes.
    unsafe { libc::syscall(libc::SYS_sched_getparam, thread, &mut priority) };
    priority as u32
}

/// Asks the scheduler itself. It is safe in a signal handler.
pub fn schedule(thread: pid_t, priority: u32) -> io::Result<()> {
    // RTKit sets the flag, and only a privileged process may clear it again.
    let policy =
        libc::SCHED_RESET_ON_FORK | if priority == ORDINARY { libc::SCHED_OTHER } else { libc::SCHED_FIFO };
    // SAFETY: the kernel's `sched_param` is one `int`, which is all that the call reads.
    match unsafe { libc::syscall(libc::SYS_sched_setscheduler, thread, policy, &priority) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// The highest priority that the user's limits allow.
fn limit() -> u32 {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the call writes one `rlimit`.
    unsafe { libc::getrlimit(libc::RLIMIT_RTPRIO, &mut limit) };
    limit.rlim_cur.try_into().unwrap_or(u32::MAX)
}

/// Gives a thread this priority, or the highest real-time priority below it that can be had.
fn set_priority(thread: pid_t, priority: u32) -> Result<(), String> {
    let directly = schedule(thread, priority).or_else(|error| match limit() {
        0 => Err(error),
        limit => schedule(thread, priority.min(limit)),
    });
    directly.or_else(|_| rtkit::promote(thread, priority)).map_err(|error| {
        format!("the user has no rtprio limit, and RTKit does not help ({})", error.trim_end_matches('.'))
    })
}

pub fn own_priority() -> u32 {
    priority_of(0)
}

pub fn set_own_priority(priority: u32) -> Result<(), String> {
    set_priority(own_thread(), priority)
}

/// How often a thread has gone to sleep.
fn sleeps_of(thread: pid_t) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/self/task/{thread}/status")).ok()?;
    status.lines().find_map(|line| line.strip_prefix("voluntary_ctxt_switches:"))?.trim().parse().ok()
}

/// Raises the priority of a sound card's thread from outside, as asking RTKit takes too long for a callback.
pub struct Promoter {
    priority: u32,
    /// 0 until the first callback.
    thread: Arc<AtomicI32>,
    last_callbacks: u64,
    last_sleeps: u64,
    is_refused: bool,
    has_warned: bool,
}

impl Promoter {
    pub fn new(priority: u32) -> Self {
        Self {
            priority,
            thread: Arc::default(),
            last_callbacks: 0,
            last_sleeps: 0,
            is_refused: false,
            has_warned: false,
        }
    }

    /// What the callback must call, to make its thread known.
    pub fn thread_reporter(&self) -> impl FnMut() + Send + use<> {
        let (thread, mut is_known) = (self.thread.clone(), false);
        move || {
            if !std::mem::replace(&mut is_known, true) {
                thread.store(own_thread(), Relaxed);
            }
        }
    }

    /// Promotes the thread if it is not real-time, given its callbacks so far. The first failure returns its cause.
    pub fn promote(&mut self, callbacks: u64) -> Option<String> {
        let thread = self.thread.load(Relaxed);
        let sleeps = sleeps_of(thread)?;
        let new_sleeps = sleeps.saturating_sub(std::mem::replace(&mut self.last_sleeps, sleeps));
        let new_callbacks = callbacks - std::mem::replace(&mut self.last_callbacks, callbacks);
        if self.is_refused || priority_of(thread) != ORDINARY {
            return None;
        }
        // Such a thread would keep a core from the rest of the system. ALSA's `null` device has one.
        let cause = if 4 * new_sleeps < new_callbacks {
            "it never sleeps on this device".into()
        } else {
            set_priority(thread, self.priority).inspect_err(|_| self.is_refused = true).err()?
        };
        (!std::mem::replace(&mut self.has_warned, true)).then_some(cause)
    }
}
