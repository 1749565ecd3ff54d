//! Dividing a wide def among threads.
//!
//! Its groups get phases: 0 for a prelude, 1 to `n` for strands that need nothing of each other, and `n + 1` for a
//! coda. The groups stay as they are, and so does the order of all that could tell, so the samples are the same.

use linac_unit::{Mode, Rate};

use super::groups::Group;
use super::units::{Part, Source, Unit};

/// The least weight of a strand, where a simple unit of audio rate weighs 4.
const LEAST_WEIGHT: usize = 200;
/// The weight of a wire that goes from one core to another.
const HANDOVER: usize = 16;
/// A unit with more inputs than this is taken for a bank.
pub const MANY_INPUTS: usize = 32;
const PRELUDE: usize = 0;

/// A guess at what a unit costs.
pub fn weight(unit: &Unit) -> usize {
    match unit.rate {
        _ if unit.effects.heavy => 80,
        Rate::Audio if unit.kernel.crowds => 12,
        Rate::Audio if unit.part == Part::Fused => 4 + unit.inputs.len(),
        Rate::Audio if unit.inputs.len() > MANY_INPUTS => unit.inputs.len() / 2,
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
    let wires: Vec<_> = groups
        .iter()
        .map(|group| members(group).iter().filter(|unit| unit.rate == Rate::Audio).count())
        .collect();
    let open = open_after(groups, &wires);
    let try_cut = |(strands, boldness)| {
        let phases =
            phases(groups, &weights, &tied, &runs(&weights, &open, strands), (strands + 1, boldness));
        let keeps_order = (0..groups.len()).filter(|&at| tied[at]).map(|at| phases[at]).is_sorted();
        let handover = HANDOVER * crossings(groups, &phases, &wires) / threads;
        keeps_order.then(|| (duration(&phases, &weights, strands, threads) + handover, strands, phases))
    };
    let counts = [8, 6, 4, 3, 2, 1].map(|each| (each * threads).min(total / LEAST_WEIGHT));
    let cuts = counts.into_iter().flat_map(|strands| [(strands, 1), (strands, 8)]).filter_map(try_cut);
    let best = cuts.min_by_key(|&(duration, ..)| duration).filter(|&(duration, ..)| duration < total * 7 / 8);
    let Some((_, strands, phases)) = best else { return 0 };
    groups.iter_mut().zip(phases).for_each(|(group, phase)| group.phase = phase);
    groups.sort_by_key(|group| group.phase);
    strands
}

/// How many units of audio rate are waited for in another phase than their own.
fn crossings(groups: &[Group], phases: &[usize], wires: &[usize]) -> usize {
    let mut crosses = vec![false; groups.len()];
    for (group, phase) in groups.iter().zip(phases) {
        group.before.iter().for_each(|&other| crosses[other] |= phases[other] != *phase);
    }
    wires.iter().zip(crosses).map(|(wires, crosses)| wires * usize::from(crosses)).sum()
}

/// For each group, how much of it and of the earlier ones a later one waits for.
fn open_after(groups: &[Group], wires: &[usize]) -> Vec<usize> {
    let mut last_uses: Vec<_> = (0..groups.len()).collect();
    for (at, group) in groups.iter().enumerate() {
        group.before.iter().for_each(|&other| last_uses[other] = at);
    }
    let (mut closed, mut open) = (vec![0; groups.len()], 0);
    let sizes = wires.iter().map(|wires| wires + 1);
    let after = |(at, size): (usize, usize)| {
        closed[last_uses[at]] += size;
        open = open + size - closed[at];
        open
    };
    sizes.enumerate().map(after).collect()
}

/// Cuts the groups into runs, counted from 1. Within a third of a run of where it would be even, each cut lies where
/// least is open.
fn runs(weights: &[usize], open: &[usize], strands: usize) -> Vec<usize> {
    let mut so_far = 0;
    let ends: Vec<_> = weights
        .iter()
        .map(|weight| {
            so_far += weight;
            so_far
        })
        .collect();
    let cut = |strand: usize| {
        let (even, leeway) = (so_far * strand / strands, so_far / strands / 3);
        let off = |at: usize| ends[at].abs_diff(even);
        (0..ends.len()).min_by_key(|&at| (off(at).saturating_sub(leeway), open[at], off(at))).unwrap_or(0)
    };
    let cuts: Vec<_> = (1..strands).map(cut).collect();
    (0..weights.len()).map(|at| 1 + cuts.iter().filter(|&&cut| cut < at).count()).collect()
}

/// How long a block takes. Cores and guesses are never even, so one thread waits for part of another's last strand.
fn duration(phases: &[usize], weights: &[usize], strands: usize, threads: usize) -> usize {
    let mut sums = vec![0; strands + 2];
    phases.iter().zip(weights).for_each(|(&phase, weight)| sums[phase] += weight);
    let (shared, longest) =
        (sums[1..=strands].iter().sum::<usize>(), sums[1..=strands].iter().copied().max().unwrap_or(0));
    sums[PRELUDE] + longest.max(shared / threads) + longest / 4 + sums[strands + 1]
}

/// Where one run needs another's group, either moves out: whichever drags less along. With more `boldness` it is rather
/// the later one.
fn phases(
    groups: &[Group],
    weights: &[usize],
    tied: &[bool],
    runs: &[usize],
    (coda, boldness): (usize, usize),
) -> Vec<usize> {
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

    let (mut phases, mut is_late) = (runs.to_vec(), false);
    for at in (0..groups.len()).filter(|&at| tied[at]) {
        is_late |= upstream[at] >= downstream[at];
        phases[at] = if is_late { coda } else { PRELUDE };
    }
    for at in (0..groups.len()).rev() {
        for other in before(at) {
            let crosses = phases[at] != coda
                && runs[other] != runs[at]
                && upstream[other].saturating_mul(boldness) < downstream[at];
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
