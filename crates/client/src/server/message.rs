//! OSC messages as users send and receive them.

use std::fmt;

use rosc::{OscMessage, OscPacket, OscType};

use crate::error::{Error, Result};

/// An argument of a [`Message`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum OscValue {
    /// A whole number.
    Int(i32),
    /// A number.
    Float(f32),
    /// A number in double precision, which few commands read as such.
    Double(f64),
    /// A string.
    Text(String),
    /// Bytes.
    Blob(Vec<u8>),
}

impl OscValue {
    /// The value of any kind of number.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Int(value) => Some(value.into()),
            Self::Float(value) => Some(value.into()),
            Self::Double(value) => Some(value),
            Self::Text(_) | Self::Blob(_) => None,
        }
    }
}

macro_rules! values {
    ($($type:ty => |$value:ident| $made:expr;)+) => {$(
        impl From<$type> for OscValue {
            fn from($value: $type) -> Self {
                $made
            }
        }
    )+};
}

values! {
    i32 => |value| Self::Int(value);
    usize => |value| Self::Int(value.try_into().unwrap_or(i32::MAX));
    f32 => |value| Self::Float(value);
    // A literal such as 0.5 is an f64, and commands take floats.
    f64 => |value| Self::Float(value as f32);
    &str => |value| Self::Text(value.into());
    String => |value| Self::Text(value);
    &[u8] => |value| Self::Blob(value.into());
}

impl fmt::Display for OscValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(value) => value.fmt(f),
            Self::Float(value) => value.fmt(f),
            Self::Double(value) => value.fmt(f),
            Self::Text(text) => f.write_str(text.trim_end()),
            Self::Blob(bytes) => write!(f, "<{} bytes>", bytes.len()),
        }
    }
}

/// An OSC message: a command that has no method of its own, or news from a server.
///
/// ```
/// # use linac_client as linac;
/// let message = linac::Message::new("/n_trace").arg(1000);
/// assert_eq!(message.to_string(), "/n_trace 1000");
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Message {
    /// Where it goes, such as `/n_set`.
    pub address: String,
    /// What it carries.
    pub args: Vec<OscValue>,
}

impl Message {
    /// A message without arguments.
    pub fn new(address: &str) -> Self {
        Self { address: address.into(), args: Vec::new() }
    }

    /// Adds an argument.
    pub fn arg(self, value: impl Into<OscValue>) -> Self {
        self.args([value])
    }

    /// Adds several.
    pub fn args(mut self, values: impl IntoIterator<Item: Into<OscValue>>) -> Self {
        self.args.extend(values.into_iter().map(Into::into));
        self
    }

    pub(crate) fn starts_with(&self, address: &str, args: &[OscValue]) -> bool {
        self.address == address && self.args.starts_with(args)
    }

    /// The arguments from `start` on that are numbers.
    pub(crate) fn numbers(&self, start: usize) -> impl Iterator<Item = f64> {
        self.args.iter().skip(start).filter_map(OscValue::number)
    }

    /// The message as OSC. It fails if a text holds a zero byte.
    pub fn into_bytes(self) -> Result<Vec<u8>> {
        let texts =
            self.args.iter().filter_map(|arg| if let OscValue::Text(text) = arg { Some(text) } else { None });
        if let Some(text) = texts.chain([&self.address]).find(|text| text.contains('\0')) {
            return Err(Error::invalid(format_args!("OSC cannot carry the zero byte in {text:?}")));
        }
        let args = self.args.into_iter().map(|arg| match arg {
            OscValue::Int(value) => OscType::Int(value),
            OscValue::Float(value) => OscType::Float(value),
            OscValue::Double(value) => OscType::Double(value),
            OscValue::Text(text) => OscType::String(text),
            OscValue::Blob(bytes) => OscType::Blob(bytes),
        });
        let message = OscMessage { addr: self.address, args: args.collect() };
        rosc::encoder::encode(&OscPacket::Message(message)).map_err(Error::invalid)
    }

    /// Reads one OSC message. Arguments of kinds that [`OscValue`] lacks are left out.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        match linac_protocol::Packet::parse(bytes).map_err(Error::invalid)? {
            linac_protocol::Packet::Message(message) => Ok(Self::decode(message)),
            linac_protocol::Packet::Bundle(_) => Err(Error::invalid("the packet is a bundle, not a message")),
        }
    }

    /// Copies a message that has been read. Arguments of other kinds are left out.
    pub(super) fn decode(message: linac_protocol::Message<'_>) -> Self {
        use linac_protocol::Arg;
        let args = message.args.filter_map(|arg| match arg {
            Arg::Int(value) => Some(OscValue::Int(value)),
            Arg::Float(value) => Some(OscValue::Float(value)),
            Arg::Double(value) => Some(OscValue::Double(value)),
            Arg::Long(value) => Some(OscValue::Double(value as f64)),
            Arg::Text(text) => Some(OscValue::Text(String::from_utf8_lossy(text).into())),
            Arg::Blob(bytes) => Some(bytes.into()),
            Arg::Open | Arg::Close | Arg::Other(..) => None,
        });
        Self { address: message.address.to_string(), args: args.collect() }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.address)?;
        self.args.iter().try_for_each(|arg| write!(f, " {arg}"))
    }
}
