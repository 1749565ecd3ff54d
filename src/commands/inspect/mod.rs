//! `linac inspect`.

mod defs;
mod needs;

use std::collections::BTreeSet;
use std::path::PathBuf;

use linac_protocol::{Command, Message};
use linac_scorelog::Header;
use linac_synthdef::SynthDef;
use serde_json::{Value, json};

use super::score::{ScoreFile, Search};
use super::{Outcome, text};

/// Print a SynthDef file or a score, and say whether it can play here
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  linac inspect piece.json\n  linac inspect --dot pad.scsyndef | dot -Tsvg > pad.svg"
)]
pub struct Args {
    /// A SynthDef file, a binary or JSON score, or a log
    file: PathBuf,
    /// Print the defs as a Graphviz graph
    #[arg(long, conflicts_with = "json")]
    dot: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    search: Search,
}

pub fn run(args: &Args) -> Outcome {
    let within = |failure| format!("{}: {failure}", args.file.display());
    let bytes = std::fs::read(&args.file).map_err(|error| within(error.into()))?;
    let (defs, score) = match bytes.starts_with(b"SCgf") {
        true => (linac_synthdef::read(&bytes).map_err(|error| within(error.into()))?, None),
        false => (Vec::new(), Some(ScoreFile::parse(bytes, &args.file, &args.search, None).map_err(within)?)),
    };
    let found = needs::survey(defs, score.as_ref())?;
    if args.dot {
        return text::say(defs::graph(&found.defs));
    }
    if args.json {
        let mut whole = json!({ "defs": found.defs.iter().map(defs::to_json).collect::<Value>(), "problems": found.problems });
        if let Some(score) = &score {
            let mut messages = Vec::new();
            score.for_each(&mut |time, message| {
                messages.push(json!([rounded(time), text::message_json(message)]))
            })?;
            (whole["seconds"], whole["messages"]) = (rounded(score.seconds).into(), messages.into());
        }
        text::say(whole)?;
    } else {
        let listing = score.as_ref().map_or_else(
            || Ok(found.defs.iter().map(defs::describe).collect()),
            |score| describe(score, &found.defs),
        )?;
        let verdicts: Vec<_> =
            found.problems.iter().map(|problem| format!("Problem: {}", text::plain(problem))).collect();
        text::say(
            listing + &if verdicts.is_empty() { "It can play here.".into() } else { verdicts.join("\n") },
        )?;
    }
    if found.problems.is_empty() { Ok(()) } else { Err(within("it cannot play here".into()).into()) }
}

/// Time tags count in binary fractions, which would show as noise in the last digits.
fn rounded(seconds: f64) -> f64 {
    (seconds * 1e9).round() / 1e9
}

fn describe(score: &ScoreFile, defs: &[SynthDef]) -> Outcome<String> {
    let (mut lines, mut count) = (String::new(), 0);
    score.for_each(&mut |time, message| {
        lines += &format!("{time:10.4}  {}{}\n", text::message_line(message), received_defs(message));
        count += 1;
    })?;
    lines += &format!("\n{count} messages in {} s\n", rounded(score.seconds));
    if !defs.is_empty() {
        lines += &format!("SynthDefs: {}\n", names(defs));
    }
    if let Some(Header { sample_rate, outputs, seed, compat, folder, .. }) = &score.logged_by {
        let server = format!("{outputs} channels at {sample_rate} Hz, seed {seed}, --compat {compat}");
        lines += &(text::plain(format_args!("A log of {server}, in {}", folder.display())) + "\n");
    }
    Ok(lines)
}

/// The names in a `/d_recv`, to follow its line.
fn received_defs(message: &Message<'_>) -> String {
    let file = message.args.clone().blob().filter(|_| message.command() == Some(Command::DefReceive));
    file.and_then(|file| linac_synthdef::read(file).ok())
        .map_or(String::new(), |defs| format!("  ({})", names(&defs)))
}

fn names(defs: &[SynthDef]) -> String {
    let names: BTreeSet<_> = defs.iter().map(|def| text::plain(&def.name)).collect();
    Vec::from_iter(names).join(", ")
}
