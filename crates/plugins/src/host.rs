//! One server, as its plugins see it.

use std::cell::{Cell, RefCell, UnsafeCell};
use std::ffi::c_int;
use std::mem::zeroed;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use linac_core::ClientId;
use linac_engine::Offset;
use linac_unit::{Buffer, Rate, Region, Timing, World};
use ringbuf::traits::Split;
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::table::memory::Heap;
use crate::tasks::Job;
use crate::{Plugins, abi};

/// Takes text, which brings its own line ends.
pub type Post = Arc<dyn Fn(&str) + Send + Sync>;

/// The most jobs that can wait for a worker.
const WORKER_QUEUE: usize = 4096;
/// The most jobs that can wait for the audio thread. One command sends back several.
pub(crate) const AUDIO_QUEUE: usize = 4 * WORKER_QUEUE;
/// How many nodes a plugin can have looked up and still tell apart.
const HANDLES: usize = 64;
/// The id of the stand-in for a synth's group. No node has it.
const NO_NODE: i32 = i32::MIN;

/// Locks a mutex whose data stays sound whatever a panic interrupts.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A server's side of its plugins.
#[repr(C)]
pub struct Host {
    /// Comes first, so that a plugin's `World*` leads to its host.
    facade: UnsafeCell<abi::World>,
    /// `None` once the server has ended.
    plugins: Mutex<Option<Plugins>>,
    pub(crate) audio: AudioSide,
    pub(crate) from_audio: Mutex<HeapCons<Job>>,
    pub(crate) to_audio: Mutex<HeapProd<Job>>,
    /// Whether a plugin has ever had a job for another thread. Until then, the queues need no look.
    pub(crate) has_jobs: AtomicBool,
    /// Packets that plugins have for clients.
    pub(crate) replies: Mutex<Vec<(ClientId, Vec<u8>)>>,
    pub(crate) heap: Heap,
    worker_is_locked: AtomicBool,
    /// The buffers as plugins see them off the audio thread.
    mirror: Region,
    /// Two counts for each buffer, which plugins step and nothing reads.
    buffer_updates: Region,
    /// What [`handle`](Self::handle) gives out.
    handles: Region,
}

/// The world's hold on its host.
struct Installed(Arc<Host>);

impl Drop for Installed {
    /// Plugins keep the `World*` in threads and static objects that last until the process ends, so a host that one
    /// has seen is never freed.
    fn drop(&mut self) {
        *lock(&self.0.plugins) = None;
        let facade = self.0.facade();
        // SAFETY: the audio thread has stopped, and other threads only read these fields.
        let was_seen = unsafe {
            (*facade).running = false;
            !(*facade).table.is_null()
        };
        if was_seen {
            std::mem::forget(self.0.clone());
            crate::loader::unload_at_exit();
        }
    }
}

/// What only the audio thread touches.
pub(crate) struct AudioSide {
    pub from_workers: RefCell<HeapCons<Job>>,
    pub to_worker: RefCell<HeapProd<Job>>,
    /// How many of those jobs the server has yet to hear of.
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
        let (to_audio, from_workers) = HeapRb::new(AUDIO_QUEUE).split();
        let (to_worker, from_audio) = HeapRb::new(WORKER_QUEUE).split();
        let host = Arc::new(Self {
            // SAFETY: every field is a number or a raw pointer.
            facade: unsafe { zeroed() },
            plugins: Some(plugins).into(),
            audio: AudioSide {
                from_workers: from_workers.into(),
                to_worker: to_worker.into(),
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
            has_jobs: AtomicBool::new(false),
            replies: Mutex::default(),
            heap: Heap::default(),
            worker_is_locked: AtomicBool::new(false),
            mirror: Region::new(buffers * size_of::<Buffer>())?,
            buffer_updates: Region::new(buffers * size_of::<[c_int; 2]>())?,
            handles: Region::new(HANDLES * size_of::<abi::Graph>())?,
        });
        host.describe(world, verbosity);
        world.provide(Installed(host.clone()));
        Some(host)
    }

    /// Loads the plugins, unless that has been done. Never call it on a live audio thread.
    pub(crate) fn load(&self) {
        let plugins = lock(&self.plugins).clone();
        plugins.inspect(Plugins::load);
    }

    pub(crate) fn of(world: &World) -> Option<&Self> {
        world.service::<Installed>().map(|installed| &*installed.0)
    }

    /// The host that has given a plugin this facade.
    ///
    /// # Safety
    /// The facade is null, or one that a plugin has been given. Such a host is never freed.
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

    /// Where text goes from threads other than the audio thread.
    pub(crate) fn post(&self) -> Post {
        lock(&self.plugins)
            .as_ref()
            .map_or_else(|| Arc::new(|_: &str| {}) as Post, |plugins| plugins.0.post.clone())
    }

    /// The buffers as plugins see them off the audio thread. Change them only under the workers' lock.
    pub(crate) fn mirror(&self) -> &[Buffer] {
        let count = self.mirror.size() / size_of::<Buffer>() - 1;
        // SAFETY: the region starts as zeros, which are empty buffers, and has a spare one at its end.
        unsafe { std::slice::from_raw_parts(self.mirror.start().cast(), count) }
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
        facade.mirror = self.mirror.start().cast();
        facade.buffer_updates = self.buffer_updates.start().cast();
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

    /// Says where in the block the command that follows lies, on the audio thread.
    pub(crate) fn set_offset(&self, offset: Offset) {
        let facade = self.facade.get();
        // SAFETY: only the audio thread writes these fields.
        unsafe {
            ((*facade).sample_offset, (*facade).subsample_offset) = (offset.sample as c_int, offset.subsample)
        };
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
            let graph = self.handles.start().cast::<abi::Graph>().add(at);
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

    /// Does a worker's part under the lock that plugins know as `NRTLock`.
    pub(crate) fn with_worker_lock<T>(&self, work: impl FnOnce() -> T) -> T {
        self.lock_workers();
        let result = work();
        self.unlock_workers();
        result
    }

    /// Readies the facade for a call into a plugin that the audio thread may never have called.
    pub(crate) fn show_table(&self) {
        // SAFETY: the audio thread only ever writes the same there.
        unsafe { (*self.facade.get()).table = crate::table::shared() };
    }
}
