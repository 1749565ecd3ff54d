//! OSC packets, commands, replies and scores, and how they read as text.
//!
//! Reading borrows from the packet and never allocates, so it is safe on the audio thread. It takes what
//! scsynth's clients send beyond OSC 1.0: numbers as addresses, addresses without a slash, and messages
//! without type tags.
//!
//! Internal to `linac`: this API may change in any release.

#![forbid(unsafe_code)]

mod args;
mod command;
mod dump;
mod packet;
mod reply;
mod score;
mod text;
mod time;
mod writer;

pub use args::{Arg, Args};
pub use command::Command;
pub use dump::Dump;
pub use packet::{
    Address, Bundle, Elements, MAX_BUNDLE_DEPTH, MAX_PACKET_BYTES, Message, Packet, PacketError,
};
pub use reply::{NodeInfo, NodeNews, Status};
pub use score::{ScoreError, ScoreReader};
pub use text::{General, Shown, printable};
pub use time::Time;
pub use writer::{MessageWriter, bundle, framed, message};
