//! Reading and writing the fields of a header in either byte order.

use std::fs::File;
use std::io::{BufReader, ErrorKind, Read};

use crate::Cause;
use crate::samples::Endian;

/// The search for samples gives up after this many chunks, so that it ends quickly on any file.
pub const MAX_CHUNKS: usize = 10_000;

/// A cursor over a file's header.
pub struct Scanner<'a> {
    file: BufReader<&'a mut File>,
    pub endian: Endian,
    pub position: u64,
    length: u64,
}

impl<'a> Scanner<'a> {
    /// Starts at the beginning, which is where `file` must stand.
    pub fn new(file: &'a mut File) -> Result<Self, Cause> {
        let length = file.metadata()?.len();
        Ok(Self { file: BufReader::new(file), endian: Endian::Little, position: 0, length })
    }

    pub fn order(&mut self, endian: Endian) -> &mut Self {
        self.endian = endian;
        self
    }

    pub fn remaining(&self) -> u64 {
        self.length.saturating_sub(self.position)
    }

    /// Moves to an offset, or to the end if that comes first.
    pub fn go_to(&mut self, position: u64) -> Result<(), Cause> {
        let position = position.min(self.length);
        self.file.seek_relative(position as i64 - self.position as i64)?;
        self.position = position;
        Ok(())
    }

    pub fn skip(&mut self, count: u64) -> Result<(), Cause> {
        self.go_to(self.position.saturating_add(count))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Cause> {
        let mut bytes = [0; N];
        self.file.read_exact(&mut bytes).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => Cause::damaged("the header is cut short"),
            _ => error.into(),
        })?;
        self.position += N as u64;
        Ok(bytes)
    }

    fn little<const N: usize>(&mut self) -> Result<[u8; N], Cause> {
        let mut bytes = self.array()?;
        if self.endian == Endian::Big {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub fn u16(&mut self) -> Result<u16, Cause> {
        self.little().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Result<u32, Cause> {
        self.little().map(u32::from_le_bytes)
    }

    pub fn u64(&mut self) -> Result<u64, Cause> {
        self.little().map(u64::from_le_bytes)
    }

    /// Whether a RIFF or IFF chunk that fits in the file starts at `position`. Leaves the cursor there.
    pub fn has_chunk_at(&mut self, position: u64) -> Result<bool, Cause> {
        self.go_to(position)?;
        if self.remaining() < 8 {
            return Ok(false);
        }
        let named = self.array::<4>()?.iter().all(|byte| (b' '..=b'~').contains(byte));
        let fits = u64::from(self.u32()?) <= self.remaining();
        self.go_to(position)?;
        Ok(named && fits)
    }

    /// Moves past a RIFF or IFF chunk. One of odd size should be padded, but some programs forget.
    pub fn leave_chunk(&mut self, start: u64, size: u64) -> Result<(), Cause> {
        let end = start.saturating_add(size);
        self.go_to(end)?;
        if size % 2 == 1 && self.remaining() > 0 && self.array::<1>()? != [0] {
            let unpadded = !self.has_chunk_at(end + 1)? && self.has_chunk_at(end)?;
            self.go_to(end + u64::from(!unpadded))?;
        }
        Ok(())
    }

    /// The size of the samples from `start`. A recorder that never closed its file leaves 0 or all ones.
    pub fn believed_size(&mut self, start: u64, stated: u64) -> Result<u64, Cause> {
        let unclosed = stated == u64::from(u32::MAX) || (stated == 0 && !self.has_chunk_at(start)?);
        Ok(if unclosed { u64::MAX } else { stated })
    }
}

/// A header in the making.
pub struct Fields {
    pub bytes: Vec<u8>,
    endian: Endian,
}

impl Fields {
    pub fn new(endian: Endian) -> Self {
        Self { bytes: Vec::new(), endian }
    }

    pub fn raw(mut self, bytes: &[u8]) -> Self {
        self.bytes.extend(bytes);
        self
    }

    fn little(self, bytes: &mut [u8]) -> Self {
        if self.endian == Endian::Big {
            bytes.reverse();
        }
        self.raw(bytes)
    }

    pub fn u16(self, value: u16) -> Self {
        self.little(&mut value.to_le_bytes())
    }

    /// A 32-bit field, all ones if the value does not fit.
    pub fn u32(self, value: impl TryInto<u32>) -> Self {
        self.little(&mut value.try_into().unwrap_or(u32::MAX).to_le_bytes())
    }

    pub fn u64(self, value: u64) -> Self {
        self.little(&mut value.to_le_bytes())
    }

    /// A RIFF or IFF chunk of even size.
    pub fn chunk(self, name: &[u8; 4], body: &Fields) -> Self {
        self.raw(name).u32(body.bytes.len()).raw(&body.bytes)
    }
}
