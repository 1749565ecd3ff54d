//! Incoming packets as text, for `/dumpOSC`.

use std::fmt::{self, Formatter};

use crate::{Address, Arg, Command, General, Message, Packet, Shown};

const PARSED: i32 = 1;
const HEXADECIMAL: i32 = 2;

/// A packet, in scsynth's layout.
pub struct Dump<'a> {
    bytes: &'a [u8],
    mode: i32,
}

impl<'a> Dump<'a> {
    /// `None` if there is nothing to show. That goes for `/status`, which clients keep sending.
    pub fn new(bytes: &'a [u8], mode: i32) -> Option<Self> {
        let is_status =
            || Message::parse(bytes).is_ok_and(|message| message.command() == Some(Command::Status));
        (mode & (PARSED | HEXADECIMAL) != 0 && !is_status()).then_some(Self { bytes, mode })
    }
}

impl fmt::Display for Dump<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(packet) = Packet::parse(self.bytes).ok().filter(|_| self.mode & PARSED != 0) {
            write_packet(f, &packet, 0)?;
            writeln!(f)?;
        }
        if self.mode & HEXADECIMAL != 0 { write_bytes(f, self.bytes) } else { Ok(()) }
    }
}

fn write_packet(f: &mut Formatter<'_>, packet: &Packet<'_>, indent: usize) -> fmt::Result {
    let bundle = match packet {
        Packet::Message(message) => return write_message(f, message),
        Packet::Bundle(bundle) => bundle,
    };
    write!(f, "[ \"#bundle\", {}, ", bundle.time.0)?;
    for (index, element) in bundle.elements().enumerate() {
        write!(f, "{}\n{:indent$}  ", if index == 0 { "" } else { "," }, "")?;
        write_packet(f, &element, indent + 2)?;
    }
    write!(f, "\n{:indent$}]", "")
}

fn write_message(f: &mut Formatter<'_>, message: &Message<'_>) -> fmt::Result {
    match message.address {
        Address::Name(name) => write!(f, "[ \"{}\",", Shown(name))?,
        Address::Number(number) => write!(f, "[ {number},")?,
    }
    let mut args = message.args.clone().peekable();
    while let Some(arg) = args.next() {
        match arg {
            Arg::Int(value) => write!(f, " {value}"),
            Arg::Long(value) => write!(f, " {value}"),
            Arg::Float(value) => write!(f, " {}", General::short(value)),
            Arg::Double(value) => write!(f, " {}", General::short(value)),
            Arg::Text(text) => write!(f, " \"{}\"", Shown(text)),
            Arg::Blob(blob) => write!(f, " DATA[{}]", blob.len()),
            Arg::Open => f.write_str(" ["),
            Arg::Close => f.write_str(" ]"),
            Arg::Other(b'T', _) => f.write_str(" true"),
            Arg::Other(b'F', _) => f.write_str(" false"),
            Arg::Other(b'N', _) => f.write_str(" nil"),
            Arg::Other(tag, bytes) => write!(f, " {}{bytes:02x?}", char::from(tag)),
        }?;
        if arg != Arg::Open && args.peek().is_some_and(|next| *next != Arg::Close) {
            f.write_str(",")?;
        }
    }
    f.write_str(" ]")
}

fn write_bytes(f: &mut Formatter<'_>, bytes: &[u8]) -> fmt::Result {
    writeln!(f, "size {}", bytes.len())?;
    for (row, bytes) in bytes.chunks(16).enumerate() {
        let word = |word: &[u8]| word.iter().map(|byte| format!("{byte:02x} ")).collect::<String>() + " ";
        let letter = |&byte: &u8| if (b' '..=b'~').contains(&byte) { char::from(byte) } else { '.' };
        let (words, letters): (String, String) =
            (bytes.chunks(4).map(word).collect(), bytes.iter().map(letter).collect());
        writeln!(f, "{:4}   {words:52}|{letters}|", row * 16)?;
    }
    writeln!(f)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Time, bundle, message};

    #[test]
    fn packets_read_as_in_scsynth() {
        let packet = bundle(Time(1), [message!("/n_set", 5, "freq", 0.5_f32), message!("/none")]);
        let text = "[ \"#bundle\", 1, \n  [ \"/n_set\", 5, \"freq\", 0.5 ],\n  [ \"/none\", ]\n]\n";
        assert_eq!(Dump::new(&packet, PARSED).unwrap().to_string(), text);
        assert!(Dump::new(&packet, HEXADECIMAL).unwrap().to_string().contains("23 62 75 6e  64"));
        assert!(Dump::new(&message!("/status"), PARSED).is_none());
    }
}
