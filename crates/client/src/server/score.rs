//! A server that only writes down what it is told.

use linac_protocol::{Time, bundle, framed};

use super::Server;

/// A recording of commands with their times, to be rendered offline.
///
/// Play on its [`server`](Self::server) as on any other. Waiting takes no time, and nothing can be
/// asked of it.
#[derive(Debug)]
pub struct Score(Server);

impl Default for Score {
    fn default() -> Self {
        Self::new()
    }
}

impl Score {
    /// An empty score, at time 0.
    pub fn new() -> Self {
        Self(Server::new(None, 0.0))
    }

    /// The server that writes to this score.
    pub fn server(&self) -> &Server {
        &self.0
    }

    /// The time of the last command or the end of the last wait, whichever is later.
    pub fn duration(&self) -> f64 {
        let state = self.0.state();
        state.recorded.iter().map(|batch| batch.time).fold(state.timeline.position, f64::max)
    }

    /// The score as the binary file that `linac render` and `scsynth -N` read.
    pub fn to_bytes(&self) -> Vec<u8> {
        let end = linac_protocol::message!("/none");
        let (duration, state) = (self.duration(), self.0.state());
        let mut batches: Vec<_> =
            state.recorded.iter().map(|batch| (batch.time, &batch.messages[..])).collect();
        batches.sort_by(|a, b| a.0.total_cmp(&b.0));
        batches.push((duration, std::slice::from_ref(&end)));
        batches
            .iter()
            .flat_map(|&(time, messages)| framed(&bundle(Time::from_seconds(time), messages)))
            .collect()
    }
}
