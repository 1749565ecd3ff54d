//! Changing the messages of a score.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use linac_protocol::{
    Arg, Command, MAX_BUNDLE_DEPTH, Message, MessageWriter, Packet, ScoreError, ScoreReader, bundle, framed,
};

/// Where the commands that read and write sound files have the path, after the buffer's number.
pub(crate) const PATH_ARGUMENT: usize = 1;

/// Gives a message's replacement, or `None` to keep it.
type Change<'a> = &'a mut dyn FnMut(&Message<'_>) -> Option<Vec<u8>>;

pub(crate) fn path_text(path: &Path) -> Arg<'_> {
    Arg::Text(path.as_os_str().as_encoded_bytes())
}

pub(crate) fn path_from(text: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(text).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(text).into_owned().into();
}

pub(crate) fn reads_a_sound(command: Command) -> bool {
    use Command::*;
    matches!(command, BufferAllocRead | BufferAllocReadChannel | BufferRead | BufferReadChannel)
}

/// The path in a command that reads or writes a sound file.
pub(crate) fn sound_path<'a>(message: &Message<'a>) -> Option<&'a [u8]> {
    let mut args = message.args.clone();
    args.int();
    args.text()
}

/// A message with the arguments that `change` gives for each argument and its index.
pub(crate) fn with_args<'a>(message: &Message<'a>, change: impl Fn(usize, Arg<'a>) -> Arg<'a>) -> Vec<u8> {
    // Without type tags, arguments cannot be told apart.
    if message.args.next_tag().is_none() {
        return message.bytes.into();
    }
    let mut writer = MessageWriter::default();
    writer.begin(message.echo());
    message.args.clone().enumerate().for_each(|(index, arg)| _ = writer.arg(change(index, arg)));
    writer.to_vec()
}

pub(crate) fn with_path(message: &Message<'_>, path: &Path) -> Vec<u8> {
    with_args(message, |index, arg| if index == PATH_ARGUMENT { path_text(path) } else { arg })
}

/// The completion message of a slow command: its first blob after the first argument.
pub(crate) fn completion<'a>(message: &Message<'a>) -> Option<(usize, &'a [u8])> {
    message.args.clone().enumerate().skip(1).find_map(|(index, arg)| match arg {
        Arg::Blob(packet) if !packet.is_empty() => Some((index, packet)),
        _ => None,
    })
}

/// A score with each message changed, those within completion messages too.
pub(crate) fn rewrite(score: &[u8], change: Change<'_>) -> Result<Vec<u8>, ScoreError> {
    let (mut reader, mut changed) = (ScoreReader::new(score), Vec::with_capacity(score.len()));
    while let Some(bundle) = reader.advance()? {
        changed.extend(framed(&rewrite_packet(&Packet::Bundle(bundle), 0, change)));
    }
    Ok(changed)
}

fn rewrite_packet(packet: &Packet<'_>, depth: usize, change: Change<'_>) -> Vec<u8> {
    let message = match packet {
        Packet::Message(message) => message,
        Packet::Bundle(whole) => {
            return bundle(
                whole.time,
                whole.elements().map(|element| rewrite_packet(&element, depth + 1, change)),
            );
        }
    };
    let inner = completion(message).filter(|_| depth < 2 * MAX_BUNDLE_DEPTH).and_then(|(at, old)| {
        let new = rewrite_packet(&Packet::parse(old).ok()?, depth + 1, change);
        (new != old).then_some((at, new))
    });
    let bytes = match &inner {
        Some((at, new)) => with_args(message, |index, arg| if index == *at { Arg::Blob(new) } else { arg }),
        None => message.bytes.into(),
    };
    Message::parse(&bytes).ok().and_then(|message| change(&message)).unwrap_or(bytes)
}

/// Points the reads of sound files that are gone to their likes in `folders`. Gives the score, and the files that are
/// nowhere.
pub fn relocate_sounds(
    score: &[u8],
    folders: &[PathBuf],
) -> Result<(Vec<u8>, BTreeSet<PathBuf>), ScoreError> {
    let mut missing = BTreeSet::new();
    let score = rewrite(score, &mut |message| {
        let text = sound_path(message).filter(|_| message.command().is_some_and(reads_a_sound))?;
        let path = Some(path_from(text)).filter(|path| !path.is_file())?;
        let found = search(text, folders);
        missing.extend(found.is_none().then_some(path));
        Some(with_path(message, &found?))
    })?;
    Ok((score, missing))
}

/// Tries the longest end of the path first, as sample banks hold many files of one name. The path may be of another
/// operating system.
fn search(path: &[u8], folders: &[PathBuf]) -> Option<PathBuf> {
    let steps: Vec<_> = path.split(|byte| b"/\\".contains(byte)).map(path_from).collect();
    let ends = (0..steps.len()).map(|first| steps[first..].iter().collect::<PathBuf>());
    ends.flat_map(|end| folders.iter().map(move |folder| folder.join(&end))).find(|place| place.is_file())
}
