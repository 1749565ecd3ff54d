//! Messages as text.

use linac_protocol::{Arg, Message, MessageWriter};

use super::defs::def;

/// Encodes `/address 1 2.0 T word [ 1 2 ] <def> ( /completion )`, where a def is one of [`def`]'s.
pub fn encode(text: &str) -> Vec<u8> {
    let (head, completion) = match text.split_once('(') {
        Some((head, rest)) => (head, Some(encode(&rest[..rest.rfind(')').unwrap()]))),
        None => (text, None),
    };
    let (mut words, mut writer) = (head.split_whitespace(), MessageWriter::default());
    writer.begin(words.next().unwrap());
    for word in words {
        match (word, word.parse::<i32>(), word.parse::<f32>()) {
            ("[", ..) => writer.arg(Arg::Open),
            ("T" | "F", ..) => writer.arg(Arg::Other(word.as_bytes()[0], &[])),
            ("]", ..) => writer.arg(Arg::Close),
            (_, Ok(int), _) => writer.arg(int),
            (_, _, Ok(float)) => writer.arg(float),
            _ if word.starts_with('<') => writer.arg(&def(word.trim_matches(['<', '>']))),
            _ => writer.arg(word),
        };
    }
    completion.inspect(|packet| _ = writer.arg(packet));
    writer.to_vec()
}

/// A message's address and arguments. Floats always have a point.
pub fn decode(packet: &[u8]) -> String {
    let message = Message::parse(packet).unwrap();
    let word = |arg| match arg {
        Arg::Int(value) => format!(" {value}"),
        Arg::Float(value) => format!(" {value:?}"),
        Arg::Double(value) => format!(" {value:?}"),
        Arg::Text(text) => format!(" {}", String::from_utf8_lossy(text)),
        other => format!(" {other:?}"),
    };
    message.address.to_string() + &message.args.map(word).collect::<String>()
}
