//! A bare connection to a server. The library's would take one of its logins, and sclang leaves none free.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, TcpStream, ToSocketAddrs, UdpSocket};
use std::time::Duration;

use linac_protocol::{MAX_PACKET_BYTES, framed};

use super::Outcome;
use crate::Failure;

/// Where a server is.
#[derive(clap::Args)]
pub struct Address {
    /// The server
    #[arg(long, default_value = "127.0.0.1:57110", value_name = "HOST:PORT")]
    pub server: String,
    /// Use TCP in place of UDP
    #[arg(long)]
    pub tcp: bool,
}

impl Address {
    pub fn connect(&self) -> Outcome<Connection<'_>> {
        let socket = Socket::connect(&self.server, self.tcp).map_err(|error| self.unreachable(&error))?;
        Ok(Connection { address: self, socket })
    }

    fn unreachable(&self, error: &io::Error) -> Failure {
        format!("cannot reach a server at {}: {error}", self.server).into()
    }
}

pub struct Connection<'a> {
    pub address: &'a Address,
    socket: Socket,
}

impl Connection<'_> {
    pub fn send(&mut self, packet: &[u8]) -> Outcome {
        self.socket.send(packet).map_err(|error| self.address.unreachable(&error))
    }

    /// The next packet, if one comes in time.
    pub fn receive(&mut self, patience: Duration) -> Outcome<Option<Vec<u8>>> {
        if patience.is_zero() {
            return Ok(None);
        }
        match self.socket.read(patience) {
            Ok(packet) => Ok(Some(packet)),
            Err(error) if error.kind() == ErrorKind::Interrupted => self.receive(patience),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => Ok(None),
            Err(error) => Err(self.address.unreachable(&error)),
        }
    }
}

enum Socket {
    Udp(UdpSocket),
    Tcp(TcpStream),
}

impl Socket {
    fn connect(server: &str, tcp: bool) -> io::Result<Self> {
        if tcp {
            return TcpStream::connect(server).map(Self::Tcp);
        }
        // Servers listen on IPv4 unless they are told otherwise.
        let address =
            server.to_socket_addrs()?.min_by_key(|address| address.is_ipv6()).ok_or(ErrorKind::NotFound)?;
        let socket = match address.is_ipv4() {
            true => UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)),
            false => UdpSocket::bind((Ipv6Addr::UNSPECIFIED, 0)),
        }?;
        socket.connect(address).map(|()| Self::Udp(socket))
    }

    fn send(&mut self, packet: &[u8]) -> io::Result<()> {
        match self {
            Self::Udp(socket) => socket.send(packet).map(drop),
            Self::Tcp(stream) => stream.write_all(&framed(packet)),
        }
    }

    fn read(&mut self, patience: Duration) -> io::Result<Vec<u8>> {
        let mut packet = vec![0; 1 << 16];
        match self {
            Self::Udp(socket) => {
                socket.set_read_timeout(Some(patience))?;
                let size = socket.recv(&mut packet)?;
                packet.truncate(size);
            }
            Self::Tcp(stream) => {
                let mut size = [0; 4];
                stream.set_read_timeout(Some(patience))?;
                stream.read_exact(&mut size)?;
                packet.resize(MAX_PACKET_BYTES.min(u32::from_be_bytes(size) as usize), 0);
                stream.read_exact(&mut packet)?;
            }
        }
        Ok(packet)
    }
}
