//! A message that is accepted can be written again, and then reads the same.

#![no_main]

use linac_protocol::{Message, MessageWriter, Packet};

fn rewritten(message: &Message<'_>) -> Vec<u8> {
    let mut writer = MessageWriter::default();
    writer.begin("/again");
    message.args.clone().for_each(|arg| _ = writer.arg(arg));
    writer.to_vec()
}

fn walk(packet: Packet<'_>) {
    match packet {
        Packet::Bundle(bundle) => bundle.elements().for_each(walk),
        Packet::Message(message) => {
            _ = (message.command(), message.echo(), message.address.to_string());
            let once = rewritten(&message);
            assert_eq!(rewritten(&Message::parse(&once).unwrap()), once);
            let mut args = message.args;
            while !args.is_empty() {
                _ = (args.int(), args.text(), args.float(), args.blob());
            }
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(packet) = Packet::parse(bytes) {
        walk(packet);
    }
});
