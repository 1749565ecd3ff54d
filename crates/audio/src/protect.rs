//! `--protect`: a DC filter and then a look-ahead limiter, between the processor and the device.
//!
//! Sound that stays within full scale and has no offset passes bit for bit, [`LOOKAHEAD`] frames late.

use std::f64::consts::TAU;

/// The frames by which the limiter sees a peak coming, and over which it turns down. This is the latency.
const LOOKAHEAD: usize = 64;
/// The gain stays down for one to two times this many frames, so that it does not follow the waves of a low tone.
const HOLD: usize = 1024;
const RELEASE_DB_PER_SECOND: f64 = 40.0;
/// Louder samples are clipped first, so that the sound is back within seconds of a filter blowing up.
const LOUDEST: f32 = 1000.0;
/// The cutoff in Hz of the two low-pass poles that measure a channel's offset.
const DC_CUTOFF: f64 = 1.0;
/// A measured offset below this is left in, and one of twice this is taken out whole. The onset of a full-scale
/// tone of 20 Hz measures 0.02.
const DC_THRESHOLD: f64 = 0.03;
/// A gain of 1 in fixed point. Gains are summed as integers, so that their mean returns to exactly 1.
const UNITY: u32 = 1 << 24;

/// The protection of all output channels. They share one gain, which keeps a sound in its place between them.
pub struct Protection {
    channels: Box<[Channel]>,
    gain: Gain,
    dc_coefficient: f64,
    /// The place in the delay lines of the oldest frame.
    cursor: usize,
}

#[derive(Clone)]
struct Channel {
    offset: [f64; 2],
    delay: [f32; LOOKAHEAD],
}

impl Protection {
    pub fn new(channels: usize, sample_rate: f64) -> Self {
        Self {
            channels: vec![Channel { offset: [0.0; 2], delay: [0.0; LOOKAHEAD] }; channels].into(),
            gain: Gain::new(sample_rate),
            dc_coefficient: 1.0 - (-TAU * DC_CUTOFF / sample_rate).exp(),
            cursor: 0,
        }
    }

    /// Protects a block of finite samples, one channel after the other. Gives the least gain that it applied.
    pub fn apply(&mut self, block: &mut [f32]) -> f32 {
        let frames = block.len().checked_div(self.channels.len()).unwrap_or(0);
        let mut least = 1.0_f32;
        for frame in 0..frames {
            let mut peak = 0.0_f32;
            for (channel, sample) in self.channels.iter_mut().zip(block[frame..].iter_mut().step_by(frames)) {
                let centred = channel.remove_dc(sample.clamp(-LOUDEST, LOUDEST), self.dc_coefficient);
                peak = peak.max(centred.abs());
                *sample = std::mem::replace(&mut channel.delay[self.cursor], centred);
            }
            let gain = self.gain.next(peak, self.cursor);
            for sample in block[frame..].iter_mut().step_by(frames) {
                // The clamp only takes up rounding.
                *sample = (*sample * gain).clamp(-1.0, 1.0);
            }
            least = least.min(gain);
            self.cursor = (self.cursor + 1) % LOOKAHEAD;
        }
        least
    }
}

impl Channel {
    fn remove_dc(&mut self, sample: f32, coefficient: f64) -> f32 {
        /// Keeps the poles from decaying into denormals, which are slow.
        const BIAS: f64 = 1e-30;
        let [first, second] = &mut self.offset;
        *first += coefficient * (f64::from(sample) + BIAS - *first);
        *second += coefficient * (*first - *second);
        let share = (second.abs() / DC_THRESHOLD - 1.0).clamp(0.0, 1.0);
        sample - (share * *second) as f32
    }
}

/// The limiter's gain: the held minimum of what the peaks allow, released slowly, and smoothed by a moving average.
/// The hold outlasts the average, so the gain has fully arrived when a peak leaves the delay line.
struct Gain {
    /// The highest peaks of the last and of the present stretch of [`HOLD`] frames.
    peaks: [f32; 2],
    frames_held: usize,
    released: f64,
    release_per_frame: f64,
    window: [u32; LOOKAHEAD],
    sum: u32,
}

impl Gain {
    fn new(sample_rate: f64) -> Self {
        Self {
            peaks: [1.0; 2],
            frames_held: 0,
            released: 1.0,
            release_per_frame: 10_f64.powf(RELEASE_DB_PER_SECOND / 20.0 / sample_rate),
            window: [UNITY; LOOKAHEAD],
            sum: UNITY * LOOKAHEAD as u32,
        }
    }

    fn next(&mut self, peak: f32, cursor: usize) -> f32 {
        if self.frames_held == HOLD {
            (self.peaks, self.frames_held) = ([self.peaks[1], 1.0], 0);
        }
        self.frames_held += 1;
        self.peaks[1] = self.peaks[1].max(peak);
        let allowed = f64::from(self.peaks[0].max(self.peaks[1])).recip();
        self.released = allowed.min(self.released * self.release_per_frame);
        let newest = (self.released * f64::from(UNITY)) as u32;
        self.sum = self.sum - std::mem::replace(&mut self.window[cursor], newest) + newest;
        self.sum as f32 / (UNITY as f32 * LOOKAHEAD as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RATE: usize = 48000;

    fn tone(hertz: f32, level: f32, seconds: usize) -> Vec<f32> {
        let phase = |frame: usize| TAU * f64::from(hertz) * frame as f64 / RATE as f64;
        (0..seconds * RATE).map(|frame| level * phase(frame).sin() as f32).collect()
    }

    /// The protected sound, without its latency.
    fn protected(sound: &[f32]) -> Vec<f32> {
        let (mut protection, mut sound) =
            (Protection::new(1, RATE as f64), [sound, &[0.0; LOOKAHEAD]].concat());
        sound.chunks_mut(48).for_each(|block| _ = protection.apply(block));
        sound.split_off(LOOKAHEAD)
    }

    #[test]
    fn sound_within_full_scale_is_only_delayed() {
        let mut random = fastrand::Rng::with_seed(1);
        let noise = (0..RATE).map(|_| 2.0 * random.f32() - 1.0).collect();
        for sound in [tone(20.0, 1.0, 1), tone(440.0, 1.0, 1), noise] {
            assert!(protected(&sound) == sound);
        }
    }

    #[test]
    fn a_slip_is_turned_down_without_clipping_and_then_forgotten() {
        let (quiet, slip) = (tone(440.0, 0.5, 3), tone(440.0, 30.0, 1));
        let sound = [&quiet[..], &slip, &quiet].concat();
        let heard = protected(&sound);
        // A clipped wave would rest at full scale for most of each period.
        assert!(heard.iter().filter(|sample| sample.abs() >= 0.9999).count() < RATE / 50);
        let middle = RATE * 7 / 2..RATE * 4;
        assert!(middle.into_iter().all(|frame| (heard[frame] - sound[frame] / 30.0).abs() < 2e-3));
        assert!(heard[6 * RATE..] == sound[6 * RATE..]);
    }

    #[test]
    fn an_offset_is_taken_out() {
        let wave = tone(440.0, 0.25, 3);
        let heard = protected(&wave.iter().map(|sample| sample + 0.5).collect::<Vec<_>>());
        assert!((2 * RATE..3 * RATE).all(|frame| (heard[frame] - wave[frame]).abs() < 1e-3));
    }

    #[test]
    fn the_gain_is_down_in_all_channels_by_the_time_of_a_peak() {
        let (mut protection, mut block) = (Protection::new(2, RATE as f64), [0.5; 512]);
        block[100] = 4.0;
        assert_eq!(protection.apply(&mut block), 0.25);
        assert_eq!([block[100 + LOOKAHEAD], block[256 + 100 + LOOKAHEAD]], [1.0, 0.125]);
    }
}
