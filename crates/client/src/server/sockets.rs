//! Links over UDP and TCP.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, Shutdown, SocketAddr, TcpStream, UdpSocket};
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::Duration;

use linac_protocol::{MAX_PACKET_BYTES, framed};

use super::{Inbox, Link, Server, connect_link, lock};
use crate::error::{Error, Result};

const MAX_DATAGRAM_BYTES: usize = 65_507;
/// How long a server has to answer a new client.
const GREETING_PATIENCE: Duration = Duration::from_secs(3);
/// How often a UDP reader looks whether its connection is still wanted.
const READER_POLL: Duration = Duration::from_millis(200);

type Open = fn(SocketAddr, Weak<Inbox>) -> io::Result<Box<dyn Link>>;

/// Connects to the first of `addresses` that answers: `localhost` often has two.
pub(super) fn connect(addresses: Vec<SocketAddr>, open: Open) -> Result<Server> {
    let attempt = |address| {
        let inbox = Arc::new(Inbox::default());
        let server = connect_link(open(address, Arc::downgrade(&inbox))?, inbox)?;
        server.await_registration(GREETING_PATIENCE).map(|()| server)
    };
    let mut failure = Error::invalid("the server's name has no address");
    for address in addresses {
        match attempt(address) {
            Ok(server) => return Ok(server),
            Err(error) => failure = error.within(format_args!("cannot connect to {address}")),
        }
    }
    Err(failure)
}

/// Passes on what `read` gives, until it fails or nobody listens.
fn spawn_reader(
    inbox: Weak<Inbox>,
    mut read: impl FnMut(&mut Vec<u8>) -> io::Result<usize> + Send + 'static,
) -> io::Result<()> {
    let reader = move || {
        let mut packet = vec![0; MAX_DATAGRAM_BYTES];
        loop {
            let outcome = read(&mut packet);
            let Some(inbox) = inbox.upgrade() else { return };
            match outcome {
                Ok(size) => inbox.deliver(&packet[..size]),
                Err(error) => return inbox.close(error),
            }
        }
    };
    thread::Builder::new().name("linac replies".into()).spawn(reader).map(drop)
}

pub(super) fn udp(address: SocketAddr, inbox: Weak<Inbox>) -> io::Result<Box<dyn Link>> {
    let local: SocketAddr = match address {
        _ if address.ip().is_loopback() => (address.ip(), 0).into(),
        SocketAddr::V4(_) => (Ipv4Addr::UNSPECIFIED, 0).into(),
        SocketAddr::V6(_) => (Ipv6Addr::UNSPECIFIED, 0).into(),
    };
    let socket = UdpSocket::bind(local)?;
    socket.connect(address)?;
    socket.set_read_timeout(Some(READER_POLL))?;
    let reader = socket.try_clone()?;
    spawn_reader(inbox, move |packet| {
        use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
        match reader.recv(packet) {
            Err(error) if matches!(error.kind(), WouldBlock | TimedOut | Interrupted) => Ok(0),
            outcome => outcome,
        }
    })?;
    Ok(Box::new(socket))
}

impl Link for UdpSocket {
    fn send(&self, packet: &[u8]) -> io::Result<()> {
        UdpSocket::send(self, packet).map(drop)
    }

    fn packet_limit(&self) -> usize {
        MAX_DATAGRAM_BYTES
    }
}

pub(super) fn tcp(address: SocketAddr, inbox: Weak<Inbox>) -> io::Result<Box<dyn Link>> {
    let stream = TcpStream::connect_timeout(&address, GREETING_PATIENCE)?;
    stream.set_nodelay(true)?;
    let mut reader = stream.try_clone()?;
    spawn_reader(inbox, move |packet| {
        let mut size = [0; 4];
        reader.read_exact(&mut size)?;
        let size = u32::from_be_bytes(size) as usize;
        if size > MAX_PACKET_BYTES {
            return Err(io::Error::other(format!("a reply claims {size} bytes")));
        }
        packet.resize(size, 0);
        reader.read_exact(packet).map(|()| size)
    })?;
    Ok(Box::new(Stream(Mutex::new(stream))))
}

/// Locked, so that the packets of two threads do not mingle.
struct Stream(Mutex<TcpStream>);

impl Link for Stream {
    fn send(&self, packet: &[u8]) -> io::Result<()> {
        lock(&self.0).write_all(&framed(packet))
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // Ends the reader. It fails only if the peer has already closed.
        let _ = lock(&self.0).shutdown(Shutdown::Both);
    }
}
