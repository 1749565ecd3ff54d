//! Scores for the tests and the benchmark in `web/`, with what the native build renders of them.
//!
//! A sound is a file of interleaved little-endian floats at 48 kHz.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use linac::prelude::*;
use linac::{Compat, Rate, Result};
use linac_server::{Options, Renderer};
use linac_synthdef::UGen;

use crate::patch::{INPUT, Patch, furnished_score, heard, seed};
use crate::workloads::Piece;
use crate::{clients, recipes, workloads};

/// The frames that each patch plays for.
const TURN: usize = 9856;
const PATCHES_A_SCORE: usize = 32;
/// These need a disk, a mouse or a keyboard.
const ABSENT: &str = "DiskIn VDiskIn DiskOut MouseX MouseY MouseButton KeyState";
/// These have no recipe, and get patches of their own.
const BY_HAND: &str = "UnaryOpUGen BinaryOpUGen Control AudioControl TrigControl LagControl LocalOut";
const WORKLOAD_SECONDS: f64 = 10.0;
const CHECKED_SECONDS: f64 = 2.0;

pub fn write_all(folder: &Path) {
    fs::create_dir_all(folder).unwrap();
    write_patches(folder).unwrap();
    let mut names = String::new();
    for (name, workload) in workloads::ALL.into_iter().chain(clients::ALL) {
        let checked = Piece::seeded(workload, CHECKED_SECONDS).score;
        fs::write(
            folder.join(format!("{name}.osc")),
            Piece::new(workload, WORKLOAD_SECONDS).score.to_bytes(),
        )
        .unwrap();
        fs::write(folder.join(format!("{name}-checked.osc")), checked.to_bytes()).unwrap();
        for (peer, block_size, compat) in [("linac", 64, Compat::V3_13), ("supersonic", 128, Compat::V3_14)] {
            let options = Options { block_size, compat, outputs: 2, inputs: 0, ..Options::default() };
            write_sound(&folder.join(format!("{name}-{peer}.f32")), &render(&checked, options, &[]));
        }
        writeln!(names, "{name}").unwrap();
    }
    fs::write(folder.join("workloads.txt"), names).unwrap();
}

/// The patches take turns in several scores. Each line of `patches.txt` has a score's channels, and its patches' names.
fn write_patches(folder: &Path) -> Result<()> {
    let frame = |at: usize| INPUT.channels.iter().map(move |samples| samples[at % TURN]);
    let input: Vec<_> = (0..TURN * (PATCHES_A_SCORE + 1)).flat_map(frame).collect();
    write_sound(&folder.join("input.f32"), &input);
    let (mut patches, mut lines) = (patches()?, String::new());
    patches.sort_by_key(|&(_, channels)| channels);
    for (number, patches) in patches.chunks(PATCHES_A_SCORE).enumerate() {
        let (score, outputs) = (furnished_score(), patches[patches.len() - 1].1);
        let server = score.server();
        write!(lines, "{outputs}").unwrap();
        // Commands come within blocks, so that no rounding of a time tag moves them to another.
        let until = |frame: usize| server.wait((frame + 16) as f64 / 48_000.0 - server.now());
        until(0)?;
        for (turn, (def, _)) in patches.iter().enumerate() {
            seed(server);
            let group = server.group(Place::Head(&server.root()))?;
            server.synth(def).place(Place::Head(&group)).start()?;
            until((turn + 1) * TURN)?;
            group.free()?;
            write!(lines, " {}", def.name()).unwrap();
        }
        lines.push('\n');
        fs::write(folder.join(format!("patches-{number}.osc")), score.to_bytes()).unwrap();
        let options = Options { outputs, inputs: INPUT.channels.len(), ..Options::default() };
        write_sound(&folder.join(format!("patches-{number}.f32")), &render(&score, options, &input));
    }
    fs::write(folder.join("patches.txt"), lines).unwrap();
    Ok(())
}

/// Each UGen at each of its rates, with its inputs still and in motion, and each operator; with their channels.
fn patches() -> Result<Vec<(SynthDef, usize)>> {
    let mut patches = Vec::new();
    let mut add = |name: &str, sound: Signal, alter: &dyn Fn(&mut UGen)| -> Result<()> {
        let sound = sound.flatten();
        let mut defs = linac_synthdef::read(SynthDef::new(name, Out::ar(0, &sound))?.as_bytes()).unwrap();
        defs[0].ugens.iter_mut().for_each(alter);
        patches.push((
            SynthDef::read(&linac_synthdef::write(&defs).unwrap())?.remove(0),
            sound.channels().len(),
        ));
        Ok(())
    };
    for ugen in linac_ugens::FAMILIES.iter().flat_map(|(_, files)| files.concat()) {
        let has_recipe =
            ![ABSENT, BY_HAND].iter().any(|names| names.split(' ').any(|name| name == ugen.name));
        for &rate in ugen.rates.iter().filter(|_| has_recipe) {
            let form = |moving| Patch { moving: moving == 1, ..Patch::new(ugen, rate) }.sound();
            let forms = Signal::fill(1 + usize::from(recipes::has_moving_inputs(&ugen, rate)), form);
            add(&format!("{}.{}", ugen.name, rate.method()), forms, &|_| {})?;
        }
    }
    for (class, count) in [("UnaryOpUGen", 1), ("BinaryOpUGen", 2)] {
        for (special, name) in (0..64).filter_map(|at| Some((at, linac_client::operator_name(class, at)?))) {
            let wide = Signal::from(MulAdd::ar(heard(0), 8, 0.5));
            let operands: [Signal; 2] =
                [(heard(3), &wide, heard(2)).into(), (&wide, heard(3), heard(2)).into()];
            let slow = operands.iter().take(count).map(|audio| Signal::from(A2K::kr(audio)));
            let control = K2A::ar(Signal::ugen(class, Rate::Control, slow, 1));
            let audio = Signal::ugen(class, Rate::Audio, operands.into_iter().take(count), 1);
            // The input buses are found by an addition at the start, which has to stay one.
            add(&format!("{class}.{name}"), (audio, control).into(), &|ugen| {
                if ugen.name == class && ugen.rate != Rate::Scalar {
                    ugen.special = special;
                }
            })?;
        }
    }
    let controls = (K2A::ar(Control::kr("k", 0.1)), K2A::ar(Control::tr("t", 0.2)), Control::ar("a", 0.3));
    add("Control", controls.into(), &|_| {})?;
    add("LagControl", K2A::ar(Control::kr("k", 0.1)).into(), &|ugen| {
        if ugen.name == "Control" {
            (ugen.name, ugen.inputs) = ("LagControl".into(), vec![linac_synthdef::Input::Constant(0)]);
        }
    })?;
    let echoes = LocalIn::ar([0, 0]) * 0.7 + heard(0);
    add("LocalOut", echoes.after(LocalOut::ar(&echoes)), &|_| {})?;
    Ok(patches)
}

fn render(score: &Score, options: Options, input: &[f32]) -> Vec<f32> {
    let console = linac_server::Console::new(|_| {});
    let options = Options { console, seed: Some(1), threads: 1, ..options };
    let (mut renderer, mut samples) = (Renderer::new(&options, 48_000.0, None).unwrap(), Vec::new());
    renderer.hear(input.into());
    let mut keep = |frames: &[f32]| {
        samples.extend_from_slice(frames);
        Ok(())
    };
    assert_eq!(renderer.render(&mut &score.to_bytes()[..], &mut keep).unwrap().first_failure, None);
    samples
}

fn write_sound(path: &Path, samples: &[f32]) {
    fs::write(path, samples.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>()).unwrap();
}
