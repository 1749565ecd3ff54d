//! The words of a command line as the arguments of an OSC message.

use std::ffi::OsString;

use linac_protocol::{Arg, MAX_BUNDLE_DEPTH, MessageWriter};

use crate::commands::Outcome;

#[derive(Clone, Copy)]
enum Token<'a> {
    Open,
    Close,
    Value(&'a str),
}

/// Encodes a message. Brackets hold an array, or a completion message if an address comes first.
pub fn encode(address: &str, words: &[String]) -> Outcome<Vec<u8>> {
    let (mut tokens, mut depth) = (Vec::new(), 0_usize);
    for word in words {
        if depth == 0 && !is_bracketed(word) {
            tokens.push(Token::Value(word));
            continue;
        }
        for token in split(word) {
            depth = match token {
                Token::Open if depth == MAX_BUNDLE_DEPTH => {
                    return Err(format!("brackets nest at most {MAX_BUNDLE_DEPTH} deep").into());
                }
                Token::Open => depth + 1,
                Token::Close => {
                    depth.checked_sub(1).ok_or_else(|| format!("the ] in {word:?} closes no ["))?
                }
                Token::Value(_) => depth,
            };
            tokens.push(token);
        }
    }
    if depth > 0 {
        return Err("a [ is never closed: write an array as '[220, 330]'".into());
    }
    Ok(message(address, &mut &tokens[..]))
}

/// Whether a word outside any array is part of one, and no text such as `[ab]*.scsyndef` or `take[2]`.
fn is_bracketed(word: &str) -> bool {
    let is_closed_within = word.contains(']') && !word.trim_end_matches([',', ' ']).ends_with(']');
    (word.starts_with('[') && !is_closed_within) || (word.ends_with(']') && !word.contains(['[', '"']))
}

/// Values are parted by commas or spaces, unless they are in double quotes.
fn split(mut rest: &str) -> impl Iterator<Item = Token<'_>> {
    let parts = |letter: char| letter == ',' || letter.is_whitespace();
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(parts);
        let end = match rest.chars().next()? {
            '[' | ']' => Some(1),
            '"' => rest[1..].find('"').map(|length| length + 2),
            _ => rest.find(|letter| parts(letter) || letter == '[' || letter == ']'),
        };
        let token;
        (token, rest) = rest.split_at(end.unwrap_or(rest.len()));
        Some(match token {
            "[" => Token::Open,
            "]" => Token::Close,
            value => Token::Value(value),
        })
    })
}

/// Takes tokens up to the bracket that closes the message, or to their end.
fn message(address: &str, tokens: &mut &[Token<'_>]) -> Vec<u8> {
    let (mut writer, mut open_arrays) = (MessageWriter::default(), 0);
    writer.begin(address);
    while let Some(&token) = tokens.split_off_first() {
        match (token, tokens.first()) {
            (Token::Open, Some(Token::Value(first))) if unquoted(first).starts_with('/') => {
                tokens.split_off_first();
                writer.arg(Arg::Blob(&message(unquoted(first), tokens)))
            }
            (Token::Open, _) => {
                open_arrays += 1;
                writer.arg(Arg::Open)
            }
            (Token::Close, _) if open_arrays == 0 => break,
            (Token::Close, _) => {
                open_arrays -= 1;
                writer.arg(Arg::Close)
            }
            (Token::Value(word), _) => writer.arg(value(word)),
        };
    }
    writer.to_vec()
}

fn unquoted(word: &str) -> &str {
    word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(word)
}

fn value(word: &str) -> Arg<'_> {
    // Rust would read words such as `inf` and `nan` as numbers.
    let float = || word.parse().ok().filter(|value: &f32| value.is_finite()).map(Arg::Float);
    word.parse().ok().map(Arg::Int).or_else(float).unwrap_or(Arg::Text(unquoted(word).as_bytes()))
}

/// Puts a space before a word such as the `-1]` of `[1, -1]`, which clap would take for a flag.
pub fn shield(word: OsString) -> OsString {
    match word.to_str() {
        Some(text) if text.starts_with('-') && text.contains([',', ']']) && !text.starts_with("--") => {
            format!(" {text}").into()
        }
        _ => word,
    }
}
