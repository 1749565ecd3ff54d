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
