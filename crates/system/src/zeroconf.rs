//! Announcing the server on the local network.

use std::net::IpAddr;
use std::time::Duration;

use mdns_sd::{ServiceDaemon, ServiceInfo};

/// Dropping this withdraws the announcement.
pub struct Announcement {
    daemon: ServiceDaemon,
}

impl Announcement {
    /// Announces the ports of a server at this address.
    pub fn new(address: IpAddr, udp: Option<u16>, tcp: Option<u16>) -> mdns_sd::Result<Self> {
        let announcement = Self { daemon: ServiceDaemon::new()? };
        services(address, udp, tcp)?.into_iter().try_for_each(|it| announcement.daemon.register(it))?;
        Ok(announcement)
    }
}

/// What scsynth announces. The daemon settles a clash of names with another server.
fn services(address: IpAddr, udp: Option<u16>, tcp: Option<u16>) -> mdns_sd::Result<Vec<ServiceInfo>> {
    let service = |(kind, port): (&str, u16)| {
        let addresses: Vec<IpAddr> = (!address.is_unspecified()).then_some(address).into_iter().collect();
        let service = ServiceInfo::new(kind, "SuperCollider", "linac.local.", &addresses[..], port, None)?;
        Ok(if addresses.is_empty() { service.enable_addr_auto() } else { service })
    };
    let kinds = [("_osc._udp.local.", udp), ("_osc._tcp.local.", tcp)];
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
        let found = services(Ipv4Addr::LOCALHOST.into(), Some(57110), None).unwrap();
        let found: Vec<_> =
            found.iter().map(|service| (service.get_fullname(), service.get_port())).collect();
        assert_eq!(found, [("SuperCollider._osc._udp.local.", 57110)]);
    }
}
