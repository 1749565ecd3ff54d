//! Workers follow the audio thread's priority: by their own right, through RTKit, or not at all.
#![cfg(target_os = "linux")]

use std::collections::HashMap;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use dbus::blocking::Connection;
use dbus::channel::{MatchingReceiver, Sender};
use dbus::message::MatchRule;
use linac_audio::Priority;

const RTKIT: &str = "org.freedesktop.RealtimeKit1";

struct Daemon(Child);

impl Daemon {
    fn start(command: &mut Command) -> Self {
        Self(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[track_caller]
fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let attempts = (0..3000).map(|_| thread::sleep(Duration::from_millis(20)));
    attempts.filter_map(|()| attempt()).next().expect("it happens within a minute")
}

fn own_priority() -> u32 {
    let stat = std::fs::read_to_string("/proc/thread-self/stat").unwrap();
    stat.rsplit(") ").next().unwrap().split(' ').nth(37).unwrap().parse().unwrap()
}

/// Plays some blocks on an audio thread with this priority.
fn play_at(level: i32, priority: &Priority) {
    let play = || {
        let policy = if level == 0 { libc::SCHED_OTHER } else { libc::SCHED_FIFO };
        // SAFETY: the call reads one `int`.
        assert_eq!(unsafe { libc::syscall(libc::SYS_sched_setscheduler, 0, policy, &level) }, 0);
        (0..100).for_each(|_| priority.observe());
    };
    thread::scope(|scope| _ = scope.spawn(play));
}

/// Runs `work` on a thread that has no capabilities, like an ordinary user's.
fn without_rights(work: impl FnOnce() + Send) {
    let drop_rights_and_work = || {
        let (header, capabilities) = ([0x2008_0522_u32, 0], [0_u32; 6]);
        // SAFETY: these are the header and the two sets of version 3.
        assert_eq!(unsafe { libc::syscall(libc::SYS_capset, &header, &capabilities) }, 0);
        work();
    };
    thread::scope(|scope| _ = scope.spawn(drop_rights_and_work));
}

/// Stands in for polkit, which RTKit consults, and allows everything.
fn allow_everything(bus: Connection) {
    bus.request_name("org.freedesktop.PolicyKit1", false, false, true).unwrap();
    let allow = |call: dbus::Message, bus: &Connection| {
        bus.send(call.method_return().append1((true, false, HashMap::<String, String>::new()))).is_ok()
    };
    bus.start_receive(MatchRule::new_method_call(), Box::new(allow));
    thread::spawn(move || while bus.process(Duration::from_secs(1)).is_ok() {});
}

#[test]
#[ignore = "needs root and RTKit: make test-desktop"]
fn workers_have_the_audio_threads_priority_or_no_work() {
    let folder = tempfile::tempdir().unwrap();
    let address = format!("unix:path={}/bus", folder.path().display());
    // SAFETY: this is the only test, and it has started no thread. The other call reads one `rlimit`.
    unsafe {
        std::env::set_var("DBUS_SYSTEM_BUS_ADDRESS", &address);
        libc::setrlimit(libc::RLIMIT_RTPRIO, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
    }
    let _bus = Daemon::start(Command::new("dbus-daemon").args(["--session", "--address", &address]));
    let bus = eventually(|| Connection::new_system().ok());
    let posted = Arc::<Mutex<Vec<String>>>::default();
    let log = posted.clone();
    let priority = Priority::new(move |line| log.lock().unwrap().push(line.into()));

    for level in [5, 70, 0, 30] {
        play_at(level, &priority);
        assert!(priority.adopt());
        assert_eq!(own_priority(), level as u32);
    }
    assert!(posted.lock().unwrap().is_empty());

    for _ in 0..2 {
        without_rights(|| assert!(!priority.adopt() && !priority.adopt() && own_priority() == 0));
    }
    assert!(matches!(&posted.lock().unwrap()[..], [line] if line.contains("computes alone")));

    allow_everything(Connection::new_system().unwrap());
    let packages = std::env::var("LINAC_TEST_PACKAGES").unwrap();
    let _rtkit = Daemon::start(Command::new(format!("{packages}/pipewire/usr/libexec/rtkit-daemon")).args([
        "--no-canary",
        "--no-chroot",
        "--no-drop-privileges",
        "--no-limit-resources",
    ]));
    let names = bus.with_proxy("org.freedesktop.DBus", "/", Duration::from_secs(60));
    eventually(|| {
        names.method_call::<(String,), _, _, _>("org.freedesktop.DBus", "GetNameOwner", (RTKIT,)).ok()
    });
    without_rights(|| {
        // RTKit's highest priority is 20. A thread that then runs for 0.2 s without sleeping would be killed.
        for _ in 0..2 {
            assert!(priority.adopt());
            assert_eq!(own_priority(), 20);
            let start = Instant::now();
            while own_priority() > 0 {
                assert!(
                    start.elapsed() < Duration::from_secs(10),
                    "the overload goes on at real-time priority"
                );
            }
        }
    });
}
