//! The ways back to clients.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::parcel::ClientId;

/// The way to one client.
pub(crate) trait Link: Send + Sync {
    /// Sends a packet without waiting for the client.
    fn send(&self, packet: &[u8]);

    /// Whether the client is known to have gone.
    fn is_closed(&self) -> bool {
        false
    }
}

/// All clients, by the numbers that their commands carry.
#[derive(Clone, Default)]
pub(crate) struct Peers(Arc<Mutex<Table>>);

#[derive(Default)]
struct Table {
    links: HashMap<ClientId, Arc<dyn Link>>,
    last: u32,
}

impl Peers {
    pub fn add(&self, link: Arc<dyn Link>) -> ClientId {
        let mut table = self.table();
        loop {
            table.last = table.last.wrapping_add(1);
            let client = ClientId(table.last);
            if client != ClientId::NOBODY && !table.links.contains_key(&client) {
                table.links.insert(client, link);
                return client;
            }
        }
    }

    pub fn remove(&self, client: ClientId) {
        self.table().links.remove(&client);
    }

    pub fn find(&self, client: ClientId) -> Option<Arc<dyn Link>> {
        self.table().links.get(&client).cloned()
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
