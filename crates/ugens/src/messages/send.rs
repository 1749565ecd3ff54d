//! Sending and posting values on a trigger.

use std::marker::PhantomData;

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
    "SendTrig"(Trig) [ar, kr] -> 0 => |_| Form::plain::<Sender<Trig>>().rests();
    /// Sends the clients a message of any address and values on a trigger.
    "SendReply"(Reply) [ar, kr] -> 0 => |_| Form::plain::<Sender<Reply>>().rests();
    /// Posts a signal's value on a trigger.
    "Poll"(Poll) [ar, kr] -> 0 => |_| Form::plain::<Sender<Poll>>().rests();
}

/// What is sent on a trigger, which is the first input.
trait Message: 'static {
    /// Sends the values of sample `at`.
    fn send(cx: &Cx, at: usize);
}

impl Message for Trig {
    fn send(cx: &Cx, at: usize) {
        cx.send_trigger(to_int(cx.value(Self::ID)), cx.input(Self::VALUE).at(at));
    }
}

impl Message for Reply {
    fn send(cx: &Cx, at: usize) {
        let address = Spelled::at(cx, Self::MESSAGE);
        let values = (address.end..cx.inputs()).map(|input| cx.input(input).at(at));
        cx.send_reply(format_args!("{address}"), to_int(cx.value(Self::REPLY_ID)), values);
    }
}

impl Message for Poll {
    fn send(cx: &Cx, at: usize) {
        let (id, value) = (cx.value(Self::TRIGID), cx.input(Self::IN).at(at));
        cx.post(format_args!("{}: {}\n", Spelled::at(cx, Self::LABEL), Brief(value)));
        if id >= 0.0 {
            cx.send_trigger(to_int(id), value);
        }
    }
}

struct Sender<M>(Edge, PhantomData<M>);

impl<M: Message> Plain for Sender<M> {
    const SHORT: bool = true;
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self(Edge::default(), PhantomData))
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        let triggers = cx.input(Trig::IN).samples().part(0..cx.len());
        self.0.each_rise(triggers, |at| M::send(&cx.aside(), at));
        cx.rest();
    }
}
