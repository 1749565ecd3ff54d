//! What a page needs to know of a SynthDef file or a score before it plays them.

use std::collections::HashSet;

use linac_core::{ClientId, OwnedPacket};
use linac_protocol::{Message, MessageWriter, Packet, ScoreError, ScoreReader, Time, bundle, message};

use crate::host::{Topic, tell};

/// Tells a `/def` with each name, and after it a `/control` with the name and the defaults of each control.
pub fn describe_defs(file: &[u8]) -> Result<(), linac_synthdef::Error> {
    let mut writer = MessageWriter::default();
    for def in linac_synthdef::read(file)? {
        tell(Topic::Reply, 0, &message!("/def", def.name.as_str()));
        let mut names = def.control_names;
        names.sort_by_key(|(_, first)| *first);
        for (at, (name, first)) in names.iter().enumerate() {
            let end = names.get(at + 1).map_or(def.controls.len(), |(_, next)| *next);
            writer.begin("/control").arg(name.as_str());
            def.controls.get(*first..end).unwrap_or_default().iter().for_each(|&value| _ = writer.arg(value));
            tell(Topic::Reply, 0, &writer.to_vec());
        }
    }
    Ok(())
}

/// In a render slow commands take no time, and scores count on that. Live they do, so those that can are sent ahead.
pub fn split_score(score: &[u8]) -> Result<(), ScoreError> {
    let (mut reader, mut defined) = (ScoreReader::new(score), HashSet::new());
    while let Some(whole) = reader.advance()? {
        OwnedPacket::split(&Packet::Bundle(whole), ClientId::NOBODY.into(), &mut |packet| {
            let time = Time(packet.time);
            let (ahead, timed): (Vec<_>, Vec<_>) =
                packet.value.messages().partition(|message| is_preparation(message, time, &mut defined));
            ahead.iter().for_each(|message| tell(Topic::Preparation, 0, message.bytes));
            tell(Topic::Bundle, 0, &bundle(time, timed.iter().map(|message| message.bytes)));
        });
    }
    Ok(())
}

/// Whether it is a command for defs or buffers at the very start, or has only defs that are new and no completion
/// message. Adds its defs to those that the score has `defined`.
fn is_preparation(message: &Message<'_>, time: Time, defined: &mut HashSet<String>) -> bool {
    let (address, mut args) =
        (message.command().map_or("", |command| command.address()), message.args.clone());
    let defs = args.blob().filter(|_| address == "/d_recv").and_then(|file| linac_synthdef::read(file).ok());
    let are_new =
        defs.is_some_and(|defs| defs.into_iter().fold(true, |all, def| defined.insert(def.name) & all));
    are_new && args.blob().is_none_or(<[u8]>::is_empty)
        || time.is_immediate() && ["/d_", "/b_"].iter().any(|family| address.starts_with(family))
}
