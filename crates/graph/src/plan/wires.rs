//! Giving each output of audio rate a wire, and using wires again.

use linac_unit::Rate;

use super::groups::Group;
use super::units::{Part, Source, Unit};

/// So many unused wires lie before those that go between threads. A core that fetches one of those fetches its
/// neighbours too, and would take them from the core that is using them.
const MOAT: usize = 16;

/// The wire of each output of each audio unit, and how many there are. Wire 0 is the sink.
pub fn hand_out(units: &[Unit], groups: &[Group]) -> (Vec<Vec<usize>>, usize) {
    let audio_inputs = |unit: usize| {
        units[unit].inputs.iter().filter_map(|&source| match source {
            Source::Output { unit, output } if units[unit].rate == Rate::Audio => Some((unit, output)),
            _ => None,
        })
    };
    let (mut phase_of, mut crosses) = (vec![None; units.len()], vec![false; units.len()]);
    for group in groups {
        group.units.iter().for_each(|&unit| phase_of[unit] = Some(group.phase));
    }
    // Demand units are counted as readers but are in no group, so their wires last to the end of the block.
    let mut readers: Vec<_> = units.iter().map(|unit| vec![0_usize; unit.outputs]).collect();
    let has_strands = groups.iter().any(|group| group.phase > 0);
    for reader in
        (0..units.len()).filter(|&unit| units[unit].rate != Rate::Scalar && units[unit].part != Part::None)
    {
        for (unit, output) in audio_inputs(reader) {
            readers[unit][output] += 1;
            crosses[unit] |= has_strands && phase_of[unit] != phase_of[reader];
        }
    }

    let (mut wires, mut free, mut count) = (vec![Vec::new(); units.len()], Vec::new(), 1);
    for group in groups {
        // The units of a crowd run at once. Others run in turn, and can take over each other's wires.
        let at_once = if units[group.units[0]].kernel.crowds { group.units.len() } else { 1 };
        for together in group.units.chunks(at_once) {
            for &unit in together.iter().filter(|&&unit| units[unit].rate == Rate::Audio && !crosses[unit]) {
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
                    free.extend(wires[feeder].get(output).filter(|_| readers[feeder][output] == 0));
                }
            }
        }
    }
    // Strands run in any order, so what goes into one or comes out of it has a wire that no other uses.
    count += if has_strands { MOAT } else { 0 };
    for &unit in groups.iter().flat_map(|group| &group.units).filter(|&&unit| crosses[unit]) {
        wires[unit].extend(count..count + units[unit].outputs);
        count += units[unit].outputs;
    }
    (wires, count)
}
