//! The wire format, held against an independent codec.

use linac_protocol::{Arg, Command, Message, MessageWriter, Packet, PacketError, Time, bundle, message};
use rosc::{OscMessage, OscPacket, OscType};

fn random_args(random: &mut fastrand::Rng) -> Vec<OscType> {
    let count = random.usize(..12);
    let arg = |_| match random.u32(..6) {
        0 => OscType::Int(random.i32(..)),
        1 => OscType::Float(random.f32()),
        2 => OscType::Double(random.f64()),
        3 => OscType::Long(random.i64(..)),
        4 => OscType::String("größe 12".chars().take(random.usize(..9)).collect()),
        _ => OscType::Blob(vec![random.u8(..); random.usize(..9)]),
    };
    (0..count).map(arg).collect()
}

fn ours(arg: &OscType) -> Arg<'_> {
    match arg {
        OscType::Int(value) => Arg::Int(*value),
        OscType::Float(value) => Arg::Float(*value),
        OscType::Double(value) => Arg::Double(*value),
        OscType::Long(value) => Arg::Long(*value),
        OscType::String(text) => text.as_str().into(),
        OscType::Blob(bytes) => bytes.into(),
        other => panic!("{other:?} is never made"),
    }
}

#[test]
fn messages_are_read_and_written_as_rosc_does() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let (address, args) = (&"/abcdefgh"[..random.usize(1..9)], random_args(&mut random));
        let theirs = OscPacket::Message(OscMessage { addr: address.into(), args: args.clone() });
        let (bytes, args) =
            (rosc::encoder::encode(&theirs).unwrap(), args.iter().map(ours).collect::<Vec<_>>());
        assert_eq!(message(address, &args), bytes);
        assert_eq!(Message::parse(&bytes).unwrap().args.collect::<Vec<_>>(), args);
    }
}

#[test]
fn what_clients_send_beyond_osc_is_read() {
    let untagged = [&b"g_new\0\0\0"[..], &7_i32.to_be_bytes(), &0.5_f32.to_be_bytes()].concat();
    let mut message = Message::parse(&untagged).unwrap();
    assert_eq!(
        (message.command(), message.args.int(), message.args.float()),
        (Some(Command::GroupNew), 7, 0.5)
    );
    assert_eq!(Message::parse(&[0, 0, 0, 9]).unwrap().echo(), b"/s_new");
    for &command in Command::ALL {
        assert_eq!(Command::from_name(command.address().as_bytes()), Some(command));
    }
}

#[test]
fn a_bundle_is_checked_to_its_last_byte() {
    let whole = bundle(Time(5), [message!("/a", 1), bundle(Time(6), [message!("/b", "text", 2.0_f32)])]);
    let Ok(Packet::Bundle(read)) = Packet::parse(&whole) else { panic!("it is a bundle") };
    assert_eq!((read.time, read.elements().count()), (Time(5), 2));
    assert!(
        (33..whole.len()).all(|end| Packet::parse(&whole[..end]).err() == Some(PacketError::ElementSize))
    );
    assert_eq!(Packet::parse(b"/a\0\0,Q\0\0").err(), Some(PacketError::UnknownTag('Q')));
}

#[test]
fn a_bounded_writer_recovers_from_overflow() {
    let mut writer = MessageWriter::bounded(64);
    assert!(writer.begin("/a").arg(&vec![0; 1000]).overflowed());
    assert_eq!(writer.begin("/a").arg(1).to_vec(), message!("/a", 1));
}
