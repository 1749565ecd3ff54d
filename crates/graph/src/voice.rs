//! One synth's data.

use std::cell::Cell;
use std::ops::Range;
use std::ptr::NonNull;
use std::sync::Arc;

use linac_dsp::math::to_int;
use linac_unit::raw::{Header, VoiceRef};
use linac_unit::{Mapping, Region, World};

use crate::Plan;
use crate::compile::access::{Access, Follows, Foreseen, Space, Use, is_harmless};
use crate::schedule::Signature;

/// The start of a voice's allocation. The first number of each of its accesses follows.
#[repr(C)]
pub(crate) struct Body {
    pub header: Header,
    plan: NonNull<Plan>,
    /// Whether it has had its first turn.
    pub is_started: Cell<bool>,
    /// Whether another voice needs what this one writes to be exact. That holds for good.
    pub is_exact: Cell<bool>,
    /// Whether the units that the exact program has in place of fused ones have started.
    pub is_unfused: Cell<bool>,
    /// The last block in which those units were started.
    pub unfused_in: Cell<Option<i32>>,
}

/// The first number of an access that could be to any.
const ANY: u32 = u32::MAX;

/// A pointer to a voice. The [`Runner`](crate::Runner) keeps one only while the voice is queued, and so alive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Handle(NonNull<Body>);

/// A use of buses or of a buffer in this block.
pub(crate) struct Resolved {
    pub space: Space,
    pub how: Use,
    /// `None` if they could be any.
    pub numbers: Option<Range<usize>>,
    /// Whether what it reads can reach an exact input.
    pub is_exact: bool,
}

impl Handle {
    /// The voice that begins with this header.
    pub fn of(header: NonNull<Header>) -> Self {
        Self(header.cast())
    }

    #[inline(always)]
    pub fn body<'a>(self) -> &'a Body {
        // SAFETY: a handle is used only while its voice is alive.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    pub fn plan<'a>(self) -> &'a Plan {
        // SAFETY: a voice keeps its plan alive.
        unsafe { self.body().plan.as_ref() }
    }

    #[inline(always)]
    pub fn synth(self) -> NonNull<Header> {
        self.0.cast()
    }

    #[inline(always)]
    pub fn is_started(self) -> bool {
        self.body().is_started.get()
    }

    #[inline(always)]
    pub fn is_mapped(self) -> bool {
        self.body().header.mapped.get() > 0
    }

    #[inline(always)]
    fn controls<'a>(self) -> (&'a [Cell<f32>], &'a [Cell<Mapping>]) {
        // SAFETY: a handle is used only while its voice is alive.
        unsafe { VoiceRef { synth: self.synth(), wires: std::ptr::null_mut() }.controls() }
    }

    /// The first number of each of its plan's accesses, or [`ANY`], as [`review`](Self::review) last found them.
    #[inline(always)]
    fn firsts(self, plan: &Plan) -> &[Cell<u32>] {
        // SAFETY: the layout leaves room for them after the body.
        unsafe { std::slice::from_raw_parts(self.0.add(1).cast().as_ptr(), plan.accesses.list.len()) }
    }

    /// Visits all that it uses in this block, by its units and by its mapped controls.
    #[inline(always)]
    pub fn each_access(self, visit: impl FnMut(Resolved)) {
        self.each_access_knowing(self.plan(), self.is_mapped(), visit);
    }

    /// The same for a caller that has its plan at hand, and so need not wait for its memory to know what comes.
    #[inline(always)]
    pub fn each_access_knowing(self, plan: &Plan, is_mapped: bool, mut visit: impl FnMut(Resolved)) {
        let accesses = &plan.accesses;
        for (&Access { space, how, count, is_exact, .. }, first) in
            accesses.list.iter().zip(self.firsts(plan))
        {
            let numbers = (first.get() != ANY).then(|| first.get() as usize..(first.get() + count) as usize);
            visit(Resolved { space, how, numbers, is_exact });
        }
        let mappings = if is_mapped { self.controls().1 } else { &[] };
        for (mapping, &is_exact) in mappings.iter().zip(&accesses.exact_controls) {
            let (space, bus) = match mapping.get() {
                Mapping::None => continue,
                Mapping::Control(bus) => (Space::ControlBuses, bus as usize),
                Mapping::Audio(bus) => (Space::AudioBuses, bus as usize),
            };
            visit(Resolved { space, how: Use::Read, numbers: Some(bus..bus + 1), is_exact });
        }
    }

    /// The audio buses that it leaves silent.
    #[inline(always)]
    pub fn cleared_buses(self) -> Option<Range<usize>> {
        let accesses = &self.plan().accesses;
        let at = accesses.clears?;
        let first = Some(self.firsts(self.plan())[at].get()).filter(|&first| first != ANY)? as usize;
        Some(first..first + accesses.list[at].count as usize)
    }

    /// Whether it may change later nodes in this block.
    pub fn is_barrier(self) -> bool {
        let accesses = &self.plan().accesses;
        let harmless = |&action| self.foresee(action).is_some_and(is_harmless);
        accesses.controls_nodes || !accesses.done_actions.iter().all(harmless)
    }

    /// Finds what it will use in this block, and returns whether that is what it used before.
    pub fn review(self, world: &World) -> bool {
        self.plan().accesses.list.iter().zip(self.firsts(self.plan())).fold(true, |same, (access, first)| {
            let number = self.first_of(access, world).unwrap_or(ANY);
            same & (first.replace(number) == number)
        })
    }

    /// Units that are given a number out of range use others, so that counts as any.
    #[inline(always)]
    fn first_of(self, access: &Access, world: &World) -> Option<u32> {
        let (first, settings) = (to_int(self.foresee(access.first)?), world.settings());
        let (first, count) = match access.space {
            Space::AudioBuses => (first, settings.audio_buses),
            Space::ControlBuses => (first, settings.control_buses),
            Space::Buffers => (if first == i32::MIN { first } else { first.max(0) }, settings.buffers),
            Space::Server => return None,
        };
        u32::try_from(first).ok().filter(|&first| first as usize + access.count as usize <= count)
    }

    /// The value that one of its plan's numbers will have in this block, if that is certain.
    #[inline(always)]
    fn foresee(self, number: Option<Foreseen>) -> Option<f32> {
        let number = number.filter(|number| number.early || self.is_started())?;
        let follows_a_bus = self.is_mapped()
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

/// What has happened to a voice since the runner last reviewed it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum News {
    None,
    /// It has had its first block, so more of its bus and buffer numbers may be known.
    Started,
    /// A control has been set.
    Set,
    /// It is new or has other mappings, so no schedule from before holds for it.
    Rewired,
}

/// A running instance of a [`Plan`]. Give it to [`Runner::retire`](crate::Runner::retire) to get its memory back.
pub struct Voice {
    pub(crate) handle: Handle,
    pub(crate) plan: Arc<Plan>,
    // A walk through the tree reads only these, and not the allocation, which may be in another core's cache.
    pub(crate) news: News,
    pub(crate) is_barrier: bool,
    pub(crate) signature: Signature,
    _memory: Arc<Region>,
}

// SAFETY: a voice is the only owner of its allocation, and keeps the region of that alive.
unsafe impl Send for Voice {}

impl Voice {
    /// A voice that has not started, or `None` if the pool has no room or the plan is for another block size.
    pub fn new(plan: &Arc<Plan>, world: &World, node: i32) -> Option<Self> {
        (plan.block_size == world.settings().block_size).then_some(())?;
        let body = world.pool.allocate(plan.size)?.cast::<Body>();
        let header = Header::new(node, world.next_seed(), plan.controls_at as u32, plan.controls as u32);
        let (is_started, is_exact, is_unfused, unfused_in) = Default::default();
        // SAFETY: the allocation has room for the body, and then for the template.
        unsafe {
            body.write(Body {
                header,
                plan: NonNull::from(&**plan),
                is_started,
                is_exact,
                is_unfused,
                unfused_in,
            });
            body.add(1)
                .cast::<u32>()
                .as_ptr()
                .copy_from_nonoverlapping(plan.template.as_ptr(), plan.template.len());
        }
        Some(Self {
            handle: Handle(body),
            plan: plan.clone(),
            news: News::Rewired,
            is_barrier: false,
            signature: Signature::default(),
            _memory: world.pool.region().clone(),
        })
    }

    #[inline(always)]
    pub(crate) fn header(&self) -> &Header {
        &self.handle.body().header
    }

    /// Whether it has had its first turn.
    #[inline]
    pub fn is_started(&self) -> bool {
        self.handle.is_started()
    }

    /// Changes the id that its units report.
    pub fn set_node_id(&mut self, node: i32) {
        self.header().node.set(node);
    }

    /// Says where in its first block it was meant to start.
    pub fn set_offset(&mut self, sample: u32, subsample: f32) {
        self.header().offset.set((sample, subsample));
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
            let was = control.replace(mapping);
            self.news = self.news.max(if was == mapping { News::Set } else { News::Rewired });
            let mapped = &self.header().mapped;
            mapped.set(mapped.get() + u32::from(mapping != Mapping::None) - u32::from(was != Mapping::None));
        }
    }
}
