//! What is chosen when an engine starts or a score is rendered.

use std::path::PathBuf;
use std::sync::Arc;

use linac_server::Console;
use linac_unit::{Compat, Declaration};

use crate::Numbers;

/// The rate where no device has one of its own.
const DEFAULT_SAMPLE_RATE: u32 = 48_000;

/// How an [`Engine`](crate::Engine) runs or a score is [rendered](crate::render).
///
/// ```
/// let quad = linac::Options::new().outputs(4).sample_rate(96_000).seed(1);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(super) server: linac_server::Options,
    sample_rate: Option<u32>,
    pub(super) input: Option<Input>,
    #[cfg(feature = "engine")]
    device: linac_server::Request,
}

/// What the input buses of a render play.
#[derive(Clone, Debug)]
pub(super) enum Input {
    Samples(Arc<[f32]>),
    File(PathBuf),
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// Two outputs and no inputs, on the default device at its own rate, or else at 48 kHz.
    pub fn new() -> Self {
        let console = Console::new(|text| eprint!("{text}"));
        let server =
            linac_server::Options { inputs: 0, outputs: 2, verbosity: -1, console, ..Default::default() };
        Self {
            server,
            sample_rate: None,
            input: None,
            #[cfg(feature = "engine")]
            device: linac_server::Request { jack_as_scsynth: false, ..Default::default() },
        }
    }

    /// Channels out, which are the first audio buses.
    pub fn outputs(mut self, channels: usize) -> Self {
        self.server.outputs = channels;
        self
    }

    /// Channels in, which are the audio buses after the outputs.
    pub fn inputs(mut self, channels: usize) -> Self {
        self.server.inputs = channels;
        self
    }

    /// What the inputs of a [render](crate::render) play: interleaved frames of that many channels, and then silence.
    pub fn input_samples(mut self, channels: usize, samples: impl Into<Arc<[f32]>>) -> Self {
        self.input = Some(Input::Samples(samples.into()));
        self.inputs(channels)
    }

    /// A sound file whose channels the inputs of a [render](crate::render) play. It is not resampled.
    pub fn input_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.input = Some(Input::File(path.into()));
        self
    }

    /// How many audio buses there are, with the outputs and inputs: 1,024 by default.
    pub fn audio_buses(mut self, count: usize) -> Self {
        self.server.audio_buses = count;
        self
    }

    /// How many control buses there are: 16,384 by default.
    pub fn control_buses(mut self, count: usize) -> Self {
        self.server.control_buses = count;
        self
    }

    /// How many buffers there are: 1,024 by default.
    pub fn buffers(mut self, count: usize) -> Self {
        self.server.buffers = count;
        self
    }

    /// The buses and buffers that handles may be given. An engine's server knows them; for a score, pass them to
    /// [`Server::set_numbers`](crate::Server::set_numbers).
    pub fn numbers(&self) -> Numbers {
        let linac_server::Options { inputs, outputs, audio_buses, control_buses, buffers, .. } = self.server;
        Numbers {
            audio_buses: inputs + outputs..audio_buses,
            control_buses: 0..control_buses,
            buffers: 0..buffers,
        }
    }

    /// Frames a second. A sound card is asked for it; JACK has its own.
    pub fn sample_rate(mut self, hertz: u32) -> Self {
        self.sample_rate = Some(hertz);
        self
    }

    /// The frames for which a control-rate value holds: 64 by default.
    pub fn block_size(mut self, frames: usize) -> Self {
        self.server.block_size = frames;
        self
    }

    /// The most threads that compute sound: by default one for each core, up to 16.
    pub fn threads(mut self, count: usize) -> Self {
        self.server.threads = count;
        self
    }

    /// Makes random numbers the same in every run.
    pub fn seed(mut self, seed: i32) -> Self {
        self.server.seed = Some(seed);
        self
    }

    /// The release of SuperCollider whose sound and replies are followed: 3.13 by default.
    pub fn compat(mut self, release: Compat) -> Self {
        self.server.compat = release;
        self
    }

    /// The device to play on, as `linac devices` names it.
    #[cfg(feature = "engine")]
    pub fn device(mut self, name: &str) -> Self {
        self.device.device = Some(name.into());
        self
    }

    /// Opens no device: time passes, and nothing is heard.
    #[cfg(feature = "engine")]
    pub fn without_device(mut self) -> Self {
        self.device.driver = linac_server::Driver::None;
        self
    }

    /// Adds UGens of your own, as [`ugens!`](crate::unit::ugens) declares them. A built-in one keeps its name.
    pub fn ugens(mut self, ugens: &[Declaration]) -> Self {
        self.server.ugens.extend(ugens.iter().map(|ugen| ugen.with_exact_inputs()));
        self
    }

    /// Looks for scsynth's C++ plugins in and below a folder. By default none is loaded.
    pub fn plugins(mut self, folder: impl Into<PathBuf>) -> Self {
        self.server.plugin_folders.push(folder.into());
        self
    }

    /// Takes the lines that the server posts, such as warnings and those of `Poll`, in place of the standard
    /// error. It is never called on the audio thread.
    pub fn on_post(mut self, post: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.server.console = Console::new(move |text| text.lines().for_each(&post));
        self
    }

    #[cfg(feature = "engine")]
    pub(super) fn request(&self) -> linac_server::Request {
        linac_server::Request { sample_rate: self.sample_rate, ..self.device.clone() }
    }

    pub(super) fn rate(&self) -> u32 {
        self.sample_rate.unwrap_or(DEFAULT_SAMPLE_RATE)
    }
}
