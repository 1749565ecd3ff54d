//! What units ask of the engine. They never touch the tree themselves.

use std::cell::RefCell;
use std::fmt::{self, Write};
use std::ops::Range;

use linac_memory::prefaulted_vec;

use crate::Settings;

/// Messages may fill one in so many of the notes, so that they never crowd out what ends a node.
const MESSAGE_SHARE: usize = 4;

/// One request or report.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the variants say what their fields are")]
pub enum Effect<'a> {
    /// The synth `node` performs a done action, from 1 on.
    Done { node: i32, action: i32 },
    /// The same while it starts, which spares the synth itself.
    DoneAtStart { node: i32, action: i32 },
    /// Pauses or resumes a node, which may not exist.
    Run { node: i32, running: bool },
    /// Ends a node, which may not exist.
    End { node: i32 },
    /// Ends all the nodes in a group, which may not exist.
    EndChildren { node: i32 },
    /// A `/tr` message from the synth `node`.
    Trigger { node: i32, id: i32, value: f32 },
    /// A message from the synth `node` to the address `name`.
    Reply { node: i32, name: &'a str, id: i32, values: &'a [f32] },
    /// Text to post as it stands, line ends included.
    Text(&'a str),
    /// The synth `node` cannot go on, and must be freed. It is silent from now on.
    Failed { node: i32, ugen: &'static str, reason: &'static str },
}

/// Where an effect comes in the order of running the tree node by node: the synth's turn, then the unit's index.
pub(crate) type Place = (u32, u32);

struct Note {
    order: (Place, u32),
    effect: Effect<'static>,
    text: Range<u32>,
    values: Range<u32>,
}

struct Store {
    notes: Vec<Note>,
    text: BoundedText,
    values: Vec<f32>,
    lost: usize,
}

struct BoundedText(String);

impl Write for BoundedText {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let fits = self.0.len() + text.len() <= self.0.capacity();
        if fits { self.0.write_str(text) } else { Err(fmt::Error) }
    }
}

/// The effects that have not yet been applied. It never grows.
pub struct Outbox(RefCell<Store>);

impl Outbox {
    /// Room for the settings' number of effects, and for twice as many bytes of text and numbers in messages.
    #[doc(hidden)]
    pub fn new(settings: &Settings) -> Self {
        let (count, hot) = (settings.effects, if settings.realtime { 64 << 10 } else { 0 });
        let (notes, values) = (prefaulted_vec(count, hot), prefaulted_vec(2 * count, hot));
        let text = String::from_utf8(prefaulted_vec(2 * count, hot)).unwrap_or_default();
        Self(RefCell::new(Store { notes, text: BoundedText(text), values, lost: 0 }))
    }

    /// Adds an effect that carries no text or values.
    pub(crate) fn push(&self, place: Place, effect: Effect<'static>) {
        self.0.borrow_mut().add(place, effect, 0..0, 0..0);
    }

    /// Adds a reply or a text, whose own text and values are replaced by these.
    pub(crate) fn push_with(
        &self,
        place: Place,
        effect: Effect<'static>,
        text: fmt::Arguments,
        values: &mut dyn Iterator<Item = f32>,
    ) {
        let store = &mut *self.0.borrow_mut();
        let (text_start, values_start) = (store.text.0.len() as u32, store.values.len());
        store.values.extend(values.take(store.values.capacity() - values_start));
        let fits = store.text.write_fmt(text).is_ok() && store.values.len() < store.values.capacity();
        let (text, values) =
            (text_start..store.text.0.len() as u32, values_start as u32..store.values.len() as u32);
        if fits { store.add(place, effect, text, values) } else { store.lost += 1 }
    }

    /// Drops the effects that `work` adds, but for failures.
    pub(crate) fn muted<R>(&self, work: impl FnOnce() -> R) -> R {
        let before = self.0.borrow().notes.len();
        let result = work();
        let notes = &mut self.0.borrow_mut().notes;
        let added = before.min(notes.len())..;
        notes.extract_if(added, |note| !matches!(note.effect, Effect::Failed { .. })).for_each(drop);
        result
    }

    /// Whether there is nothing to apply.
    #[inline]
    pub fn is_empty(&self) -> bool {
        let store = self.0.borrow();
        store.notes.is_empty() && store.lost == 0
    }

    /// Moves all of `other`'s effects here.
    pub fn absorb(&self, other: &Outbox) {
        other.drain_with_places(|place, effect| self.put(place, effect));
    }

    /// Adds an effect that no unit asks for. It is applied in the coming block, before those of units.
    pub fn request(&self, effect: Effect) {
        self.put((0, 0), effect);
    }

    /// Adds any effect, with a copy of its text and values.
    pub(crate) fn put(&self, place: Place, effect: Effect) {
        match effect {
            Effect::Reply { node, name, id, values } => {
                let reply = Effect::Reply { node, name: "", id, values: &[] };
                self.push_with(place, reply, format_args!("{name}"), &mut values.iter().copied());
            }
            Effect::Text(text) => {
                self.push_with(place, Effect::Text(""), format_args!("{text}"), &mut [].into_iter())
            }
            Effect::Done { node, action } => self.push(place, Effect::Done { node, action }),
            Effect::DoneAtStart { node, action } => self.push(place, Effect::DoneAtStart { node, action }),
            Effect::Run { node, running } => self.push(place, Effect::Run { node, running }),
            Effect::End { node } => self.push(place, Effect::End { node }),
            Effect::Trigger { node, id, value } => self.push(place, Effect::Trigger { node, id, value }),
            Effect::Failed { node, ugen, reason } => self.push(place, Effect::Failed { node, ugen, reason }),
            Effect::EndChildren { node } => self.push(place, Effect::EndChildren { node }),
        }
    }

    /// Hands over the effects, in the order in which running node by node would have made them.
    ///
    /// `apply` may retire voices, but must not run them.
    pub fn drain(&self, mut apply: impl FnMut(Effect)) {
        self.drain_with_places(|_, effect| apply(effect));
    }

    fn drain_with_places(&self, mut apply: impl FnMut(Place, Effect)) {
        let store = &mut *self.0.borrow_mut();
        store.notes.sort_unstable_by_key(|note| note.order);
        for note in store.notes.drain(..) {
            let text = &store.text.0[note.text.start as usize..note.text.end as usize];
            let values = &store.values[note.values.start as usize..note.values.end as usize];
            let effect = match note.effect {
                Effect::Reply { node, id, .. } => Effect::Reply { node, name: text, id, values },
                Effect::Text(_) => Effect::Text(text),
                other => other,
            };
            apply(note.order.0, effect);
        }
        if std::mem::take(&mut store.lost) > 0 {
            apply(
                (u32::MAX, 0),
                Effect::Text("UGens sent more messages in one block than fit; some were dropped\n"),
            );
        }
        store.text.0.clear();
        store.values.clear();
    }
}

impl Store {
    fn add(&mut self, place: Place, effect: Effect<'static>, text: Range<u32>, values: Range<u32>) {
        let is_message = matches!(effect, Effect::Trigger { .. } | Effect::Reply { .. } | Effect::Text(_));
        if self.notes.len() < self.notes.capacity() / if is_message { MESSAGE_SHARE } else { 1 } {
            self.notes.push(Note { order: (place, self.notes.len() as u32), effect, text, values });
        } else {
            self.lost += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn effects_come_out_in_tree_order() {
        let [outbox, other] = [(); 2].map(|()| Outbox::new(&Settings::default()));
        outbox.push((2, 0), Effect::End { node: 2 });
        other.push_with((1, 5), Effect::Text(""), format_args!("{}", 7), &mut [].into_iter());
        outbox.push((1, 3), Effect::End { node: 1 });
        outbox.absorb(&other);
        let mut seen = Vec::new();
        outbox.drain(|effect| seen.push(format!("{effect:?}")));
        assert_eq!(seen, ["End { node: 1 }", "Text(\"7\")", "End { node: 2 }"]);
        assert!(outbox.is_empty() && other.is_empty());
    }
}
