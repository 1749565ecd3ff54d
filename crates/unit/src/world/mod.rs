//! What all synths share.

mod buffer;
mod bus;
mod outbox;
mod settings;

use std::any::Any;
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

pub use buffer::{Buffer, Contents};
pub use bus::{AudioBus, ControlBus, ControlValues};
use linac_dsp::cache::Apart;
use linac_dsp::{Generator, hash};
pub use outbox::{Effect, Outbox};
pub use settings::{Compat, Settings, Standing, Timing};

use crate::{Pool, Rate, Region};

/// The bytes of buses of each rate that have their pages before the first block of a live server.
const HOT_BUS_BYTES: usize = 4 << 20;

/// Writes to each page of the control buses that are to be hot.
fn prefault(values: &ControlValues, settings: &Settings) {
    let hot = if settings.realtime { HOT_BUS_BYTES / size_of::<f32>() } else { 0 };
    (**values).as_ref().iter().take(hot).for_each(|value| value.store(value.load(Relaxed), Relaxed));
}

/// Buses, buffers, generators and memory. What all threads read comes first, apart from what the audio thread writes.
#[repr(C)]
pub struct World {
    settings: Settings,
    audio_timing: Timing,
    control_timing: Timing,
    audio: Region,
    audio_stamps: Box<[Cell<i32>]>,
    control_owner: ControlValues,
    control_values: *const [AtomicU32],
    control_stamps: Box<[Cell<i32>]>,
    buffers: Box<[Buffer]>,
    contents: Box<[Contents]>,
    generators: Box<[Generator]>,
    services: Vec<Box<dyn Any + Send>>,
    /// Whether any generator may have been seeded. Until then each synth draws from a stream of its own.
    pub seeded: Cell<bool>,
    block: Apart<i32>,
    last_seed: Cell<i32>,
    /// Real-time memory.
    pub pool: Pool,
    /// What units have asked of the engine.
    pub outbox: Outbox,
    /// How many synths exist. The engine keeps this current.
    pub synths: Cell<usize>,
}

// SAFETY: its raw pointers lead only to memory that it owns.
unsafe impl Send for World {}

impl World {
    /// Audio buses beyond those that clients can name, which the scheduler uses in their place.
    #[doc(hidden)]
    pub const SCRATCH_BUSES: usize = 1536;
    /// How far apart the stamps of those lie, so that threads do not write to one cache line.
    const STAMP_STRIDE: usize = 16;

    /// A world before its first block, or `None` if the system has too little memory.
    pub fn new(settings: &Settings) -> Option<Self> {
        crate::panics::set_hook();
        let stamps = |count| vec![Cell::new(-1); count].into();
        let (audio_buses, buffers) = (settings.audio_buses + Self::SCRATCH_BUSES, settings.buffers.max(1));
        let control_values: Box<[_]> = (0..settings.control_buses).map(|_| AtomicU32::new(0)).collect();
        let control_owner: ControlValues = Arc::new(control_values);
        prefault(&control_owner, settings);
        let generators =
            (0..settings.generators.max(1) as i32).map(|id| Generator::new(hash(settings.seed) ^ id));
        Some(Self {
            settings: settings.clone(),
            audio_timing: Timing::new(settings.sample_rate, settings.block_size),
            control_timing: Timing::new(settings.sample_rate / settings.block_size as f64, 1),
            block: Apart(0),
            audio: settings
                .reserve(audio_buses.checked_mul(settings.block_size * size_of::<f32>())?, HOT_BUS_BYTES)?,
            audio_stamps: stamps(settings.audio_buses + Self::SCRATCH_BUSES * Self::STAMP_STRIDE),
            control_values: (*control_owner).as_ref(),
            control_owner,
            control_stamps: stamps(settings.control_buses),
            // C++ plugins accept the number after the last buffer's, so an empty one lies there.
            buffers: (0..=buffers).map(|_| Buffer::default()).collect(),
            contents: vec![Contents::default(); buffers].into(),
            generators: generators.collect(),
            services: Vec::new(),
            last_seed: Cell::new(hash(!settings.seed)),
            pool: Pool::new(settings.memory, settings.realtime)?,
            outbox: Outbox::new(settings),
            seeded: Cell::new(false),
            synths: Cell::new(0),
        })
    }

    /// Keeps the control buses in other memory, such as a segment shared with clients. Call it before any block.
    pub fn keep_control_buses_in(&mut self, values: ControlValues) {
        prefault(&values, &self.settings);
        self.control_values = (*values).as_ref();
        self.control_owner = values;
    }

    /// Offers UGens something that only the server has, such as a link to its disk thread. They ask by type.
    pub fn provide(&mut self, service: impl Any + Send) {
        self.services.push(Box::new(service));
    }

    /// The service of this type, if one has been provided.
    pub fn service<T: Any>(&self) -> Option<&T> {
        self.services.iter().find_map(|service| service.downcast_ref())
    }

    /// Its sizes and rates.
    #[inline(always)]
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The figures for units of a rate. All but audio-rate units use those of control rate.
    #[inline(always)]
    pub fn timing(&self, rate: Rate) -> &Timing {
        if rate == Rate::Audio { &self.audio_timing } else { &self.control_timing }
    }

    /// The number of the present block, from 0. It wraps around.
    #[inline(always)]
    pub fn block(&self) -> i32 {
        self.block.0
    }

    /// Ends a block. Commands that follow belong to the next.
    pub fn advance(&mut self) {
        self.block.0 = self.block.wrapping_add(1);
        self.pool.end_block(self.settings.block_size);
    }

    /// An audio bus that clients can name.
    #[inline(always)]
    pub fn audio_bus(&self, number: usize) -> Option<AudioBus<'_>> {
        if number < self.settings.audio_buses { self.stamped_at(number, number) } else { None }
    }

    /// An audio bus, which may be a scratch bus.
    #[doc(hidden)]
    #[inline(always)]
    pub fn any_audio_bus(&self, number: usize) -> Option<AudioBus<'_>> {
        let scratch = number.saturating_sub(self.settings.audio_buses).min(Self::SCRATCH_BUSES);
        self.stamped_at(number, number.saturating_add(scratch * (Self::STAMP_STRIDE - 1)))
    }

    #[inline(always)]
    fn stamped_at(&self, number: usize, stamp: usize) -> Option<AudioBus<'_>> {
        let (stamp, len) = (self.audio_stamps.get(stamp)?, self.settings.block_size);
        // SAFETY: the region holds a block for each bus that has a stamp, and is reached only as cells.
        let cells = unsafe {
            std::slice::from_raw_parts(self.audio.start().cast::<Cell<f32>>().add(number * len), len)
        };
        Some(AudioBus { samples: cells.into(), stamp, now: self.block() })
    }

    /// A control bus.
    #[inline(always)]
    pub fn control_bus(&self, number: usize) -> Option<ControlBus<'_>> {
        // SAFETY: `control_owner` keeps them alive.
        let value = unsafe { &*self.control_values }.get(number)?;
        Some(ControlBus { value, stamp: self.control_stamps.get(number)?, now: self.block() })
    }

    /// Where the values of the buses of a rate begin, and where their stamps do. Both are flat arrays.
    pub fn raw_buses(&self, rate: Rate) -> (*mut f32, *mut i32) {
        let (values, stamps) = match rate {
            Rate::Audio => (self.audio.start().cast(), &self.audio_stamps),
            _ => (self.control_values.cast_mut().cast(), &self.control_stamps),
        };
        (values, stamps.as_ptr().cast_mut().cast())
    }

    /// The global buffers. There is at least one.
    #[inline(always)]
    pub fn buffers(&self) -> &[Buffer] {
        // SAFETY: there is a buffer for each of the contents, and a spare.
        unsafe { self.buffers.get_unchecked(..self.contents.len()) }
    }

    /// Swaps what a buffer holds with `contents`, unless there is no such buffer. Returns whether there is.
    pub fn swap_buffer(&mut self, number: usize, contents: &mut Contents) -> bool {
        let Some(held) = self.contents.get_mut(number) else { return false };
        std::mem::swap(held, contents);
        let data = if held.samples.is_empty() { std::ptr::null_mut() } else { held.samples.as_mut_ptr() };
        // SAFETY: the samples stay in `self.contents`, untouched, until the next swap.
        unsafe { self.buffers[number].describe(data, held.samples.len(), held.channels, held.sample_rate) };
        true
    }

    /// A seed for a new synth's own generator.
    pub fn next_seed(&self) -> i32 {
        self.last_seed.replace(self.last_seed.get().wrapping_add(1))
    }

    /// The shared random generators. There is at least one.
    #[inline(always)]
    pub fn generators(&self) -> &[Generator] {
        &self.generators
    }
}
