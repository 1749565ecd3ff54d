//! Filling large buffers a piece at a time, as all at once would take longer than a block.

use std::collections::HashMap;

use linac_core::{AsyncCommand, AsyncCommands, Change, ClientId, NoShell, Outcome, Prepared, Shell};
use linac_protocol::{Arg, Args, MessageWriter};
use linac_unit::Contents;

/// The samples that are cleared in one step.
const PIECE_SAMPLES: usize = 1 << 14;

/// A step of a `/b_alloc` with these arguments, whose `zeros` so far are kept between the steps. The last gives it
/// prepared.
pub fn allocate(
    staging: &mut AsyncCommands,
    slow: &AsyncCommand,
    args: Args<'_>,
    zeros: &mut Vec<f32>,
) -> Option<Box<Prepared>> {
    let mut sizes = args.clone();
    let (_, frames, channels) = (sizes.int(), sizes.int(), sizes.int_or(1));
    let count = (frames.max(0) as usize).saturating_mul(channels.max(0) as usize);
    if count <= PIECE_SAMPLES || zeros.try_reserve_exact(count - zeros.len()).is_err() {
        return Some(staging.prepare(slow, &mut NoShell));
    }
    zeros.resize(count.min(zeros.len() + PIECE_SAMPLES), 0.0);
    if zeros.len() < count {
        return None;
    }
    // The core checks and answers the same command for one frame, whose samples are then exchanged.
    let (mut writer, samples) = (MessageWriter::default(), std::mem::take(zeros).into());
    writer.begin("/b_alloc");
    args.enumerate().for_each(|(at, arg)| _ = writer.arg(if at == 1 { Arg::Int(1) } else { arg }));
    let mut prepared =
        staging.prepare(&AsyncCommand { message: writer.to_vec().into(), ..*slow }, &mut NoShell);
    if let Change::Buffer { number, contents } = &prepared.change {
        prepared.change = staging.buffers.replace(*number, Contents { samples, ..*contents });
    }
    Some(prepared)
}

/// In place of files: for each client, the sound that its next `/b_allocRead` takes.
#[derive(Default)]
pub struct Sounds(HashMap<ClientId, Contents>);

impl Sounds {
    /// Makes room without touching it, which would take longer than a block. The host fills it piece by piece.
    pub fn reserve(
        &mut self,
        client: ClientId,
        frames: usize,
        channels: usize,
        rate: f64,
    ) -> Option<*mut f32> {
        let (mut samples, count) = (Vec::<f32>::new(), frames.checked_mul(channels)?);
        samples.try_reserve_exact(count).ok()?;
        // SAFETY: there is room, and the host writes every sample before it sends the command that takes them.
        unsafe { samples.set_len(count) };
        let contents = Contents { samples: samples.into(), channels, sample_rate: rate };
        Some(self.0.entry(client).insert_entry(contents).into_mut().samples.as_mut_ptr())
    }
}

impl Shell for Sounds {
    fn prepare(
        &mut self,
        staging: &mut AsyncCommands,
        mut args: Args<'_>,
        prepared: &mut Prepared,
    ) -> Outcome {
        match self.0.remove(&prepared.client) {
            Some(sound) => Ok(staging.buffers.replace(staging.buffers.number(args.int())?, sound)),
            None => NoShell.prepare(staging, args, prepared),
        }
    }
}
