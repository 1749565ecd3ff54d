//! A SynthDef as text, as JSON and as a graph.

use linac_synthdef::{Input, Rate, SynthDef, UGen};
use linac_unit::Registry;
use serde_json::{Value, json};

use crate::commands::text;

/// What a unit is called: its class and rate, or for an operator what it does.
fn title(ugen: &UGen) -> String {
    let name = linac_client::operator_name(&ugen.name, ugen.special).unwrap_or(&ugen.name);
    format!("{name}.{}", ugen.rate.method())
}

/// `name: ` for the input at `index`, where the name tells something.
fn input_label(registry: &Registry, ugen: &UGen, index: usize) -> String {
    let declared = registry.get(&ugen.name).filter(|_| !ugen.name.ends_with("OpUGen"));
    declared
        .and_then(|ugen| ugen.inputs.get(index))
        .map_or(String::new(), |input| format!("{}: ", input.name))
}

/// The name of the control behind an output, if it has one.
fn control_name(def: &SynthDef, ugen: usize, output: usize) -> Option<&str> {
    let unit = def.ugens.get(ugen).filter(|unit| unit.name.ends_with("Control"))?;
    let index = usize::try_from(unit.special).ok()? + output;
    def.control_names.iter().find(|&&(_, start)| start == index).map(|(name, _)| name.as_str())
}

/// Each named control, with its defaults.
fn controls(def: &SynthDef) -> Vec<(&str, &[f32])> {
    let mut names: Vec<_> = def.control_names.iter().collect();
    names.sort_by_key(|&&(_, start)| start);
    let ends = names.iter().skip(1).map(|&&(_, start)| start).chain([def.controls.len()]);
    names
        .iter()
        .zip(ends)
        .map(|((name, start), end)| (&**name, def.controls.get(*start..end).unwrap_or_default()))
        .collect()
}

pub fn describe(def: &SynthDef) -> String {
    let registry = linac_ugens::registry();
    let source = |input: Input| match input {
        Input::Constant(index) => def.constants[index].to_string(),
        Input::Wire { ugen, output } => match control_name(def, ugen, output) {
            Some(name) => format!("\\{name}"),
            None if def.ugens[ugen].outputs.len() > 1 => format!("#{ugen}.{output}"),
            None => format!("#{ugen}"),
        },
    };
    let unit = |(index, ugen): (usize, &UGen)| {
        let inputs = ugen
            .inputs
            .iter()
            .enumerate()
            .map(|(at, &input)| input_label(&registry, ugen, at) + &source(input));
        [format!("  #{index}"), title(ugen), inputs.collect::<Vec<_>>().join(", ")]
    };
    let control = |(name, values): (&str, &[f32])| {
        [format!("  \\{name}"), values.iter().map(f32::to_string).collect::<Vec<_>>().join(" ")]
    };
    let (controls, units) = (
        text::table(controls(def).into_iter().map(control)),
        text::table(def.ugens.iter().enumerate().map(unit)),
    );
    format!("SynthDef {}\n{controls}{units}\n", text::plain(&def.name))
}

pub fn to_json(def: &SynthDef) -> Value {
    let input = |&input: &Input| match input {
        Input::Constant(index) => text::float_json(def.constants[index]),
        Input::Wire { ugen, output } => json!({ "ugen": ugen, "output": output }),
    };
    let unit = |ugen: &UGen| {
        let inputs: Value = ugen.inputs.iter().map(input).collect();
        json!({ "name": ugen.name, "rate": ugen.rate.method(), "special": ugen.special, "inputs": inputs, "outputs": ugen.outputs.len() })
    };
    let control = |(name, values): (&str, &[f32])| json!({ "name": name, "default": values.iter().copied().map(text::float_json).collect::<Value>() });
    let controls: Value = controls(def).into_iter().map(control).collect();
    json!({ "name": def.name, "controls": controls, "ugens": def.ugens.iter().map(unit).collect::<Value>() })
}

/// A Graphviz graph with a cluster for each def. Audio-rate wires are bold.
pub fn graph(defs: &[SynthDef]) -> String {
    let registry = linac_ugens::registry();
    let mut lines = vec!["digraph {".to_owned(), "  node [shape=box]".to_owned()];
    for (number, def) in defs.iter().enumerate() {
        lines.push(format!(
            "  subgraph cluster_{number} {{\n    label={}",
            quoted(std::slice::from_ref(&def.name))
        ));
        for (index, ugen) in def.ugens.iter().enumerate() {
            let mut label = vec![title(ugen)];
            for (at, &input) in ugen.inputs.iter().enumerate() {
                let name = input_label(&registry, ugen, at);
                match input {
                    Input::Constant(constant) => label.push(format!("{name}{}", def.constants[constant])),
                    Input::Wire { ugen: from, output } => {
                        let style = if def.ugens[from].rate == Rate::Audio { "bold" } else { "dashed" };
                        let wire = name + control_name(def, from, output).unwrap_or_default();
                        let wire = quoted(&[wire.trim_end_matches(": ").into()]);
                        lines.push(format!(
                            "    u{number}_{from} -> u{number}_{index} [label={wire} style={style}]"
                        ));
                    }
                }
            }
            lines.push(format!("    u{number}_{index} [label={}]", quoted(&label)));
        }
        lines.push("  }".into());
    }
    lines.join("\n") + "\n}"
}

/// A label of these lines. Graphviz reads escapes and HTML entities even within quotes.
fn quoted(lines: &[String]) -> String {
    let escape =
        |line: &String| text::plain(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join("\\n"))
}
