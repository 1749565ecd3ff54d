//! The terminal: a head that stays in place, above a list that scrolls.

use std::io::{self, Write, stdout};
use std::ops::ControlFlow;
use std::time::Instant;

use console::{Alignment, measure_text_width, pad_str, style};
use crossterm::cursor::{Hide, MoveTo, Show};
use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use crossterm::style::Print;
use crossterm::terminal::{
    self, Clear, ClearType, DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen,
};
use crossterm::{execute, queue};

/// The rows that the list keeps on a low terminal, at the cost of the head.
const LEAST_LIST_ROWS: usize = 5;
/// The columns that one key press scrolls sideways.
const COLUMN_STEP: usize = 20;

/// The terminal's second screen, in raw mode. Dropping this gives the terminal back as it was.
pub struct Screen {
    /// The first row and column of the list that are in view.
    row: usize,
    column: usize,
}

impl Screen {
    pub fn take() -> io::Result<Self> {
        terminal::enable_raw_mode()?;
        let screen = Self { row: 0, column: 0 };
        execute!(stdout(), EnterAlternateScreen, DisableLineWrap, Hide)?;
        Ok(screen)
    }

    /// Shows the lines and follows the keys, until `end` or until the user asks to leave.
    pub fn show_until(
        &mut self,
        end: Instant,
        head: &[String],
        list: &[String],
    ) -> io::Result<ControlFlow<()>> {
        loop {
            let page = self.draw(head, list)?;
            if !event::poll(end.saturating_duration_since(Instant::now()))? {
                return Ok(ControlFlow::Continue(()));
            }
            let Event::Key(key) = event::read()? else { continue };
            match key.code {
                _ if key.kind == KeyEventKind::Release => {}
                KeyCode::Char('q') | KeyCode::Esc => return Ok(ControlFlow::Break(())),
                KeyCode::Char('c') if key.modifiers == KeyModifiers::CONTROL => {
                    return Ok(ControlFlow::Break(()));
                }
                KeyCode::Up | KeyCode::Char('k') => self.row = self.row.saturating_sub(1),
                KeyCode::Down | KeyCode::Char('j') => self.row += 1,
                KeyCode::Left | KeyCode::Char('h') => self.column = self.column.saturating_sub(COLUMN_STEP),
                KeyCode::Right | KeyCode::Char('l') => self.column += COLUMN_STEP,
                KeyCode::PageUp => self.row = self.row.saturating_sub(page),
                KeyCode::PageDown | KeyCode::Char(' ') => self.row += page,
                KeyCode::Home => (self.row, self.column) = (0, 0),
                KeyCode::End => self.row = list.len(),
                _ => {}
            }
        }
    }

    /// Gives the number of the list's rows that fit.
    fn draw(&mut self, head: &[String], list: &[String]) -> io::Result<usize> {
        let (width, height) =
            terminal::size().map(|(width, height)| (usize::from(width), usize::from(height)))?;
        let head = &head[..head.len().min(height.saturating_sub(LEAST_LIST_ROWS + 1))];
        let page = height.saturating_sub(head.len() + 1);
        self.row = self.row.min(list.len().saturating_sub(page));
        let shown = &list[self.row..list.len().min(self.row + page)];
        let widest = shown.iter().map(|line| measure_text_width(line)).max().unwrap_or(0);
        self.column = self.column.min(widest.saturating_sub(width));

        let last = self.row + shown.len();
        let place = format!("Nodes {} to {last} of {}", last.min(self.row + 1), list.len());
        let shifted = shown.iter().map(|line| line.chars().skip(self.column).collect());
        let lines = head.iter().cloned().chain([style(place).bold().to_string()]).chain(shifted);
        // One write for the whole screen keeps it from flickering.
        let mut frame = Vec::new();
        for (row, line) in (0..).zip(lines.chain(std::iter::repeat(String::new())).take(height)) {
            let fitted = pad_str(&line, width, Alignment::Left, Some("…"));
            queue!(frame, MoveTo(0, row), Clear(ClearType::UntilNewLine), Print(fitted.trim_end()))?;
        }
        stdout().write_all(&frame).and_then(|()| stdout().flush())?;
        Ok(page)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // A terminal that is gone needs no mending.
        _ = execute!(stdout(), Show, EnableLineWrap, LeaveAlternateScreen);
        _ = terminal::disable_raw_mode();
    }
}
