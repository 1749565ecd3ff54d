//! The formats that can be written, under scsynth's names.

use std::path::Path;

/// The kind of file around the samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Header {
    /// WAV, which turns into RF64 when it outgrows 4 GiB.
    Wav,
    /// WAV with the extensible format chunk.
    Wavex,
    /// RF64 from the start.
    Rf64,
    /// Sony Wave64.
    W64,
    /// AIFF, or AIFC where the sample format needs it.
    Aiff,
    /// Apple's Core Audio Format.
    Caf,
    /// NeXT and Sun audio.
    Next,
    /// Berkeley/IRCAM/CARL.
    Ircam,
    /// Little-endian samples and nothing else.
    Raw,
    /// Free Lossless Audio Codec.
    Flac,
    /// A format that only libsndfile writes, by its code there.
    Other(i32),
}

/// How each sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sample {
    /// Unsigned 8-bit integer.
    Uint8,
    /// Signed 8-bit integer.
    Int8,
    /// Signed 16-bit integer.
    Int16,
    /// Signed 24-bit integer.
    Int24,
    /// Signed 32-bit integer.
    Int32,
    /// 32-bit floating point, which does not clip.
    Float,
    /// 64-bit floating point, which does not clip.
    Double,
    /// G.711 µ-law.
    MuLaw,
    /// G.711 A-law.
    ALaw,
    /// A codec that only libsndfile writes, by its code there.
    Other(i32),
}

const OGG: Header = Header::Other(0x20_0000);
const MPEG: Header = Header::Other(0x23_0000);
const VORBIS: Sample = Sample::Other(0x60);
const OPUS: Sample = Sample::Other(0x64);
const MP3: Sample = Sample::Other(0x82);

const HEADER_NAMES: &[(&str, Header)] = &[
    ("WAV", Header::Wav),
    ("WAVE", Header::Wav),
    ("RIFF", Header::Wav),
    ("WAVEX", Header::Wavex),
    ("RF64", Header::Rf64),
    ("W64", Header::W64),
    ("AIFF", Header::Aiff),
    ("AIFC", Header::Aiff),
    ("CAF", Header::Caf),
    ("NeXT", Header::Next),
    ("Sun", Header::Next),
    ("IRCAM", Header::Ircam),
    ("raw", Header::Raw),
    ("FLAC", Header::Flac),
    ("OGG", OGG),
    ("MPEG", MPEG),
    ("PAF", Header::Other(0x05_0000)),
    ("SVX", Header::Other(0x06_0000)),
    ("NIST", Header::Other(0x07_0000)),
    ("VOC", Header::Other(0x08_0000)),
    ("MAT4", Header::Other(0x0C_0000)),
    ("MAT5", Header::Other(0x0D_0000)),
    ("PVF", Header::Other(0x0E_0000)),
    ("XI", Header::Other(0x0F_0000)),
    ("HTK", Header::Other(0x10_0000)),
    ("SDS", Header::Other(0x11_0000)),
    ("AVR", Header::Other(0x12_0000)),
    ("SD2", Header::Other(0x16_0000)),
];

const SAMPLE_NAMES: &[(&str, Sample)] = &[
    ("uint8", Sample::Uint8),
    ("int8", Sample::Int8),
    ("int16", Sample::Int16),
    ("int24", Sample::Int24),
    ("int32", Sample::Int32),
    ("float", Sample::Float),
    ("double", Sample::Double),
    ("mulaw", Sample::MuLaw),
    ("ulaw", Sample::MuLaw),
    ("alaw", Sample::ALaw),
    ("vorbis", VORBIS),
    ("opus", OPUS),
    ("mp1", Sample::Other(0x80)),
    ("mp2", Sample::Other(0x81)),
    ("mp3", MP3),
];

const EXTENSIONS: &[(&str, (Header, Sample))] = &[
    ("wav", (Header::Wav, Sample::Int24)),
    ("wave", (Header::Wav, Sample::Int24)),
    ("rf64", (Header::Rf64, Sample::Int24)),
    ("w64", (Header::W64, Sample::Int24)),
    ("aiff", (Header::Aiff, Sample::Int24)),
    ("aif", (Header::Aiff, Sample::Int24)),
    ("aifc", (Header::Aiff, Sample::Float)),
    ("caf", (Header::Caf, Sample::Int24)),
    ("au", (Header::Next, Sample::Int24)),
    ("snd", (Header::Next, Sample::Int24)),
    ("sf", (Header::Ircam, Sample::Float)),
    ("raw", (Header::Raw, Sample::Float)),
    ("flac", (Header::Flac, Sample::Int24)),
    ("ogg", (OGG, VORBIS)),
    ("opus", (OGG, OPUS)),
    ("mp3", (MPEG, MP3)),
];

fn by_name<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, value)| value)
}

fn name_of<T: PartialEq>(table: &[(&'static str, T)], value: T) -> &'static str {
    table.iter().find(|(_, known)| *known == value).map_or("unknown", |(name, _)| name)
}

fn names<T>(table: &[(&str, T)]) -> String {
    table.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
}

/// Why a format cannot be written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// No header format has this name.
    #[error("unknown header format '{0}' (known: {known})", known = names(HEADER_NAMES))]
    Header(String),
    /// No sample format has this name.
    #[error("unknown sample format '{0}' (known: {known})", known = names(SAMPLE_NAMES))]
    Sample(String),
    /// No format goes by this file name extension.
    #[error("no sound file format has the extension '{0}' (known: {known})", known = names(EXTENSIONS))]
    Extension(String),
    /// The header format has no place for such samples.
    #[error("the header format {} cannot hold the sample format {}", .0.name(), .1.name())]
    Pair(Header, Sample),
}

impl Header {
    /// The format with one of scsynth's names, in any case.
    pub fn from_name(name: &str) -> Result<Self, FormatError> {
        by_name(HEADER_NAMES, name).ok_or_else(|| FormatError::Header(name.to_owned()))
    }

    /// The usual name.
    pub fn name(self) -> &'static str {
        name_of(HEADER_NAMES, self)
    }

    fn holds(self, sample: Sample) -> bool {
        use Sample::*;
        match (self, sample) {
            // libsndfile judges these when the file is made.
            (Self::Other(_), _) => true,
            (_, Other(_)) => false,
            (Self::Wav | Self::Wavex | Self::Rf64 | Self::W64, _) => sample != Int8,
            (Self::Caf | Self::Next, _) => sample != Uint8,
            (Self::Ircam, _) => matches!(sample, Int16 | Int32 | Float | MuLaw | ALaw),
            (Self::Flac, _) => matches!(sample, Int8 | Int16 | Int24),
            (Self::Aiff | Self::Raw, _) => true,
        }
    }
}

impl Sample {
    /// The format with one of scsynth's names, in any case.
    pub fn from_name(name: &str) -> Result<Self, FormatError> {
        by_name(SAMPLE_NAMES, name).ok_or_else(|| FormatError::Sample(name.to_owned()))
    }

    /// The usual name.
    pub fn name(self) -> &'static str {
        name_of(SAMPLE_NAMES, self)
    }

    /// Whether samples beyond ±1 are cut off.
    pub fn clips(self) -> bool {
        !matches!(self, Self::Float | Self::Double)
    }

    /// Bytes per sample in an uncompressed file.
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Uint8 | Self::Int8 | Self::MuLaw | Self::ALaw | Self::Other(_) => 1,
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Int32 | Self::Float => 4,
            Self::Double => 8,
        }
    }
}

/// A header format and a sample format that go together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    header: Header,
    sample: Sample,
}

impl Format {
    /// Pairs the two, if libsndfile would.
    pub fn new(header: Header, sample: Sample) -> Result<Self, FormatError> {
        if header.holds(sample) {
            Ok(Self { header, sample })
        } else {
            Err(FormatError::Pair(header, sample))
        }
    }

    /// The format that scsynth means by, say, `"WAV"` and `"int24"`.
    pub fn from_names(header: &str, sample: &str) -> Result<Self, FormatError> {
        Self::new(Header::from_name(header)?, Sample::from_name(sample)?)
    }

    /// The format that a file name's extension suggests, with 24-bit samples where there is a choice.
    pub fn from_extension(path: &Path) -> Result<Self, FormatError> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let (header, sample) =
            by_name(EXTENSIONS, &extension).ok_or_else(|| FormatError::Extension(extension.into_owned()))?;
        Ok(Self { header, sample })
    }

    /// The header format.
    pub fn header(self) -> Header {
        self.header
    }

    /// The sample format.
    pub fn sample(self) -> Sample {
        self.sample
    }
}
