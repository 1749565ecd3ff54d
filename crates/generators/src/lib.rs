//! The routines that `/b_gen` names. They run off the audio thread.
//!
//! Internal to `linac`: this API may change in any release.

#![forbid(unsafe_code)]

mod copy;
mod csound;
mod partitions;
mod sum;
mod waves;

use linac_dsp::Samples;
use linac_protocol::Args;

/// A buffer's interleaved samples.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    /// Whole frames.
    pub samples: Samples<'a>,
    /// Samples per frame.
    pub channels: usize,
}

impl Table<'_> {
    fn frames(self) -> usize {
        self.samples.len().checked_div(self.channels).unwrap_or(0)
    }
}

/// What a generator works on.
pub struct Job<'a> {
    /// The buffer to fill.
    pub target: Table<'a>,
    /// The arguments after the generator's name.
    pub args: Args<'a>,
    /// Finds an allocated buffer by number, for the generators that read one. It may be the target.
    pub buffers: &'a dyn Fn(i32) -> Option<Table<'a>>,
}

impl<'a> Job<'a> {
    /// The buffer that the next argument names.
    fn source(&mut self) -> Result<Table<'a>, GeneratorError> {
        let number = self.args.int();
        (self.buffers)(number).ok_or(GeneratorError::NoSource(number))
    }

    fn require_mono(&self) -> Result<(), GeneratorError> {
        if self.target.channels == 1 { Ok(()) } else { Err(GeneratorError::NotMono(self.target.channels)) }
    }
}

/// Why a generator has left its buffer as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum GeneratorError {
    /// The generator fills one channel only.
    #[error("this generator needs a buffer of one channel, not {0}")]
    NotMono(usize),
    /// The buffer to read from holds nothing.
    #[error("the source buffer {0} is not allocated")]
    NoSource(i32),
    /// The arguments do not fit the buffers, or make no sense.
    #[error("{0}")]
    Unfit(String),
}

/// Fills a buffer, or leaves it alone and says why.
pub type Generator = fn(Job<'_>) -> Result<(), GeneratorError>;

const GENERATORS: &[(&str, Generator)] = &[
    ("sine1", waves::harmonics),
    ("sine2", waves::partials),
    ("sine3", waves::partials_with_phases),
    ("cheby", waves::chebyshev),
    ("cantorFill", waves::cantor_set),
    ("normalize", waves::normalize),
    ("wnormalize", waves::normalize_wavetable),
    ("copy", copy::copy),
    ("PreparePartConv", partitions::prepare),
    ("window", csound::window),
    ("lines", csound::lines),
    ("bandlimit", csound::bandlimit),
];

/// The generator of this name.
pub fn find(name: &[u8]) -> Option<Generator> {
    GENERATORS.iter().find(|(known, _)| known.as_bytes() == name).map(|&(_, generator)| generator)
}

#[cfg(test)]
mod tests {
    use linac_protocol::{Message, message};

    use super::*;

    /// Runs the generator that `packet` is addressed to. Buffer 0 is the target, and buffer 1 is `source`.
    pub fn run(
        packet: Vec<u8>,
        target: &mut [f32],
        channels: usize,
        source: &[f32],
    ) -> Result<(), GeneratorError> {
        let message = Message::parse(&packet).unwrap();
        let mut source = source.to_vec();
        let tables = [target, &mut source[..]].map(|samples| Table { samples: samples.into(), channels });
        let buffers = |number| tables.get(number as usize).copied();
        find(message.echo()).unwrap()(Job { target: tables[0], args: message.args, buffers: &buffers })
    }

    #[track_caller]
    pub fn assert_near(got: &[f32], want: &[f32]) {
        assert!(got.iter().zip(want).all(|(a, b)| (a - b).abs() < 1e-6), "{got:?} is not {want:?}");
    }

    #[test]
    fn no_size_or_argument_panics() {
        let mut random = fastrand::Rng::with_seed(1);
        let numbers = [i32::MIN, -1, 0, 1, 2, 7, 8, 64, i32::MAX];
        for (name, _) in GENERATORS.iter().cycle().take(5000) {
            let [a, b, c, d] = [(); 4].map(|()| random.choice(numbers).unwrap());
            let channels = random.usize(1..3);
            let mut target = vec![0.5; random.usize(..20) * channels];
            let source = vec![0.25; random.usize(..20) * channels];
            if run(message!(name, a, b, c, d), &mut target, channels, &source).is_err() {
                assert!(target.iter().all(|&sample| sample == 0.5), "a failed {name} changed its buffer");
            }
        }
    }
}
