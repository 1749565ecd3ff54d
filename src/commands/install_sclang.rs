//! `linac install-sclang`.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Outcome, text};

macro_rules! files {
    ($($name:literal),+) => { &[$(($name, include_str!(concat!("../../sclang/", $name)))),+] };
}

const FILES: &[(&str, &str)] = files![
    "Classes/Linac.sc",
    "Classes/LinacUGens.sc",
    "Classes/SystemOverwrites/LeaveLinac.sc",
    "HelpSource/Classes/Grain3.schelp",
    "HelpSource/Classes/Linac.schelp",
    "HelpSource/Classes/ModMatrix.schelp",
    "HelpSource/Classes/ModMix.schelp"
];

/// Tells the class `Linac` where this program is. An editor that is started from the desktop has no user's `PATH`.
const PROGRAM_NOTE: &str = "program.txt";

/// Give sclang Server.linac, and the classes and help of Grain3, ModMatrix and ModMix
#[derive(clap::Args)]
#[command(after_help = "Example:\n  linac install-sclang")]
pub struct Args {
    /// The folder in which to make the folder `linac` [default: sclang's Platform.userExtensionDir]
    extensions: Option<PathBuf>,
}

pub fn run(args: &Args) -> Outcome {
    let extensions =
        args.extensions.clone().or_else(|| Some(crate::scsynth::user_folder()?.join("Extensions")));
    let folder = extensions.ok_or("there is no home folder: name sclang's extensions folder")?.join("linac");
    let files = FILES.iter().map(|&(name, text)| (folder.join(name), text));
    let absent: Vec<_> =
        files.filter(|(path, text)| !fs::read(path).is_ok_and(|held| held == text.as_bytes())).collect();
    if let Some((path, _)) = absent.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(format!(
            "{path:?} is not this release's, so nothing was written: move it away and try again"
        )
        .into());
    }
    for (path, text) in &absent {
        create(path, text).map_err(|error| format!("cannot write {path:?}: {error}"))?;
    }
    let note = folder.join(PROGRAM_NOTE);
    std::env::current_exe()
        .and_then(|program| fs::write(&note, program.as_os_str().as_encoded_bytes()))
        .map_err(|error| format!("cannot write {note:?}: {error}"))?;
    let folder = text::plain(folder.display());
    match absent.len() {
        0 => text::say(format_args!("The classes are already in {folder}")),
        _ => text::say(format_args!(
            "Installed the classes in {folder}\nRecompile sclang's class library. Then Server.linac switches to linac, and Server.scsynth back."
        )),
    }
}

fn create(path: &Path, text: &str) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    // A part of a file would be taken for the user's own in the next attempt.
    File::create_new(path)?.write_all(text.as_bytes()).inspect_err(|_| _ = fs::remove_file(path))
}
