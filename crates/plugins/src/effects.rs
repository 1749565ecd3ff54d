//! What a plugin's UGens use besides their wires, so that their synths can be batched.
//!
//! A plugin reaches buses and buffers by plain memory accesses, which the host cannot observe, so this has to be
//! stated. `known.effects` does so for well-known plugins, and a file `NAME.effects` beside a plugin does for any
//! other. In both, a line has some of the [`WORDS`], a colon, and the names of UGens. A line such as `[NAME NAME]`
//! says which plugins the lines after it are for, and `#` starts a comment.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, MutexGuard};
use std::{fs, io};

use linac_unit::{Form, Resource};

use crate::Post;
use crate::host::lock;

const KNOWN: &str = include_str!("known.effects");

/// Adds an effect to a form.
type Declare = fn(Form) -> Form;

const WORDS: [(&str, Declare); 5] = [
    ("wires", |form| form),
    ("draws", Form::draws),
    ("chain", |form| form.writes(Resource::Buffer(0)).passes_on(0)),
    ("chains", |form| form.writes(Resource::Buffer(0)).writes(Resource::Buffer(1)).passes_on(0)),
    ("buffers", |form| form.writes(Resource::AnyBuffer)),
];

/// The effects of each UGen, by the path of its plugin and its name.
type Stated = BTreeMap<(&'static str, String), Vec<Declare>>;

fn stated() -> MutexGuard<'static, Stated> {
    static STATED: Mutex<Stated> = Mutex::new(BTreeMap::new());
    lock(&STATED)
}

/// Takes note of what is stated for the plugin at `file`, and posts what cannot be understood.
pub fn read(file: &'static str, post: &Post) {
    let beside = Path::new(file).with_extension("effects");
    let warn = |reason: &str| post(&format!("WARNING: in '{}', {reason}\n", beside.display()));
    note(file, KNOWN, &warn);
    match fs::read_to_string(&beside) {
        Ok(text) => note(file, &text, &warn),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {}
        Err(error) => warn(&format!("nothing can be read: {error}")),
    }
}

fn note(file: &'static str, text: &str, warn: &dyn Fn(&str)) {
    let plugin = Path::new(file).file_stem().unwrap_or_default();
    let mut applies = true;
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.split('#').next().unwrap_or_default().trim();
        if let Some(plugins) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            applies = plugins.split_whitespace().any(|name| name == plugin);
        } else if applies && !line.is_empty() {
            match parse(line) {
                Ok((effects, ugens)) => {
                    stated()
                        .extend(ugens.split_whitespace().map(|ugen| ((file, ugen.into()), effects.clone())));
                }
                Err(reason) => warn(&format!("line {number} is skipped: {reason}")),
            }
        }
    }
}

/// The names of the well-known plugins that may define a UGen.
pub fn plugins_known_for(ugen: &str) -> Vec<&'static str> {
    let sections = KNOWN.split("\n[").filter_map(|section| section.split_once(']'));
    let listing = sections.filter(|(_, lines)| lines.split_whitespace().any(|word| word == ugen));
    listing.flat_map(|(plugins, _)| plugins.split_whitespace()).collect()
}

/// The effects that a line states, and the part that names the UGens.
fn parse(line: &str) -> Result<(Vec<Declare>, &str), String> {
    let parts = line.split_once(':').filter(|(words, _)| !words.is_empty());
    let (words, ugens) = parts.ok_or("it needs effects, a colon, and UGens")?;
    let find = |word: &str| match WORDS.iter().find(|(known, _)| *known == word) {
        Some(&(_, declare)) => Ok(declare),
        None => Err(format!("'{word}' is none of {}", WORDS.map(|(known, _)| known).join(", "))),
    };
    Ok((words.split_whitespace().map(find).collect::<Result<_, _>>()?, ugens))
}

/// Declares the effects of a plugin's UGen on its form. If none are stated, it may do anything.
pub fn declare(form: Form, file: &'static str, ugen: &str) -> Form {
    // Plugins are not written for threads, and may take real-time memory in any block: both need the audio thread.
    let form = form.allocates();
    match stated().get(&(file, ugen.into())) {
        Some(effects) => effects.iter().fold(form, |form, declare| declare(form)),
        None => form.unknown().draws(),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    #[test]
    fn every_known_line_is_understood() {
        let lines = KNOWN.lines().filter(|line| !line.is_empty() && !line.starts_with(['#', '[']));
        assert!(lines.map(|line| parse(line).unwrap().1.split_whitespace().count()).sum::<usize>() > 300);
    }

    #[test]
    fn a_known_ugen_names_its_plugin() {
        assert_eq!(plugins_known_for("SwitchDelay"), ["RFWUGens"]);
        assert!(plugins_known_for("Switch").is_empty());
    }

    #[test]
    fn effects_hold_only_for_the_plugin_that_they_are_stated_for() {
        let post: Post = Arc::new(|text| panic!("{text}"));
        let effects = |file, ugen| {
            read(file, &post);
            declare(Form::refused(""), file, ugen).effects
        };
        let delay = effects("nowhere/RFWUGens.so", "SwitchDelay");
        assert!(!delay.unknown && !delay.draws && delay.allocates);
        let invert = effects("nowhere/JoshPVUGens.so", "PV_Invert");
        assert!(!invert.unknown && invert.draws && invert.passes_on == Some(0));
        assert!(effects("nowhere/Other.so", "SwitchDelay").unknown);
        assert!(effects("nowhere/RFWUGens.so", "Other").unknown);
    }
}
