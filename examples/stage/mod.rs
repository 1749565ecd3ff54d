//! What the examples share: each is one function of a server, which may be live or a score.

use linac::prelude::*;

/// Plays `piece`, or renders it if the command line names a file.
#[allow(dead_code, reason = "an example may have options of its own")]
pub fn perform(piece: fn(&Server) -> linac::Result<()>) -> linac::Result<()> {
    perform_with(Options::new(), piece)
}

/// As [`perform`], on an engine with these options.
pub fn perform_with(options: Options, piece: fn(&Server) -> linac::Result<()>) -> linac::Result<()> {
    match std::env::args_os().nth(1) {
        Some(file) => {
            let score = Score::new();
            piece(score.server())?;
            linac::render_to_file(&score, file, &options)
        }
        None => {
            let engine = Engine::start(&options)?;
            piece(engine.server())?;
            engine.server().sync()
        }
    }
}
