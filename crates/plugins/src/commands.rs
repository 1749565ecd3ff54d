//! Plugins' commands for `/cmd`, and their generators for `/b_gen`.

use std::cell::RefCell;
use std::ptr::without_provenance_mut;

use linac_dsp::Samples;
use linac_protocol::Args;
use linac_unit::{Contents, World};

use crate::abi::Arguments;
use crate::call::{self, Callee, Caller};
use crate::catalogue::{COMMANDS, GENERATORS};
use crate::host::{self, Host};

/// A buffer that holds something, as a worker sees it.
#[derive(Clone, Copy)]
pub struct Sound<'a> {
    /// The buffer's number.
    pub number: usize,
    /// Interleaved samples.
    pub samples: Samples<'a>,
    /// Samples a frame.
    pub channels: usize,
    /// Frames a second.
    pub sample_rate: f64,
}

/// What a generator has done.
pub enum Generated {
    /// It has worked on the samples that were there.
    InPlace,
    /// It has made new ones, which the buffer is to hold.
    Anew(Contents),
}

/// Performs a plugin's command on the audio thread, and returns whether there is one of that name. `args` stands after
/// the name. The `sender` comes back with any [`Errand`](crate::Errand) that the command starts.
///
/// A live server must have [loaded](Host::load) its plugins before.
pub fn command(world: &World, name: &[u8], args: &Args, sender: usize) -> bool {
    let Some(host) = Host::of(world) else { return false };
    if !world.settings().realtime {
        host.load();
    }
    let Some(entry) = COMMANDS.named(name).next() else { return false };
    host.refresh(world);
    let callee = Callee { kind: "the command ", name: entry.name.as_str(), file: entry.file };
    // To a plugin, the address to reply to is opaque.
    let (mut arguments, reply_to) = (Arguments::new(args), without_provenance_mut(sender));
    // SAFETY: the plugin has defined it with this type and this data.
    call::enter(&callee, Caller::Audio(world), || unsafe {
        (entry.code.obey)(host.facade(), entry.code.data, &mut arguments, reply_to)
    });
    true
}

/// Runs a plugin's generator on the buffer `number`, if there are both. `args` stands after the name, and `sounds` are
/// all the buffers that hold something. It [loads](Host::load) the plugins.
pub fn generate(host: &Host, name: &[u8], number: usize, args: &Args, sounds: &[Sound]) -> Option<Generated> {
    host.load();
    let entry = GENERATORS.named(name).next()?;
    let callee = Callee { kind: "the generator ", name: entry.name.as_str(), file: entry.file };
    let allocated = RefCell::new(Vec::new());
    host.work(sounds, |mirror| {
        let buffer = mirror.get(number)?;
        let (place, mut arguments) = (std::ptr::from_ref(buffer).cast_mut(), Arguments::new(args));
        // SAFETY: the plugin has defined it with this type, and a buffer's fields are cells.
        call::enter(&callee, Caller::Generator(host.post(), &allocated), || unsafe {
            (entry.code)(host.facade(), place, &mut arguments)
        });
        let held = buffer.samples().cells().as_ptr().cast();
        host::empty(buffer);
        let made = allocated.take().into_iter().find(|contents| contents.samples.as_ptr() == held);
        Some(made.map_or(Generated::InPlace, Generated::Anew))
    })
}
