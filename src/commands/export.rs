//! `linac export`.

use std::fs::{self, File};
use std::path::{self, PathBuf};

use linac_scorelog::Header;

use super::score::{ScoreFile, Search};
use super::{Outcome, text};

const SCORE_NAME: &str = "score.osc";

/// Write a log or a JSON score as a plain score for scsynth -N, with the sound files that a log holds
#[derive(clap::Args)]
#[command(after_help = "Example:\n  linac export set.osc plain")]
pub struct Args {
    /// The log or score
    score: PathBuf,
    /// The folder for score.osc and the sound files
    folder: PathBuf,
    #[command(flatten)]
    search: Search,
}

/// Prints the command that renders the score in that folder.
pub fn run(args: &Args) -> Outcome {
    let (folder, source) = (path::absolute(&args.folder)?, path::absolute(&args.score)?);
    let (target, within) =
        (folder.join(SCORE_NAME), |failure| format!("{}: {failure}", args.score.display()));
    if target.exists() {
        return Err(format!("{target:?} is already there, so nothing was written").into());
    }
    let bytes = fs::read(&source).map_err(|error| within(error.into()))?;
    fs::create_dir_all(&folder).map_err(|error| format!("cannot make the folder {folder:?}: {error}"))?;
    let score = ScoreFile::parse(bytes, &source, &args.search, Some(&folder)).map_err(within)?;
    let mut playable = score.playable(score.seconds, score.seconds)?;
    File::create_new(&target)
        .and_then(|mut file| std::io::copy(&mut playable, &mut file))
        .map_err(|error| format!("cannot write {target:?}: {error}"))?;
    score.require_sounds().unwrap_or_else(text::remark);
    let (flags, rate) = score
        .logged_by
        .as_ref()
        .map_or(("-o 2".into(), 48_000.0), |header| (flags(header), header.sample_rate));
    text::say(format_args!("scsynth {flags} -N {SCORE_NAME} _ score.wav {rate} WAV int24"))
}

/// The logged server's sizes, and generous limits for those that only linac lets grow.
fn flags(
    Header { inputs, outputs, block_size, audio_buses, control_buses, buffers, generators, .. }: &Header,
) -> String {
    format!(
        "-i {inputs} -o {outputs} -z {block_size} -a {audio_buses} -c {control_buses} -b {buffers} -r {generators} \
         -D 0 -m 1048576 -n 65536 -d 65536 -w 2048"
    )
}
