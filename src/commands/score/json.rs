//! JSON scores: a list of `[seconds, message, ...]`, as people write them.

use std::fmt::Display;
use std::path::Path;

use jsonc_parser::ast::Value;
use jsonc_parser::common::Ranged;
use jsonc_parser::{CollectOptions, ParseOptions, parse_to_ast};
use linac_protocol::{Arg, Command, Message, MessageWriter, Time, bundle, framed, message};

use crate::Failure;
use crate::commands::Outcome;

/// What a time tag can hold.
const MAX_SECONDS: f64 = u32::MAX as f64;

/// Converts a JSON score. Its relative paths are taken from `folder`.
pub fn to_binary(bytes: &[u8], folder: &Path) -> Outcome<Vec<u8>> {
    let text = decode(bytes).ok_or("this is neither a binary score nor a text in UTF-8 or UTF-16")?;
    let source = Source { text: text.trim_start_matches('\u{feff}'), folder };
    // Two numbers with no comma between them are a slip, and no way of writing.
    let options = ParseOptions { allow_missing_commas: false, ..ParseOptions::default() };
    let tree = parse_to_ast(source.text, &CollectOptions::default(), &options)
        .map_err(|error| source.mistake_at(error.range().start, error.kind()))?;
    let root = tree.value.ok_or("the score is empty")?;
    let events =
        source.list(&root, "a score is a list of events, such as [[0, [\"/s_new\", \"default\"]], [1]]")?;
    let mut events = events.iter().map(|event| source.event(event)).collect::<Outcome<Vec<_>>>()?;
    events.sort_by_key(|&(time, _)| time);
    Ok(events.into_iter().flat_map(|(time, messages)| framed(&bundle(time, messages))).collect())
}

fn decode(bytes: &[u8]) -> Option<String> {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => u16::from_be_bytes,
        _ => return String::from_utf8(bytes.into()).ok(),
    };
    char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

struct Source<'a> {
    text: &'a str,
    folder: &'a Path,
}

impl Source<'_> {
    fn event(&self, event: &Value<'_>) -> Outcome<(Time, Vec<Vec<u8>>)> {
        const SHAPE: &str = "an event is a list of its time in seconds and then its messages";
        let (time, messages) =
            self.list(event, SHAPE)?.split_first().ok_or_else(|| self.mistake(event, SHAPE))?;
        let seconds = number(time).ok_or_else(|| self.mistake(time, SHAPE))?;
        if !(0.0..=MAX_SECONDS).contains(&seconds) {
            return Err(self.mistake(time, format_args!("a time must be from 0 to {MAX_SECONDS} seconds")));
        }
        let mut messages =
            messages.iter().map(|message| self.message(message)).collect::<Outcome<Vec<_>>>()?;
        if messages.is_empty() {
            messages.push(message!("/none"));
        }
        Ok((Time::from_seconds(seconds), messages))
    }

    fn message(&self, message: &Value<'_>) -> Outcome<Vec<u8>> {
        const SHAPE: &str = "a message is a list that begins with a command, such as \"/s_new\"";
        let [address @ Value::StringLit(name), args @ ..] = self.list(message, SHAPE)? else {
            return Err(self.mistake(message, SHAPE));
        };
        let command = Message::parse(&linac_protocol::message(&name.value, &[]))
            .ok()
            .and_then(|parsed| parsed.command());
        let command =
            command.ok_or_else(|| self.mistake(address, format_args!("{:?} is no command", name.value)))?;
        let mut writer = MessageWriter::default();
        writer.begin(command.address());
        for (index, arg) in args.iter().enumerate() {
            match arg {
                Value::StringLit(text) if text.value.contains('\0') => {
                    return Err(self.mistake(arg, "OSC cannot carry a zero byte"));
                }
                Value::StringLit(path) if path_argument(command) == Some(index) => {
                    writer.arg(Arg::Text(self.locate(&path.value, command).as_bytes()));
                }
                _ => self.argument(arg, &mut writer)?,
            }
        }
        Ok(writer.to_vec())
    }

    fn argument(&self, arg: &Value<'_>, writer: &mut MessageWriter) -> Outcome {
        match arg {
            Value::StringLit(text) => writer.arg(Arg::Text(text.value.as_bytes())),
            Value::BooleanLit(flag) => writer.arg(i32::from(flag.value)),
            Value::Array(list) if list.elements.first().is_some_and(is_address) => {
                writer.arg(Arg::Blob(&self.message(arg)?))
            }
            Value::Array(list) => {
                writer.arg(Arg::Open);
                list.elements.iter().try_for_each(|element| self.argument(element, writer))?;
                writer.arg(Arg::Close)
            }
            _ => match number(arg) {
                Some(value) if value == f64::from(value as i32) => writer.arg(value as i32),
                Some(value) => writer.arg(value as f32),
                None => {
                    return Err(self.mistake(arg, "an argument is a number, a text, true, false or a list"));
                }
            },
        };
        Ok(())
    }

    fn locate(&self, path: &str, command: Command) -> String {
        let folder = self.folder.to_string_lossy();
        // `/d_load` takes a pattern, and the folder's name is none.
        let folder = if command == Command::DefLoad { glob::Pattern::escape(&folder) } else { folder.into() };
        Path::new(&folder).join(path).to_string_lossy().into()
    }

    fn list<'v, 't>(&self, value: &'v Value<'t>, expected: &str) -> Outcome<&'v [Value<'t>]> {
        value.as_array().map(|list| &list.elements[..]).ok_or_else(|| self.mistake(value, expected))
    }

    fn mistake(&self, value: &Value<'_>, what: impl Display) -> Failure {
        self.mistake_at(value.start(), what)
    }

    fn mistake_at(&self, offset: usize, what: impl Display) -> Failure {
        let before = self.text.get(..offset).unwrap_or(self.text);
        let (line, column) =
            (before.matches('\n').count(), before.chars().rev().take_while(|&c| c != '\n').count());
        format!("line {}, column {}: {what}", line + 1, column + 1).into()
    }
}

fn number(value: &Value<'_>) -> Option<f64> {
    value.as_number_lit()?.value.parse().ok()
}

fn is_address(value: &Value<'_>) -> bool {
    value.as_string_lit().is_some_and(|text| text.value.starts_with('/'))
}

/// Which argument of a command is a path.
fn path_argument(command: Command) -> Option<usize> {
    use Command::*;
    match command {
        DefLoad | DefLoadDir => Some(0),
        BufferAllocRead | BufferAllocReadChannel | BufferRead | BufferReadChannel | BufferWrite => Some(1),
        _ => Option::None,
    }
}
