//! TCP: each packet follows its size. A connection has a thread for each direction, so it can hold up no other.

use std::io::{self, BufReader, BufWriter, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Weak};
use std::time::Duration;

use crossbeam_channel::Receiver;
use linac_core::limits::{MAX_CONNECTIONS, MAX_UNREAD_BYTES};
use linac_core::{Account, Charge, ClientId, Failure};
use linac_protocol::{MAX_PACKET_BYTES, framed};

use crate::live::intake::Intake;
use crate::live::{FLUSH_TIMEOUT, spawn, wait_until};

/// How long a new connection has to give the password.
const LOGIN_TIMEOUT: Duration = Duration::from_secs(10);

/// Accepts connections until the intake is closed and one more has come. Then sends the last replies, and hangs up.
pub fn listen(listener: &TcpListener, password: Option<Vec<u8>>, intake: &Arc<Intake>) {
    let mut connections: Vec<Weak<TcpStream>> = Vec::new();
    for stream in listener.incoming().take_while(|_| intake.is_open()) {
        connections.retain(|stream| stream.strong_count() > 0);
        let admitted = stream.map(Arc::new).and_then(|stream| {
            let (password, intake, count) = (password.clone(), intake.clone(), connections.len());
            connections.push(Arc::downgrade(&stream));
            let serve = move || _ = serve(&stream, password.as_deref(), count, &intake);
            spawn("tcp-in", serve).map_err(io::Error::other)
        });
        if let Err(error) = admitted {
            intake.console.post(&format!("WARNING: cannot accept a TCP connection: {error}\n"));
            std::thread::sleep(Duration::from_millis(100));
        }
    }
    let open = || connections.iter().filter_map(Weak::upgrade);
    open().for_each(|stream| _ = stream.shutdown(Shutdown::Read));
    wait_until(FLUSH_TIMEOUT, || open().next().is_none());
    open().for_each(|stream| _ = stream.shutdown(Shutdown::Both));
}

/// Reads a connection, beside which that many `others` are open.
fn serve(stream: &Arc<TcpStream>, password: Option<&[u8]>, others: usize, intake: &Intake) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let mut reader = BufReader::with_capacity(1 << 16, &**stream);
    if let Some(password) = password.filter(|_| others < MAX_CONNECTIONS) {
        stream.set_read_timeout(Some(LOGIN_TIMEOUT))?;
        let packet = read_packet(&mut reader, password.len() + 1024)?;
        if packet.split(|&byte| byte == 0).next() != Some(password) {
            return Ok(());
        }
        stream.set_read_timeout(None)?;
    }
    let client = connect(stream, intake)?;
    let end = match others {
        ..MAX_CONNECTIONS => read_packets(&mut reader, client, intake),
        _ => Err(invalid(format!("too many connections: the limit is {MAX_CONNECTIONS}"))),
    };
    if let Some(error) = end.err().filter(|error| error.kind() == io::ErrorKind::InvalidData) {
        intake.fail(&Failure::new(client, "", error));
    }
    intake.clients.remove(client);
    stream.set_write_timeout(Some(Duration::from_secs(1)))
}

/// Starts the thread that writes replies. It hangs up once the client is removed and all has been sent.
fn connect(stream: &Arc<TcpStream>, intake: &Intake) -> io::Result<ClientId> {
    let (outgoing, replies) = crossbeam_channel::unbounded();
    let (writer, stream, unread) = (stream.clone(), stream.clone(), Account::default());
    let write = move || {
        _ = write_replies(&writer, &replies);
        _ = writer.shutdown(Shutdown::Both);
    };
    spawn("tcp-out", write).map_err(io::Error::other)?;
    Ok(intake.clients.add(move |packet| {
        if unread.bytes() > MAX_UNREAD_BYTES {
            _ = stream.shutdown(Shutdown::Both);
        } else {
            _ = outgoing.send((framed(packet), unread.charge(packet.len())));
        }
    }))
}

fn write_replies(stream: &TcpStream, replies: &Receiver<(Vec<u8>, Charge)>) -> io::Result<()> {
    let mut stream = BufWriter::new(stream);
    for (reply, _charge) in replies {
        stream.write_all(&reply)?;
        if replies.is_empty() {
            stream.flush()?;
        }
    }
    Ok(())
}

fn read_packets(stream: &mut dyn Read, client: ClientId, intake: &Intake) -> io::Result<()> {
    while intake.is_open() {
        intake.receive(&read_packet(stream, MAX_PACKET_BYTES)?, client);
        intake.await_room();
    }
    Ok(())
}

/// Memory grows only with the bytes that really come.
fn read_packet(stream: &mut dyn Read, limit: usize) -> io::Result<Vec<u8>> {
    let mut size = [0; 4];
    stream.read_exact(&mut size)?;
    let size = u32::from_be_bytes(size) as usize;
    if size > limit {
        return Err(invalid(format!(
            "a packet's size is {size}, over the limit of {limit}: is it a big-endian int32?"
        )));
    }
    let mut packet = Vec::with_capacity(size.min(1 << 16));
    let is_whole = stream.take(size as u64).read_to_end(&mut packet)? == size;
    if is_whole { Ok(packet) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}

/// An error that the client is told of.
fn invalid(reason: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason)
}
