//! The `linac` command.

mod scsynth;

use std::process::ExitCode;

fn main() -> ExitCode {
    scsynth::run(std::env::args_os().skip(1))
}
