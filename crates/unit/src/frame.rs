//! Where the data of a running synth lies. Only the crate that compiles defs needs this.
//!
//! A synth is one allocation: a [`Header`], then slots of one `f32`, flags and the states of its units. Audio wires
//! are scratch, apart from it. A [`Site`] holds the offsets of one unit, and is shared by all synths of its def.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

use linac_dsp::Generator;

use crate::cx::{FUEL, Link, LocalBus, Locals};
pub use crate::site::{NEAR_INPUTS, Particulars, Port, Site};
use crate::{Cx, FastPathCounts, Mapping, Outbox, Pool, World};

/// What every synth has, whatever its def.
#[repr(C, align(16))]
pub struct Header {
    /// A slot that stays zero, for inputs that do not exist.
    zero: Cell<f32>,
    /// The node's id.
    pub node: Cell<i32>,
    /// Its place in this block's order.
    pub turn: Cell<u32>,
    /// Where a range of audio buses really lies in this block.
    pub renamed: Cell<Renamed>,
    /// The sites that [`Port::source`] counts in: those for starting, or those for running.
    pub sites: Cell<*const [Site]>,
    /// The offset of the controls, which the mappings follow.
    pub controls_at: u32,
    /// How many controls there are.
    pub controls: u32,
    /// How many of them are mapped to buses.
    pub mapped: Cell<u32>,
    /// The sample of its first block at which it was meant to start, and the fraction of a sample beyond that.
    pub offset: Cell<(u32, f32)>,
    /// Whether a unit has failed, so that it runs no more.
    pub failed: Cell<bool>,
    /// Whether its units are starting.
    pub starting: Cell<bool>,
    pub(crate) generator: Cell<u32>,
    pub(crate) own_generator: Generator,
    /// The block and number of its last done action.
    pub(crate) last_done: Cell<(i32, i32)>,
    /// How many more pulls may serve the present demand.
    pub(crate) fuel: Cell<u32>,
    /// The last of its units' allocations. Each starts with a pointer to the one before.
    pub(crate) allocations: Cell<Option<NonNull<Link>>>,
    pub(crate) locals: Locals,
    pub(crate) local_buses: [Cell<Option<LocalBus<'static>>>; 2],
}

/// Audio buses that stand in for others.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Renamed {
    /// The first bus, as the synth names it.
    pub first: u32,
    /// How many buses.
    pub count: u32,
    /// Where the first really is.
    pub to: u32,
}

impl Renamed {
    /// Where a bus really is, if it is one of these.
    #[inline(always)]
    pub fn find(self, number: usize) -> Option<usize> {
        let within = number.wrapping_sub(self.first as usize);
        (within < self.count as usize).then(|| self.to as usize + within)
    }
}

impl Header {
    /// The header of a synth that has not started.
    pub fn new(node: i32, seed: i32, controls_at: u32, controls: u32) -> Self {
        Self {
            zero: Cell::new(0.0),
            node: Cell::new(node),
            turn: Cell::new(0),
            renamed: Cell::default(),
            sites: Cell::new(&[]),
            controls_at,
            controls,
            mapped: Cell::new(0),
            offset: Cell::default(),
            failed: Cell::new(false),
            starting: Cell::new(false),
            generator: Cell::new(0),
            own_generator: Generator::new(seed),
            last_done: Cell::default(),
            fuel: Cell::new(FUEL),
            allocations: Cell::new(None),
            locals: Locals::default(),
            local_buses: Default::default(),
        }
    }

    /// Frees all that the synth's units allocated.
    ///
    /// # Safety
    /// They allocated from `pool`, and never run again.
    pub unsafe fn free_allocations(&self, pool: &Pool) {
        // SAFETY: the list holds just what those units allocated, and is emptied.
        unsafe { Link::free_all(self.allocations.take(), pool) }
    }
}

/// A synth, with the scratch that holds its audio wires in this block.
#[derive(Clone, Copy)]
pub struct Seat {
    /// The synth's allocation.
    pub synth: NonNull<Header>,
    /// Its wires, aligned to 64 bytes. The first takes what is written to outputs that do not exist.
    pub wires: *mut u8,
}

impl Seat {
    /// Where a port of its def lies.
    #[inline(always)]
    pub(crate) fn place(self, port: Port) -> *mut f32 {
        let base = if port.is_wire { self.wires } else { self.synth.as_ptr().cast() };
        base.wrapping_add(port.offset as usize).cast()
    }

    /// The header.
    ///
    /// # Safety
    /// The synth is alive for `'a`.
    #[inline(always)]
    pub unsafe fn header<'a>(self) -> &'a Header {
        // SAFETY: by the caller's promise.
        unsafe { self.synth.as_ref() }
    }

    /// The controls, and what each is mapped to.
    ///
    /// # Safety
    /// The synth is alive for `'a`.
    #[inline(always)]
    pub unsafe fn controls<'a>(self) -> (&'a [Cell<f32>], &'a [Cell<Mapping>]) {
        // SAFETY: the header says where they lie in its allocation.
        unsafe {
            let (at, count) = (self.header().controls_at as usize, self.header().controls as usize);
            let values = self.synth.as_ptr().byte_add(at).cast::<Cell<f32>>();
            (
                std::slice::from_raw_parts(values, count),
                std::slice::from_raw_parts(values.add(count).cast(), count),
            )
        }
    }
}

/// What a thread needs to run units.
#[derive(Clone, Copy)]
pub struct Desk<'a> {
    /// What all synths share.
    pub world: &'a World,
    /// Where this thread's effects go.
    pub outbox: &'a Outbox,
    /// Where this thread's additions to audio buses go.
    pub sums: &'a [Renamed],
    /// Room for a unit's passing needs.
    pub scratch: &'a RefCell<Box<[f32]>>,
    /// Whom to blame for a panic.
    pub running: &'a Running,
    /// For tests: says whether a synth has declared what one of its units touches.
    pub audit: Option<fn(NonNull<Header>, Touch) -> bool>,
}

/// Something shared that a unit reaches for, by its number.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "each is named for the method of `Cx` that gives it")]
pub enum Touch {
    AudioBus(usize),
    AudioSum(usize),
    ControlBus(usize),
    Buffer(usize),
    Generator,
}

/// The unit that a thread is running.
#[derive(Default)]
pub struct Running {
    /// Its synth, or `None` while a crowd runs.
    pub synth: Cell<Option<NonNull<Header>>>,
    /// Its site, which is only ever compared.
    pub site: Cell<*const Site>,
    /// The fast paths that the thread's units have taken.
    pub fast_paths: FastPathCounts,
}

/// The same units in several synths of one def.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    /// The synths.
    pub seats: &'a [Seat],
    /// The units, in order. If their kernel crowds, none depends on another.
    pub sites: &'a [Site],
}

/// Units of one form and rate that may run side by side.
pub struct Batch<'a> {
    pub(crate) desk: &'a Desk<'a>,
    pub(crate) part: Part<'a>,
    /// Units of other defs. Only a kernel that crowds is given any.
    pub(crate) guests: &'a [Part<'a>],
    pub(crate) len: usize,
}

impl<'a> Batch<'a> {
    /// A batch in which each unit computes `len` samples.
    ///
    /// # Safety
    /// As for [`Cx::new`], for each site of a part in each of its seats. The units have started, none appears twice,
    /// and the batch is given only to the code that their kernel has chosen for its sites.
    #[inline(always)]
    pub unsafe fn new(desk: &'a Desk<'a>, part: Part<'a>, guests: &'a [Part<'a>], len: usize) -> Self {
        Self { desk, part, guests, len }
    }

    /// Visits each site of a part, with its seats. `whole_block` promises audio rate, which spares the loops some checks.
    #[inline(always)]
    pub(crate) fn each_site(
        &self,
        part: Part<'a>,
        whole_block: bool,
        mut visit: impl FnMut(Cx<'a>, &'a [Seat]),
    ) {
        let (desk, running, len) = (self.desk, self.desk.running, self.len);
        let block = if whole_block { len } else { desk.world.settings().block_size };
        let Some(&seat) = part.seats.first() else { return };
        for site in part.sites {
            running.site.set(site);
            visit(Cx { desk, seat, site, wiring: site.wiring, len, block }, part.seats);
        }
    }

    /// All its parts.
    #[inline(always)]
    pub(crate) fn parts(&self) -> impl Iterator<Item = Part<'a>> {
        (0..=self.guests.len()).map(|at| at.checked_sub(1).map_or(self.part, |guest| self.guests[guest]))
    }

    /// Visits each unit.
    #[inline(always)]
    pub(crate) fn each(&self, whole_block: bool, mut visit: impl FnMut(&Cx<'a>)) {
        for part in self.parts() {
            self.each_site(
                part,
                whole_block,
                #[inline(always)]
                |first, seats| {
                    for &seat in seats {
                        self.desk.running.synth.set(Some(seat.synth));
                        visit(&Cx { seat, ..first });
                    }
                },
            );
        }
    }
}
