//! The buffers as plugins see them off the audio thread: scsynth's non-real-time mirror.
//!
//! The mirror follows every slow command. A plugin changes a buffer's size in three steps, which FluCoMa and VSTPlugin
//! both take: `BufAlloc` on the mirror in stage 2, a copy of the mirror over the real-time buffer in stage 3, and
//! `free` on the old samples in stage 4. The engine must own what it plays, so the new samples are swapped in just
//! before stage 3, where the plugin's copy then changes nothing, and the old ones are left to the plugin.

use std::cell::RefCell;
use std::collections::BTreeMap;

use linac_core::{BufferMirror, silence};
use linac_unit::{Buffer, Contents};

use crate::Host;

impl Host {
    /// Makes the mirror show a buffer as the slow commands have it.
    pub(crate) fn show(&self, buffers: &BufferMirror, number: usize) {
        let Some(shown) = self.mirror().get(number) else { return };
        // SAFETY: every command that replaces the samples comes through here before the old ones are freed.
        self.with_worker_lock(|| unsafe {
            match buffers.get(number as i32) {
                Some(view) => {
                    let samples = view.samples().cells();
                    shown.describe(
                        samples.as_ptr().cast_mut().cast(),
                        samples.len(),
                        view.channels,
                        view.sample_rate,
                    );
                }
                None => shown.describe(std::ptr::null_mut(), 0, 0, 0.0),
            }
        });
    }
}

/// The samples that `BufAlloc` has made for the mirror's buffers during one call into a plugin.
pub struct Allocations<'a> {
    mirror: &'a [Buffer],
    /// With each buffer's number, oldest first.
    made: RefCell<Vec<(usize, Contents)>>,
}

impl<'a> Allocations<'a> {
    pub fn new(host: &'a Host) -> Self {
        Self { mirror: host.mirror(), made: RefCell::default() }
    }

    /// Makes `buffer` describe new, silent samples, or returns `None` if it cannot.
    pub fn allocate(&self, buffer: &Buffer, channels: usize, frames: u64, sample_rate: f64) -> Option<()> {
        let mut contents =
            silence(frames, channels, sample_rate).ok().filter(|made| !made.samples.is_empty())?;
        let samples = &mut contents.samples;
        // SAFETY: the samples go to the engine or to the plugin, or else the mirror is restored as they are dropped.
        unsafe { buffer.describe(samples.as_mut_ptr(), samples.len(), channels, sample_rate) };
        match self.mirror.element_offset(buffer) {
            Some(number) => self.made.borrow_mut().push((number, contents)),
            // It is a struct of the plugin's own, and so are the samples.
            None => std::mem::forget(contents),
        }
        Some(())
    }

    /// The newest samples of each buffer, after a generator. As in scsynth, the host frees what those replace.
    pub fn into_newest(self) -> BTreeMap<usize, Contents> {
        self.made.into_inner().into_iter().collect()
    }

    /// The newest samples of each buffer, after any other call. What those replace is the plugin's to free.
    pub fn take_over(self) -> BTreeMap<usize, Contents> {
        let mut newest = BTreeMap::new();
        for (number, contents) in self.made.into_inner() {
            std::mem::forget(newest.insert(number, contents));
        }
        newest
    }
}
