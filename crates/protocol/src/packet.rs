//! Messages and bundles.

use std::fmt;

use crate::args::{split_sized, split_text};
use crate::{Args, Command, Time};

/// How deep bundles may lie within bundles.
pub const MAX_BUNDLE_DEPTH: usize = 64;
/// The largest packet in a stream or a score.
pub const MAX_PACKET_BYTES: usize = 64 << 20;

pub(crate) const BUNDLE_MARK: &[u8] = b"#bundle\0";

/// Why some bytes are not a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PacketError {
    /// The packet is shorter than any address or bundle header.
    #[error("malformed packet: too short")]
    TooShort,
    /// The address or the type tags lack their closing zero.
    #[error("malformed packet: the address or the type tags are truncated")]
    Unterminated,
    /// There is less data than the type tags promise.
    #[error("malformed packet: an argument is truncated, or its size is wrong")]
    Truncated,
    /// A type tag is not one of OSC's.
    #[error("malformed packet: unknown type tag {0:?}")]
    UnknownTag(char),
    /// An element runs past the end of its bundle.
    #[error("malformed packet: the size of an element exceeds its bundle")]
    ElementSize,
    /// Bundles lie deeper than [`MAX_BUNDLE_DEPTH`].
    #[error("bundles are nested deeper than the limit of {MAX_BUNDLE_DEPTH}")]
    TooDeep,
}

/// What a message is addressed to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Address<'a> {
    /// A name, with or without its slash.
    Name(&'a [u8]),
    /// A command's number.
    Number(u32),
}

impl fmt::Display for Address<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => name.utf8_chunks().try_for_each(|chunk| f.write_str(chunk.valid())),
            Self::Number(number) => number.fmt(f),
        }
    }
}

/// An address with its arguments.
#[derive(Clone, Debug)]
pub struct Message<'a> {
    /// The whole message.
    pub bytes: &'a [u8],
    /// Where it goes.
    pub address: Address<'a>,
    /// What it carries.
    pub args: Args<'a>,
}

impl<'a> Message<'a> {
    /// Reads the address and finds the arguments, without checking them.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, PacketError> {
        let (&first, rest) = bytes.split_first_chunk().ok_or(PacketError::TooShort)?;
        let (address, rest) = if let [0, _, _, _] = first {
            (Address::Number(u32::from_be_bytes(first)), rest)
        } else {
            let (name, rest) = split_text(bytes).ok_or(PacketError::Unterminated)?;
            (Address::Name(name), rest)
        };
        Ok(Self { bytes, address, args: Args::new(rest)? })
    }

    /// The command that the address stands for.
    #[inline]
    pub fn command(&self) -> Option<Command> {
        match self.address {
            Address::Name(name) => Command::from_name(name),
            Address::Number(number) => Command::from_number(number),
        }
    }

    /// The address as a `/fail` echoes it: as it was spelled, or a number's name, or nothing.
    pub fn echo(&self) -> &'a [u8] {
        match self.address {
            Address::Name(name) => name,
            Address::Number(_) => self.command().map_or("", Command::address).as_bytes(),
        }
    }
}

/// Packets that run together, at one time.
#[derive(Clone, Copy, Debug)]
pub struct Bundle<'a> {
    /// The whole bundle.
    pub bytes: &'a [u8],
    /// When it runs.
    pub time: Time,
    body: &'a [u8],
}

impl<'a> Bundle<'a> {
    /// The packets in it, up to the first that is malformed.
    pub fn elements(&self) -> Elements<'a> {
        Elements(self.body)
    }
}

/// The packets in a [`Bundle`].
#[derive(Clone, Debug)]
pub struct Elements<'a>(&'a [u8]);

impl<'a> Iterator for Elements<'a> {
    type Item = Packet<'a>;

    #[inline]
    fn next(&mut self) -> Option<Packet<'a>> {
        let (element, rest) = split_sized(self.0)?;
        self.0 = rest;
        Packet::peek(element).ok()
    }
}

/// A message or a bundle.
#[derive(Clone, Debug)]
pub enum Packet<'a> {
    /// A message.
    Message(Message<'a>),
    /// A bundle.
    Bundle(Bundle<'a>),
}

impl<'a> Packet<'a> {
    /// Reads a packet and checks all of it, but for what its blobs hold.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, PacketError> {
        let packet = Self::peek(bytes)?;
        packet.check(MAX_BUNDLE_DEPTH)?;
        Ok(packet)
    }

    /// Reads only the head of a packet. What is malformed further in reads as missing.
    #[inline]
    pub fn peek(bytes: &'a [u8]) -> Result<Self, PacketError> {
        let Some(rest) = bytes.strip_prefix(BUNDLE_MARK) else {
            return Message::parse(bytes).map(Self::Message);
        };
        let (time, body) = rest.split_first_chunk().ok_or(PacketError::TooShort)?;
        Ok(Self::Bundle(Bundle { bytes, time: Time(u64::from_be_bytes(*time)), body }))
    }

    fn check(&self, depth_left: usize) -> Result<(), PacketError> {
        let mut body = match self {
            Self::Message(message) => return message.args.check(),
            Self::Bundle(bundle) => bundle.body,
        };
        let depth_left = depth_left.checked_sub(1).ok_or(PacketError::TooDeep)?;
        while !body.is_empty() {
            let (element, rest) = split_sized(body).ok_or(PacketError::ElementSize)?;
            Packet::peek(element)?.check(depth_left)?;
            body = rest;
        }
        Ok(())
    }
}
