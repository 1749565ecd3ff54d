//! One server, as its plugins see it.

use std::cell::{Cell, RefCell, UnsafeCell};
use std::ffi::c_int;
use std::mem::zeroed;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use linac_unit::{Buffer, Rate, Region, Timing, World};
use ringbuf::traits::Split;
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::task::Task;
use crate::{Plugins, Sound, abi};

/// Takes text, which brings its own line ends.
pub type Post = Arc<dyn Fn(&str) + Send + Sync>;

/// The most asynchronous commands and messages that can wait to cross between the threads, in each direction.
const QUEUE: usize = 4096;
/// How many nodes a plugin can have looked up and still tell apart.
const HANDLES: usize = 64;
/// The id of the stand-in for a synth's group. No node has it.
const NO_NODE: i32 = i32::MIN;

/// A server's side of its plugins.
#[repr(C)]
pub struct Host {
    /// Comes first, so that a plugin's `World*` leads to its host.
    facade: UnsafeCell<abi::World>,
    pub(crate) plugins: Plugins,
    pub(crate) audio: AudioSide,
    pub(crate) from_audio: Mutex<HeapCons<Task>>,
    pub(crate) to_audio: Mutex<HeapProd<Task>>,
    /// Whether a plugin has ever had something for another thread. Until then, the queues need no look.
    pub(crate) is_busy: AtomicBool,
    worker_is_locked: AtomicBool,
    /// Holds the buffers as workers see them, their counts of updates, and the handles of nodes.
    arrays: [Region; 3],
}

/// What only the audio thread touches.
pub(crate) struct AudioSide {
    pub from_workers: RefCell<HeapCons<Task>>,
    pub to_workers: RefCell<HeapProd<Task>>,
    /// How many of those tasks the server has yet to hear of.
    pub unannounced: Cell<usize>,
    /// The local buffers of a synth that has none.
    pub no_buffer: Buffer,
    stand_in_group: UnsafeCell<abi::Graph>,
    root: UnsafeCell<abi::Graph>,
    next_handle: Cell<usize>,
}

// SAFETY: `audio` is reached only with the world in hand, and the mirror only under the workers' lock. The facade is
// shared as scsynth shares its own.
unsafe impl Send for Host {}
// SAFETY: as above.
unsafe impl Sync for Host {}

impl Host {
    /// Makes a world ready for plugins, without loading any. Returns `None` if the system has too little memory.
    pub fn install(world: &mut World, plugins: Plugins, verbosity: i32) -> Option<Arc<Self>> {
        let buffers = world.buffers().len() + 1;
        let (to_audio, from_workers) = HeapRb::new(QUEUE).split();
        let (to_workers, from_audio) = HeapRb::new(QUEUE).split();
        let host = Arc::new(Self {
            // SAFETY: every field is a number or a raw pointer.
            facade: unsafe { zeroed() },
            plugins,
            audio: AudioSide {
                from_workers: from_workers.into(),
                to_workers: to_workers.into(),
                unannounced: Cell::new(0),
                no_buffer: Buffer::default(),
                // SAFETY: as above.
                stand_in_group: unsafe { zeroed() },
                // SAFETY: as above.
                root: unsafe { zeroed() },
                next_handle: Cell::new(0),
            },
            from_audio: from_audio.into(),
            to_audio: to_audio.into(),
            is_busy: AtomicBool::new(false),
            worker_is_locked: AtomicBool::new(false),
            arrays: [
                Region::new(buffers * size_of::<Buffer>())?,
                Region::new(buffers * size_of::<[c_int; 2]>())?,
                Region::new(HANDLES * size_of::<abi::Graph>())?,
            ],
        });
        host.describe(world, verbosity);
        world.provide(host.clone());
        Some(host)
    }

    /// Loads the plugins, unless that has been done. Never call it on a live audio thread.
    pub fn load(&self) {
        self.plugins.load();
    }

    pub(crate) fn of(world: &World) -> Option<&Self> {
        world.service::<Arc<Self>>().map(|host| &**host)
    }

    /// The host that has given a plugin this facade.
    ///
    /// # Safety
    /// The facade is null, or that of a host that is alive.
    pub(crate) unsafe fn behind<'a>(facade: *mut abi::World) -> Option<&'a Self> {
        // SAFETY: by the caller's promise.
        unsafe { facade.cast::<Self>().as_ref() }
    }

    pub(crate) fn facade(&self) -> *mut abi::World {
        std::ptr::from_ref(self).cast_mut().cast()
    }

    /// The facade's figures for units of a rate.
    pub(crate) fn timing(&self, rate: Rate) -> *const Timing {
        let facade = self.facade.get();
        // SAFETY: only addresses are taken, within `self`.
        unsafe {
            if rate == Rate::Audio {
                &raw const (*facade).audio_timing
            } else {
                &raw const (*facade).control_timing
            }
        }
    }

    pub(crate) fn post(&self) -> &Post {
        &self.plugins.0.post
    }

    fn describe(&self, world: &World, verbosity: i32) {
        // SAFETY: no plugin has seen the facade yet.
        let (facade, settings) = (unsafe { &mut *self.facade.get() }, world.settings());
        (facade.sample_rate, facade.block_size) = (settings.sample_rate, settings.block_size as c_int);
        (facade.inputs, facade.outputs) = (settings.inputs as u32, settings.outputs as u32);
        facade.audio_bus_count = settings.audio_buses as u32;
        facade.control_bus_count = settings.control_buses as u32;
        (facade.audio_buses, facade.audio_stamps) = world.raw_buses(Rate::Audio);
        (facade.buffer_count, facade.buffers) = (world.buffers().len() as u32, world.buffers().as_ptr());
        facade.mirror = self.arrays[0].start().cast();
        facade.buffer_updates = self.arrays[1].start().cast();
        facade.audio_timing = *world.timing(Rate::Audio);
        facade.control_timing = *world.timing(Rate::Control);
        facade.generator_count = world.generators().len() as u32;
        facade.generators = world.generators().as_ptr();
        (facade.realtime, facade.running, facade.verbosity) = (settings.realtime, true, verbosity);
        facade.reports_errors = 1;
        facade.root = self.audio.root.get().cast();
        for (group, id) in [(facade.root, 0), (self.stand_in_group(), NO_NODE)] {
            // SAFETY: as above.
            unsafe { ((*group).id, (*group).world, (*group).is_group) = (id, self.facade(), 1) };
        }
    }

    /// Brings the facade up to date, on the audio thread.
    #[inline]
    pub(crate) fn refresh(&self, world: &World) {
        let facade = self.facade.get();
        // SAFETY: only the audio thread writes these fields.
        unsafe {
            (*facade).table = crate::table::shared();
            ((*facade).block, (*facade).synths) = (world.block(), world.synths.get() as u32);
            ((*facade).control_buses, (*facade).control_stamps) = world.raw_buses(Rate::Control);
        }
    }

    /// What a synth's parent is to plugins, which cannot reach the tree.
    pub(crate) fn stand_in_group(&self) -> *mut abi::Node {
        self.audio.stand_in_group.get().cast()
    }

    /// Something that stands for the node `id` in calls to the table, on the audio thread.
    pub(crate) fn handle(&self, id: i32) -> *mut abi::Graph {
        let at = self.audio.next_handle.replace((self.audio.next_handle.get() + 1) % HANDLES);
        // SAFETY: the region holds that many zeroed graphs.
        unsafe {
            let graph = self.arrays[2].start().cast::<abi::Graph>().add(at);
            ((*graph).node.id, (*graph).node.world) = (id, self.facade());
            (*graph).node.parent = self.stand_in_group();
            graph
        }
    }

    /// Waits until no other thread but the audio thread is inside this server's plugins. A plugin may unlock in
    /// another call than it locks, which a guard cannot do.
    pub(crate) fn lock_workers(&self) {
        while self.worker_is_locked.swap(true, Ordering::Acquire) {
            std::thread::sleep(Duration::from_micros(100));
        }
    }

    pub(crate) fn unlock_workers(&self) {
        self.worker_is_locked.store(false, Ordering::Release);
    }

    /// Does a worker's part under the lock. The mirror shows `sounds` meanwhile, and is otherwise empty.
    pub(crate) fn work<T>(&self, sounds: &[Sound], work: impl FnOnce(&[Buffer]) -> T) -> T {
        self.lock_workers();
        // SAFETY: the audio thread only ever writes the same there.
        unsafe { (*self.facade.get()).table = crate::table::shared() };
        let start = self.arrays[0].start().cast::<Buffer>();
        // SAFETY: the region is zeroed, which is an empty buffer, and the lock is held.
        let mirror =
            unsafe { std::slice::from_raw_parts(start, self.arrays[0].size() / size_of::<Buffer>()) };
        let shown = || sounds.iter().filter_map(|sound| Some((mirror.get(sound.number)?, sound)));
        for (buffer, Sound { samples, channels, sample_rate, .. }) in shown() {
            let first = samples.cells().as_ptr().cast_mut().cast();
            // SAFETY: the samples are borrowed until the buffer is emptied below.
            unsafe { buffer.describe(first, samples.len(), *channels, *sample_rate) };
        }
        let result = work(mirror);
        shown().for_each(|(buffer, _)| empty(buffer));
        self.unlock_workers();
        result
    }
}

pub(crate) fn empty(buffer: &Buffer) {
    // SAFETY: it describes no samples.
    unsafe { buffer.describe(std::ptr::null_mut(), 0, 0, 0.0) };
}
