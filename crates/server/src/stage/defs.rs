//! Loading and compiling SynthDefs.

use std::collections::HashSet;
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use linac_engine::Def;
use linac_graph::Plan;
use linac_protocol::{Args, Command};

use super::{Change, Outcome, Refusal, Staged, Stager};
use crate::Options;
use crate::limits::MAX_DEF_FILE_BYTES;
use crate::parcel::ClientId;
use crate::text::Shown;

type Defs = Vec<Box<Def>>;

impl Stager {
    /// Loads the folders that the options name. What cannot be loaded is posted, but is no command's failure.
    pub fn load_at_boot(&self, options: &Options) -> Box<Staged> {
        let (mut staged, mut refusals) = (Staged::new(ClientId::NOBODY, Command::DefLoadDir), Vec::new());
        let files = options.def_folders.iter().flat_map(|folder| files_below(folder));
        staged.change = Change::Defs(self.load_files(files, &mut refusals));
        for refusal in refusals.iter().filter(|_| options.verbosity >= -1) {
            options.console.post(&format!("WARNING: {}\n", Shown(refusal.reason.as_bytes())));
        }
        staged
    }

    pub(super) fn receive_defs(&self, mut args: Args<'_>, refusals: &mut Vec<Refusal>) -> Outcome {
        let bytes = args
            .blob()
            .ok_or_else(|| Refusal::argument("wrong argument type: the SynthDefs must be a blob"))?;
        Ok(Change::Defs(self.compile(bytes, &mut |reason| refusals.push(Refusal::def(reason)))))
    }

    pub(super) fn load_matching_defs(&self, args: Args<'_>, refusals: &mut Vec<Refusal>) -> Outcome {
        let pattern = self.path_of(args)?;
        let files = match pattern.to_str().filter(|_| !pattern.is_file()).map(glob::glob) {
            Some(Ok(matches)) => matches.flatten().collect(),
            _ => vec![pattern.clone()],
        };
        self.load_some(files, &pattern, refusals)
    }

    pub(super) fn load_def_folder(&self, args: Args<'_>, refusals: &mut Vec<Refusal>) -> Outcome {
        let folder = self.path_of(args)?;
        self.paths.check(&folder).map_err(|reason| Refusal::file(reason, None))?;
        self.load_some(files_below(&folder), &folder, refusals)
    }

    fn path_of(&self, mut args: Args<'_>) -> Outcome<PathBuf> {
        Ok(self.paths.bend(super::files::path_argument(&mut args)?))
    }

    /// Fails unless at least one def loads.
    fn load_some(&self, files: Vec<PathBuf>, place: &Path, refusals: &mut Vec<Refusal>) -> Outcome {
        let allowed = files.into_iter().filter(|file| self.paths.check(file).is_ok());
        let defs = self.load_files(allowed, refusals);
        if defs.is_empty() {
            let cause = refusals.pop().map_or("no .scsyndef file is there".into(), |refusal| refusal.reason);
            return Err(Refusal::file(format!("could not load '{}': {cause}", place.display()), None));
        }
        Ok(Change::Defs(defs))
    }

    fn load_files(&self, files: impl Iterator<Item = PathBuf>, refusals: &mut Vec<Refusal>) -> Defs {
        let mut defs = Vec::new();
        for file in
            files.filter(|file| file.extension().is_some_and(|end| end == "scsyndef") && file.is_file())
        {
            let mut refuse = |reason| refusals.push(Refusal::def(format!("'{}': {reason}", file.display())));
            match read_bounded(&file) {
                Ok(bytes) => defs.extend(self.compile(&bytes, &mut refuse)),
                Err(error) => refuse(error.to_string()),
            }
        }
        defs
    }

    /// The defs of a file that can be played, with their variants.
    fn compile(&self, bytes: &[u8], refuse: &mut dyn FnMut(String)) -> Defs {
        let sources =
            linac_synthdef::read(bytes).map_err(|error| refuse(error.to_string())).unwrap_or_default();
        let mut defs = Vec::new();
        for source in &sources {
            let name = Shown(source.name.as_bytes());
            match catch_unwind(AssertUnwindSafe(|| Plan::compile(source, &self.registry, &self.settings))) {
                Ok(Ok(plan)) => defs.extend(Def::family(source, plan)),
                Ok(Err(error)) => refuse(format!("SynthDef '{name}': {error}")),
                Err(_) => refuse(format!("SynthDef '{name}' has met a defect in linac's compiler")),
            }
        }
        defs
    }
}

fn read_bounded(file: &Path) -> std::io::Result<Vec<u8>> {
    if fs::metadata(file)?.len() > MAX_DEF_FILE_BYTES as u64 {
        return Err(std::io::Error::other(format!(
            "it is larger than the limit of {MAX_DEF_FILE_BYTES} bytes"
        )));
    }
    fs::read(file)
}

/// The files in and below a folder, sorted. Links are followed, but into each folder only once.
fn files_below(top: &Path) -> Vec<PathBuf> {
    let (mut files, mut folders, mut seen) = (Vec::new(), vec![top.to_owned()], HashSet::new());
    while let Some(folder) = folders.pop() {
        if folder.canonicalize().is_ok_and(|real| seen.insert(real)) {
            for path in fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
                if path.is_dir() { folders.push(path) } else { files.push(path) }
            }
        }
    }
    files.sort();
    files
}
