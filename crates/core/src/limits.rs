//! The server's limits, as `docs/limits.md` states them.

/// Nodes at once, group 0 among them. `-n` can only lower it.
pub const MAX_NODES: usize = 1 << 20;
/// SynthDefs and variants at once. `-d` can only lower it.
pub const MAX_DEFS: usize = 1 << 16;
/// Samples in one buffer: 4 GiB of them.
pub const MAX_BUFFER_SAMPLES: usize = 1 << 30;
/// Bytes in one reply. Over UDP, a datagram is the limit.
pub const MAX_REPLY_BYTES: usize = 16 << 20;
/// Bytes in one SynthDef file.
pub const MAX_DEF_FILE_BYTES: usize = 64 << 20;
/// How deep completion messages may lie within completion messages.
pub const MAX_COMPLETION_DEPTH: u16 = 1024;
/// Steps, which are nodes visited and values filled or read, for the commands of one packet on a live audio thread.
pub const MAX_PACKET_STEPS: usize = 1 << 24;
/// Steps in one block, after which further packets wait for the next. Four bytes of a packet count as one.
pub const MAX_BLOCK_STEPS: usize = 1 << 18;
/// Samples of a buffer that one command fills or reads on a live audio thread. With more, it is a slow command.
pub const MAX_RT_SAMPLES: usize = 1 << 17;
/// Memory for bundles that wait for their time.
pub const MAX_WAITING_BYTES: usize = 512 << 20;
/// Memory for commands that wait for the server.
pub const MAX_BACKLOG_BYTES: usize = 256 << 20;
/// Replies that a TCP client may leave unread before it is hung up on.
pub const MAX_UNREAD_BYTES: usize = 64 << 20;
/// Text that waits for a slow console.
pub const MAX_UNPOSTED_BYTES: usize = 16 << 20;
/// TCP connections at once.
pub const MAX_CONNECTIONS: usize = 256;
/// Threads that compute sound.
pub const MAX_THREADS: usize = 256;

/// What is reserved at the start, besides the world's own memory, so that the audio thread never allocates. The
/// defaults suit a system that gives pages only as they are used.
#[derive(Clone, Debug)]
pub struct Reservations {
    /// Nodes at once, group 0 among them.
    pub nodes: usize,
    /// SynthDefs and variants at once.
    pub defs: usize,
    /// Clients that can register for notifications.
    pub logins: usize,
    /// Events between two deliveries. One and a half for each node lets all nodes end at once.
    pub events: usize,
    /// The replies, text and slow commands of those events. Eight ninths of this is the largest slow command.
    pub event_bytes: usize,
    /// Bytes in one reply.
    pub reply_bytes: usize,
}

impl Default for Reservations {
    fn default() -> Self {
        Self {
            nodes: MAX_NODES,
            defs: MAX_DEFS,
            logins: 64,
            events: MAX_NODES / 2 * 3,
            event_bytes: linac_protocol::MAX_PACKET_BYTES / 8 * 9,
            reply_bytes: MAX_REPLY_BYTES,
        }
    }
}
