//! The shared memory in which clients on this computer find the control buses and the scopes.
//!
//! To clients it is a Boost.Interprocess segment. They only look up one named object in it and never allocate, so
//! a fixed image will do. They can also overwrite any of it, so no offset or size is ever read back.

mod directory;
mod file;
mod scopes;

use std::fs::File;
use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use memmap2::MmapRaw;

pub use self::file::SegmentFile;
pub use self::scopes::Scopes;

/// Where the control buses start, in bytes. Before them come the directory, and then the scopes.
const BUSES: usize = scopes::END;

/// The mapped segment. Places in it are in bytes, and are multiples of 4.
struct Image(MmapRaw);

impl Image {
    fn map(file: &File) -> io::Result<Arc<Self>> {
        Ok(Arc::new(Self(MmapRaw::map_raw(file)?)))
    }

    fn words_from(&self, at: usize) -> &[AtomicU32] {
        // SAFETY: the mapping starts on a page and lasts as long as `self`, and atomics may change at any time.
        let words = unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), self.0.len() / 4) };
        words.get(at / 4..).unwrap_or_default()
    }

    fn word(&self, at: usize) -> &AtomicU32 {
        &self.words_from(at)[0]
    }

    fn put(&self, at: usize, value: usize) {
        self.word(at).store(value as u32, Relaxed);
    }

    fn put_bytes(&self, at: usize, bytes: &[u8]) {
        for (at, bytes) in (at..).step_by(4).zip(bytes.chunks(4)) {
            self.put(at, bytes.iter().rev().fold(0, |word, &byte| word << 8 | usize::from(byte)));
        }
    }

    /// Stores Boost's `offset_ptr`, which is the distance to its target in 64 bits.
    fn point(&self, at: usize, target: usize) {
        self.put_bytes(at, &(target as i64 - at as i64).to_le_bytes());
    }

    fn point_nowhere(&self, at: usize) {
        self.point(at, at + 1);
    }
}

/// The control buses in a segment, as the bits of floats.
pub struct ControlBuses(Arc<Image>);

impl AsRef<[AtomicU32]> for ControlBuses {
    fn as_ref(&self) -> &[AtomicU32] {
        self.0.words_from(BUSES)
    }
}

/// Creates the segment of the server on a port, with that many control buses.
pub fn create_segment(port: u16, buses: usize) -> io::Result<(SegmentFile, ControlBuses, Scopes)> {
    if !cfg!(all(target_pointer_width = "64", any(target_os = "linux", target_os = "macos", windows))) {
        return Err(io::Error::other("its layout on this system is not known"));
    }
    let name = format!("SuperColliderServer_{port}");
    let (segment, file) = SegmentFile::create(&name, BUSES + buses * size_of::<f32>())?;
    let image = Image::map(&file)?;
    let scopes = Scopes::new(image.clone());
    directory::write(&image, &name);
    Ok((segment, ControlBuses(image), scopes))
}
