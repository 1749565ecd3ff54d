//! `-u` and `-t`: serving until a client or a signal says to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use linac_server::LiveServer;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::Failure;
use super::flags::Flags;

/// The line that clients wait for.
const READY: &str = "SuperCollider 3 server ready.\n";

pub fn run(flags: &Flags) -> Result<(), Failure> {
    let asked = flags.live.network.ports;
    if asked.main().is_none() {
        return Err("there must be a -u or -t option, or -N for a render; see linac -h".into());
    }
    let server = LiveServer::start(&flags.options, &flags.live, flags.device.clone())?;
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // The first signal completes the recordings. A second ends the process at once.
        flag::register_conditional_default(signal, stop.clone())?;
        flag::register(signal, stop.clone())?;
    }
    let (console, bound) = (&flags.options.console, server.ports());
    for flag in &flags.stream_flags {
        console.post(&format!("{flag} has no effect, as no driver can turn a device's streams off.\n"));
    }
    for (protocol, asked, bound) in [("UDP", asked.udp, bound.udp), ("TCP", asked.tcp, bound.tcp)] {
        if let (Some(0), Some(port)) = (asked, bound) {
            console.post(&format!("Listening on {protocol} port {port}\n"));
        }
    }
    if flags.options.verbosity >= 0 {
        console.post(READY);
    }
    while !stop.load(Ordering::Relaxed) && !server.has_quit(Duration::from_millis(50)) {}
    Ok(())
}
