//! The last words of a process that a plugin has crashed.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::mem::zeroed;
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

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

/// Gives this thread a stack for the handler, unless it has one: after an overflow there is no room on its own.
/// Rust's threads come with one, but those of JACK and other audio systems do not.
#[inline]
pub fn prepare_thread() {
    thread_local!(static IS_PREPARED: Cell<bool> = const { Cell::new(false) });
    if !IS_PREPARED.replace(true) {
        lend_stack();
    }
}

/// It may run on the audio thread, so the stacks are static, and take memory only when a handler runs on them.
#[cold]
fn lend_stack() {
    const SIZE: usize = 64 << 10;
    const COUNT: usize = 32;
    static mut STACKS: [[u8; SIZE]; COUNT] = [[0; SIZE]; COUNT];
    static LENT: AtomicUsize = AtomicUsize::new(0);
    // SAFETY: zeros are a valid `stack_t`, and only the system ever touches the stacks. Should more threads come than
    // there are stacks, two share one, which matters only if both crash at once.
    unsafe {
        let mut stack: libc::stack_t = zeroed();
        if libc::sigaltstack(std::ptr::null(), &mut stack) == 0 && stack.ss_flags & libc::SS_DISABLE != 0 {
            stack.ss_sp = (&raw mut STACKS[LENT.fetch_add(1, Ordering::Relaxed) % COUNT]).cast();
            (stack.ss_size, stack.ss_flags) = (SIZE, 0);
            libc::sigaltstack(&stack, null_mut());
        }
    }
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
