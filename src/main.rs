//! The `linac` command.

#![forbid(unsafe_code)]

mod commands;
mod scsynth;

use std::alloc::System;
use std::process::ExitCode;

use linac_unit::panics::PanicAllocator;

#[global_allocator]
static ALLOCATOR: PanicAllocator<System> = PanicAllocator(System);

/// Why the work was not done.
type Failure = Box<dyn std::error::Error + Send + Sync>;

fn main() -> ExitCode {
    match std::env::args_os().nth(1) {
        Some(word) if commands::begins_with(&word) => commands::run(),
        _ => scsynth::run(std::env::args_os().skip(1)),
    }
}
