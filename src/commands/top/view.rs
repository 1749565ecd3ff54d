//! A snapshot as lines, and as JSON.

use console::style;
use serde_json::{Value, json};

use super::probe::{DefRow, Device, Snapshot, Status};
use super::tree::{self, Node};
use crate::commands::text;

const BAR_WIDTH: usize = 30;
/// The level at which a meter's bar is empty.
const QUIETEST_DB: f64 = -60.0;
const DEFS_SHOWN: usize = 5;
/// Groups may nest far deeper than a screen is wide.
const MAX_INDENT: usize = 32;

/// All but the nodes. The number of lines stays the same while a server plays, so that the nodes stay in place.
pub fn summary(
    Snapshot { status, device, free_memory, levels, defs: playing, .. }: &Snapshot,
) -> Vec<String> {
    let Status { average_load: average, peak_load: peak, synths, groups, ugens, defs, sample_rate } = *status;
    let load = bar(f64::from(average) / 100.0, peak >= 100.0);
    let mut lines = vec![format!("Load      {load} {average:.1}%, peak {peak:.1}%")];
    for (channel, &[peak, rms]) in levels.iter().enumerate() {
        let share = 1.0 - 20.0 * f64::from(rms).log10() / QUIETEST_DB;
        let (shown, rms, peak) = (bar(share, peak > 1.0), text::decibels(rms), text::decibels(peak));
        lines.push(format!("Out {:<5} {shown} {rms}, peak {peak}", channel + 1));
    }
    if let Some(Device { name, dropouts, gain_reduction, .. }) = device {
        lines.extend(gain_reduction.map(limiter));
        lines.push(format!("Device    {} at {sample_rate} Hz, {dropouts} dropouts", text::plain(name)));
    }
    lines.extend(free_memory.map(|bytes| format!("Memory    {} MiB free for synths", bytes >> 20)));
    lines.push(format!("Playing   {synths} synths, {ugens} UGens, {groups} groups; {defs} defs are loaded"));
    lines.push(style("    Load  Synths  Def").bold().to_string());
    let rows = playing.iter().map(|DefRow { name, synths, load }| {
        let load = load.map_or("?".into(), |load| format!("{load:.1}%"));
        format!("{load:>8}{synths:>8}  {}", text::plain(name))
    });
    lines.extend(rows.chain(std::iter::repeat(String::new())).take(DEFS_SHOWN));
    lines
}

fn limiter(decibels: f32) -> String {
    let state = match decibels {
        0.0 => "at rest".into(),
        _ => style(format!("turning down by {decibels:.1} dB")).red().to_string(),
    };
    format!("Limiter   {} {state}", bar(f64::from(decibels) / -QUIETEST_DB, true))
}

/// A line for each node.
pub fn nodes(snapshot: &Snapshot) -> Vec<String> {
    let left_out = match snapshot {
        Snapshot { nodes: None, .. } => Some("nodes"),
        Snapshot { has_controls: false, .. } => Some("controls"),
        _ => None,
    };
    let note =
        left_out.map(|what| format!("The {what} are too many for UDP: serve with -t too, and use --tcp."));
    note.into_iter().chain(snapshot.nodes.iter().flatten().map(node_line)).collect()
}

fn node_line(Node { id, depth, def, controls }: &Node) -> String {
    let word = |value: &tree::Value| match value {
        tree::Value::Number(number) => number.to_string(),
        tree::Value::Bus(bus) => bus.clone(),
    };
    let control = |(name, values): &(String, Vec<tree::Value>)| match &values[..] {
        [value] => format!("  {name} {}", word(value)),
        _ => format!("  {name} [{}]", values.iter().map(word).collect::<Vec<_>>().join(", ")),
    };
    let (indent, def) = ("  ".repeat(MAX_INDENT.min(*depth)), def.as_deref().unwrap_or("group"));
    text::plain(format_args!("{indent}{id} {def}{}", controls.iter().map(control).collect::<String>()))
}

fn bar(share: f64, is_over: bool) -> String {
    let filled = (share.clamp(0.0, 1.0) * BAR_WIDTH as f64).round() as usize;
    let bar = style("|".repeat(filled));
    format!("[{}{}]", if is_over { bar.red() } else { bar.green() }, " ".repeat(BAR_WIDTH - filled))
}

pub fn to_json(
    Snapshot { status, device, free_memory, levels, nodes, defs: playing, .. }: &Snapshot,
) -> Value {
    let level =
        |&[peak, rms]: &[f32; 2]| json!({ "peak": text::float_json(peak), "rms": text::float_json(rms) });
    let def = |def: &DefRow| json!({ "def": def.name, "synths": def.synths, "load": def.load });
    json!({
        "average_load": status.average_load,
        "peak_load": status.peak_load,
        "sample_rate": status.sample_rate,
        "synths": status.synths,
        "groups": status.groups,
        "ugens": status.ugens,
        "defs": status.defs,
        "device": device.as_ref().map(|device| &device.name),
        "dropouts": device.as_ref().map(|device| device.dropouts),
        "gain_reduction": device.as_ref().and_then(|device| device.gain_reduction),
        "free_memory": free_memory,
        "levels": levels.iter().map(level).collect::<Value>(),
        "playing": playing.iter().map(def).collect::<Value>(),
        "nodes": nodes.as_ref().map(|nodes| nodes.iter().map(node_json).collect::<Value>()),
    })
}

fn node_json(Node { id, depth, def, controls }: &Node) -> Value {
    let value = |value: &tree::Value| match value {
        tree::Value::Number(number) => text::float_json(*number),
        tree::Value::Bus(bus) => bus.as_str().into(),
    };
    let control = |(name, values): &(String, Vec<tree::Value>)| match &values[..] {
        [one] => (name.clone(), value(one)),
        _ => (name.clone(), values.iter().map(value).collect()),
    };
    json!({ "id": id, "depth": depth, "def": def, "controls": controls.iter().map(control).collect::<Value>() })
}
