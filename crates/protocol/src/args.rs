//! The arguments of a message.

use crate::PacketError;

/// One argument, borrowed from its packet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arg<'a> {
    /// Tag `i`.
    Int(i32),
    /// Tag `f`.
    Float(f32),
    /// Tag `d`.
    Double(f64),
    /// Tag `h`.
    Long(i64),
    /// Tag `s` or `S`, without the closing zero. It need not be UTF-8.
    Text(&'a [u8]),
    /// Tag `b`.
    Blob(&'a [u8]),
    /// Tag `[`.
    Open,
    /// Tag `]`.
    Close,
    /// A standard tag that has no variant of its own, with its bytes.
    Other(u8, &'a [u8]),
}

impl Arg<'_> {
    /// Any number, truncated. True and false are 1 and 0.
    #[inline]
    pub fn int(self) -> Option<i32> {
        match self {
            Self::Int(value) => Some(value),
            Self::Float(value) => Some(value as i32),
            Self::Double(value) => Some(value as i32),
            Self::Long(value) => Some(value.clamp(i32::MIN.into(), i32::MAX.into()) as i32),
            Self::Other(tag @ (b'T' | b'F'), _) => Some((tag == b'T').into()),
            _ => None,
        }
    }

    /// Any number, rounded to single precision. True and false are 1 and 0.
    #[inline]
    pub fn float(self) -> Option<f32> {
        match self {
            Self::Float(value) => Some(value),
            Self::Int(value) => Some(value as f32),
            Self::Double(value) => Some(value as f32),
            Self::Long(value) => Some(value as f32),
            _ => self.int().map(|value| value as f32),
        }
    }
}

macro_rules! arg_from {
    ($($type:ty => |$value:ident| $arg:expr;)*) => {$(
        impl<'a> From<$type> for Arg<'a> {
            fn from($value: $type) -> Self {
                $arg
            }
        }
    )*};
}

arg_from! {
    i32 => |value| Self::Int(value);
    f32 => |value| Self::Float(value);
    f64 => |value| Self::Double(value);
    &'a str => |value| Self::Text(value.as_bytes());
    &'a [u8] => |value| Self::Blob(value);
    &'a Vec<u8> => |value| Self::Blob(value);
}

/// A cursor over arguments.
///
/// The typed readers are as forgiving as scsynth: each consumes one argument, converts between numbers, and
/// gives a default for one that is missing or of another kind. Without type tags, an argument is whatever it
/// is read as, and an int to the iterator.
#[derive(Clone, Debug, Default)]
pub struct Args<'a> {
    raw: &'a [u8],
    tags: Option<&'a [u8]>,
    data: &'a [u8],
}

impl<'a> Args<'a> {
    /// Starts on the bytes that follow a message's address.
    #[inline]
    pub fn new(raw: &'a [u8]) -> Result<Self, PacketError> {
        if raw.first() != Some(&b',') {
            return Ok(Self { raw, tags: None, data: raw });
        }
        let (tags, data) = split_text(raw).ok_or(PacketError::Unterminated)?;
        Ok(Self { raw, tags: tags.get(1..), data })
    }

    /// Type tags and data as they came, however much has been read.
    pub fn raw(&self) -> &'a [u8] {
        self.raw
    }

    /// The type tags, if it has any, and the data that are still to be read.
    pub fn unread(&self) -> (Option<&'a [u8]>, &'a [u8]) {
        (self.tags, self.data)
    }

    /// Whether no argument with a value is left.
    #[inline]
    pub fn is_empty(&self) -> bool {
        /// True and false have a value but no data. They are looked for within arrays this deep.
        const DEPTH: usize = 8;
        let tags = self.tags.unwrap_or(b"i");
        let next_value = || tags.iter().take(DEPTH).find(|&&tag| tag != b'[');
        tags.is_empty() || (self.data.is_empty() && !matches!(next_value(), Some(b'T' | b'F')))
    }

    /// The next argument's type tag, if there is one.
    #[inline]
    pub fn next_tag(&self) -> Option<u8> {
        self.tags?.first().copied()
    }

    /// Whether the next argument is tagged as a string.
    #[inline]
    pub fn next_is_text(&self) -> bool {
        matches!(self.next_tag(), Some(b's' | b'S'))
    }

    /// The next argument as an int, or 0.
    #[inline]
    pub fn int(&mut self) -> i32 {
        self.int_or(0)
    }

    /// The next argument as an int.
    #[inline]
    pub fn int_or(&mut self, default: i32) -> i32 {
        self.read(b'i').and_then(Arg::int).unwrap_or(default)
    }

    /// The next argument as a float, or 0.
    #[inline]
    pub fn float(&mut self) -> f32 {
        self.value().and_then(Arg::float).unwrap_or(0.0)
    }

    /// The next argument where a float is expected, but others are allowed.
    #[inline(always)]
    pub fn value(&mut self) -> Option<Arg<'a>> {
        self.read(b'f')
    }

    /// The next argument, if it is a string.
    #[inline]
    pub fn text(&mut self) -> Option<&'a [u8]> {
        match self.read(b's')? {
            Arg::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The next argument, if it is a blob that holds something.
    pub fn blob(&mut self) -> Option<&'a [u8]> {
        match self.read(b'i')? {
            Arg::Blob(blob) if !blob.is_empty() => Some(blob),
            _ => None,
        }
    }

    /// Checks that every type tag is known and has its data.
    pub(crate) fn check(&self) -> Result<(), PacketError> {
        let mut data = self.data;
        for &tag in self.tags.unwrap_or_default() {
            data = split_arg(tag, data)?.1;
        }
        Ok(())
    }

    #[inline(always)]
    fn read(&mut self, untagged: u8) -> Option<Arg<'a>> {
        let tag = match &mut self.tags {
            Some(tags) => *tags.split_off_first()?,
            None => untagged,
        };
        let found = split_arg(tag, self.data).ok();
        self.data = found.map_or(&[], |(_, rest)| rest);
        found.map(|(arg, _)| arg)
    }
}

impl<'a> Iterator for Args<'a> {
    type Item = Arg<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Arg<'a>> {
        self.read(b'i')
    }
}

#[inline(always)]
fn split_arg(tag: u8, data: &[u8]) -> Result<(Arg<'_>, &[u8]), PacketError> {
    let found = match tag {
        b'i' => data.split_first_chunk().map(|(word, rest)| (Arg::Int(i32::from_be_bytes(*word)), rest)),
        b'f' => data.split_first_chunk().map(|(word, rest)| (Arg::Float(f32::from_be_bytes(*word)), rest)),
        b's' | b'S' => split_text(data).map(|(text, rest)| (Arg::Text(text), rest)),
        _ => return split_rare_arg(tag, data),
    };
    found.ok_or(PacketError::Truncated)
}

fn split_rare_arg(tag: u8, data: &[u8]) -> Result<(Arg<'_>, &[u8]), PacketError> {
    let other = |size| data.split_at_checked(size).map(|(bytes, rest)| (Arg::Other(tag, bytes), rest));
    let found = match tag {
        b'd' => data.split_first_chunk().map(|(word, rest)| (Arg::Double(f64::from_be_bytes(*word)), rest)),
        b'h' => data.split_first_chunk().map(|(word, rest)| (Arg::Long(i64::from_be_bytes(*word)), rest)),
        b'b' => split_sized(data).map(|(blob, rest)| {
            (Arg::Blob(blob), rest.get(blob.len().wrapping_neg() % 4..).unwrap_or_default())
        }),
        b'[' => Some((Arg::Open, data)),
        b']' => Some((Arg::Close, data)),
        b'T' | b'F' | b'N' | b'I' => other(0),
        b'c' | b'm' | b'r' => other(4),
        b't' => other(8),
        _ => return Err(PacketError::UnknownTag(tag.into())),
    };
    found.ok_or(PacketError::Truncated)
}

/// Splits off a string that ends in a zero and is padded to four bytes.
#[inline]
pub(crate) fn split_text(data: &[u8]) -> Option<(&[u8], &[u8])> {
    let length = data.iter().position(|&byte| byte == 0)?;
    Some((&data[..length], data.get((length + 4) & !3..).unwrap_or_default()))
}

/// Splits off bytes that follow their own count.
#[inline]
pub(crate) fn split_sized(data: &[u8]) -> Option<(&[u8], &[u8])> {
    let (size, rest) = data.split_first_chunk()?;
    rest.split_at_checked(u32::from_be_bytes(*size) as usize)
}
