//! The source of the graph builder's UGen types.

use std::fmt::Write;

use linac_unit::{Declaration, InputDeclaration, Outputs};

const NOTICE: &str = "Generated from the UGens' declarations by `make generate`";
const WITH_LISTS: &str = include_str!("../../src/graph/ugens/with_lists.rs");

/// What the builder places by itself, and the example for plugin commands.
const NOT_BUILT: &[&str] = &[
    "AudioControl",
    "BinaryOpUGen",
    "Control",
    "LagControl",
    "MaxLocalBufs",
    "TrigControl",
    "UnaryOpUGen",
    "UnitCmdDemo",
];

/// Inputs that a constructor takes together if a UGen begins with them. The first row that fits counts.
const LEADING: &[&[&str]] = &[
    &["lo", "hi", "trig"],
    &["lo", "hi"],
    &["minval", "maxval"],
    &["start", "end", "dur"],
    &["in", "lo", "hi"],
    &["in", "trig"],
    &["in", "mul", "add"],
    &["in", "srclo", "srchi", "dstlo", "dsthi"],
    &["inA", "inB"],
    &["a", "b"],
    &["x", "y"],
    &["buffer", "in"],
    &["buf", "in"],
    &["bufnum", "phase", "input"],
    &["bufnum", "phase"],
    &["trigger", "bufnum"],
    &["length", "in"],
    &["length", "lo", "hi"],
    &["length", "start", "step"],
    &["length", "start", "grow"],
];

/// First inputs that are left to their setters when a constructor takes something else.
const SECONDARY: &[&str] = &["length", "repeats"];

/// The families whose audio-rate UGens read their main input sample by sample.
const NEED_AUDIO: &[&str] = &["delays", "filters", "panning", "reverbs", "smoothing"];

/// The lists that must be at the rate of their UGen.
const CHANNEL_LISTS: &[&str] = &["channels", "channelsArray", "inputArray"];

pub fn index(families: &[&str]) -> String {
    let lines = |line: fn(&str) -> String| families.iter().map(|family| line(family)).collect::<String>();
    let (modules, uses) =
        (lines(|name| format!("mod {name};\n")), lines(|name| format!("pub use {name}::*;\n")));
    format!("//! {NOTICE}.\n\n{modules}\n{uses}")
}

pub fn family(family: &str, ugens: &[Declaration]) -> String {
    let is_plain = |name| !NOT_BUILT.contains(&name) && !WITH_LISTS.contains(&format!("\n    {name}: "));
    let plain = ugens.iter().filter(|ugen| is_plain(ugen.name));
    let types: String = plain.map(|ugen| builder(family, ugen)).collect();
    format!("//! {NOTICE}: {family}.\n\nuse crate::graph::ugens::*;\n{types}")
}

fn builder(family: &str, ugen: &Declaration) -> String {
    let rates: Vec<_> = ugen.rates.iter().map(|rate| rate.method()).collect();
    let arguments: Vec<_> = arguments(ugen.inputs).map(|input| rust_name(input.name)).collect();
    let outputs = match ugen.outputs {
        Outputs::Fixed(count) => format!("Fixed({count})"),
        Outputs::Many if ugen.name == "LocalIn" => "PerElement".into(),
        Outputs::Many if ugen.name == "MFCC" => "Chosen(13)".into(),
        Outputs::Many if family == "panning" => "Chosen(4)".into(),
        Outputs::Many => "Chosen(1)".into(),
    };
    let mut text = format!("\nugen! {{\n    /// {}\n", ugen.doc);
    writeln!(text, "    {}: {}, ({}) -> {outputs};", ugen.name, rates.join("|"), arguments.join(", "))
        .unwrap();
    for input in ugen.inputs {
        let default = input.default.map_or(String::new(), |value| format!(" = {}", literal(value)));
        let (name, shape) = (rust_name(input.name), shape(family, input));
        writeln!(text, "    /// {}\n    {name}: {shape}{default},", input.doc).unwrap();
    }
    text + "}\n"
}

/// What a constructor takes: the leading inputs, and all that have no default.
fn arguments(inputs: &[InputDeclaration]) -> impl Iterator<Item = &InputDeclaration> {
    let names: Vec<_> = inputs.iter().map(|input| input.name).collect();
    let leading = LEADING.iter().find(|row| names.starts_with(row)).map_or(1, |row| row.len());
    let is_main = move |index, input: &InputDeclaration| index < leading && !SECONDARY.contains(&input.name);
    let taken = inputs
        .iter()
        .enumerate()
        .filter(move |&(index, input)| input.default.is_none() || is_main(index, input));
    taken.map(|(_, input)| input)
}

fn shape(family: &str, input: &InputDeclaration) -> &'static str {
    match input.name {
        name if input.list && CHANNEL_LISTS.contains(&name) => "AudioSpread",
        _ if input.list => "Spread",
        "in" if NEED_AUDIO.contains(&family) => "Audio",
        _ => "One",
    }
}

fn literal(value: f32) -> String {
    match value {
        f32::INFINITY => "f32::INFINITY".into(),
        f32::NEG_INFINITY => "f32::NEG_INFINITY".into(),
        _ => format!("{value:?}"),
    }
}

/// sclang's name in snake case, unless Rust has taken the word.
fn rust_name(name: &str) -> String {
    match name {
        "in" => "input".into(),
        "loop" => "looping".into(),
        "mod" => "modulus".into(),
        "type" => "kind".into(),
        "maxdelaytime" => "max_delay_time".into(),
        "attacktime" | "decaytime" | "delaytime" => name.replace("time", "_time"),
        "initCPs" => "init_cps".into(),
        _ => {
            let previous = std::iter::once('_').chain(name.chars());
            let parts = name.chars().zip(previous).map(|(letter, previous)| {
                let gap = if letter.is_uppercase() && previous.is_lowercase() { "_" } else { "" };
                format!("{gap}{}", letter.to_ascii_lowercase())
            });
            parts.collect()
        }
    }
}
