//! Panned signals that wait to be added to two sums.
//!
//! Adding each as it comes would take more registers than most processors have. An accumulator goes through all its signals
//! for a part of the block, and then for the next.

use std::marker::PhantomData;
use std::mem::MaybeUninit;

use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

/// The most signals in an accumulator.
pub const ROOM: usize = MAX_LANES;

#[derive(Clone, Copy)]
struct Term<G> {
    /// The first of a block.
    signal: *const f32,
    gain: G,
    sides: [f32; 2],
}

struct List<G> {
    terms: [MaybeUninit<Term<G>>; ROOM],
    count: usize,
}

impl<G: Copy> List<G> {
    #[inline(always)]
    fn new() -> Self {
        // Without `const`, the compiler clears the terms too.
        Self { terms: [const { MaybeUninit::uninit() }; ROOM], count: 0 }
    }

    #[inline(always)]
    fn push_if(&mut self, is_heard: bool, term: Term<G>) {
        self.terms[self.count].write(term);
        self.count += usize::from(is_heard);
    }

    #[inline(always)]
    fn terms(&self) -> &[Term<G>] {
        // SAFETY: so many have been written.
        unsafe { self.terms[..self.count].assume_init_ref() }
    }
}

/// Up to [`ROOM`] blocks of the usual size, each with a gain and the gains of its two sides.
pub struct MixAccumulator<'a> {
    ramped: List<Ramp>,
    /// Those whose gain is a block too.
    shaped: List<*const f32>,
    /// Whether any of the ramps moves.
    moves: bool,
    life: PhantomData<Samples<'a>>,
}

fn first_of(block: Samples) -> *const f32 {
    block.cells()[..USUAL_BLOCK].as_ptr().cast()
}

/// # Safety
/// `first` is that of a block in an accumulator, and `at` that of one of its vectors.
#[inline(always)]
unsafe fn load<L: Lanes>(first: *const f32, at: usize) -> F32<L> {
    // SAFETY: a block in an accumulator outlives it, and has this vector.
    F32::from_array(unsafe { *first.add(at).cast() })
}

impl<'a> MixAccumulator<'a> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { ramped: List::new(), shaped: List::new(), moves: false, life: PhantomData }
    }

    /// While its gain rests at zero, a signal is left out, even if it is NaN.
    #[inline(always)]
    pub fn push(&mut self, signal: Samples<'a>, gain: Ramp, sides: [f32; 2]) {
        self.moves |= gain.slope.to_bits() != 0;
        let is_heard = (gain.value.to_bits() | gain.slope.to_bits()) << 1 != 0;
        self.ramped.push_if(is_heard, Term { signal: first_of(signal), gain, sides });
    }

    #[inline(always)]
    pub fn push_shaped(&mut self, signal: Samples<'a>, gain: Samples<'a>, sides: [f32; 2]) {
        self.shaped.push_if(true, Term { signal: first_of(signal), gain: first_of(gain), sides });
    }

    /// Adds all to two blocks, and is then empty. `L` has more than one lane.
    #[inline(always)]
    pub fn flush<L: Lanes>(&mut self, sums: [Samples; 2]) {
        if self.ramped.count + self.shaped.count > 0 {
            self.add_to::<L>(sums);
            (self.ramped.count, self.shaped.count, self.moves) = (0, 0, false);
        }
    }

    #[inline(never)]
    fn add_to<L: Lanes>(&self, sums: [Samples; 2]) {
        L::enter(
            #[inline(always)]
            || {
                if L::PERMUTES {
                    self.add_part::<L, 4>(0, sums);
                } else if L::FUSES {
                    self.add_part::<L, 2>(0, sums);
                    self.add_part::<L, 2>(2 * MAX_LANES, sums);
                } else {
                    for first in (0..USUAL_BLOCK).step_by(MAX_LANES) {
                        self.add_part::<L, 1>(first, sums);
                    }
                }
            },
        );
    }

    /// Adds `N` vectors from sample `first` on.
    #[inline(always)]
    fn add_part<L: Lanes, const N: usize>(&self, first: usize, blocks: [Samples; 2]) {
        let place = |vector: usize| first + vector * MAX_LANES;
        let mut sums: [[F32<L>; 2]; N] = array_of(
            #[inline(always)]
            |vector| [blocks[0].load(place(vector)), blocks[1].load(place(vector))],
        );
        // SAFETY: these are the vectors of blocks in the accumulator.
        unsafe {
            if self.moves {
                for term in self.ramped.terms() {
                    spread(
                        &mut sums,
                        term.sides,
                        #[inline(always)]
                        |vector| load(term.signal, place(vector)) * term.gain.at::<L>(place(vector)),
                    );
                }
            } else {
                for term in self.ramped.terms() {
                    spread(
                        &mut sums,
                        [term.sides[0] * term.gain.value, term.sides[1] * term.gain.value],
                        #[inline(always)]
                        |vector| load(term.signal, place(vector)),
                    );
                }
            }
            for term in self.shaped.terms() {
                spread(
                    &mut sums,
                    term.sides,
                    #[inline(always)]
                    |vector| load::<L>(term.signal, place(vector)) * load(term.gain, place(vector)),
                );
            }
        }
        for (vector, [left, right]) in sums.into_iter().enumerate() {
            blocks[0].store(place(vector), left);
            blocks[1].store(place(vector), right);
        }
    }
}

#[inline(always)]
fn spread<L: Lanes, const N: usize>(
    sums: &mut [[F32<L>; 2]; N],
    sides: [f32; 2],
    vector: impl Fn(usize) -> F32<L>,
) {
    for (at, [left, right]) in sums.iter_mut().enumerate() {
        let samples = vector(at);
        (*left, *right) = (samples.mul_add(sides[0], *left), samples.mul_add(sides[1], *right));
    }
}
