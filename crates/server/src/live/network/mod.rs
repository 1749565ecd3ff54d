//! The ways by which clients reach a live server.

mod tcp;
mod udp;

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, TcpStream, UdpSocket};
use std::sync::Arc;
use std::thread::JoinHandle;

use linac_system::Announcement;

use super::intake::Intake;
use super::{FLUSH_TIMEOUT, spawn};
use crate::Error;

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

    pub fn listen(self, network: &Network, intake: &Arc<Intake>) -> Result<Listener, Error> {
        let (ports, announced) = (self.ports(), network.announce && !network.address.is_loopback());
        let warn = |error| intake.console.post(&format!("WARNING: cannot announce by Zeroconf: {error}\n"));
        let announce = || Announcement::new(network.address, ports.udp, ports.tcp).map_err(warn).ok();
        let _announcement = announced.then(announce).flatten();
        let mut listener = Listener { ports, intake: intake.clone(), udp: None, tcp: None, _announcement };
        if let Some(socket) = self.udp.map(Arc::new) {
            let (theirs, intake) = (socket.clone(), intake.clone());
            listener.udp = Some((socket, spawn("udp", move || udp::listen(&theirs, &intake))?));
        }
        if let (Some(socket), Some(port)) = (self.tcp, ports.tcp) {
            let (password, intake) = (network.password.clone(), intake.clone());
            let thread = spawn("tcp", move || tcp::listen(&socket, password, &intake))?;
            listener.tcp = Some((SocketAddr::new(network.address, port), thread));
        }
        Ok(listener)
    }
}

/// The threads that read the sockets. Dropping this closes the intake, and frees the ports.
pub(super) struct Listener {
    pub ports: Ports,
    intake: Arc<Intake>,
    udp: Option<(Arc<UdpSocket>, JoinHandle<()>)>,
    tcp: Option<(SocketAddr, JoinHandle<()>)>,
    _announcement: Option<Announcement>,
}

impl Drop for Listener {
    /// Wakes each thread by knocking on its socket.
    fn drop(&mut self) {
        self.intake.close();
        if let Some((socket, thread)) = self.udp.take() {
            _ = socket.local_addr().and_then(|bound| socket.send_to(&[], own_address(bound)));
            _ = thread.join();
        }
        if let Some((bound, thread)) = self.tcp.take()
            && TcpStream::connect_timeout(&own_address(bound), FLUSH_TIMEOUT).is_ok()
        {
            _ = thread.join();
        }
    }
}

/// Where this computer reaches a socket of its own.
fn own_address(mut bound: SocketAddr) -> SocketAddr {
    if bound.ip().is_unspecified() {
        bound.set_ip(if bound.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
    }
    bound
}
