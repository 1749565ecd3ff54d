//! Logging what the audio thread reports, in its order.

use std::ops::Range;
use std::sync::mpsc::Sender;

use linac_protocol::{Arg, Command, Message, Time, message};

use crate::Header;
use crate::format::Note;
use crate::rewrite::with_args;
use crate::slow::{is_slow, read_receipt};
use crate::timeline::Timeline;
use crate::writer::Entry;

/// The longest time without a bundle, and so about the most that a killed server's log lacks.
const HEARTBEAT: Time = Time(1 << 30);

/// The part of a log for the thread that reads the audio thread's events. It never waits for the disk.
pub struct Recorder {
    timeline: Timeline,
    entries: Sender<Entry>,
    /// The time of the latest bundle.
    latest: Time,
}

impl Recorder {
    pub(crate) fn new(header: &Header, entries: Sender<Entry>) -> Self {
        Self { timeline: Timeline::new(header.block_size, header.sample_rate), entries, latest: Time(0) }
    }

    /// A block begins, which stands for this time on the clock of the time tags.
    pub fn begin_block(&mut self, block: Range<Time>) {
        self.timeline.begin_block(block);
        if self.timeline.now().0 > self.latest.0 + HEARTBEAT.0 {
            self.log(self.timeline.now(), Vec::new());
        }
    }

    /// A packet with this time tag has been performed. Only the server's own packets can be
    /// [receipts](crate::SlowRecorder::receipt).
    pub fn performed<'a>(&mut self, tag: Time, is_own: bool, packet: impl Iterator<Item = Message<'a>>) {
        let mut messages = Vec::new();
        for message in packet {
            match is_own.then(|| read_receipt(&message)).flatten() {
                Some(effects) => messages.extend(effects),
                None => messages.extend(for_replay(&message)),
            }
        }
        if !messages.is_empty() {
            let moment = self.timeline.place(tag);
            messages.splice(..0, moment.stamped.map(|time| Note::Stamped(time).encode()));
            self.log(moment.performed, messages);
        }
    }

    /// A [`BusWatch`](crate::BusWatch) has found a new value.
    pub fn bus_changed(&mut self, bus: usize, value: f32) {
        self.log(self.timeline.now(), vec![message!("/c_set", bus as i32, value)]);
    }

    fn log(&mut self, time: Time, messages: Vec<Vec<u8>>) {
        self.latest = self.latest.max(time);
        // A writer that has given up has said so.
        _ = self.entries.send(Entry::Bundle(time, messages));
    }
}

impl Drop for Recorder {
    /// Makes the score last as long as the server did.
    fn drop(&mut self) {
        self.log(self.timeline.now(), Vec::new());
    }
}

/// What a render must do for a message that the audio thread has performed, if anything.
fn for_replay(message: &Message<'_>) -> Option<Vec<u8>> {
    use Command::*;
    match message.command()? {
        command if is_slow(command) => Option::None,
        // These only ask, or steer the session.
        None | Status | Version | MemoryStatus | Notify | Sync | Quit | DumpOsc | ClearSchedule
        | DeviceSwitch | DeviceQuery | DefCost | NodeQuery | NodeTrace | GroupDumpTree | GroupQueryTree
        | SynthGet | SynthGetRange | BusGet | BusGetRange | BufferQuery | BufferGet | BufferGetRange => {
            Option::None
        }
        // A plugin's completion message is logged when it runs, and must not run twice.
        PluginCommand => Some(with_args(message, |_, arg| match arg {
            Arg::Blob(blob) if is_commands(blob) => Arg::Blob(&[]),
            _ => arg,
        })),
        _ => Some(message.bytes.into()),
    }
}

fn is_commands(blob: &[u8]) -> bool {
    blob.starts_with(b"#bundle\0")
        || Message::parse(blob)
            .is_ok_and(|message| message.command().is_some_and(|command| command != Command::None))
}
