//! The slow commands for buffers that involve no file.

use linac_generators::{Generator, Job, Table};
use linac_protocol::{Args, MessageWriter};

use super::mirror::{BufferView, silence};
use super::{AsyncCommands, Change, Outcome, Prepared, Refusal};

/// The sample rate that a command asks for, where 0 stands for the server's.
pub(crate) fn buffer_rate(asked: f32, server_rate: f64) -> Option<f64> {
    if asked == 0.0 { Some(server_rate) } else { (asked > 0.0 && asked.is_finite()).then_some(asked.into()) }
}

fn table(view: &BufferView) -> Table<'_> {
    Table { samples: view.samples(), channels: view.channels }
}

impl AsyncCommands {
    pub(super) fn allocate(&mut self, mut args: Args<'_>) -> Outcome {
        let (number, frames, channels) = (self.buffers.number(args.int())?, args.int(), args.int_or(1));
        if frames < 1 || channels < 1 {
            return Err(Refusal::warning(format!("invalid size: {frames} frames of {channels} channels")));
        }
        let _completion = args.next();
        let asked = args.float();
        let rate = buffer_rate(asked, self.settings.sample_rate)
            .ok_or_else(|| Refusal::warning(format!("invalid sample rate {asked}")))?;
        let contents = silence(frames as u64, channels as usize, rate).map_err(Refusal::warning)?;
        Ok(self.buffers.replace(number, contents))
    }

    pub(super) fn zero(&mut self, number: i32) -> Outcome {
        self.buffers.number(number)?;
        self.buffers.get(number).inspect(|view| view.samples().fill(0.0));
        Ok(Change::Nothing)
    }

    pub(super) fn generate(&mut self, generator: Generator, number: i32, args: Args<'_>) -> Outcome {
        let (target, buffers) =
            (table(self.buffers.allocated(number)?), |number| self.buffers.get(number).map(table));
        generator(Job { target, args, buffers: &buffers }).map_err(Refusal::warning)?;
        Ok(Change::Nothing)
    }

    /// Sets or reads samples, where the audio thread has found them too many.
    pub(super) fn touch_samples(&mut self, args: Args<'_>, prepared: &mut Prepared) -> Outcome {
        let samples = self.buffers.get(args.clone().int()).map(BufferView::samples).unwrap_or_default();
        let mut reply = MessageWriter::bounded(self.reply_bytes);
        let has_answer =
            crate::rt::on_samples(prepared.command, args, samples, &mut reply).map_err(Refusal::error)?;
        prepared.answer = has_answer.then(|| reply.to_vec());
        Ok(Change::Nothing)
    }

    /// Follows `/b_setSampleRate`, which the audio thread has already performed.
    pub(super) fn mirror_rate(&mut self, mut args: Args<'_>) -> Outcome {
        let number = self.buffers.number(args.int())?;
        let rate = buffer_rate(args.float(), self.settings.sample_rate);
        Ok(rate.map_or(Change::Nothing, |rate| self.buffers.set_rate(number, rate)))
    }
}
