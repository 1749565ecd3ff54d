//! Writing buses.

use linac_unit::AudioBus;
use linac_unit::prelude::*;

use super::range::{FirstBus, buses};

inputs! {
    Out {
        /// The first bus.
        BUS "bus",
        /// The signals.
        CHANNELS "channels" ..,
    }
    Fade {
        /// The first bus.
        BUS "bus",
        /// From 0 for what the bus holds to 1 for the signals.
        XFADE "xfade",
        /// The signals.
        CHANNELS "channels" ..,
    }
}

ugens! {
    /// Adds signals to buses.
    "Out"(Out) [ar, kr] -> 0 => |shape| writing(shape, Mode::Add, Form::vector::<AudioOut<false>>());
    /// Overwrites buses.
    "ReplaceOut"(Out) [ar, kr] -> 0 => |shape| writing(shape, Mode::Replace, Form::vector::<AudioOut<true>>());
    /// Adds signals to buses, delayed so that they begin on the very sample of the synth's timed start.
    "OffsetOut"(Out) [ar] -> 0 => |shape| writing(shape, Mode::Add, Form::vector::<OffsetOut>());
    /// Crossfades buses with signals.
    "XOut"(Fade) [ar, kr] -> 0 => |shape| writing(shape, Mode::Write, Form::vector::<XOut>());
}

fn writing(shape: &Shape, mode: Mode, audio: Form) -> Form {
    let form = match mode {
        _ if shape.rate == Rate::Audio => audio,
        Mode::Write => Form::plain::<ControlOut<{ Fade::CHANNELS }, false>>(),
        Mode::Replace => Form::plain::<ControlOut<{ Out::CHANNELS }, true>>(),
        _ => Form::plain::<ControlOut<{ Out::CHANNELS }, false>>(),
    };
    let first = if mode == Mode::Write { Fade::CHANNELS } else { Out::CHANNELS };
    form.uses(buses(shape, shape.inputs.len() - first), mode)
}

/// Adds a block to what has been written to a bus in this one.
#[inline(always)]
pub fn add<L: Lanes>(bus: AudioBus, input: Input, len: usize) {
    let sum = bus.samples.part(0..len);
    if bus.touch() {
        sum.fill_vectors(
            #[inline(always)]
            |at| sum.load::<L>(at) + input.load(at),
        );
    } else {
        sum.fill_vectors(
            #[inline(always)]
            |at| input.load::<L>(at),
        );
    }
}

#[derive(Default)]
struct AudioOut<const REPLACES: bool>(FirstBus);

impl<const REPLACES: bool> Vector for AudioOut<REPLACES> {
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        for (channel, bus) in self.0.follow(cx, cx.inputs() - Out::CHANNELS) {
            if let Some(bus) = bus.and_then(
                #[inline(always)]
                |bus| if REPLACES { cx.audio_bus(bus) } else { cx.audio_sum(bus) },
            ) {
                if REPLACES {
                    bus.forget();
                }
                add::<L>(bus, cx.input(Out::CHANNELS + channel), cx.len());
            }
        }
    }
}

/// `FIRST` is the input of the first channel. An input before that is the crossfade.
#[derive(Default)]
struct ControlOut<const FIRST: usize, const REPLACES: bool>(FirstBus);

impl<const FIRST: usize, const REPLACES: bool> Plain for ControlOut<FIRST, REPLACES> {
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        for (channel, bus) in self.0.follow(cx, cx.inputs() - FIRST) {
            let Some(bus) = bus.and_then(|bus| cx.control_bus(bus)) else { continue };
            let (old, new) =
                (if bus.touch() && !REPLACES { bus.get() } else { 0.0 }, cx.value(FIRST + channel));
            bus.set(if FIRST == Fade::CHANNELS {
                math::lerp(cx.value(Fade::XFADE), old, new)
            } else {
                old + new
            });
        }
    }
}

struct XOut {
    first: FirstBus,
    fade: Slewed,
}

impl Vector for XOut {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { first: FirstBus::default(), fade: Slewed::new(cx, Fade::XFADE) })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let fade = self.fade.ramp_to(cx.value(Fade::XFADE), cx.timing());
        let still = Signal::Ramp(fade).still();
        for (channel, bus) in self.first.follow(cx, cx.inputs() - Fade::CHANNELS) {
            let Some(bus) = bus.and_then(|bus| cx.audio_bus(bus)).filter(|_| still != Some(0.0)) else {
                continue;
            };
            let old = if bus.touch() && still != Some(1.0) { bus.samples } else { Samples::default() };
            let (new, mut fade) = (cx.input(Fade::CHANNELS + channel), fade.glide::<L>());
            bus.samples.fill_vectors(
                #[inline(always)]
                |at| old.load(at) + fade.step() * (new.load(at) - old.load(at)),
            );
        }
    }
}

struct OffsetOut {
    first: FirstBus,
    /// For each channel, the last block and then this one. It is empty if there is no delay.
    history: Memory<f32>,
    has_run: bool,
}

impl OffsetOut {
    /// Adds the block that begins `offset` samples before the end of the last.
    #[inline(always)]
    fn emit<L: Lanes>(bus: AudioBus, history: Samples, offset: usize) {
        let delayed = history.part(bus.samples.len().saturating_sub(offset)..history.len());
        let old = if bus.touch() { bus.samples } else { Samples::default() };
        bus.samples.fill_vectors(
            #[inline(always)]
            |at| old.load::<L>(at) + delayed.load(at),
        );
    }

    fn add_tail(&mut self, cx: &Cx) {
        let (len, offset) = (cx.timing().block_len as usize, cx.start_offset().0);
        for (channel, history) in self.history.chunks_exact(2 * len).enumerate().filter(|_| self.has_run) {
            let Some(bus) = cx.audio_sum(self.first.0 as usize + channel) else { continue };
            if !bus.touch() {
                bus.samples.fill(0.0);
            }
            let tail = &history[2 * len - offset.min(len)..];
            bus.samples.cells().iter().zip(tail).for_each(|(sum, sample)| sum.set(sum.get() + sample));
        }
    }
}

impl Vector for OffsetOut {
    const FIRST: First = First::Written;

    const FINISH: Option<fn(&mut Self, &Cx)> = Some(Self::add_tail);

    fn start(cx: &Cx) -> Started<Self> {
        let samples = (cx.inputs() - Out::CHANNELS) * 2 * cx.timing().block_len as usize;
        let history = if cx.start_offset().0 > 0 { cx.allocate(samples)? } else { Memory::default() };
        Ok(Self { first: FirstBus::default(), history, has_run: false })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (len, channels) = (cx.len(), self.first.follow(cx, cx.inputs() - Out::CHANNELS));
        let histories = Samples::from(&mut *self.history);
        // All are stored before any is read, for a load that straddles two fresh stores has to wait.
        for channel in 0..(cx.inputs() - Out::CHANNELS).min(histories.len()) {
            let (input, history) =
                (cx.input(Out::CHANNELS + channel), histories.part(2 * len * channel..usize::MAX));
            for at in cx.vectors::<L>() {
                history.store(at, history.load::<L>(len + at));
                history.store(len + at, input.load::<L>(at));
            }
        }
        for (channel, bus) in channels {
            match bus.and_then(
                #[inline(always)]
                |bus| cx.audio_sum(bus),
            ) {
                Some(bus) if histories.is_empty() => add::<L>(bus, cx.input(Out::CHANNELS + channel), len),
                Some(bus) => {
                    Self::emit::<L>(bus, histories.part(2 * len * channel..usize::MAX), cx.start_offset().0)
                }
                None => {}
            }
        }
        self.has_run = true;
    }
}
