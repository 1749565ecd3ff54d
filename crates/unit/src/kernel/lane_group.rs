//! Running a recurrence for up to sixteen units at once, with a unit in each lane.

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ptr::NonNull;

use linac_dsp::{F32, Lanes, MAX_LANES, Rows, array_of};

use crate::raw::{Call, Wiring};
use crate::{Cx, FastPath, Lanewise, Recursive, Timing, Units};

/// A unit that has been given a lane.
#[derive(Clone, Copy)]
struct Member<'a> {
    state: NonNull<u8>,
    cx: Cx<'a>,
    /// The wires of its signal and of its first output.
    rows: [*mut f32; 2],
}

impl<'a> Member<'a> {
    #[inline(always)]
    fn new<U: Recursive>(unit: &mut U, cx: &Cx<'a>) -> Self {
        let rows = [cx.whole_block(U::SIGNAL).cells().as_ptr() as _, cx.output(0).cells().as_ptr() as _];
        Self { state: NonNull::from(unit).cast(), cx: *cx, rows }
    }
}

/// Gives `members` to `run`, as one group from the queue with that `number`.
#[inline(never)]
fn run_group<U: Recursive, L: Lanes>(
    members: &[Member],
    number: usize,
    run: &impl Fn(usize, &mut LaneGroup<U, L>),
) {
    members[0].cx.thread.running.synth.set(None);
    L::enter(
        #[inline(always)]
        || run(number, &mut LaneGroup { members, kind: PhantomData }),
    );
}

/// Units of type `U` and of audio rate, none of which depends on another.
pub struct LaneUnits<'a, 'b, U, L> {
    call: &'b Call<'a>,
    kind: PhantomData<(&'a mut U, L)>,
}

impl<'a, 'b, U: Recursive, L: Lanes> LaneUnits<'a, 'b, U, L> {
    /// Runs a call of the kernel of `U`.
    #[inline(always)]
    pub(super) fn run(call: &'b Call<'a>) {
        if const { L::COUNT > 1 } {
            return U::run_lanes(Self { call, kind: PhantomData });
        }
        if call.layouts.iter().all(|layout| layout.wiring == Wiring::CONTROL) {
            Units::run_wired(call, Wiring::CONTROL, Self::run_in_turn);
        } else {
            Units::run_any(call, false, Self::run_in_turn);
        }
    }

    #[inline(always)]
    fn run_in_turn(mut units: Units<U>) {
        units.each(
            #[inline(always)]
            |unit, cx| {
                unit.prepare(cx);
                unit.run_alone::<L>(cx);
            },
        );
    }

    /// Sorts the units into `N` queues, and gives each queue's units to `run` in groups, with the queue's number.
    ///
    /// `choose` is told whether there are [enough units](LaneGroup::BREAK_EVEN) for a group to pay. It returns a queue,
    /// or computes the block itself. Mark both closures `#[inline(always)]`.
    #[inline(always)]
    pub fn sort<const N: usize>(
        self,
        mut choose: impl FnMut(&mut U, &Cx, bool) -> Option<usize>,
        run: impl Fn(usize, &mut LaneGroup<U, L>),
    ) {
        // The counts stand apart from the members, or the compiler would clear both in every call.
        let mut queues = [[MaybeUninit::<Member>::uninit(); MAX_LANES]; N];
        let mut counts = [0; N];
        let flush = |number, members: &[MaybeUninit<Member>]| {
            // SAFETY: only the members that have been written are counted.
            run_group(unsafe { members.assume_init_ref() }, number, &run)
        };
        let has_company = self.call.voices.len() * self.call.layouts.len() >= LaneGroup::<U, L>::BREAK_EVEN;
        Units::<U>::run_filters(
            self.call,
            #[inline(always)]
            |mut units| {
                units.each(
                    #[inline(always)]
                    |unit, cx| {
                        let Some(number) = choose(unit, cx, has_company) else { return };
                        let (queue, count) = (&mut queues[number], &mut counts[number]);
                        queue[*count].write(Member::new(unit, cx));
                        *count += 1;
                        if *count == LaneGroup::<U, L>::WIDTH {
                            flush(number, &queue[..std::mem::take(count)]);
                        }
                    },
                )
            },
        );
        for (number, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            flush(number, &queues[number][..count]);
        }
    }
}

/// A unit of type `U` in each lane. Spare lanes repeat the last, so lanes must not affect each other.
pub struct LaneGroup<'a, U, L> {
    /// At least one.
    members: &'a [Member<'a>],
    kind: PhantomData<(&'a mut U, L)>,
}

impl<'a, U: Recursive, L: Lanes> LaneGroup<'a, U, L> {
    /// The most units. Any further lanes repeat those and are never read, so the compiler leaves them out.
    const WIDTH: usize = if U::DOUBLES && !L::PERMUTES { L::COUNT / 2 } else { L::COUNT };
    /// The fewest units that are quicker in a group than alone.
    pub const BREAK_EVEN: usize = L::BREAK_EVEN + U::DOUBLES as usize;

    /// Runs one unit as a group, where `L` has one lane.
    #[inline(always)]
    pub fn run_one(unit: &mut U, cx: &Cx) {
        assert!(L::COUNT == 1);
        U::run::<L>(&mut LaneGroup { members: &[Member::new(unit, cx)], kind: PhantomData });
    }

    /// Computes the block by [`Recursive::run`] or, if the units are too few for that, one after another.
    #[inline(always)]
    pub fn run(&mut self) {
        if self.count() >= Self::BREAK_EVEN {
            self.cx().took(FastPath::LaneGroup);
            return U::run::<L>(self);
        }
        self.each(
            #[inline(always)]
            |unit, cx| unit.run_alone::<L>(cx),
        );
    }

    /// How many units there are.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// Visits each unit. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub fn each(&mut self, mut visit: impl FnMut(&mut U, &Cx<'a>)) {
        for member in self.members {
            // SAFETY: the group has the only use of its members' states, and lends one at a time.
            visit(unsafe { member.state.cast().as_mut() }, &member.cx);
        }
    }

    #[inline(always)]
    fn member(&self, lane: usize) -> &Member<'a> {
        // SAFETY: a group is only ever made with at least one member.
        unsafe { self.members.get_unchecked((lane % Self::WIDTH).min(self.count() - 1)) }
    }

    #[inline(always)]
    fn unit(&self, lane: usize) -> &U {
        // SAFETY: the group has the only use of its members' states.
        unsafe { self.member(lane).state.cast().as_ref() }
    }

    /// The view of the first unit.
    #[inline(always)]
    pub fn cx(&self) -> &Cx<'a> {
        &self.members[0].cx
    }

    /// How many samples each unit computes.
    #[inline(always)]
    pub fn block_len(&self) -> usize {
        self.cx().len()
    }

    /// The figures of the units' rate.
    #[inline(always)]
    pub fn timing(&self) -> &'a Timing {
        self.cx().timing()
    }

    /// Whether `test` holds for any unit.
    #[inline(always)]
    pub fn any(&self, test: impl Fn(&U) -> bool) -> bool {
        (0..Self::WIDTH).fold(false, |any, lane| any | test(self.unit(lane)))
    }

    /// A field of every unit.
    #[inline(always)]
    pub fn get<T: Lanewise>(&self, field: impl Fn(&U) -> &T) -> T::In<L> {
        T::gather::<L>(|lane| field(self.unit(lane)))
    }

    /// As [`get`](Self::get) for sixteen numbers, but quicker. There must be more than one lane.
    #[inline(always)]
    pub fn get_row(&self, field: impl Fn(&U) -> &[f32; MAX_LANES]) -> [F32<L>; MAX_LANES] {
        let mut columns = MaybeUninit::uninit();
        // SAFETY: each row has sixteen numbers, and that sets all the columns.
        unsafe {
            F32::load_rows(|lane| field(self.unit(lane)).as_ptr(), columns.as_mut_ptr());
            columns.assume_init()
        }
    }

    /// Sets a field of every unit.
    #[inline(always)]
    pub fn put<T: Lanewise>(&mut self, field: impl Fn(&mut U) -> &mut T, values: T::In<L>) {
        for lane in 0..Self::WIDTH {
            // SAFETY: the group has the only use of its members' states, and lends one at a time.
            *field(unsafe { self.member(lane).state.cast().as_mut() }) = T::lane::<L>(&values, lane);
        }
    }

    /// Calls `tick` for each sample of the block with that of the [signal](Recursive::SIGNAL), and writes what it
    /// returns to the first output: `O` is 1 or 0. A signal below audio rate repeats its value. Mark the closure
    /// `#[inline(always)]`.
    #[inline(always)]
    pub fn process<const O: usize>(&mut self, mut tick: impl FnMut(F32<L>) -> [F32<L>; O]) {
        if const { L::COUNT > 1 } {
            return self.process_fours(
                #[inline(always)]
                |[a, b, c, d]| [tick(a), tick(b), tick(c), tick(d)],
            );
        }
        let [input, output] = self.member(0).rows;
        for at in 0..self.block_len() {
            // SAFETY: both wires hold a block, and are only ever reached as cells.
            unsafe {
                tick(input.add(at).read().into()).into_iter().for_each(|value| *output.add(at) = value.last())
            }
        }
    }

    /// As [`process`](Self::process) for four samples at a time, with more than one lane. While the recurrence waits
    /// for its last sample, the processor can transpose the next four.
    #[inline(always)]
    pub fn process_fours<const O: usize>(&mut self, mut tick: impl FnMut([F32<L>; 4]) -> [[F32<L>; O]; 4]) {
        let [input, output] = array_of(
            #[inline(always)]
            |row| Rows::new(Self::WIDTH, |lane| self.member(lane).rows[row]),
        );
        for at in (0..self.block_len() / 4).map(|four| 4 * four) {
            // SAFETY: wires hold a block, which is a whole number of fours.
            unsafe {
                let [a, b, c, d] = tick(input.read_four(at, Self::WIDTH));
                if O > 0 {
                    output.write_four(at, Self::WIDTH, [a[0], b[0], c[0], d[0]]);
                }
            }
        }
    }
}
