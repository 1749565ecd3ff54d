//! Putting any UGen in a graph, with the buffers and the input that its recipe draws on.

use std::f32::consts::TAU;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex};

use linac::prelude::*;
use linac::{Message, Rate};
use linac_server::{Console, Renderer};
use linac_unit::{Declaration, Settings, Shape};
use tempfile::NamedTempFile;

use super::recipes;
use crate::support::Sound;

/// Whole blocks, in which the synth that seeds has come and gone.
const SEED_SECONDS: f64 = 0.004;
const SAMPLE_RATE: u32 = 48_000;
const TABLE_FRAMES: usize = 1024;
/// A bus that is free at both rates.
const SPARE_BUS: i32 = 200;

/// The buffers, by number.
const BUFFERS: [&str; 7] = ["sound", "wave", "wave2", "rising", "scratch", "stereo", "parts"];

/// What the input buses play: two noisy tones, pulses that a control-rate input sees too, and a slow triangle.
pub static INPUT: LazyLock<Sound> = LazyLock::new(|| {
    let mut random = fastrand::Rng::with_seed(1);
    let frames = 0..SAMPLE_RATE as usize / 2;
    let mut tone = |hertz: f32| {
        let sample = |frame: usize| {
            0.4 * (frame as f32 * hertz * TAU / SAMPLE_RATE as f32).sin() + 0.2 * random.f32() - 0.1
        };
        frames.clone().map(sample).collect()
    };
    let (first, second) = (tone(331.0), tone(97.0));
    let pulses = frames.clone().map(|frame| f32::from(frame % 900 > 700)).collect();
    let triangle = frames.map(|frame| 0.02 + ((frame % 7000) as f32 / 3700.0 - 0.95).abs()).collect();
    Sound { channels: vec![first, second, pulses, triangle], sample_rate: SAMPLE_RATE }
});

/// A score whose buffers are ready.
pub fn furnished_score() -> Score {
    let score = Score::new();
    let server = score.server();
    let rising: Vec<_> = (0..16).map(|step| step as f32 / 8.0 - 1.0).collect();
    server.buffer_from(&INPUT.channels[0][..TABLE_FRAMES], 1).unwrap();
    for harmonics in [[1.0, 0.5, 0.2], [0.3, 0.0, 1.0]] {
        server
            .buffer(TABLE_FRAMES, 1)
            .unwrap()
            .generate("sine1", Signal::from((7, harmonics)).flatten())
            .unwrap();
    }
    server.buffer_from(&rising, 1).unwrap();
    server.buffer(TABLE_FRAMES, 1).unwrap();
    server.buffer_from(&INPUT.channels[1][..2 * TABLE_FRAMES], 2).unwrap();
    server.buffer(2 * TABLE_FRAMES, 1).unwrap().generate("PreparePartConv", [0, 256]).unwrap();
    score
}

/// Makes the random numbers of all that follows repeatable, on scsynth too.
pub fn seed(server: &Server) {
    let def = SynthDef::new(
        "seed",
        (RandSeed::ir(1).seed(1234), RandID::ir(3), RandSeed::ir(1).seed(5), FreeSelf::kr(1)),
    )
    .unwrap();
    server.load(&def).unwrap();
    server.send(Message::new("/s_new").arg("seed").arg(-1)).unwrap();
    server.wait(SEED_SECONDS).unwrap();
}

/// What is posted when a unit touches a bus, a buffer or a generator without having declared that.
pub const UNDECLARED: &str = "its form does not declare";

/// [`INPUT`] as a file. Other runs of the tests may be reading it, so it is replaced whole.
static INPUT_FILE: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let (file, path) = (NamedTempFile::new_in(folder).unwrap(), folder.join("ugen-input.wav"));
    INPUT.write(file.path());
    file.persist(&path).map(|_| path).unwrap()
});

/// Renders within this process, and gives what was posted too. No unit may touch what it has not declared.
pub fn render(score: &Score, options: linac_server::Options) -> (Sound, String) {
    let (sound, posted) = render_with_any_posts(score, options);
    assert_eq!(posted.lines().find(|line| line.contains(UNDECLARED)), None);
    (sound, posted)
}

/// As [`render`], but a unit that touches what it has not declared only fails its synth.
pub fn render_with_any_posts(score: &Score, options: linac_server::Options) -> (Sound, String) {
    let posted = Arc::new(Mutex::new(String::new()));
    let sink = posted.clone();
    let console = Console::new(move |text| sink.lock().unwrap().push_str(text));
    let options =
        linac_server::Options { console, verbosity: -1, seed: Some(1), checks_access: true, ..options };
    let renderer =
        Renderer::new(&options, SAMPLE_RATE.into(), linac_soundfile::Reader::open(&*INPUT_FILE).ok())
            .unwrap();
    let mut samples = Vec::new();
    let mut keep = |frames: &[f32]| {
        samples.extend_from_slice(frames);
        Ok(())
    };
    renderer.render(&mut &score.to_bytes()[..], &mut keep).unwrap();
    (Sound::from_interleaved(&samples, options.outputs, SAMPLE_RATE), posted.lock().unwrap().clone())
}

/// One UGen at one rate.
pub struct Patch {
    pub ugen: Declaration,
    pub rate: Rate,
    /// Whether the inputs that can move do.
    pub moving: bool,
    /// What the word `sig` stands for, at audio rate.
    pub signal: Signal,
}

/// A channel of [`INPUT`].
pub fn heard(channel: usize) -> Signal {
    In::ar(NumOutputBuses::ir() + channel).into()
}

impl Patch {
    pub fn new(ugen: Declaration, rate: Rate) -> Self {
        Self { ugen, rate, moving: false, signal: heard(0) }
    }

    /// What the UGen gives and does, by its recipe, as audio.
    pub fn sound(&self) -> Signal {
        self.sound_of(self.inputs(), recipes::outputs(&self.ugen))
    }

    /// Whether the UGen draws random numbers.
    pub fn draws(&self) -> bool {
        let inputs: Vec<_> = self.inputs().iter().map(|input| (input.rate(), input.constant())).collect();
        let shape = Shape {
            name: self.ugen.name,
            rate: self.rate,
            special: 0,
            inputs: &inputs,
            outputs: recipes::outputs(&self.ugen),
            needs_exactness: false,
            settings: &Settings::default(),
        };
        (self.ugen.form)(&shape).effects.draws_at_start
    }

    pub fn inputs(&self) -> Vec<Signal> {
        let inputs = self.ugen.inputs.iter().flat_map(|input| {
            let moves = self.moving && recipes::can_move(input);
            let source = move |word: String| match self.source(&word) {
                value if moves && value.constant().is_some() => value * (1.0 - self.source("kslow") * 0.5),
                value => value,
            };
            recipes::words(&self.ugen, input).into_iter().map(source)
        });
        inputs.collect()
    }

    pub fn sound_of(&self, inputs: Vec<Signal>, outputs: usize) -> Signal {
        let unit = Signal::ugen(self.ugen.name, self.rate, inputs, outputs);
        let uses =
            |word: &str| self.ugen.inputs.iter().any(|input| recipes::words(&self.ugen, input) == [word]);
        let mut sounds = Vec::new();
        // scsynth leaves the output of these as it finds it.
        if outputs > 0 && !matches!(self.ugen.name, "BufWr" | "RecordBuf" | "FreeSelf" | "PauseSelf") {
            sounds.push(self.audible(&unit));
        }
        if uses("scratch") || uses("filled") {
            sounds.push(Index::ar(self.source("scratch").after(&unit)).input(heard(3) * 1000).into());
        }
        if outputs == 0 && (uses("bus") || uses("written")) {
            let bus = [Signal::from(SPARE_BUS).after(&unit)];
            sounds.push(self.audible(&Signal::ugen("In", self.rate, bus, 2)));
        }
        if sounds.is_empty() || recipes::acts_on_the_synth(&self.ugen) {
            sounds.push(self.audible(&Signal::from(WhiteNoise::ar()).after(&unit)));
        }
        Signal::from(sounds).flatten()
    }

    fn audible(&self, unit: &Signal) -> Signal {
        let is_chain = self.ugen.name.starts_with("PV_") || matches!(self.ugen.name, "FFT" | "PackFFT");
        match unit.rate() {
            Rate::Audio => unit.clone(),
            Rate::Demand => Demand::ar(heard(2), [unit]).into(),
            _ if is_chain => IFFT::ar(unit).into(),
            _ => K2A::ar(unit).into(),
        }
    }

    /// What a word of a recipe stands for. Signals are at the UGen's rate, unless `a` or `k` comes first.
    pub fn source(&self, word: &str) -> Signal {
        let at_rate = |audio: Signal| if self.rate == Rate::Audio { audio } else { A2K::kr(audio).into() };
        let spectrum = |signal: &Signal, size: i32| FFT::kr(LocalBuf::ir(size), signal).into();
        match word {
            "sig" if self.rate == Rate::Demand => self.source("seq"),
            "sig" if self.rate == Rate::Scalar => 0.3.into(),
            "sig2" if self.rate == Rate::Scalar => 0.7.into(),
            "trig" if self.rate == Rate::Scalar => 1.into(),
            "sig" => at_rate(self.signal.clone()),
            "sig2" => at_rate(heard(1)),
            "trig" => at_rate(heard(2)),
            "slow" => at_rate(heard(3)),
            "asig" => self.signal.clone(),
            "ksig" => A2K::kr(&self.signal).into(),
            "atrig" => heard(2),
            "hertz" => at_rate(heard(3) * 200 + 100),
            "frames" => at_rate(heard(3) * 1000),
            "spoilt" => self.source("sig") / self.source("trig"),
            "self" => NodeID::ir().into(),
            "filled" => self.source("scratch").after(SetBuf::ir(self.source("scratch"), [1; 600])),
            "local" => LocalBuf::ir(512).into(),
            "beat" => Dseq::dr([0.011, 0.004, 0.007]).repeats(1000).into(),
            // It begins with 0, as scsynth's first sample depends on which wires share their memory.
            "tap" => Signal::ugen(
                "DelTapWr",
                self.rate,
                [self.source("scratch"), self.source("sig") * self.source("trig")],
                1,
            ),
            "ktrig" => A2K::kr(heard(2)).into(),
            "kslow" => A2K::kr(heard(3)).into(),
            "index" => at_rate(heard(3) * 20),
            "morph" => self.source("kslow") * 0.9 + 1,
            "line" => Line::kr(0, 1, 0.07).into(),
            "late" => at_rate(Line::ar(-1, 1.3, 0.2).gt(0)),
            "early" => 1 - self.source("late"),
            "bus" => SPARE_BUS.into(),
            "written" => {
                let write = Signal::ugen("Out", self.rate, [SPARE_BUS.into(), self.source("slow")], 0);
                Signal::from(SPARE_BUS).after(write)
            }
            "chain" => spectrum(&self.signal, 512),
            "chain1024" => spectrum(&self.signal, 1024),
            "chain4096" => spectrum(&self.signal, 4096),
            "chain2" => spectrum(&heard(1), 512),
            "seq" => Dseq::dr([0.2, 0.9, 0.4]).repeats(1000).into(),
            _ => match BUFFERS.iter().position(|&name| name == word) {
                Some(number) => number.into(),
                None => word.parse::<f32>().unwrap_or_else(|_| panic!("{word:?} means nothing")).into(),
            },
        }
    }
}
