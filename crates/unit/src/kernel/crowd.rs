//! Running a recurrence for up to sixteen units at once.

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ptr::NonNull;

use linac_dsp::{F32, Lanes, MAX_LANES, Samples, array_of};

use super::rows::Rows;
use crate::frame::{Batch, Desk, Seat, Site};
use crate::site::Wiring;
use crate::{Cx, FastPath, Flock, Lanewise, Recursive, Timing, USUAL_BLOCK, Units};

#[derive(Clone, Copy)]
struct Member<'a> {
    state: NonNull<u8>,
    seat: Seat,
    site: &'a Site,
    /// The site's.
    wiring: Wiring,
    /// The wires of its signal and of its first output, unless it runs singly.
    rows: [*mut f32; 2],
}

impl<'a> Member<'a> {
    /// A signal that has no wire borrows the output's.
    #[inline(always)]
    fn of(cx: &Cx<'a>, signal: usize) -> Self {
        let is_wire = cx.site.input(cx.wiring, signal).is_wire;
        if !is_wire {
            std::hint::cold_path();
            cx.output(0).fill(cx.value(signal));
        }
        let first = |wire: Samples| wire.cells().as_ptr().cast_mut().cast();
        let rows =
            [first(if is_wire { cx.input(signal).samples() } else { cx.output(0) }), first(cx.output(0))];
        Self { state: cx.state(), seat: cx.seat, site: cx.site, wiring: cx.wiring, rows }
    }
}

/// The members that wait for their lanes to be full.
struct Waiting<'a> {
    members: [MaybeUninit<Member<'a>>; MAX_LANES],
    count: usize,
}

impl<'a> Waiting<'a> {
    #[inline(always)]
    fn new() -> Self {
        Self { members: [MaybeUninit::uninit(); MAX_LANES], count: 0 }
    }

    /// Returns how many there are then.
    #[inline(always)]
    fn push(&mut self, member: Member<'a>) -> usize {
        self.members[self.count].write(member);
        self.count += 1;
        self.count
    }

    /// Takes them all out, with the first again in each seat that is left, and says how many there were.
    #[inline(always)]
    fn seat(&mut self, seats: usize) -> (&[Member<'a>], usize) {
        let (first, count) = (self.members[0], std::mem::take(&mut self.count));
        assert!(count > 0);
        self.members[count..seats].fill(first);
        // SAFETY: they have all been written.
        (unsafe { self.members[..seats].assume_init_ref() }, count)
    }
}

/// A unit of type `U` in each lane. Spare lanes repeat the first, so lanes must not affect each other.
pub struct LaneGroup<'a, U, L> {
    /// One for each seat.
    members: &'a [Member<'a>],
    desk: &'a Desk<'a>,
    len: usize,
    block: usize,
    kind: PhantomData<(&'a mut U, L)>,
}

impl<'a, U: Recursive, L: Lanes> LaneGroup<'a, U, L> {
    /// The most units. Any further lanes repeat those and are never read, so the compiler leaves them out.
    const SEATS: usize = if U::DOUBLES && !L::PERMUTES { L::COUNT / 2 } else { L::COUNT };
    /// Fewer units than this are quicker apart than in a flock.
    const LEAST_FLOCK: usize = Self::SEATS / 2;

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
                    rows: [std::ptr::null_mut(); 2],
                }];
                U::run::<L>(&mut LaneGroup {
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
    fn run_members(waiting: &mut Waiting<'a>, batch: &Batch<'a>) {
        let (desk, len, (members, count)) = (batch.desk, batch.len, waiting.seat(Self::SEATS));
        desk.running.synth.set(None);
        L::enter(
            #[inline(always)]
            || {
                if count >= L::BREAK_EVEN.min(Self::SEATS.div_ceil(3)) {
                    desk.running.fast_paths.add(FastPath::LaneGroup);
                    return U::run::<L>(&mut LaneGroup { members, desk, len, block: len, kind: PhantomData });
                }
                for members in members[..count].chunks(1) {
                    U::run::<L::Single>(&mut LaneGroup { members, desk, len, block: len, kind: PhantomData });
                }
            },
        );
    }

    /// Runs units of one kind of flock.
    #[inline(never)]
    fn run_flock(kind: Flock, waiting: &mut Waiting<'a>, desk: &'a Desk<'a>) {
        let (members, count) = waiting.seat(Self::SEATS);
        let mut flock =
            LaneGroup::<U, L> { members, desk, len: USUAL_BLOCK, block: USUAL_BLOCK, kind: PhantomData };
        desk.running.synth.set(None);
        L::enter(
            #[inline(always)]
            || {
                if count >= Self::LEAST_FLOCK || kind == Flock::Moving {
                    desk.running
                        .fast_paths
                        .add([FastPath::RestingBiquads, FastPath::MovingBiquads][kind as usize]);
                    return U::run_flock::<L>(kind, &mut flock);
                }
                for lane in 0..count {
                    // SAFETY: the flock has the only use of its members' states, and lends one at a time.
                    unsafe { flock.member(lane).state.cast::<U>().as_mut() }.run_apart::<L>(&flock.cx(lane));
                }
            },
        );
    }

    /// Runs each unit in the way that suits it. A flock rounds in its own way, and a batch's guests depend on the
    /// number of threads, so a flock keeps within its part.
    #[inline(always)]
    fn run_in_lanes(batch: &Batch<'a>) {
        let (mut crowd, mut flocks) = (Waiting::new(), [Waiting::new(), Waiting::new()]);
        for part in batch.parts() {
            let is_large =
                batch.len == USUAL_BLOCK && part.seats.len() * part.sites.len() >= Self::LEAST_FLOCK;
            Units::<U>::run_filters(
                batch,
                part,
                #[inline(always)]
                |mut units| {
                    units.each(
                        #[inline(always)]
                        |unit, cx| {
                            let kind = if const { U::FLOCKS } && is_large {
                                unit.prepare_to_flock::<L>(cx)
                            } else {
                                unit.prepare(cx);
                                None
                            };
                            if let Some(kind) = kind {
                                if flocks[kind as usize].push(Member::of(cx, U::SIGNAL)) == Self::SEATS {
                                    Self::run_flock(kind, &mut flocks[kind as usize], batch.desk);
                                }
                            } else if (cx.len != USUAL_BLOCK || !unit.run_apart::<L>(cx))
                                && crowd.push(Member::of(cx, U::SIGNAL)) == Self::SEATS
                            {
                                Self::run_members(&mut crowd, batch);
                            }
                        },
                    )
                },
            );
            for kind in [Flock::Resting, Flock::Moving] {
                if const { U::FLOCKS } && flocks[kind as usize].count > 0 {
                    Self::run_flock(kind, &mut flocks[kind as usize], batch.desk);
                }
            }
        }
        if crowd.count > 0 {
            Self::run_members(&mut crowd, batch);
        }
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
            Self::run_in_lanes(batch);
        }
        if U::CONCLUDES {
            batch.each(
                L::COUNT > 1,
                #[inline(always)]
                // SAFETY: a batch is given only to the kernel of its sites, and this lends one state at a time.
                |cx| unsafe { cx.state::<U>().as_mut() }.conclude::<L>(cx),
            );
        }
    }

    #[inline(always)]
    fn member(&self, lane: usize) -> Member<'a> {
        // SAFETY: there is a member for each seat.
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
        for lane in 0..Self::SEATS {
            // SAFETY: the crowd has the only use of its members' states, and lends one at a time.
            *field(unsafe { self.member(lane).state.cast().as_mut() }) = T::lane::<L>(&values, lane);
        }
    }

    /// Calls `tick` for each sample of the block with that of the [signal](Recursive::SIGNAL), and writes what it
    /// returns to the first output: `O` is 1 or 0. A signal below audio rate repeats its value. Mark the closure
    /// `#[inline(always)]`.
    #[inline(always)]
    pub fn process<const O: usize>(&mut self, mut tick: impl FnMut(F32<L>) -> [F32<L>; O]) {
        if const { L::COUNT == 1 } {
            let cx = self.cx(0);
            let (input, output) = (cx.input(U::SIGNAL), cx.output(0));
            for at in 0..cx.len() {
                tick(F32::splat(input.at(at))).into_iter().for_each(|value| output.set(at, value.lane(0)));
            }
        } else {
            self.process_fours(
                #[inline(always)]
                |[a, b, c, d]| [tick(a), tick(b), tick(c), tick(d)],
            );
        }
    }

    /// As [`process`](Self::process) for four samples at a time, with more than one lane. While the recurrence waits
    /// for its last sample, the processor can turn the next four into lanes.
    #[inline(always)]
    pub fn process_fours<const O: usize>(&mut self, mut tick: impl FnMut([F32<L>; 4]) -> [[F32<L>; O]; 4]) {
        let [input, output] = self.rows();
        for at in (0..self.len / 4).map(|four| 4 * four) {
            // SAFETY: wires hold a block, which is a whole number of fours.
            unsafe {
                let frames = tick(input.read_four(at, Self::SEATS));
                if O > 0 {
                    output.write_four(
                        at,
                        Self::SEATS,
                        [frames[0][0], frames[1][0], frames[2][0], frames[3][0]],
                    );
                }
            }
        }
    }

    /// The wires of the signal and of the first output.
    #[inline(always)]
    fn rows(&self) -> [Rows; 2] {
        array_of(
            #[inline(always)]
            |row| Rows::new(Self::SEATS, |lane| self.member(lane).rows[row]),
        )
    }
}
