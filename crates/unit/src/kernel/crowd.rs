//! Running a recurrence for up to sixteen units at once.

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ptr::NonNull;

use linac_dsp::{F32, F64, I32, Lanes, MAX_LANES, array_of};

use super::tiles::{Rows, Tile};
use crate::frame::{Batch, Desk, Seat, Site};
use crate::site::Wiring;
use crate::{Cx, Recursive, Timing, USUAL_BLOCK, Units};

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
pub(super) struct Member<'a> {
    state: NonNull<u8>,
    pub seat: Seat,
    pub site: &'a Site,
    /// The site's.
    pub wiring: Wiring,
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

impl<'a, U: Recursive, L: Lanes> Crowd<'a, U, L> {
    /// The most units. Any further lanes repeat those and are never read, so the compiler leaves them out.
    const SEATS: usize = if U::DOUBLES && !L::PERMUTES { L::COUNT / 2 } else { L::COUNT };

    /// Runs one unit after another, where `L` has one lane.
    #[inline(always)]
    fn run_singly(mut units: Units<U>) {
        assert!(L::COUNT == 1);
        units.each(
            #[inline(always)]
            |unit, cx| {
                unit.prepare(cx);
                let members = &[Member {
                    state: NonNull::from(unit).cast(),
                    seat: cx.seat,
                    site: cx.site,
                    wiring: cx.wiring,
                }];
                U::run::<L>(&mut Crowd {
                    members,
                    desk: cx.desk,
                    len: cx.len,
                    block: cx.block,
                    kind: PhantomData,
                });
            },
        );
    }

    /// Runs a unit in each lane, or one after another if there are too few.
    #[inline(never)]
    fn run_members(members: &mut [MaybeUninit<Member<'a>>; MAX_LANES], count: usize, batch: &Batch<'a>) {
        let (desk, len) = (batch.desk, batch.len);
        let first = members[0];
        members[count..].fill(first);
        // SAFETY: the first `count` have been written, which is at least one.
        let members = unsafe { members.assume_init_ref() };
        desk.running.synth.set(None);
        L::enter(
            #[inline(always)]
            || {
                if count >= L::BREAK_EVEN.min(Self::SEATS.div_ceil(3)) {
                    return U::run::<L>(&mut Crowd { members, desk, len, block: len, kind: PhantomData });
                }
                for members in members[..count].chunks(1) {
                    U::run::<L::Single>(&mut Crowd { members, desk, len, block: len, kind: PhantomData });
                }
            },
        );
    }

    /// Runs a batch.
    #[inline(always)]
    pub(super) fn run_all(batch: &Batch<'a>) {
        if const { L::COUNT == 1 } {
            if batch.part.sites.iter().all(|site| site.wiring == Wiring::CONTROL) {
                Units::run_wired(
                    batch,
                    Wiring::CONTROL,
                    #[inline(always)]
                    |units| Self::run_singly(units),
                );
            } else {
                Units::run_any(
                    batch,
                    false,
                    #[inline(always)]
                    |units| Self::run_singly(units),
                );
            }
        } else {
            let (mut members, mut count) = ([MaybeUninit::uninit(); MAX_LANES], 0);
            Units::<U>::run_filters(
                batch,
                #[inline(always)]
                |mut units| {
                    units.each(
                        #[inline(always)]
                        |unit, cx| {
                            unit.prepare(cx);
                            if cx.len == USUAL_BLOCK && unit.run_apart::<L>(cx) {
                                return;
                            }
                            members[count % MAX_LANES].write(Member {
                                state: cx.state(),
                                seat: cx.seat,
                                site: cx.site,
                                wiring: cx.wiring,
                            });
                            count = (count + 1) % Self::SEATS;
                            if count == 0 {
                                Self::run_members(&mut members, Self::SEATS, batch);
                            }
                        },
                    )
                },
            );
            if count > 0 {
                Self::run_members(&mut members, count, batch);
            }
        }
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
        unsafe { *self.members.get_unchecked(lane % Self::SEATS) }
    }

    #[inline(always)]
    fn unit(&self, lane: usize) -> &U {
        // SAFETY: the crowd has the only use of its members' states.
        unsafe { self.member(lane).state.cast().as_ref() }
    }

    #[inline(always)]
    fn cx(&self, lane: usize) -> Cx<'a> {
        let Member { seat, site, wiring, .. } = self.member(lane);
        Cx { desk: self.desk, seat, site, wiring, len: self.len, block: self.block }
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
        (0..Self::SEATS).fold(false, |any, lane| any | test(self.unit(lane)))
    }

    /// A field of every unit.
    #[inline(always)]
    pub fn get<T: Lanewise>(&self, field: impl Fn(&U) -> &T) -> T::In<L> {
        T::gather::<L>(|lane| field(self.unit(lane)))
    }

    /// Sets a field of every unit.
    #[inline(always)]
    pub fn put<T: Lanewise>(&mut self, field: impl Fn(&mut U) -> &mut T, values: T::In<L>) {
        for lane in 0..Self::SEATS {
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
            let (inputs, outputs) = (
                array_of::<_, I>(
                    #[inline(always)]
                    |at| cx.input(inputs[at]),
                ),
                array_of::<_, O>(|at| cx.output(at)),
            );
            for at in 0..cx.len() {
                let frame = tick(array_of(|input| F32::splat(inputs[input].at(at))));
                outputs.iter().zip(frame).for_each(|(output, value)| output.set(at, value.lane(0)));
            }
            return;
        }
        let Ok(members) = self.members.try_into() else { return };
        let (inputs, outputs): ([Rows; I], [Rows; O]) =
            (array_of(|at| Rows::of_input(members, inputs[at])), array_of(|at| Rows::of_output(members, at)));
        let (mut read, mut written) =
            ([MaybeUninit::<Tile<L>>::uninit(); I], [[MaybeUninit::<F32<L>>::uninit(); MAX_LANES]; O]);
        for start in (0..self.len).step_by(MAX_LANES) {
            for input in 0..I {
                // SAFETY: wires hold a block, which is a whole number of tiles.
                unsafe { inputs[input].read(start, Self::SEATS, &mut read[input]) };
            }
            #[allow(clippy::needless_range_loop, reason = "it indexes the columns of several tiles")]
            for at in 0..MAX_LANES {
                // SAFETY: every tile has just been read.
                let frame = tick(array_of(|input| unsafe { read[input].assume_init_ref()[at] }));
                for output in 0..O {
                    written[output][at].write(if Self::SEATS < L::COUNT {
                        frame[output].first_half_twice()
                    } else {
                        frame[output]
                    });
                }
            }
            for output in 0..O {
                // SAFETY: as above, and the whole tile has just been written.
                unsafe { outputs[output].write::<L>(start, Self::SEATS, &*written[output].as_ptr().cast()) };
            }
        }
    }
}
