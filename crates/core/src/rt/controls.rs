//! The commands that set, map and read the controls of synths.

use std::iter;

use linac_engine::{Assignment, Control, NodeKey};
use linac_protocol::{Arg, Args};
use linac_unit::Mapping;

use super::{CommandError, Outcome, RtCommands};
use crate::packet::ClientId;

/// A kind of bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bus {
    Control,
    Audio,
}

impl Bus {
    /// `count` buses from `first` on, where -1 unmaps them all.
    fn run(self, first: i32, count: i32) -> impl Iterator<Item = Assignment> + Clone {
        (0..count).map(move |step| self.at(if first == -1 { -1 } else { first.saturating_add(step) }))
    }

    fn at(self, number: i32) -> Assignment {
        match (self, u32::try_from(number)) {
            (_, Err(_)) => Assignment::Map(Mapping::None),
            (Self::Control, Ok(number)) => Assignment::Map(Mapping::Control(number)),
            (Self::Audio, Ok(number)) => Assignment::Map(Mapping::Audio(number)),
        }
    }

    /// Reads a name such as `c3` or `a20`.
    fn named(name: &[u8]) -> Option<(Self, i32)> {
        let (bus, digits) = match name.split_first()? {
            (b'c', digits) => (Self::Control, digits),
            (b'a', digits) => (Self::Audio, digits),
            _ => return None,
        };
        Some((bus, str::from_utf8(digits).ok()?.parse().ok()?))
    }
}

/// What follows each control in a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// A value, or an array of them.
    Pairs,
    /// A count, and that many values.
    Ranges,
    /// A count, and one value for all.
    Fills,
    /// A bus.
    Maps(Bus),
    /// A bus, and a count.
    MapRanges(Bus),
}

#[inline]
fn assignment(arg: Arg<'_>) -> Assignment {
    match arg {
        Arg::Text(name) => Bus::named(name).map_or(Assignment::Keep, |(bus, number)| bus.at(number)),
        _ => arg.float().map_or(Assignment::Keep, Assignment::Value),
    }
}

#[inline]
fn control<'a>(arg: Arg<'a>) -> Control<'a> {
    match arg {
        Arg::Text(name) => Control::named(name),
        _ => Control::Index(arg.int().unwrap_or(-1)),
    }
}

/// The values of an array whose `[` has been read, flattened. They are consumed along with the `]`.
#[derive(Clone)]
struct Array<'a> {
    args: Args<'a>,
    depth: usize,
}

impl Iterator for Array<'_> {
    type Item = Assignment;

    fn next(&mut self) -> Option<Assignment> {
        while self.depth > 0 {
            match self.args.value()? {
                Arg::Open => self.depth += 1,
                Arg::Close => self.depth -= 1,
                arg => return Some(assignment(arg)),
            }
        }
        None
    }
}

impl RtCommands {
    pub(super) fn set_node(&mut self, mut args: Args<'_>, layout: Layout) -> Outcome<'static> {
        let key = self.node(&mut args)?;
        self.spend_below(key, args.raw().len() / 8)?;
        self.set_controls(key, args, layout);
        Ok(())
    }

    /// Changes controls of a synth, or of all synths below a group. Unknown ones are passed over.
    pub(super) fn set_controls(&mut self, key: NodeKey, mut args: Args<'_>, layout: Layout) {
        let engine = &mut self.engine;
        while let Some(control) = args.next().map(control).filter(|_| !args.is_empty()) {
            match layout {
                Layout::Pairs => match args.value() {
                    Some(Arg::Open) => {
                        let mut array = Array { args, depth: 1 };
                        engine.assign(key, control, array.clone());
                        array.by_ref().for_each(drop);
                        args = array.args;
                    }
                    Some(arg) => engine.assign(key, control, iter::once(assignment(arg))),
                    None => {}
                },
                Layout::Ranges => {
                    let (count, mut rest) = (args.int().max(0) as usize, args.clone());
                    engine.assign(
                        key,
                        control,
                        iter::from_fn(move || rest.value()).take(count).map(assignment),
                    );
                    args.by_ref().take(count).for_each(drop);
                }
                Layout::Fills => match (args.int(), args.value()) {
                    (count, Some(Arg::Text(name))) => {
                        if let Some((bus, first)) = Bus::named(name) {
                            engine.assign(key, control, bus.run(first, count));
                        }
                    }
                    (count, Some(arg)) => {
                        engine.assign(key, control, iter::repeat_n(assignment(arg), count.max(0) as usize));
                    }
                    (_, None) => {}
                },
                Layout::Maps(bus) => engine.assign(key, control, bus.run(args.int(), 1)),
                Layout::MapRanges(bus) => engine.assign(key, control, bus.run(args.int(), args.int())),
            }
        }
    }

    /// Answers with the controls' own values, whatever they are mapped to. Unknown ones read as 0.
    pub(super) fn get_controls(
        &mut self,
        mut args: Args<'_>,
        ranges: bool,
        client: ClientId,
    ) -> Outcome<'static> {
        let key = self.synth(&mut args)?;
        let (engine, reply) = (&self.engine, &mut self.events.message);
        reply.begin(if ranges { "/n_setn" } else { "/n_set" }).arg(engine.tree()[key].id());
        while let Some(arg) = args.next().filter(|_| !reply.overflowed()) {
            reply.arg(if let Arg::Text(_) = arg { arg } else { Arg::Int(arg.int().unwrap_or(0)) });
            let count = if ranges { args.int() } else { 1 };
            if count.max(0) as usize > reply.limit() / size_of::<f32>() {
                return Err(CommandError::LargeReply(reply.limit()));
            }
            if ranges {
                reply.arg(count);
            }
            let known = engine.def_of(key).map_or(0..0, |def| def.span(control(arg)));
            let values = known.map(|index| engine.control(key, index).0).chain(iter::repeat(0.0));
            values.take(count.max(0) as usize).for_each(|value| _ = reply.arg(value));
        }
        self.answer(client)
    }
}
