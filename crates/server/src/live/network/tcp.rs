//! TCP: each packet follows its size. A connection has a thread for each direction, so it can hold up no other.

use std::io::{self, BufReader, BufWriter, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender};
use linac_protocol::{MAX_PACKET_BYTES, framed};

use super::own_address;
use crate::Error;
use crate::courier::Link;
use crate::limits::{MAX_CONNECTIONS, MAX_UNREAD_BYTES};
use crate::live::intake::Intake;
use crate::live::poster::await_last_words;
use crate::live::spawn;
use crate::parcel::{Account, Charge};

/// How long a stranger has to give the password.
const LOGIN_PATIENCE: Duration = Duration::from_secs(10);

/// A reply, or `None` after the last.
type Outgoing = Option<(Vec<u8>, Charge)>;

struct Client {
    stream: TcpStream,
    outgoing: Sender<Outgoing>,
    unread: Account,
    closed: AtomicBool,
}

impl Client {
    /// Hangs up once the replies so far have been sent.
    fn close(&self) {
        self.closed.store(true, Relaxed);
        _ = self.stream.set_write_timeout(Some(Duration::from_secs(1)));
        _ = self.outgoing.send(None);
    }

    fn hang_up(&self) {
        self.close();
        _ = self.stream.shutdown(Shutdown::Both);
    }

    fn write(&self, replies: &Receiver<Outgoing>) -> io::Result<()> {
        let mut stream = BufWriter::new(&self.stream);
        while let Ok(Some((reply, _charge))) = replies.recv() {
            stream.write_all(&reply)?;
            if replies.is_empty() {
                stream.flush()?;
            }
        }
        stream.flush()
    }

    fn read(self: &Arc<Self>, password: Option<&[u8]>, intake: &Intake) {
        let (mut stream, mut packet) = (BufReader::with_capacity(1 << 16, &self.stream), Vec::new());
        if let Some(password) = password {
            _ = self.stream.set_read_timeout(Some(LOGIN_PATIENCE));
            let given = read_packet(&mut stream, &mut packet, password.len() + 1024).is_ok();
            if !given || packet.split(|&byte| byte == 0).next() != Some(password) {
                return;
            }
            _ = self.stream.set_read_timeout(None);
        }
        let client = intake.peers.add(self.clone());
        while intake.is_open() {
            match read_packet(&mut stream, &mut packet, MAX_PACKET_BYTES) {
                Ok(()) => intake.receive(&packet, client, &**self),
                Err(error) => {
                    if error.kind() == io::ErrorKind::InvalidData {
                        intake.refuse(&**self, &[], &error.to_string());
                    }
                    break;
                }
            }
            intake.await_room();
        }
        intake.peers.remove(client);
    }
}

impl Link for Client {
    fn send(&self, packet: &[u8]) {
        if self.unread.bytes() > MAX_UNREAD_BYTES {
            self.hang_up();
        } else if !self.is_closed() {
            _ = self.outgoing.send(Some((framed(packet), self.unread.charge(packet.len()))));
        }
    }

    fn is_closed(&self) -> bool {
        self.closed.load(Relaxed)
    }
}

/// Memory grows only with the bytes that really come.
fn read_packet(stream: &mut dyn Read, packet: &mut Vec<u8>, limit: usize) -> io::Result<()> {
    let mut size = [0; 4];
    stream.read_exact(&mut size)?;
    let size = u32::from_be_bytes(size) as usize;
    if size > limit {
        let reason =
            format!("a packet's size is {size}, over the limit of {limit}: is it a big-endian int32?");
        return Err(io::Error::new(io::ErrorKind::InvalidData, reason));
    }
    packet.clear();
    packet.shrink_to(size.max(1 << 16));
    if stream.take(size as u64).read_to_end(packet)? < size {
        Err(io::ErrorKind::UnexpectedEof.into())
    } else {
        Ok(())
    }
}

/// What the threads of one port share.
struct Door {
    intake: Arc<Intake>,
    password: Option<Vec<u8>>,
    clients: Mutex<Vec<Arc<Client>>>,
}

impl Door {
    fn clients(&self) -> MutexGuard<'_, Vec<Arc<Client>>> {
        self.clients.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn admit(self: &Arc<Self>, stream: TcpStream) -> Result<(), Error> {
        _ = stream.set_nodelay(true);
        let (outgoing, replies) = crossbeam_channel::unbounded();
        let client =
            Arc::new(Client { stream, outgoing, unread: Account::default(), closed: AtomicBool::new(false) });
        let (door, writer) = (self.clone(), client.clone());
        let count = {
            let mut clients = self.clients();
            spawn("tcp-out", move || {
                _ = writer.write(&replies);
                writer.hang_up();
                door.clients().retain(|other| !Arc::ptr_eq(other, &writer));
            })?;
            clients.push(client.clone());
            clients.len()
        };
        if count > MAX_CONNECTIONS {
            self.intake.refuse(
                &*client,
                &[],
                &format!("too many connections: the limit is {MAX_CONNECTIONS}"),
            );
            client.close();
            return Ok(());
        }
        let (door, reader) = (self.clone(), client.clone());
        let read = move || {
            reader.read(door.password.as_deref(), &door.intake);
            reader.close();
        };
        spawn("tcp-in", read).map(drop).inspect_err(|_| client.close())
    }

    fn listen(self: &Arc<Self>, listener: &TcpListener) {
        for stream in listener.incoming().take_while(|_| self.intake.is_open()) {
            let admitted = stream.map_err(|error| error.to_string());
            if let Err(error) =
                admitted.and_then(|stream| self.admit(stream).map_err(|error| error.to_string()))
            {
                self.intake.console.post(&format!("WARNING: cannot accept a TCP connection: {error}\n"));
                std::thread::sleep(Duration::from_millis(100));
            }
        }
    }
}

pub struct Service {
    door: Arc<Door>,
    address: Option<SocketAddr>,
    thread: Option<JoinHandle<()>>,
}

impl Service {
    pub fn start(
        listener: TcpListener,
        password: Option<Vec<u8>>,
        intake: &Arc<Intake>,
    ) -> Result<Self, Error> {
        let door = Arc::new(Door { intake: intake.clone(), password, clients: Mutex::default() });
        let (address, theirs) = (listener.local_addr().ok().map(own_address), door.clone());
        Ok(Self { door, address, thread: Some(spawn("tcp", move || theirs.listen(&listener))?) })
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.door.intake.close();
        if self
            .address
            .is_some_and(|address| TcpStream::connect_timeout(&address, Duration::from_secs(1)).is_ok())
        {
            _ = self.thread.take().map(JoinHandle::join);
        }
        self.door.clients().iter().for_each(|client| client.close());
        await_last_words(|| self.door.clients().is_empty());
        self.door.clients().iter().for_each(|client| client.hang_up());
    }
}
