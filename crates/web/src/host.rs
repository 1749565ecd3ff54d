//! The one function that the module imports, through which all leaves it.

use linac_core::{Failure, Output};

/// What some bytes are. `web/src/instance.ts` has the same list.
#[repr(u32)]
pub enum Topic {
    /// An OSC message for a client.
    Reply,
    /// Text for the console.
    Post,
    /// A client's `/d_recv`, for the compiler.
    Compile,
    /// No bytes: the number is an address in the def memory that is no longer in use.
    Released,
    /// A piece of an image of def memory.
    Image,
    /// Why a file cannot be read.
    Refusal,
    /// A message of a score, which is performed ahead of its time.
    Preparation,
    /// A bundle of a score.
    Bundle,
    /// Why the instance is about to trap.
    Panic,
}

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    #[link_name = "tell"]
    safe fn import(topic: Topic, number: u32, bytes: *const u8, len: usize);
}

/// Has the host copy some bytes. The number is a client's, where the topic does not say otherwise.
pub fn tell(topic: Topic, number: u32, bytes: &[u8]) {
    import(topic, number, bytes.as_ptr(), bytes.len());
}

pub fn refuse(reason: impl ToString) {
    tell(Topic::Refusal, 0, reason.to_string().as_bytes());
}

pub fn fail(failure: Failure) {
    tell(Topic::Post, 0, failure.line().as_bytes());
    tell(Topic::Reply, failure.client.0, &failure.to_packet());
}

pub fn pass_on(output: Output) {
    match output {
        Output::Packet(client, packet) => tell(Topic::Reply, client.0, &packet),
        Output::Post(text) => tell(Topic::Post, 0, text.as_bytes()),
        Output::Failure(failure) => fail(failure),
        _ => {}
    }
}
