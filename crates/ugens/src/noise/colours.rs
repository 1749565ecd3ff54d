//! Noise that draws for every sample.

use linac_dsp::Generator;
use linac_unit::prelude::*;

inputs! {
Dust {
    /// The mean number of impulses a second.
    DENSITY "density" = 0.0,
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
"GrayNoise"() [ar, kr] -> 1 => |_| Form::vector::<Gray>().draws_apart();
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
        let bits = I32::<L>::count() + *count;
        *count = count.wrapping_add(L::COUNT as i32);
        // The multipliers are those of Chris Wellons's `lowbias32`.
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
pub(super) fn octave<L: Lanes>(bits: I32<L>, low: f32) -> F32<L> {
    F32::from_bits(bits.shr_unsigned(9) | low.to_bits() as i32)
}

const WHITE: u8 = 0;
const CLIPPED: u8 = 1;
const DUST: u8 = 2;
const SIGNED_DUST: u8 = 3;

/// Below this chance for each sample, unseeded dust draws the gaps between its impulses.
const SPARSE: f32 = 1.0 / 64.0;

/// Noise in which each sample follows from one draw.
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

    /// Places the impulses that fall in this block. Their gaps have an exponential distribution.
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
    hashes: [Hashes; 2],
}

impl Vector for Pink {
    const USUAL: &'static [u16] = &[0];

    fn start(cx: &Cx) -> Started<Self> {
        let dice = array_of(|_| cx.random().bits() >> 13);
        Ok(Self { dice, total: dice.iter().sum(), hashes: array_of(|_| Hashes::new(cx)) })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if cx.is_seeded() {
            return self.run_seeded(&cx.aside());
        }
        if L::COUNT > 1 {
            cx.took(FastPath::ScannedNoise);
        }
        // One stream throws the dice and another adds white noise, so that any number of lanes gives the same samples.
        let [mut throws, mut whites] = self.hashes.each_mut().map(Stream::Hashed);
        let (output, mut total) = (cx.output(0), self.total);
        // The output first holds each throw with its die in the lowest bits, and then each sum.
        cx.produce_vectors(
            #[inline(always)]
            |_| {
                let throw = throws.next::<L>();
                // The exponent of the lowest bit that is set counts the zeros below it.
                let dice = (((throw & (0 - throw)).to_float().to_bits() >> 23) + 1) & 15;
                F32::from_bits(throw & !15 | dice)
            },
        );
        for cell in output.cells() {
            let throw = cell.get().to_bits();
            let old = std::mem::replace(&mut self.dice[throw as usize % 16], throw >> 13);
            total = total.wrapping_add((throw >> 13).wrapping_sub(old));
            cell.set(f32::from_bits(total));
        }
        cx.produce_vectors(
            #[inline(always)]
            |at| pink_sample(output.load::<L>(at).to_bits() + whites.next().shr_unsigned(13)),
        );
        self.total = total;
    }
}

/// The sample for a sum of dice, each of 19 bits.
#[inline(always)]
fn pink_sample<L: Lanes>(sum: I32<L>) -> F32<L> {
    F32::from_bits(sum | 0x4000_0000) - 3.0
}

impl Pink {
    #[inline(never)]
    fn run_seeded(&mut self, cx: &Cx) {
        let (random, mut total) = (cx.random().clone(), self.total);
        cx.produce(|_| {
            let (throw, white) = (random.bits(), random.bits());
            total += throw >> 13;
            total -= std::mem::replace(&mut self.dice[throw.trailing_zeros() as usize % 16], throw >> 13);
            pink_sample::<Scalar>(((total + (white >> 13)) as i32).into()).last()
        });
        self.total = total;
        cx.random().restore(&random);
    }
}

/// A random walk between -1 and 1.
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

/// A word in which each draw flips one bit.
struct Gray(i32, Hashes);

impl Vector for Gray {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(0, Hashes::new(cx)))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if L::COUNT > 1 {
            cx.took(FastPath::ScannedNoise);
        }
        let (mut stream, mut word) = (Stream::new(cx, &mut self.1), self.0);
        cx.produce_vectors(
            #[inline(always)]
            |_| {
                // The power of two is made as a float. 2³¹ does not fit, and so becomes the sign bit.
                let flips = F32::from_bits(((stream.next::<L>() & 31) + 127) << 23).to_int();
                let flips = flips ^ F32::from_bits(flips).later::<1>().to_bits();
                let flips = flips ^ F32::from_bits(flips).later::<2>().to_bits();
                let flips = flips ^ F32::from_bits(flips).later::<4>().to_bits();
                let flips = flips ^ F32::from_bits(flips).later::<8>().to_bits();
                let words = flips ^ word;
                word ^= flips.last();
                words.to_float() * 2_f32.powi(-31)
            },
        );
        self.0 = word;
    }
}
