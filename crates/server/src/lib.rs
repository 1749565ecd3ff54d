//! Clients, staged commands, transports and offline rendering.
//!
//! A command is performed on the audio thread, which writes all that it has to say in a journal. A courier reads
//! that, answers clients and has slow commands prepared, which then return to the audio thread to take effect.
//! Offline, one thread plays all these parts in turn.
//!
//! Internal to `linac`: this API may change in any release.

mod console;
mod courier;
mod error;
pub mod generators;
mod journal;
pub mod limits;
mod live;
mod offline;
mod options;
mod parcel;
mod perform;
mod stage;
mod text;
mod version;

pub use console::Console;
pub use error::Error;
pub use linac_audio::{Driver, Request};
pub use linac_plugins::usual_folders as usual_plugin_folders;
pub use live::{Connection, LiveOptions, LiveServer, Network, Player, Ports};
pub use offline::{Renderer, Summary};
pub use options::Options;
pub use version::version_line;
