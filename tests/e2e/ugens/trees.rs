//! Random graphs in random trees sound the same however they are run.

use fastrand::Rng;
use linac::prelude::*;
use linac::{Group, Message, Rate, Result};
use linac_unit::Declaration;

use super::batching::{BUSES, LIMIT_DB, counts, fault, shared};
use super::patch::{INPUT, Patch, furnished_score, heard, seed};
use super::{all, check_each};
use crate::support::{Program, Render};

/// The families in which a small change of the input makes a small change of the output.
const SMOOTH: &[&str] = &["delays", "filters", "panning", "reverbs", "smoothing"];
/// The families that make no sound of their own, or need more than a recipe.
const LEFT_OUT: &[&str] = &["buses", "controls", "devices", "messages", "nodes"];
/// The buffers that synths record to and play. No recipe uses them, so rounding in them reaches only smooth UGens.
const SHARED_BUFFERS: std::ops::Range<i32> = 7..9;
/// Synths write the control buses below this. Each from here on holds a value for one of [`SETTINGS`].
const WRITTEN_CONTROL_BUSES: i32 = 2;
/// The controls that commands set and map.
const SETTINGS: [&str; 7] = ["from", "to", "buffer", "gain", "level", "done", "gate"];
/// Synths are numbered from here, clear of the ids that the client gives to groups.
const FIRST_SYNTH: i32 = 5000;

/// A score that is being made up.
struct Tree {
    random: Rng,
    /// Without a seed, the oracle draws other random numbers, so no UGen may draw any.
    is_seeded: bool,
    score: Score,
    groups: Vec<Group>,
    last_synth: i32,
}

fn control(name: &str) -> Signal {
    Control::kr(name, if matches!(name, "gain" | "level" | "gate" | "life") { 1 } else { 0 })
}

impl Tree {
    fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    /// A UGen of a family that fits, and one of its rates.
    fn ugen(&mut self, fits: impl Fn(&str) -> bool, rate: Option<Rate>) -> (Declaration, Rate) {
        let sounding = |ugen: &Declaration| {
            ugen.outputs != linac_unit::Outputs::Fixed(0) && !ugen.name.ends_with("OpUGen")
        };
        let ugens: Vec<_> = all().filter(|(family, ugen)| fits(family) && sounding(ugen)).collect();
        loop {
            let (_, ugen) = self.one_of(&ugens);
            let rate = rate.unwrap_or_else(|| self.one_of(ugen.rates));
            if self.is_seeded || !Patch::new(ugen, rate).draws() {
                return (ugen, rate);
            }
        }
    }

    /// What other synths have left on a bus or in a buffer.
    fn shared_input(&mut self) -> Signal {
        let (from, buffer) = (control("from"), control("buffer"));
        let frames = Dseries::dr(0, 7);
        match self.random.u8(..12) {
            0 | 1 => In::ar(from).into(),
            2 => InFeedback::ar(from).into(),
            3 => Signal::from(InFeedback::ar(from).num_channels(2)).mix(),
            4 => Control::ar("mapped", 0.5),
            5 => PlayBuf::ar(buffer).looping(1).into(),
            6 => Demand::ar(heard(2), [Dbufrd::dr(buffer, frames)]).into(),
            _ => 0.into(),
        }
    }

    /// A level that rests until the control "level" changes, and then moves for a few blocks.
    fn resting_level(&mut self) -> Signal {
        let level = control("level");
        let trigger = Signal::from(HPZ1::kr(&level)).abs().gt(0) + Impulse::kr(0);
        let smoothed: Signal = match self.random.u8(..7) {
            0 => Lag::kr(&level).lag_time(0.002).into(),
            1 => VarLag::kr(&level).time(0.01).into(),
            2 => EnvGen::kr(Env::new([&level, &level], [0.007])).gate(trigger).into(),
            3 => {
                Latch::kr(&level, trigger)
                    * Linen::kr(control("gate")).release_time(0.01).done_action(control("done"))
            }
            4 => Slew::kr(&level).up(200).dn(100).into(),
            5 => LagIn::kr(self.random.i32(0..WRITTEN_CONTROL_BUSES)).lag(0.002) + 1,
            _ => level,
        };
        smoothed.clip2(1)
    }

    /// Hands a sound on, and perhaps leaves something in a buffer or on a control bus as well.
    fn outputs(&mut self, sound: Signal) -> Signal {
        let (to, buffer) = (control("to"), control("buffer"));
        let main: Signal = match self.random.u8(..10) {
            0 => ReplaceOut::ar(to, &sound).into(),
            1 => XOut::ar(to, 0.5, &sound).into(),
            2 => OffsetOut::ar(to, &sound).into(),
            3 | 4 => Out::ar(to, Pan2::ar(&sound).pos(control("gain"))).into(),
            _ => Out::ar(to, &sound).into(),
        };
        // Sums of sixteenths are exact in any order, so that a rounding is never taken for a change.
        let (bus, steps) = (self.random.i32(0..WRITTEN_CONTROL_BUSES), LFPulse::kr(23) * 0.0625);
        let other: Signal = match self.random.u8(..12) {
            0 => RecordBuf::ar(buffer, sound).pre_level(0.5).into(),
            1 => BufWr::ar(buffer, heard(3) * 200, sound).into(),
            2 => Out::kr(bus, steps).into(),
            3 => ReplaceOut::kr(bus, steps).into(),
            4 => ReplaceOut::ar(control("from"), DC::ar(vec![0; self.random.usize(1..3)])).into(),
            _ => return main,
        };
        (main, other).into()
    }

    /// Any UGen and a shared input, through a few effects to a bus; often in several like branches.
    fn def(&mut self, name: &str) -> Result<SynthDef> {
        let (source, rate) = self.ugen(|family| !LEFT_OUT.contains(&family), None);
        let effects: Vec<_> = (0..self.random.usize(..3))
            .map(|_| self.ugen(|family| SMOOTH.contains(&family), Some(Rate::Audio)))
            .collect();
        let (moving, shared) = (self.random.bool(), self.shared_input());
        let branches = Signal::fill(self.one_of(&[1, 1, 2, 5]), |branch| {
            let through = |signal, &(ugen, rate): &(Declaration, Rate)| {
                Patch { moving, signal, ..Patch::new(ugen, rate) }.sound().channel(0).distort()
            };
            let first = through(heard(branch % 2) * control("gain"), &(source, rate)) + &shared * 0.1;
            effects.iter().fold(first, through)
        });
        let life = Line::kr(0.2, 0.1, control("life")).done_action(control("done"));
        // With the tone, a bus never holds only the rounding of a filter that has removed its whole input.
        let sound = (Sanitize::ar(branches.mix()) + heard(1) * 0.05) * life * self.resting_level();
        SynthDef::new(name, self.outputs(sound))
    }

    fn value_for(&mut self, setting: &str) -> f32 {
        match setting {
            "from" | "to" => self.random.i32(0..BUSES) as f32,
            "buffer" => self.random.i32(SHARED_BUFFERS) as f32,
            "done" if self.random.u8(..3) == 0 => self.random.i32(0..16) as f32,
            "done" => 2.0,
            "gate" => self.one_of(&[0.0, 1.0, 1.0]),
            _ => self.random.f32(),
        }
    }

    fn synth(&mut self) -> i32 {
        self.random.i32(FIRST_SYNTH..=self.last_synth)
    }

    fn group(&mut self) -> i32 {
        let at = self.random.usize(..self.groups.len());
        self.groups[at].id()
    }

    fn send(&self, message: Message) -> Result<()> {
        self.score.server().send(message)
    }

    /// Makes a group in the root, or in another group, which a done action may have freed.
    fn new_group(&mut self) -> Result<i32> {
        let (server, at) = (self.score.server(), self.random.usize(..2 * self.groups.len() + 1));
        let root = server.root();
        let parent = self.groups.get(at).unwrap_or(&root);
        let group =
            server.group(if self.random.bool() { Place::Head(parent) } else { Place::Tail(parent) })?;
        let id = group.id();
        self.groups.push(group);
        Ok(id)
    }

    /// Starts synths at the tail of a group, with the same buses, buffer and done action.
    fn start(&mut self, def: &SynthDef, count: usize, group: i32, fixed: &[(&str, f32)]) -> Result<()> {
        let shared = ["from", "to", "buffer", "done"].map(|setting| (setting, self.value_for(setting)));
        self.score.server().load(def)?;
        (0..count).try_for_each(|_| {
            self.last_synth += 1;
            // Some lives end as they begin.
            let own = [("gain", self.random.f32()), ("life", (0.11 * self.random.f32() - 0.01).max(0.0))];
            let start = Message::new("/s_new").arg(def.name()).args([self.last_synth, 1, group]);
            let controls = shared.iter().chain(&own).chain(fixed);
            self.send(controls.fold(start, |message, &(name, value)| message.arg(name).arg(value)))
        })
    }

    /// Starts an event as SuperDirt does: a group of a few synths on one bus, and a gate that empties that bus.
    fn start_event(&mut self, defs: &[SynthDef]) -> Result<()> {
        let window = EnvGen::ar(Env::sine(control("life"))).done_action(14);
        let moved = OffsetOut::ar(control("to"), In::ar(control("from")).num_channels(2) * window);
        let gate = SynthDef::new("gate", ReplaceOut::ar(control("from").after(moved), DC::ar([0, 0])))?;
        let (group, bus) = (self.new_group()?, (BUSES - 2) as f32);
        for _ in 0..self.random.usize(1..4) {
            let def = self.one_of(defs);
            self.start(&def, 1, group, &[("from", bus), ("to", bus), ("done", 0.0)])?;
        }
        self.start(&gate, 1, group, &[("from", bus), ("to", 0.0)])
    }

    /// Sets or maps a control, or changes the bus that it may be mapped to.
    fn change_control(&mut self) -> Result<()> {
        let (at, target) = (self.random.usize(..SETTINGS.len()), [self.synth(), self.group()]);
        let (setting, target) = (SETTINGS[at], self.one_of(&target));
        let (bus, value) = (WRITTEN_CONTROL_BUSES + at as i32, self.value_for(setting));
        let to_target = |address| Message::new(address).arg(target);
        let message = match self.random.u8(..8) {
            0 | 1 => to_target("/n_map").arg(setting).arg(bus),
            2 => to_target("/n_map").arg("level").arg(self.random.i32(-1..WRITTEN_CONTROL_BUSES)),
            3 => to_target("/n_mapa").arg("mapped").arg(self.random.i32(-1..BUSES)),
            4 => Message::new("/c_set").arg(bus).arg(value),
            _ => to_target("/n_set").arg(setting).arg(value),
        };
        self.send(message)
    }

    /// Synths come, change, move, pause and go. Many commands miss their node, which does no harm.
    fn play(&mut self) -> Result<()> {
        SHARED_BUFFERS.clone().try_for_each(|_| self.score.server().buffer(300, 1).map(drop))?;
        for (bus, setting) in (WRITTEN_CONTROL_BUSES..).zip(SETTINGS) {
            let value = self.value_for(setting);
            self.send(Message::new("/c_set").arg(bus).arg(value))?;
        }
        if self.is_seeded {
            seed(self.score.server());
        }
        let defs = (0..4).map(|number| self.def(&number.to_string())).collect::<Result<Vec<_>>>()?;
        self.new_group()?;
        for _ in 0..60 {
            let (node, other, group, switch) =
                (self.synth(), self.synth(), self.group(), self.random.i32(0..2));
            match self.random.u8(..16) {
                0 => self.new_group().map(drop)?,
                1 => self.send(Message::new("/n_run").args([node, switch]))?,
                2 => self.send(Message::new("/n_run").args([group, switch]))?,
                3 => self.send(Message::new("/n_before").args([node, other]))?,
                4 => self.send(Message::new("/n_free").arg(node))?,
                5..10 => self.change_control()?,
                10 | 11 => self.start_event(&defs)?,
                _ => {
                    let (def, count) = (self.one_of(&defs), self.one_of(&[1, 2, 7, 20]));
                    self.start(&def, count, group, &[])?;
                }
            }
            // Some commands share a block, and some blocks have none.
            let most = self.one_of(&[0.0, 0.003, 0.01]);
            self.score.server().wait(self.random.f64() * most)?;
        }
        Ok(())
    }
}

fn random_score(number: u64, is_seeded: bool) -> Score {
    let (random, score) = (Rng::with_seed(2 * number + u64::from(is_seeded)), furnished_score());
    let mut tree = Tree { random, is_seeded, score, groups: Vec::new(), last_synth: FIRST_SYNTH };
    tree.play().unwrap();
    tree.score
}

fn tree_count() -> u64 {
    std::env::var("LINAC_TREES").map_or(80, |count| count.parse().unwrap())
}

/// The score of a tree that fails is kept, beside the input that it hears.
fn check_trees(is_seeded: bool) {
    check_each(&(0..tree_count()).collect::<Vec<_>>(), |&number| {
        let score = random_score(number, is_seeded);
        let (fault, seeding) = (fault(&score)?, if is_seeded { "seeded" } else { "unseeded" });
        let file = format!("{}/{seeding}-tree-{number}.osc", env!("CARGO_TARGET_TMPDIR"));
        std::fs::write(&file, score.to_bytes()).unwrap();
        Some(format!("{file}: {fault}"))
    });
}

#[test]
fn the_trees_reach_every_mechanism_of_the_engine() {
    let counts: Vec<_> =
        (0..8).map(|number| counts(&random_score(number, false), shared(BUSES as usize, 2))).collect();
    for name in
        ["worker-jobs", "batched-voices", "fused-units", "rested-units", "renamed-buses", "kept-schedules"]
    {
        assert!(counts.iter().any(|count| count(name) > 0), "there are no {name}");
    }
}

#[test]
fn batches_and_threads_change_nothing_with_a_seed() {
    check_trees(true);
}

#[test]
fn batches_and_threads_change_nothing_without_a_seed() {
    check_trees(false);
}

#[test]
#[ignore = "needs two processors: make test-arm"]
fn the_trees_sound_as_on_x86() {
    let trees = (0..tree_count()).flat_map(|number| [(number, true), (number, false)]);
    check_each(&trees.collect::<Vec<_>>(), |&(number, is_seeded)| {
        let score = random_score(number, is_seeded);
        let render =
            Render { input: Some(&INPUT), flags: &["--seed", "1"], ..Render::new(&score, BUSES as usize) };
        let difference = render.on(Program::Linac).difference(&render.on(Program::X86Linac), LIMIT_DB)?;
        Some(format!("tree {number}, seeded: {is_seeded}: {difference}"))
    });
}
