//! The ways back to clients.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use linac_core::ClientId;

use crate::lock;

/// Sends a packet without waiting for the client.
type Link = Arc<dyn Fn(&[u8]) + Send + Sync>;

/// The connected clients, by the numbers that their commands carry.
#[derive(Default)]
pub(crate) struct Clients(Mutex<Table>);

#[derive(Default)]
struct Table {
    /// The way to each client, and whether it has registered for notifications.
    links: HashMap<ClientId, (Link, bool)>,
    last: u32,
}

impl Clients {
    pub fn add(&self, link: impl Fn(&[u8]) + Send + Sync + 'static) -> ClientId {
        let mut table = lock(&self.0);
        loop {
            table.last = table.last.wrapping_add(1);
            let client = ClientId(table.last);
            if client != ClientId::NOBODY && !table.links.contains_key(&client) {
                table.links.insert(client, (Arc::new(link), false));
                return client;
            }
        }
    }

    pub fn remove(&self, client: ClientId) {
        lock(&self.0).links.remove(&client);
    }

    pub fn contains(&self, client: ClientId) -> bool {
        lock(&self.0).links.contains_key(&client)
    }

    pub fn is_registered(&self, client: ClientId) -> bool {
        lock(&self.0).links.get(&client).is_some_and(|&(_, registered)| registered)
    }

    pub fn set_registered(&self, client: ClientId, registered: bool) {
        lock(&self.0).links.entry(client).and_modify(|link| link.1 = registered);
    }

    /// Does nothing if the client has gone.
    pub fn send(&self, client: ClientId, packet: &[u8]) {
        let link = lock(&self.0).links.get(&client).map(|(link, _)| link.clone());
        link.inspect(|link| link(packet));
    }
}
