//! UGens that reach beyond the engine: the disk, scopes, the pointer and the keys.
//!
//! Each asks the world for a service that the server provides, and does without if there is none.

mod disk;
mod pointer;
mod scope;

pub use disk::{Direction, Disk, FileState, Transfer};
pub use pointer::Pointer;
pub use scope::Scopes;

/// The declarations of this family.
pub const FILES: crate::Files = &[disk::UGENS, pointer::UGENS, scope::UGENS];

/// Writes a block of the inputs from `first` on into a buffer's frames, from `start` on and around its end.
fn store_frames(cx: &linac_unit::Cx, first: usize, buffer: &linac_unit::Buffer, start: usize) {
    let (samples, channels, frames) = (buffer.samples(), buffer.channels(), buffer.frames());
    for channel in 0..channels {
        let input = cx.input(first + channel);
        for (at, frame) in (start..frames).chain(0..start).take(cx.len()).enumerate() {
            samples.set(frame * channels + channel, input.at(at));
        }
    }
}
