//! The replies that have a fixed shape.

use crate::{Args, MessageWriter};

/// What has happened to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeNews {
    /// It was made.
    Go,
    /// It ended.
    End,
    /// It was resumed.
    On,
    /// It was paused.
    Off,
    /// It was moved.
    Move,
    /// Somebody asked about it.
    Info,
}

impl NodeNews {
    /// The address of the notification.
    pub fn address(self) -> &'static str {
        match self {
            Self::Go => "/n_go",
            Self::End => "/n_end",
            Self::On => "/n_on",
            Self::Off => "/n_off",
            Self::Move => "/n_move",
            Self::Info => "/n_info",
        }
    }

    /// The kind of notification that has this address.
    pub fn from_address(address: &[u8]) -> Option<Self> {
        let all = [Self::Go, Self::End, Self::On, Self::Off, Self::Move, Self::Info];
        all.into_iter().find(|news| news.address().as_bytes() == address)
    }
}

/// Where a node stands, as every node notification tells. An id of -1 means none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeInfo {
    /// The node itself.
    pub id: i32,
    /// Its group.
    pub parent: i32,
    /// The node before it.
    pub previous: i32,
    /// The node after it.
    pub next: i32,
    /// For a group, its first and last nodes.
    pub ends: Option<(i32, i32)>,
}

impl NodeInfo {
    /// Writes the notification.
    pub fn write(&self, news: NodeNews, writer: &mut MessageWriter) {
        writer.begin(news.address()).arg(self.id).arg(self.parent).arg(self.previous).arg(self.next);
        match self.ends {
            Some((head, tail)) => writer.arg(1).arg(head).arg(tail),
            None => writer.arg(0),
        };
    }

    /// Reads a notification's arguments.
    pub fn read(mut args: Args<'_>) -> Self {
        let [id, parent, previous, next, is_group] = std::array::from_fn(|_| args.int());
        Self { id, parent, previous, next, ends: (is_group != 0).then(|| (args.int(), args.int())) }
    }
}

/// The answer to `/status`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Status {
    /// UGens in all synths.
    pub units: i32,
    /// Synths.
    pub synths: i32,
    /// Groups, the root among them.
    pub groups: i32,
    /// SynthDefs and their variants.
    pub defs: i32,
    /// Smoothed load, in percent of the time available.
    pub average_load: f32,
    /// Recent peak load, in percent.
    pub peak_load: f32,
    /// The sample rate that synths assume.
    pub nominal_rate: f64,
    /// The sample rate as the system's clock sees it.
    pub actual_rate: f64,
}

impl Status {
    /// The address of the reply.
    pub const ADDRESS: &str = "/status.reply";

    /// Writes the reply.
    pub fn write(&self, writer: &mut MessageWriter) {
        writer.begin(Self::ADDRESS).arg(1).arg(self.units).arg(self.synths).arg(self.groups).arg(self.defs);
        writer.arg(self.average_load).arg(self.peak_load).arg(self.nominal_rate).arg(self.actual_rate);
    }

    /// Reads the reply's arguments.
    pub fn read(mut args: Args<'_>) -> Self {
        let [_, units, synths, groups, defs] = std::array::from_fn(|_| args.int());
        let [average_load, peak_load] = std::array::from_fn(|_| args.float());
        let [nominal_rate, actual_rate] = std::array::from_fn(|_| match args.next() {
            Some(crate::Arg::Double(rate)) => rate,
            _ => 0.0,
        });
        Self { units, synths, groups, defs, average_load, peak_load, nominal_rate, actual_rate }
    }
}
