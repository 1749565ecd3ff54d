//! Turning the wires of a crowd into a vector for each sample, and back. All kernels share one copy of this.

use std::mem::MaybeUninit;

use linac_dsp::{F32, Lanes, MAX_LANES, array_of};

use super::crowd::Member;

/// Sixteen samples, with a unit in each lane.
pub type Tile<L> = [F32<L>; MAX_LANES];

const HALF: usize = MAX_LANES / 2;

/// Whether a crowd with so many seats leaves out the second half of the lanes.
#[inline(always)]
fn is_half<L: Lanes>(seats: usize) -> bool {
    !L::PERMUTES && seats == HALF
}

/// Where an input or an output of each unit lies.
#[derive(Clone, Copy)]
pub struct Rows {
    firsts: [*mut f32; MAX_LANES],
    /// A bit for each that is a wire, and not a single value.
    wires: u16,
    /// Whether all are the same, as in a bank of filters.
    is_shared: bool,
}

impl Rows {
    #[inline(always)]
    pub fn of_input(members: &[Member; MAX_LANES], input: usize) -> Self {
        let mut rows = Self { firsts: [std::ptr::null_mut(); MAX_LANES], wires: 0, is_shared: false };
        for (lane, Member { seat, site, wiring, .. }) in members.iter().enumerate() {
            let port = site.input(*wiring, input);
            (rows.firsts[lane], rows.wires) =
                (seat.place(port), rows.wires | u16::from(port.is_wire) << lane);
        }
        Self { is_shared: rows.firsts.iter().all(|&first| first == rows.firsts[0]), ..rows }
    }

    /// The units have audio rate.
    #[inline(always)]
    pub fn of_output(members: &[Member; MAX_LANES], output: usize) -> Self {
        let first = |Member { seat, site, wiring, .. }: Member| {
            seat.wires.wrapping_add(site.output(wiring, output).offset as usize)
        };
        Self { firsts: array_of(|lane| first(members[lane]).cast()), wires: u16::MAX, is_shared: false }
    }

    /// # Safety
    /// The units are alive, and their wires have sixteen samples from `start` on.
    #[inline(never)]
    pub unsafe fn read<L: Lanes>(&self, start: usize, seats: usize, tile: &mut MaybeUninit<Tile<L>>) {
        L::enter(
            #[inline(always)]
            // SAFETY: by the caller's promise.
            || unsafe {
                let wire = |lane: usize| self.firsts[lane].add(start);
                if self.wires != u16::MAX {
                    let sample = |lane: usize, at| {
                        if self.wires >> lane & 1 == 1 { *wire(lane).add(at) } else { *self.firsts[lane] }
                    };
                    tile.write(array_of(
                        #[inline(always)]
                        |at| F32::from_fn(|lane| sample(lane, at)),
                    ));
                } else if self.is_shared {
                    tile.write(array_of(
                        #[inline(always)]
                        |at| F32::splat(*wire(0).add(at)),
                    ));
                } else if is_half::<L>(seats) {
                    F32::load_rows(|lane| wire(lane % HALF), tile.as_mut_ptr());
                } else {
                    F32::load_rows(|lane| wire(lane), tile.as_mut_ptr());
                }
            },
        );
    }

    /// # Safety
    /// As for [`read`](Self::read), and they are outputs.
    #[inline(never)]
    pub unsafe fn write<L: Lanes>(&self, start: usize, seats: usize, tile: &Tile<L>) {
        L::enter(
            #[inline(always)]
            // SAFETY: by the caller's promise.
            || unsafe {
                let wires = self.firsts;
                if is_half::<L>(seats) {
                    F32::store_rows(
                        |lane| wires[lane % HALF].add(start),
                        #[inline(always)]
                        |at| tile[at].first_half_twice(),
                    );
                } else {
                    F32::store_rows(
                        |lane| wires[lane].add(start),
                        #[inline(always)]
                        |at| tile[at],
                    );
                }
            },
        );
    }
}
