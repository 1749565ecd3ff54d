//! The control-rate units that can be skipped, as a dataflow graph in which only changes travel.
//!
//! A pure unit has to run only when an input changes. So does a unit with state once it says that it
//! [rests](linac_unit::Cx::rest), as a held envelope does. These units share nothing and hear no audio, so they all run
//! before the rest of their voice: see [`execute::control`](crate::execute).

use std::ops::Range;

use linac_dsp::SimdLevel;
use linac_unit::Settings;
use linac_unit::raw::UnitLayout;

use super::layout::Layout;
use super::program::Step;
use super::resolve::{Source, Unit};

/// What the executor needs of one skippable unit.
pub struct Node {
    /// The step of all the like units that are as far from the sources. Any run of them can share a call.
    pub step: u32,
    /// Where its readers are in [`ControlProgram::readers`].
    pub readers: Range<u32>,
    /// If it has state: the offset of its output, after which lies the output of its last run.
    pub output: Option<u32>,
}

/// The skippable units of a def, each after those that feed it.
pub struct ControlProgram {
    pub units: Box<[UnitLayout]>,
    pub nodes: Box<[Node]>,
    pub steps: Box<[Step]>,
    pub readers: Box<[u32]>,
    /// The offset of a voice's bit for each unit, which is set if the unit has to run in the next block.
    pub awake_at: u32,
}

impl ControlProgram {
    pub(super) fn new(
        def: &str,
        all: &[Unit],
        layout: &Layout,
        starts: &[UnitLayout],
        settings: &Settings,
    ) -> Self {
        let mut order: Vec<_> = (0..all.len()).filter(|&unit| all[unit].is_skippable()).collect();
        let mut depths = vec![0; all.len()];
        for &unit in &order {
            depths[unit] = 1 + all[unit].feeders().map(|feeder| depths[feeder]).max().unwrap_or(0);
        }
        let class = |unit: usize| (depths[unit], all[unit].kernel.id);
        order.sort_by_key(|&unit| class(unit));

        let mut readers_of = vec![Vec::new(); all.len()];
        for (place, &unit) in order.iter().enumerate() {
            all[unit].feeders().for_each(|feeder| readers_of[feeder].push(place as u32));
        }
        let units: Box<[_]> = order.iter().map(|&unit| starts[unit].clone()).collect();
        let (mut nodes, mut steps, mut readers) = (Vec::new(), Vec::new(), Vec::new());
        for like in order.chunk_by(|&one, &other| class(one) == class(other)) {
            steps.push(Step::new(
                def,
                &units,
                nodes.len()..nodes.len() + like.len(),
                SimdLevel::SCALAR,
                settings,
            ));
            for &unit in like {
                let first = readers.len() as u32;
                readers_of[unit].dedup();
                readers.append(&mut readers_of[unit]);
                nodes.push(Node {
                    step: steps.len() as u32 - 1,
                    readers: first..readers.len() as u32,
                    output: (!all[unit].effects.pure)
                        .then(|| layout.slot(Source::Output { unit, output: 0 })),
                });
            }
        }
        let awake_at = layout.awake_at as u32;
        Self { units, nodes: nodes.into(), steps: steps.into(), readers: readers.into(), awake_at }
    }
}
