//! The shared memory in which clients on this computer find the control buses and the scopes.
//!
//! To them it is a boost::interprocess segment. They only look up one named object in it and never allocate, so a
//! fixed image will do. They can also overwrite any of it, so no offset or size is ever read back.

use std::cell::Cell;
use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::os::fd::AsRawFd;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{AcqRel, Relaxed, Release};

use linac_ugens::devices::Scopes;
use linac_unit::World;

use crate::Options;

const SCOPES: usize = 128;
/// Room for the pictures of all scopes, and for what supriya reads beyond the last.
const PICTURE_BYTES: usize = 8 << 20;
const OVERREAD_BYTES: usize = 8192 * 4;

// Places in the image, in bytes.
const MUTEX_KIND: usize = 128;
const INDEX: usize = 152;
const NODE: usize = 256;
const OBJECT: usize = NODE + 40;
const NAME: usize = NODE + 112;
const SCOPE_POINTERS: usize = 512;
const SCOPE_HEADS: usize = SCOPE_POINTERS + SCOPES * 8;
const PICTURES: usize = (SCOPE_HEADS + SCOPES * head::SIZE).next_multiple_of(64);
const BUSES: usize = PICTURES + PICTURE_BYTES + OVERREAD_BYTES;

/// Places in the head of a scope. Of its three pictures, one is drawn, one is watched, and one is on offer.
mod head {
    pub const IN_USE: usize = 0;
    pub const MAX_FRAMES: usize = 4;
    pub const CHANNELS: usize = 8;
    pub const DATA: usize = 16;
    pub const OFFERED: usize = 24;
    pub const DRAWN: usize = 28;
    pub const WATCHED: usize = 32;
    /// For each picture a pointer, its frames, and whether it is new.
    pub const PICTURES: [usize; 3] = [40, 56, 72];
    pub const SIZE: usize = 88;
}

/// The mapped image.
struct Image {
    words: *const [AtomicU32],
}

// SAFETY: it is reached only as atomics.
unsafe impl Send for Image {}
// SAFETY: as above.
unsafe impl Sync for Image {}

impl Image {
    fn map(file: &File, size: usize) -> io::Result<Self> {
        let (descriptor, access) = (file.as_raw_fd(), libc::PROT_READ | libc::PROT_WRITE);
        // SAFETY: neither call is given memory. Reserving the pages now means that a full device cannot fault later.
        let start = unsafe {
            match libc::posix_fallocate(descriptor, 0, size as libc::off_t) {
                0 => libc::mmap(std::ptr::null_mut(), size, access, libc::MAP_SHARED, descriptor, 0),
                code => return Err(io::Error::from_raw_os_error(code)),
            }
        };
        if start == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        Ok(Self { words: std::ptr::slice_from_raw_parts(start.cast(), size / 4) })
    }

    fn words_from(&self, at: usize) -> &[AtomicU32] {
        // SAFETY: the mapping lasts as long as `self`.
        unsafe { &*self.words }.get(at / 4..).unwrap_or_default()
    }

    fn word(&self, at: usize) -> &AtomicU32 {
        &self.words_from(at)[0]
    }

    fn put(&self, at: usize, value: usize) {
        self.word(at).store(value as u32, Relaxed);
    }

    /// A pointer is the distance to its target, in 64 bits. A distance of 1 is null.
    fn point(&self, at: usize, target: usize) {
        let distance = target.wrapping_sub(at);
        self.put(at, distance);
        self.put(at + 4, distance >> 32);
    }

    fn lay_out(&self, name: &str) {
        const RECURSIVE_AND_SHARED: usize = 0x81;
        const BLACK: usize = 2;
        self.put(MUTEX_KIND, RECURSIVE_AND_SHARED);
        // A red-black tree of one node: its size, and then its root, first and last.
        self.put(INDEX, 1);
        (1..=3).for_each(|link| self.point(INDEX + 8 * link, NODE));
        self.point(NODE, INDEX + 8 + BLACK);
        [NODE + 8, NODE + 16].into_iter().for_each(|child| self.point(child, child + 1));
        // The object's size; then the name's length, the alignment, and the mark of a named object.
        self.put(NODE + 24, NAME - OBJECT);
        self.put(NODE + 32, name.len() | 8 << 16 | 0x21 << 24);
        for (at, letters) in (NAME..).step_by(4).zip(name.as_bytes().chunks(4)) {
            self.put(at, letters.iter().rev().fold(0, |word, &letter| word << 8 | usize::from(letter)));
        }
        self.point(OBJECT + 32, BUSES);
        self.point(OBJECT + 48, SCOPE_POINTERS);
        [OBJECT + 56, OBJECT + 64].into_iter().for_each(|at| self.put(at, SCOPES));
        for scope in 0..SCOPES {
            self.point(SCOPE_POINTERS + 8 * scope, head_of(scope));
            self.describe_scope(scope, PICTURES, 0);
        }
        const INITIALISED: u32 = 2;
        self.word(0).store(INITIALISED, Release);
    }

    fn describe_scope(&self, scope: usize, start: usize, picture_bytes: usize) {
        let head = head_of(scope);
        self.point(head + head::DATA, start);
        for (number, role) in [head::OFFERED, head::DRAWN, head::WATCHED].into_iter().enumerate() {
            let picture = head + head::PICTURES[number];
            self.put(head + role, number);
            self.point(picture, start + number * picture_bytes);
            [picture + 8, picture + 12].into_iter().for_each(|at| self.put(at, 0));
        }
    }
}

impl AsRef<[AtomicU32]> for Image {
    /// The control buses.
    fn as_ref(&self) -> &[AtomicU32] {
        self.words_from(BUSES)
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping, and nothing refers to it any more.
        unsafe { libc::munmap(self.words.cast_mut().cast(), self.words.len() * 4) };
    }
}

fn head_of(scope: usize) -> usize {
    SCOPE_HEADS + scope * head::SIZE
}

/// The server's own record of a scope that is in use.
#[derive(Clone, Copy)]
struct Claim {
    start: usize,
    picture_bytes: usize,
    frames: usize,
    drawn: usize,
}

impl Claim {
    fn bytes(self) -> Range<usize> {
        self.start..self.start + head::PICTURES.len() * self.picture_bytes
    }
}

struct SharedScopes {
    image: Arc<Image>,
    claims: [Cell<Option<Claim>>; SCOPES],
}

impl SharedScopes {
    fn claim_of(&self, scope: usize) -> Option<Claim> {
        self.claims.get(scope)?.get()
    }

    /// The first place with that many free bytes.
    fn find_room(&self, size: usize) -> Option<usize> {
        let taken = || self.claims.iter().filter_map(Cell::get).map(Claim::bytes);
        let is_free = |&start: &usize| {
            start + size <= PICTURES + PICTURE_BYTES
                && taken().all(|other| other.end <= start || start + size <= other.start)
        };
        taken().map(|other| other.end).chain([PICTURES]).filter(is_free).min()
    }
}

impl Scopes for SharedScopes {
    fn claim(&self, scope: usize, channels: usize, frames: usize) -> bool {
        let picture_bytes = channels.saturating_mul(frames).min(PICTURE_BYTES) * size_of::<f32>();
        let unclaimed = self.claims.get(scope).filter(|claim| claim.get().is_none());
        let Some((claim, start)) = unclaimed.zip(self.find_room(head::PICTURES.len() * picture_bytes)) else {
            return false;
        };
        claim.set(Some(Claim { start, picture_bytes, frames, drawn: 1 }));
        self.image.describe_scope(scope, start, picture_bytes);
        self.image.put(head_of(scope) + head::MAX_FRAMES, frames);
        self.image.put(head_of(scope) + head::CHANNELS, channels);
        self.image.word(head_of(scope) + head::IN_USE).store(1, Release);
        true
    }

    fn draw(&self, scope: usize, channel: usize, start: usize, samples: &mut dyn Iterator<Item = f32>) {
        let Some(claim) = self.claim_of(scope) else { return };
        let picture = self.image.words_from(claim.start + claim.drawn * claim.picture_bytes);
        let places = picture.iter().take(claim.picture_bytes / 4).skip(channel * claim.frames + start);
        places.zip(samples).for_each(|(place, sample)| place.store(sample.to_bits(), Relaxed));
    }

    fn publish(&self, scope: usize, frames: usize) {
        let Some(claim) = self.claim_of(scope) else { return };
        let head = head_of(scope);
        self.image.put(head + head::PICTURES[claim.drawn] + 8, frames);
        self.image.put(head + head::PICTURES[claim.drawn] + 12, 1);
        let offered = self.image.word(head + head::OFFERED).swap(claim.drawn as u32, AcqRel);
        let drawn = offered as usize % head::PICTURES.len();
        self.image.put(head + head::DRAWN, drawn);
        self.claims[scope].set(Some(Claim { drawn, ..claim }));
    }

    fn release(&self, scope: usize) {
        if self.claims.get(scope).and_then(Cell::take).is_some() {
            self.image.word(head_of(scope) + head::IN_USE).store(0, Release);
        }
    }
}

/// The segment's name in the system. Dropping this removes it.
pub struct SegmentFile(PathBuf);

impl Drop for SegmentFile {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}

/// Moves a world's control buses into the segment of a port, and gives it scopes. A failure is only posted.
pub fn share(world: &mut World, port: u16, options: &Options) -> Option<SegmentFile> {
    let name = format!("SuperColliderServer_{port}");
    let path = PathBuf::from("/dev/shm").join(&name);
    // The port is ours, so this can only be left from a server that was killed.
    _ = fs::remove_file(&path);
    let mapped = File::options().read(true).write(true).create_new(true).open(&path).and_then(|file| {
        let segment = SegmentFile(path.clone());
        Ok((Image::map(&file, BUSES + 4 * world.settings().control_buses)?, segment))
    });
    let complain = |error: &io::Error| {
        options.console.post(&format!("WARNING: no shared memory at {path:?}: {error}\n"))
    };
    let (image, segment) = mapped.inspect_err(complain).ok()?;
    image.lay_out(&name);
    let image = Arc::new(image);
    world.keep_control_buses_in(image.clone());
    world.provide(
        Box::new(SharedScopes { image, claims: [const { Cell::new(None) }; SCOPES] }) as Box<dyn Scopes>
    );
    Some(segment)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scopes_keep_apart_whatever_a_client_scribbles() {
        let image = Arc::new(Image::map(&tempfile::tempfile().unwrap(), BUSES + 16).unwrap());
        let scopes = SharedScopes { image: image.clone(), claims: [const { Cell::new(None) }; SCOPES] };
        assert!(scopes.claim(0, 2, 64) && scopes.claim(127, 1, 64));
        assert!(!scopes.claim(0, 1, 64) && !scopes.claim(128, 1, 64) && !scopes.claim(1, 2, usize::MAX));
        for _ in 0..4 {
            (0..PICTURES).step_by(4).for_each(|at| image.put(at, usize::MAX - 1));
            scopes.draw(0, 1, 0, &mut std::iter::repeat(1.0));
            scopes.publish(0, 64);
        }
        let drawn =
            |bytes: Range<usize>| bytes.step_by(4).filter(|&at| image.word(at).load(Relaxed) != 0).count();
        assert!(drawn(scopes.claim_of(0).unwrap().bytes()) >= 64);
        assert_eq!(drawn(scopes.claim_of(0).unwrap().bytes().end..BUSES + 16), 0);
        scopes.release(0);
        assert!(scopes.claim(1, 2, 64));
        assert_eq!(scopes.claim_of(1).unwrap().start, PICTURES);
    }
}
