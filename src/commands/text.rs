//! Writing to the terminal.

use std::fmt::Display;
use std::io::{self, Write};

use console::{Alignment, measure_text_width, pad_str};
use linac_protocol::{Arg, Message};
use serde_json::Value;

use super::Outcome;

/// Writes a result, with one line end after it.
pub fn say(text: impl Display) -> Outcome {
    Ok(writeln!(io::stdout(), "{}", text.to_string().trim_end())?)
}

/// Writes a remark that is no part of the result.
pub fn remark(text: impl Display) {
    // If the standard error is closed, there is nobody left to tell.
    _ = writeln!(io::stderr(), "{}", plain(text));
}

/// Says why something failed.
pub fn complain(failure: impl Display) {
    remark(format_args!("error: {failure}"));
}

/// `text` on one line, with all that could steer a terminal spelled out.
pub fn plain(text: impl Display) -> String {
    let steers = |letter: char| {
        letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let spell =
        |letter: char| if steers(letter) { letter.escape_default().collect() } else { letter.to_string() };
    text.to_string().chars().map(spell).collect()
}

/// Rows with their columns aligned.
pub fn table<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: Vec<_> = rows.into_iter().map(|row| row.map(plain)).collect();
    // Columns of a terminal, of which a letter takes none, one or two.
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| measure_text_width(&row[column])).max().unwrap_or(0)
    });
    let line = |row: &[String; N]| {
        let cells: String = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| pad_str(cell, width + 2, Alignment::Left, None))
            .collect();
        cells.trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// A level in decibels below full scale.
pub fn decibels(level: f32) -> String {
    if level > 0.0 { format!("{:.1} dB", 20.0 * level.log10()) } else { "silent".into() }
}

/// A float with no more digits than it has.
pub fn float_json(value: f32) -> Value {
    value.to_string().parse().unwrap_or_else(|_| value.to_string().into())
}

/// A message as a list of its address and its arguments. A blob is only described.
pub fn message_json(message: &Message<'_>) -> Value {
    let address =
        message.command().map_or_else(|| message.address.to_string(), |command| command.address().into());
    let args = message.args.clone().map(|arg| match arg {
        Arg::Int(value) => value.into(),
        Arg::Long(value) => value.into(),
        Arg::Float(value) => float_json(value),
        Arg::Double(value) => value.into(),
        Arg::Text(text) => String::from_utf8_lossy(text).into(),
        Arg::Blob(bytes) => serde_json::json!({ "bytes": bytes.len() }),
        Arg::Open => "[".into(),
        Arg::Close => "]".into(),
        Arg::Other(tag, _) => serde_json::json!({ "tag": char::from(tag) }),
    });
    std::iter::once(Value::from(address)).chain(args).collect()
}

/// A message as a line of words.
pub fn message_line(message: &Message<'_>) -> String {
    let word = |value: &Value| match value {
        Value::String(text) if !text.is_empty() && !text.contains(char::is_whitespace) => text.clone(),
        other => other.to_string(),
    };
    plain(message_json(message).as_array().into_iter().flatten().map(word).collect::<Vec<_>>().join(" "))
}
