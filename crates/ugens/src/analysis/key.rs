//! Finding the key by matching pitch classes against scales.

use linac_unit::prelude::*;

use super::{bank_rate, converting, frame, power};
use crate::spectral::frame::Frame;

inputs! {
    In {
        /// An FFT chain of size 4096, or 8192 at twice the usual sample rates.
        CHAIN "chain",
        /// The time in which the evidence for a key fades by 40 dB, in seconds.
        KEY_DECAY "keydecay" = 2.0,
        /// How much of each pitch class's energy is kept from frame to frame, from 0 to 1.
        CHROMA_LEAK "chromaleak" = 0.5,
    }
}

ugens! {
    /// Follows the key: 0 to 11 for C major to B major, and 12 to 23 for C minor to B minor.
    "KeyTrack"(In) [kr] -> 1 => converting::<KeyTrack>;
}

const FRAME_SIZE: f64 = 4096.0;
const CLASSES: usize = 12;
/// The notes that are listened for, as MIDI numbers, and how many harmonics of each.
const NOTES: std::ops::Range<usize> = 33..93;
const HARMONICS: u8 = 6;
/// The degrees of the major and the minor scale: their semitones, and their weights.
const SCALES: [[(usize, f32); 7]; 2] = [
    [(0, 5.0), (2, 3.5), (4, 4.5), (5, 4.0), (7, 4.5), (9, 3.5), (11, 4.0)],
    [(0, 5.0), (2, 3.5), (3, 4.5), (5, 4.0), (7, 4.5), (8, 3.5), (11, 4.0)],
];

/// The power in the harmonics of a note, whose fundamental is at this bin. Higher ones count for less.
fn note_power(frame: Frame, fundamental: f64) -> f32 {
    let mut sum = 0.0;
    for harmonic in (1..=HARMONICS).map(f64::from) {
        let place = fundamental * harmonic;
        let (bin, fraction) = (place as usize, place - f64::from(place as u32));
        sum += ((1.0 - fraction) / harmonic) as f32 * power(frame, bin);
        sum += (fraction / harmonic) as f32 * power(frame, bin + 1);
    }
    sum
}

struct KeyTrack {
    /// The bin of each note.
    fundamentals: Memory<f64>,
    frame_duration: f32,
    classes: [f32; CLASSES],
    evidence: [f32; SCALES.len() * CLASSES],
}

impl Plain for KeyTrack {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let bin_width = bank_rate(cx) / FRAME_SIZE;
        let bin = |index| 440.0 * (((NOTES.start + index) as f64 - 69.0) / 12.0).exp2() / bin_width;
        Ok(Self {
            fundamentals: cx.allocate_with(NOTES.len(), bin)?,
            frame_duration: (0.5 / bin_width) as f32,
            classes: Default::default(),
            evidence: Default::default(),
        })
    }

    fn run(&mut self, cx: &Cx) {
        let Some(frame) = frame(cx).map(Frame::complex) else { return };
        self.classes = self.classes.map(|energy| energy * cx.value(In::CHROMA_LEAK));
        for (note, &fundamental) in NOTES.zip(self.fundamentals.iter()) {
            self.classes[note % CLASSES] += note_power(frame, fundamental);
        }
        let kept = 0.01_f32.powf(math::max(0.001, cx.value(In::KEY_DECAY) / self.frame_duration).recip());
        let (mut best, mut most) = (0, 0.0);
        for (key, evidence) in self.evidence.iter_mut().enumerate() {
            let degrees = SCALES[key / CLASSES].iter();
            let fit: f32 =
                degrees.map(|(semitones, weight)| self.classes[(key + semitones) % CLASSES] * weight).sum();
            *evidence = kept * *evidence + fit;
            if *evidence > most {
                (best, most) = (key, *evidence);
            }
        }
        cx.output(0).fill(best as f32);
    }
}
