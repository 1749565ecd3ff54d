//! The scores that are timed. Synths that do not hear each other are in a `ParGroup`, so that supernova can share them out.

use linac::prelude::*;
use linac::{Message, Result};

pub type Workload = fn(&mut Piece) -> Result<()>;

pub const ALL: [(&str, Workload); 10] = [
    ("pads", pads),
    ("keys", keys),
    ("sampler", sampler),
    ("organ", organ),
    ("bells", bells),
    ("desk", desk),
    ("echoes", echoes),
    ("clouds", clouds),
    ("spectra", spectra),
    ("band", band),
];

/// The parallel groups, in order.
pub const SOURCES: i32 = 2;
pub const EFFECTS: i32 = 3;
/// The buffer of a recording.
pub const SOUND: i32 = 0;

/// A score that is being written.
pub struct Piece {
    pub score: Score,
    pub seconds: f64,
    random: fastrand::Rng,
    pub last_node: i32,
    /// Whether its synths draw random numbers.
    pub has_noise: bool,
}

impl Piece {
    pub fn new(workload: Workload, seconds: f64) -> Self {
        Self::following(Score::new(), workload, seconds)
    }

    /// A piece whose random numbers are the same on every server. Seeded draws keep their order, which costs speed.
    pub fn seeded(workload: Workload, seconds: f64) -> Self {
        let (score, def) = (Score::new(), SynthDef::new("seed", RandSeed::ir(1).seed(1)).unwrap());
        score.server().synth(&def).start().unwrap();
        Self::following(score, workload, seconds)
    }

    fn following(score: Score, workload: Workload, seconds: f64) -> Self {
        let mut piece =
            Self { score, seconds, random: fastrand::Rng::with_seed(1), last_node: 1000, has_noise: false };
        for group in [SOURCES, EFFECTS] {
            piece.send(0.0, Message::new("/p_new").args([group, 1, 0])).unwrap();
        }
        let recording = piece.score.server().buffer(1 << 17, 1).unwrap();
        let partials: Vec<_> =
            (0..12).flat_map(|n| [701.0 * 1.3_f32.powi(n).floor(), 1.0 / (1 + n) as f32]).collect();
        recording.generate("sine2", Signal::from((5, partials)).flatten()).unwrap();
        workload(&mut piece).unwrap();
        piece.score.server().wait(seconds).unwrap();
        piece
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.random.f32()
    }

    fn pitch(&mut self) -> f32 {
        55.0 * 2_f32.powf(self.random.u8(..48) as f32 / 12.0)
    }

    pub fn send(&self, time: f64, message: Message) -> Result<()> {
        self.score.server().at(time, || self.score.server().send(message))
    }

    pub fn define(&self, name: &str, graph: impl Into<Signal>) -> Result<()> {
        self.score.server().load(&SynthDef::new(name, graph)?)
    }

    /// Makes a group that is placed by an add action and its target, and gives its id.
    pub fn new_group(&mut self, time: f64, action: i32, target: i32) -> Result<i32> {
        self.last_node += 1;
        self.send(time, Message::new("/g_new").args([self.last_node, action, target]))
            .map(|()| self.last_node)
    }

    /// Starts a synth with a pitch, a speed, a place and a bus, of which its def takes what it needs.
    pub fn start(&mut self, time: f64, name: &str, group: i32, bus: i32) -> Result<()> {
        self.last_node += 1;
        let controls =
            [("freq", self.pitch()), ("speed", self.between(0.5, 1.9)), ("pan", self.between(-1.0, 1.0))];
        let message = Message::new("/s_new").arg(name).args([self.last_node, 1, group]).arg("bus").arg(bus);
        self.send(
            time,
            controls.into_iter().fold(message, |message, (name, value)| message.arg(name).arg(value)),
        )
    }

    /// Plays so many notes a second, each for about two seconds.
    fn notes(&mut self, sound: Signal, per_second: f64) -> Result<()> {
        let envelope = EnvGen::kr(Env::asr(0.02, 0.02, 0.3)).gate(gate()).done_action(DoneAction::FreeSelf);
        self.define("note", panned(sound * envelope))?;
        for note in 0..(per_second * self.seconds) as usize {
            // Live, a note at the very start would come before its def.
            let time = (note as f64 + 0.5) / per_second;
            self.start(time, "note", SOURCES, 0)?;
            let end = time + f64::from(self.between(1.0, 3.0));
            if end < self.seconds {
                self.send(end, Message::new("/n_set").arg(self.last_node).arg("gate").arg(0))?;
            }
        }
        Ok(())
    }

    fn hold(&mut self, count: usize, graph: Signal) -> Result<()> {
        self.define("held", graph)?;
        (0..count).try_for_each(|_| self.start(0.0, "held", SOURCES, 0))
    }

    fn spread(&mut self, count: usize, low: f32, high: f32) -> Signal {
        Signal::fill(count, |_| self.between(low, high))
    }
}

fn freq() -> Signal {
    Control::kr("freq", 220)
}

fn gate() -> Signal {
    Control::kr("gate", 1)
}

fn recording() -> Signal {
    PlayBuf::ar(SOUND).rate(Control::kr("speed", 1)).looping(1).into()
}

fn panned(sound: Signal) -> Signal {
    Out::ar(0, Pan2::ar(sound).pos(Control::kr("pan", 0))).into()
}

/// Two saws through a swept filter.
pub fn pads(piece: &mut Piece) -> Result<()> {
    let sweep = EnvGen::kr(Env::adsr(0.3, 0.5, 0.4, 0.3)).gate(gate()) * 3000 + 300;
    piece.notes(RLPF::ar(Saw::ar(freq() * [1.0, 1.007]).mix()).freq(sweep).rq(0.4).into(), 80.0)
}

/// Three sines, each bending the phase of the next.
fn keys(piece: &mut Piece) -> Result<()> {
    let operator = |phase: Signal, ratio: f32| {
        SinOsc::ar(freq() * ratio).phase(phase)
            * EnvGen::ar(Env::adsr(0.002, 1.5 / ratio, 0.3, 0.3)).gate(gate())
    };
    piece.notes([5.0, 2.0, 1.0].into_iter().fold(0.into(), operator), 100.0)
}

fn sampler(piece: &mut Piece) -> Result<()> {
    piece.notes(HPF::ar(recording()).freq(120).into(), 120.0)
}

/// One synth of 300 partials, each with a tremolo.
fn organ(piece: &mut Piece) -> Result<()> {
    let levels = SinOsc::kr(piece.spread(300, 0.1, 4.0)).range(0, 0.01);
    let partials = SinOsc::ar(piece.spread(300, 60.0, 6000.0)) * levels;
    let places = piece.spread(300, -1.0, 1.0);
    piece.hold(1, Out::ar(0, Pan2::ar(partials).pos(places).mix()).into())
}

/// One synth of 20 bells of 20 resonators.
fn bells(piece: &mut Piece) -> Result<()> {
    let bell = |_| {
        let strike = Impulse::ar(piece.between(0.5, 3.0)) * 0.01;
        let ring =
            Ringz::ar(strike).freq(piece.spread(20, 150.0, 7000.0)).decay_time(piece.spread(20, 0.3, 3.0));
        Pan2::ar(ring.mix()).pos(piece.between(-1.0, 1.0))
    };
    let bells = Signal::fill(20, bell);
    piece.hold(1, Out::ar(0, bells.mix()).into())
}

/// 64 players, each with a bus, an equaliser and a compressor.
fn desk(piece: &mut Piece) -> Result<()> {
    let bus = Control::kr("bus", 0);
    piece.define("track", Out::ar(&bus, recording()))?;
    let equalised =
        BPeakEQ::ar(BLowShelf::ar(HPF::ar(In::ar(&bus)).freq(80)).freq(200).db(-3)).freq(freq()).db(4);
    let equalised = Signal::from(equalised);
    piece.define(
        "strip",
        panned(Compander::ar(&equalised).control(&equalised).thresh(0.2).slope_above(0.5) * 0.05),
    )?;
    (16..80).try_for_each(|bus| {
        piece.start(0.0, "track", SOURCES, bus).and(piece.start(0.0, "strip", EFFECTS, bus))
    })
}

/// 32 reverbs of six moving combs and three all-pass delays.
fn echoes(piece: &mut Piece) -> Result<()> {
    let delays = SinOsc::kr(piece.spread(6, 0.05, 0.2)) * 0.002 + piece.spread(6, 0.03, 0.07);
    let combs = CombL::ar(recording()).max_delay_time(0.08).delay_time(delays).decay_time(4).mix();
    let diffuse =
        |sound: Signal, delay: f32| AllpassN::ar(sound).max_delay_time(0.03).delay_time(delay).into();
    piece.hold(32, panned([0.007, 0.013, 0.029].into_iter().fold(combs * 0.01, diffuse)))
}

/// 16 clouds of 15 grains at a time.
fn clouds(piece: &mut Piece) -> Result<()> {
    let inputs = [Impulse::ar(150).into(), 0.1.into(), SOUND.into(), Control::kr("speed", 1)];
    let rest = [LFTri::kr(0.2).range(0.1, 0.8), 4.into(), Control::kr("pan", 0), (-1).into(), 64.into()];
    piece.hold(
        16,
        Out::ar(0, Signal::ugen("GrainBuf", linac::Rate::Audio, [&inputs[..], &rest].concat(), 2) * 0.02)
            .into(),
    )
}

/// 32 FFT chains.
fn spectra(piece: &mut Piece) -> Result<()> {
    let chain = PV_MagSmear::kr(FFT::kr(LocalBuf::ir(2048), recording()).hop(0.25)).bins(2);
    piece.hold(32, panned(IFFT::ar(PV_BinShift::kr(chain).stretch(1.25)) * 0.03))
}

/// Twelve synths that all differ.
fn band(piece: &mut Piece) -> Result<()> {
    let sources: [Signal; 4] =
        [Saw::ar(freq()).into(), LFTri::ar(freq()).into(), Blip::ar(freq()).numharm(8).into(), recording()];
    for (part, source) in sources.iter().enumerate() {
        let sounds: [Signal; 3] = [
            MoogFF::ar(source).freq(SinOsc::kr(0.2).range(400, 3000)).into(),
            FreeVerb::ar(LPF::ar(source).freq(2000)).into(),
            CombN::ar(source.distort()).max_delay_time(0.25).delay_time(0.25).into(),
        ];
        for (effect, sound) in sounds.into_iter().enumerate() {
            let name = format!("part{part}{effect}");
            piece.define(&name, panned(sound * 0.05))?;
            piece.start(0.0, &name, SOURCES, 0)?;
        }
    }
    Ok(())
}
