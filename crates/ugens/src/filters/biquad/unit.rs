//! A biquad at audio rate, which picks the quickest path through each block.
//!
//! | Coefficients | Alone | In company |
//! |---|---|---|
//! | fixed | [`time_parallel`](super::time_parallel) | [`lanes_fixed`] |
//! | ramping | one sample after another | [`lanes_ramped`] |
//!
//! Those three compute in single precision. A filter whose poles would suffer from that keeps to doubles, in a lane of
//! its own if it has company. One whose output must be exact runs in scalar code.

use std::borrow::{Borrow, BorrowMut};

use linac_unit::prelude::*;
use linac_unit::{LaneUnits, USUAL_BLOCK};

use super::time_parallel::Scan;
use super::{Kind, lanes_fixed, lanes_ramped};
use crate::filters::section::{Design, SIGNAL, Section};

type Filter = Section<Kind, 3, 6, 2>;

/// The queues of a batch.
const DOUBLES: usize = 0;
const FIXED: usize = 1;
const RAMPED: usize = 2;

/// The path of the last block.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Path {
    /// The present coefficients have not been looked at.
    Unknown,
    /// They are fixed, and need double precision.
    Doubles,
    /// They are fixed, and the state is in the [`Scan`]'s form.
    Fixed { suits_lanes: bool },
    /// They ramped in a lane. After a [sweep](lanes_ramped::Sweep), only the row has them.
    Ramped { has_swept: bool },
}

/// What a lane needs of its unit, in one cache line.
#[derive(Default)]
#[repr(align(64))]
struct Row([f32; MAX_LANES]);

/// In this order, a block in a lane touches two neighbouring cache lines.
#[repr(C)]
pub struct Biquad {
    row: Row,
    path: Path,
    filter: Filter,
    scan: Scan,
}

impl Borrow<Filter> for Biquad {
    fn borrow(&self) -> &Filter {
        &self.filter
    }
}

impl BorrowMut<Filter> for Biquad {
    fn borrow_mut(&mut self) -> &mut Filter {
        &mut self.filter
    }
}

impl Biquad {
    /// Goes on with a ramp in a lane without working out the coefficients, and returns whether it can.
    #[inline(always)]
    fn sweep<L: Lanes>(&mut self, cx: &Cx) -> bool {
        let Path::Ramped { .. } = self.path else { return false };
        let Some(sweep) = self.filter.design.sweep else { return false };
        let Some(parameters @ [freq, rq, _]) = self.filter.new_parameters(cx) else { return false };
        let suits = sweep.tune::<L>(&mut self.row.0, [freq, rq], &self.filter.state, cx.timing());
        if suits {
            self.filter.parameters = parameters;
            self.path = Path::Ramped { has_swept: true };
        }
        suits
    }

    /// Finds the path for coefficients that have come to rest.
    #[inline(never)]
    fn settle(&mut self) {
        let Self { filter, row, scan, .. } = self;
        self.path = match scan.tune(&filter.from, &mut filter.state) {
            true => Path::Fixed { suits_lanes: lanes_fixed::tune(&mut row.0, &filter.from, scan) },
            false => Path::Doubles,
        };
    }

    /// Prepares the unit, and either computes its block or returns the queue of its group.
    #[inline(always)]
    fn route<L: Lanes>(&mut self, cx: &Cx, has_company: bool) -> Option<usize> {
        if cx.len() != USUAL_BLOCK || cx.needs_exactness() {
            return self.route_in_doubles(*cx);
        }
        let rings_on =
            self.filter.state[0].to_bits() << 1 != 0 && self.path == Path::Fixed { suits_lanes: true };
        if has_company && rings_on && self.filter.new_parameters(cx).is_none() {
            return Some(FIXED);
        }
        if has_company && self.sweep::<L>(cx) {
            return Some(RAMPED);
        }
        self.prepare(cx);
        if self.filter.skip_silence::<L>(cx) {
            return None;
        }
        let Filter { moving, from, to, state, .. } = &self.filter;
        if *moving && has_company && lanes_ramped::tune(&mut self.row.0, from, to, state) {
            self.path = Path::Ramped { has_swept: false };
            return Some(RAMPED);
        }
        if !*moving && self.path == Path::Unknown {
            self.settle();
        }
        match self.path {
            Path::Fixed { suits_lanes: true } if has_company => return Some(FIXED),
            Path::Fixed { .. } => self.run_along_time::<L>(cx),
            _ if has_company => return Some(DOUBLES),
            _ => self.run_alone::<L>(cx),
        }
        None
    }

    #[inline(always)]
    fn run_along_time<L: Lanes>(&mut self, cx: &Cx) {
        cx.took(FastPath::BiquadAlongTime);
        cx.output(0)
            .store_dealt(self.scan.run::<L>(&mut self.filter.state, cx.whole_block(SIGNAL).load_dealt()));
    }

    /// For blocks of another size, and where exactness counts. That may begin at any time, when another synth comes
    /// to read this one's bus.
    #[inline(never)]
    fn route_in_doubles(&mut self, cx: Cx) -> Option<usize> {
        self.prepare(&cx);
        if !cx.needs_exactness() {
            return Some(DOUBLES);
        }
        self.unsettle();
        self.run_serially::<Scalar>(cx);
        None
    }

    /// Leaves the path of fixed coefficients.
    #[inline(always)]
    fn unsettle(&mut self) {
        if let Path::Fixed { .. } = std::mem::replace(&mut self.path, Path::Unknown) {
            Scan::restore(&self.filter.from, &mut self.filter.state);
        }
    }

    #[inline(never)]
    fn run_serially<L: Lanes>(&mut self, cx: Cx) {
        L::enter(
            #[inline(always)]
            || self.filter.run_serially::<L>(&cx),
        );
    }
}

impl Recursive for Biquad {
    const DOUBLES: bool = true;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { filter: Filter::new(cx), path: Path::Unknown, row: Row::default(), scan: Scan::default() })
    }

    #[inline(always)]
    fn prepare(&mut self, cx: &Cx) {
        let filter = &mut self.filter;
        if let Path::Ramped { has_swept } = self.path {
            if has_swept {
                filter.to = filter.design.coefficients(filter.parameters, cx.timing());
            }
            self.path = Path::Unknown;
        }
        filter.prepare(cx);
        if filter.moving {
            self.unsettle();
        }
    }

    #[inline(always)]
    fn run<L: Lanes>(group: &mut LaneGroup<Self, L>) {
        Filter::run_in_lanes(group);
    }

    #[inline(always)]
    fn run_alone<L: Lanes>(&mut self, cx: &Cx) {
        self.run_serially::<L::Single>(*cx);
    }

    #[inline(always)]
    fn run_lanes<L: Lanes>(batch: LaneUnits<Self, L>) {
        batch.sort::<3>(
            #[inline(always)]
            |unit, cx, has_company| unit.route::<L>(cx, has_company),
            #[inline(always)]
            |queue, group| {
                if queue == DOUBLES {
                    return group.run();
                }
                if queue == FIXED && group.count() < LaneGroup::<Self, L>::BREAK_EVEN {
                    return group.each(
                        #[inline(always)]
                        |unit, cx| unit.run_along_time::<L>(cx),
                    );
                }
                let row = group.get_row(|unit| &unit.row.0);
                let state = if queue == FIXED {
                    group.cx().took(FastPath::RestingBiquads);
                    lanes_fixed::run(group, row, group.get(|unit| &unit.filter.state))
                } else {
                    group.cx().took(FastPath::MovingBiquads);
                    lanes_ramped::run(group, row)
                };
                group.put(|unit| &mut unit.filter.state, state);
            },
        );
    }
}
