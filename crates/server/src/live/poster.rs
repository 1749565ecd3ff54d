//! Posting on a thread of its own, so that a console that is slow or never read holds up no reply.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::spawn;
use crate::limits::MAX_UNPOSTED_BYTES;
use crate::parcel::{Account, Charge};
use crate::{Console, Error, Options};

/// How long an ending server waits for its text, or for its last replies.
const LAST_WORDS: Duration = Duration::from_millis(500);

/// Dropping this waits a little for the text that is on its way.
pub(super) struct Poster {
    unposted: Account,
}

impl Poster {
    /// The same options, with a console that never waits.
    pub fn take_over(options: &Options) -> Result<(Options, Self), Error> {
        let (sender, texts) = crossbeam_channel::unbounded::<(String, Charge)>();
        let (unposted, dropped) = (Account::default(), Arc::new(AtomicUsize::new(0)));
        let (console, to_report) = (options.console.clone(), dropped.clone());
        spawn("console", move || {
            for (text, _charge) in texts {
                console.post(&text);
                if let bytes @ 1.. = to_report.swap(0, Relaxed) {
                    console.post(&format!("WARNING: {bytes} bytes of text came too fast to be posted\n"));
                }
            }
        })?;
        let account = unposted.clone();
        let console = Console::new(move |text| {
            if account.bytes() > MAX_UNPOSTED_BYTES {
                dropped.fetch_add(text.len(), Relaxed);
            } else {
                _ = sender.send((text.to_owned(), account.charge(text.len())));
            }
        });
        Ok((Options { console, ..options.clone() }, Self { unposted }))
    }
}

impl Drop for Poster {
    fn drop(&mut self) {
        await_last_words(|| self.unposted.bytes() == 0);
    }
}

/// Waits until `said`, but no longer than [`LAST_WORDS`].
pub(super) fn await_last_words(said: impl Fn() -> bool) {
    let began = Instant::now();
    while !said() && began.elapsed() < LAST_WORDS {
        std::thread::sleep(Duration::from_millis(1));
    }
}
