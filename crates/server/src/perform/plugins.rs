//! The audio thread's dealings with C++ plugins.

use linac_protocol::Args;

use super::{Failure, Outcome, Performer, text};
use crate::parcel::ClientId;
use crate::text::Shown;

/// Has the stager fetch an errand from the plugins' host, in its turn among the slow commands.
const ERRAND: &[u8] = b"/cmd\0\0\0\0";

impl Performer {
    pub(super) fn command_plugin<'a>(&mut self, mut args: Args<'a>, client: ClientId) -> Outcome<'a> {
        let name = text(&mut args, "the command")?;
        let known = linac_plugins::command(self.engine.world(), name, &args, client.0 as usize);
        self.serve_plugins();
        known.then_some(()).ok_or(Failure::NoPluginCommand(Shown(name)))
    }

    /// Does what plugins have sent to the audio thread, and passes on what they have for a worker.
    #[inline]
    pub fn serve_plugins(&mut self) {
        for _ in 0..linac_plugins::exchange(self.engine.world()) {
            self.journal.stage(ClientId::NOBODY.into(), ERRAND, false);
        }
    }
}
