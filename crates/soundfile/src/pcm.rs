//! The frames of uncompressed files, in and out.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use crate::headers::{self, Encoding, Layout};
use crate::reader::{Opened, Shape, Source};
use crate::writer::Sink;
use crate::{Cause, Format, Header, samples};

/// Samples pass through the system in pieces of about this many bytes, which stay in the cache.
const PIECE: usize = 1 << 17;

struct PcmSource {
    file: File,
    layout: Layout,
    bytes: Vec<u8>,
}

pub fn open(mut file: File) -> Opened {
    let layout = headers::parse(&mut file)?;
    let Encoding { channels, rate, .. } = layout.encoding;
    let shape = Shape { channels, rate, frames: 0 }.check()?;
    let size = layout.size.min(file.metadata()?.len().saturating_sub(layout.start));
    let frames = size / layout.encoding.frame_size() as u64;
    let mut source = PcmSource { file, layout, bytes: Vec::new() };
    source.seek(0)?;
    Ok((Shape { frames, ..shape }, Box::new(source)))
}

impl Source for PcmSource {
    fn seek(&mut self, frame: u64) -> Result<(), Cause> {
        self.file
            .seek(SeekFrom::Start(self.layout.start + frame * self.layout.encoding.frame_size() as u64))?;
        Ok(())
    }

    fn read(&mut self, samples: &mut [f32]) -> Result<usize, Cause> {
        let encoding = &self.layout.encoding;
        let frames = (samples.len() / encoding.channels).min(PIECE / encoding.frame_size());
        let size = frames * encoding.frame_size();
        self.bytes.clear();
        self.bytes.reserve(size);
        (&mut self.file).take(size as u64).read_to_end(&mut self.bytes)?;
        let count = self.bytes.len() / encoding.frame_size() * encoding.channels;
        samples::decode(encoding.sample, encoding.endian, &self.bytes, &mut samples[..count]);
        Ok(count)
    }
}

pub struct PcmSink {
    file: File,
    /// False for a pipe, whose header cannot be revised.
    seekable: bool,
    header: Header,
    encoding: Encoding,
    /// The size of the header.
    start: u64,
    /// Bytes of frames in the file.
    size: u64,
    /// Frames that are not in the file yet, in the first `pending` bytes.
    bytes: Box<[u8]>,
    pending: usize,
}

impl PcmSink {
    pub fn new(mut file: File, format: Format, channels: usize, rate: f64) -> Result<Self, Cause> {
        let header = format.header();
        let encoding = Encoding { sample: format.sample(), endian: headers::endian(header), channels, rate };
        let seekable = file.stream_position().is_ok();
        let head = headers::compose(header, &encoding, seekable.then_some(0));
        file.write_all(&head)?;
        let bytes = vec![0; PIECE - PIECE % encoding.frame_size()].into();
        Ok(Self { file, seekable, header, encoding, start: head.len() as u64, size: 0, bytes, pending: 0 })
    }

    /// Hands the pending frames to the system. On a full disk the file keeps each whole frame that fitted.
    fn drain(&mut self) -> Result<(), Cause> {
        let frame_size = self.encoding.frame_size() as u64;
        let pending = std::mem::take(&mut self.pending) as u64;
        let fitting = pending.min((headers::capacity(self.header) - self.size) / frame_size * frame_size);
        if let Err(error) = self.file.write_all(&self.bytes[..fitting as usize]) {
            if let Ok(end) = self.file.stream_position() {
                self.size = end.saturating_sub(self.start) / frame_size * frame_size;
                // The first error is the one to tell.
                let _ = self.file.set_len(self.start + self.size);
                let _ = self.revise_header();
            }
            return Err(error.into());
        }
        self.size += fitting;
        if fitting < pending { Err(Cause::TooLarge) } else { Ok(()) }
    }

    fn revise_header(&mut self) -> io::Result<()> {
        if self.seekable {
            self.file.rewind()?;
            let written =
                self.file.write_all(&headers::compose(self.header, &self.encoding, Some(self.size)));
            self.file.seek(SeekFrom::Start(self.start + self.size))?;
            written?;
        }
        Ok(())
    }
}

impl Sink for PcmSink {
    fn write(&mut self, mut samples: &[f32]) -> Result<(), Cause> {
        let Encoding { sample, endian, .. } = self.encoding;
        while !samples.is_empty() {
            let room = &mut self.bytes[self.pending..];
            let (now, later) = samples.split_at(samples.len().min(room.len() / sample.size()));
            samples::encode(sample, endian, now, &mut room[..now.len() * sample.size()]);
            self.pending += now.len() * sample.size();
            if self.pending == self.bytes.len() {
                self.drain()?;
            }
            samples = later;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Cause> {
        let drained = self.drain();
        self.revise_header()?;
        drained
    }

    fn finish(mut self: Box<Self>) -> Result<(), Cause> {
        self.flush()?;
        io::copy(&mut io::repeat(0).take(headers::padding(self.header, self.size)), &mut self.file)?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Reader;

    /// A sink that has all but filled 4 GiB, in a file that is one hole.
    fn nearly_full(path: &std::path::Path, header: &str) -> Box<PcmSink> {
        let format = Format::from_names(header, "float").unwrap();
        let mut sink = PcmSink::new(File::create(path).unwrap(), format, 1, 48000.0).unwrap();
        sink.size = (1 << 32) - 4096;
        sink.flush().unwrap();
        Box::new(sink)
    }

    #[test]
    fn files_grow_past_4_gib() {
        let file = tempfile::NamedTempFile::new().unwrap();
        for (header, magic) in [("wav", b"RF64"), ("w64", b"riff"), ("caf", b"caff"), ("next", b".snd")] {
            let mut sink = nearly_full(file.path(), header);
            sink.write(&[0.5; 2048]).unwrap();
            sink.finish().unwrap();
            let mut start = [0; 4];
            file.reopen().unwrap().read_exact(&mut start).unwrap();
            assert_eq!(&start, magic);
            let mut reader = Reader::open(file.path()).unwrap();
            assert_eq!(reader.frames(), (1 << 30) + 1024, "{header}");
            reader.seek(reader.frames() - 1).unwrap();
            let mut last = [0.0];
            reader.read(&mut last).unwrap();
            assert_eq!(last, [0.5]);
        }
    }

    #[test]
    fn a_full_aiff_says_so_and_stays_valid() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut sink = nearly_full(file.path(), "aiff");
        sink.write(&[0.5; 2048]).unwrap();
        assert!(matches!(sink.finish(), Err(Cause::TooLarge)));
        assert_eq!(Reader::open(file.path()).unwrap().frames(), headers::capacity(Header::Aiff) / 4);
    }
}
