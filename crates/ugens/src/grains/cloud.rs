//! What clouds of grains share: windows, panning, and keeping the grains that sound.

use std::f32::consts::FRAC_PI_2;

use linac_dsp::fast::quarter_cosine;
use linac_dsp::ranges::wrap;
use linac_unit::prelude::*;
use linac_unit::{Block, USUAL_BLOCK};

use crate::buffers::sound::Sound;

/// The input that holds the trigger, in every UGen that has one.
const TRIGGER: usize = 0;

/// What sounds within a grain's window.
pub trait Source: Copy + Default + 'static {
    /// Whether a grain can begin as the unit starts.
    const FIRST: First = First::Advance;

    /// Whether a grain keeps its place to the end of its last block, unless that is also its first.
    const LINGERS: bool = false;

    /// How many grains there is room for.
    fn room(cx: &Cx) -> usize;

    /// A grain for a trigger at sample `at`, unless its inputs allow none.
    fn grain(cx: &Cx, at: usize) -> Option<Grain<Self>>;

    /// Adds the grain's share of a block to the outputs. Mark it `#[inline(always)]`.
    fn sound<L: Lanes>(&mut self, cx: &Cx, play: Playing);
}

/// The shape and the length of a grain.
#[derive(Clone, Copy, Default)]
pub struct Window {
    /// A global buffer, or a negative number for a Hann window.
    buffer: f32,
    per_sample: f64,
    pub samples: i32,
}

impl Window {
    /// Whether `buffer` names a window that exists.
    pub fn exists(cx: &Cx, buffer: f32) -> bool {
        let held = cx.world().buffers().get(buffer as usize);
        if buffer >= 0.0 && held.is_none() {
            cx.warn(format_args!("envelope buffer out of range"));
        }
        buffer < 0.0 || held.is_some_and(|buffer| !buffer.is_empty())
    }

    /// A window of so many samples, but at least four.
    pub fn new(buffer: f32, samples: f64) -> Self {
        let samples = math::max(samples, 4.0);
        Self { buffer, per_sample: 1.0 / samples, samples: samples as i32 }
    }

    #[inline(always)]
    pub fn table<'a>(&self, cx: &Cx<'a>) -> Option<Sound<'a>> {
        (self.buffer >= 0.0).then(|| Sound::cycle(cx.buffer(self.buffer).samples()))?
    }

    /// Where in a Hann window the samples from `age` on lie, from -1 to 1.
    #[inline(always)]
    fn places<L: Lanes>(&self, age: i32) -> F32<L> {
        let first = (f64::from(age) + 1.0) * self.per_sample * 2.0 - 1.0;
        F32::count().mul_add(self.per_sample as f32 * 2.0, first as f32)
    }

    /// The levels from `age` on, where `table` is its own.
    #[inline(always)]
    pub fn levels<L: Lanes>(&self, table: Option<Sound>, age: i32) -> F32<L> {
        let Some(table) = table else { return hann(self.places(age)) };
        let step = table.end() * self.per_sample;
        table.at_each::<L, 2>(((F64::count() + f64::from(age)) * step).max(0.0))
    }
}

#[inline(always)]
fn hann<L: Lanes>(places: F32<L>) -> F32<L> {
    let cosine = quarter_cosine(places);
    cosine * cosine
}

/// The first of two neighbouring outputs, and their gains.
#[derive(Clone, Copy, Default)]
pub struct Place {
    channel: usize,
    gains: [f32; 2],
}

impl Place {
    /// Pans between two outputs from -1 to 1, and around more with 2 to a turn.
    pub fn new(cx: &Cx, pan: f32, level: f32) -> Self {
        let (channel, share) = match cx.outputs() {
            0 | 1 => (0, 0.0),
            2 => (0, math::clip(pan * 0.5 + 0.5, 0.0, 1.0)),
            outputs => {
                let place = outputs as f32 * wrap(pan * 0.5, 0.0, 1.0) + 0.5;
                (place as usize % outputs, place - place.floor())
            }
        };
        let (sine, cosine) = (share * FRAC_PI_2).sin_cos();
        Self { channel, gains: [level * cosine, level * sine] }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Grain<S> {
    pub source: S,
    pub window: Window,
    pub place: Place,
}

/// One grain's share of a block.
#[derive(Clone, Copy)]
pub struct Playing<'a> {
    window: Window,
    table: Option<Sound<'a>>,
    outputs: [Samples<'a>; 2],
    gains: [f32; 2],
    /// Its age at the start of the block.
    age: i32,
}

impl Playing<'_> {
    /// The samples of the block.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.outputs[0].len()
    }

    /// The age at the start of the first vector in which it sounds.
    #[inline(always)]
    pub fn first_age<L: Lanes>(&self) -> i32 {
        self.age + (-self.age).max(0) / L::COUNT as i32 * L::COUNT as i32
    }

    /// Adds the grain to the outputs. `sound` is given a sample of the block and the age there, which in the
    /// first vector can be negative.
    #[inline(always)]
    pub fn add<L: Lanes>(self, mut sound: impl FnMut(usize, i32) -> F32<L>) {
        let ([left, right], len) = (self.outputs, self.len());
        let lasts = self.age >= 0 && self.window.samples - self.age >= USUAL_BLOCK as i32;
        if L::COUNT > 1 && len == USUAL_BLOCK && lasts && self.table.is_none() {
            let (places, step) = (self.window.places::<L>(self.age), self.window.per_sample as f32 * 2.0);
            let grain = Block::in_turn(
                #[inline(always)]
                |at| sound(at, self.age + at as i32) * hann(F32::splat(step).mul_add(at as f32, places)),
            );
            for (output, gain) in [(left, self.gains[0]), (right, self.gains[1])] {
                if output.len() == USUAL_BLOCK {
                    grain
                        .map(
                            #[inline(always)]
                            |at, samples| samples.mul_add(gain, output.load(at)),
                        )
                        .store(output);
                }
            }
            return;
        }
        let (first, end) =
            ((-self.age).max(0) as usize, (self.window.samples.saturating_sub(self.age) as usize).min(len));
        for at in (first / L::COUNT..end.div_ceil(L::COUNT)).map(|vector| vector * L::COUNT) {
            let age = self.age + at as i32;
            let mut samples = sound(at, age) * self.window.levels(self.table, age);
            if at < first || at + L::COUNT > end {
                let ages = I32::<L>::count() + age;
                samples = (ages.ge(0) & ages.lt(self.window.samples)).select(samples, 0.0);
            }
            left.store(at, samples.mul_add(self.gains[0], left.load(at)));
            right.store(at, samples.mul_add(self.gains[1], right.load(at)));
        }
    }
}

/// Grains that a trigger begins.
pub struct Cloud<S> {
    /// Each with its age at the start of the next block. The first `sounding` are in use.
    grains: Memory<(Grain<S>, i32)>,
    sounding: usize,
    trigger: Edge,
}

impl<S: Source> Cloud<S> {
    /// Adds the grains that this block's triggers begin, with a negative age.
    #[inline(never)]
    fn follow_trigger(&mut self, cx: &Cx) {
        let Self { grains, sounding, trigger } = self;
        trigger.each_rise(cx.input(TRIGGER).samples().part(0..cx.len()), |at| {
            // As in scsynth, grains that end within this block make room, and one place stays empty.
            let lasts = |(grain, age): &&(Grain<S>, i32)| {
                S::LINGERS && *age > 0 || grain.window.samples.saturating_sub(*age) > cx.len() as i32
            };
            let is_full = *sounding + 1 >= grains.len() / 2
                && grains[..*sounding].iter().filter(lasts).count() + 1 >= grains.len() / 2;
            if is_full || *sounding == grains.len() {
                cx.warn(format_args!("too many grains"));
            } else if let Some(grain) = S::grain(cx, at) {
                grains[*sounding] = (grain, -(at as i32));
                *sounding += 1;
            }
        });
    }
}

impl<S: Source> Vector for Cloud<S> {
    const ROUNDS: bool = true;
    const FIRST: First = S::FIRST;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self {
            grains: cx.allocate(S::room(cx).saturating_mul(2))?,
            sounding: 0,
            trigger: Edge::default(),
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        cx.silence();
        self.follow_trigger(cx);
        let (mut index, pair) =
            (0, [cx.output(0), if cx.outputs() > 1 { cx.output(1) } else { Samples::default() }]);
        while index < self.sounding {
            let (Grain { source, window, place }, age) = &mut self.grains[index];
            let outputs = match place.channel {
                0 => pair,
                channel => {
                    [cx.output(channel), cx.output(if channel + 1 < cx.outputs() { channel + 1 } else { 0 })]
                }
            };
            source.sound::<L>(
                cx,
                Playing { window: *window, table: window.table(cx), outputs, gains: place.gains, age: *age },
            );
            *age = age.saturating_add(cx.len() as i32);
            if *age < window.samples {
                index += 1;
            } else {
                self.sounding -= 1;
                self.grains.swap(index, self.sounding);
            }
        }
    }
}
