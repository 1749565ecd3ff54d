//! `linac install-sclang`.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Outcome, text};

macro_rules! files {
    ($($name:literal),+) => { &[$(($name, include_str!(concat!("../../sclang/", $name)))),+] };
}

const FILES: &[(&str, &str)] = files![
    "Classes/LinacUGens.sc",
    "HelpSource/Classes/Grain3.schelp",
    "HelpSource/Classes/ModMatrix.schelp",
    "HelpSource/Classes/ModMix.schelp"
];

/// Install the sclang classes and help of Grain3, ModMatrix and ModMix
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
    let folder = text::plain(folder.display());
    match absent.len() {
        0 => text::say(format_args!("The classes are already in {folder}")),
        _ => text::say(format_args!(
            "Installed the classes in {folder}\nRecompile sclang's class library to use them."
        )),
    }
}

fn create(path: &Path, text: &str) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    // A part of a file would be taken for the user's own in the next attempt.
    File::create_new(path)?.write_all(text.as_bytes()).inspect_err(|_| _ = fs::remove_file(path))
}
