//! `linac render`.

mod canvas;
mod excerpt;
mod files;
mod job;
mod plot;
mod profile;
mod report;

use std::collections::HashMap;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{fs, thread};

pub use self::job::{Session, Settings};
use super::score::{ScoreFile, Search};
use super::{Outcome, text};

/// Render scores, binary or JSON, and logs of live sets to sound files
#[derive(clap::Args)]
#[command(after_help = "Examples:
  linac render piece.json piece.wav
  linac render --rate 96000 --plot piece.png piece.osc piece.flac
  linac render --skip-silence --tail 5 --pairs set.osc set.wav
  linac render *.json sounds/")]
pub struct Args {
    /// The scores
    #[arg(required = true, value_name = "SCORE")]
    scores: Vec<PathBuf>,
    /// The sound file, whose format follows its name; or a folder, for a file named after each score
    out: PathBuf,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    search: Search,
}

pub fn run(args: &Args) -> Outcome {
    let is_folder = args.out.is_dir() || args.out.to_string_lossy().ends_with(std::path::is_separator);
    match &args.scores[..] {
        [score] if !is_folder => render(&Session::new(&args.settings, 1)?, score, &args.search, &args.out),
        [_, _, ..] if args.settings.plot.is_some() => {
            Err("--plot draws one score, and there are several".into())
        }
        [_, _, ..] if !is_folder && args.out.extension().is_some() => Err(format!(
            "several scores need a folder, and {:?} is none: end a new folder's name with /",
            args.out
        )
        .into()),
        _ => render_into_folder(args),
    }
}

fn render(session: &Session<'_>, path: &Path, search: &Search, out: &Path) -> Outcome {
    let score =
        fs::read(path).map_err(Into::into).and_then(|bytes| ScoreFile::parse(bytes, path, search, None));
    score
        .and_then(|score| session.render(&score, out))
        .map_err(|failure| format!("{}: {failure}", path.display()).into())
}

fn render_into_folder(Args { scores, out, settings, search }: &Args) -> Outcome {
    let extension = settings.format.as_deref().unwrap_or("wav");
    let sound_of = |score: &Path| out.join(score.file_name().unwrap_or_default()).with_extension(extension);
    let mut taken = HashMap::new();
    for score in scores {
        if let Some(other) = taken.insert(sound_of(score), score) {
            return Err(
                format!("{other:?} and {score:?} would both be rendered to {:?}", sound_of(score)).into()
            );
        }
    }
    fs::create_dir_all(out).map_err(|error| format!("cannot make the folder {out:?}: {error}"))?;

    let workers = thread::available_parallelism().map_or(1, NonZero::get).min(scores.len());
    let (session, queue) = (Session::new(settings, workers)?, Mutex::new(scores.iter()));
    let work = || {
        let mine = std::iter::from_fn(|| queue.lock().ok()?.next()).take_while(|_| !session.is_interrupted());
        let outcomes = mine.map(|score| render(&session, score, search, &sound_of(score)));
        outcomes
            .filter_map(|outcome| outcome.map_err(|failure| session.aside(|| text::complain(failure))).ok())
            .count()
    };
    let rendered: usize = thread::scope(|scope| {
        let threads: Vec<_> = (0..workers).map(|_| scope.spawn(work)).collect();
        threads.into_iter().filter_map(|thread| thread.join().ok()).sum()
    });
    match scores.len() - rendered {
        0 => Ok(()),
        left => Err(format!("{left} of {} scores were not rendered", scores.len()).into()),
    }
}
