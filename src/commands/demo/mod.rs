//! `linac demo`.

mod piece;

use std::path::PathBuf;

use linac::prelude::*;

use self::piece::piece;
use super::render::{Session, Settings};
use super::score::ScoreFile;
use super::{Outcome, text};

/// Play a short piece, or render it to a file
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  linac demo\n  linac demo demo.wav --plot demo.png")]
pub struct Args {
    /// The sound file to write, in place of playing
    out: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Options for a file")]
    settings: Settings,
}

pub fn run(args: &Args) -> Outcome {
    if let Some(out) = &args.out {
        let score = Score::new();
        piece(score.server())?;
        return Session::new(&args.settings, 1)?.render(&ScoreFile::binary(score.to_bytes())?, out);
    }
    if args.settings.plot.is_some() {
        return Err("--plot needs a sound file to render to".into());
    }
    let engine = Engine::start(&Options::new())?;
    text::remark(
        "Grain3 clouds, a bass that a matrix steers, and a swarm of bells: 36 seconds. Ctrl-C stops it.",
    );
    piece(engine.server())?;
    Ok(engine.server().sync()?)
}
