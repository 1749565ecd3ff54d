//! The commands that set and read control buses and the samples of buffers.

use std::ops::Range;

use linac_dsp::Samples;
use linac_protocol::{Args, Command, MessageWriter};
use linac_unit::{ControlBus, World};

use super::{Failure, Outcome, Performer, saturated};
use crate::parcel::ClientId;

/// A numbered row of values.
#[derive(Clone, Copy)]
enum Row<'a> {
    Buses(&'a World),
    Samples(Samples<'a>),
}

impl Row<'_> {
    fn what(self) -> &'static str {
        match self {
            Self::Buses(_) => "control bus",
            Self::Samples(_) => "sample",
        }
    }

    fn size(self) -> usize {
        match self {
            Self::Buses(world) => world.settings().control_buses,
            Self::Samples(samples) => samples.len(),
        }
    }

    fn get(self, at: usize) -> f32 {
        match self {
            Self::Buses(world) => world.control_bus(at).map_or(0.0, ControlBus::get),
            Self::Samples(samples) => samples.get(at),
        }
    }

    fn set(self, at: usize, value: f32) {
        match self {
            Self::Buses(world) => {
                if let Some(bus) = world.control_bus(at) {
                    bus.touch();
                    bus.set(value);
                }
            }
            Self::Samples(samples) => samples.set(at, value),
        }
    }

    fn index(self, index: i32) -> Outcome<'static, usize> {
        let (what, size) = (self.what(), self.size());
        usize::try_from(index).ok().filter(|&at| at < size).ok_or(Failure::Index { what, index, size })
    }

    /// As much of a range as exists.
    fn clipped(self, start: i32, count: i32) -> Range<usize> {
        let clip = |at: i64| at.clamp(0, self.size() as i64) as usize;
        clip(start.into())..clip(i64::from(start) + i64::from(count))
    }

    /// A range that exists whole, and holds something.
    fn range(self, start: i32, count: i32) -> Outcome<'static, Range<usize>> {
        let range = self.clipped(start, count);
        if count > 0 && range.len() == count as usize {
            return Ok(range);
        }
        Err(Failure::Range { what: self.what(), start, count, size: self.size() })
    }

    fn set_each(self, mut args: Args<'_>) -> Outcome<'static> {
        while let (index, false) = (args.int(), args.is_empty()) {
            self.set(self.index(index)?, args.float());
        }
        Ok(())
    }

    /// Sets what exists of each range of samples, but refuses a bad range of buses.
    fn set_ranges(self, mut args: Args<'_>) -> Outcome<'static> {
        while !args.is_empty() {
            let (start, count) = (args.int(), args.int());
            if let Self::Buses(_) = self {
                self.range(start, count)?;
            }
            for step in 0..count {
                let Some(value) = args.value() else { break };
                if let Ok(at) = self.index(start.saturating_add(step)) {
                    self.set(at, value.float().unwrap_or(0.0));
                }
            }
        }
        Ok(())
    }

    fn fill(self, mut args: Args<'_>) -> Outcome<'static> {
        while let (start, count, false) = (args.int(), args.int(), args.is_empty()) {
            let (range, value) = (self.clipped(start, count), args.float());
            match self {
                Self::Buses(_) => range.for_each(|at| self.set(at, value)),
                Self::Samples(samples) => samples.part(range).fill(value),
            }
        }
        Ok(())
    }

    fn get_each(self, mut args: Args<'_>, reply: &mut MessageWriter) -> Outcome<'static> {
        while !args.is_empty() {
            let index = args.int();
            reply.arg(index).arg(self.get(self.index(index)?));
        }
        Ok(())
    }

    fn get_ranges(self, mut args: Args<'_>, reply: &mut MessageWriter) -> Outcome<'static> {
        while !args.is_empty() {
            let (start, count) = (args.int(), args.int());
            reply.arg(start).arg(count);
            for at in self.range(start, count)? {
                if reply.arg(self.get(at)).overflowed() {
                    return Err(Failure::LargeReply);
                }
            }
        }
        Ok(())
    }
}

impl Performer {
    pub(super) fn on_buses(
        &mut self,
        command: Command,
        args: Args<'_>,
        client: ClientId,
    ) -> Outcome<'static> {
        let (row, reply) = (Row::Buses(self.engine.world()), &mut self.journal.message);
        match command {
            Command::BusSet => return row.set_each(args),
            Command::BusSetRange => return row.set_ranges(args),
            Command::BusFill => return row.fill(args),
            Command::BusGet => row.get_each(args, reply.begin("/c_set"))?,
            _ => row.get_ranges(args, reply.begin("/c_setn"))?,
        }
        self.answer(client)
    }

    pub(super) fn on_samples(
        &mut self,
        command: Command,
        mut args: Args<'_>,
        client: ClientId,
    ) -> Outcome<'static> {
        let number = args.int();
        let row = Row::Samples(self.engine.world().buffers()[self.buffer_number(number)?].samples());
        let reply = &mut self.journal.message;
        match command {
            Command::BufferSet => return row.set_each(args),
            Command::BufferSetRange => return row.set_ranges(args),
            Command::BufferFill => return row.fill(args),
            Command::BufferGet => row.get_each(args, reply.begin("/b_set").arg(number))?,
            _ => row.get_ranges(args, reply.begin("/b_setn").arg(number))?,
        }
        self.answer(client)
    }

    pub(super) fn query_buffers(&mut self, mut args: Args<'_>, client: ClientId) -> Outcome<'static> {
        self.journal.message.begin("/b_info");
        while !args.is_empty() {
            let number = args.int();
            let buffer = &self.engine.world().buffers()[self.buffer_number(number)?];
            let reply = self.journal.message.arg(number);
            reply
                .arg(saturated(buffer.frames()))
                .arg(saturated(buffer.channels()))
                .arg(buffer.sample_rate() as f32);
        }
        self.answer(client)
    }

    /// A rate of 0 stands for the server's.
    pub(super) fn set_buffer_rate(&mut self, mut args: Args<'_>) -> Outcome<'static> {
        let (number, rate) = (self.buffer_number(args.int())?, args.float());
        let chosen = crate::stage::buffer_rate(rate, self.engine.sample_rate());
        self.engine.set_buffer_rate(number, chosen.ok_or(Failure::SampleRate(rate))?);
        Ok(())
    }

    fn buffer_number(&self, index: i32) -> Outcome<'static, usize> {
        let size = self.engine.world().buffers().len();
        usize::try_from(index).ok().filter(|&at| at < size).ok_or(Failure::Index {
            what: "buffer",
            index,
            size,
        })
    }
}
