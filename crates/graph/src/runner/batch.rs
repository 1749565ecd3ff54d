//! Voices of one plan that run side by side.

use std::ptr::NonNull;

use linac_unit::World;
use linac_unit::frame::{Header, Renamed};

use super::spares::Spares;
use super::troupe;
use crate::plan::schedule::Schedule;
use crate::{MAX_SEATS, Plan};

/// The most runs of buses for which a batch keeps partial sums.
const MAX_SUMS: usize = 4;
/// Up to this weight, partial sums would cost a batch more than another thread could save.
const SLIGHT: usize = 24;
/// The most weight of a squad.
const SQUAD: usize = 200;

/// Voices of one plan, none of which must wait for another. What a lone voice needs lies in its first cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Batch {
    pub plan: NonNull<Plan>,
    /// The plan's. Batches are formed anew when seeding changes it.
    pub schedule: NonNull<Schedule>,
    pub level: u64,
    /// Batches are numbered as they are opened.
    pub serial: u64,
    count: u32,
    sum_count: u32,
    /// Whether its voices are to be finished, not run.
    pub leaving: bool,
    /// Whether any voice has yet to start.
    pub starting: bool,
    /// Whether any voice has mapped controls.
    pub mapped: bool,
    /// Whether it adds straight to buses that others on its level add to, so that it must not run while they do.
    pub exclusive: bool,
    /// Whether it runs in a [troupe](super::troupe).
    pub small: bool,
    /// Whether it adds to the partial sums of the batch before it, and so runs just after that on the same thread.
    pub follows: bool,
    /// The schedule's.
    kin: u32,
    synths: [NonNull<Header>; MAX_SEATS],
    sums: [Renamed; MAX_SUMS],
}

const _: () = assert!(std::mem::offset_of!(Batch, synths) < 64);

impl Batch {
    pub fn new(plan: &Plan, world: &World, level: u64, serial: u64) -> Self {
        Self {
            plan: plan.into(),
            schedule: plan.schedule(world.seeded.get()).into(),
            level,
            serial,
            synths: [NonNull::dangling(); MAX_SEATS],
            count: 0,
            sums: Default::default(),
            sum_count: 0,
            leaving: false,
            starting: false,
            mapped: false,
            exclusive: false,
            small: false,
            follows: false,
            kin: 0,
        }
    }

    #[inline(always)]
    pub fn synths(&self) -> &[NonNull<Header>] {
        &self.synths[..self.count as usize]
    }

    #[inline(always)]
    pub fn push(&mut self, synth: NonNull<Header>) {
        self.synths[self.count as usize] = synth;
        self.count += 1;
    }

    /// Takes a voice out if it is here, and returns how many are left.
    pub fn remove(&mut self, synth: NonNull<Header>) -> Option<usize> {
        let at = self.synths().iter().position(|&other| other == synth)?;
        self.synths.copy_within(at + 1..self.count as usize, at);
        self.count -= 1;
        Some(self.count as usize)
    }

    /// Its place in the order of running. Exclusive batches come first on their level, so that threads change nothing
    /// about the order of additions.
    pub fn rank(&self) -> (u64, bool, Option<u32>, u64) {
        (self.level, !self.exclusive, self.small.then_some(self.kin), self.serial)
    }

    #[inline(always)]
    pub fn sums(&self) -> &[Renamed] {
        &self.sums[..self.sum_count as usize]
    }

    /// The partial sums that have to be merged after it.
    #[inline(always)]
    pub fn own_sums(&self) -> &[Renamed] {
        if self.follows { &[] } else { self.sums() }
    }

    /// Settles how it runs, once it has all its voices. That must not depend on threads, or its sums would.
    ///
    /// # Safety
    /// Its plan is alive.
    pub unsafe fn close(&mut self) {
        // SAFETY: by the caller's promise.
        let schedule = unsafe { self.schedule.as_ref() };
        (self.small, self.kin) = (troupe::suits(self, schedule), schedule.kin);
        if !self.small && schedule.weight * self.synths().len() <= SLIGHT {
            (self.exclusive, self.sum_count) = (true, 0);
        }
    }

    /// Has what it adds to `bus` go to a partial sum, or failing that, makes it exclusive.
    #[inline]
    pub fn add_apart(&mut self, bus: usize, spares: &mut Spares, world: &World) {
        if self.exclusive || self.sums().iter().any(|sum| sum.find(bus).is_some()) {
            return;
        }
        let Some(spare) = spares.take_sum(world) else { return self.exclusive = true };
        let (first, to, count) = (bus as u32, spare as u32, self.sums().len());
        match self.sums[..count].last_mut() {
            Some(last) if (last.first + last.count, last.to + last.count) == (first, to) => last.count += 1,
            _ if count == MAX_SUMS => self.exclusive = true,
            _ => (self.sums[count], self.sum_count) = (Renamed { first, count: 1, to }, self.sum_count + 1),
        }
    }
}

/// Has runs of light batches share their partial sums, which would otherwise cost them as much as a UGen or two.
///
/// # Safety
/// Their plans are alive, and they are closed and in the order in which they run.
pub unsafe fn form_squads(batches: &mut [Batch]) {
    let (mut weight, runs) = (0, |sum: &Renamed| (sum.first, sum.count));
    for at in 0..batches.len() {
        let (before, [batch, ..]) = batches.split_at_mut(at) else { return };
        // SAFETY: by the caller's promise.
        let schedule = unsafe { batch.schedule.as_ref() };
        let own = if batch.exclusive || !schedule.strands.is_empty() {
            SQUAD
        } else {
            schedule.weight * batch.synths().len()
        };
        let leader = before.last().filter(|last| {
            weight + own <= SQUAD
                && last.level == batch.level
                && (!batch.small || schedule.adds_last)
                && batch.sum_count > 0
                && last.sums().iter().map(runs).eq(batch.sums().iter().map(runs))
        });
        weight = if leader.is_some() { weight + own } else { own };
        if let Some(leader) = leader {
            (batch.follows, batch.sums) = (true, leader.sums);
        }
    }
}
