//! `linac top`.

mod meter;
mod probe;
mod screen;
mod tree;
mod view;

use std::io::{IsTerminal, stdout};
use std::time::{Duration, Instant};

use self::probe::Probe;
use self::screen::Screen;
use super::connection::Address;
use super::interrupt::Interrupt;
use super::{Outcome, text};

/// The time between two looks at the server.
const PAUSE: Duration = Duration::from_millis(250);

/// Watch a running server: its load, dropouts, memory, levels, limiter, defs, and nodes with their controls
///
/// The arrows, Page Up, Page Down, Home and End scroll, and q ends it. Away from a terminal it prints one view.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  linac top\n  linac top --server 127.0.0.1:57111 --json")]
pub struct Args {
    #[command(flatten)]
    at: Address,
    /// The output channels whose levels are shown. On scsynth a small synth measures them, unless this is 0
    #[arg(long, default_value_t = 2, value_name = "COUNT", value_parser = clap::value_parser!(u8).range(..=64))]
    channels: u8,
    /// Print one view as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Outcome {
    let mut probe = Probe::new(args.at.connect()?, args.channels.into())?;
    let mut snapshot = probe.look()?;
    if args.json {
        return text::say(view::to_json(&snapshot));
    }
    if !stdout().is_terminal() {
        return text::say([view::summary(&snapshot), view::nodes(&snapshot)].concat().join("\n"));
    }
    let (interrupt, mut screen) = (Interrupt::watch()?, Screen::take()?);
    let title = format!("linac top: {} (arrows scroll, q ends it)", text::plain(&args.at.server));
    while !interrupt.has_come() {
        let head = [vec![title.clone()], view::summary(&snapshot)].concat();
        if screen.show_until(Instant::now() + PAUSE, &head, &view::nodes(&snapshot))?.is_break() {
            break;
        }
        snapshot = probe.look()?;
    }
    Ok(())
}
