//! Workloads in the shapes that live-coding clients and help patches have: short events, unlike defs, and many
//! control-rate units that do nothing. Such music gains less from batches than the held voices of the other workloads.

use linac::prelude::*;
use linac::{Message, Result};

use crate::workloads::{EFFECTS, Piece, SOUND, Workload};

pub const ALL: [(&str, Workload); 4] =
    [("orbits", orbits), ("slides", slides), ("players", players), ("sketches", sketches)];

const HEAD: i32 = 0;
const TAIL: i32 = 1;
const BEFORE: i32 = 2;
/// The first bus that is not a channel of the device.
const PRIVATE_BUS: i32 = 16;

fn stereo_in(bus: impl Into<Signal>) -> Signal {
    In::ar(bus).num_channels(2).into()
}

fn freq() -> Signal {
    Control::kr("freq", 220)
}

fn bus() -> Signal {
    Control::kr("bus", 0)
}

fn panned(sound: impl Into<Signal>) -> Signal {
    Pan2::ar(sound).pos(Control::kr("pan", 0)).into()
}

/// Defines effects that replace what their bus holds, and gives their names.
fn define_inserts(piece: &Piece) -> Result<[&'static str; 6]> {
    let (sound, speed) = (stereo_in(bus()), Control::kr("speed", 1));
    let inserts: [(_, Signal); 6] = [
        ("low-pass", RLPF::ar(&sound).freq(freq() * 6 + 200).rq(0.5).into()),
        ("high-pass", RHPF::ar(&sound).freq(freq()).rq(0.8).into()),
        ("band-pass", BPF::ar(&sound).freq(freq() * 3).rq(0.4) * 2),
        ("shape", (&sound * (&speed * 8)).distort() * 0.3),
        ("tremolo", &sound * SinOsc::ar(&speed * 9).range(0.3, 1)),
        (
            "phaser",
            AllpassL::ar(&sound).max_delay_time(0.01).delay_time(SinOsc::kr(&speed).range(0.001, 0.004))
                + &sound,
        ),
    ];
    let names = inserts.each_ref().map(|(name, _)| *name);
    inserts.into_iter().try_for_each(|(name, sound)| piece.define(name, ReplaceOut::ar(bus(), sound)))?;
    Ok(names)
}

/// Starts a group of a source, a few of the inserts and the synth "gate", all on one bus.
fn start_event(piece: &mut Piece, time: f64, source: &str, inserts: &[&str], bus: i32) -> Result<()> {
    let group = piece.new_group(time, BEFORE, EFFECTS)?;
    piece.start(time, source, group, bus)?;
    for insert in inserts {
        if piece.between(0.0, 1.0) < 0.33 {
            piece.start(time, insert, group, bus)?;
        }
    }
    piece.start(time, "gate", group, bus)
}

/// As SuperDirt: 100 events a second, of four synths each on average, take turns on the buses of eight orbits. The gate
/// of each moves its sound on to the orbit's effects, and clears the bus for the next.
fn orbits(piece: &mut Piece) -> Result<()> {
    const ORBITS: i32 = 8;
    let (speed, dry) = (Control::kr("speed", 1), bus() + 2 * ORBITS);
    let phase = Sweep::ar(1).rate(&speed * BufSampleRate::ir(SOUND)) + freq() * 50;
    let sample = BufRd::ar(SOUND, phase).looping(0).interpolation(4);
    piece.define("sample", Out::ar(bus(), panned(sample)))?;
    let drum = SinOsc::ar(XLine::ar(freq() * 2, freq() * 0.5, 0.1)) * EnvGen::ar(Env::perc(0.002, 0.3));
    piece.define("drum", Out::ar(bus(), panned(drum)))?;
    let inserts = define_inserts(piece)?;
    let window = EnvGen::ar(Env::linen(0.001, &speed * 0.25, 0.01).curve(Curve::Sine)).done_action(14);
    let moved = OffsetOut::ar(&dry, stereo_in(bus()) * window * 0.05);
    piece.define("gate", ReplaceOut::ar(bus().after(moved), DC::ar([0, 0])))?;

    let echo = CombL::ar(stereo_in(&dry)).max_delay_time(0.4).delay_time(Lag::kr(&speed * 0.2)).decay_time(2);
    piece.define("echo", Out::ar(0, echo * 0.3))?;
    let diffuse = |sound: Signal, delay: f32| AllpassN::ar(sound).delay_time([delay, delay * 1.1]).into();
    let room = [0.011, 0.017, 0.029, 0.041].into_iter().fold(stereo_in(&dry).mix(), diffuse);
    piece.define("room", Out::ar(0, OnePole::ar(room) * 0.2))?;
    piece.define("monitor", Out::ar(0, Limiter::ar(stereo_in(&dry))))?;
    for orbit in 0..ORBITS {
        for effect in ["echo", "room", "monitor"] {
            piece.start(0.0, effect, EFFECTS, PRIVATE_BUS + 2 * orbit)?;
        }
    }
    for event in 0..(100.0 * piece.seconds) as i32 {
        let (time, source) = (f64::from(event + 1) / 101.0, if event % 5 == 0 { "drum" } else { "sample" });
        start_event(piece, time, source, &inserts, PRIVATE_BUS + 2 * (event % ORBITS))?;
    }
    Ok(())
}

/// A control that glides to each new value, by ten control-rate units that nearly always rest.
fn sliding(name: &str, default: f32) -> Signal {
    let (value, seconds) = (Control::kr(name, default), Control::kr(&format!("{name}_slide"), 0.2));
    let has_changed = |signal: &Signal| Signal::from(HPZ1::kr(signal)).abs().gt(0);
    let trigger = has_changed(&value) + Impulse::kr(0) + has_changed(&seconds);
    EnvGen::kr(Env::new([&value, &value], [seconds])).gate(trigger).into()
}

/// As Sonic Pi: six loops play into effects that are nested three deep, and every parameter can slide.
fn slides(piece: &mut Piece) -> Result<()> {
    let pitch = freq() * (sliding("bend", 0.0) + sliding("detune", 0.1) * [-1, 1]).midiratio();
    let envelope = EnvGen::kr(Env::linen(0.01, 0.1, Control::kr("speed", 1))).done_action(2);
    let (cutoff, level) = (sliding("cutoff", 95.0).midicps(), sliding("amp", 0.05) * envelope);
    let place = Control::kr("pan", 0) * sliding("spread", 1.0);
    let sounds: [(_, Signal); 3] = [
        ("beep", SinOsc::ar(pitch.channel(0)).into()),
        ("saws", RLPF::ar(Saw::ar(&pitch).mix()).freq(&cutoff).rq(sliding("res", 0.5)).into()),
        ("pulse", LPF::ar(Pulse::ar(pitch.channel(0)).width(sliding("width", 0.4))).freq(&cutoff).into()),
    ];
    for (name, sound) in &sounds {
        piece.define(name, Out::ar(bus(), Pan2::ar(sound).pos(&place).level(&level)))?;
    }
    // An effect reads its bus, and writes to the pair of buses before it.
    let dry = stereo_in(bus()) * sliding("pre_amp", 1.0);
    let fed = &dry * sliding("pre_mix", 1.0);
    let echo = CombN::ar(&fed)
        .max_delay_time(0.3)
        .delay_time(sliding("phase", 0.25))
        .decay_time(sliding("decay", 2.0));
    let effects: [(_, Signal); 3] = [
        (
            "reverb",
            FreeVerb2::ar(fed.channel(0), fed.channel(1))
                .room(sliding("room", 0.6))
                .damp(sliding("damp", 0.5))
                .into(),
        ),
        ("echo", echo.into()),
        ("filter", RLPF::ar(&fed).freq(&cutoff).rq(sliding("res", 0.5)).into()),
    ];
    for (name, wet) in &effects {
        let mixed = XFade2::ar(&dry, wet).pan(sliding("mix", 0.5) * 2 - 1).level(sliding("amp", 0.8));
        piece.define(name, Out::ar(bus() - 2, mixed))?;
    }
    piece.define("mixer", Out::ar(0, LeakDC::ar(stereo_in(bus()) * sliding("amp", 1.0))))?;

    for part in 0..6 {
        let outermost = PRIVATE_BUS + 8 * part as i32;
        let mut group = piece.new_group(0.0, BEFORE, EFFECTS)?;
        piece.start(0.0, "mixer", EFFECTS, outermost)?;
        for depth in 1..=3 {
            piece.start(0.0, effects[(part + depth) % 3].0, group, outermost + 2 * depth as i32)?;
            group = piece.new_group(0.0, HEAD, group)?;
        }
        let period = 0.11 + 0.03 * part as f64;
        for note in 1..(piece.seconds / period) as usize {
            let time = note as f64 * period;
            piece.start(time, sounds[part % 3].0, group, outermost + 6)?;
            if note % 4 == 0 {
                let change =
                    Message::new("/n_set").arg(piece.last_node).arg("cutoff").arg(70).arg("amp").arg(0.02);
                piece.send(time + 0.05, change)?;
            }
        }
    }
    Ok(())
}

/// As FoxDot: each of 40 notes a second has a group and a bus of its own, and ends when it has fallen silent.
fn players(piece: &mut Piece) -> Result<()> {
    let envelope = EnvGen::ar(Env::perc(0.005, Control::kr("speed", 1)));
    let tones: [Signal; 4] = [
        (SinOsc::ar(freq() * [1.0, 2.01, 3.02]) * [0.5, 0.3, 0.2]).mix(),
        LPF::ar(Saw::ar(freq())).freq(XLine::kr(4000, 300, 0.5)).into(),
        VarSaw::ar(freq()).width(Line::kr(0.1, 0.9, 1)).into(),
        PlayBuf::ar(SOUND).rate(Control::kr("speed", 1)).into(),
    ];
    for (number, tone) in tones.iter().enumerate() {
        piece.define(&format!("tone{number}"), ReplaceOut::ar(bus(), panned(tone * &envelope * 0.05)))?;
    }
    let (inserts, sound) = (define_inserts(piece)?, stereo_in(bus()));
    let end = DetectSilence::ar(sound.mix()).done_action(14);
    piece.define("gate", (OffsetOut::ar(0, sound), end))?;
    for note in 0..(40.0 * piece.seconds) as i32 {
        let (time, tone) = (f64::from(note + 1) / 41.0, format!("tone{}", note % 4));
        start_event(piece, time, &tone, &inserts, PRIVATE_BUS + 2 * (note % 200))?;
    }
    Ok(())
}

/// As the patches of SuperCollider's help: one small synth each, with parameters that glide and patterns that drive them.
fn sketches(piece: &mut Piece) -> Result<()> {
    let (clock, length) = (Signal::from(Impulse::kr(8)), piece.seconds);
    let notes =
        Signal::from(Demand::kr(&clock, [Dseq::dr([48, 55, 60, 63, 70]).repeats(f32::INFINITY)])).midicps();
    let clicks = Signal::from(Decay::ar(Impulse::ar(3)).decay_time(0.1)) * LFSaw::ar(700);
    let wander = Signal::from(LFNoise1::kr(2));
    let sounds: [Signal; 12] = [
        SinOsc::ar(XLine::kr(200, 2000, length)).into(),
        SinOsc::ar(SinOsc::ar(freq() * 1.5) * 200 + 600) * Decay2::kr(&clock).decay_time(0.2),
        RLPF::ar(LFPulse::ar(Lag::kr(&notes)).width(0.3)).freq(wander.exprange(300, 3000)).rq(0.2).into(),
        Ringz::ar(Impulse::ar(6) * 0.3).freq(XLine::kr(100, 3000, length)).decay_time(0.5).into(),
        AllpassL::ar(&clicks)
            .max_delay_time(0.01)
            .delay_time(XLine::kr(0.0002, 0.01, length))
            .decay_time(0.2)
            .into(),
        Resonz::ar(WhiteNoise::ar()).freq(LFNoise0::kr(4).range(400, 2000)).bwr(0.1).into(),
        Klank::ar(Resonators::new([800, 1071, 1353, 1723]), Dust::ar(8) * 0.1).into(),
        Pluck::ar(PinkNoise::ar(), &clock).delay_time(notes.reciprocal()).into(),
        Formant::ar(&notes).formfreq(wander.range(500, 1500)).into(),
        Blip::ar(&notes).numharm(Line::kr(1, 40, length)) * EnvGen::kr(Env::perc(0.01, 0.1)).gate(&clock),
        GrainSin::ar(Impulse::ar(20)).dur(0.1).freq(wander.range(300, 900)).into(),
        IFFT::ar(PV_BrickWall::kr(FFT::kr(LocalBuf::ir(1024), &clicks)).wipe(SinOsc::kr(0.2))).into(),
    ];
    piece.has_noise = true;
    let group = piece.new_group(0.0, TAIL, 0)?;
    for (number, sound) in sounds.into_iter().enumerate() {
        piece.define(&format!("sketch{number}"), Out::ar(0, panned(sound * 0.05)))?;
        piece.start(0.0, &format!("sketch{number}"), group, 0)?;
    }
    Ok(())
}
