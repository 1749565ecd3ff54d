//! Writing what a live server performs as a score.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use linac_core::TimedPacket;
use linac_protocol::{Command, Message, Time, bundle, framed};

use crate::Error;

/// A score that grows by whole bundles, so that it stays readable if the server is killed.
pub(super) struct ScoreLog {
    file: File,
    unwritten: Vec<u8>,
    began: Instant,
    latest: Time,
}

impl ScoreLog {
    pub fn create(path: &Path) -> Result<Self, Error> {
        let file = File::create(path).map_err(|cause| Error::ScoreLog(path.into(), cause))?;
        Ok(Self { file, unwritten: Vec::new(), began: Instant::now(), latest: Time(0) })
    }
}

/// Whether a message can matter to a render.
fn is_heard(message: &Message<'_>) -> bool {
    use Command::*;
    message.command().is_some_and(|command| {
        !matches!(
            command,
            Status | Notify | Sync | Quit | Version | DumpOsc | ClearSchedule | DeviceSwitch | DeviceQuery
        )
    })
}

impl ScoreLog {
    pub fn performed(&mut self, packet: &TimedPacket) {
        // A render runs completion messages by itself.
        let mut heard = packet.value.messages().filter(is_heard).map(|message| message.bytes).peekable();
        if packet.value.origin.depth == 0 && heard.peek().is_some() {
            self.latest = self.latest.max(Time(packet.time));
            self.unwritten.extend(framed(&bundle(self.latest, heard)));
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.file.write_all(&std::mem::take(&mut self.unwritten))
    }
}

impl Drop for ScoreLog {
    /// Makes the score last as long as the server did.
    fn drop(&mut self) {
        let end = self.latest.max(Time::from_seconds(self.began.elapsed().as_secs_f64()));
        self.unwritten.extend(framed(&bundle(end, std::iter::empty::<&[u8]>())));
        _ = self.flush();
    }
}
