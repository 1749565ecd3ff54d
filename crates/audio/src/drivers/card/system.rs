//! What cpal leaves undone on Linux. Other systems need none of it.

/// Stops ALSA from printing to standard error, which some clients take for a failed boot.
pub fn silence_library_messages() {
    #[cfg(target_os = "linux")]
    {
        extern "C" fn ignore() {}
        #[link(name = "asound")]
        unsafe extern "C" {
            fn snd_lib_error_set_handler(handler: extern "C" fn()) -> std::ffi::c_int;
        }
        // SAFETY: in C the caller clears up the arguments, so a handler may ignore them all.
        unsafe { snd_lib_error_set_handler(ignore) };
    }
}

/// Asks for real-time scheduling of this thread, and goes on without it if that is refused.
pub fn raise_priority() {
    #[cfg(target_os = "linux")]
    // SAFETY: zeros are a valid `sched_param`, and the call only reads it.
    unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        parameters.sched_priority = 60;
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_FIFO, &parameters);
    }
}
