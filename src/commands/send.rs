//! `linac send`.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, TcpStream, ToSocketAddrs, UdpSocket};
use std::time::{Duration, Instant};

use linac_protocol::{Arg, MAX_PACKET_BYTES, Message, framed, message};

use super::{LOCAL_SERVER, Outcome, text};

/// How long a server has to finish the command. Reading a large sound file is the slowest.
const PATIENCE: Duration = Duration::from_secs(10);
/// Tells the answer to our own `/sync` from one that the user asks for.
const SYNC_ID: i32 = i32::MIN + 1;

/// Send one OSC message to a server, and print the replies
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  linac send /status\n  linac send /n_set 1000 freq 330.5\n  linac send --wait 60 /notify 1"
)]
pub struct Args {
    /// The server
    #[arg(long, default_value = LOCAL_SERVER, value_name = "HOST:PORT")]
    server: String,
    /// Use TCP in place of UDP
    #[arg(long)]
    tcp: bool,
    /// Go on printing what arrives for this long
    #[arg(long, default_value_t = 0.0, value_name = "SECONDS")]
    wait: f64,
    /// Print each reply as a line of JSON
    #[arg(long)]
    json: bool,
    /// The command, such as /status
    address: String,
    /// Integers, floats and texts. Double quotes that reach linac make a number a text
    #[arg(allow_negative_numbers = true)]
    arguments: Vec<String>,
}

pub fn run(args: &Args) -> Outcome {
    let wait =
        Duration::try_from_secs_f64(args.wait).map_err(|_| format!("cannot wait {} seconds", args.wait))?;
    let unreachable = |error: io::Error| format!("cannot reach a server at {}: {error}", args.server);
    let mut socket = Socket::connect(&args.server, args.tcp).map_err(unreachable)?;
    let arguments: Vec<_> = args.arguments.iter().map(|word| argument(word)).collect();
    socket.send(&message(&args.address, &arguments)).map_err(unreachable)?;
    socket.send(&message!("/sync", SYNC_ID)).map_err(unreachable)?;

    let (mut since, mut patience, mut is_done, mut has_failed) = (Instant::now(), PATIENCE, false, false);
    while let Some(packet) = socket.receive(patience.saturating_sub(since.elapsed())).map_err(unreachable)? {
        if packet == message!("/synced", SYNC_ID) {
            (since, patience, is_done) = (Instant::now(), wait, true);
        } else if let Ok(reply) = Message::parse(&packet) {
            text::say(if args.json {
                text::message_json(&reply).to_string()
            } else {
                text::message_line(&reply)
            })?;
            has_failed |= packet.starts_with(b"/fail\0");
            if packet == message!("/done", "/quit") {
                return Ok(());
            }
        }
    }
    match (is_done, has_failed) {
        (_, true) => Err("the server refused the message".into()),
        (false, _) => Err(format!("{} did not answer within {PATIENCE:?}", args.server).into()),
        _ => Ok(()),
    }
}

fn argument(word: &str) -> Arg<'_> {
    // Rust would read words such as `inf` and `nan` as numbers.
    let float = || word.parse().ok().filter(|value: &f32| value.is_finite()).map(Arg::Float);
    let text = word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(word);
    word.parse().ok().map(Arg::Int).or_else(float).unwrap_or(Arg::Text(text.as_bytes()))
}

/// A bare connection. The library's would register for notifications, and sort the replies.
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

    /// The next packet, if one comes in time.
    fn receive(&mut self, patience: Duration) -> io::Result<Option<Vec<u8>>> {
        if patience.is_zero() {
            return Ok(None);
        }
        match self.read(patience) {
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => Ok(None),
            other => other.map(Some),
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
