//! Dividing a wide def among threads.
//!
//! Its steps are sorted into **sections**: a head, partitions that need nothing of each other, and a tail. In a wide
//! mix, the head is what the branches share, each partition has some of the branches, and the tail sums them. Each unit
//! computes what it would in any other order, so the samples do not depend on the number of threads.

use linac_unit::{Mode, Rate};

use super::program::weight;
use super::resolve::{Source, Unit};
use super::steps::Draft;

/// The least [`weight`] of a partition that pays for handing it to another core.
const LEAST_WEIGHT: usize = 200;
/// The section that runs first. The partitions are counted on from it, and the tail comes after them.
const HEAD: usize = 0;

/// The drafts in the order of their sections, and how many partitions there are, unless that would save too little.
pub fn divide(drafts: &[Draft], units: &[Unit], threads: usize) -> Option<(Vec<Draft>, usize)> {
    let members = |draft: &Draft| draft.units.iter().map(|&unit| &units[unit]).collect::<Vec<_>>();
    let weights: Vec<usize> = drafts.iter().map(|it| members(it).into_iter().map(weight).sum()).collect();
    let total: usize = weights.iter().sum();
    let count = Some(threads.min(total / LEAST_WEIGHT)).filter(|&count| count > 1)?;
    // Small branches can be dealt evenly, but leave more of the mix to the tail.
    let attempts = [1, 2, 4, 8].map(|each| {
        let sections = sections(drafts, units, &weights, count, total / (each * count));
        let mut sums = vec![0; count + 2];
        sections.iter().zip(&weights).for_each(|(&section, weight)| sums[section] += weight);
        (sums[HEAD] + sums[1..=count].iter().max().unwrap_or(&0) + sums[count + 1], sections)
    });
    let (_, sections) = attempts.into_iter().min().filter(|&(duration, _)| duration < total * 7 / 8)?;
    let mut divided: Vec<_> =
        drafts.iter().zip(sections).map(|(draft, section)| Draft { section, ..draft.clone() }).collect();
    divided.sort_by_key(|draft| draft.section);
    Some((divided, count))
}

/// The section of each draft, when branches that weigh up to `limit` are dealt into `count` partitions.
fn sections(drafts: &[Draft], units: &[Unit], weights: &[usize], count: usize, limit: usize) -> Vec<usize> {
    let (tail, total) = (count + 1, weights.iter().sum::<usize>());
    let mut sections = vec![None; drafts.len()];
    // The weight of each draft with all that leads to it, where what is shared counts again for each use.
    let mut branches = weights.to_vec();
    let mut has_late_tie = false;
    for (at, Draft { units: members, before, .. }) in drafts.iter().enumerate() {
        branches[at] = before.iter().fold(weights[at], |sum, &other| sum.saturating_add(branches[other]));
        let is_late = branches[at] > limit || before.iter().any(|&other| sections[other] == Some(tail));
        if members.iter().any(|&unit| is_tied(&units[unit], units)) {
            has_late_tie |= is_late || units[members[0]].outputs == 0;
            sections[at] = Some(if has_late_tie { tail } else { HEAD });
        } else if is_late {
            sections[at] = Some(tail);
        }
    }
    // Drafts are in depth-first order, so a branch lies just before its root, and is dealt by where its middle is.
    let mut end = total;
    for (at, draft) in drafts.iter().enumerate().rev() {
        let middle = end.saturating_sub(branches[at] / 2);
        let section = *sections[at].get_or_insert(1 + middle * count / (total + 1));
        for &other in draft.before.iter().filter(|_| section != tail) {
            sections[other] =
                Some(sections[other].map_or(section, |it| if it == section { it } else { HEAD }));
        }
        end -= weights[at];
    }
    sections.into_iter().flatten().collect()
}

/// Whether a unit shares something that no dependency shows, as any order of its uses would do. Such units stay on one
/// thread, and in their order.
fn is_tied(unit: &Unit, units: &[Unit]) -> bool {
    let effects = &unit.effects;
    effects.draws && !effects.has_own_stream
        || effects.accesses.iter().any(|access| access.mode == Mode::Add)
        || effects.done_action.is_some_and(|input| unit.input(input) != Source::Constant(0.0))
        || unit.feeders().any(|feeder| units[feeder].rate == Rate::Demand)
}
