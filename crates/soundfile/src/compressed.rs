//! Reading FLAC, Ogg Vorbis and MP3, through symphonia.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use symphonia::core::codecs::audio::well_known::CODEC_ID_VORBIS;
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use crate::Cause;
use crate::reader::{Opened, Shape, Source};

/// A lossy decoder gives the right samples only after it has seen this many frames.
const WARM_UP: u64 = 1 << 14;
/// A FLAC file with more bytes than this is taken at its word about its length, so that it opens quickly.
const LARGEST_COUNTED: u64 = 64 << 20;

struct Stream {
    file: File,
    packets: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    shape: Shape,
    is_flac: bool,
    /// The frame at which the stated length, and the encoder's padding after it, ends.
    padded_end: u64,
    /// The frame after the last packet that was taken.
    end: u64,
    /// The samples of that packet, of which `used` have been handed out.
    decoded: Vec<f32>,
    used: usize,
}

pub fn open(path: &Path) -> Opened {
    let mut file = File::open(path)?;
    let mut magic = [0; 4];
    file.read_exact(&mut magic).map_err(|_| Cause::Unrecognised)?;
    // Left to itself, the probe finds MP3 frames in any noise.
    if !matches!(&magic, b"fLaC" | b"OggS" | [b'I', b'D', b'3', _] | [0xFF, 0xE0..=0xFF, _, _]) {
        return Err(Cause::Unrecognised);
    }
    let size = file.metadata()?.len();
    let mut stream = Stream::new(file)?;
    let mut shape = stream.shape;
    if !(stream.is_flac && size > LARGEST_COUNTED && shape.frames > 0) {
        while stream.next_packet().is_some() {}
        shape.frames = stream.end;
        stream = Stream::new(stream.file)?;
    }
    Ok((shape, Box::new(stream)))
}

impl Stream {
    fn new(mut file: File) -> Result<Self, Cause> {
        let unsupported = |error| Cause::Unsupported(format!("cannot decode it: {error}"));
        file.rewind()?;
        let bytes = MediaSourceStream::new(Box::new(file.try_clone()?), Default::default());
        let packets = symphonia::default::get_probe()
            .probe(&Hint::new(), bytes, Default::default(), Default::default())
            .map_err(unsupported)?;
        let track = packets.default_track(TrackType::Audio).ok_or(Cause::Unrecognised)?;
        let codec = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or(Cause::Unrecognised)?;
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(codec, &AudioDecoderOptions::default())
            .map_err(unsupported)?;
        let shape = Shape {
            channels: codec.channels.as_ref().map_or(0, |channels| channels.count()),
            rate: f64::from(codec.sample_rate.unwrap_or(0)),
            frames: track.num_frames.unwrap_or(0),
        }
        .check()?;
        // symphonia reorders these channels, and decodes some such files wrongly.
        if codec.codec == CODEC_ID_VORBIS && shape.channels > 2 {
            return Err(Cause::needs_libsndfile(format_args!("Ogg Vorbis of {} channels", shape.channels)));
        }
        let padded_end = shape.frames + u64::from(track.padding.unwrap_or(0));
        let (track, is_flac) = (track.id, packets.format_info().short_name == "flac");
        Ok(Self {
            file,
            packets,
            decoder,
            track,
            shape,
            is_flac,
            padded_end,
            end: 0,
            decoded: Vec::new(),
            used: 0,
        })
    }

    /// The track's next packet. Damage ends the file, so that the part before it can be used.
    fn next_packet(&mut self) -> Option<Packet> {
        let mut packet = std::iter::from_fn(|| self.packets.next_packet().ok().flatten())
            .find(|packet| packet.track_id == self.track)?;
        if self.packets.format_info().short_name.starts_with("mp") {
            // The stated length is a guess without a Xing header, and only the first part's if files were joined.
            if packet.pts.get() >= self.padded_end as i64 {
                packet.trim_end = Duration::ZERO;
            }
            // symphonia's MPEG packets, unlike its others, count the frames that the decoder will trim.
            packet.dur = packet.dur.saturating_sub(packet.trim_start).saturating_sub(packet.trim_end);
        }
        self.end += packet.dur.get();
        Some(packet)
    }

    /// A packet that cannot be decoded is heard as silence, and what follows keeps its time.
    fn decode(&mut self, packet: &Packet) {
        self.decoded.clear();
        self.used = 0;
        if let Ok(audio) = self.decoder.decode(packet)
            && audio.spec().channels().count() == self.shape.channels
        {
            self.decoded.resize(audio.samples_interleaved(), 0.0);
            audio.copy_to_slice_interleaved(&mut self.decoded);
        }
        self.decoded.resize(packet.dur.get() as usize * self.shape.channels, 0.0);
    }

    /// Goes to a packet at or before `frame`: FLAC can search, and the others start again.
    fn go_before(&mut self, frame: u64) -> Result<(), Cause> {
        let target = SeekTo::Timestamp { ts: Timestamp::new(frame as i64), track_id: self.track };
        match self.is_flac.then(|| self.packets.seek(SeekMode::Accurate, target)) {
            Some(Ok(found)) if (0..=frame as i64).contains(&found.actual_ts.get()) => {
                self.end = found.actual_ts.get() as u64;
            }
            _ => *self = Self::new(self.file.try_clone()?)?,
        }
        Ok(())
    }
}

impl Source for Stream {
    fn seek(&mut self, frame: u64) -> Result<(), Cause> {
        self.go_before(frame)?;
        self.used = self.decoded.len();
        while let Some(packet) = self.next_packet() {
            if self.end + WARM_UP > frame {
                self.decode(&packet);
                let ahead = self.end.saturating_sub(frame) as usize * self.shape.channels;
                self.used = self.decoded.len().saturating_sub(ahead);
                if ahead > 0 {
                    break;
                }
            }
        }
        Ok(())
    }

    fn read(&mut self, samples: &mut [f32]) -> Result<usize, Cause> {
        while self.used == self.decoded.len() {
            let Some(packet) = self.next_packet() else { return Ok(0) };
            self.decode(&packet);
        }
        let count = samples.len().min(self.decoded.len() - self.used);
        samples[..count].copy_from_slice(&self.decoded[self.used..][..count]);
        self.used += count;
        Ok(count)
    }
}
