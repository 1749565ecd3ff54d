//! Oscillators that read their wave from buffers.

use std::ops::Range;

use linac_dsp::tables::one_plus_fraction;
use linac_unit::prelude::*;

use crate::oscillators::phase::{Phase, Scale};

inputs! {
    Osc {
        /// The buffer, whose size is a power of two.
        BUFNUM "bufnum",
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// An offset in radians.
        PHASE "phase" = 0.0,
    }
    Chorus {
        /// The buffer, in wavetable format.
        BUFNUM "bufnum",
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The Hz between the two oscillators.
        exact BEATS "beats" = 0.5,
    }
    Morph {
        /// The buffer, with a fraction towards the next.
        BUFPOS "bufpos",
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// An offset in radians.
        PHASE "phase" = 0.0,
    }
    Three {
        /// The buffer, with a fraction towards the next.
        BUFPOS "bufpos",
        /// A frequency in Hz.
        exact FREQ1 "freq1" = 110.0,
        /// A frequency in Hz.
        exact FREQ2 "freq2" = 220.0,
        /// A frequency in Hz.
        exact FREQ3 "freq3" = 440.0,
    }
}

ugens! {
    /// Plays a buffer in wavetable format, with interpolation.
    "Osc"(Osc) [ar, kr] -> 1 => |_| Form::vector::<Single<true>>().reads(Resource::Buffer(Osc::BUFNUM));
    /// Plays a buffer of plain samples, without interpolation.
    "OscN"(Osc) [ar, kr] -> 1 => |_| Form::vector::<Single<false>>().reads(Resource::Buffer(Osc::BUFNUM));
    /// Two wavetable oscillators that beat.
    "COsc"(Chorus) [ar, kr] -> 1 => |_| Form::vector::<Beating>().reads(Resource::Buffer(Chorus::BUFNUM));
    /// A wavetable oscillator that fades through neighbouring buffers of one size.
    "VOsc"(Morph) [ar, kr] -> 1 => |_| Form::vector::<Morphing>().reads(Resource::AnyBuffer);
    /// Three wavetable oscillators that fade through neighbouring buffers of one size.
    "VOsc3"(Three) [ar, kr] -> 1 => |_| Form::vector::<MorphingThree>().reads(Resource::AnyBuffer);
}

const MAX_SAMPLES: usize = 1 << 17;

/// The samples of a buffer, if they can be a wave. Otherwise the unit is silent for this block.
#[inline(always)]
fn wave<'a>(cx: &Cx<'a>, number: f32) -> Option<Samples<'a>> {
    let samples = cx.buffer(number).samples();
    if samples.len().is_power_of_two() && samples.len() <= MAX_SAMPLES {
        return Some(samples);
    }
    if !samples.is_empty() {
        cx.warn(format_args!("the size of a wave must be a power of two, up to {MAX_SAMPLES}"));
    }
    cx.silence();
    None
}

/// Reads a wave in wavetable format, where each cell is a level and a slope.
#[inline(always)]
fn read<L: Lanes>(wave: Samples, phase: I32<L>) -> F32<L> {
    let level = (phase >> 15) & (wave.len() as i32 - 2);
    let (level, slope) = wave.gather_pairs(level);
    level + slope * one_plus_fraction(phase)
}

struct Single<const INTERPOLATES: bool>(Phase<{ Osc::FREQ }>);

impl<const INTERPOLATES: bool> Vector for Single<INTERPOLATES> {
    const USUAL: &'static [u16] = &[0];
    const FIRST: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        let cells = cx.buffer(cx.value(Osc::BUFNUM)).samples().len() >> u8::from(INTERPOLATES);
        Ok(Self(Phase::new(cx, Scale::new(cx, cells))))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let Some(wave) = wave(cx, cx.value(Osc::BUFNUM)) else { return };
        self.0.run::<L>(
            cx,
            Scale::new(cx, wave.len() >> u8::from(INTERPOLATES)),
            #[inline(always)]
            |phase| match INTERPOLATES {
                true => read(wave, phase),
                false => wave.gather((phase >> 16) & (wave.len() as i32 - 1)),
            },
        );
    }
}

/// The phases of `N` oscillators through one block.
#[derive(Clone, Copy)]
struct Phases<'a, const N: usize> {
    firsts: [i32; N],
    steps: [i32; N],
    /// Radians of audio rate that are added to each, and the counts of a radian.
    offsets: Option<(Input<'a>, f64)>,
}

impl<const N: usize> Phases<'_, N> {
    /// Moves `counts` on by a block.
    #[inline(always)]
    fn advancing(cx: &Cx, counts: &mut [i32; N], steps: [i32; N]) -> Self {
        let after = array_of(|at| counts[at].wrapping_add(steps[at].wrapping_mul(cx.len() as i32)));
        Self { firsts: std::mem::replace(counts, after), steps, offsets: None }
    }

    /// The sum of the oscillators on one wave, from sample `at` on.
    #[inline(always)]
    fn sum<L: Lanes>(&self, wave: Samples, at: usize) -> F32<L> {
        let offset = match self.offsets {
            Some((radians, per_radian)) => (radians.load::<L>(at).widen() * per_radian).to_int(),
            None => I32::splat(0),
        };
        let mut sum = F32::splat(0.0);
        for (&first, &step) in self.firsts.iter().zip(&self.steps) {
            sum += read(wave, (I32::<L>::count() + at as i32) * step + first + offset);
        }
        sum
    }
}

/// `COsc`.
#[derive(Default)]
struct Beating([i32; 2]);

impl Vector for Beating {
    const FIRST: First = First::Peek;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let Some(wave) = wave(cx, cx.value(Chorus::BUFNUM)) else { return };
        let scale = Scale::new(cx, wave.len() / 2);
        let (middle, apart) = (scale.step(cx.value(Chorus::FREQ)), scale.step(cx.value(Chorus::BEATS) * 0.5));
        let phases =
            Phases::advancing(cx, &mut self.0, [middle.wrapping_add(apart), middle.wrapping_sub(apart)]);
        cx.produce_vectors(
            #[inline(always)]
            |at| phases.sum::<L>(wave, at),
        );
    }
}

/// A place among buffers.
struct Place {
    position: f32,
    /// The size of the first buffer, which all must have.
    samples: usize,
}

impl Place {
    fn new(cx: &Cx) -> Self {
        let position = cx.value(Morph::BUFPOS);
        Self { position, samples: cx.buffer(position).samples().len() }
    }

    fn scale(&self, cx: &Cx) -> Scale {
        Scale::new(cx, self.samples / 2)
    }

    /// Plays a block on its way to the new position, in a stretch for each pair of buffers that it passes.
    #[inline(always)]
    fn sweep<L: Lanes, const N: usize>(&mut self, cx: &Cx, phases: Phases<N>) {
        let (target, mut here, mut done) = (cx.value(Morph::BUFPOS), self.position, 0);
        let distance = target - here;
        while done < cx.len() {
            let stop = if distance > 0.0 {
                target.min((here + 1.0).floor())
            } else {
                target.max((here - 1.0).ceil())
            };
            let share = (cx.len() as f32 / distance * (stop - here) + 0.5).floor() - done as f32;
            let count =
                if stop == target { cx.len() - done } else { (share as usize).clamp(1, cx.len() - done) };
            let pair = wave(cx, here.floor()).zip(wave(cx, here.floor().max(0.0) + 1.0));
            let Some((lower, upper)) =
                pair.filter(|pair| pair.0.len() == self.samples && pair.1.len() == self.samples)
            else {
                return cx.silence();
            };
            let blend = Ramp { value: here - here.floor(), slope: (stop - here) / count as f32 };
            if count == cx.len() {
                fade::<L, N>(cx.output(0), 0..count, [lower, upper], blend, &phases);
            } else {
                fade::<L::Single, N>(cx.output(0), done..done + count, [lower, upper], blend, &phases);
            }
            (here, done) = (stop, done + count);
        }
        self.position = target;
    }
}

/// Sets a range of `output`, which is a whole number of vectors, to a blend of two waves.
#[inline(always)]
fn fade<L: Lanes, const N: usize>(
    output: Samples,
    range: Range<usize>,
    [lower, upper]: [Samples; 2],
    mut blend: Ramp,
    phases: &Phases<N>,
) {
    for at in range.step_by(L::COUNT) {
        let from = phases.sum::<L>(lower, at);
        output.store(at, from + blend.steps::<L>() * (phases.sum(upper, at) - from));
    }
}

/// `VOsc`.
struct Morphing(Place, Phase<{ Morph::FREQ }>);

impl Vector for Morphing {
    const FIRST: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        let place = Place::new(cx);
        let mut phase = Phase::new(cx, place.scale(cx));
        if !cx.is_audio(Morph::PHASE) {
            phase.count = to_int(f64::from(cx.value(Morph::PHASE)) * place.scale(cx).per_radian);
        }
        Ok(Self(place, phase))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (Self(place, phase), offsets) = (self, cx.input(Morph::PHASE));
        let (scale, audio) = (place.scale(cx), cx.is_audio(Morph::PHASE));
        let step = if audio { scale.step(cx.value(Morph::FREQ)) } else { phase.steady_step(cx, scale) };
        let phases = Phases::advancing(cx, std::array::from_mut(&mut phase.count), [step]);
        place.sweep::<L, 1>(cx, Phases { offsets: audio.then_some((offsets, scale.per_radian)), ..phases });
    }
}

/// `VOsc3`.
struct MorphingThree(Place, [i32; 3]);

impl Vector for MorphingThree {
    const FIRST: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(Place::new(cx), [0; 3]))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let steps =
            cx.values([Three::FREQ1, Three::FREQ2, Three::FREQ3]).map(|freq| self.0.scale(cx).step(freq));
        self.0.sweep::<L, 3>(cx, Phases::advancing(cx, &mut self.1, steps));
    }
}
