//! Joining the host for C++ plugins to the core: their commands, buffer generators and asynchronous work.

use linac_core::{
    BufferMirror, Change, ClientId, Outcome, Output, OwnedPacket, Prepared, Refusal, RtPlugins, Task,
};
use linac_engine::Engine;
use linac_plugins::{Errand, Generated, Host, Sound};
use linac_protocol::{Args, Command, message};

use super::Native;

/// Loads the plugins if a packet holds a command for one, as the audio thread cannot.
pub(crate) fn load_plugins_for(packet: &OwnedPacket, host: &Host) {
    if packet.messages().any(|message| message.command() == Some(Command::PluginCommand)) {
        host.load();
    }
}

/// Calls the host that the engine's world has been given.
pub(super) struct AudioSide;

impl RtPlugins for AudioSide {
    fn command(&mut self, engine: &mut Engine, name: &[u8], args: &Args<'_>, client: ClientId) -> bool {
        linac_plugins::command(engine.world(), name, args, client.0 as usize)
    }

    fn exchange(&mut self, engine: &mut Engine) -> usize {
        linac_plugins::exchange(engine.world())
    }
}

struct PluginTask(Errand);

impl Task for PluginTask {
    fn apply(&mut self, engine: &mut Engine) -> bool {
        self.0.apply(engine.world())
    }

    fn conclude(self: Box<Self>, client: ClientId, out: &mut dyn FnMut(Output)) {
        if let Some(name) = self.0.conclude() {
            out(Output::Packet(client, message!("/done", name.as_str())));
        }
    }
}

fn sounds(buffers: &BufferMirror) -> Vec<Sound<'_>> {
    let sounds = buffers.views().map(|(number, view)| Sound {
        number,
        samples: view.samples(),
        channels: view.channels,
        sample_rate: view.sample_rate,
    });
    sounds.collect()
}

impl Native {
    pub(super) fn generate_by_plugin(&self, buffers: &mut BufferMirror, mut args: Args<'_>) -> Outcome {
        let (number, name) = (buffers.number(args.int())?, args.text().unwrap_or_default());
        match linac_plugins::generate(&self.host, name, number, &args, &sounds(buffers)) {
            Some(Generated::InPlace) => Ok(Change::Nothing),
            Some(Generated::Anew(contents)) => Ok(buffers.replace(number, contents)),
            None => Err(Refusal::no_generator(name)),
        }
    }

    /// Does the slow part of the next thing that a plugin has started.
    pub(super) fn run_plugin_task(&self, buffers: &mut BufferMirror, prepared: &mut Prepared) -> Outcome {
        let Some(mut errand) = self.host.next_errand() else { return Ok(Change::Nothing) };
        prepared.client = ClientId(errand.sender() as u32);
        if let Some(packet) = errand.prepare(&sounds(buffers)) {
            prepared.complete_with(packet, 0);
        }
        Ok(Change::Task(Box::new(PluginTask(errand))))
    }
}
