//! linac in scsynth's place: its flags, its process, and sclang as its client.

mod flags;
#[cfg(unix)]
mod process;
#[cfg(unix)]
mod sclang;
#[cfg(unix)]
mod supriya;
