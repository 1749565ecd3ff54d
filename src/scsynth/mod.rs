//! scsynth's command line. All goes to the standard output, which is the only one that some clients read.

mod flags;
mod render;
mod serve;

use std::ffi::OsString;
use std::process::ExitCode;

use linac_server::Console;

use self::flags::Task;
pub use self::flags::{def_folders, plugin_folders, user_folder, usual_compat};
use crate::Failure;

pub const USAGE: &str = include_str!("usage.txt");

/// The answer to a command line with nothing on it.
const FIRST_STEPS: &str = "\
linac is a drop-in replacement for scsynth, SuperCollider's audio server. Try:

  linac demo              hear a short piece
  linac install-sclang    then Server.linac switches sclang to it
  linac -u 57110          serve any client over UDP
  linac --help            all commands and flags
";

/// Does what the flags say.
pub fn run(words: impl ExactSizeIterator<Item = OsString>) -> ExitCode {
    let console = Console::stdout();
    if words.len() == 0 {
        console.post(FIRST_STEPS);
        return ExitCode::FAILURE;
    }
    match flags::parse(words).and_then(|task| perform(task, &console)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            console.post(&format!("ERROR: {failure}\n"));
            ExitCode::FAILURE
        }
    }
}

/// Without this, a file that meets its quota kills the process before that can be reported.
pub fn survive_quotas() -> Result<(), Failure> {
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default())?;
    Ok(())
}

fn perform(task: Task, console: &Console) -> Result<(), Failure> {
    survive_quotas()?;
    match task {
        Task::Help => console.post(USAGE),
        Task::Version(compat) => console.post(&(linac_server::version_line(compat) + "\n")),
        Task::Run(flags) => match &flags.render {
            Some(files) => render::run(&flags, files)?,
            None => serve::run(&flags)?,
        },
    }
    Ok(())
}
