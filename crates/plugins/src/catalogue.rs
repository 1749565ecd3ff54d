//! What the plugins of this process have defined. The first definition of a name wins.
//!
//! Plugins may define things on the audio thread, so adding and looking up neither allocate nor lock.

use std::cell::UnsafeCell;
use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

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
    /// Whether scsynth may give an output the memory of an input.
    pub may_alias: bool,
}

/// A command for `/u_cmd`.
pub struct UnitCommandCode {
    pub ugen: Name,
    pub handler: UnitCommandFn,
}

/// A command for `/cmd`.
pub struct CommandCode {
    pub handler: CommandFn,
    pub data: *mut c_void,
}

// SAFETY: the data is only ever handed back to the plugin.
unsafe impl Send for CommandCode {}
// SAFETY: as above.
unsafe impl Sync for CommandCode {}

/// A list that only grows.
pub struct AppendList<T> {
    slots: [UnsafeCell<MaybeUninit<Entry<T>>>; ROOM],
    /// Which slots have been written. All starts as zeros, so that the system gives pages only to slots in use.
    filled: [AtomicBool; ROOM],
    taken: AtomicUsize,
}

// SAFETY: a slot is written once, by the thread that has taken it, and read only after its flag is set.
unsafe impl<T: Send + Sync> Sync for AppendList<T> {}

impl<T> AppendList<T> {
    const fn new() -> Self {
        Self {
            slots: [const { UnsafeCell::new(MaybeUninit::uninit()) }; ROOM],
            filled: [const { AtomicBool::new(false) }; ROOM],
            taken: AtomicUsize::new(0),
        }
    }

    /// Returns whether there was room.
    pub fn add(&self, entry: Entry<T>) -> bool {
        let at = self.taken.fetch_add(1, Ordering::Relaxed);
        let Some(slot) = self.slots.get(at) else { return false };
        // SAFETY: no other thread has taken this slot, and none reads it before its flag is set.
        unsafe { (*slot.get()).write(entry) };
        self.filled[at].store(true, Ordering::Release);
        true
    }

    /// The entries of a name, oldest first.
    pub fn named<'a>(&'a self, name: &[u8]) -> impl Iterator<Item = &'a Entry<T>> + use<'a, T> {
        let slots = self.slots.iter().zip(&self.filled).take(self.taken.load(Ordering::Relaxed));
        let name = Name::new(name);
        slots
            .filter(|(_, is_filled)| is_filled.load(Ordering::Acquire))
            // SAFETY: a slot whose flag is set has been written, and never is again.
            .map(|(slot, _)| unsafe { (*slot.get()).assume_init_ref() })
            .filter(move |entry| Some(entry.name) == name)
    }
}

pub static UNITS: AppendList<UnitCode> = AppendList::new();
pub static UNIT_COMMANDS: AppendList<UnitCommandCode> = AppendList::new();
pub static COMMANDS: AppendList<CommandCode> = AppendList::new();
pub static GENERATORS: AppendList<GeneratorFn> = AppendList::new();

pub fn unit(name: &str) -> Option<&'static Entry<UnitCode>> {
    UNITS.named(name.as_bytes()).next()
}

pub fn unit_command(ugen: &Name, name: &[u8]) -> Option<UnitCommandFn> {
    UNIT_COMMANDS.named(name).find(|entry| entry.code.ugen == *ugen).map(|entry| entry.code.handler)
}
