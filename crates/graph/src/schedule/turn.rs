//! A voice's turn in a block: what the scheduler knows of it without reading its memory.

use std::ops::Range;

use linac_unit::raw::BusAlias;

use crate::compile::access::{Space, Use};
use crate::voice::{Handle, News, Resolved};
use crate::{Plan, Voice};

/// What a voice uses, in brief.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Signature {
    /// The first numbers of its accesses, if there are few and they commute with each other. Its 16 bytes are
    /// copied in one move.
    numbers: Option<[u16; 7]>,
    /// Whether it reads something that can reach an exact input.
    pub(super) reads_exactly: bool,
    /// Whether it leaves audio buses silent.
    pub(super) clears: bool,
    is_mapped: bool,
}

impl Signature {
    pub(crate) fn of(voice: Handle) -> Self {
        let (mut numbers, mut count, mut reads_exactly) = (Some([0; 7]), 0, false);
        // Accesses come sorted, with the reads of audio buses before the additions.
        let mut read = 0..0;
        voice.each_access(|Resolved { space, how, numbers: used, is_exact }| {
            reads_exactly |= is_exact && how != Use::Add;
            let commutes = |used: &Range<usize>| match how {
                Use::Read => true,
                Use::Add => used.end <= read.start || read.end <= used.start,
                Use::Change => false,
            };
            let used = used.filter(commutes);
            numbers = numbers.and_then(|mut numbers| {
                *numbers.get_mut(count)? = u16::try_from(used.as_ref()?.start).ok()?;
                Some(numbers)
            });
            if let (Some(used), Space::AudioBuses, Use::Read) = (used, space, how) {
                read =
                    if read.is_empty() { used } else { read.start.min(used.start)..read.end.max(used.end) };
            }
            count += 1;
        });
        let (clears, is_mapped) = (voice.cleared_buses().is_some(), voice.is_mapped());
        Self { numbers: numbers.filter(|_| !is_mapped), reads_exactly, clears, is_mapped }
    }
}

/// A voice in the queue.
#[derive(Clone, Copy)]
pub struct Turn {
    pub(crate) voice: Handle,
    pub(super) plan: *const Plan,
    pub(super) signature: Signature,
    /// The scratch buses that it uses in place of real ones.
    pub alias: BusAlias,
    /// False only if it has started.
    pub(super) may_start: bool,
    /// Whether it runs the exact program.
    pub(super) is_exact: bool,
    /// Whether it is to be finished, not run.
    pub is_leaving: bool,
}

impl Turn {
    #[inline(always)]
    pub fn of(voice: &Voice) -> Self {
        let (plan, alias) = (std::ptr::from_ref(&*voice.plan), BusAlias::default());
        Self {
            voice: voice.handle,
            plan,
            signature: voice.signature,
            alias,
            may_start: voice.news != News::None,
            is_exact: false,
            is_leaving: false,
        }
    }

    #[inline(always)]
    pub(super) fn plan<'a>(&self) -> &'a Plan {
        // SAFETY: a turn is looked at only while its voice is queued, and that keeps its plan alive.
        unsafe { &*self.plan }
    }

    /// Whether it may have units to start or to finish.
    #[inline(always)]
    pub fn has_prelude(&self) -> bool {
        self.may_start | self.is_exact | self.is_leaving
    }

    /// See [`Handle::each_access`].
    #[inline(always)]
    pub(super) fn each_access(&self, visit: impl FnMut(Resolved)) {
        self.voice.each_access_knowing(self.plan(), self.signature.is_mapped, visit);
    }

    /// Whether the two use the same things in ways that commute, so that they can share a batch without more ado.
    #[inline(always)]
    pub(super) fn is_twin_of(&self, other: &Self) -> bool {
        let key =
            |turn: &Self| (turn.plan, turn.signature.numbers, turn.alias, turn.is_exact, turn.is_leaving);
        self.signature.numbers.is_some() && key(self) == key(other)
    }
}
