//! The slow commands that need the operating system: those about files, the audio device and C++ plugins.

mod defs;
#[cfg(feature = "live")]
mod device;
mod files;
mod paths;
mod streams;

use std::sync::Arc;

use linac_core::{
    AsyncCommands, BufferMirror, Change, Core, NoShell, Outcome, Output, Prepared, Refusal, Reservations,
    Shell,
};
use linac_plugins::{Host, RtHost};
use linac_protocol::{Args, Command};
use linac_unit::World;

use self::paths::Paths;
pub(crate) use self::streams::Streams;
use crate::{Error, Options};

/// The core's shell on a computer with an operating system.
pub struct Native {
    pub(crate) streams: Streams,
    /// Whether a file has ever been left open.
    has_streamed: bool,
    /// Empty unless the server plays on a device of its own.
    #[cfg(feature = "live")]
    pub(crate) device: Arc<std::sync::OnceLock<linac_audio::Running>>,
    pub(crate) host: Arc<Host>,
    pub(crate) paths: Paths,
}

/// A core that reaches files and plugins, and has loaded the defs in the options' folders. If it `lists_defs`,
/// it keeps them in [`AsyncCommands::compiled`].
pub(crate) fn boot(
    options: &Options,
    mut world: World,
    sizes: &Reservations,
    lists_defs: bool,
) -> Result<Core<Native>, Error> {
    let (streams, disk) = Streams::new(world.settings().buffers);
    world.provide(disk);
    let plugins = options.plugins();
    let shell = Native {
        streams,
        has_streamed: false,
        #[cfg(feature = "live")]
        device: Arc::default(),
        host: Host::install(&mut world, plugins.clone(), options.verbosity).ok_or(Error::Memory)?,
        paths: Paths { root: options.restricted_path.clone() },
    };
    let mut core = Core::new(world, options.registry_with(plugins), sizes, shell).ok_or(Error::Memory)?;
    core.rt.plugins = Some(Box::new(RtHost));
    core.staging.compiled = lists_defs.then(Default::default);
    core.rt.complete(defs::load_at_boot(&core.staging, options));
    Ok(core)
}

impl Shell for Native {
    fn prepare(
        &mut self,
        staging: &mut AsyncCommands,
        mut args: Args<'_>,
        prepared: &mut Prepared,
    ) -> Outcome {
        use Command::*;
        let (command, client, buffers) = (prepared.command, prepared.client, &mut staging.buffers);
        match command {
            DefLoad | DefLoadDir => self.load_defs(staging, args, prepared),
            BufferAllocRead => self.load(buffers, args, false),
            BufferAllocReadChannel => self.load(buffers, args, true),
            BufferRead => self.read(buffers, args, false, client),
            BufferReadChannel => self.read(buffers, args, true, client),
            BufferWrite => self.write(buffers, args, client),
            BufferClose => {
                self.streams.lock().close(buffers.number(args.int())?);
                Ok(Change::Nothing)
            }
            BufferGenerate => self.host.generate(buffers, args),
            PluginCommand => Ok(self.host.prepare_task(buffers, prepared, &mut |number, view| {
                self.streams.lock().follow(number, view)
            })),
            #[cfg(feature = "live")]
            DeviceSwitch | DeviceQuery if let Some(device) = self.device.get() => {
                prepared.answer = Some(device::answer(device, command, args)?);
                Ok(Change::Nothing)
            }
            DeviceSwitch | DeviceQuery => Err(Refusal::error("this server has no audio device of its own")),
            _ => NoShell.prepare(staging, args, prepared),
        }
    }

    #[inline]
    fn poll(&mut self, out: &mut dyn FnMut(Output)) {
        if self.has_streamed {
            let mut files = self.streams.lock();
            files.serve();
            files.failures.drain(..).map(Output::Failure).for_each(out);
        }
    }

    fn review(&mut self, buffers: &BufferMirror, prepared: &Prepared) {
        if let Change::Buffer { number, .. } = prepared.change {
            self.streams.lock().follow(number, buffers.get(number as i32).copied());
        }
        if prepared.command == Command::Quit {
            // A client may kill the server as soon as it has its answer.
            self.streams.lock().close_all();
        }
        self.host.review(buffers, prepared);
    }
}
