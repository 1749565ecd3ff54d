//! Posting on a thread of its own, so that a console that is slow or never read holds up no reply.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use linac_core::limits::MAX_UNPOSTED_BYTES;
use linac_core::{Account, Charge};

use super::{FLUSH_TIMEOUT, spawn, wait_until};
use crate::{Console, Error, Options};

/// Dropping this waits a little for the text that is on its way.
pub(super) struct ConsoleThread {
    unposted: Account,
}

impl ConsoleThread {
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

impl Drop for ConsoleThread {
    fn drop(&mut self) {
        wait_until(FLUSH_TIMEOUT, || self.unposted.bytes() == 0);
    }
}
