//! The clients that have registered for notifications.

use std::collections::VecDeque;
use std::sync::Arc;

use linac_protocol::message;

use super::Link;

/// The `/done` to send, or the reason for a `/fail` with the id that goes with it. Clients compare those words.
type Answer = Result<Vec<u8>, (&'static str, Option<i32>)>;

pub(super) struct Logins {
    registered: Vec<(Arc<dyn Link>, i32)>,
    /// The ids to give out, with the one freed last at the back.
    free: VecDeque<i32>,
    limit: i32,
}

impl Logins {
    pub fn new(limit: usize) -> Self {
        Self { registered: Vec::new(), free: (0..limit as i32).collect(), limit: limit as i32 }
    }

    /// Gives a client the id that it wishes for if that is free, and otherwise the first that is.
    pub fn register(&mut self, link: &Arc<dyn Link>, wish: i32) -> Answer {
        if let Some(at) = self.position(link) {
            return Err(("already registered", Some(self.registered[at].1)));
        }
        let gone = self.registered.extract_if(.., |(link, _)| link.is_closed());
        self.free.extend(gone.map(|(_, id)| id));
        let at = self.free.iter().position(|&id| id == wish).unwrap_or(0);
        let id = self.free.remove(at).ok_or(("too many users", None))?;
        self.registered.push((link.clone(), id));
        Ok(message!("/done", "/notify", id, self.limit))
    }

    pub fn unregister(&mut self, link: &Arc<dyn Link>) -> Answer {
        let at = self.position(link).ok_or(("not registered", None))?;
        self.free.push_back(self.registered.remove(at).1);
        Ok(message!("/done", "/notify"))
    }

    pub fn broadcast(&self, packet: &[u8]) {
        self.registered.iter().for_each(|(link, _)| link.send(packet));
    }

    fn position(&self, link: &Arc<dyn Link>) -> Option<usize> {
        self.registered.iter().position(|(known, _)| Arc::ptr_eq(known, link))
    }
}
