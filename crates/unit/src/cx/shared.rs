//! What a unit shares with others: controls, buses, buffers and generators. Its form must declare what it uses.

use std::cell::Cell;

use linac_dsp::math::to_int;
use linac_dsp::{Generator, Samples};

use crate::raw::Touch;
use crate::{AudioBus, Buffer, ControlBus, Cx, Failure, Rate, Started};

/// Where a control gets its value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u32)]
pub enum Mapping {
    /// It has its own.
    #[default]
    None = 0,
    /// From this control bus.
    Control(u32),
    /// From this audio bus.
    Audio(u32),
}

/// The channels that a synth feeds back to itself.
#[derive(Clone, Copy)]
pub struct LocalBus<'a> {
    samples: Samples<'a>,
    stamps: &'a [Cell<i32>],
}

impl<'a> LocalBus<'a> {
    /// How many channels it has.
    pub fn channels(self) -> usize {
        self.stamps.len()
    }

    /// One channel, as it stands in the block numbered `now`.
    #[inline]
    pub fn channel(self, channel: usize, now: i32) -> Option<AudioBus<'a>> {
        let stamp = self.stamps.get(channel)?;
        let len = self.samples.len() / self.stamps.len();
        Some(AudioBus { samples: self.samples.part(channel * len..(channel + 1) * len), stamp, now })
    }
}

impl<'a> Cx<'a> {
    /// The synth's controls, and what each is mapped to.
    #[inline(always)]
    pub fn controls(&self) -> (Samples<'a>, &'a [Cell<Mapping>]) {
        // SAFETY: the synth outlives the view.
        let (values, mappings) = unsafe { self.voice.controls() };
        (values.into(), mappings)
    }

    /// Under test, fails the synth if it has not declared what the unit touches.
    #[inline(always)]
    fn audit(&self, touch: Touch) {
        if let Some(is_declared) = self.thread.audit {
            std::hint::cold_path();
            if !is_declared(self.voice.synth, touch) {
                self.aside().fail(Failure("it has touched what its form does not declare"));
            }
        }
    }

    /// An audio bus, to read or to replace.
    #[inline(always)]
    pub fn audio_bus(&self, number: usize) -> Option<AudioBus<'a>> {
        self.audit(Touch::AudioBus(number));
        match self.header().alias.get().find(number) {
            Some(scratch) => self.world().any_audio_bus(scratch),
            None => self.world().audio_bus(number),
        }
    }

    /// An audio bus, only to add to. It may be a partial sum, which joins the bus later.
    #[inline(always)]
    pub fn audio_sum(&self, number: usize) -> Option<AudioBus<'a>> {
        (number < self.world().settings().audio_buses).then_some(())?;
        self.audit(Touch::AudioSum(number));
        let number = self.header().alias.get().find(number).unwrap_or(number);
        self.world().any_audio_bus(self.thread.sums.iter().find_map(|sum| sum.find(number)).unwrap_or(number))
    }

    /// Names `count` audio buses from `first` on. Synths of a batch with equal keys reach the very same buses.
    #[doc(hidden)]
    #[inline(always)]
    pub fn audio_key(&self, first: f32, count: usize) -> (u32, u32) {
        let (alias, bus) = (self.header().alias.get(), to_int(first) as u32);
        let is_renamed = bus < alias.first + alias.count && alias.first < bus + count as u32;
        (first.to_bits(), if is_renamed { alias.to } else { 0 })
    }

    #[doc(hidden)]
    #[deprecated = "use `audio_key`"]
    pub fn audio_naming(&self) -> u32 {
        self.header().alias.get().to
    }

    #[doc(hidden)]
    #[deprecated = "use `audio_sum` with the bus's own number"]
    pub fn audio_version(&self, number: usize) -> usize {
        number
    }

    #[doc(hidden)]
    #[deprecated = "use `audio_sum`"]
    pub fn sum_of_version(&self, version: usize) -> Option<AudioBus<'a>> {
        self.audio_sum(version)
    }

    /// A control bus.
    #[inline(always)]
    pub fn control_bus(&self, number: usize) -> Option<ControlBus<'a>> {
        self.audit(Touch::ControlBus(number));
        self.world().control_bus(number)
    }

    /// The synth's local bus of the unit's rate, if it has one.
    #[inline]
    pub fn local_bus(&self) -> Option<LocalBus<'a>> {
        self.header().local_buses[usize::from(self.rate() == Rate::Audio)].get()
    }

    /// Gives the synth a local bus of the unit's rate, last written long ago. Call it only while starting.
    pub fn add_local_bus(&self, channels: usize) -> Started<()> {
        let samples = self.allocate::<Cell<f32>>(channels * self.timing().block_len as usize)?;
        let stamps = self.allocate_with(channels, |_| Cell::new(-1))?;
        // SAFETY: both last as long as the header, which lends them out only for as long as a view lasts.
        let (samples, stamps) = unsafe { (&*std::ptr::from_ref(&*samples), &*std::ptr::from_ref(&*stamps)) };
        let bus = LocalBus { samples: samples.into(), stamps };
        self.header().local_buses[usize::from(self.rate() == Rate::Audio)].set(Some(bus));
        Ok(())
    }

    #[inline(always)]
    fn find_buffer(&self, number: f32) -> Option<&'a Buffer> {
        let global = self.world().buffers();
        if let Some(buffer) = global.get(to_int(number) as usize) {
            return Some(buffer);
        }
        let number = number as u32 as usize;
        global.get(number).or_else(|| self.local_buffers().get(number - global.len()))
    }

    /// The global or local buffer of this number, if there is one. Negative numbers count as 0.
    #[inline(always)]
    pub fn try_buffer(&self, number: f32) -> Option<&'a Buffer> {
        if self.thread.audit.is_some() && (number as usize) < self.world().buffers().len() {
            self.audit(Touch::Buffer(number as usize));
        }
        self.find_buffer(number)
    }

    /// The buffer of this number or, as in scsynth, buffer 0 if there is none. It may be empty.
    #[inline(always)]
    pub fn buffer(&self, number: f32) -> &'a Buffer {
        self.try_buffer(number).unwrap_or_else(|| &self.world().buffers()[0])
    }

    /// As [`buffer`](Self::buffer), only for its size and rate, which need no declaration.
    #[doc(hidden)]
    #[inline(always)]
    pub fn buffer_format(&self, number: f32) -> &'a Buffer {
        self.find_buffer(number).unwrap_or_else(|| &self.world().buffers()[0])
    }

    /// Whether random numbers must be scsynth's, in its order. If not, any stream with the same statistics will do.
    #[inline(always)]
    pub fn is_seeded(&self) -> bool {
        self.world().seeded.get()
    }

    /// The generator to draw from.
    #[inline(always)]
    pub fn random(&self) -> &'a Generator {
        self.audit(Touch::Generator);
        let header = self.header();
        let shared = self.world().generators().get(header.generator.get() as usize);
        shared.filter(|_| self.is_seeded()).unwrap_or(&header.own_generator)
    }

    /// Has the synth draw from another of the shared generators, if there is one of this number.
    pub fn choose_generator(&self, number: usize) {
        if number < self.world().generators().len() {
            self.header().generator.set(number as u32);
        }
    }
}
