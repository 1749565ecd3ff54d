//! Rendering one score, with its progress.

use std::path::{Path, PathBuf};
use std::time::Instant;

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use linac_scorelog::Header;
use linac_server::{Console, Error, Options, Renderer};
use linac_soundfile::{Format, Reader, Sample};

use super::excerpt::{Excerpt, Span};
use super::files::Files;
use super::plot::Plot;
use super::report::{Levels, Report};
use crate::commands::interrupt::Interrupt;
use crate::commands::score::ScoreFile;
use crate::commands::{Outcome, text};

const KEEP_GOING: &str = "--keep-going renders the rest";

/// How scores are rendered.
#[derive(clap::Args)]
pub struct Settings {
    /// Frames a second [default: a log's own, or 48000]
    #[arg(long, value_name = "HZ")]
    rate: Option<u32>,
    /// Output channels [default: a log's own, or 2]
    #[arg(long, value_name = "COUNT")]
    channels: Option<usize>,
    /// Write a file for each pair of channels: NAME-1-2.wav, NAME-3-4.wav and so on
    #[arg(long)]
    pairs: bool,
    #[command(flatten)]
    span: Span,
    /// Write the sound even if a SynthDef, UGen or sound file is missing
    #[arg(long)]
    keep_going: bool,
    /// The file format, as an extension such as wav, aiff or flac [default: by the name, or wav in a folder]
    #[arg(long, value_name = "EXTENSION")]
    pub format: Option<String>,
    /// The sample format, such as int16, int24 or float [default: int24 where the file format has it]
    #[arg(long, value_name = "FORMAT")]
    samples: Option<String>,
    /// A sound file for the input buses to play
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Make random numbers the same in every run [default: a log's own]
    #[arg(long, value_name = "NUMBER", allow_negative_numbers = true)]
    seed: Option<i32>,
    /// The SuperCollider whose sound is followed: 3.13 or 3.14 [default: a log's own, or LINAC_COMPAT, or 3.13]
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
            outputs: 2,
            threads: (defaults.threads / at_once).max(1),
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

    /// The server for a score, and its sample rate. The command line wins over a log's header.
    fn server_for(&self, score: &ScoreFile) -> Outcome<(Options, f64)> {
        let (mut options, rate) = match &score.logged_by {
            Some(header) => (as_logged(header, self.options.clone())?, header.sample_rate),
            None => (self.options.clone(), 48_000.0),
        };
        options.outputs = self.settings.channels.unwrap_or(options.outputs);
        options.compat = self.settings.compat.unwrap_or(options.compat);
        options.seed = self.settings.seed.or(options.seed);
        options.profile = self.settings.profile.then(Default::default);
        Ok((options, self.settings.rate.map_or(rate, f64::from)))
    }

    /// An older file at `out` is replaced only by a whole render.
    pub fn render(&self, score: &ScoreFile, out: &Path) -> Outcome {
        let (began, settings) = (Instant::now(), self.settings);
        if !settings.keep_going {
            self.aside(|| score.require_sounds()).map_err(|failure| format!("{failure}; {KEEP_GOING}"))?;
        }
        let (options, rate) = self.server_for(score)?;
        let (format, channels) = (settings.format_of(out)?, options.outputs);
        let mut excerpt = Excerpt::new(&settings.span, score.seconds, rate)?;
        let renderer = Renderer::new(&options, rate, settings.input.as_ref().map(Reader::open).transpose()?)?;
        let mut files = Files::stage(out, format, channels, rate, settings.pairs)?;
        let (mut levels, mut plot, mut frames) = (Levels::default(), None, 0);
        let bar = self.progress_bar((excerpt.end * rate) as u64, out)?;
        let outcome =
            renderer.render(&mut score.playable(excerpt.last_event, excerpt.end)?, &mut |samples| {
                bar.inc((samples.len() / channels) as u64);
                let kept = excerpt.cut(samples, channels);
                frames += kept.len() / channels;
                levels.take(kept);
                if settings.plot.is_some() && !kept.is_empty() {
                    let seconds = excerpt.end - excerpt.first_frame as f64 / rate;
                    plot.get_or_insert_with(|| Plot::new(seconds, rate, channels)).take(kept);
                }
                if self.is_interrupted() { Err(Error::Interrupted) } else { Ok(files.write(kept)?) }
            });
        bar.finish_and_clear();
        let summary = outcome?;
        // A log holds every def that its server had, so a synth that finds none found none live either.
        let missing = summary.missing - if score.logged_by.is_some() { summary.unknown_defs } else { 0 };
        if missing > 0 && !settings.keep_going {
            let reason = format!("{missing} commands lacked a SynthDef, UGen or file");
            return Err(format!("nothing was written, as {reason}; {KEEP_GOING}").into());
        }
        if excerpt.is_silent() {
            return Err("nothing was written, as all is silence".into());
        }
        let report = Report {
            files: files.finish()?,
            start: excerpt.first_frame as f64 / rate,
            seconds: frames as f64 / rate,
            speed: summary.frames as f64 / rate / began.elapsed().as_secs_f64(),
            levels,
            clips: format.sample().clips(),
            failures: summary.failures,
        };
        self.aside(|| text::say(if self.settings.json { report.json() } else { report.line() }))?;
        if let Some(profile) = &options.profile {
            self.aside(|| text::say(super::profile::report(profile)))?;
        }
        plot.zip(settings.plot.as_ref()).map_or(Ok(()), |(plot, path)| {
            plot.save(path).map_err(|error| format!("cannot write {path:?}: {error}").into())
        })
    }

    /// It is drawn only on a terminal.
    fn progress_bar(&self, frames: u64, out: &Path) -> Outcome<ProgressBar> {
        let style = ProgressStyle::with_template("{msg} {wide_bar:.cyan} {percent:>3}% {eta} left")?;
        Ok(self.bars.add(ProgressBar::new(frames).with_style(style).with_message(text::plain(out.display()))))
    }
}

/// The options of the server that wrote a log. It loads no folder of defs, as the log holds those that it had.
fn as_logged(header: &Header, rest: Options) -> Outcome<Options> {
    Ok(Options {
        block_size: header.block_size,
        inputs: header.inputs,
        outputs: header.outputs,
        audio_buses: header.audio_buses,
        control_buses: header.control_buses,
        buffers: header.buffers,
        generators: header.generators,
        nodes: header.nodes,
        defs: header.defs,
        memory: header.memory,
        seed: Some(header.seed),
        batching: header.batching,
        compat: header
            .compat
            .parse()
            .map_err(|error| format!("it follows {}, but {error}", header.compat))?,
        def_folders: Vec::new(),
        ..rest
    })
}
