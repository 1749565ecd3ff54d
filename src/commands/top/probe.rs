//! Asking a server how it is. This works with scsynth too, which only tells less.

use std::collections::BTreeMap;

use linac::prelude::*;
use linac::{Message, OscValue, Result, Status};

/// The meter's def, and the address of its messages.
const METER: &str = "/linac_top";
/// The seconds after which a meter that nobody keeps alive frees itself.
const METER_LIFE: f64 = 10.0;
/// The add action of the meter.
const AT_TAIL: i32 = 1;
/// The seconds that a server has for an answer.
const PATIENCE: f64 = 2.0;

pub struct Snapshot {
    pub status: Status,
    /// The device's name, and its dropouts.
    pub device: Option<(String, usize)>,
    /// Bytes of real-time memory.
    pub free_memory: Option<f64>,
    /// The peak and the RMS of each channel.
    pub levels: Vec<[f32; 2]>,
    /// In the order in which they run. `None` if the answer is too large for the connection.
    pub nodes: Option<Vec<NodeRow>>,
    /// The defs that play, the costliest first.
    pub defs: Vec<DefRow>,
}

pub struct DefRow {
    pub name: String,
    pub synths: usize,
    /// The percentage of one core that they take together, if the server tells.
    pub load: Option<f64>,
}

pub struct NodeRow {
    pub id: i32,
    pub depth: usize,
    /// A group has none.
    pub def: Option<String>,
}

pub struct Probe {
    server: Server,
    is_linac: bool,
    meter_def: Option<SynthDef>,
    /// The meter's node. It lies far from the ids that people type, which no server knows to be taken.
    meter: i32,
    is_metering: bool,
}

impl Probe {
    pub fn new(server: Server, channels: usize) -> Result<Self> {
        server.set_latency(0.0)?;
        let meter_def = (channels > 0).then(|| meter_def(channels)).transpose()?;
        let meter = i32::MAX - (std::process::id() % (1 << 24)) as i32;
        let mut probe = Self { server, is_linac: false, meter_def, meter, is_metering: false };
        let version = probe.ask(Message::new("/version"), "/version.reply");
        probe.is_linac = version.is_some_and(|reply| reply.to_string().contains("linac"));
        Ok(probe)
    }

    pub fn look(&mut self) -> Result<Snapshot> {
        let mut status = self.server.status()?;
        let mut nodes = self
            .ask(Message::new("/g_queryTree").args([0, 0]), "/g_queryTree.reply")
            .map(|reply| rows(&reply));
        if let Some(nodes) = &mut nodes {
            let place =
                nodes.iter().position(|node| node.id == self.meter && node.def.as_deref() == Some(METER));
            self.is_metering = place.is_some();
            if let Some(place) = place {
                (_, status.synths) = (nodes.remove(place), status.synths.saturating_sub(1));
            }
        }
        let ask_linac = |query, reply| self.is_linac.then(|| self.ask(Message::new(query), reply))?;
        let device = ask_linac("/device_query", "/device_info")
            .and_then(|reply| Some((reply.args.first()?.to_string(), reply.args.get(1)?.number()? as usize)));
        let free_memory = ask_linac("/rtMemoryStatus", "/rtMemoryStatus.reply")
            .and_then(|reply| reply.args.first()?.number());
        let defs = self.defs(nodes.as_deref().unwrap_or_default());
        Ok(Snapshot { status, device, free_memory, levels: self.levels()?, nodes, defs })
    }

    fn defs(&self, nodes: &[NodeRow]) -> Vec<DefRow> {
        let mut counts = BTreeMap::new();
        nodes
            .iter()
            .filter_map(|node| node.def.as_deref())
            .for_each(|def| *counts.entry(def).or_insert(0) += 1);
        let query = Message::new("/d_cost").args(counts.keys().copied());
        let costs = self.is_linac.then(|| self.ask(query, "/d_cost.reply")).flatten().map(|reply| reply.args);
        let row = |(at, (name, synths)): (usize, (&str, usize))| {
            let load =
                costs.as_ref().and_then(|costs| Some(costs.get(2 * at + 1)?.number()? * synths as f64));
            DefRow { name: name.into(), synths, load }
        };
        let mut rows: Vec<_> = counts.into_iter().enumerate().map(row).collect();
        let weight = |row: &DefRow| row.load.unwrap_or(row.synths as f64);
        rows.sort_by(|one, other| weight(other).total_cmp(&weight(one)));
        rows
    }

    fn ask(&self, query: Message, reply: &str) -> Option<Message> {
        self.server.send(query).and_then(|()| self.server.receive(reply, PATIENCE)).ok()?
    }

    fn levels(&mut self) -> Result<Vec<[f32; 2]>> {
        let Some(def) = &self.meter_def else { return Ok(Vec::new()) };
        if !std::mem::replace(&mut self.is_metering, true) {
            self.server.load(def)?;
            self.server.send(Message::new("/s_new").arg(METER).args([self.meter, AT_TAIL, 0]))?;
        }
        self.server.send(Message::new("/n_set").arg(self.meter).arg("alive").arg(1))?;
        let is_ours = |message: &Message| message.args.first() == Some(&self.meter.into());
        let next = |seconds| self.server.receive(METER, seconds).ok()?;
        let waiting = std::iter::from_fn(|| next(0.0)).filter(is_ours).last();
        let latest = waiting.or_else(|| std::iter::from_fn(|| next(PATIENCE)).take(64).find(is_ours));
        let numbers: Vec<_> =
            latest.iter().flat_map(|message| &message.args).skip(2).filter_map(OscValue::number).collect();
        Ok(numbers.as_chunks().0.iter().map(|pair| pair.map(|level| level as f32)).collect())
    }
}

impl Drop for Probe {
    fn drop(&mut self) {
        // If the server cannot be told, the meter frees itself.
        if self.is_metering {
            _ = self.server.send(Message::new("/n_free").arg(self.meter));
        }
    }
}

fn meter_def(channels: usize) -> Result<SynthDef> {
    let meter = SendPeakRMS::kr(In::ar(0).num_channels(channels), METER).reply_rate(8).peak_lag(2);
    let abandoned = Sweep::kr(Control::tr("alive", 0)).gt(METER_LIFE);
    SynthDef::new(METER, (meter, FreeSelf::kr(abandoned)))
}

/// Reads a `/g_queryTree.reply` that has no controls.
fn rows(reply: &Message) -> Vec<NodeRow> {
    let mut args = reply.args.iter().skip(1);
    // How many children are still to come in each open group.
    let (mut rows, mut open) = (Vec::new(), Vec::<usize>::new());
    while let (Some(&OscValue::Int(id)), Some(&OscValue::Int(children))) = (args.next(), args.next()) {
        let def = (children < 0).then(|| args.next().map(OscValue::to_string).unwrap_or_default());
        rows.push(NodeRow { id, depth: open.len(), def });
        open.last_mut().into_iter().for_each(|left| *left -= 1);
        open.push(children.max(0) as usize);
        while open.pop_if(|left| *left == 0).is_some() {}
    }
    rows
}
