//! `linac send`.

mod arguments;

use std::time::{Duration, Instant};

use linac_protocol::{Message, message};

pub use self::arguments::shield;
use super::connection::Address;
use super::{Outcome, text};

/// How long a server has to finish the command. Reading a large sound file is the slowest.
const PATIENCE: Duration = Duration::from_secs(10);
/// Tells the answer to our own `/sync` from one that the user asks for.
const SYNC_ID: i32 = i32::MIN + 1;

/// Send one OSC message to a server, and print the replies
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  linac send /status\n  linac send /n_set 1000 freq 330.5\n  linac send /n_set 1000 freqs '[220, 330]'\n  linac send --wait 60 /notify 1"
)]
pub struct Args {
    #[command(flatten)]
    to: Address,
    /// Go on printing what arrives for this long
    #[arg(long, default_value_t = 0.0, value_name = "SECONDS")]
    wait: f64,
    /// Print each reply as a line of JSON
    #[arg(long)]
    json: bool,
    /// The command, such as /status
    address: String,
    /// Integers, floats, texts and [arrays]. Double quotes that reach linac make a number a text
    #[arg(allow_negative_numbers = true)]
    arguments: Vec<String>,
}

pub fn run(args: &Args) -> Outcome {
    let wait =
        Duration::try_from_secs_f64(args.wait).map_err(|_| format!("cannot wait {} seconds", args.wait))?;
    let (packet, mut server) = (arguments::encode(&args.address, &args.arguments)?, args.to.connect()?);
    server.send(&packet)?;
    server.send(&message!("/sync", SYNC_ID))?;

    let (mut since, mut patience, mut is_done, mut has_failed) = (Instant::now(), PATIENCE, false, false);
    while let Some(packet) = server.receive(patience.saturating_sub(since.elapsed()))? {
        if packet == message!("/synced", SYNC_ID) {
            (since, patience, is_done) = (Instant::now(), wait, true);
        } else if let Ok(reply) = Message::parse(&packet) {
            text::say(if args.json {
                text::message_json(&reply).to_string()
            } else {
                text::message_line(&reply)
            })?;
            has_failed |= packet.starts_with(b"/fail\0");
            if packet == message!("/done", "/quit") {
                return Ok(());
            }
        }
    }
    match (is_done, has_failed) {
        (_, true) => Err("the server refused the message".into()),
        (false, _) => Err(format!("{} did not answer within {PATIENCE:?}", args.to.server).into()),
        _ => Ok(()),
    }
}
