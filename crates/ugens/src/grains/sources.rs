//! Clouds of grains of sines, of a signal, and of buffers.

use linac_dsp::Sweep;
use linac_dsp::fast::sine;
use linac_dsp::tables::{SINE_SIZE, exact_sine};
use linac_unit::prelude::*;

use super::cloud::{Cloud, Grain, Place, Playing, Source, Window};
use crate::buffers::sound::{Sound, with_taps};
use crate::oscillators::phase::Scale;

inputs! {
    Sine {
        /// A trigger that begins a grain.
        exact TRIGGER "trigger" = 0.0,
        /// Its seconds.
        exact DUR "dur" = 1.0,
        /// Its frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// From -1 to 1 between two channels, and 2 to a turn around more.
        PAN "pan" = 0.0,
        /// The buffer of its window, or -1 for a Hann window.
        ENVBUFNUM "envbufnum" = -1.0,
        /// The most grains at once, read at the start.
        MAX_GRAINS "maxGrains"? = 512.0,
    }
    Fm {
        /// A trigger that begins a grain.
        exact TRIGGER "trigger" = 0.0,
        /// Its seconds.
        exact DUR "dur" = 1.0,
        /// The carrier's frequency in Hz.
        exact CARFREQ "carfreq" = 440.0,
        /// The modulator's frequency in Hz.
        exact MODFREQ "modfreq" = 200.0,
        /// The depth of modulation.
        exact INDEX "index" = 1.0,
        /// From -1 to 1 between two channels, and 2 to a turn around more.
        PAN "pan" = 0.0,
        /// The buffer of its window, or -1 for a Hann window.
        ENVBUFNUM "envbufnum" = -1.0,
        /// The most grains at once, read at the start.
        MAX_GRAINS "maxGrains"? = 512.0,
    }
    Live {
        /// A trigger that begins a grain.
        exact TRIGGER "trigger" = 0.0,
        /// Its seconds.
        exact DUR "dur" = 1.0,
        /// The signal.
        IN "in",
        /// From -1 to 1 between two channels, and 2 to a turn around more.
        PAN "pan" = 0.0,
        /// The buffer of its window, or -1 for a Hann window.
        ENVBUFNUM "envbufnum" = -1.0,
        /// The most grains at once, read at the start.
        MAX_GRAINS "maxGrains"? = 512.0,
    }
    Sampled {
        /// A trigger that begins a grain.
        exact TRIGGER "trigger" = 0.0,
        /// Its seconds.
        exact DUR "dur" = 1.0,
        /// The buffer, of one channel.
        SNDBUF "sndbuf",
        /// The speed of playing.
        exact RATE "rate" = 1.0,
        /// Where it begins, from 0 to 1.
        exact POS "pos" = 0.0,
        /// 1 for no interpolation, 2 for linear and 4 for cubic.
        INTERP "interp" = 2.0,
        /// From -1 to 1 between two channels, and 2 to a turn around more.
        PAN "pan" = 0.0,
        /// The buffer of its window, or -1 for a Hann window.
        ENVBUFNUM "envbufnum" = -1.0,
        /// The most grains at once, read at the start.
        MAX_GRAINS "maxGrains"? = 512.0,
    }
    Centred {
        /// A trigger that begins a grain.
        exact TRIGGER "trigger" = 0.0,
        /// The buffer, of one channel.
        BUFNUM "bufnum" = 0.0,
        /// The speed of playing.
        exact RATE "rate" = 1.0,
        /// The second of the buffer at the grain's middle.
        exact CENTER_POS "centerPos" = 0.0,
        /// Its seconds.
        exact DUR "dur" = 0.1,
        /// From -1 to 1 between two channels, and 2 to a turn around more.
        PAN "pan" = 0.0,
        /// Its gain.
        AMP "amp" = 0.1,
        /// 1 for no interpolation, 2 for linear and 4 for cubic.
        INTERP "interp" = 4.0,
    }
}

ugens! {
    /// Grains of a sine wave.
    "GrainSin"(Sine) [ar] -> many => |shape| windowed(shape, Sine::ENVBUFNUM, Form::vector::<Cloud<Tone>>());
    /// Grains of a sine wave whose frequency another modulates.
    "GrainFM"(Fm) [ar] -> many => |shape| windowed(shape, Fm::ENVBUFNUM, Form::vector::<Cloud<Modulated>>());
    /// Grains of a signal.
    "GrainIn"(Live) [ar] -> many => |shape| windowed(shape, Live::ENVBUFNUM, Form::vector::<Cloud<Through>>());
    /// Grains of a buffer.
    "GrainBuf"(Sampled) [ar] -> many => |_| Form::vector::<Cloud<Excerpt<false>>>().reads(Resource::AnyBuffer).heavy();
    /// Grains of a buffer, placed by their middle. At most 63 sound at once.
    "TGrains"(Centred) [ar] -> many => |_| Form::vector::<Cloud<Excerpt<true>>>().reads(Resource::AnyBuffer).heavy();
}

/// A grain keeps its buffers when the inputs move on, so those could be any.
fn windowed(shape: &Shape, window: usize, form: Form) -> Form {
    if shape.constant(window).is_some_and(|buffer| buffer < 0.0) {
        form.heavy()
    } else {
        form.reads(Resource::AnyBuffer).heavy()
    }
}

/// The number of a grain's window, if that window exists.
fn window_buffer(cx: &Cx, input: usize, at: usize) -> Option<f32> {
    Some(cx.pull(input, at)).filter(|&buffer| Window::exists(cx, buffer))
}

fn lasting(cx: &Cx, buffer: f32, at: usize) -> Window {
    Window::new(buffer, f64::from(cx.pull(Sine::DUR, at)) * cx.timing().sample_rate)
}

/// Scalar code reads scsynth's table.
#[inline(always)]
fn sine_for<L: Lanes>(phases: I32<L>) -> F32<L> {
    if L::COUNT == 1 { exact_sine(phases) } else { sine(phases) }
}

#[derive(Clone, Copy, Default)]
struct Tone {
    step: i32,
}

impl Source for Tone {
    fn room(cx: &Cx) -> usize {
        cx.value(Sine::MAX_GRAINS) as usize
    }

    fn grain(cx: &Cx, at: usize) -> Option<Grain<Self>> {
        let buffer = window_buffer(cx, Sine::ENVBUFNUM, at)?;
        let source = Self { step: Scale::new(cx, SINE_SIZE).step(cx.pull(Sine::FREQ, at)) };
        Some(Grain {
            source,
            window: lasting(cx, buffer, at),
            place: Place::new(cx, cx.pull(Sine::PAN, at), 1.0),
        })
    }

    #[inline(always)]
    fn sound<L: Lanes>(&mut self, _: &Cx, playing: Playing) {
        playing.add(
            #[inline(always)]
            |_, age| sine_for((I32::<L>::count() + age) * self.step),
        );
    }
}

#[derive(Clone, Copy, Default)]
struct Modulated {
    freq: f32,
    deviation: f32,
    modulator_step: i32,
    phase: i32,
}

impl Source for Modulated {
    fn room(cx: &Cx) -> usize {
        cx.value(Fm::MAX_GRAINS) as usize
    }

    fn grain(cx: &Cx, at: usize) -> Option<Grain<Self>> {
        let window = lasting(cx, window_buffer(cx, Fm::ENVBUFNUM, at)?, at);
        let [freq, modulator, index, pan] =
            [Fm::CARFREQ, Fm::MODFREQ, Fm::INDEX, Fm::PAN].map(|input| cx.pull(input, at));
        let source = Self {
            freq,
            deviation: index * modulator,
            modulator_step: Scale::new(cx, SINE_SIZE).step(modulator),
            phase: 0,
        };
        Some(Grain { source, window, place: Place::new(cx, pan, 1.0) })
    }

    #[inline(always)]
    fn sound<L: Lanes>(&mut self, cx: &Cx, playing: Playing) {
        let per_hertz = Scale::new(cx, SINE_SIZE).per_hertz;
        playing.add(
            #[inline(always)]
            |_, age| {
                let ages = I32::<L>::count() + age;
                let freqs = exact_sine(ages * self.modulator_step) * self.deviation + self.freq;
                let steps = ages.lt(0).select_int(0, (freqs.widen() * per_hertz).to_int());
                let after = steps.running_sums() + self.phase;
                self.phase = after.last();
                sine_for(after - steps)
            },
        );
    }
}

#[derive(Clone, Copy, Default)]
struct Through;

impl Source for Through {
    fn room(cx: &Cx) -> usize {
        cx.value(Live::MAX_GRAINS) as usize
    }

    fn grain(cx: &Cx, at: usize) -> Option<Grain<Self>> {
        let window = lasting(cx, window_buffer(cx, Live::ENVBUFNUM, at)?, at);
        Some(Grain { source: Self, window, place: Place::new(cx, cx.pull(Live::PAN, at), 1.0) })
    }

    #[inline(always)]
    fn sound<L: Lanes>(&mut self, cx: &Cx, playing: Playing) {
        let signal = cx.input(Live::IN);
        playing.add(
            #[inline(always)]
            |at, _| signal.load::<L>(at),
        );
    }
}

/// How many frames an input asks to be interpolated from.
pub fn taps(interpolation: f32) -> u8 {
    match to_int(interpolation) {
        4.. => 4,
        2.. => 2,
        _ => 1,
    }
}

/// A speed in frames a sample, from one at which 1 is the buffer's own.
pub fn speed(cx: &Cx, buffer: &Buffer, rate: f32) -> f32 {
    rate * (f64::from(buffer.sample_rate() as f32) * cx.timing().sample_duration) as f32
}

#[derive(Clone, Copy, Default)]
struct Excerpt<const CENTRED: bool> {
    buffer: f32,
    /// The position at age 0, less the times that it has gone round.
    origin: f64,
    speed: f64,
    taps: u8,
}

impl<const CENTRED: bool> Excerpt<CENTRED> {
    #[inline(always)]
    fn read<L: Lanes, const N: usize>(&mut self, sound: Sound, age: i32) -> F32<L> {
        let first = self.origin + self.speed * f64::from(age);
        self.origin += sound.confine(first).0 - first;
        sound.at_each::<L, N>(sound.confine_each(F64::count() * self.speed + first).0)
    }

    /// Adds the grain, and returns whether its positions suit a sweep.
    #[inline(always)]
    fn sweep<L: Lanes, const N: usize>(&self, samples: Samples, playing: &Playing) -> bool {
        let first = self.origin + self.speed * f64::from(playing.first_age::<L>());
        let Some(mut sweep) = Sweep::<L, N>::new(samples, first, self.speed as f32, playing.len()) else {
            return false;
        };
        playing.add(
            #[inline(always)]
            |_, _| sweep.step(),
        );
        true
    }

    #[inline(never)]
    fn play_anyhow<L: Lanes>(&mut self, sound: Sound, playing: Playing) {
        L::enter(
            #[inline(always)]
            || with_taps!(self.taps, N => playing.add(#[inline(always)] |_, age| self.read::<L, N>(sound, age))),
        );
    }
}

impl<const CENTRED: bool> Source for Excerpt<CENTRED> {
    const FIRST: First = if CENTRED { First::Written } else { First::Advance };
    const LINGERS: bool = !CENTRED;

    fn room(cx: &Cx) -> usize {
        if CENTRED { 64 } else { cx.value(Sampled::MAX_GRAINS) as usize }
    }

    fn grain(cx: &Cx, at: usize) -> Option<Grain<Self>> {
        let shape = if CENTRED { -1.0 } else { window_buffer(cx, Sampled::ENVBUFNUM, at)? };
        let number = cx.pull(if CENTRED { Centred::BUFNUM } else { Sampled::SNDBUF }, at);
        let buffer = Some(cx.buffer(number)).filter(|buffer| buffer.channels() == 1)?;
        if CENTRED {
            let inputs = [
                Centred::DUR,
                Centred::RATE,
                Centred::CENTER_POS,
                Centred::PAN,
                Centred::AMP,
                Centred::INTERP,
            ];
            let [seconds, rate, middle, pan, level, interpolation] = inputs.map(|input| cx.pull(input, at));
            let window = Window::new(shape, (f64::from(seconds) * cx.timing().sample_rate).floor());
            let speed = f64::from(speed(cx, buffer, rate));
            let origin =
                f64::from(middle * buffer.sample_rate() as f32) - 0.5 * f64::from(window.samples) * speed;
            let source = Self { buffer: number, origin, speed, taps: taps(interpolation) };
            return Some(Grain { source, window, place: Place::new(cx, pan, level) });
        }
        let speed = speed(cx, buffer, cx.pull(Sampled::RATE, at)).into();
        let origin = Some(cx.pull(Sampled::POS, at) * buffer.frames() as f32)
            .filter(|origin| origin.is_finite())?
            .into();
        let window = lasting(cx, shape, at);
        let source = Self { buffer: number, origin, speed, taps: taps(cx.pull(Sampled::INTERP, at)) };
        Some(Grain { source, window, place: Place::new(cx, cx.pull(Sampled::PAN, at), 1.0) })
    }

    #[inline(always)]
    fn sound<L: Lanes>(&mut self, cx: &Cx, playing: Playing) {
        let samples = cx.buffer(self.buffer).samples();
        let has_played = match self.taps {
            4 => self.sweep::<L, 4>(samples, &playing),
            2 => self.sweep::<L, 2>(samples, &playing),
            _ => false,
        };
        if !has_played && let Some(sound) = Sound::cycle(samples) {
            self.play_anyhow::<L>(sound, playing);
        }
    }
}
