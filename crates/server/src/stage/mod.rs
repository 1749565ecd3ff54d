//! Preparing slow commands, off the audio thread and in order.
//!
//! The [`Stager`] keeps its own view of the buffers, so each command sees the work of those before it, even if the
//! audio thread has yet to.

mod buffers;
mod defs;
mod device;
mod files;
mod paths;
mod plugins;
mod refusal;
mod shelf;
mod streams;

use std::sync::{Arc, OnceLock};

use linac_audio::Running;
use linac_engine::Def;
use linac_plugins::{Errand, Host};
use linac_protocol::{Args, Command, Message, Packet, message};
use linac_unit::{Contents, Registry, Settings, World};

pub(crate) use self::buffers::buffer_rate;
use self::paths::Paths;
pub(crate) use self::refusal::Refusal;
use self::shelf::Shelf;
pub(crate) use self::streams::Streams;
use crate::limits::MAX_COMPLETION_DEPTH;
use crate::parcel::{ClientId, Origin, Parcel, TimedParcel};
use crate::{Error, Options};

/// A slow command.
pub(crate) struct Job {
    pub origin: Origin,
    pub message: Box<[u8]>,
    /// Whether its client has turned reports of failure off.
    pub quiet: bool,
}

/// What the audio thread has to do for a prepared command.
pub(crate) enum Change {
    Nothing,
    Buffer {
        number: usize,
        contents: Contents,
    },
    BufferRate {
        number: usize,
        rate: f64,
    },
    #[expect(clippy::vec_box, reason = "the audio thread keeps each def without allocating")]
    Defs(Vec<Box<Def>>),
    Errand(Errand),
}

/// A prepared command.
pub(crate) struct Staged {
    pub client: ClientId,
    pub command: Command,
    pub change: Change,
    /// What runs once the change is made.
    pub completion: Vec<TimedParcel>,
    /// What the client is told after that: the failures, and then the answer.
    pub refusals: Vec<Refusal>,
    pub answer: Option<Vec<u8>>,
}

impl Staged {
    fn new(client: ClientId, command: Command) -> Box<Self> {
        let (completion, refusals) = Default::default();
        Box::new(Self { client, command, change: Change::Nothing, completion, refusals, answer: None })
    }

    fn answer_with(&mut self, answer: Vec<u8>) -> Change {
        self.answer = Some(answer);
        Change::Nothing
    }
}

/// How the preparation went.
type Outcome<T = Change> = Result<T, Refusal>;

/// All that slow commands work with.
pub(crate) struct Stager {
    pub streams: Streams,
    /// Whether a file has ever been left open.
    pub has_streamed: bool,
    /// Empty unless the server plays on a device of its own.
    pub device: Arc<OnceLock<Running>>,
    pub host: Arc<Host>,
    settings: Settings,
    registry: Registry,
    paths: Paths,
    shelf: Shelf,
}

impl Stager {
    /// The stager must be dropped before the world that its commands take effect in.
    pub fn new(options: &Options, world: &mut World) -> Result<Self, Error> {
        let (streams, disk) = Streams::new(world.settings().buffers);
        world.provide(disk);
        let plugins = options.plugins();
        let host = Host::install(world, plugins.clone(), options.verbosity).ok_or(Error::Memory)?;
        let settings = world.settings();
        Ok(Self {
            host,
            streams,
            has_streamed: false,
            device: Arc::default(),
            settings: settings.clone(),
            registry: options.registry_with(plugins),
            paths: Paths::new(options.restricted_path.clone()),
            shelf: Shelf::new(settings.buffers),
        })
    }

    /// Does the slow part of a command. The result must reach the audio thread, or outlive the stager.
    pub fn prepare(&mut self, job: &Job) -> Box<Staged> {
        let message = Message::parse(&job.message).ok();
        let command = message.as_ref().and_then(Message::command).unwrap_or(Command::None);
        let args = message.map(|message| message.args).unwrap_or_default();
        let mut staged = Staged::new(job.origin.client, command);
        staged.answer = answer(command, args.clone());
        match self.dispatch(args.clone(), &mut staged) {
            Ok(change) => staged.change = change,
            Err(refusal) => staged.refusals.push(refusal),
        }
        if staged.refusals.iter().any(|refusal| refusal.ends_command) {
            staged.answer = None;
        } else if let Some(packet) = completion(command, args)
            && let Err(refusal) = split_completion(packet, job.origin, &mut staged.completion)
        {
            staged.refusals.push(refusal);
        }
        staged.completion.iter().for_each(|parcel| parcel.value.load_plugins(&self.host));
        staged.refusals.retain(|refusal| !job.quiet || refusal.always_told);
        staged
    }

    fn dispatch(&mut self, mut args: Args<'_>, staged: &mut Staged) -> Outcome {
        use Command::*;
        match staged.command {
            DefReceive => self.receive_defs(args, &mut staged.refusals),
            DefLoad => self.load_matching_defs(args, &mut staged.refusals),
            DefLoadDir => self.load_def_folder(args, &mut staged.refusals),
            BufferAlloc => self.allocate(args),
            BufferFree => self.free(args.int()),
            BufferZero => self.zero(args.int()),
            BufferGenerate => self.generate(args),
            BufferSetSampleRate => self.note_rate(args),
            BufferAllocRead => self.load(args, false),
            BufferAllocReadChannel => self.load(args, true),
            BufferRead => self.read(args, false, staged.client),
            BufferReadChannel => self.read(args, true, staged.client),
            BufferWrite => self.write(args, staged.client),
            BufferClose => self.close(args.int()),
            DeviceSwitch => self.switch_device(args).map(|answer| staged.answer_with(answer)),
            DeviceQuery => self.describe_device().map(|answer| staged.answer_with(answer)),
            PluginCommand => self.run_errand(staged),
            Quit => {
                // A client may kill the server as soon as it has its answer.
                self.streams.lock().close_all();
                Ok(Change::Nothing)
            }
            _ => Ok(Change::Nothing),
        }
    }
}

/// What a command that succeeds is answered with.
fn answer(command: Command, mut args: Args<'_>) -> Option<Vec<u8>> {
    use Command::*;
    match command {
        Sync => Some(message!("/synced", args.int())),
        Quit | DefReceive | DefLoad | DefLoadDir => Some(message!("/done", command.address())),
        BufferSetSampleRate | DeviceSwitch | DeviceQuery | PluginCommand => Option::None,
        _ => Some(message!("/done", command.address(), args.int())),
    }
}

/// A command's completion message: the first blob after its first argument.
fn completion(command: Command, args: Args<'_>) -> Option<&[u8]> {
    if matches!(command, Command::Sync | Command::Quit | Command::BufferGenerate) {
        return None;
    }
    args.skip(1).find_map(|arg| match arg {
        linac_protocol::Arg::Blob(packet) if !packet.is_empty() => Some(packet),
        _ => None,
    })
}

fn split_completion(packet: &[u8], origin: Origin, parcels: &mut Vec<TimedParcel>) -> Outcome<()> {
    if origin.depth >= MAX_COMPLETION_DEPTH {
        let reason =
            format!("completion messages are nested deeper than the limit of {MAX_COMPLETION_DEPTH}");
        return Err(Refusal::aside(reason));
    }
    let packet =
        Packet::parse(packet).map_err(|error| Refusal::aside(format!("completion message: {error}")))?;
    Parcel::split(&packet, Origin { depth: origin.depth + 1, ..origin }, &mut |parcel| parcels.push(parcel));
    Ok(())
}
