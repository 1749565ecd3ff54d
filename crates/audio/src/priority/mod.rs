//! Real-time priority, for a sound card's thread and for the workers that share the audio thread's work.
//!
//! A worker below the audio thread can be interrupted while the audio thread waits for its result. A worker above
//! it can hold up the sound server. So workers take the audio thread's own priority, or else get no work.

#[cfg(not(target_os = "linux"))]
mod elsewhere;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "linux")]
mod rtkit;

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

#[cfg(not(target_os = "linux"))]
use self::elsewhere as system;
#[cfg(target_os = "linux")]
use self::linux as system;
pub use self::system::Promoter;
use crate::Post;

/// The priority of a thread that is not real-time. Higher numbers are the system's real-time priorities.
const ORDINARY: u32 = 0;
/// The audio thread's priority can change at any time, and reading it is a system call: so it is read this often.
const BLOCKS_BETWEEN_READINGS: u32 = 64;

thread_local! {
    /// The last priority that this worker asked for, and whether it was granted.
    static LAST_REQUEST: Cell<(u32, bool)> = const { Cell::new((ORDINARY, true)) };
}

/// The priority of one server's audio thread, for its workers to match.
pub struct Priority {
    audio_thread: AtomicU32,
    blocks: AtomicU32,
    has_warned: AtomicBool,
    post: Post,
}

impl Priority {
    /// `post` is told, once, if a worker is refused.
    pub fn new(post: impl Fn(&str) + Send + Sync + 'static) -> Arc<Self> {
        #[cfg(target_os = "macos")]
        system::disable_app_nap();
        Arc::new(Self {
            audio_thread: AtomicU32::new(ORDINARY),
            blocks: AtomicU32::new(0),
            has_warned: AtomicBool::new(false),
            post: Arc::new(post),
        })
    }

    /// To be called by the audio thread in each block. It never allocates or blocks.
    pub fn observe(&self) {
        if self.blocks.fetch_add(1, Relaxed).is_multiple_of(BLOCKS_BETWEEN_READINGS) {
            self.audio_thread.store(system::own_priority(), Relaxed);
        }
    }

    /// Gives the calling worker the audio thread's priority, and returns whether it has that. While that priority
    /// stays the same, this makes no system call.
    pub fn adopt(&self) -> bool {
        let (wanted, (asked, was_granted)) = (self.audio_thread.load(Relaxed), LAST_REQUEST.get());
        if wanted == asked {
            return was_granted;
        }
        let outcome = system::set_own_priority(wanted);
        LAST_REQUEST.set((wanted, outcome.is_ok()));
        if let Err(cause) = &outcome
            && !self.has_warned.swap(true, Relaxed)
        {
            (self.post)(&format!(
                "The workers cannot have the audio thread's real-time priority, so it computes alone: {cause}."
            ));
        }
        outcome.is_ok()
    }
}
