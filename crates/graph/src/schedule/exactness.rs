//! Following exactness from synth to synth: a voice that writes what another reads into an exact input, such as a
//! frequency, turns to its exact program.

use linac_unit::{Count, World};

use super::Turn;
use crate::compile::access::Use;
use crate::voice::Resolved;

/// Each pass goes against the tree's order, and so follows any chain of buses but for its steps back, as in feedback.
const MAX_PASSES: usize = 4;

/// For each bus and buffer, the block in which a voice was last seen to read it exactly.
pub struct ExactReads {
    /// By [`Space`](crate::compile::access::Space). The last entry is for a number that could be any, and the one
    /// before it for all reads together. Blocks are counted from 2 here, so that 0 is long ago.
    blocks: [Box<[u32]>; 4],
}

impl ExactReads {
    pub fn new(counts: [usize; 4]) -> Self {
        Self { blocks: counts.map(|count| vec![0; count + 2].into()) }
    }

    /// Says in each turn whether its voice is to run the exact program.
    pub fn mark_writers(&mut self, turns: &mut [Turn], world: &World) {
        for _ in 0..MAX_PASSES {
            let mut has_changed = false;
            for turn in turns.iter_mut().rev() {
                has_changed |= self.visit(turn, world);
            }
            if !has_changed {
                break;
            }
        }
    }

    /// Returns whether it has found an exact read that was not known.
    fn visit(&mut self, turn: &mut Turn, world: &World) -> bool {
        let now = world.block().cast_unsigned().wrapping_add(2);
        let (voice, plan, body) = (turn.voice, turn.voice.plan(), turn.voice.body());
        // A block that is flushed in parts shows a writer its later readers only in the next block.
        let is_recent = |block: &u32| now.wrapping_sub(*block) <= 1;
        let mut is_needed = body.is_exact.get();
        voice.each_access(|Resolved { space, how, numbers, .. }| {
            if let ([each @ .., all, unknown], true) = (&*self.blocks[space as usize], how != Use::Read) {
                is_needed |=
                    numbers.map_or(is_recent(all), |it| is_recent(unknown) || each[it].iter().any(is_recent));
            }
        });
        if is_needed && !body.is_exact.get() && (plan.can_turn_exact || !voice.is_started()) {
            body.is_exact.set(true);
            let profile = world.settings().profile.iter().filter(|_| plan.has_exact_program());
            profile.for_each(|profile| profile.add(Count::ExactVoices, 1));
        }
        turn.is_exact = body.is_exact.get() && plan.has_exact_program();

        let mut is_news = false;
        if is_needed || turn.signature.reads_exactly {
            voice.each_access(|Resolved { space, how, numbers, is_exact }| {
                let [each @ .., all, unknown] = &mut *self.blocks[space as usize] else { return };
                if how != Use::Add && (is_exact || is_needed) {
                    let marked = numbers.map_or(std::slice::from_mut(unknown), |numbers| &mut each[numbers]);
                    is_news |= !marked.iter().all(is_recent);
                    marked.fill(now);
                    *all = now;
                }
            });
        }
        is_news
    }
}
