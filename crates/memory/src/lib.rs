//! Memory for a thread that must not ask the system for any.
//!
//! A [`Region`] is address space that is reserved at the start. A [`Pool`] hands out parts of one in bounded time.
//! [`panics`] are caught without the system's allocator.
//!
//! Internal to `linac`: this API may change in any release.

pub mod panics;
mod pool;
mod region;
mod reservation;
mod zeroed;

pub use pool::{ALIGN, Pool};
pub use region::{Region, prefaulted_vec};
