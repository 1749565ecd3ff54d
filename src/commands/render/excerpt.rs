//! The part of a score's sound that is kept.

use crate::commands::Outcome;

/// Samples up to this size, which is -100 dB, count as silence.
const SILENCE: f32 = 1e-5;

/// Which part of a score is wanted.
#[derive(clap::Args)]
pub struct Span {
    /// Leave out the sound before this time, in seconds or as 1:30. All events are still performed
    #[arg(long, value_name = "TIME", value_parser = seconds, allow_negative_numbers = true)]
    from: Option<f64>,
    /// Perform no event after this time, and end there
    #[arg(long, value_name = "TIME", value_parser = seconds, allow_negative_numbers = true)]
    to: Option<f64>,
    /// Go on for this long after the end, or after --to, so that the sound can ring out
    #[arg(long, value_name = "TIME", value_parser = seconds, allow_negative_numbers = true)]
    tail: Option<f64>,
    /// Begin with the first sound above -100 dB
    #[arg(long)]
    skip_silence: bool,
}

/// Reads `90`, `1:30` or `0:01:30.0`.
fn seconds(text: &str) -> Result<f64, &'static str> {
    let add = |sum: f64, part: &str| Some(60.0 * sum + part.parse::<f64>().ok().filter(|&part| part >= 0.0)?);
    let seconds = text.split(':').try_fold(0.0, add).filter(|&seconds| seconds < 1e9);
    seconds.ok_or("a time is in seconds, as in 90.5, or in minutes and seconds, as in 1:30")
}

/// Cuts the sound of one render as it goes by.
pub struct Excerpt {
    /// The time of the last event that is performed.
    pub last_event: f64,
    /// The time at which the render ends.
    pub end: f64,
    /// The first frame that is kept. While silence is skipped, it moves on.
    pub first_frame: u64,
    /// The frame after the last that is kept.
    end_frame: u64,
    awaits_sound: bool,
    /// The frames that have gone by.
    position: u64,
}

impl Excerpt {
    pub fn new(span: &Span, score_seconds: f64, rate: f64) -> Outcome<Self> {
        let last_event = span.to.map_or(score_seconds, |to| to.min(score_seconds));
        let end = last_event + span.tail.unwrap_or(0.0);
        if let Some(from) = span.from.filter(|&from| from > 0.0 && from >= end) {
            return Err(format!("--from {from} leaves nothing: the render ends at {end:.2} s").into());
        }
        let frame = |seconds: f64| (seconds * rate).round() as u64;
        Ok(Self {
            last_event,
            end,
            first_frame: frame(span.from.unwrap_or(0.0)),
            // Without an end of the user's, the block of the last event is kept whole, as scsynth keeps it.
            end_frame: span.to.or(span.tail).map_or(u64::MAX, |_| frame(end)),
            awaits_sound: span.skip_silence,
            position: 0,
        })
    }

    /// Gives what is kept of the next interleaved frames.
    pub fn cut<'a>(&mut self, samples: &'a [f32], channels: usize) -> &'a [f32] {
        let (start, frames) = (self.position, (samples.len() / channels) as u64);
        self.position += frames;
        let offset = |frame: u64| frame.saturating_sub(start).min(frames) as usize * channels;
        let mut kept = samples.get(offset(self.first_frame)..offset(self.end_frame)).unwrap_or_default();
        if self.awaits_sound {
            let silent = kept.iter().take_while(|sample| sample.abs() <= SILENCE).count() / channels;
            kept = &kept[silent * channels..];
            self.first_frame += silent as u64;
            self.awaits_sound = kept.is_empty();
        }
        kept
    }

    /// Whether silence is being skipped, and no sound has come yet.
    pub fn is_silent(&self) -> bool {
        self.awaits_sound
    }
}
