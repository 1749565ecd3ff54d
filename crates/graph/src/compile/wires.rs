//! Giving each output of audio rate a wire, and using a wire again after its last reader: register allocation.

use linac_unit::Rate;

use super::resolve::{Source, Unit};
use super::steps::Draft;

/// So many unused wires lie between two sections, as a core that fetches a wire fetches its neighbours too.
const GAP: usize = 4;

/// The wire of each output of each audio unit, and how many wires there are. Wire 0 takes outputs that do not exist.
pub fn hand_out(units: &[Unit], drafts: &[Draft]) -> (Vec<Vec<usize>>, usize) {
    let audio_inputs = |unit: usize| {
        units[unit].inputs.iter().filter_map(|&source| match source {
            Source::Output { unit, output } if units[unit].rate == Rate::Audio => Some((unit, output)),
            _ => None,
        })
    };
    // Demand units are counted as readers but are in no draft, so their wires last to the end of the block.
    let mut readers: Vec<_> = units.iter().map(|unit| vec![0_usize; unit.outputs]).collect();
    for reader in (0..units.len()).filter(|&unit| units[unit].rate != Rate::Scalar && units[unit].is_active())
    {
        audio_inputs(reader).for_each(|(unit, output)| readers[unit][output] += 1);
    }

    let (mut wires, mut free, mut count) = (vec![Vec::new(); units.len()], Vec::new(), 1);
    let (mut section, mut first) = (0, count);
    for draft in drafts.iter().filter(|draft| !draft.units.is_empty()) {
        // Sections can run on different threads, so each writes only to wires of its own.
        if std::mem::replace(&mut section, draft.section) != draft.section {
            (first, count, free) = (count + GAP, count + GAP, Vec::new());
        }
        // Units in lanes run at once. Others run in turn, and can take over each other's wires.
        let at_once = if units[draft.units[0]].kernel.runs_in_lanes { draft.units.len() } else { 1 };
        for together in draft.units.chunks(at_once) {
            for &unit in together.iter().filter(|&&unit| units[unit].rate == Rate::Audio) {
                for _ in 0..units[unit].outputs {
                    wires[unit].push(free.pop().unwrap_or_else(|| {
                        count += 1;
                        count - 1
                    }));
                }
            }
            for &unit in together {
                let unread = wires[unit].iter().zip(&readers[unit]).filter(|(_, left)| **left == 0);
                free.extend(unread.map(|(wire, _)| wire));
                for (feeder, output) in audio_inputs(unit) {
                    readers[feeder][output] -= 1;
                    let is_free = |wire: &&usize| readers[feeder][output] == 0 && **wire >= first;
                    free.extend(wires[feeder].get(output).filter(is_free));
                }
            }
        }
    }
    (wires, count)
}
