//! The summary of a render.

use std::path::PathBuf;

use serde_json::json;

use crate::commands::text;

#[derive(Default)]
pub struct Levels {
    peak: f32,
    /// Samples beyond full scale.
    over: usize,
    not_finite: usize,
}

impl Levels {
    pub fn take(&mut self, samples: &[f32]) {
        // The bits of a size are ordered as the size is, with infinity and NaN last, and they compare quickly.
        let greatest = f32::from_bits(samples.iter().map(|sample| sample.abs().to_bits()).max().unwrap_or(0));
        if greatest <= 1.0 {
            self.peak = self.peak.max(greatest);
            return;
        }
        for size in samples.iter().map(|sample| sample.abs()) {
            if size.is_finite() {
                self.peak = self.peak.max(size);
                self.over += usize::from(size > 1.0);
            } else {
                self.not_finite += 1;
            }
        }
    }
}

pub struct Report {
    pub files: Vec<PathBuf>,
    /// The time in the score at which the sound begins.
    pub start: f64,
    pub seconds: f64,
    pub speed: f64,
    pub levels: Levels,
    /// Whether the file's format cuts samples off at full scale.
    pub clips: bool,
    pub failures: usize,
}

impl Report {
    pub fn line(&self) -> String {
        let Self { files, start, seconds, speed, levels, .. } = self;
        let over = if self.clips { "samples clipped" } else { "samples above full scale" };
        let troubles = [
            (levels.over, over),
            (levels.not_finite, "samples NaN or infinite"),
            (self.failures, "commands failed"),
        ];
        let troubles: String = troubles
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!(", {count} {what}"))
            .collect();
        let files = files.iter().map(|file| text::plain(file.display())).collect::<Vec<_>>().join(", ");
        let from = if *start > 0.0 { format!(" from {start:.2} s on") } else { String::new() };
        let peak = text::decibels(levels.peak);
        format!("{files}: {seconds:.2} s{from}, peak {peak}{troubles}, {speed:.1} times real time")
    }

    pub fn json(&self) -> String {
        let files: Vec<_> = self.files.iter().map(|file| file.to_string_lossy()).collect();
        let summary = json!({
            "file": files.first(),
            "files": files,
            "start": self.start,
            "seconds": self.seconds,
            "peak": text::float_json(self.levels.peak),
            "above_full_scale": self.levels.over,
            "not_finite": self.levels.not_finite,
            "failures": self.failures,
            "speed": self.speed,
        });
        summary.to_string()
    }
}
