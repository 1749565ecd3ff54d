//! Bus renaming, which is to buses what a processor's register renaming is to registers. No UGen knows of it.
//!
//! SuperDirt plays all the events of an orbit on one bus, and ends each by clearing that bus. From one clearing to the
//! next the bus has a **lifetime** that needs nothing from before and leaves nothing behind, so it can be spent on a
//! scratch bus, beside the other lifetimes. What comes before the first clearing and after the last stays on the real bus.
//!
//! Likewise, when several jobs of a stage add to one bus, all but the first add to **partial sums**. Those are merged
//! in the order of the jobs, so a render has the same bytes with any number of threads.

use std::ops::Range;

use linac_dsp::{Lanes, MAX_LANES, SimdLevel, at_level};
use linac_unit::raw::BusAlias;
use linac_unit::{Settings, World};

use super::{Schedule, Turn};
use crate::compile::access::Space;

/// The scratch buses that lifetimes can have. The others are for partial sums.
pub const LIFETIME_BUSES: usize = World::SCRATCH_BUSES / 3;
const MAX_LIFETIMES: usize = 2 * LIFETIME_BUSES;

struct Lifetime {
    buses: Range<usize>,
    /// The turn of the voice whose clearing began it.
    began: usize,
    /// Whether all its uses so far can be renamed.
    is_simple: bool,
    /// Its scratch buses, once another clearing has ended it.
    alias: BusAlias,
}

/// Finds the lifetimes of buses.
pub struct Renamer {
    lifetimes: Vec<Lifetime>,
    /// For each bus, one more than the index of the lifetime that it is in, or 0.
    lifetime_of: Box<[u16]>,
}

impl Renamer {
    pub fn new(settings: &Settings) -> Self {
        Self {
            lifetimes: Vec::with_capacity(MAX_LIFETIMES),
            lifetime_of: vec![0; settings.audio_buses].into(),
        }
    }

    /// Gives each turn its alias, and returns the scratch buses that are in use.
    pub fn rename(&mut self, turns: &mut [Turn], world: &World) -> Range<usize> {
        let first_scratch = world.settings().audio_buses;
        let mut scratch = first_scratch..first_scratch;
        turns.iter_mut().for_each(|turn| turn.alias = BusAlias::default());
        let clears = |turn: &Turn| turn.signature.clears && !turn.is_leaving;
        let (Some(first), Some(last)) = (turns.iter().position(clears), turns.iter().rposition(clears))
        else {
            return scratch;
        };
        // No lifetime that began before this turn is simple, because the turn could use any bus.
        let mut last_unknown = 0;
        for (at, turn) in turns.iter_mut().enumerate().take(last + 1).skip(first) {
            let (used, is_known) = self.lifetime_used_by(turn);
            last_unknown = if is_known { last_unknown } else { at };
            // Until all lifetimes are known, the alias only says which one the turn is in.
            turn.alias.to = used.into();
            let Some(buses) = clears(turn).then(|| turn.voice.cleared_buses()).flatten() else { continue };
            if let Some(ended) = usize::from(used).checked_sub(1).map(|index| &mut self.lifetimes[index])
                && (ended.is_simple && ended.buses == buses && ended.began >= last_unknown)
                && scratch.len() + buses.len() <= LIFETIME_BUSES
            {
                ended.alias =
                    BusAlias { first: buses.start as u32, count: buses.len() as u32, to: scratch.end as u32 };
                scratch.end += buses.len();
            }
            self.begin_lifetime(buses, at);
        }
        for turn in &mut turns[first..=last] {
            let lifetime = (turn.alias.to as usize).checked_sub(1).map(|index| &self.lifetimes[index]);
            turn.alias = lifetime.map(|lifetime| lifetime.alias).unwrap_or_default();
        }
        self.lifetimes.drain(..).for_each(|lifetime| self.lifetime_of[lifetime.buses].fill(0));
        scratch
    }

    /// The entry in `lifetime_of` of the buses that a voice uses, and whether their numbers are known. A voice has only
    /// one alias, so any further lifetime that it is in stays on its real buses.
    fn lifetime_used_by(&mut self, turn: &Turn) -> (u16, bool) {
        let (mut used, mut is_known) = (0, true);
        turn.each_access(
            #[inline(always)]
            |access| match access.numbers {
                _ if access.space != Space::AudioBuses => {}
                None => is_known = false,
                Some(buses) => {
                    for &lifetime in self.lifetime_of[buses].iter().filter(|&&lifetime| lifetime != 0) {
                        if used == 0 {
                            used = lifetime;
                        } else if lifetime != used {
                            self.lifetimes[usize::from(lifetime) - 1].is_simple = false;
                        }
                    }
                }
            },
        );
        (used, is_known)
    }

    fn begin_lifetime(&mut self, buses: Range<usize>, began: usize) {
        let has_room = self.lifetimes.len() < MAX_LIFETIMES;
        for lifetime in &mut self.lifetime_of[buses.clone()] {
            // If only some of its buses are cleared, the rest of it must not be renamed later.
            if let Some(earlier) = usize::from(*lifetime).checked_sub(1) {
                self.lifetimes[earlier].is_simple = false;
            }
            *lifetime = if has_room { self.lifetimes.len() as u16 + 1 } else { 0 };
        }
        if has_room {
            self.lifetimes.push(Lifetime { buses, began, is_simple: true, alias: BusAlias::default() });
        }
    }
}

/// Makes a schedule's scratch buses read as a bus does that has just been cleared. Each lifetime ends with a clearing, so
/// they hold zeros already unless the schedule is new. `InFeedback` can tell whether they count as written.
pub fn clear_scratch_buses(schedule: &Schedule, world: &World) {
    for bus in schedule.scratch_buses.clone().filter_map(|bus| world.any_audio_bus(bus)) {
        if schedule.is_new {
            bus.samples.fill(0.0);
        }
        bus.touch();
    }
}

/// Adds partial sums to their buses, and leaves them unwritten for the next stage.
#[inline]
pub fn merge_partial_sums(sums: &[BusAlias], world: &World) {
    let settings = world.settings();
    if !sums.is_empty() {
        let level =
            if settings.block_size.is_multiple_of(MAX_LANES) { settings.level } else { SimdLevel::SCALAR };
        at_level!(level, merge(sums: &[BusAlias], world: &World));
    }
}

#[inline(always)]
fn merge<L: Lanes>(sums: &[BusAlias], world: &World) {
    for alias in sums {
        for channel in 0..alias.count {
            let bus = |first: u32| world.any_audio_bus((first + channel) as usize);
            if let Some((bus, sum)) = bus(alias.first).zip(bus(alias.to).filter(|sum| sum.age() == 0)) {
                bus.add::<L>(
                    sum.samples.len(),
                    #[inline(always)]
                    |at| sum.samples.load(at),
                );
                sum.forget();
            }
        }
    }
}
