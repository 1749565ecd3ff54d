//! Writing buses.

use linac_unit::Units;
use linac_unit::prelude::*;

use super::mixer::{self, Feeder, Sums};
use super::range::{ANY, FirstBus, buses, counted};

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
    "Out"(Out) [ar, kr] -> 0 => |shape| writing(shape, Mode::Add, audio_out::<false>(shape));
    /// Overwrites buses.
    "ReplaceOut"(Out) [ar, kr] -> 0 => |shape| writing(shape, Mode::Replace, audio_out::<true>(shape));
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

fn audio_out<const REPLACES: bool>(shape: &Shape) -> Form {
    match shape.inputs.len() - Out::CHANNELS {
        1 => Form::vector::<AudioOut<REPLACES, 1>>(),
        2 => Form::vector::<AudioOut<REPLACES, 2>>(),
        _ => Form::vector::<AudioOut<REPLACES, ANY>>(),
    }
}

#[derive(Default)]
struct AudioOut<const REPLACES: bool, const CHANNELS: usize>(FirstBus);

impl<const REPLACES: bool, const CHANNELS: usize> Feeder for AudioOut<REPLACES, CHANNELS> {
    #[inline(always)]
    fn first(&mut self) -> &mut FirstBus {
        &mut self.0
    }

    #[inline(always)]
    fn add<L: Lanes>(&mut self, cx: &Cx, channel: usize, sums: Sums<L>) -> Sums<L> {
        array_of(
            #[inline(always)]
            |side| sums[side].plus(cx.input(Out::CHANNELS + channel + side).samples()),
        )
    }
}

impl<const REPLACES: bool, const CHANNELS: usize> Vector for AudioOut<REPLACES, CHANNELS> {
    const FIRST: First = First::Written;
    const USUAL: &'static [u16] = match CHANNELS {
        1 => &[0b10],
        2 => &[0b110],
        _ => &[],
    };

    #[inline(always)]
    fn run_each<L: Lanes>(mut units: Units<Self>) {
        let channels = counted::<CHANNELS>(units.first().inputs() - Out::CHANNELS);
        if !REPLACES && !units.is_alone() && mixer::suits::<L>(&units.first(), channels) {
            return mixer::mix::<L, Self>(&mut units, channels);
        }
        units.each(
            #[inline(always)]
            |unit, cx| unit.run::<L>(cx),
        );
    }

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        for (channel, bus) in self.0.follow(cx, counted::<CHANNELS>(cx.inputs() - Out::CHANNELS)) {
            if let Some(bus) = bus.and_then(
                #[inline(always)]
                |bus| if REPLACES { cx.audio_bus(bus) } else { cx.audio_sum(bus) },
            ) {
                if REPLACES {
                    bus.forget();
                }
                let input = cx.input(Out::CHANNELS + channel);
                bus.add::<L>(
                    cx.len(),
                    #[inline(always)]
                    |at| input.load(at),
                );
            }
        }
    }
}

/// `FIRST` is the input of the first channel. An input before that is the crossfade.
#[derive(Default)]
struct ControlOut<const FIRST: usize, const REPLACES: bool>(FirstBus);

impl<const FIRST: usize, const REPLACES: bool> Plain for ControlOut<FIRST, REPLACES> {
    const SHORT: bool = true;
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    #[inline(always)]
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
    #[inline(always)]
    fn remember<L: Lanes>(&mut self, cx: &Cx) {
        for (channel, history) in self.history.chunks_exact_mut(2 * cx.len()).enumerate() {
            let (input, history) = (cx.input(Out::CHANNELS + channel), Samples::from(history));
            for at in cx.vectors::<L>() {
                history.store(at, history.load::<L>(cx.len() + at));
                history.store(cx.len() + at, input.load::<L>(at));
            }
        }
        self.has_run = true;
    }

    /// The block that begins a little before the end of the last.
    #[inline(always)]
    fn block<'a>(&'a mut self, cx: &Cx<'a>, channel: usize) -> Samples<'a> {
        if self.history.is_empty() {
            return cx.input(Out::CHANNELS + channel).samples();
        }
        let start = ((2 * channel + 1) * cx.len()).wrapping_sub(cx.start_offset().0);
        Samples::from(&mut *self.history).part(start..start.wrapping_add(cx.len()))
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

impl Feeder for OffsetOut {
    #[inline(always)]
    fn first(&mut self) -> &mut FirstBus {
        &mut self.first
    }

    #[inline(always)]
    fn add<L: Lanes>(&mut self, cx: &Cx, channel: usize, sums: Sums<L>) -> Sums<L> {
        array_of(
            #[inline(always)]
            |side| sums[side].plus(self.block(cx, channel + side)),
        )
    }
}

impl Vector for OffsetOut {
    const FIRST: First = First::Written;
    const USUAL: &'static [u16] = &[0b110, 0b10];
    const FINISH: Option<fn(&mut Self, &Cx)> = Some(Self::add_tail);

    fn start(cx: &Cx) -> Started<Self> {
        let samples = (cx.inputs() - Out::CHANNELS) * 2 * cx.timing().block_len as usize;
        let history = if cx.start_offset().0 > 0 { cx.allocate(samples)? } else { Memory::default() };
        Ok(Self { first: FirstBus::default(), history, has_run: false })
    }

    #[inline(always)]
    fn run_each<L: Lanes>(mut units: Units<Self>) {
        let channels = units.first().inputs() - Out::CHANNELS;
        if !mixer::suits::<L>(&units.first(), channels) {
            return units.each(
                #[inline(always)]
                |unit, cx| unit.run::<L>(cx),
            );
        }
        // All are stored before any is read, for a load that straddles two fresh stores has to wait.
        units.each(
            #[inline(always)]
            |unit, cx| unit.remember::<L>(cx),
        );
        mixer::mix::<L, Self>(&mut units, channels);
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        self.remember::<L>(cx);
        for (channel, bus) in self.first.follow(cx, cx.inputs() - Out::CHANNELS) {
            let Some(bus) = bus.and_then(
                #[inline(always)]
                |bus| cx.audio_sum(bus),
            ) else {
                continue;
            };
            if self.history.is_empty() {
                bus.add::<L>(
                    cx.len(),
                    #[inline(always)]
                    |at| cx.input(Out::CHANNELS + channel).load(at),
                );
            } else {
                let block = self.block(cx, channel);
                bus.add::<L>(
                    cx.len(),
                    #[inline(always)]
                    |at| block.load(at),
                );
            }
        }
    }
}
