//! UDP, TCP and the shared memory, on loopback.

use std::io::{Read, Write};
use std::net::{TcpStream, UdpSocket};

use linac_protocol::framed;
use linac_server::{LiveOptions, LiveServer, Options, Ports};

use crate::support::rig::{RATE, Rig};
use crate::support::words::{decode, encode};

fn listening(password: Option<&str>) -> Rig {
    Rig::with(|_, live| {
        live.network.ports = Ports { udp: Some(0), tcp: Some(0) };
        live.network.password = password.map(Into::into);
        live.network.announce = false;
    })
}

fn dial(rig: &Rig) -> TcpStream {
    TcpStream::connect(("127.0.0.1", rig.server.ports().tcp.unwrap())).unwrap()
}

/// Keeps the server playing while a client waits for something.
fn meanwhile<T: Send>(rig: &mut Rig, client: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let client = scope.spawn(client);
        rig.until(|_| client.is_finished().then_some(()));
        client.join().unwrap()
    })
}

/// The next reply, or `None` if the server has hung up.
fn reply(rig: &mut Rig, mut stream: &TcpStream) -> Option<String> {
    meanwhile(rig, move || {
        let mut size = [0; 4];
        stream.read_exact(&mut size).ok()?;
        let mut packet = vec![0; u32::from_be_bytes(size) as usize];
        stream.read_exact(&mut packet).ok().map(|()| decode(&packet))
    })
}

#[test]
fn udp_answers_and_says_when_a_reply_cannot_fit() {
    let mut rig = listening(Some("not for UDP"));
    rig.prepare("/b_alloc 0 20000");
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.connect(("127.0.0.1", rig.server.ports().udp.unwrap())).unwrap();
    for (text, expected) in [("/c_get 3", "/c_set 3 0.0"), ("/b_getn 0 0 20000", "too large for UDP")] {
        socket.send(&encode(text)).unwrap();
        let mut datagram = [0; 256];
        let size = meanwhile(&mut rig, || socket.recv(&mut datagram).unwrap());
        assert!(decode(&datagram[..size]).contains(expected));
    }
}

#[test]
fn tcp_loses_nothing_of_a_flood_and_a_stalled_client_holds_up_nobody() {
    let mut rig = listening(None);
    rig.prepare("/b_alloc 0 30000");
    let (mut stalled, mut stream) = (dial(&rig), dial(&rig));
    stalled.write_all(&framed(&encode("/status"))[..6]).unwrap();
    let settings = (0..30_000).map(|at| format!("/b_set 0 {at} 1")).chain(["/b_getn 0 0 30000".into()]);
    let flood: Vec<_> = settings.flat_map(|text| framed(&encode(&text))).collect();
    meanwhile(&mut rig, || stream.write_all(&flood).unwrap());
    assert_eq!(reply(&mut rig, &stream).unwrap().matches(" 1.0").count(), 30_000);
}

#[test]
fn tcp_wants_the_password_first() {
    let mut rig = listening(Some("sesame"));
    for (given, expected) in
        [(&b"sesame\0\0"[..], Some("/synced 1")), (b"sesam\0\0\0", None), (b"sesames\0", None)]
    {
        let mut stream = dial(&rig);
        stream.write_all(&[framed(given), framed(&encode("/sync 1"))].concat()).unwrap();
        assert_eq!(reply(&mut rig, &stream).as_deref(), expected);
    }
}

#[test]
fn a_wrong_size_is_named_before_hanging_up() {
    let mut rig = listening(None);
    let mut stream = dial(&rig);
    stream.write_all(&12_u32.to_le_bytes()).unwrap();
    assert!(reply(&mut rig, &stream).unwrap().contains("big-endian"));
    assert_eq!(reply(&mut rig, &stream), None);
}

#[test]
fn a_port_is_refused_while_it_is_in_use() {
    let rig = listening(None);
    let mut live = LiveOptions::default();
    live.network.ports.udp = rig.server.ports().udp;
    let refusal = LiveServer::hosted(&Options::default(), &live, RATE).err().unwrap();
    assert!(refusal.to_string().starts_with("failed to open UDP socket"));
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
fn control_buses_lie_in_the_shared_memory() {
    use std::os::unix::fs::FileExt;

    const POINTER_TO_BUSES: u64 = 328;
    let mut rig = listening(None);
    let path = format!("/dev/shm/SuperColliderServer_{}", rig.server.ports().udp.unwrap());
    let (segment, mut distance) =
        (std::fs::File::options().read(true).write(true).open(&path).unwrap(), [0; 8]);
    segment.read_exact_at(&mut distance, POINTER_TO_BUSES).unwrap();
    segment
        .write_all_at(&0.5_f32.to_ne_bytes(), POINTER_TO_BUSES + u64::from_ne_bytes(distance) + 4 * 3)
        .unwrap();
    rig.check("/c_get 3", "/c_set 3 0.5");
    drop(rig);
    assert!(!std::fs::exists(path).unwrap());
}
