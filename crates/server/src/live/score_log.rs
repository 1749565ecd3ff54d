//! Where `--log-score` meets the server's threads.

use std::path::Path;

use linac_core::{AsyncCommand, AsyncCommands, ClientId, OwnedPacket, Prepared, RtCommands};
use linac_protocol::Packet;
use linac_scorelog::{Header, Recorder, SlowRecorder};

use super::threads::Threads;
use crate::native::Native;
use crate::{Error, Options};

/// Starts the log of a server that has just booted, and the thread that writes it.
pub(super) fn start(
    path: &Path,
    options: &Options,
    rt: &RtCommands,
    staging: &AsyncCommands,
    threads: &mut Threads,
) -> Result<(Recorder, SlowRecorder), Error> {
    let settings = rt.engine.world().settings();
    let header = Header {
        sample_rate: settings.sample_rate,
        block_size: options.block_size,
        inputs: options.inputs,
        outputs: options.outputs,
        audio_buses: options.audio_buses,
        control_buses: options.control_buses,
        buffers: options.buffers,
        generators: options.generators,
        nodes: options.nodes,
        defs: options.defs,
        memory: options.memory,
        seed: settings.seed,
        batching: options.batching,
        compat: options.compat.to_string(),
        folder: std::env::current_dir().unwrap_or_default(),
    };
    let (recorder, slow, writer) =
        linac_scorelog::create(path, &header).map_err(|cause| Error::ScoreLog(path.into(), cause))?;
    writer.older.iter().for_each(|older| options.console.post(&format!("The older log is now {older:?}\n")));
    slow.loaded_at_boot(staging.compiled.iter().flat_map(|defs| defs.take()));
    threads.start("log", |intake| {
        if let Err(error) = writer.run() {
            intake.console.post(&format!("WARNING: the score is no longer written: {error}\n"));
        }
    })?;
    Ok((recorder, slow))
}

/// Puts a receipt ahead of the completion message of a slow command that has succeeded.
pub(super) fn add_receipt(
    log: &mut SlowRecorder,
    slow: &AsyncCommand,
    prepared: &mut Prepared,
    staging: &AsyncCommands,
    shell: &Native,
) {
    let defs = staging.compiled.as_ref().map(|defs| defs.take()).unwrap_or_default();
    let locate = |path| shell.paths.resolve(path).ok();
    if let Some(receipt) = prepared.answer.as_ref().and_then(|_| log.receipt(&slow.message, &defs, &locate))
        && let Ok(receipt) = Packet::peek(&receipt)
    {
        OwnedPacket::split(&receipt, ClientId::NOBODY.into(), &mut |first| {
            prepared.completion.insert(0, first)
        });
    }
}
