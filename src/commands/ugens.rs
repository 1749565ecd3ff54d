//! `linac ugens`.

use linac_unit::{Declaration, InputDeclaration, Outputs};
use serde_json::{Value, json};

use super::{Outcome, text};

/// List the UGens, or describe one
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  linac ugens RLPF\n  linac ugens noise")]
pub struct Args {
    /// The name of a UGen, a plugin's too; or a word to look for among the built-in ones
    name: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Outcome {
    let registry = super::registry();
    let word = args.name.as_deref().unwrap_or_default();
    let mentions = |ugen: &Declaration| {
        format!("{} {}", ugen.name, ugen.doc).to_lowercase().contains(&word.to_lowercase())
    };
    // Looking up an unknown name loads the plugins, which is slow and noisy.
    let is_class_name = word.starts_with(char::is_uppercase);
    let found = match is_class_name.then(|| registry.get(word)).flatten() {
        Some(ugen) => vec![ugen],
        None => registry.declarations().into_iter().filter(mentions).collect(),
    };
    let is_plugin = |ugen: &Declaration| linac_ugens::registry().get(ugen.name).is_none();
    match &found[..] {
        [ugen] if is_plugin(ugen) => text::say(describe_plugin(ugen.name, args.json)),
        [] => Err(format!("there is no UGen named {word:?}, and no description has that word").into()),
        _ if args.json => text::say(found.iter().map(to_json).collect::<Value>()),
        [ugen] => text::say(describe(ugen)),
        _ => text::say(text::table(
            found.iter().map(|ugen| [ugen.name.into(), rates(ugen).join(" "), ugen.doc.into()]),
        )),
    }
}

/// A C++ plugin gives the server nothing but a UGen's name and code.
fn describe_plugin(name: &str, json: bool) -> String {
    const DOC: &str =
        "From a C++ plugin. Its rates, inputs and outputs are unknown: see its help page in sclang.";
    if json {
        json!([{ "name": name, "doc": DOC, "rates": null, "inputs": null, "outputs": null }]).to_string()
    } else {
        format!("{}: {DOC}", text::plain(name))
    }
}

fn rates(ugen: &Declaration) -> Vec<&'static str> {
    ugen.rates.iter().map(|rate| rate.method()).collect()
}

fn outputs(ugen: &Declaration) -> Option<usize> {
    if let Outputs::Fixed(count) = ugen.outputs { Some(count) } else { None }
}

fn describe(ugen: &Declaration) -> String {
    let row = |input: &InputDeclaration| {
        let default =
            if input.list { Some("a list".into()) } else { input.default.map(|value| value.to_string()) };
        [format!("  {}", input.name), default.unwrap_or_default(), input.doc.into()]
    };
    let outputs = outputs(ugen).map_or("any number".into(), |count| count.to_string());
    let inputs = if ugen.inputs.is_empty() {
        " none".into()
    } else {
        format!("\n{}", text::table(ugen.inputs.iter().map(row)))
    };
    format!(
        "{}: {}\nRates: {}\nOutputs: {outputs}\nInputs:{inputs}",
        ugen.name,
        ugen.doc,
        rates(ugen).join(" ")
    )
}

fn to_json(ugen: &Declaration) -> Value {
    let input = |input: &InputDeclaration| {
        let default = input.default.map(text::float_json);
        json!({ "name": input.name, "doc": input.doc, "default": default, "list": input.list })
    };
    let inputs: Value = ugen.inputs.iter().map(input).collect();
    json!({ "name": ugen.name, "doc": ugen.doc, "rates": rates(ugen), "inputs": inputs, "outputs": outputs(ugen) })
}
