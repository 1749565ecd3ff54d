//! A fast, drop-in replacement for SuperCollider's audio server.
