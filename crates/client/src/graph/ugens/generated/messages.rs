//! Generated from the UGens' declarations by `make generate`: messages.

use crate::graph::ugens::*;

ugen! {
    /// Sends `/tr` to the clients on a trigger.
    SendTrig: ar|kr, (input) -> Fixed(0);
    /// The trigger.
    input: One = 0.0,
    /// A number for the message.
    id: One = 0.0,
    /// The value to send.
    value: One = 0.0,
}
