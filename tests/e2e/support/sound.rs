//! Sounds, and how far two differ.

use std::path::Path;

/// Two renders are the same if their difference is this far below the reference, in decibels.
pub const SAME_DB: f64 = -80.0;

/// Levels below this count as this, so that silence may be matched by near silence.
const FLOOR: f64 = 1e-5;

/// Samples, channel by channel.
#[derive(Clone, Debug, PartialEq)]
pub struct Sound {
    pub channels: Vec<Vec<f32>>,
    pub sample_rate: u32,
}

impl Sound {
    pub fn from_interleaved(samples: &[f32], channels: usize, sample_rate: u32) -> Self {
        let channel = |index| samples.iter().skip(index).step_by(channels).copied().collect();
        Self { channels: (0..channels).map(channel).collect(), sample_rate }
    }

    /// Reads a WAV file with a reader that is not linac's.
    pub fn read(path: &Path) -> Self {
        let mut reader = hound::WavReader::open(path).unwrap_or_else(|error| panic!("{path:?}: {error}"));
        let spec = reader.spec();
        let full_scale = 2_f32.powi(i32::from(spec.bits_per_sample) - 1);
        let samples: Result<Vec<f32>, _> = match spec.sample_format {
            hound::SampleFormat::Float => reader.samples().collect(),
            hound::SampleFormat::Int => {
                reader.samples::<i32>().map(|s| s.map(|s| s as f32 / full_scale)).collect()
            }
        };
        Self::from_interleaved(&samples.unwrap(), spec.channels.into(), spec.sample_rate)
    }

    /// Writes a WAV file of floats.
    pub fn write(&self, path: &Path) {
        let (channels, sample_rate) = (self.channels.len() as u16, self.sample_rate);
        let spec = hound::WavSpec {
            channels,
            sample_rate,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::create(path, spec).unwrap();
        for frame in 0..self.frames() {
            self.channels.iter().for_each(|channel| writer.write_sample(channel[frame]).unwrap());
        }
        writer.finalize().unwrap();
    }

    /// The sound with each channel changed.
    pub fn map(&self, change: impl Fn(&[f32]) -> Vec<f32>) -> Self {
        Self { channels: self.channels.iter().map(|samples| change(samples)).collect(), ..*self }
    }

    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    /// The largest size of any sample.
    pub fn peak(&self) -> f32 {
        self.channels.iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak))
    }

    /// Says where this differs from `reference` by more than `limit_db` on any channel, if it does.
    ///
    /// Samples at which the reference is not finite are left out.
    pub fn difference(&self, reference: &Self, limit_db: f64) -> Option<String> {
        let shape = |sound: &Self| (sound.frames(), sound.channels.len());
        if shape(self) != shape(reference) {
            return Some(format!(
                "the frames and channels are {:?}, not {:?}",
                shape(self),
                shape(reference)
            ));
        }
        let mut channels = self.channels.iter().zip(&reference.channels).enumerate();
        channels.find_map(|(index, (got, wanted))| {
            channel_difference(got, wanted, limit_db)
                .map(|difference| format!("channel {index}: {difference}"))
        })
    }

    #[track_caller]
    pub fn assert_same(&self, reference: &Self) {
        if let Some(difference) = self.difference(reference, SAME_DB) {
            panic!("{difference}");
        }
    }
}

fn channel_difference(got: &[f32], wanted: &[f32], limit_db: f64) -> Option<String> {
    if got == wanted {
        return None;
    }
    let judged = || (0..wanted.len()).filter(|&frame| wanted[frame].is_finite());
    let rms = |of: &dyn Fn(usize) -> f64| {
        (judged().map(|n| of(n).powi(2)).sum::<f64>() / wanted.len() as f64).sqrt()
    };
    let error = |frame: usize| f64::from(got[frame]) - f64::from(wanted[frame]);
    let level = rms(&|frame| wanted[frame].into()).max(FLOOR);
    let allowed = level * 10_f64.powf(limit_db / 20.0);
    if rms(&error) <= allowed {
        return None;
    }
    let first = judged().find(|&frame| error(frame).is_nan() || error(frame).abs() > allowed)?;
    let decibels = 20.0 * (rms(&error) / level).log10();
    Some(format!(
        "an error of {decibels:.0} dB, first at frame {first}: {}, not {}",
        got[first], wanted[first]
    ))
}
