//! Loading SynthDefs from files.

use std::fs;
use std::path::{Path, PathBuf};

use linac_core::limits::MAX_DEF_FILE_BYTES;
use linac_core::{AsyncCommands, Change, ClientId, Defs, Outcome, Prepared, Refusal};
use linac_protocol::{Args, Command, Shown};
use walkdir::WalkDir;

use super::Native;
use super::files::path_argument;
use crate::Options;

/// Loads the folders that the options name. What cannot be loaded is posted, but is no command's failure.
pub(super) fn load_at_boot(staging: &AsyncCommands, options: &Options) -> Box<Prepared> {
    let (mut prepared, mut refusals) = (Prepared::new(ClientId::NOBODY, Command::DefLoadDir), Vec::new());
    let files = options.def_folders.iter().flat_map(|folder| files_below(folder));
    prepared.change = Change::Defs(load_files(staging, files.collect(), &mut refusals));
    for refusal in refusals.iter().filter(|_| options.verbosity >= -1) {
        options.console.post(&format!("WARNING: {}\n", Shown(refusal.reason.as_bytes())));
    }
    prepared
}

impl Native {
    /// Performs a `/d_load` or a `/d_loadDir`, which fails unless at least one def loads.
    pub(super) fn load_defs(
        &self,
        staging: &AsyncCommands,
        mut args: Args<'_>,
        prepared: &mut Prepared,
    ) -> Outcome {
        let place = self.paths.confine(from_home(path_argument(&mut args)?));
        let mut files = if prepared.command == Command::DefLoadDir {
            self.paths.check(&place).map_err(|reason| Refusal::file(reason, None))?;
            files_below(&place)
        } else {
            files_matching(&place)
        };
        files.retain(|file| self.paths.check(file).is_ok());
        let defs = load_files(staging, files, &mut prepared.refusals);
        if defs.is_empty() {
            let cause =
                prepared.refusals.pop().map_or("no .scsyndef file is there".into(), |last| last.reason);
            return Err(Refusal::file(format!("could not load '{}': {cause}", place.display()), None));
        }
        Ok(Change::Defs(defs))
    }
}

/// Puts the home folder in the place of a leading `~`.
fn from_home(path: PathBuf) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path,
    }
}

/// The files that a pattern matches. As in a shell, a wildcard passes over hidden files, such as the `._name` that
/// macOS leaves beside each file on a foreign disk.
fn files_matching(pattern: &Path) -> Vec<PathBuf> {
    let rules = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    match pattern.to_str().filter(|_| !pattern.is_file()).map(|pattern| glob::glob_with(pattern, rules)) {
        Some(Ok(matches)) => matches.flatten().collect(),
        _ => vec![pattern.into()],
    }
}

/// The files in and below a folder, sorted, without hidden files and folders. Links are followed.
fn files_below(top: &Path) -> Vec<PathBuf> {
    let walk = WalkDir::new(top).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
    let shown = walk.filter_entry(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    shown.flatten().map(walkdir::DirEntry::into_path).collect()
}

fn load_files(staging: &AsyncCommands, mut files: Vec<PathBuf>, refusals: &mut Vec<Refusal>) -> Defs {
    files.retain(|file| file.extension().is_some_and(|end| end == "scsyndef") && file.is_file());
    let mut defs = Vec::new();
    for file in files {
        let mut refuse = |reason| refusals.push(Refusal::def(format!("'{}': {reason}", file.display())));
        if fs::metadata(&file).is_ok_and(|about| about.len() > MAX_DEF_FILE_BYTES as u64) {
            refuse(format!("it is larger than the limit of {MAX_DEF_FILE_BYTES} bytes"));
        } else if let Ok(bytes) = fs::read(&file).map_err(|error| refuse(error.to_string())) {
            defs.extend(staging.compile(&bytes, &mut refuse));
        }
    }
    defs
}
