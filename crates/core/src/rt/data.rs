//! The commands that set and read control buses and the samples of buffers.

use std::ops::Range;

use linac_dsp::Samples;
use linac_protocol::{Args, Command, Message, MessageWriter};
use linac_unit::{ControlBus, World};

use super::{CommandError, Outcome, RtCommands, saturated};
use crate::limits::MAX_RT_SAMPLES;
use crate::packet::{ClientId, Origin};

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
        usize::try_from(index).ok().filter(|&at| at < size).ok_or(CommandError::Index { what, index, size })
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
        Err(CommandError::Range { what: self.what(), start, count, size: self.size() })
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
            if reply.arg(index).arg(self.get(self.index(index)?)).overflowed() {
                return Err(CommandError::LargeReply(reply.limit()));
            }
        }
        Ok(())
    }

    fn get_ranges(self, mut args: Args<'_>, reply: &mut MessageWriter) -> Outcome<'static> {
        while !args.is_empty() {
            let (start, count) = (args.int(), args.int());
            reply.arg(start).arg(count);
            for at in self.range(start, count)? {
                if reply.arg(self.get(at)).overflowed() {
                    return Err(CommandError::LargeReply(reply.limit()));
                }
            }
        }
        Ok(())
    }

    /// How many values a command fills or reads by ranges, which its own size does not show.
    fn extent(self, command: Command, mut args: Args<'_>) -> usize {
        let is_fill = matches!(command, Command::BusFill | Command::BufferFill);
        let mut extent = 0_usize;
        while (is_fill || matches!(command, Command::BusGetRange | Command::BufferGetRange))
            && !args.is_empty()
        {
            extent = extent.saturating_add(self.clipped(args.int(), args.int()).len());
            is_fill.then(|| args.float());
        }
        extent
    }

    /// Performs a command, and returns whether it has added values to `reply`.
    fn perform(self, command: Command, args: Args<'_>, reply: &mut MessageWriter) -> Outcome<'static, bool> {
        use Command::*;
        match command {
            BusSet | BufferSet => self.set_each(args).map(|()| false),
            BusSetRange | BufferSetRange => self.set_ranges(args).map(|()| false),
            BusFill | BufferFill => self.fill(args).map(|()| false),
            BusGet | BufferGet => self.get_each(args, reply).map(|()| true),
            _ => self.get_ranges(args, reply).map(|()| true),
        }
    }
}

/// Whether a command sets or reads the samples of a buffer.
pub(crate) fn touches_samples(command: Command) -> bool {
    use Command::*;
    matches!(command, BufferSet | BufferSetRange | BufferFill | BufferGet | BufferGetRange)
}

/// Performs such a command on the `samples` of the buffer that it names, and returns whether `reply` is its answer.
pub(crate) fn on_samples(
    command: Command,
    mut args: Args<'_>,
    samples: Samples<'_>,
    reply: &mut MessageWriter,
) -> Outcome<'static, bool> {
    reply.begin(if command == Command::BufferGet { "/b_set" } else { "/b_setn" }).arg(args.int());
    Row::Samples(samples).perform(command, args, reply)
}

impl RtCommands {
    pub(super) fn on_buses(
        &mut self,
        command: Command,
        args: Args<'_>,
        client: ClientId,
    ) -> Outcome<'static> {
        self.spend(Row::Buses(self.engine.world()).extent(command, args.clone()))?;
        let reply = self.events.message.begin(if command == Command::BusGet { "/c_set" } else { "/c_setn" });
        if Row::Buses(self.engine.world()).perform(command, args, reply)? {
            self.answer(client)
        } else {
            Ok(())
        }
    }

    /// Sets or reads a buffer's samples, or has that done off the audio thread if they are many.
    pub(super) fn on_buffer(
        &mut self,
        command: Command,
        message: &Message<'_>,
        origin: Origin,
    ) -> Outcome<'static> {
        let mut args = message.args.clone();
        let (number, world) = (self.buffer_number(args.int())?, self.engine.world());
        let samples = world.buffers()[number].samples();
        let extent = Row::Samples(samples).extent(command, args);
        if world.settings().realtime && (self.deferred > 0 || extent > MAX_RT_SAMPLES) {
            self.deferred += 1;
            self.events.stage(origin, message.bytes, self.is_quiet());
            return Ok(());
        }
        let has_answer = on_samples(command, message.args.clone(), samples, &mut self.events.message)?;
        // A fill writes a vector of samples at a time.
        if has_answer { self.answer(origin.client) } else { self.spend(extent / 16) }
    }

    pub(super) fn query_buffers(&mut self, mut args: Args<'_>, client: ClientId) -> Outcome<'static> {
        self.events.message.begin("/b_info");
        while !args.is_empty() {
            let number = args.int();
            let buffer = &self.engine.world().buffers()[self.buffer_number(number)?];
            let reply = self.events.message.arg(number);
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
        let chosen = crate::staging::buffer_rate(rate, self.engine.sample_rate());
        self.engine.set_buffer_rate(number, chosen.ok_or(CommandError::SampleRate(rate))?);
        Ok(())
    }

    fn buffer_number(&self, index: i32) -> Outcome<'static, usize> {
        let size = self.engine.world().buffers().len();
        usize::try_from(index).ok().filter(|&at| at < size).ok_or(CommandError::Index {
            what: "buffer",
            index,
            size,
        })
    }
}
