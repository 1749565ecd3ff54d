//! Writing messages and bundles.

use crate::packet::BUNDLE_MARK;
use crate::{Arg, Time};

/// Builds one message after another in the same memory.
#[derive(Debug)]
pub struct MessageWriter {
    /// The address, its padding, a comma and the type tags.
    head: Vec<u8>,
    data: Vec<u8>,
    limit: usize,
    overflowed: bool,
}

impl Default for MessageWriter {
    /// A writer that grows as needed.
    fn default() -> Self {
        Self { head: Vec::new(), data: Vec::new(), limit: usize::MAX, overflowed: false }
    }
}

impl MessageWriter {
    /// A writer that never allocates again, and refuses messages of more than about `limit` bytes.
    pub fn bounded(limit: usize) -> Self {
        Self { head: Vec::with_capacity(limit), data: Vec::with_capacity(limit), limit, overflowed: false }
    }

    /// Drops what was written, and starts a message.
    pub fn begin(&mut self, address: impl AsRef<[u8]>) -> &mut Self {
        let address = address.as_ref();
        self.head.clear();
        self.data.clear();
        self.overflowed = false;
        if self.has_room(address.len()) {
            put_text(&mut self.head, address);
            self.head.push(b',');
        }
        self
    }

    /// Adds an argument.
    pub fn arg<'a>(&mut self, arg: impl Into<Arg<'a>>) -> &mut Self {
        self.put(arg.into());
        self
    }

    /// The most bytes that a message may have.
    pub fn limit(&self) -> usize {
        self.limit
    }

    /// Whether the message has outgrown the limit, so that it cannot be finished.
    pub fn overflowed(&self) -> bool {
        self.overflowed
    }

    /// The size of the finished message.
    pub fn size(&self) -> usize {
        ((self.head.len() + 4) & !3) + self.data.len()
    }

    /// Appends the message's [`size`](Self::size) bytes to `out`.
    pub fn write_to(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.head);
        out.extend_from_slice(&[0; 4][self.head.len() % 4..]);
        out.extend_from_slice(&self.data);
    }

    /// The message, in memory of its own.
    pub fn to_vec(&self) -> Vec<u8> {
        let mut out = Vec::with_capacity(self.size());
        self.write_to(&mut out);
        out
    }

    fn has_room(&mut self, payload: usize) -> bool {
        /// More than a tag, a number, a size and padding can add.
        const FIXED: usize = 16;
        self.overflowed |= self.size() + payload + FIXED > self.limit;
        !self.overflowed
    }

    fn put(&mut self, arg: Arg<'_>) {
        let (tag, payload) = match arg {
            Arg::Int(_) => (b'i', 0),
            Arg::Float(_) => (b'f', 0),
            Arg::Double(_) => (b'd', 0),
            Arg::Long(_) => (b'h', 0),
            Arg::Text(text) => (b's', text.len()),
            Arg::Blob(blob) => (b'b', blob.len()),
            Arg::Open => (b'[', 0),
            Arg::Close => (b']', 0),
            Arg::Other(tag, bytes) => (tag, bytes.len()),
        };
        if !self.has_room(payload) {
            return;
        }
        self.head.push(tag);
        let data = &mut self.data;
        match arg {
            Arg::Int(value) => data.extend(value.to_be_bytes()),
            Arg::Float(value) => data.extend(value.to_be_bytes()),
            Arg::Double(value) => data.extend(value.to_be_bytes()),
            Arg::Long(value) => data.extend(value.to_be_bytes()),
            Arg::Text(text) => put_text(data, text),
            Arg::Blob(blob) => {
                put_sized(data, blob);
                data.resize(data.len().next_multiple_of(4), 0);
            }
            Arg::Open | Arg::Close => {}
            Arg::Other(_, bytes) => data.extend_from_slice(bytes),
        }
    }
}

/// Writes a string up to its first zero, which would end it for a reader.
fn put_text(out: &mut Vec<u8>, text: &[u8]) {
    let text = text.split(|&byte| byte == 0).next().unwrap_or_default();
    out.extend_from_slice(text);
    out.extend_from_slice(&[0; 4][text.len() % 4..]);
}

fn put_sized(out: &mut Vec<u8>, bytes: &[u8]) {
    out.extend((bytes.len() as u32).to_be_bytes());
    out.extend_from_slice(bytes);
}

/// Encodes a message. [`message!`](crate::message!) converts the arguments too.
pub fn message(address: &str, args: &[Arg<'_>]) -> Vec<u8> {
    let mut writer = MessageWriter::default();
    writer.begin(address);
    args.iter().for_each(|&arg| writer.put(arg));
    writer.to_vec()
}

/// Encodes a message from an address and anything that converts to an [`Arg`].
///
/// ```
/// let packet = linac_protocol::message!("/n_set", 1000, "freq", 440.0_f32);
/// assert!(packet.starts_with(b"/n_set\0\0,isf\0"));
/// ```
#[macro_export]
macro_rules! message {
    ($address:expr $(, $arg:expr)* $(,)?) => {
        $crate::message($address, &[$($crate::Arg::from($arg)),*])
    };
}

/// Encodes a bundle of encoded packets.
pub fn bundle(time: Time, elements: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let mut out = [BUNDLE_MARK, &time.0.to_be_bytes()].concat();
    elements.into_iter().for_each(|element| put_sized(&mut out, element.as_ref()));
    out
}

/// A packet after its size, as TCP streams and scores hold it.
pub fn framed(packet: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(packet.len() + 4);
    put_sized(&mut out, packet);
    out
}
