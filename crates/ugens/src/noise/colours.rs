//! Noise that draws for every sample.

use linac_dsp::{Generator, hash};
use linac_unit::prelude::*;

inputs! {
    Dust {
        /// The mean number of impulses a second.
        DENSITY "density" = 0.0,
    }
    Hashed {
        /// The signal.
        IN "in" = 0.0,
    }
    Masked {
        /// The signal.
        IN "in" = 0.0,
        /// How many bits of the mantissa to keep, up to 23.
        BITS "bits" = 3.0,
    }
}

ugens! {
    /// Noise of equal power at all frequencies.
    "WhiteNoise"() [ar, kr] -> 1 => |_| Form::vector::<Memoryless<WHITE>>().draws_apart();
    /// Noise whose samples are -1 or 1.
    "ClipNoise"() [ar, kr] -> 1 => |_| Form::vector::<Memoryless<CLIPPED>>().draws_apart();
    /// Impulses from 0 to 1 at random times.
    "Dust"(Dust) [ar, kr] -> 1 => |_| Form::vector::<Memoryless<DUST>>().draws_apart();
    /// Impulses from -1 to 1 at random times.
    "Dust2"(Dust) [ar, kr] -> 1 => |_| Form::vector::<Memoryless<SIGNED_DUST>>().draws_apart();
    /// Noise of equal power in all octaves.
    "PinkNoise"() [ar, kr] -> 1 => |_| Form::vector::<Pink>().draws_apart();
    /// Noise that falls by 6 dB an octave.
    "BrownNoise"() [ar, kr] -> 1 => |_| Form::vector::<Brown>().draws_apart();
    /// Noise from flipping one bit of a word at a time.
    "GrayNoise"() [ar, kr] -> 1 => |_| Form::plain::<Gray>().draws();
    /// A value from -1 to 1 that follows from the bits of the input.
    "Hasher"(Hashed) [ar, kr] -> 1 => |_| Form::plain::<Bitwise<true>>().pure();
    /// Drops the low bits of each sample.
    "MantissaMask"(Masked) [ar, kr] -> 1 => |_| Form::plain::<Bitwise<false>>().pure();
}

/// A unit's own random numbers: the hashes of a count, with a key that tells units apart.
#[derive(Clone, Copy, Default)]
struct Hashes([i32; 2]);

impl Hashes {
    fn new(cx: &Cx) -> Self {
        if cx.is_seeded() { Self::default() } else { Self(array_of(|_| cx.random().bits() as i32)) }
    }
}

/// Random bits for one block: the generator's if it has been seeded, and otherwise the unit's own, which are quicker.
enum Stream<'a> {
    /// The generator, and a copy to work on.
    Seeded(&'a Generator, Generator),
    Hashed(&'a mut Hashes),
}

impl<'a> Stream<'a> {
    #[inline(always)]
    fn new(cx: &Cx<'a>, hashes: &'a mut Hashes) -> Self {
        if cx.is_seeded() { Self::Seeded(cx.random(), cx.random().clone()) } else { Self::Hashed(hashes) }
    }

    #[inline(always)]
    fn next<L: Lanes>(&mut self) -> I32<L> {
        let [count, key] = match self {
            Self::Hashed(Hashes(state)) => state,
            Self::Seeded(_, copy) => {
                return I32::from_fn(
                    #[inline(always)]
                    |_| copy.bits() as i32,
                );
            }
        };
        *count = count.wrapping_add(L::COUNT as i32);
        // The multipliers are those of Chris Wellons's `lowbias32`.
        let bits = I32::<L>::count() + *count;
        let bits = ((bits ^ bits.shr_unsigned(16)) * 0x7FEB_352D) ^ *key;
        let bits = (bits ^ bits.shr_unsigned(15)) * 0x846C_A68B_u32 as i32;
        bits ^ bits.shr_unsigned(16)
    }
}

impl Drop for Stream<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Self::Seeded(shared, copy) = self {
            shared.restore(copy);
        }
    }
}

/// From `low`, which is a power of two, up to twice that.
#[inline(always)]
fn octave<L: Lanes>(bits: I32<L>, low: f32) -> F32<L> {
    F32::from_bits(bits.shr_unsigned(9) | low.to_bits() as i32)
}

const WHITE: u8 = 0;
const CLIPPED: u8 = 1;
const DUST: u8 = 2;
const SIGNED_DUST: u8 = 3;

/// Below this chance for each sample, unseeded dust draws the gaps between its impulses.
const SPARSE: f32 = 1.0 / 64.0;

struct Memoryless<const KIND: u8> {
    hashes: Hashes,
    /// How many impulses are to be expected before the next one comes.
    gap: f32,
}

impl<const KIND: u8> Memoryless<KIND> {
    /// From 0 to 1, but not 0.
    fn draw(&mut self) -> f32 {
        2.0 - octave(Stream::Hashed(&mut self.hashes).next::<Scalar>(), 1.0).last()
    }

    #[inline(never)]
    fn scatter(&mut self, output: Samples, chance: f32) {
        let (rate, mut at) = (chance + 0.5 * chance * chance, 0);
        while self.gap < rate * (output.len() - at) as f32 {
            at = (at + (self.gap / rate) as usize + 1).min(output.len());
            output.set(at - 1, if KIND == DUST { self.draw() } else { 2.0 * self.draw() - 1.0 });
            self.gap = -self.draw().ln();
        }
        self.gap -= rate * (output.len() - at) as f32;
    }
}

impl<const KIND: u8> Vector for Memoryless<KIND> {
    const USUAL: &'static [u16] = &[0];

    fn start(cx: &Cx) -> Started<Self> {
        let mut unit = Self { hashes: Hashes::new(cx), gap: 0.0 };
        if KIND >= DUST {
            unit.gap = -unit.draw().ln();
        }
        Ok(unit)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let chance = (f64::from(cx.value(Dust::DENSITY)) * cx.timing().sample_duration) as f32;
        // Single precision could not count down the long gaps of a smaller chance.
        if KIND >= DUST && chance < SPARSE && chance * cx.len() as i32 as f32 > 1e-4 && !cx.is_seeded() {
            cx.produce_vectors(
                #[inline(always)]
                |_| F32::<L>::splat(0.0),
            );
            let expected = (chance + 0.5 * chance * chance) * cx.len() as i32 as f32;
            return if self.gap < expected {
                self.scatter(cx.output(0), chance)
            } else {
                self.gap -= expected
            };
        }
        let mut stream = Stream::new(cx, &mut self.hashes);
        cx.produce_vectors(
            #[inline(always)]
            |_| {
                let bits = stream.next::<L>();
                let draw = octave(bits, 1.0) - 1.0;
                match KIND {
                    WHITE => octave(bits, 2.0) - 3.0,
                    CLIPPED => bits.lt(0).select(-1.0, 1.0),
                    DUST => draw.lt(chance).select(draw * (1.0 / chance), 0.0),
                    _ => draw.lt(chance).select(draw * (2.0 / chance) - 1.0, 0.0),
                }
            },
        );
    }
}

/// Voss's method: a sum of dice, each thrown half as often as the one before.
struct Pink {
    dice: [u32; 16],
    total: u32,
    hashes: Hashes,
}

impl Vector for Pink {
    fn start(cx: &Cx) -> Started<Self> {
        let dice = array_of(|_| cx.random().bits() >> 13);
        Ok(Self { dice, total: dice.iter().sum(), hashes: Hashes::new(cx) })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let mut stream = Stream::new(cx, &mut self.hashes);
        cx.produce_vectors(
            #[inline(always)]
            |_| {
                let draws = [stream.next::<L>().to_array(), stream.next::<L>().to_array()];
                let draw = |at: usize| draws[at / L::COUNT][at % L::COUNT] as u32;
                let sums = I32::<L>::from_fn(
                    #[inline(always)]
                    |lane| {
                        let (choice, white) = (draw(2 * lane), draw(2 * lane + 1));
                        let old = std::mem::replace(
                            &mut self.dice[choice.trailing_zeros() as usize % 16],
                            choice >> 13,
                        );
                        self.total = self.total + (choice >> 13) - old;
                        (self.total + (white >> 13)) as i32
                    },
                );
                F32::from_bits(sums | 0x4000_0000) - 3.0
            },
        );
    }
}

struct Brown(f32, Hashes);

impl Vector for Brown {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        cx.output(0).set(0, cx.random().bipolar());
        Ok(Self(cx.output(0).get(0), Hashes::new(cx)))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let mut stream = Stream::new(cx, &mut self.1);
        if !cx.is_seeded() {
            // A free walk that is folded afterwards has the statistics of one that is reflected at each step.
            let mut level = self.0;
            cx.produce_vectors(
                #[inline(always)]
                |_| {
                    let walk =
                        (stream.next::<L>() >> 8).running_sums().to_float().mul_add(2_f32.powi(-26), level);
                    let folded = walk.min(2.0 - walk);
                    let folded = folded.max(-2.0 - folded);
                    level = folded.last();
                    folded
                },
            );
            return self.0 = level;
        }
        cx.produce_vectors(
            #[inline(always)]
            |_| {
                (octave(stream.next::<L>(), 0.25) - 0.375).map(
                    #[inline(always)]
                    |step| {
                        self.0 += step;
                        if self.0.abs() > 1.0 {
                            std::hint::cold_path();
                            self.0 = 2_f32.copysign(self.0) - self.0;
                        }
                        self.0
                    },
                )
            },
        );
    }
}

#[derive(Default)]
struct Gray(i32);

impl Plain for Gray {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let mut stream = Stream::Seeded(cx.random(), cx.random().clone());
        cx.produce(|_| {
            self.0 ^= 1 << (stream.next::<Scalar>().last() & 31);
            self.0 as f32 / 2_147_483_648.0
        });
    }
}

struct Bitwise<const HASHES: bool>;

impl<const HASHES: bool> Plain for Bitwise<HASHES> {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        let mask = u32::MAX.wrapping_shl(23_i32.wrapping_sub(to_int(cx.value(Masked::BITS))) as u32);
        cx.map([Hashed::IN], |[sample]| match HASHES {
            true => octave::<Scalar>(hash(sample.to_bits() as i32).into(), 2.0).last() - 3.0,
            false => f32::from_bits(sample.to_bits() & mask),
        });
    }
}
