//! The scopes, which pass pictures to a client through a triple buffer.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Relaxed, Release};

use super::{Image, directory};

pub const COUNT: usize = 128;
/// Room for the pictures of all scopes, and for what supriya reads beyond the last.
const PICTURE_BYTES: usize = 8 << 20;
const OVERREAD_BYTES: usize = 8192 * 4;

// Places in the image, in bytes.
pub const POINTERS: usize = directory::END;
const HEADS: usize = POINTERS + COUNT * 8;
const PICTURES: usize = (HEADS + COUNT * head::SIZE).next_multiple_of(64);
pub const END: usize = PICTURES + PICTURE_BYTES + OVERREAD_BYTES;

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

fn head_of(scope: usize) -> usize {
    HEADS + scope * head::SIZE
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

/// The scopes in a segment. Each shows a client pictures: some frames of each of its channels.
pub struct Scopes {
    image: Arc<Image>,
    claims: [Cell<Option<Claim>>; COUNT],
}

impl Scopes {
    pub(super) fn new(image: Arc<Image>) -> Self {
        let scopes = Self { image, claims: [const { Cell::new(None) }; COUNT] };
        for scope in 0..COUNT {
            scopes.image.point(POINTERS + 8 * scope, head_of(scope));
            scopes.describe(scope, PICTURES, 0);
        }
        scopes
    }

    fn describe(&self, scope: usize, start: usize, picture_bytes: usize) {
        let head = head_of(scope);
        self.image.point(head + head::DATA, start);
        for (number, role) in [head::OFFERED, head::DRAWN, head::WATCHED].into_iter().enumerate() {
            let picture = head + head::PICTURES[number];
            self.image.put(head + role, number);
            self.image.point(picture, start + number * picture_bytes);
            [picture + 8, picture + 12].into_iter().for_each(|at| self.image.put(at, 0));
        }
    }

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

    /// Takes a scope for pictures of this size, unless it is in use or there is no room.
    pub fn claim(&self, scope: usize, channels: usize, frames: usize) -> bool {
        let picture_bytes = channels.saturating_mul(frames).min(PICTURE_BYTES) * size_of::<f32>();
        let unclaimed = self.claims.get(scope).filter(|claim| claim.get().is_none());
        let Some((claim, start)) = unclaimed.zip(self.find_room(head::PICTURES.len() * picture_bytes)) else {
            return false;
        };
        claim.set(Some(Claim { start, picture_bytes, frames, drawn: 1 }));
        self.describe(scope, start, picture_bytes);
        self.image.put(head_of(scope) + head::MAX_FRAMES, frames);
        self.image.put(head_of(scope) + head::CHANNELS, channels);
        self.image.word(head_of(scope) + head::IN_USE).store(1, Release);
        true
    }

    /// Writes samples into a channel of the picture that is being drawn, from frame `start` on.
    pub fn draw(&self, scope: usize, channel: usize, start: usize, samples: &mut dyn Iterator<Item = f32>) {
        let Some(claim) = self.claim_of(scope) else { return };
        let picture = self.image.words_from(claim.start + claim.drawn * claim.picture_bytes);
        let places = picture.iter().take(claim.picture_bytes / 4).skip(channel * claim.frames + start);
        places.zip(samples).for_each(|(place, sample)| place.store(sample.to_bits(), Relaxed));
    }

    /// Offers the picture to the client, and begins the next.
    pub fn publish(&self, scope: usize, frames: usize) {
        let Some(claim) = self.claim_of(scope) else { return };
        let head = head_of(scope);
        self.image.put(head + head::PICTURES[claim.drawn] + 8, frames);
        self.image.put(head + head::PICTURES[claim.drawn] + 12, 1);
        let offered = self.image.word(head + head::OFFERED).swap(claim.drawn as u32, AcqRel);
        let drawn = offered as usize % head::PICTURES.len();
        self.image.put(head + head::DRAWN, drawn);
        self.claims[scope].set(Some(Claim { drawn, ..claim }));
    }

    /// Gives a scope back.
    pub fn release(&self, scope: usize) {
        if self.claims.get(scope).and_then(Cell::take).is_some() {
            self.image.word(head_of(scope) + head::IN_USE).store(0, Release);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scopes_keep_apart_whatever_a_client_scribbles() {
        let file = tempfile::tempfile().unwrap();
        file.set_len(END as u64 + 16).unwrap();
        let image = Image::map(&file).unwrap();
        let scopes = Scopes::new(image.clone());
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
        assert_eq!(drawn(scopes.claim_of(0).unwrap().bytes().end..END + 16), 0);
        scopes.release(0);
        assert!(scopes.claim(1, 2, 64));
        assert_eq!(scopes.claim_of(1).unwrap().start, PICTURES);
    }
}
