//! One synth's data.

use std::cell::Cell;
use std::ptr::NonNull;
use std::sync::Arc;

use linac_unit::frame::{Header, Seat};
use linac_unit::{Mapping, Region, World};

use crate::Plan;
use crate::plan::footprint::{Follows, Foreseen};

/// The start of a voice's allocation.
#[repr(C)]
pub(crate) struct Body {
    pub header: Header,
    /// The units before this index have started. It is `None` until the voice's first turn.
    pub started: Cell<Option<u32>>,
    /// Whether a control has changed since the steady units ran.
    pub changed: Cell<bool>,
}

/// A running instance of a [`Plan`]. Give it to [`Runner::retire`](crate::Runner::retire) to get its memory back.
pub struct Voice {
    body: NonNull<Body>,
    pub(crate) plan: Arc<Plan>,
    _memory: Arc<Region>,
}

// SAFETY: a voice is the only handle on its allocation, and keeps the region of that alive.
unsafe impl Send for Voice {}

impl Voice {
    /// A voice that has not started, or `None` if the pool has no room or the plan is for another block size.
    pub fn new(plan: &Arc<Plan>, world: &World, node: i32) -> Option<Self> {
        (plan.block_size == world.settings().block_size).then_some(())?;
        let body = world.pool.allocate(plan.size)?.cast::<Body>();
        let header = Header::new(node, world.next_seed(), size_of::<Body>() as u32, plan.controls as u32);
        // SAFETY: the allocation has room for the body, and then for the template.
        unsafe {
            body.write(Body { header, started: Cell::new(None), changed: Cell::new(false) });
            std::ptr::copy_nonoverlapping(
                plan.template.as_ptr(),
                body.add(1).cast().as_ptr(),
                plan.template.len(),
            );
        }
        Some(Self { body, plan: plan.clone(), _memory: world.pool.region().clone() })
    }

    #[inline(always)]
    pub(crate) fn body(&self) -> &Body {
        // SAFETY: the allocation lasts as long as the voice.
        unsafe { self.body.as_ref() }
    }

    #[inline(always)]
    pub(crate) fn synth(&self) -> NonNull<Header> {
        self.body.cast()
    }

    #[inline(always)]
    pub(crate) fn controls(&self) -> (&[Cell<f32>], &[Cell<Mapping>]) {
        // SAFETY: the allocation lasts as long as the voice.
        unsafe { Seat { synth: self.synth(), wires: std::ptr::null_mut() }.controls() }
    }

    /// Whether it has had its first turn.
    #[inline]
    pub fn is_started(&self) -> bool {
        self.body().started.get().is_some()
    }

    /// Changes the id that its units report.
    pub fn set_node_id(&mut self, node: i32) {
        self.body().header.node.set(node);
    }

    /// Says where in its first block it was meant to start.
    pub fn set_offset(&mut self, sample: u32, subsample: f32) {
        self.body().header.offset.set((sample, subsample));
    }

    /// A control's own value, and what it is mapped to.
    pub fn control(&self, index: usize) -> Option<(f32, Mapping)> {
        let (values, mappings) = self.controls();
        Some((values.get(index)?.get(), mappings.get(index)?.get()))
    }

    /// Sets and unmaps a control, if there is one.
    #[inline]
    pub fn set_control(&mut self, index: usize, value: f32) {
        if let Some(control) = self.controls().0.get(index) {
            control.set(value);
            self.map_control(index, Mapping::None);
        }
    }

    /// Maps or unmaps a control, if there is one.
    #[inline]
    pub fn map_control(&mut self, index: usize, mapping: Mapping) {
        if let Some(control) = self.controls().1.get(index) {
            let (was, mapped) = (control.replace(mapping), &self.body().header.mapped);
            mapped.set(mapped.get() + u32::from(mapping != Mapping::None) - u32::from(was != Mapping::None));
            self.body().changed.set(true);
        }
    }

    /// The value that one of its plan's numbers will have in this block, if that is certain.
    #[inline(always)]
    pub(crate) fn foresee(&self, number: Option<Foreseen>) -> Option<f32> {
        let number = number.filter(|number| number.early || self.is_started())?;
        let follows_a_bus = self.body().header.mapped.get() > 0
            && match number.follows {
                Follows::Nothing => false,
                Follows::Control(index) => {
                    self.control(index as usize).is_none_or(|(_, to)| to != Mapping::None)
                }
                Follows::Several => true,
            };
        // SAFETY: the plan's slots lie within the allocation, and came from the template.
        (!follows_a_bus).then(|| unsafe { self.body.byte_add(number.slot as usize).cast::<f32>().read() })
    }
}
