//! The arithmetic of beats, bars and seconds.

use crate::error::{Result, finite, positive};

/// The tempo and the meter of a clock: how beats map to seconds and to bars.
///
/// It keeps no history. After a change, earlier beats are converted along the new line too.
///
/// ```
/// # use linac_client as linac;
/// let mut map = linac::TempoMap::new(2.0)?;
/// assert_eq!(map.seconds(8.0), 4.0);
/// map.set_tempo(0.5, 4.0)?;
/// assert_eq!(map.seconds(8.0), 10.0);
/// # Ok::<(), linac::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct TempoMap {
    tempo: f64,
    base_beat: f64,
    base_seconds: f64,
    beats_per_bar: f64,
    base_bar_beat: f64,
    base_bar: f64,
}

impl Default for TempoMap {
    fn default() -> Self {
        Self {
            tempo: 1.0,
            base_beat: 0.0,
            base_seconds: 0.0,
            beats_per_bar: 4.0,
            base_bar_beat: 0.0,
            base_bar: 0.0,
        }
    }
}

impl TempoMap {
    /// Four beats to the bar at `tempo` beats per second, with beat 0 at 0 seconds.
    pub fn new(tempo: f64) -> Result<Self> {
        Ok(Self { tempo: positive("the tempo", tempo)?, ..Self::default() })
    }

    /// Beats per second.
    pub fn tempo(&self) -> f64 {
        self.tempo
    }

    /// The length of a bar.
    pub fn beats_per_bar(&self) -> f64 {
        self.beats_per_bar
    }

    /// The beat of the last change of meter, from which grids are counted.
    pub fn base_bar_beat(&self) -> f64 {
        self.base_bar_beat
    }

    /// The number of the bar that begins at [`base_bar_beat`](Self::base_bar_beat).
    pub fn base_bar(&self) -> f64 {
        self.base_bar
    }

    /// Changes the tempo at `beat`, whose time stays as it is.
    pub fn set_tempo(&mut self, tempo: f64, beat: f64) -> Result<()> {
        let tempo = positive("the tempo", tempo)?;
        self.base_seconds = self.seconds(finite("the beat", beat)?);
        self.base_beat = beat;
        self.tempo = tempo;
        Ok(())
    }

    /// Changes the meter at `beat`, which becomes a bar line with the nearest bar's number.
    pub fn set_meter(&mut self, beats_per_bar: f64, beat: f64) -> Result<()> {
        let beats_per_bar = positive("the number of beats per bar", beats_per_bar)?;
        self.base_bar = (self.bars(finite("the beat", beat)?) + 0.5).floor();
        self.base_bar_beat = beat;
        self.beats_per_bar = beats_per_bar;
        Ok(())
    }

    /// The time of `beat`.
    pub fn seconds(&self, beat: f64) -> f64 {
        (beat - self.base_beat) * self.tempo.recip() + self.base_seconds
    }

    /// The beat at a time.
    pub fn beats(&self, seconds: f64) -> f64 {
        (seconds - self.base_seconds) * self.tempo + self.base_beat
    }

    /// The number of bars up to `beat`, with a fraction.
    pub fn bars(&self, beat: f64) -> f64 {
        (beat - self.base_bar_beat) * self.beats_per_bar.recip() + self.base_bar
    }

    /// The first bar line at or after `beat`.
    pub fn next_bar(&self, beat: f64) -> f64 {
        (self.bars(beat).ceil() - self.base_bar) * self.beats_per_bar + self.base_bar_beat
    }
}
