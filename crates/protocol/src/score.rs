//! Score files: bundles, each after its size, with times counted from the start.

use std::io::{self, Read};

use crate::{Bundle, MAX_PACKET_BYTES, Packet, PacketError};

const STEP_BYTES: usize = 1 << 16;

/// Why a score cannot be read on. Bundles count from 1.
#[derive(Debug, thiserror::Error)]
pub enum ScoreError {
    /// The system failed.
    #[error("cannot read the score: {0}")]
    Io(#[from] io::Error),
    /// The file ends within a bundle.
    #[error("the score is cut short in bundle {0}")]
    Truncated(u64),
    /// A size is beyond [`MAX_PACKET_BYTES`].
    #[error(
        "bundle {0} of the score claims {1} bytes, over the limit of {MAX_PACKET_BYTES}: is it a binary OSC score?"
    )]
    TooLarge(u64, usize),
    /// A message stands outside any bundle, and so has no time.
    #[error("packet {0} of the score is not a bundle")]
    NotABundle(u64),
    /// A bundle is malformed.
    #[error("bundle {0} of the score: {1}")]
    Packet(u64, PacketError),
}

/// Reads a score one bundle at a time, in the same memory. Give it a buffered source.
#[derive(Debug)]
pub struct ScoreReader<R> {
    source: R,
    bytes: Vec<u8>,
    count: u64,
}

impl<R: Read> ScoreReader<R> {
    /// Starts before the first bundle.
    pub fn new(source: R) -> Self {
        Self { source, bytes: Vec::new(), count: 0 }
    }

    /// The bundle that [`advance`](Self::advance) last read.
    pub fn current(&self) -> Option<Bundle<'_>> {
        match Packet::peek(&self.bytes) {
            Ok(Packet::Bundle(bundle)) => Some(bundle),
            _ => None,
        }
    }

    /// Reads and checks the next bundle. Gives `None` at the end of the score.
    pub fn advance(&mut self) -> Result<Option<Bundle<'_>>, ScoreError> {
        self.count += 1;
        self.bytes.clear();
        let mut size = [0; 4];
        match self.source.read_exact(&mut size[..1]) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
            first => {
                first.and_then(|()| self.source.read_exact(&mut size[1..])).map_err(|e| self.failure(e))?
            }
        }
        let size = u32::from_be_bytes(size) as usize;
        if size > MAX_PACKET_BYTES {
            return Err(ScoreError::TooLarge(self.count, size));
        }
        // In steps, so that a wrong size costs no more memory than the file has bytes.
        while self.bytes.len() < size {
            let start = self.bytes.len();
            self.bytes.resize(size.min(start + STEP_BYTES), 0);
            self.source.read_exact(&mut self.bytes[start..]).map_err(|error| self.failure(error))?;
        }
        match Packet::parse(&self.bytes) {
            Ok(Packet::Bundle(bundle)) => Ok(Some(bundle)),
            Ok(Packet::Message(_)) => Err(ScoreError::NotABundle(self.count)),
            Err(error) => Err(ScoreError::Packet(self.count, error)),
        }
    }

    fn failure(&self, error: io::Error) -> ScoreError {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => ScoreError::Truncated(self.count),
            _ => error.into(),
        }
    }
}
