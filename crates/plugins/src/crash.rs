//! The last words of a process that a plugin has crashed.

use std::ffi::{c_int, c_void};
use std::mem::zeroed;
use std::ptr::null_mut;
use std::sync::OnceLock;

use crate::call::{self, Callee};

const FAULTS: [(c_int, &str); 5] = [
    (libc::SIGSEGV, "a bad address"),
    (libc::SIGBUS, "a bad address"),
    (libc::SIGILL, "an illegal instruction"),
    (libc::SIGFPE, "a division by zero"),
    (libc::SIGABRT, "an exception or a failed assertion"),
];

static FORMER_HANDLERS: OnceLock<[libc::sigaction; FAULTS.len()]> = OnceLock::new();

/// Has a crash inside a plugin name its callee, and then take its usual course.
pub fn watch() {
    FORMER_HANDLERS.get_or_init(|| {
        // SAFETY: zeros are a valid `sigaction`, and the handler has the type that `SA_SIGINFO` calls for.
        FAULTS.map(|(signal, _)| unsafe {
            let (mut action, mut former): (libc::sigaction, _) = (zeroed(), zeroed());
            action.sa_sigaction = on_fault as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
            libc::sigaction(signal, &action, &mut former);
            former
        })
    });
}

extern "C" fn on_fault(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    let fault = FAULTS.iter().position(|&(known, _)| known == signal).unwrap_or(0);
    call::with(|context| {
        let Callee { kind, name, file } = *context.callee;
        for words in
            ["ERROR: the plugin '", file, "' has crashed in ", kind, name, ", on ", FAULTS[fault].1, "\n"]
        {
            // SAFETY: the bytes are valid, and `write` may be called in a handler.
            unsafe { libc::write(libc::STDOUT_FILENO, words.as_ptr().cast(), words.len()) };
        }
        Some(())
    });
    // SAFETY: these may be called in a handler, and `info` is the system's.
    unsafe {
        let former = FORMER_HANDLERS.get().map_or(zeroed(), |handlers| handlers[fault]);
        libc::sigaction(signal, &former, null_mut());
        // A fault comes again when this returns, but a signal that was sent does not.
        if (*info).si_code <= 0 {
            libc::raise(signal);
        }
    }
}
