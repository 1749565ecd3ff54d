//! UDP: a packet in each datagram.

use std::collections::HashMap;
use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::{Duration, Instant};

use linac_core::{ClientId, Failure};
use linac_protocol::Message;
use socket2::SockRef;

use crate::live::intake::Intake;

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

fn reply(socket: &UdpSocket, packet: &[u8], address: SocketAddr) {
    if packet.len() <= MAX_DATAGRAM_BYTES {
        _ = socket.send_to(packet, address);
    } else if let Ok(reply) = Message::parse(packet) {
        let reason =
            format!("the reply has {} bytes, too large for UDP: ask for less, or use TCP", packet.len());
        _ = socket.send_to(&Failure::new(ClientId::NOBODY, reply.address, reason).to_packet(), address);
    }
}

/// Reads datagrams until the intake is closed. The port is freed with the last strong handle to the socket.
pub fn listen(socket: &Arc<UdpSocket>, intake: &Intake) {
    let mut senders: HashMap<SocketAddr, ClientId> = HashMap::new();
    let (mut datagram, mut checked, mut dropped) = (vec![0; 1 << 16], Instant::now(), 0);
    while intake.is_open() {
        // Some systems report here that an earlier reply found nobody, which is no reason to stop.
        if let Ok((size @ 1.., address)) = socket.recv_from(&mut datagram) {
            if senders.len() >= MAX_SENDERS {
                let idle = senders.extract_if(|_, &mut client| !intake.clients.is_registered(client));
                idle.for_each(|(_, client)| intake.clients.remove(client));
            }
            let client = senders.entry(address).or_insert_with(|| {
                let socket = Arc::downgrade(socket);
                intake.clients.add(move |packet| {
                    socket.upgrade().iter().for_each(|socket| reply(socket, packet, address))
                })
            });
            intake.receive(&datagram[..size], *client);
        }
        if checked.elapsed() >= CHECKING_PERIOD {
            checked = Instant::now();
            let total = linac_system::dropped_datagrams(socket);
            if let count @ 1.. = total.wrapping_sub(std::mem::replace(&mut dropped, total)) {
                intake
                    .console
                    .post(&format!("WARNING: the system dropped {count} UDP packets; TCP loses none\n"));
            }
        }
    }
}
