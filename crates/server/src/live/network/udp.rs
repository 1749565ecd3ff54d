//! UDP: a packet in each datagram.

use std::collections::HashMap;
use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use linac_protocol::{Message, message};
use socket2::SockRef;

use super::own_address;
use crate::Error;
use crate::courier::Link;
use crate::live::intake::Intake;
use crate::live::{spawn, system};
use crate::parcel::ClientId;

const MAX_DATAGRAM_BYTES: usize = 65_507;
/// What the system is asked to hold for a burst. It may grant less.
const SOCKET_BYTES: usize = 4 << 20;
/// With this many senders known, those that have not registered are forgotten.
const MAX_SENDERS: usize = 1 << 17;
/// How often the system is asked whether it has dropped datagrams.
const CHECKING_PERIOD: Duration = Duration::from_millis(500);

pub fn bind(address: SocketAddr) -> io::Result<UdpSocket> {
    let socket = UdpSocket::bind(address)?;
    _ = SockRef::from(&socket).set_recv_buffer_size(SOCKET_BYTES);
    _ = SockRef::from(&socket).set_send_buffer_size(SOCKET_BYTES);
    socket.set_read_timeout(Some(CHECKING_PERIOD))?;
    socket.set_write_timeout(Some(Duration::from_millis(10)))?;
    Ok(socket)
}

/// The way back to one sender. It keeps the port open no longer than the service does.
struct Sender {
    socket: std::sync::Weak<UdpSocket>,
    address: SocketAddr,
}

impl Link for Sender {
    fn send(&self, packet: &[u8]) {
        let Some(socket) = self.socket.upgrade() else { return };
        if packet.len() <= MAX_DATAGRAM_BYTES {
            _ = socket.send_to(packet, self.address);
        } else if let Ok(reply) = Message::parse(packet) {
            let reason =
                format!("the reply has {} bytes, too large for UDP: ask for less, or use TCP", packet.len());
            _ = socket.send_to(
                &message!("/fail", reply.address.to_string().as_str(), reason.as_str()),
                self.address,
            );
        }
    }
}

pub struct Service {
    socket: Arc<UdpSocket>,
    intake: Arc<Intake>,
    thread: Option<JoinHandle<()>>,
}

impl Service {
    pub fn start(socket: UdpSocket, intake: &Arc<Intake>) -> Result<Self, Error> {
        let (socket, intake) = (Arc::new(socket), intake.clone());
        let theirs = (socket.clone(), intake.clone());
        Ok(Self { socket, intake, thread: Some(spawn("udp", move || read(&theirs.0, &theirs.1))?) })
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.intake.close();
        _ = self.socket.local_addr().and_then(|bound| self.socket.send_to(&[], own_address(bound)));
        _ = self.thread.take().map(JoinHandle::join);
    }
}

fn read(socket: &Arc<UdpSocket>, intake: &Intake) {
    let mut senders: HashMap<SocketAddr, (ClientId, Arc<Sender>)> = HashMap::new();
    let (mut datagram, mut checked, mut dropped) = (vec![0; 1 << 16], Instant::now(), 0);
    while intake.is_open() {
        // Some systems report here that an earlier reply found nobody, which is no reason to stop.
        if let Ok((size @ 1.., address)) = socket.recv_from(&mut datagram) {
            if senders.len() >= MAX_SENDERS {
                // One handle is here and one is among the peers. A third is a registration.
                let idle = senders.extract_if(|_, (_, link)| Arc::strong_count(link) <= 2);
                idle.for_each(|(_, (client, _))| intake.peers.remove(client));
            }
            let (client, link) = senders.entry(address).or_insert_with(|| {
                let link = Arc::new(Sender { socket: Arc::downgrade(socket), address });
                (intake.peers.add(link.clone()), link)
            });
            intake.receive(&datagram[..size], *client, &**link);
        }
        if checked.elapsed() >= CHECKING_PERIOD {
            checked = Instant::now();
            let total = system::dropped_datagrams(socket);
            if let count @ 1.. = total.wrapping_sub(std::mem::replace(&mut dropped, total)) {
                intake
                    .console
                    .post(&format!("WARNING: the system dropped {count} UDP packets; TCP loses none\n"));
            }
        }
    }
}
