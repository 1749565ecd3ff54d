//! Doing the slow part of commands, off the audio thread and in order.
//!
//! A slow command has three stages, as in scsynth: it is prepared here, its [`Change`] takes effect on the audio
//! thread, and then it is answered and what it has replaced is freed.

mod buffers;
mod mirror;
mod refusal;

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use linac_engine::{Def, Engine};
use linac_graph::Plan;
use linac_protocol::{Arg, Args, Command, Message, Packet, Shown, message};
use linac_unit::{Contents, Registry, Settings};

pub(crate) use self::buffers::buffer_rate;
pub use self::mirror::{BufferMirror, BufferView, silence};
pub use self::refusal::Refusal;
use crate::Output;
use crate::limits::MAX_COMPLETION_DEPTH;
use crate::packet::{ClientId, Origin, OwnedPacket, TimedPacket};
use crate::rt::touches_samples;

/// A slow command that waits to be prepared.
pub struct AsyncCommand {
    /// Where it came from.
    pub origin: Origin,
    /// The OSC message.
    pub message: Box<[u8]>,
    /// Whether its client has turned reports of failure off.
    pub quiet: bool,
}

/// Compiled defs. Each is boxed, so that the audio thread can keep it without allocating.
pub type Defs = Vec<Box<Def>>;

/// What the audio thread has to do for a prepared command.
#[allow(missing_docs, reason = "the variants say what their fields are")]
pub enum Change {
    Nothing,
    /// Swap a buffer's contents for these.
    Buffer {
        number: usize,
        contents: Contents,
    },
    /// Give a buffer another sample rate.
    BufferRate {
        number: usize,
        rate: f64,
    },
    /// Add these defs, or replace those of their names.
    Defs(Defs),
    /// Whatever the shell has in mind.
    Task(Box<dyn Task>),
}

/// The later stages of a shell's own command.
pub trait Task: Send {
    /// The audio thread's part. Returns whether the completion message is to run.
    fn apply(&mut self, engine: &mut Engine) -> bool;

    /// The last part, off the audio thread, which may answer the client.
    fn conclude(self: Box<Self>, client: ClientId, out: &mut dyn FnMut(Output));
}

/// A command whose slow part is done.
pub struct Prepared {
    /// Who is answered.
    pub client: ClientId,
    /// Which command it is.
    pub command: Command,
    /// What the audio thread does.
    pub change: Change,
    /// What runs once the change is made.
    pub completion: Vec<TimedPacket>,
    /// The failures that the client hears of after that.
    pub refusals: Vec<Refusal>,
    /// What the client is sent last.
    pub answer: Option<Vec<u8>>,
}

impl Prepared {
    /// A command that changes nothing, and is not answered.
    pub fn new(client: ClientId, command: Command) -> Box<Self> {
        let (completion, refusals) = Default::default();
        Box::new(Self { client, command, change: Change::Nothing, completion, refusals, answer: None })
    }

    /// Adds the completion message of a command that itself lies `depth` completion messages deep.
    pub fn complete_with(&mut self, packet: &[u8], depth: u16) {
        let origin = Origin { client: self.client, depth: depth + 1 };
        match Packet::parse(packet) {
            _ if depth >= MAX_COMPLETION_DEPTH => self.refusals.push(Refusal::warning(format!(
                "completion messages are nested deeper than the limit of {MAX_COMPLETION_DEPTH}"
            ))),
            Ok(packet) => OwnedPacket::split(&packet, origin, &mut |packet| self.completion.push(packet)),
            Err(error) => self.refusals.push(Refusal::warning(format!("completion message: {error}"))),
        }
    }
}

/// How a preparation went.
pub type Outcome<T = Change> = Result<T, Refusal>;

/// Prepares the slow commands that need an operating system.
pub trait Shell {
    /// Prepares a command about files, the device or plugins, or a `/b_gen` whose generator is not built in.
    fn prepare(&mut self, staging: &mut AsyncCommands, args: Args<'_>, prepared: &mut Prepared) -> Outcome;

    /// Sees every prepared command before it goes to the audio thread. If the command replaces a buffer, the shell must
    /// now drop its views of the old samples.
    fn review(&mut self, _buffers: &BufferMirror, _prepared: &Prepared) {}

    /// Does the shell's own work between blocks, such as streaming files, when a [`Core`](crate::Core) is polled.
    fn poll(&mut self, _out: &mut dyn FnMut(Output)) {}
}

/// A shell that has no files, device or plugins.
pub struct NoShell;

impl Shell for NoShell {
    fn prepare(&mut self, _: &mut AsyncCommands, mut args: Args<'_>, prepared: &mut Prepared) -> Outcome {
        Err(match (prepared.command, args.int()) {
            (Command::BufferClose, _) => return Ok(Change::Nothing),
            (Command::BufferGenerate, _) => Refusal::no_generator(args.text().unwrap_or_default()),
            _ => Refusal::file("this server has no files and no audio device of its own", None),
        })
    }
}

/// All that slow commands work with. It must be dropped before the engine that they take effect in.
pub struct AsyncCommands {
    /// The buffers as they will be once all commands so far have taken effect.
    pub buffers: BufferMirror,
    /// If there is a list, each def that is compiled joins it, as a SynthDef file.
    pub compiled: Option<RefCell<Vec<Vec<u8>>>>,
    settings: Settings,
    registry: Registry,
    reply_bytes: usize,
}

impl AsyncCommands {
    pub(crate) fn new(settings: Settings, registry: Registry, reply_bytes: usize) -> Self {
        Self { buffers: BufferMirror::new(settings.buffers), compiled: None, settings, registry, reply_bytes }
    }

    /// Does the slow part of a command. The result must reach the audio thread, or outlive `self`.
    pub fn prepare(&mut self, slow: &AsyncCommand, shell: &mut dyn Shell) -> Box<Prepared> {
        let message = Message::parse(&slow.message).ok();
        let command = message.as_ref().and_then(Message::command).unwrap_or(Command::None);
        let args = message.map(|message| message.args).unwrap_or_default();
        let mut prepared = Prepared::new(slow.origin.client, command);
        prepared.answer = answer(command, args.clone());
        let defect = Refusal { always_told: true, ..Refusal::error("the command has met a defect in linac") };
        match catch_unwind(AssertUnwindSafe(|| self.dispatch(args.clone(), &mut prepared, shell))) {
            Ok(Ok(change)) => prepared.change = change,
            Ok(Err(refusal)) => prepared.refusals.push(refusal),
            Err(_) => prepared.refusals.push(defect),
        }
        if prepared.refusals.iter().any(|refusal| refusal.ends_command) {
            prepared.answer = None;
        } else if let Some(packet) = completion(command, args) {
            prepared.complete_with(packet, slow.origin.depth);
        }
        prepared.refusals.retain(|refusal| !slow.quiet || refusal.always_told);
        shell.review(&self.buffers, &prepared);
        prepared
    }

    /// The defs in a SynthDef file that can be played, with their variants.
    pub fn compile(&self, bytes: &[u8], refuse: &mut dyn FnMut(String)) -> Defs {
        let sources =
            linac_synthdef::read(bytes).map_err(|error| refuse(error.to_string())).unwrap_or_default();
        let mut defs = Vec::new();
        for source in &sources {
            let name = Shown(source.name.as_bytes());
            match catch_unwind(AssertUnwindSafe(|| Plan::compile(source, &self.registry, &self.settings))) {
                Ok(Ok(plan)) => {
                    defs.extend(Def::with_variants(source, plan));
                    let file = || linac_synthdef::write(std::slice::from_ref(source));
                    self.compiled.iter().for_each(|list| list.borrow_mut().extend(file()));
                }
                Ok(Err(error)) => refuse(format!("SynthDef '{name}': {error}")),
                Err(_) => refuse(format!("SynthDef '{name}' has met a defect in linac's compiler")),
            }
        }
        defs
    }

    fn dispatch(&mut self, whole: Args<'_>, prepared: &mut Prepared, shell: &mut dyn Shell) -> Outcome {
        use Command::*;
        let mut args = whole.clone();
        match prepared.command {
            Sync | Quit => Ok(Change::Nothing),
            DefReceive => {
                let bytes = args.blob().ok_or_else(|| Refusal::wrong_type("the SynthDefs", "blob"))?;
                Ok(Change::Defs(
                    self.compile(bytes, &mut |reason| prepared.refusals.push(Refusal::def(reason))),
                ))
            }
            BufferAlloc => self.allocate(args),
            BufferFree => Ok(self.buffers.replace(self.buffers.number(args.int())?, Contents::default())),
            BufferZero => self.zero(args.int()),
            BufferSetSampleRate => self.mirror_rate(args),
            command if touches_samples(command) => self.touch_samples(args, prepared),
            BufferGenerate => {
                let number = args.int();
                let name = args.text().ok_or_else(|| Refusal::wrong_type("the generator", "string"))?;
                match linac_generators::find(name) {
                    Some(generator) => self.generate(generator, number, args),
                    Option::None => shell.prepare(self, whole, prepared),
                }
            }
            _ => shell.prepare(self, args, prepared),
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
        _ if touches_samples(command) => Option::None,
        _ => Some(message!("/done", command.address(), args.int())),
    }
}

/// A command's completion message: the first blob after its first argument.
fn completion(command: Command, args: Args<'_>) -> Option<&[u8]> {
    if matches!(command, Command::Sync | Command::Quit | Command::BufferGenerate) || touches_samples(command)
    {
        return None;
    }
    args.skip(1).find_map(|arg| match arg {
        Arg::Blob(packet) if !packet.is_empty() => Some(packet),
        _ => None,
    })
}
