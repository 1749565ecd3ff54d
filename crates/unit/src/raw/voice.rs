//! The start of a synth's memory.

use std::cell::Cell;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use linac_dsp::Generator;

use super::{Port, UnitLayout};
use crate::cx::{FUEL, Link, LocalBus, Locals};
use crate::{Mapping, Pool};

/// What every synth has, whatever its def.
#[repr(C, align(16))]
pub struct Header {
    /// A slot that stays zero, for inputs that do not exist.
    zero: Cell<f32>,
    /// The node's id.
    pub node: Cell<i32>,
    /// Its place in this block's order.
    pub turn: Cell<u32>,
    /// The scratch buses that it uses in place of real ones in this block.
    pub alias: Cell<BusAlias>,
    /// The units that [`Port::source`] counts in: laid out for starting, or for running.
    pub layouts: Cell<*const [UnitLayout]>,
    /// The offset of the controls, which the mappings follow.
    pub controls_at: u32,
    /// How many controls there are.
    pub controls: u32,
    /// How many of them are mapped to buses.
    pub mapped: Cell<u32>,
    /// The sample of its first block at which it was meant to start, and the fraction of a sample beyond that.
    pub offset: Cell<(u32, f32)>,
    /// Like `last_done`, this can be set by several threads that share a wide synth.
    pub(crate) failed: AtomicBool,
    /// Whether its units are starting.
    pub starting: Cell<bool>,
    pub(crate) generator: Cell<u32>,
    pub(crate) own_generator: Generator,
    /// The block and number of its last done action.
    pub(crate) last_done: AtomicU64,
    /// How many more pulls may serve the present demand.
    pub(crate) fuel: Cell<u32>,
    /// The last of its units' allocations. Each starts with a pointer to the one before.
    pub(crate) allocations: Cell<Option<NonNull<Link>>>,
    pub(crate) locals: Locals,
    pub(crate) local_buses: [Cell<Option<LocalBus<'static>>>; 2],
}

/// Audio buses that stand in for others.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct BusAlias {
    /// The first bus, as the synth names it.
    pub first: u32,
    /// How many buses.
    pub count: u32,
    /// Where the first really is.
    pub to: u32,
}

impl BusAlias {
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
            alias: Cell::default(),
            layouts: Cell::new(&[]),
            controls_at,
            controls,
            mapped: Cell::new(0),
            offset: Cell::default(),
            failed: AtomicBool::new(false),
            starting: Cell::new(false),
            generator: Cell::new(0),
            own_generator: Generator::new(seed),
            last_done: AtomicU64::new(0),
            fuel: Cell::new(FUEL),
            allocations: Cell::new(None),
            locals: Locals::default(),
            local_buses: Default::default(),
        }
    }

    /// Whether a unit has failed, so that the synth runs no more.
    #[inline(always)]
    pub fn has_failed(&self) -> bool {
        self.failed.load(Relaxed)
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
pub struct VoiceRef {
    /// The synth's allocation.
    pub synth: NonNull<Header>,
    /// Its wires, aligned to 64 bytes. The first takes what is written to outputs that do not exist.
    pub wires: *mut u8,
}

impl VoiceRef {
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
        // SAFETY: the synth is alive, and its header is only ever reached as cells.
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
