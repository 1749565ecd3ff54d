//! A snapshot as lines, and as JSON.

use console::style;
use serde_json::{Value, json};

use super::probe::{DefRow, NodeRow, Snapshot};
use crate::commands::text;

const BAR_WIDTH: usize = 30;
/// The level at which a meter's bar is empty.
const QUIETEST_DB: f64 = -60.0;
const DEFS_SHOWN: usize = 5;
/// Groups may nest far deeper than a screen is wide.
const MAX_INDENT: usize = 32;

pub fn lines(snapshot: &Snapshot) -> Vec<String> {
    let Snapshot { status, device, free_memory, levels, nodes, defs: playing } = snapshot;
    let (average, peak) = (status.average_load, status.peak_load);
    let mut lines =
        vec![format!("Load      {} {average:.1}%, peak {peak:.1}%", bar(average / 100.0, peak >= 100.0))];
    for (channel, &[peak, rms]) in levels.iter().enumerate() {
        let share = 1.0 - 20.0 * f64::from(rms).log10() / QUIETEST_DB;
        let (shown, rms, peak) = (bar(share, peak > 1.0), text::decibels(rms), text::decibels(peak));
        lines.push(format!("Out {:<5} {shown} {rms}, peak {peak}", channel + 1));
    }
    lines.extend(device.iter().map(|(name, dropouts)| {
        format!("Device    {} at {} Hz, {dropouts} dropouts", text::plain(name), status.sample_rate)
    }));
    lines.extend(
        free_memory.map(|bytes| format!("Memory    {:.0} MiB free for synths", bytes / f64::from(1 << 20))),
    );
    let linac::Status { synths, groups, ugens, defs, .. } = status;
    lines
        .push(format!("Playing   {synths} synths, {ugens} UGens, {groups} groups; {defs} defs are loaded\n"));
    let Some(nodes) = nodes else {
        lines.push("The node tree is too large for this connection: try --tcp.".into());
        return split(lines);
    };
    lines.push(style("    Load  Synths  Def").bold().to_string());
    lines.extend(playing.iter().take(DEFS_SHOWN).map(|DefRow { name, synths, load }| {
        let load = load.map_or("?".into(), |load| format!("{load:.1}%"));
        format!("{load:>8}{synths:>8}  {}", text::plain(name))
    }));
    lines.push(format!("\n{}", style("Nodes").bold()));
    lines.extend(
        nodes.chunk_by(|a, b| a.def.is_some() && (&a.def, a.depth) == (&b.def, b.depth)).map(run_of_nodes),
    );
    split(lines)
}

fn split(lines: Vec<String>) -> Vec<String> {
    lines.iter().flat_map(|line| line.split('\n')).map(String::from).collect()
}

/// Neighbours of one def share a line.
fn run_of_nodes(run: &[NodeRow]) -> String {
    let NodeRow { id, depth, def } = &run[0];
    let more = if run.len() > 1 { format!(", and {} more", run.len() - 1) } else { String::new() };
    format!(
        "{}{id} {}{more}",
        "  ".repeat(1 + MAX_INDENT.min(*depth)),
        text::plain(def.as_deref().unwrap_or("group"))
    )
}

fn bar(share: f64, is_over: bool) -> String {
    let filled = (share.clamp(0.0, 1.0) * BAR_WIDTH as f64).round() as usize;
    let bar = style("|".repeat(filled));
    format!("[{}{}]", if is_over { bar.red() } else { bar.green() }, " ".repeat(BAR_WIDTH - filled))
}

pub fn to_json(Snapshot { status, device, free_memory, levels, nodes, defs: playing }: &Snapshot) -> Value {
    let level =
        |&[peak, rms]: &[f32; 2]| json!({ "peak": text::float_json(peak), "rms": text::float_json(rms) });
    let node = |node: &NodeRow| json!({ "id": node.id, "depth": node.depth, "def": node.def });
    let def = |def: &DefRow| json!({ "def": def.name, "synths": def.synths, "load": def.load });
    json!({
        "average_load": status.average_load,
        "peak_load": status.peak_load,
        "sample_rate": status.sample_rate,
        "synths": status.synths,
        "groups": status.groups,
        "ugens": status.ugens,
        "defs": status.defs,
        "device": device.as_ref().map(|(name, _)| name),
        "dropouts": device.as_ref().map(|(_, dropouts)| dropouts),
        "free_memory": free_memory,
        "levels": levels.iter().map(level).collect::<Value>(),
        "playing": playing.iter().map(def).collect::<Value>(),
        "nodes": nodes.as_ref().map(|nodes| nodes.iter().map(node).collect::<Value>()),
    })
}
