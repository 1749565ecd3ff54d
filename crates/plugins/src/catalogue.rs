//! What the plugins of this process have defined. The first definition of a name wins.
//!
//! Plugins may define things on the audio thread, so adding and looking up neither allocate nor lock.

use std::ffi::c_void;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::abi::{CommandFn, GeneratorFn, UnitCommandFn, UnitFn};

/// The longest name, in bytes. scsynth allows 31.
const MAX_NAME: usize = 63;
/// The most definitions of each kind.
const ROOM: usize = 8192;

/// A name that needs no memory of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Name {
    len: u8,
    bytes: [u8; MAX_NAME],
}

impl Name {
    /// `None` if the text is too long, or not UTF-8.
    pub fn new(text: &[u8]) -> Option<Self> {
        let mut bytes = [0; MAX_NAME];
        bytes.get_mut(..text.len())?.copy_from_slice(str::from_utf8(text).ok()?.as_bytes());
        Some(Self { len: text.len() as u8, bytes })
    }

    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.len.into()]).unwrap_or_default()
    }
}

/// Something that a plugin has defined.
pub struct Entry<T> {
    pub name: Name,
    /// The path of the plugin.
    pub file: &'static str,
    pub code: T,
}

/// A UGen.
pub struct UnitCode {
    pub size: usize,
    pub construct: UnitFn,
    pub destroy: Option<UnitFn>,
}

/// A command for `/u_cmd`.
pub struct UnitCommandCode {
    pub ugen: Name,
    pub obey: UnitCommandFn,
}

/// A command for `/cmd`.
pub struct CommandCode {
    pub obey: CommandFn,
    pub data: *mut c_void,
}

// SAFETY: the data is only ever handed back to the plugin.
unsafe impl Send for CommandCode {}
// SAFETY: as above.
unsafe impl Sync for CommandCode {}

/// A list that only grows.
pub struct Ledger<T> {
    slots: OnceLock<Box<[OnceLock<Entry<T>>]>>,
    taken: AtomicUsize,
}

impl<T> Ledger<T> {
    const fn new() -> Self {
        Self { slots: OnceLock::new(), taken: AtomicUsize::new(0) }
    }

    fn open(&self) {
        self.slots.get_or_init(|| (0..ROOM).map(|_| OnceLock::new()).collect());
    }

    /// Returns whether there was room.
    pub fn add(&self, entry: Entry<T>) -> bool {
        let slot = self.slots.get().and_then(|slots| slots.get(self.taken.fetch_add(1, Ordering::Relaxed)));
        slot.is_some_and(|slot| slot.set(entry).is_ok())
    }

    /// The entries of a name, oldest first.
    pub fn named<'a>(&'a self, name: &[u8]) -> impl Iterator<Item = &'a Entry<T>> + use<'a, T> {
        let slots = self.slots.get().into_iter().flatten().take(self.taken.load(Ordering::Relaxed));
        let name = Name::new(name);
        slots.filter_map(OnceLock::get).filter(move |entry| Some(entry.name) == name)
    }
}

pub static UNITS: Ledger<UnitCode> = Ledger::new();
pub static UNIT_COMMANDS: Ledger<UnitCommandCode> = Ledger::new();
pub static COMMANDS: Ledger<CommandCode> = Ledger::new();
pub static GENERATORS: Ledger<GeneratorFn> = Ledger::new();

/// Makes room for definitions. Until then the catalogue takes no memory.
pub fn open() {
    UNITS.open();
    UNIT_COMMANDS.open();
    COMMANDS.open();
    GENERATORS.open();
}

pub fn unit(name: &str) -> Option<&'static Entry<UnitCode>> {
    UNITS.named(name.as_bytes()).next()
}

pub fn unit_command(ugen: &Name, name: &[u8]) -> Option<UnitCommandFn> {
    UNIT_COMMANDS.named(name).find(|entry| entry.code.ugen == *ugen).map(|entry| entry.code.obey)
}
