//! Announcing the server on the local network.

use std::net::IpAddr;
use std::time::Duration;

use mdns_sd::{ServiceDaemon, ServiceInfo};

use super::Ports;
use crate::Console;

/// Dropping this withdraws the announcement.
pub struct Announcement {
    daemon: ServiceDaemon,
}

/// A failure is only posted, as the server is of use without it.
pub fn announce(address: IpAddr, ports: Ports, console: &Console) -> Option<Announcement> {
    let announce = || {
        let announcement = Announcement { daemon: ServiceDaemon::new()? };
        services(address, ports)?
            .into_iter()
            .try_for_each(|service| announcement.daemon.register(service))?;
        Ok::<_, mdns_sd::Error>(announcement)
    };
    announce()
        .inspect_err(|error| console.post(&format!("WARNING: cannot announce by Zeroconf: {error}\n")))
        .ok()
}

/// What scsynth announces. The daemon settles a clash of names with another server.
fn services(address: IpAddr, ports: Ports) -> mdns_sd::Result<Vec<ServiceInfo>> {
    let service = |(kind, port): (&str, u16)| {
        let addresses: Vec<IpAddr> = (!address.is_unspecified()).then_some(address).into_iter().collect();
        let service = ServiceInfo::new(kind, "SuperCollider", "linac.local.", &addresses[..], port, None)?;
        Ok(if addresses.is_empty() { service.enable_addr_auto() } else { service })
    };
    let kinds = [("_osc._udp.local.", ports.udp), ("_osc._tcp.local.", ports.tcp)];
    kinds.into_iter().filter_map(|(kind, port)| Some((kind, port?))).map(service).collect()
}

impl Drop for Announcement {
    fn drop(&mut self) {
        if let Ok(ended) = self.daemon.shutdown() {
            _ = ended.recv_timeout(Duration::from_millis(200));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;

    use super::*;

    #[test]
    fn each_port_is_a_service_under_scsynths_name() {
        let found = services(Ipv4Addr::LOCALHOST.into(), Ports { udp: Some(57110), tcp: None }).unwrap();
        let found: Vec<_> =
            found.iter().map(|service| (service.get_fullname(), service.get_port())).collect();
        assert_eq!(found, [("SuperCollider._osc._udp.local.", 57110)]);
    }
}
