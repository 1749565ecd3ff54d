//! `linac top`.

mod probe;
mod view;

use std::time::Duration;

use console::Term;
use linac::Server;

use self::probe::Probe;
use super::interrupt::Interrupt;
use super::{LOCAL_SERVER, Outcome, text};

const PAUSE: Duration = Duration::from_millis(250);

/// Watch a running server: its load, dropouts, memory, levels, defs and nodes
///
/// To hear the levels it adds a small synth at the tail of the root group, which ends with it. Away from a
/// terminal it prints one view and ends.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  linac top\n  linac top --server 127.0.0.1:57111 --json")]
pub struct Args {
    /// The server
    #[arg(long, default_value = LOCAL_SERVER, value_name = "HOST:PORT")]
    server: String,
    /// Use TCP in place of UDP
    #[arg(long)]
    tcp: bool,
    /// The output channels whose levels are shown; with 0, no synth is added
    #[arg(long, default_value_t = 2, value_name = "COUNT", value_parser = clap::value_parser!(u8).range(..=64))]
    channels: u8,
    /// Print one view as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Outcome {
    let server = if args.tcp { Server::connect_tcp(&args.server) } else { Server::connect(&args.server) }?;
    let (mut probe, terminal) = (Probe::new(server, args.channels.into())?, Term::buffered_stdout());
    if args.json {
        return text::say(view::to_json(&probe.look()?));
    }
    if !terminal.is_term() {
        return text::say(view::lines(&probe.look()?).join("\n"));
    }
    let (interrupt, screen) = (Interrupt::watch()?, Screen::take(terminal)?);
    while !interrupt.has_come() {
        let title = format!("linac top: {} (Ctrl-C ends it)", text::plain(&args.server));
        screen.show(std::iter::once(title).chain(view::lines(&probe.look()?)).collect())?;
        std::thread::sleep(PAUSE);
    }
    Ok(())
}

/// The terminal's second screen, which is given back when this is dropped.
struct Screen(Term);

impl Screen {
    fn take(terminal: Term) -> Outcome<Self> {
        terminal.write_str("\x1b[?1049h")?;
        terminal.hide_cursor()?;
        Ok(Self(terminal))
    }

    fn show(&self, mut lines: Vec<String>) -> Outcome {
        let (height, width) = self.0.size();
        let room = usize::from(height).saturating_sub(2);
        if lines.len() > room + 1 {
            let hidden = lines.drain(room..).count();
            lines.push(format!("… and {hidden} more lines"));
        }
        self.0.move_cursor_to(0, 0)?;
        for line in lines {
            self.0.clear_line()?;
            self.0.write_line(&console::truncate_str(&line, width.into(), "…"))?;
        }
        self.0.write_str("\x1b[J")?;
        Ok(self.0.flush()?)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // A terminal that is gone needs no mending.
        _ = self.0.write_str("\x1b[?1049l").and(self.0.show_cursor()).and(self.0.flush());
    }
}
