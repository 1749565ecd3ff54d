//! RTKit, the service that grants real-time priority on Linux desktops.
//!
//! It serves only a process that limits how long a real-time thread may run without sleeping, and at that limit
//! the kernel kills the process. An overload must not end a performance, so a lower, soft limit is set as well,
//! at which the thread gets a signal and gives up its priority.

use std::sync::Once;
use std::time::Duration;

use dbus::blocking::Connection;
use dbus::blocking::stdintf::org_freedesktop_dbus::Properties;
use libc::{pid_t, rlimit};

use super::linux::schedule;
use super::{LAST_REQUEST, ORDINARY};

const SERVICE: &str = "org.freedesktop.RealtimeKit1";
const PATH: &str = "/org/freedesktop/RealtimeKit1";
const TIMEOUT: Duration = Duration::from_secs(2);

/// Gives a thread of this process a real-time priority, or RTKit's highest if that is lower.
pub fn promote(thread: pid_t, priority: u32) -> Result<(), String> {
    let ask = || {
        let bus = Connection::new_system()?;
        let rtkit = bus.with_proxy(SERVICE, PATH, TIMEOUT);
        let highest: i32 = rtkit.get(SERVICE, "MaxRealtimePriority")?;
        let microseconds: i64 = rtkit.get(SERVICE, "RTTimeUSecMax")?;
        limit_run_time(microseconds as libc::rlim_t);
        rtkit.method_call(SERVICE, "MakeThreadRealtime", (thread as u64, priority.min(highest as u32)))
    };
    ask().map_err(|error: dbus::Error| error.to_string())
}

fn set_run_time_limits(limits: &rlimit) {
    // SAFETY: the call reads one `rlimit`.
    unsafe { libc::setrlimit(libc::RLIMIT_RTTIME, limits) };
}

fn limit_run_time(microseconds: libc::rlim_t) {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let mut limits = rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the call writes one `rlimit`.
        unsafe { libc::getrlimit(libc::RLIMIT_RTTIME, &mut limits) };
        let hard = limits.rlim_max.min(microseconds);
        let limits = rlimit { rlim_cur: hard / 2, rlim_max: hard };
        // The kernel sends the signal to the thread that ran too long, and raises the soft limit past the hard one.
        let demote = move || {
            _ = schedule(0, ORDINARY);
            LAST_REQUEST.set((ORDINARY, true));
            set_run_time_limits(&limits);
        };
        // SAFETY: the handler only makes system calls and stores to a thread-local that needs no initialising.
        if unsafe { signal_hook::low_level::register(libc::SIGXCPU, demote) }.is_ok() {
            set_run_time_limits(&limits);
        }
    });
}
