//! The slow commands for buffers that involve no file.

use linac_protocol::Args;
use linac_unit::Contents;

use super::shelf::{View, silence};
use super::{Change, Outcome, Refusal, Stager};
use crate::generators::{self, Table};

/// The sample rate that a command asks for, where 0 stands for the server's.
pub(crate) fn buffer_rate(asked: f32, server_rate: f64) -> Option<f64> {
    if asked == 0.0 { Some(server_rate) } else { (asked > 0.0 && asked.is_finite()).then_some(asked.into()) }
}

fn table(view: &View) -> Table<'_> {
    Table { samples: view.samples(), channels: view.channels }
}

impl Stager {
    pub(super) fn allocate(&mut self, mut args: Args<'_>) -> Outcome {
        let (number, frames, channels) = (self.shelf.number(args.int())?, args.int(), args.int_or(1));
        if frames < 1 || channels < 1 {
            return Err(Refusal::aside(format!("invalid size: {frames} frames of {channels} channels")));
        }
        let _completion = args.next();
        let asked = args.float();
        let rate = buffer_rate(asked, self.settings.sample_rate)
            .ok_or_else(|| Refusal::aside(format!("invalid sample rate {asked}")))?;
        let contents = silence(frames as u64, channels as usize, rate).map_err(Refusal::aside)?;
        Ok(self.replace(number, contents))
    }

    pub(super) fn free(&mut self, number: i32) -> Outcome {
        Ok(self.replace(self.shelf.number(number)?, Contents::default()))
    }

    /// Gives a buffer other contents. After this, nothing but the audio thread looks into the old ones.
    pub(super) fn replace(&mut self, number: usize, contents: Contents) -> Change {
        let change = self.shelf.replace(number, contents);
        self.streams.lock().follow(number, self.shelf.get(number as i32).copied());
        change
    }

    pub(super) fn zero(&mut self, number: i32) -> Outcome {
        self.shelf.number(number)?;
        self.shelf.get(number).inspect(|view| view.samples().fill(0.0));
        Ok(Change::Nothing)
    }

    pub(super) fn generate(&mut self, mut args: Args<'_>) -> Outcome {
        let number = args.int();
        let name = args
            .text()
            .ok_or_else(|| Refusal::argument("wrong argument type: the generator must be a string"))?;
        let Some(generator) = generators::find(name) else {
            return self.generate_by_plugin(number, name, &args);
        };
        let (target, buffers) =
            (table(self.shelf.allocated(number)?), |number| self.shelf.get(number).map(table));
        generator(generators::Job { target, args, buffers: &buffers }).map_err(Refusal::aside)?;
        Ok(Change::Nothing)
    }

    /// Follows `/b_setSampleRate`, which the audio thread has already performed.
    pub(super) fn note_rate(&mut self, mut args: Args<'_>) -> Outcome {
        let number = self.shelf.number(args.int())?;
        let rate = buffer_rate(args.float(), self.settings.sample_rate);
        Ok(rate.map_or(Change::Nothing, |rate| self.shelf.set_rate(number, rate)))
    }
}
