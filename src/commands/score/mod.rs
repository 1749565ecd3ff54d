//! Scores as the commands read them: binary or JSON, with a `default` def built in.

mod json;

use std::path::Path;

use linac::prelude::*;
use linac_protocol::{Message, Packet, ScoreReader, Time, bundle, framed, message};

use super::Outcome;

/// A binary score that has been read to its end.
pub struct ScoreFile {
    bytes: Vec<u8>,
    /// The time of the last bundle.
    pub seconds: f64,
}

impl ScoreFile {
    /// Reads the `bytes` of the file at `path`, whichever form they have.
    pub fn parse(bytes: Vec<u8>, path: &Path) -> Outcome<Self> {
        if bytes.starts_with(b"SCgf") {
            return Err("this is a SynthDef file, not a score".into());
        }
        if bytes.get(4..).is_some_and(|rest| rest.starts_with(b"#bundle\0")) {
            return Self::binary(bytes);
        }
        Self::binary(json::to_binary(&bytes, path.parent().unwrap_or(path))?)
    }

    pub fn binary(bytes: Vec<u8>) -> Outcome<Self> {
        let (mut reader, mut end) = (ScoreReader::new(&bytes[..]), None);
        while let Some(bundle) = reader.advance()? {
            end = end.max(Some(bundle.time));
        }
        Ok(Self { seconds: end.ok_or("the score is empty")?.seconds(), bytes })
    }

    /// Shows `visit` each message, with its time in seconds.
    pub fn for_each(&self, visit: &mut dyn FnMut(f64, &Message<'_>)) -> Outcome {
        let mut reader = ScoreReader::new(&self.bytes[..]);
        while let Some(bundle) = reader.advance()? {
            for_each_in(Packet::Bundle(bundle), 0.0, visit);
        }
        Ok(())
    }

    /// What a renderer is to play: the built-in def, and then the score.
    pub fn playable(&self) -> Outcome<impl std::io::Read> {
        let preamble = framed(&bundle(Time(0), [message!("/d_recv", default_def()?.as_bytes())]));
        Ok(std::io::Read::chain(std::io::Cursor::new(preamble), &self.bytes[..]))
    }
}

/// Shows `visit` each message in `packet`, which is not performed before `time`.
pub fn for_each_in(packet: Packet<'_>, time: f64, visit: &mut dyn FnMut(f64, &Message<'_>)) {
    match packet {
        Packet::Message(message) => visit(time, &message),
        Packet::Bundle(bundle) => {
            bundle
                .elements()
                .for_each(|element| for_each_in(element, time.max(bundle.time.seconds()), visit));
        }
    }
}

/// The name of the built-in def.
pub const DEFAULT_DEF: &str = "default";

/// A soft, slightly chorused voice, with the controls that sclang's events set.
fn default_def() -> linac::Result<SynthDef> {
    let freq = Control::kr("freq", 440);
    let chorus = VarSaw::ar(&freq * [1.0, 0.9988, 1.0013]).width(0.25).mix() * 0.25;
    let tone = LPF::ar(chorus).freq((freq * XLine::kr(10, 6, 0.8)).min(SampleRate::ir() * 0.4));
    let envelope =
        EnvGen::kr(Env::asr(0.01, 1, 0.3)).gate(Control::kr("gate", 1)).done_action(DoneAction::FreeSelf);
    let placed = Pan2::ar(tone * envelope).pos(Control::kr("pan", 0)).level(Control::kr("amp", 0.1));
    SynthDef::new(DEFAULT_DEF, OffsetOut::ar(Control::ir("out", 0), placed))
}
