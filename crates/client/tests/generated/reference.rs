//! The manual's page of UGens.

use std::fmt::Write;

use linac_unit::{Declaration, InputDeclaration, Outputs};

const INTRODUCTION: &str = "# UGens

Every built-in UGen, with its inputs in the order of a SynthDef file and the defaults that clients give them.
`…` marks a list. `linac ugens NAME` says what each input means. `make generate` writes this page from the
declarations in `crates/ugens`.
";

pub fn page(families: &[(&str, Vec<Declaration>)]) -> String {
    let mut text = INTRODUCTION.to_owned();
    for (family, ugens) in families {
        let title = family[..1].to_uppercase() + &family[1..];
        writeln!(
            text,
            "\n## {title}\n\n| UGen | Rates | Inputs | Outputs | What it does |\n|---|---|---|---|---|"
        )
        .unwrap();
        text.extend(ugens.iter().map(row));
    }
    text
}

fn row(ugen: &Declaration) -> String {
    let rates: Vec<_> = ugen.rates.iter().map(|rate| rate.method()).collect();
    let inputs: Vec<_> = ugen.inputs.iter().map(input).collect();
    let outputs = if let Outputs::Fixed(count) = ugen.outputs { count.to_string() } else { "any".into() };
    let doc = ugen.doc.replace('|', "\\|");
    format!("| `{}` | {} | {} | {outputs} | {doc} |\n", ugen.name, rates.join(" "), inputs.join(", "))
}

fn input(input: &InputDeclaration) -> String {
    match input.default {
        Some(value) => format!("{}={value}", input.name),
        None if input.list => format!("{}…", input.name),
        None => input.name.into(),
    }
}
