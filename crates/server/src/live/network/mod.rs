//! The ways by which clients reach a live server.

mod tcp;
mod udp;
mod zeroconf;

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::intake::Intake;
use crate::Error;
use crate::courier::Link;

/// Where a server listens.
#[derive(Clone, Debug)]
pub struct Network {
    /// The address of the sockets (`-B`).
    pub address: IpAddr,
    /// The ports, where 0 is any free one.
    pub ports: Ports,
    /// What TCP clients must send first (`-p`).
    pub password: Option<Vec<u8>>,
    /// Whether it is announced by Zeroconf (`-R`). On loopback it never is.
    pub announce: bool,
}

impl Default for Network {
    fn default() -> Self {
        Self { address: Ipv4Addr::LOCALHOST.into(), ports: Ports::default(), password: None, announce: true }
    }
}

/// A port for each protocol that is served.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ports {
    /// For UDP (`-u`).
    pub udp: Option<u16>,
    /// For TCP (`-t`).
    pub tcp: Option<u16>,
}

impl Ports {
    /// The one that the server is known by.
    pub fn main(self) -> Option<u16> {
        self.udp.or(self.tcp)
    }
}

/// Sockets that are bound, but not yet read.
pub(super) struct Sockets {
    udp: Option<UdpSocket>,
    tcp: Option<TcpListener>,
}

impl Sockets {
    pub fn bind(network: &Network) -> Result<Self, Error> {
        let at = |port| SocketAddr::new(network.address, port);
        let refused = |protocol, port| move |cause| Error::Socket { protocol, address: at(port), cause };
        let udp = network.ports.udp.map(|port| udp::bind(at(port)).map_err(refused("UDP", port)));
        let tcp = network.ports.tcp.map(|port| TcpListener::bind(at(port)).map_err(refused("TCP", port)));
        Ok(Self { udp: udp.transpose()?, tcp: tcp.transpose()? })
    }

    pub fn ports(&self) -> Ports {
        let udp = self.udp.as_ref().and_then(|socket| socket.local_addr().ok());
        let tcp = self.tcp.as_ref().and_then(|socket| socket.local_addr().ok());
        Ports { udp: udp.map(|address| address.port()), tcp: tcp.map(|address| address.port()) }
    }

    pub fn listen(self, network: &Network, intake: &Arc<Intake>) -> Result<Listening, Error> {
        let ports = self.ports();
        let announced = network.announce && !network.address.is_loopback();
        Ok(Listening {
            ports,
            _udp: self.udp.map(|socket| udp::Service::start(socket, intake)).transpose()?,
            _tcp: self
                .tcp
                .map(|socket| tcp::Service::start(socket, network.password.clone(), intake))
                .transpose()?,
            _announcement: announced
                .then(|| zeroconf::announce(network.address, ports, &intake.console))
                .flatten(),
        })
    }
}

/// Sockets that are being read. Dropping this closes the intake, and frees their ports.
pub(super) struct Listening {
    pub ports: Ports,
    _announcement: Option<zeroconf::Announcement>,
    _udp: Option<udp::Service>,
    _tcp: Option<tcp::Service>,
}

/// Where this computer reaches a socket of its own, to wake the thread that waits on it.
fn own_address(mut bound: SocketAddr) -> SocketAddr {
    if bound.ip().is_unspecified() {
        bound.set_ip(if bound.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
    }
    bound
}

type Receive = dyn Fn(&[u8]) + Send + Sync;

/// The way to a client in this process.
pub(super) struct Direct {
    receive: Box<Receive>,
    closed: AtomicBool,
}

impl Direct {
    pub fn new(receive: impl Fn(&[u8]) + Send + Sync + 'static) -> Self {
        Self { receive: Box::new(receive), closed: AtomicBool::new(false) }
    }

    pub fn close(&self) {
        self.closed.store(true, Relaxed);
    }
}

impl Link for Direct {
    fn send(&self, packet: &[u8]) {
        if !self.is_closed() {
            (self.receive)(packet);
        }
    }

    fn is_closed(&self) -> bool {
        self.closed.load(Relaxed)
    }
}
