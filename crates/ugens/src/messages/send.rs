//! Sending and posting values on a trigger.

use linac_unit::prelude::*;

use super::text::{Brief, Spelled};

inputs! {
    Trig {
        /// The trigger.
        IN "in" = 0.0,
        /// A number for the message.
        ID "id" = 0.0,
        /// The value to send.
        VALUE "value" = 0.0,
    }
    Reply {
        /// The trigger.
        TRIG "trig" = 0.0,
        /// A number for the message.
        REPLY_ID "replyID" = -1.0,
        /// The length of the address, its bytes, and then the values.
        MESSAGE "message" ..,
    }
    Poll {
        /// The trigger.
        TRIG "trig",
        /// The signal.
        IN "in",
        /// A number for a `/tr` message, or -1 for none.
        TRIGID "trigid" = -1.0,
        /// The length of the label, and then its bytes.
        LABEL "label" ..,
    }
}

ugens! {
    /// Sends `/tr` to the clients on a trigger.
    "SendTrig"(Trig) [ar, kr] -> 0 => |_| Form::plain::<Sender>();
    /// Sends the clients a message of any address and values on a trigger.
    "SendReply"(Reply) [ar, kr] -> 0 => |_| Form::plain::<Sender>();
    /// Posts a signal's value on a trigger.
    "Poll"(Poll) [ar, kr] -> 0 => |_| Form::plain::<Sender>();
}

/// Posts a value after the label at input `label`, and sends it too unless `id` is negative.
fn poll(cx: &Cx, label: usize, id: f32, value: f32) {
    cx.post(format_args!("{}: {}\n", Spelled::at(cx, label), Brief(value)));
    if id >= 0.0 {
        cx.send_trigger(to_int(id), value);
    }
}

struct Sender {
    edge: Edge,
    /// Sends the values of a sample.
    send: fn(&Cx, usize),
}

impl Plain for Sender {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let send: fn(&Cx, usize) = match cx.name() {
            "SendTrig" => |cx, at| cx.send_trigger(to_int(cx.value(Trig::ID)), cx.input(Trig::VALUE).at(at)),
            "Poll" => |cx, at| poll(cx, Poll::LABEL, cx.value(Poll::TRIGID), cx.input(Poll::IN).at(at)),
            _ => |cx, at| {
                let address = Spelled::at(cx, Reply::MESSAGE);
                let values = (address.end..cx.inputs()).map(|input| cx.input(input).at(at));
                cx.send_reply(format_args!("{address}"), to_int(cx.value(Reply::REPLY_ID)), values);
            },
        };
        Ok(Self { edge: Edge::default(), send })
    }

    fn run(&mut self, cx: &Cx) {
        let triggers = cx.input(Trig::IN).samples().part(0..cx.len());
        self.edge.each_rise(triggers, |at| (self.send)(cx, at));
    }
}
