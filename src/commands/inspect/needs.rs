//! Finding what a file needs and this machine lacks, without performing anything.

use std::collections::BTreeSet;
use std::path::Path;

use linac_graph::Plan;
use linac_protocol::{Command, MAX_BUNDLE_DEPTH, Message, Packet};
use linac_synthdef::SynthDef;
use linac_unit::Settings;

use crate::commands::Outcome;
use crate::commands::score::{DEFAULT_DEF, ScoreFile, for_each_in};

#[derive(Default)]
pub struct Findings {
    /// The defs that the file holds or loads.
    pub defs: Vec<SynthDef>,
    pub problems: BTreeSet<String>,
    /// The defs that the score starts.
    started: BTreeSet<String>,
    /// The sound files that it writes, and so may read later.
    written: BTreeSet<String>,
}

pub fn survey(defs: Vec<SynthDef>, score: Option<&ScoreFile>) -> Outcome<Findings> {
    let mut found = Findings { defs, ..Findings::default() };
    if let Some(score) = score {
        score.for_each(&mut |_, message| found.follow(message, 0))?;
        // What a log starts and never loads was missing live too.
        if score.logged_by.is_none() {
            found.check_started();
        }
    }
    let (registry, settings) = (crate::commands::registry(), Settings::default());
    for def in &found.defs {
        let absent = def.ugens.iter().filter(|ugen| registry.get(&ugen.name).is_none());
        let mut faults: Vec<_> = absent.map(|ugen| format!("UGen '{}' not installed.", ugen.name)).collect();
        faults.extend(Plan::compile(def, &registry, &settings).err().map(|error| error.to_string()));
        found.problems.extend(faults.iter().map(|fault| format!("SynthDef {}: {fault}", def.name)));
    }
    Ok(found)
}

impl Findings {
    fn follow(&mut self, message: &Message<'_>, depth: usize) {
        use Command::*;
        let mut args = message.args.clone();
        let mut text = || String::from_utf8_lossy(args.find_map(as_text).unwrap_or_default()).into_owned();
        let mut blobs = message.args.clone().filter_map(as_blob);
        match message.command() {
            Some(DefReceive) => self.read_defs("/d_recv", Ok(blobs.next().unwrap_or_default().into())),
            Some(DefLoad) => self.load_defs(&text()),
            Some(DefLoadDir) => self.load_defs(&all_defs_in(Path::new(&text()))),
            Some(SynthNew | SynthNewRanges) => _ = self.started.insert(text()),
            Some(BufferWrite) => _ = self.written.insert(text()),
            Some(BufferAllocRead | BufferAllocReadChannel | BufferRead | BufferReadChannel) => {
                self.open_sound(&text())
            }
            Some(BufferAlloc | BufferFree | BufferClose | BufferZero) => {}
            Some(_) => return,
            Option::None => _ = self.problems.insert(format!("{} is no command", message.address)),
        }
        if let Some(Ok(completion)) = blobs.next().filter(|_| depth < MAX_BUNDLE_DEPTH).map(Packet::parse) {
            for_each_in(completion, 0.0, &mut |_, message| self.follow(message, depth + 1));
        }
    }

    fn load_defs(&mut self, pattern: &str) {
        let paths: Vec<_> = glob::glob(pattern).into_iter().flatten().flatten().collect();
        if paths.is_empty() {
            self.problems.insert(format!("no SynthDef file matches {pattern}"));
        }
        paths.iter().for_each(|path| self.read_defs(&path.to_string_lossy(), std::fs::read(path)));
    }

    fn read_defs(&mut self, source: &str, bytes: std::io::Result<Vec<u8>>) {
        let read = || -> Outcome<_> { Ok(linac_synthdef::read(&bytes?)?) };
        match read() {
            Ok(defs) => self.defs.extend(defs),
            Err(error) => _ = self.problems.insert(format!("{source}: {error}")),
        }
    }

    fn open_sound(&mut self, path: &str) {
        if !self.written.contains(path) {
            self.problems.extend(linac_soundfile::Reader::open(path).err().map(|error| error.to_string()));
        }
    }

    fn check_started(&mut self) {
        let mut at_boot = Self::default();
        crate::scsynth::def_folders().iter().for_each(|folder| at_boot.load_defs(&all_defs_in(folder)));
        let defs = self.defs.iter().chain(&at_boot.defs);
        let names =
            defs.flat_map(|def| def.variants.iter().map(|variant| &*variant.name).chain([&*def.name]));
        let known: BTreeSet<_> = names.chain([DEFAULT_DEF]).collect();
        let unknown = self.started.iter().filter(|name| !known.contains(name.as_str()));
        self.problems.extend(unknown.map(|name| format!("SynthDef {name} is started, but never loaded")));
    }
}

fn all_defs_in(folder: &Path) -> String {
    format!("{}/**/*.scsyndef", glob::Pattern::escape(&folder.to_string_lossy()))
}

fn as_text(arg: linac_protocol::Arg<'_>) -> Option<&[u8]> {
    if let linac_protocol::Arg::Text(text) = arg { Some(text) } else { None }
}

fn as_blob(arg: linac_protocol::Arg<'_>) -> Option<&[u8]> {
    if let linac_protocol::Arg::Blob(bytes) = arg { Some(bytes) } else { None }
}
