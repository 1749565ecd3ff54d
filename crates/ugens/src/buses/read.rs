//! Reading buses.

use linac_unit::AudioBus;
use linac_unit::prelude::*;

use super::range::{ANY, FirstBus, buses, counted};
use crate::controls::control::Settling;

inputs! {
    In {
        /// The first bus.
        BUS "bus" = 0.0,
    }
    Lagged {
        /// The first bus.
        BUS "bus" = 0.0,
        /// The seconds to settle within 60 dB.
        LAG "lag" = 0.1,
    }
}

ugens! {
    /// Reads buses. An audio bus is silent unless it has been written earlier in this block.
    "In"(In) [ar, kr] -> many => |shape| match shape.rate {
        Rate::Audio if shape.outputs == 1 => reading(shape, Form::vector::<AudioIn<1>>()),
        Rate::Audio if shape.outputs == 2 => reading(shape, Form::vector::<AudioIn<2>>()),
        Rate::Audio => reading(shape, Form::vector::<AudioIn<ANY>>()),
        _ => reading(shape, Form::plain::<ControlIn<false>>()),
    };
    /// Reads audio buses that may be written later in the block, and then gives the last block's samples.
    "InFeedback"(In) [ar] -> many => |shape| match shape.rate {
        Rate::Scalar | Rate::Control => Form::refused("needs audio rate"),
        _ => reading(shape, Form::plain::<InFeedback>()),
    };
    /// Gives the value of control buses only in blocks in which they are set.
    "InTrig"(In) [kr] -> many => |shape| {
        Form::plain::<ControlIn<true>>().reads(Resource::Buses { rate: Rate::Control, input: In::BUS, count: shape.outputs })
    };
    /// Reads control buses, and smooths them.
    "LagIn"(Lagged) [kr] -> many => |shape| match shape.rate {
        Rate::Audio => Form::refused("needs control rate"),
        _ => reading(shape, Form::plain::<LagIn>()),
    };
}

fn reading(shape: &Shape, form: Form) -> Form {
    form.reads(buses(shape, shape.outputs))
}

#[derive(Default)]
struct AudioIn<const CHANNELS: usize>(FirstBus);

impl<const CHANNELS: usize> Vector for AudioIn<CHANNELS> {
    const USUAL: &'static [u16] = &[0];

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        for (channel, bus) in self.0.follow(cx, counted::<CHANNELS>(cx.outputs())) {
            let bus = bus.and_then(|bus| cx.audio_bus(bus)).filter(|bus| bus.age() == 0);
            match bus.and_then(|bus| bus.samples.run(0, cx.len())) {
                Some(samples) => cx.output(channel).fill_vectors(
                    #[inline(always)]
                    |at| samples.load::<L>(at),
                ),
                None => cx.output(channel).fill_vectors(
                    #[inline(always)]
                    |_| F32::<L>::splat(0.0),
                ),
            }
        }
    }
}

#[derive(Default)]
struct ControlIn<const ONLY_FRESH: bool>(FirstBus);

impl<const ONLY_FRESH: bool> Plain for ControlIn<ONLY_FRESH> {
    const SHORT: bool = true;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        for (channel, bus) in self.0.follow(cx, cx.outputs()) {
            let bus = bus.and_then(|bus| cx.control_bus(bus));
            let bus = bus.filter(|bus| !ONLY_FRESH || bus.age() == 0 && cx.rate() != Rate::Audio);
            cx.output(channel).fill(bus.map_or(0.0, |bus| bus.get()));
        }
    }
}

struct LagIn {
    source: ControlIn<false>,
    lags: Memory<Settling>,
}

impl Plain for LagIn {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let mut source = ControlIn::default();
        source.run(cx);
        let lag = |channel| Settling::new(cx, cx.output(channel).get(0), cx.value(Lagged::LAG));
        Ok(Self { source, lags: cx.allocate_with(cx.outputs(), lag)? })
    }

    fn run(&mut self, cx: &Cx) {
        self.source.run(cx);
        for (channel, lag) in self.lags.iter_mut().enumerate() {
            cx.output(channel).fill(lag.step(cx.output(channel).get(0)));
        }
    }
}

/// Reads buses as they were written in this block or the last, but no block of one twice.
pub(crate) struct Feedback {
    /// Whether each channel was last read in the block in which it was written. Before 3.14 all share one flag.
    was_fresh: Memory<bool>,
}

impl Feedback {
    pub fn new(cx: &Cx) -> Started<Self> {
        Ok(Self {
            was_fresh: cx.allocate(if cx.compat() >= Compat::V3_14 { cx.outputs().max(1) } else { 1 })?,
        })
    }

    /// Forgets the buses that it has read.
    pub fn reset(&mut self) {
        self.was_fresh.fill(false);
    }

    /// Sets a channel of the unit.
    pub fn read(&mut self, cx: &Cx, channel: usize, bus: Option<AudioBus>) {
        let (output, flag) = (cx.output(channel), channel.min(self.was_fresh.len() - 1));
        let was_fresh = std::mem::replace(&mut self.was_fresh[flag], bus.is_some_and(|bus| bus.age() == 0));
        let heard = bus.filter(|bus| bus.age() == 0 || bus.age() == 1 && !was_fresh);
        match heard {
            Some(bus) => output.copy_from(bus.samples),
            None => output.fill(0.0),
        }
    }
}

struct InFeedback {
    first: FirstBus,
    number: f32,
    feedback: Feedback,
}

impl Plain for InFeedback {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { first: FirstBus::default(), number: 0.0, feedback: Feedback::new(cx)? })
    }

    fn run(&mut self, cx: &Cx) {
        if std::mem::replace(&mut self.number, cx.value(In::BUS)) != self.number {
            self.feedback.reset();
        }
        for (channel, bus) in self.first.follow(cx, cx.outputs()) {
            self.feedback.read(cx, channel, bus.and_then(|bus| cx.audio_bus(bus)));
        }
    }
}
