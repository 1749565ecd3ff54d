//! What is asked of a device.

use std::str::FromStr;

/// A way of reaching a device.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Driver {
    /// JACK if a server is running, or else a sound card, or else the silent clock.
    #[default]
    Auto,
    /// A JACK server.
    Jack,
    /// A sound card, through PulseAudio or PipeWire, ALSA, Core Audio or WASAPI.
    Cpal,
    /// No device: time passes, and nothing is heard.
    None,
}

impl Driver {
    /// The word for it on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Jack => "jack",
            Self::Cpal => "cpal",
            Self::None => "none",
        }
    }
}

impl FromStr for Driver {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = [Self::Auto, Self::Jack, Self::Cpal, Self::None];
        let unknown = || format!("unknown audio driver {name:?} (known: auto, jack, cpal, none)");
        known.into_iter().find(|driver| driver.name() == name).ok_or_else(unknown)
    }
}

/// Which device to use, and how.
#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    /// How to reach it.
    pub driver: Driver,
    /// The sound card to play on, or for JACK `CLIENT` or `SERVER:CLIENT`.
    pub device: Option<String>,
    /// The sound card to record from, if that is another.
    pub input_device: Option<String>,
    /// Input channels.
    pub inputs: usize,
    /// Output channels.
    pub outputs: usize,
    /// Frames in each of the processor's blocks.
    pub block_size: usize,
    /// The rate to ask a sound card for. JACK has its own.
    pub sample_rate: Option<u32>,
    /// The frames per callback to ask a sound card for. JACK has its own.
    pub period: Option<u32>,
    /// The level at which the output is cut off.
    pub clip: Option<f32>,
    /// Whether the output passes a DC filter and a limiter first.
    pub protect: bool,
    /// Whether JACK is used by scsynth's rules: `device` names the JACK client even if a sound card has that
    /// name, and ports are connected only as the environment says. Otherwise they go to the speakers.
    pub jack_as_scsynth: bool,
}

impl Default for Request {
    fn default() -> Self {
        Self {
            driver: Driver::Auto,
            device: None,
            input_device: None,
            inputs: 0,
            outputs: 2,
            block_size: 64,
            sample_rate: None,
            period: None,
            clip: None,
            protect: false,
            jack_as_scsynth: true,
        }
    }
}

impl Request {
    /// The period to ask for: drivers' own defaults can be a large part of a second.
    pub(crate) fn period_or_default(&self) -> u32 {
        self.period.filter(|&frames| frames > 0).unwrap_or(512)
    }
}
