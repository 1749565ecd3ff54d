//! Dividing a wide def among threads.
//!
//! Its groups get phases: 0 for a prelude, 1 to `n` for strands that need nothing of each other, and `n + 1` for a
//! coda. The groups stay as they are, and so does the order of all that could tell, so the samples are the same.

use linac_unit::{Mode, Rate};

use super::groups::Group;
use super::units::{Part, Source, Unit};

/// The least weight of a strand, where a simple unit of audio rate weighs 4.
const LEAST_WEIGHT: usize = 320;
/// How many places are tried for the cuts, within a quarter of a strand to either side.
const SHIFTS: usize = 8;
const PRELUDE: usize = 0;

/// A guess at what a unit costs.
pub fn weight(unit: &Unit) -> usize {
    match unit.rate {
        _ if unit.effects.heavy => 80,
        Rate::Audio if unit.kernel.crowds => 12,
        Rate::Audio if unit.part == Part::Fused => 4 + unit.inputs.len(),
        Rate::Audio => 4,
        _ => 1,
    }
}

/// Whether a unit shares something with others in no fixed order, or through its synth's header.
fn is_tied(unit: &Unit, units: &[Unit]) -> bool {
    let effects = &unit.effects;
    effects.unknown
        || effects.draws && !effects.has_own_stream
        || effects.accesses.iter().any(|access| access.mode == Mode::Add)
        || effects.done_action.is_some_and(|input| unit.input(input) != Source::Constant(0.0))
        || unit.feeders().any(|feeder| units[feeder].rate == Rate::Demand)
}

/// Puts the groups in the order of their phases, and returns how many strands there are: if any.
pub fn divide(groups: &mut [Group], units: &[Unit], threads: usize) -> usize {
    let members = |group: &'_ Group| group.units.iter().map(|&unit| &units[unit]).collect::<Vec<_>>();
    let weights: Vec<usize> =
        groups.iter().map(|group| members(group).into_iter().map(weight).sum()).collect();
    let total: usize = weights.iter().sum();
    if threads.min(total / LEAST_WEIGHT) < 2 {
        return 0;
    }
    let tied: Vec<_> =
        groups.iter().map(|group| members(group).iter().any(|unit| is_tied(unit, units))).collect();
    let cut = |(strands, shift)| {
        let phases = phases(groups, &weights, &tied, strands, shift);
        let keeps_order = (0..groups.len()).filter(|&at| tied[at]).map(|at| phases[at]).is_sorted();
        keeps_order.then(|| (duration(&phases, &weights, strands, threads), strands, phases))
    };
    let counts = [4, 2, 1].map(|each| (each * threads).min(total / LEAST_WEIGHT));
    let cuts =
        counts.into_iter().flat_map(|strands| (0..SHIFTS).map(move |shift| (strands, shift))).filter_map(cut);
    let best = cuts.min_by_key(|&(duration, ..)| duration).filter(|&(duration, ..)| duration < total * 7 / 8);
    let Some((_, strands, phases)) = best else { return 0 };
    groups.iter_mut().zip(phases).for_each(|(group, phase)| group.phase = phase);
    groups.sort_by_key(|group| group.phase);
    strands
}

/// How long a block takes. Cores and guesses are never even, so one thread waits for part of another's last strand.
fn duration(phases: &[usize], weights: &[usize], strands: usize, threads: usize) -> usize {
    let mut sums = vec![0; strands + 2];
    phases.iter().zip(weights).for_each(|(&phase, weight)| sums[phase] += weight);
    let (shared, longest) =
        (sums[1..=strands].iter().sum::<usize>(), sums[1..=strands].iter().copied().max().unwrap_or(0));
    sums[PRELUDE] + longest.max(shared / threads) + longest / 4 + sums[strands + 1]
}

/// Cuts the groups into runs of equal weight, but for a shift of the cuts. Where one run needs another's group, either
/// moves out: whichever drags less along.
fn phases(groups: &[Group], weights: &[usize], tied: &[bool], strands: usize, shift: usize) -> Vec<usize> {
    let (total, mut so_far, coda) = (weights.iter().sum::<usize>(), 0, strands + 1);
    let run = |weight: &usize| {
        so_far += weight;
        let place = (so_far - weight / 2) * strands + total * shift / (2 * SHIFTS);
        1 + (place.saturating_sub(total / 4) / total).min(strands - 1)
    };
    let runs: Vec<_> = weights.iter().map(run).collect();

    // These count a group once for each way to it, which is close enough.
    let (mut upstream, mut downstream) = (weights.to_vec(), weights.to_vec());
    let before = |at: usize| {
        let mut others = groups[at].before.clone();
        others.sort_unstable();
        others.dedup();
        others.into_iter().filter(move |&other| other != at)
    };
    for at in 0..groups.len() {
        upstream[at] = before(at).fold(weights[at], |sum, other| sum.saturating_add(upstream[other]));
    }
    for at in (0..groups.len()).rev() {
        before(at).for_each(|other| downstream[other] = downstream[other].saturating_add(downstream[at]));
    }

    let (mut phases, mut is_late) = (runs.clone(), false);
    for at in (0..groups.len()).filter(|&at| tied[at]) {
        is_late |= upstream[at] >= downstream[at];
        phases[at] = if is_late { coda } else { PRELUDE };
    }
    for at in (0..groups.len()).rev() {
        for other in before(at) {
            let crosses = phases[at] != coda && runs[other] != runs[at] && upstream[other] < downstream[at];
            if crosses || phases[at] == PRELUDE {
                phases[other] = PRELUDE;
            }
        }
    }
    for at in 0..groups.len() {
        if before(at).any(|other| phases[other] != PRELUDE && phases[other] != phases[at]) {
            phases[at] = coda;
        }
    }
    phases
}
