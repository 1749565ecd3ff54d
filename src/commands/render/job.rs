//! Rendering one score, with its progress and its summary.

use std::path::{Path, PathBuf};
use std::time::Instant;

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use linac_server::{Console, Error, Options, Renderer};
use linac_soundfile::{Format, Reader, Sample, Writer};
use serde_json::json;

use super::plot::Plot;
use crate::commands::interrupt::Interrupt;
use crate::commands::score::ScoreFile;
use crate::commands::{Outcome, text};

/// How scores are rendered.
#[derive(clap::Args)]
pub struct Settings {
    /// Frames a second
    #[arg(long, default_value_t = 48_000, value_name = "HZ")]
    rate: u32,
    /// Output channels
    #[arg(long, default_value_t = 2, value_name = "COUNT")]
    channels: usize,
    /// The file format, as an extension such as wav, aiff or flac [default: by the name, or wav in a folder]
    #[arg(long, value_name = "EXTENSION")]
    pub format: Option<String>,
    /// The sample format, such as int16, int24 or float [default: int24 where the file format has it]
    #[arg(long, value_name = "FORMAT")]
    samples: Option<String>,
    /// A sound file for the input buses to play
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Make random numbers the same in every run
    #[arg(long, value_name = "NUMBER", allow_negative_numbers = true)]
    seed: Option<i32>,
    /// The SuperCollider whose sound is followed: 3.13 or 3.14 [default: LINAC_COMPAT, or 3.13]
    #[arg(long, value_name = "NUMBER")]
    compat: Option<linac_unit::Compat>,
    /// Draw the waveform and a spectrogram
    #[arg(long, value_name = "FILE.png")]
    pub plot: Option<PathBuf>,
    /// Rank the SynthDefs and UGens by the time that they take; the render is slower for it
    #[arg(long)]
    profile: bool,
    /// Print each summary as a line of JSON
    #[arg(long)]
    json: bool,
}

impl Settings {
    fn format_of(&self, out: &Path) -> Outcome<Format> {
        let named = self.format.as_ref().map_or(out.into(), |extension| out.with_extension(extension));
        let format = Format::from_extension(&named)?;
        let sample = self.samples.as_deref().map_or(Ok(format.sample()), Sample::from_name)?;
        Ok(Format::new(format.header(), sample)?)
    }
}

/// What the renders of one command line share.
pub struct Session<'a> {
    settings: &'a Settings,
    options: Options,
    bars: MultiProgress,
    interrupt: Interrupt,
}

impl<'a> Session<'a> {
    /// Shares the cores between this many renders at once.
    pub fn new(settings: &'a Settings, at_once: usize) -> Outcome<Self> {
        crate::scsynth::survive_quotas()?;
        if let Some(plot) = settings
            .plot
            .as_ref()
            .filter(|plot| !plot.extension().is_some_and(|end| end.eq_ignore_ascii_case("png")))
        {
            return Err(format!("a plot's name must end in .png, and {plot:?} does not").into());
        }
        let (bars, defaults) = (MultiProgress::new(), Options::default());
        let shown = bars.clone();
        let options = Options {
            outputs: settings.channels,
            threads: (defaults.threads / at_once).max(1),
            seed: settings.seed,
            compat: settings.compat.map_or_else(crate::scsynth::usual_compat, Ok)?,
            def_folders: crate::scsynth::def_folders(),
            plugin_folders: crate::scsynth::plugin_folders(),
            verbosity: -1,
            console: Console::new(move |lines| shown.suspend(|| lines.lines().for_each(text::remark))),
            ..defaults
        };
        Ok(Self { settings, options, bars, interrupt: Interrupt::watch()? })
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.has_come()
    }

    /// Takes the progress bars away while `write` writes.
    pub fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        self.bars.suspend(write)
    }

    /// An older file at `out` is replaced only by a whole render.
    pub fn render(&self, score: &ScoreFile, out: &Path) -> Outcome {
        let (began, rate, channels) = (Instant::now(), f64::from(self.settings.rate), self.settings.channels);
        let format = self.settings.format_of(out)?;
        let options =
            Options { profile: self.settings.profile.then(Default::default), ..self.options.clone() };
        let renderer =
            Renderer::new(&options, rate, self.settings.input.as_ref().map(Reader::open).transpose()?)?;
        let mut writer = Writer::stage(out, format, channels, rate)?;
        let mut plot =
            self.settings.plot.as_ref().map(|path| (Plot::new(score.seconds, rate, channels), path));
        let (mut levels, bar) = (Levels::default(), self.progress_bar((score.seconds * rate) as u64, out)?);
        let outcome = renderer.render(&mut score.playable()?, &mut |frames| {
            levels.take(frames);
            plot.iter_mut().for_each(|(plot, _)| plot.take(frames));
            bar.inc((frames.len() / channels) as u64);
            if self.is_interrupted() { Err(Error::Interrupted) } else { Ok(writer.write(frames)?) }
        });
        bar.finish_and_clear();
        let summary = outcome?;
        if summary.missing > 0 {
            return Err(format!(
                "nothing was written, as {} commands lacked a SynthDef, UGen or file",
                summary.missing
            )
            .into());
        }
        writer.finish()?;
        let seconds = summary.frames as f64 / rate;
        let speed = seconds / began.elapsed().as_secs_f64();
        let report = Report {
            out,
            seconds,
            speed,
            levels,
            clips: format.sample().clips(),
            failures: summary.failures,
        };
        self.aside(|| text::say(if self.settings.json { report.json() } else { report.line() }))?;
        if let Some(profile) = &options.profile {
            self.aside(|| text::say(super::profile::report(profile)))?;
        }
        plot.map_or(Ok(()), |(plot, path)| {
            plot.save(path).map_err(|error| format!("cannot write {path:?}: {error}").into())
        })
    }

    /// It is drawn only on a terminal.
    fn progress_bar(&self, frames: u64, out: &Path) -> Outcome<ProgressBar> {
        let style = ProgressStyle::with_template("{msg} {wide_bar:.cyan} {percent:>3}% {eta} left")?;
        Ok(self.bars.add(ProgressBar::new(frames).with_style(style).with_message(text::plain(out.display()))))
    }
}

#[derive(Default)]
struct Levels {
    peak: f32,
    /// Samples beyond full scale.
    over: usize,
    not_finite: usize,
}

impl Levels {
    fn take(&mut self, samples: &[f32]) {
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

struct Report<'a> {
    out: &'a Path,
    seconds: f64,
    speed: f64,
    levels: Levels,
    /// Whether the file's format cuts samples off at full scale.
    clips: bool,
    failures: usize,
}

impl Report<'_> {
    fn line(&self) -> String {
        let Self { out, seconds, speed, levels, .. } = self;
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
        let (out, peak) = (text::plain(out.display()), text::decibels(levels.peak));
        format!("{out}: {seconds:.2} s, peak {peak}{troubles}, {speed:.1} times real time")
    }

    fn json(&self) -> String {
        let summary = json!({
            "file": self.out.to_string_lossy(),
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
