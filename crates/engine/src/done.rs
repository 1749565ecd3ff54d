//! Done actions: what a unit that has finished may do to the tree.
//!
//! The numbers are scsynth's. A node that an action ends is only marked here, and is freed at its next turn.

use crate::{Engine, NodeKey, Observer};

/// What a done action does to one other node.
#[derive(Clone, Copy)]
enum Treatment {
    End,
    /// As `/g_freeAll`. A synth ends instead.
    FreeChildren,
    /// As `/g_deepFree`. A synth ends instead.
    FreeSynths,
    Pause,
    Resume,
}

impl Engine {
    /// Carries out the done action of a unit in `synth`. Unknown numbers do nothing.
    pub(crate) fn done_action(&mut self, synth: NodeKey, action: i32, observer: &mut dyn Observer) {
        let node = &self.tree[synth];
        let (previous, next, group) = (node.previous(), node.next(), node.parent());
        if matches!(action, 2..=13 | 15) {
            self.end(synth);
        }
        match action {
            1 => self.set_running(synth, false, observer),
            3 => self.act_on(previous, Treatment::End, observer),
            4 => self.act_on(next, Treatment::End, observer),
            5 => self.act_on(previous, Treatment::FreeChildren, observer),
            6 => self.act_on(next, Treatment::FreeChildren, observer),
            7 => self.tree.end_with_earlier(synth),
            8 => {
                let mut later = next;
                while let Some(key) = later {
                    later = self.tree[key].next();
                    self.end(key);
                }
            }
            9 => self.act_on(previous, Treatment::Pause, observer),
            10 => self.act_on(next, Treatment::Pause, observer),
            11 => self.act_on(previous, Treatment::FreeSynths, observer),
            12 => self.act_on(next, Treatment::FreeSynths, observer),
            13 => {
                let last = group.and_then(|group| self.tree[group].tail());
                self.tree.end_with_earlier(last.unwrap_or(synth));
            }
            14 => self.act_on(group, Treatment::End, observer),
            15 => self.act_on(next, Treatment::Resume, observer),
            _ => {}
        }
    }

    fn act_on(&mut self, node: Option<NodeKey>, treatment: Treatment, observer: &mut dyn Observer) {
        let Some(key) = node else { return };
        match (treatment, self.tree[key].is_group()) {
            (Treatment::FreeChildren, true) => self.free_children(key, observer),
            (Treatment::FreeSynths, true) => self.free_synths(key, observer),
            (Treatment::End | Treatment::FreeChildren | Treatment::FreeSynths, _) => self.end(key),
            (Treatment::Pause, _) => self.set_running(key, false, observer),
            (Treatment::Resume, _) => self.set_running(key, true, observer),
        }
    }
}
