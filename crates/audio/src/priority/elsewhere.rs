//! Priorities on macOS and Windows, where a callback is always real-time: by a Mach time constraint, or through
//! MMCSS. There is one such priority, and any process may have it.

use super::ORDINARY;

const REAL_TIME: u32 = ORDINARY + 1;
/// The time constraint is that of a usual period. Windows ignores it.
const PERIOD_FRAMES: u32 = 512;
const SAMPLE_RATE: u32 = 48_000;

pub fn own_priority() -> u32 {
    REAL_TIME
}

pub fn set_own_priority(_: u32) -> Result<(), String> {
    let promotion = audio_thread_priority::promote_current_thread_to_real_time(PERIOD_FRAMES, SAMPLE_RATE);
    promotion.map(drop).map_err(|error| error.to_string())
}

/// Has nothing to do: Core Audio promotes its own thread, and cpal promotes WASAPI's.
pub struct Promoter;

impl Promoter {
    pub fn new(_: u32) -> Self {
        Self
    }

    pub fn thread_reporter(&self) -> impl FnMut() + Send + use<> {
        || {}
    }

    pub fn promote(&mut self, _: u64) -> Option<String> {
        None
    }
}

/// Turns off App Nap for the rest of the process's life, as scsynth does. It would delay the timers of a process
/// that shows no window.
#[cfg(target_os = "macos")]
pub fn disable_app_nap() {
    use objc2_foundation::{NSActivityOptions, NSProcessInfo, NSString};
    let options = NSActivityOptions::UserInitiated | NSActivityOptions::LatencyCritical;
    let reason = NSString::from_str("playing sound");
    // The activity lasts for as long as its token.
    std::mem::forget(NSProcessInfo::processInfo().beginActivityWithOptions_reason(options, &reason));
}
