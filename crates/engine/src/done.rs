//! Done actions: what a unit that has finished may do to the tree.

use crate::{Engine, Node, NodeKey, Observer};

/// Who else a done action touches.
#[derive(Clone, Copy)]
enum Whom {
    Nobody,
    Previous,
    Next,
    AllPrevious,
    AllNext,
    Siblings,
}

/// What happens to them.
#[derive(Clone, Copy)]
enum Fate {
    End,
    /// A group loses its children, and a synth ends.
    Empty,
    /// A group loses the synths below it, and a synth ends.
    LoseSynths,
    Pause,
    Resume,
}

const PAUSE_SELF: i32 = 1;
const END_GROUP: i32 = 14;

/// What an action does besides ending its own synth.
fn besides_ending(action: i32) -> Option<(Whom, Fate)> {
    Some(match action {
        2 => (Whom::Nobody, Fate::End),
        3 => (Whom::Previous, Fate::End),
        4 => (Whom::Next, Fate::End),
        5 => (Whom::Previous, Fate::Empty),
        6 => (Whom::Next, Fate::Empty),
        7 => (Whom::AllPrevious, Fate::End),
        8 => (Whom::AllNext, Fate::End),
        9 => (Whom::Previous, Fate::Pause),
        10 => (Whom::Next, Fate::Pause),
        11 => (Whom::Previous, Fate::LoseSynths),
        12 => (Whom::Next, Fate::LoseSynths),
        13 => (Whom::Siblings, Fate::End),
        15 => (Whom::Next, Fate::Resume),
        _ => return None,
    })
}

impl Engine {
    /// Carries out the done action of a unit in `synth`. Unknown numbers do nothing.
    pub(crate) fn done_action(&mut self, synth: NodeKey, action: i32, observer: &mut dyn Observer) {
        let Some((whom, fate)) = besides_ending(action) else {
            match (action, self.tree[synth].parent()) {
                (PAUSE_SELF, _) => self.set_running(synth, false, observer),
                (END_GROUP, Some(group)) => self.end(group),
                _ => {}
            }
            return;
        };
        self.end(synth);
        let node = &self.tree[synth];
        let (mut cursor, onward): (_, fn(&Node) -> _) = match whom {
            Whom::Nobody => return,
            Whom::Previous => (node.previous(), |_| None),
            Whom::Next => (node.next(), |_| None),
            Whom::AllPrevious => (node.previous(), Node::previous),
            Whom::AllNext => (node.next(), Node::next),
            Whom::Siblings => (node.parent().and_then(|group| self.tree[group].head()), Node::next),
        };
        while let Some(key) = cursor {
            cursor = onward(&self.tree[key]);
            match (fate, self.tree[key].is_group()) {
                (Fate::Empty, true) => self.free_children(key, observer),
                (Fate::LoseSynths, true) => self.free_synths(key, observer),
                (Fate::End | Fate::Empty | Fate::LoseSynths, _) => self.end(key),
                (Fate::Pause, _) => self.set_running(key, false, observer),
                (Fate::Resume, _) => self.set_running(key, true, observer),
            }
        }
    }
}
