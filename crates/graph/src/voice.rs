//! One synth's data.

use std::cell::Cell;
use std::ptr::NonNull;
use std::sync::Arc;

use linac_unit::frame::{Header, Seat};
use linac_unit::{Mapping, Region, World};

use linac_dsp::cache;
use linac_dsp::math::to_int;

use crate::Plan;
use crate::plan::footprint::{Claim, Follows, Foreseen, Space, is_harmless};

/// The start of a voice's allocation. The first number of each of its claims follows.
#[repr(C)]
pub(crate) struct Body {
    pub header: Header,
    plan: NonNull<Plan>,
    /// The units before this index have started. It is `None` until the voice's first turn.
    pub started: Cell<Option<u32>>,
    /// Whether it is queued to be finished, not run.
    pub leaving: Cell<bool>,
}

/// The first number of a claim that could be any.
pub(crate) const ANY: u32 = u32::MAX;

/// A voice that is alive for as long as this is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Handle(NonNull<Body>);

impl Handle {
    #[inline(always)]
    pub fn body<'a>(self) -> &'a Body {
        // SAFETY: the voice is alive.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    pub fn plan<'a>(self) -> &'a Plan {
        // SAFETY: the voice keeps its plan alive.
        unsafe { self.body().plan.as_ref() }
    }

    #[inline(always)]
    pub fn synth(self) -> NonNull<Header> {
        self.0.cast()
    }

    /// Asks for what a queue reads of it to be brought into the cache.
    #[inline(always)]
    pub fn prefetch(self) {
        cache::fetch(self.0.as_ptr());
        cache::fetch(self.0.as_ptr().wrapping_add(1));
    }

    #[inline(always)]
    pub fn is_started(self) -> bool {
        self.body().started.get().is_some()
    }

    #[inline(always)]
    pub fn controls<'a>(self) -> (&'a [Cell<f32>], &'a [Cell<Mapping>]) {
        // SAFETY: the voice is alive.
        unsafe { Seat { synth: self.synth(), wires: std::ptr::null_mut() }.controls() }
    }

    /// The first number of each of its plan's claims, or [`ANY`], as [`review`](Self::review) last found them.
    #[inline(always)]
    pub fn firsts<'a>(self) -> &'a [Cell<u32>] {
        // SAFETY: the layout leaves room for them after the body.
        unsafe {
            std::slice::from_raw_parts(self.0.add(1).cast().as_ptr(), self.plan().footprint.claims.len())
        }
    }

    /// Whether it may change later nodes in this block.
    pub fn is_barrier(self) -> bool {
        let footprint = &self.plan().footprint;
        let harmless = |&action| self.foresee(action).is_some_and(is_harmless);
        footprint.controls_nodes || !footprint.done_actions.iter().all(harmless)
    }

    /// Finds what it will use in this block, and returns whether that is what it used before.
    pub fn review(self, world: &World) -> bool {
        let footprint = &self.plan().footprint;
        footprint.claims.iter().zip(self.firsts()).fold(true, |same, (claim, first)| {
            let number = self.first_of(claim, world).unwrap_or(ANY);
            same & (first.replace(number) == number)
        })
    }

    /// Units that are given a number out of range use others, so that counts as any.
    #[inline(always)]
    fn first_of(self, claim: &Claim, world: &World) -> Option<u32> {
        let (first, settings) = (to_int(self.foresee(claim.first)?), world.settings());
        let (first, count) = match claim.space {
            Space::AudioBuses => (first, settings.audio_buses),
            Space::ControlBuses => (first, settings.control_buses),
            Space::Buffers => (if first == i32::MIN { first } else { first.max(0) }, settings.buffers),
            Space::Server => return None,
        };
        u32::try_from(first).ok().filter(|&first| first as usize + claim.count as usize <= count)
    }

    /// The value that one of its plan's numbers will have in this block, if that is certain.
    #[inline(always)]
    fn foresee(self, number: Option<Foreseen>) -> Option<f32> {
        let number = number.filter(|number| number.early || self.is_started())?;
        let follows_a_bus = self.body().header.mapped.get() > 0
            && match number.follows {
                Follows::Nothing => false,
                Follows::Control(index) => {
                    self.controls().1.get(index as usize).is_none_or(|to| to.get() != Mapping::None)
                }
                Follows::Several => true,
            };
        // SAFETY: the plan's slots lie within the allocation, and came from the template.
        (!follows_a_bus).then(|| unsafe { self.0.byte_add(number.slot as usize).cast::<f32>().read() })
    }
}

/// How a voice was last queued.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    /// Not at all, or with other mappings than it has now.
    Unplaced,
    /// For its first block.
    Starting,
    Settled,
}

/// A running instance of a [`Plan`]. Give it to [`Runner::retire`](crate::Runner::retire) to get its memory back.
pub struct Voice {
    pub(crate) handle: Handle,
    pub(crate) plan: Arc<Plan>,
    // These are kept apart from the allocation, which may be in another core's cache.
    /// Whether a control has changed since the steady units ran.
    pub(crate) changed: bool,
    pub(crate) standing: Standing,
    pub(crate) is_barrier: bool,
    _memory: Arc<Region>,
}

// SAFETY: a voice is the only handle on its allocation, and keeps the region of that alive.
unsafe impl Send for Voice {}

impl Voice {
    /// A voice that has not started, or `None` if the pool has no room or the plan is for another block size.
    pub fn new(plan: &Arc<Plan>, world: &World, node: i32) -> Option<Self> {
        (plan.block_size == world.settings().block_size).then_some(())?;
        let body = world.pool.allocate(plan.size)?.cast::<Body>();
        let header = Header::new(node, world.next_seed(), plan.controls_at as u32, plan.controls as u32);
        // SAFETY: the allocation has room for the body, and then for the template.
        unsafe {
            body.write(Body {
                header,
                plan: NonNull::from(&**plan),
                started: Cell::new(None),
                leaving: Cell::new(false),
            });
            std::ptr::copy_nonoverlapping(
                plan.template.as_ptr(),
                body.add(1).cast().as_ptr(),
                plan.template.len(),
            );
        }
        Some(Self {
            handle: Handle(body),
            plan: plan.clone(),
            changed: false,
            standing: Standing::Unplaced,
            is_barrier: false,
            _memory: world.pool.region().clone(),
        })
    }

    #[inline(always)]
    pub(crate) fn body(&self) -> &Body {
        self.handle.body()
    }

    #[inline(always)]
    pub(crate) fn synth(&self) -> NonNull<Header> {
        self.handle.synth()
    }

    /// Whether it has had its first turn.
    #[inline]
    pub fn is_started(&self) -> bool {
        self.handle.is_started()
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
        let (values, mappings) = self.handle.controls();
        Some((values.get(index)?.get(), mappings.get(index)?.get()))
    }

    /// Sets and unmaps a control, if there is one.
    #[inline]
    pub fn set_control(&mut self, index: usize, value: f32) {
        if let Some(control) = self.handle.controls().0.get(index) {
            control.set(value);
            self.map_control(index, Mapping::None);
        }
    }

    /// Maps or unmaps a control, if there is one.
    #[inline]
    pub fn map_control(&mut self, index: usize, mapping: Mapping) {
        if let Some(control) = self.handle.controls().1.get(index) {
            let (was, mapped) = (control.replace(mapping), &self.handle.body().header.mapped);
            if was != mapping {
                self.standing = Standing::Unplaced;
                mapped.set(
                    mapped.get() + u32::from(mapping != Mapping::None) - u32::from(was != Mapping::None),
                );
            }
            self.changed = true;
        }
    }
}
