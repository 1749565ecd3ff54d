//! Feedback within a synth.

use linac_unit::prelude::*;

inputs! {
    LocalIn {
        /// Each channel's value until something has been written.
        DEFAULT "default" ..,
    }
    LocalOut {
        /// The signals, as many as `LocalIn` has channels.
        CHANNELS "channels" ..,
    }
    SharedIn {
        /// The first control.
        BUS "bus" = 0.0,
    }
    SharedOut {
        /// The first control.
        BUS "bus",
        /// The signals.
        CHANNELS "channels" ..,
    }
}

ugens! {
    /// What the synth's `LocalOut` wrote in the last block.
    "LocalIn"(LocalIn) [ar, kr] -> many => |_| Form::vector::<Reader>().reads(Resource::Synth);
    /// Feeds signals back to the synth's `LocalIn`.
    "LocalOut"(LocalOut) [ar, kr] -> 0 => |_| Form::vector::<Writer>().writes(Resource::Synth);
    /// Reads the controls that a server inside sclang shares with it. A server of its own has none, and gives zeros.
    "SharedIn"(SharedIn) [kr] -> many => |_| Form::plain::<Unshared>();
    /// Writes the controls that a server inside sclang shares with it. A server of its own has none.
    "SharedOut"(SharedOut) [kr] -> 0 => |_| Form::plain::<Unshared>();
}

struct Reader {
    /// Only the first of a rate in a synth does anything.
    is_first: bool,
}

impl Vector for Reader {
    const USUAL: &'static [u16] = &[0];

    fn start(cx: &Cx) -> Started<Self> {
        let is_first = cx.local_bus().is_none();
        if is_first {
            cx.add_local_bus(cx.outputs())?;
        }
        Ok(Self { is_first })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let Some(bus) = cx.local_bus().filter(|_| self.is_first) else { return cx.silence() };
        for channel in 0..cx.outputs() {
            match bus.channel(channel, cx.world().block()).filter(|bus| matches!(bus.age(), 0 | 1)) {
                Some(bus) => cx.output(channel).fill_vectors(
                    #[inline(always)]
                    |at| bus.samples.load::<L>(at).flush(),
                ),
                None => cx.output(channel).fill(cx.value(LocalIn::DEFAULT + channel)),
            }
        }
    }
}

struct Writer;

impl Vector for Writer {
    const USUAL: &'static [u16] = &[0b1, 0b11];
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let Some(bus) = cx.local_bus().filter(|bus| bus.channels() == cx.inputs()) else { return };
        for channel in 0..cx.inputs() {
            if let Some(bus) = bus.channel(channel, cx.world().block()) {
                bus.add::<L>(
                    cx.len(),
                    #[inline(always)]
                    |at| cx.input(LocalOut::CHANNELS + channel).load(at),
                );
            }
        }
    }
}

struct Unshared;

impl Plain for Unshared {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        cx.silence();
    }
}
