//! Where the server's commands meet plugins: `/cmd` on the audio thread, and `/b_gen` among the slow commands.

use linac_core::{BufferMirror, Change, ClientId, Outcome, OwnedPacket, Prepared, Refusal, RtPlugins};
use linac_engine::Engine;
use linac_protocol::{Args, Command};

use crate::abi::Arguments;
use crate::buffers::Allocations;
use crate::call::{self, Callee, Caller};
use crate::catalogue::{COMMANDS, GENERATORS};
use crate::reply::ReplyAddress;
use crate::{Host, tasks};

/// The audio thread's calls to the host that its world has been [given](Host::install).
pub struct RtHost;

impl RtPlugins for RtHost {
    /// A live server must have [loaded](Host::load_for) its plugins before.
    fn command(&mut self, engine: &mut Engine, name: &[u8], args: &Args<'_>, client: ClientId) -> bool {
        let world = engine.world();
        let Some(host) = Host::of(world) else { return false };
        if !world.settings().realtime {
            host.load();
        }
        let Some(entry) = COMMANDS.named(name).next() else { return false };
        host.refresh(world);
        host.set_offset(engine.offset());
        let callee = Callee { kind: "the command ", name: entry.name.as_str(), file: entry.file };
        let mut arguments = Arguments::new(args);
        let mut reply_to = ReplyAddress::new(host, client);
        // SAFETY: the plugin has defined the function with this type and this data.
        call::enter(&callee, Caller::Audio(world), || unsafe {
            (entry.code.handler)(host.facade(), entry.code.data, &mut arguments, (&raw mut reply_to).cast());
        });
        true
    }

    fn before_unit_command(&mut self, engine: &Engine) {
        Host::of(engine.world()).inspect(|host| host.set_offset(engine.offset()));
    }

    fn exchange(&mut self, engine: &mut Engine) -> usize {
        let Some(host) = Host::of(engine.world()) else { return 0 };
        host.set_offset(Default::default());
        tasks::exchange(host, engine.world())
    }
}

impl Host {
    /// Loads the plugins if a packet holds a command for one, as a live audio thread cannot.
    pub fn load_for(&self, packet: &OwnedPacket) {
        if packet.messages().any(|message| message.command() == Some(Command::PluginCommand)) {
            self.load();
        }
    }

    /// Takes note of a slow command that is about to go to the audio thread.
    pub fn review(&self, buffers: &BufferMirror, prepared: &Prepared) {
        if let Change::Buffer { number, .. } | Change::BufferRate { number, .. } = prepared.change {
            self.show(buffers, number);
        }
        prepared.completion.iter().for_each(|packet| self.load_for(&packet.value));
    }

    /// Prepares a `/b_gen` whose generator is not built in. It loads the plugins.
    pub fn generate(&self, buffers: &mut BufferMirror, mut args: Args<'_>) -> Outcome {
        let number = buffers.number(args.int())?;
        let name = args.text().unwrap_or_default();
        self.load();
        let entry = GENERATORS.named(name).next().ok_or_else(|| Refusal::no_generator(name))?;
        self.show_table();
        let callee = Callee { kind: "the generator ", name: entry.name.as_str(), file: entry.file };
        let (post, allocations) = (self.post(), Allocations::new(self));
        let buffer = std::ptr::from_ref(&self.mirror()[number]).cast_mut();
        // SAFETY: the plugin has defined the function with this type, and a buffer's fields are cells.
        let generate = || unsafe { (entry.code)(self.facade(), buffer, &mut Arguments::new(&args)) };
        self.with_worker_lock(|| call::enter(&callee, Caller::Staging(&post, &allocations), generate));
        let mut made = allocations.into_newest();
        let change =
            made.remove(&number).map_or(Change::Nothing, |contents| buffers.replace(number, contents));
        // A generator has a say over its own buffer only.
        made.keys().for_each(|&other| self.show(buffers, other));
        Ok(change)
    }
}
