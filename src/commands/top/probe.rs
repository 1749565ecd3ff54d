//! Asking a server how it is. This works with scsynth too, which only tells less.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use linac_protocol::{Arg, Args, Message, message};

use super::meter::{METER, Meter};
use super::tree::{self, Node};
use crate::commands::Outcome;
use crate::commands::connection::Connection;

/// How long a server has for an answer.
const PATIENCE: Duration = Duration::from_secs(2);

pub struct Snapshot {
    pub status: Status,
    pub device: Option<Device>,
    /// Bytes of real-time memory.
    pub free_memory: Option<i32>,
    /// The peak and the RMS of each channel.
    pub levels: Vec<[f32; 2]>,
    /// `None` if the answer is too large for the connection.
    pub nodes: Option<Vec<Node>>,
    /// False if the nodes fit in the connection only without their controls.
    pub has_controls: bool,
    /// The defs that play, the costliest first.
    pub defs: Vec<DefRow>,
}

pub struct Status {
    pub ugens: i32,
    pub synths: i32,
    pub groups: i32,
    pub defs: i32,
    /// In percent.
    pub average_load: f32,
    pub peak_load: f32,
    pub sample_rate: f32,
}

pub struct Device {
    pub name: String,
    pub dropouts: i32,
    /// The decibels by which `--protect` turns the sound down, if it is on.
    pub gain_reduction: Option<f32>,
    levels: Vec<[f32; 2]>,
}

pub struct DefRow {
    pub name: String,
    pub synths: usize,
    /// The percentage of one core that they take together, if the server tells.
    pub load: Option<f64>,
}

pub struct Probe<'a> {
    server: Connection<'a>,
    is_linac: bool,
    channels: usize,
    meter: Option<Meter>,
    /// From this many synths on, their controls are not asked for: a reply that is too large costs the server time.
    too_many_synths: i32,
}

impl<'a> Probe<'a> {
    pub fn new(server: Connection<'a>, channels: usize) -> Outcome<Self> {
        let mut probe = Self { server, is_linac: false, channels, meter: None, too_many_synths: i32::MAX };
        let names_linac =
            |mut args: Args<'_>| args.any(|arg| matches!(arg, Arg::Text(text) if text.starts_with(b"linac")));
        probe.is_linac = probe.ask(&message!("/version"), "/version.reply", names_linac)? == Some(true);
        if probe.device()?.map_or(0, |device| device.levels.len()) < channels {
            probe.meter = Meter::new(probe.server.address, channels).ok();
        }
        Ok(probe)
    }

    pub fn look(&mut self) -> Outcome<Snapshot> {
        let silent = format!("{} did not answer within {PATIENCE:?}", self.server.address.server);
        let mut status = self.ask(&message!("/status"), "/status.reply", read_status)?.ok_or(silent)?;
        let mut nodes = if status.synths < self.too_many_synths { self.tree(true)? } else { None };
        let has_controls = nodes.is_some();
        if !has_controls {
            self.too_many_synths = self.too_many_synths.min(1 + status.synths * 3 / 4);
            nodes = self.tree(false)?;
        }
        if let (Some(nodes), Some(meter)) = (&mut nodes, &mut self.meter) {
            let is_meter = |node: &mut Node| node.id == meter.node && node.def.as_deref() == Some(METER);
            meter.is_playing = nodes.extract_if(.., is_meter).count() > 0;
            status.synths -= i32::from(meter.is_playing);
        }
        let device = self.device()?;
        let levels = match &mut self.meter {
            Some(meter) => meter.levels()?,
            None => device.iter().flat_map(|device| device.levels.clone()).collect(),
        };
        let free_memory =
            self.ask_linac(&message!("/rtMemoryStatus"), "/rtMemoryStatus.reply", |mut args| args.int())?;
        let defs = self.defs(nodes.as_deref().unwrap_or_default())?;
        Ok(Snapshot { status, device, free_memory, levels, nodes, has_controls, defs })
    }

    fn tree(&mut self, with_controls: bool) -> Outcome<Option<Vec<Node>>> {
        self.ask(&message!("/g_queryTree", 0, i32::from(with_controls)), "/g_queryTree.reply", tree::read)
    }

    fn device(&mut self) -> Outcome<Option<Device>> {
        self.ask_linac(&message!("/device_query", self.channels as i32), "/device_info", |mut args| {
            let (name, dropouts) =
                (String::from_utf8_lossy(args.text().unwrap_or_default()).into(), args.int());
            let mut numbers = args.filter_map(Arg::float);
            let gain_reduction = numbers.next().filter(|&decibels| decibels >= 0.0);
            let levels = std::iter::from_fn(|| Some([numbers.next()?, numbers.next()?])).collect();
            Device { name, dropouts, gain_reduction, levels }
        })
    }

    fn defs(&mut self, nodes: &[Node]) -> Outcome<Vec<DefRow>> {
        let mut counts = BTreeMap::new();
        nodes
            .iter()
            .filter_map(|node| node.def.as_deref())
            .for_each(|def| *counts.entry(def).or_insert(0) += 1);
        let query = message("/d_cost", &counts.keys().map(|&name| name.into()).collect::<Vec<_>>());
        let costs = self.ask_linac(&query, "/d_cost.reply", |args| {
            args.skip(1).step_by(2).filter_map(Arg::float).collect::<Vec<_>>()
        })?;
        let row = |(at, (name, synths)): (usize, (&str, usize))| {
            let load = costs.as_ref().and_then(|costs| Some(f64::from(*costs.get(at)?) * synths as f64));
            DefRow { name: name.into(), synths, load }
        };
        let mut rows: Vec<_> = counts.into_iter().enumerate().map(row).collect();
        let weight = |row: &DefRow| row.load.unwrap_or(row.synths as f64);
        rows.sort_by(|one, other| weight(other).total_cmp(&weight(one)));
        Ok(rows)
    }

    /// scsynth would post a failure for each of linac's own queries.
    fn ask_linac<T>(&mut self, query: &[u8], reply: &str, read: fn(Args<'_>) -> T) -> Outcome<Option<T>> {
        if self.is_linac { self.ask(query, reply, read) } else { Ok(None) }
    }

    /// Reads the arguments of the `reply` to a query. Gives `None` if the query fails, or has no answer in time.
    fn ask<T>(&mut self, query: &[u8], reply: &str, read: fn(Args<'_>) -> T) -> Outcome<Option<T>> {
        self.server.send(query)?;
        let asked = Instant::now();
        while let Some(packet) = self.server.receive(PATIENCE.saturating_sub(asked.elapsed()))? {
            match Message::parse(&packet) {
                Ok(message) if message.echo() == reply.as_bytes() => return Ok(Some(read(message.args))),
                Ok(message) if message.echo() == b"/fail" => break,
                // An answer that came too late for an earlier query.
                _ => {}
            }
        }
        Ok(None)
    }
}

fn read_status(mut args: Args<'_>) -> Status {
    let [_unused, ugens, synths, groups, defs] = [(); 5].map(|()| args.int());
    let [average_load, peak_load, sample_rate] = [(); 3].map(|()| args.float());
    Status { ugens, synths, groups, defs, average_load, peak_load, sample_rate }
}
