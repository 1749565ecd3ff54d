//! Running a recurrence for up to sixteen units at once.

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ptr::NonNull;

use linac_dsp::{F32, F64, I32, Lanes, MAX_LANES, Samples, array_of};

use crate::frame::{Batch, Desk, Seat, Site};
use crate::{Cx, Input, Recursive, Timing};

/// A number, or an array of them, that can be spread over lanes.
pub trait Lanewise: Copy + 'static {
    /// One of these in each lane.
    type In<L: Lanes>: Copy;

    /// Takes `value(lane)` for each lane.
    fn gather<'a, L: Lanes>(value: impl Fn(usize) -> &'a Self) -> Self::In<L>;

    /// The value in one lane.
    fn lane<L: Lanes>(values: &Self::In<L>, lane: usize) -> Self;
}

macro_rules! lanewise {
    ($($number:ty => $lanes:ident),*) => {$(
        impl Lanewise for $number {
            type In<L: Lanes> = $lanes<L>;

            #[inline(always)]
            fn gather<'a, L: Lanes>(value: impl Fn(usize) -> &'a Self) -> $lanes<L> {
                $lanes::from_fn(#[inline(always)] |lane| *value(lane))
            }

            #[inline(always)]
            fn lane<L: Lanes>(values: &$lanes<L>, lane: usize) -> Self {
                assert!(lane < L::COUNT && size_of::<$lanes<L>>() == L::COUNT * size_of::<Self>());
                // SAFETY: as has just been checked, the lanes lie as an array does, and this is one of them.
                unsafe { std::ptr::from_ref(values).cast::<Self>().add(lane).read() }
            }
        }
    )*};
}
lanewise!(f32 => F32, f64 => F64, i32 => I32);

impl<T: Lanewise, const N: usize> Lanewise for [T; N] {
    type In<L: Lanes> = [T::In<L>; N];

    #[inline(always)]
    fn gather<'a, L: Lanes>(value: impl Fn(usize) -> &'a Self) -> Self::In<L> {
        array_of(
            #[inline(always)]
            |at| {
                T::gather::<L>(
                    #[inline(always)]
                    |lane| &value(lane)[at],
                )
            },
        )
    }

    #[inline(always)]
    fn lane<L: Lanes>(values: &Self::In<L>, lane: usize) -> Self {
        array_of(|at| T::lane::<L>(&values[at], lane))
    }
}

#[derive(Clone, Copy)]
struct Member<'a> {
    state: NonNull<u8>,
    seat: Seat,
    site: &'a Site,
}

/// A unit of type `U` in each lane. Spare lanes repeat the first, so lanes must not affect each other.
pub struct Crowd<'a, U, L> {
    /// `L::COUNT` of them.
    members: &'a [Member<'a>],
    desk: &'a Desk<'a>,
    len: usize,
    block: usize,
    kind: PhantomData<(&'a mut U, L)>,
}

type Tile<L> = [F32<L>; MAX_LANES];

impl<'a, U: Recursive, L: Lanes> Crowd<'a, U, L> {
    /// Runs one unit, where `L` has one lane.
    #[inline(always)]
    fn run_one(unit: &mut U, cx: &Cx) {
        assert!(L::COUNT == 1);
        let members = &[Member { state: NonNull::from(unit).cast(), seat: cx.seat, site: cx.site }];
        U::run::<L>(&mut Crowd { members, desk: cx.desk, len: cx.len, block: cx.block, kind: PhantomData });
    }

    /// Runs a batch: in crowds, and alone where too few are left over.
    #[inline(always)]
    pub(super) fn run_all(batch: &Batch) {
        let mut left: usize = batch.parts.iter().map(|part| part.seats.len() * part.sites.len()).sum();
        let mut members = [MaybeUninit::<Member>::uninit(); MAX_LANES];
        let mut count = 0;
        batch.each(
            L::COUNT > 1,
            #[inline(always)]
            |cx| {
                let mut state = cx.state::<U>();
                // SAFETY: a batch is given only to the kernel of its sites, and holds no unit twice.
                let unit = unsafe { state.as_mut() };
                unit.prepare(cx);
                left -= 1;
                if L::COUNT == 1 || count + left + 1 < L::BREAK_EVEN {
                    return Crowd::<U, L::Single>::run_one(unit, cx);
                }
                members[count % MAX_LANES].write(Member {
                    state: state.cast(),
                    seat: cx.seat,
                    site: cx.site,
                });
                count += 1;
                if count == MAX_LANES || left == 0 {
                    let first = members[0];
                    members[std::mem::take(&mut count)..].fill(first);
                    // SAFETY: every member has been written.
                    let members = unsafe { members.assume_init_ref() };
                    cx.desk.running.synth.set(None);
                    U::run::<L>(&mut Crowd {
                        members,
                        desk: cx.desk,
                        len: cx.len,
                        block: cx.len,
                        kind: PhantomData,
                    });
                }
            },
        );
        if U::CONCLUDES {
            batch.each(
                L::COUNT > 1,
                #[inline(always)]
                |cx|
        // SAFETY: as above.
        unsafe { cx.state::<U>().as_mut() }.conclude::<L>(cx),
            );
        }
    }

    #[inline(always)]
    fn member(&self, lane: usize) -> Member<'a> {
        // SAFETY: there are `L::COUNT` members.
        unsafe { *self.members.get_unchecked(lane % L::COUNT) }
    }

    #[inline(always)]
    fn unit(&self, lane: usize) -> &U {
        // SAFETY: the crowd has the only use of its members' states.
        unsafe { self.member(lane).state.cast().as_ref() }
    }

    #[inline(always)]
    fn cx(&self, lane: usize) -> Cx<'a> {
        let Member { seat, site, .. } = self.member(lane);
        Cx { desk: self.desk, seat, site, wiring: site.wiring, len: self.len, block: self.block }
    }

    /// How many samples each unit computes.
    #[inline(always)]
    pub fn block_len(&self) -> usize {
        self.len
    }

    /// The figures of the units' rate.
    #[inline(always)]
    pub fn timing(&self) -> &'a Timing {
        self.cx(0).timing()
    }

    /// Whether `test` holds for any unit.
    #[inline(always)]
    pub fn any(&self, test: impl Fn(&U) -> bool) -> bool {
        (0..L::COUNT).fold(false, |any, lane| any | test(self.unit(lane)))
    }

    /// A field of every unit.
    #[inline(always)]
    pub fn get<T: Lanewise>(&self, field: impl Fn(&U) -> &T) -> T::In<L> {
        T::gather::<L>(|lane| field(self.unit(lane)))
    }

    /// Sets a field of every unit.
    #[inline(always)]
    pub fn put<T: Lanewise>(&mut self, field: impl Fn(&mut U) -> &mut T, values: T::In<L>) {
        for lane in 0..L::COUNT {
            // SAFETY: the crowd has the only use of its members' states, and lends one at a time.
            *field(unsafe { self.member(lane).state.cast().as_mut() }) = T::lane::<L>(&values, lane);
        }
    }

    /// The first sample of an input of every unit.
    #[inline(always)]
    pub fn values(&self, input: usize) -> F32<L> {
        F32::from_fn(|lane| self.cx(lane).value(input))
    }

    /// Calls `tick` for each sample of the block, with that sample of `inputs`, and writes what it returns to the
    /// first outputs. An input below audio rate repeats its value. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub fn process<const I: usize, const O: usize>(
        &mut self,
        inputs: [usize; I],
        mut tick: impl FnMut([F32<L>; I]) -> [F32<L>; O],
    ) {
        if L::COUNT == 1 {
            let cx = self.cx(0);
            let (inputs, outputs) =
                (inputs.map(|input| cx.input(input)), array_of::<_, O>(|at| cx.output(at)));
            for at in 0..cx.len() {
                let frame = tick(array_of(|input| F32::splat(inputs[input].at(at))));
                outputs.iter().zip(frame).for_each(|(output, value)| output.set(at, value.lane(0)));
            }
            return;
        }
        let inputs: [[Input; MAX_LANES]; I] = array_of(|at| array_of(|lane| self.cx(lane).input(inputs[at])));
        let outputs: [[Samples; MAX_LANES]; O] = array_of(|at| array_of(|lane| self.cx(lane).output(at)));
        // In a bank of filters, all have one input.
        let place = |input: &Input| input.samples().cells().as_ptr();
        let shared: [bool; I] =
            array_of(|at| inputs[at].iter().all(|input| place(input) == place(&inputs[at][0])));
        let (mut read, mut written) =
            ([MaybeUninit::<Tile<L>>::uninit(); I], [[F32::splat(0.0); MAX_LANES]; O]);
        for start in (0..self.len).step_by(MAX_LANES) {
            for input in 0..I {
                read_tile(&inputs[input], shared[input], start, &mut read[input]);
            }
            #[allow(clippy::needless_range_loop, reason = "it indexes the columns of several tiles")]
            for at in 0..MAX_LANES {
                // SAFETY: every tile has just been read.
                let frame = tick(array_of(|input| unsafe { read[input].assume_init_ref()[at] }));
                for output in 0..O {
                    written[output][at] = frame[output];
                }
            }
            for output in 0..O {
                write_tile(&outputs[output], start, &written[output]);
            }
        }
    }
}

// The transposes are long, so all kernels share one copy of each.
#[inline(never)]
fn read_tile<L: Lanes>(
    inputs: &[Input; MAX_LANES],
    shared: bool,
    start: usize,
    tile: &mut MaybeUninit<Tile<L>>,
) {
    L::enter(
        #[inline(always)]
        || {
            if shared {
                let samples = inputs[0].samples();
                if let Some(samples) = samples.cells().get(start..start + MAX_LANES) {
                    tile.write(array_of(
                        #[inline(always)]
                        |at| F32::splat(samples[at].get()),
                    ));
                    return;
                }
            }
            tile.write(F32::transpose(array_of(
                #[inline(always)]
                |lane| inputs[lane].load(start),
            )));
        },
    );
}

#[inline(never)]
fn write_tile<L: Lanes>(outputs: &[Samples; MAX_LANES], start: usize, tile: &Tile<L>) {
    L::enter(
        #[inline(always)]
        || {
            let rows = F32::transpose(*tile);
            for lane in 0..MAX_LANES {
                outputs[lane].store(start, rows[lane]);
            }
        },
    );
}
