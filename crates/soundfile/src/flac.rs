//! Writing FLAC.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use flac_codec::encode::{FlacSampleWriter, Options};

use crate::samples::quantise;
use crate::writer::Sink;
use crate::{Cause, Sample};

/// The most channels that FLAC holds.
pub const MAX_CHANNELS: usize = 8;
/// Frames in each block; the encoder keeps back what does not fill one.
const BLOCK: u16 = 4096;
/// The file's length in frames is the low 36 bits of the eight bytes here.
const LENGTH_OFFSET: u64 = 18;
const LENGTH_MASK: u64 = (1 << 36) - 1;

/// The file, shared with the encoder so that the header can be revised behind its back.
#[derive(Clone)]
struct SharedFile(Arc<Mutex<BufWriter<File>>>);

impl SharedFile {
    fn lock(&self) -> MutexGuard<'_, BufWriter<File>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for SharedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.lock().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.lock().flush()
    }
}

impl Seek for SharedFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.lock().seek(position)
    }
}

fn cause(error: flac_codec::Error) -> Cause {
    match error {
        flac_codec::Error::Io(error) => Cause::Io(error),
        other => Cause::Unsupported(format!("cannot write this in the FLAC format: {other}")),
    }
}

pub struct FlacSink {
    encoder: FlacSampleWriter<SharedFile>,
    file: SharedFile,
    channels: usize,
    full_scale: f64,
    frames: u64,
    integers: Vec<i32>,
}

impl FlacSink {
    pub fn new(file: File, sample: Sample, channels: usize, rate: u32) -> Result<Self, Cause> {
        let mut file = SharedFile(Arc::new(Mutex::new(BufWriter::new(file))));
        let bits = 8 * sample.size() as u32;
        let options = Options::default().no_seektable().block_size(BLOCK).expect("a valid block size");
        let encoder =
            FlacSampleWriter::new(file.clone(), options, rate, bits, channels as u8, None).map_err(cause)?;
        file.flush()?;
        Ok(Self {
            encoder,
            file,
            channels,
            full_scale: f64::from(1 << (bits - 1)),
            frames: 0,
            integers: Vec::new(),
        })
    }
}

impl Sink for FlacSink {
    fn write(&mut self, samples: &[f32]) -> Result<(), Cause> {
        for piece in samples.chunks(usize::from(BLOCK) * self.channels) {
            self.integers.clear();
            self.integers.extend(piece.iter().map(|&sample| quantise(sample, self.full_scale)));
            self.encoder.write(&self.integers).map_err(cause)?;
            self.frames += (piece.len() / self.channels) as u64;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Cause> {
        let mut buffered = self.file.lock();
        buffered.flush()?;
        let file = buffered.get_mut();
        if file.metadata()?.is_file() {
            let mut field = [0; 8];
            file.seek(SeekFrom::Start(LENGTH_OFFSET))?;
            file.read_exact(&mut field)?;
            let encoded = (self.frames - self.frames % u64::from(BLOCK)) & LENGTH_MASK;
            file.seek(SeekFrom::Start(LENGTH_OFFSET))?;
            file.write_all(&(u64::from_be_bytes(field) & !LENGTH_MASK | encoded).to_be_bytes())?;
            file.seek(SeekFrom::End(0))?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<(), Cause> {
        // The encoder refuses to close a file without frames, whose header is right as it stands.
        if self.frames > 0 {
            self.encoder.finalize().map_err(cause)?;
        }
        Ok(self.file.flush()?)
    }
}
