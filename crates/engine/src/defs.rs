//! Compiled SynthDefs, and the table that finds them by name.

use std::ops::Range;
use std::sync::Arc;

use linac_graph::Plan;
use linac_synthdef::{Rate, SynthDef};

use crate::index::{Index, hash_name};
use crate::slab::Slab;
use crate::{Error, Observer};

/// A control's name with its hash, so that one lookup serves all the synths of a group.
#[derive(Clone, Copy, Debug)]
pub struct ControlName<'a> {
    text: &'a [u8],
    hash: u32,
}

/// How a command names a control.
#[derive(Clone, Copy, Debug)]
pub enum Control<'a> {
    /// By name. A run of values stops at the end of that control's array.
    Name(ControlName<'a>),
    /// By index. A run of values goes on into the next controls.
    Index(i32),
}

impl<'a> Control<'a> {
    /// The control of this name.
    #[inline]
    pub fn named(text: &'a [u8]) -> Self {
        Self::Name(ControlName { text, hash: hash_name(text) })
    }
}

/// The names of a def's controls.
struct ControlNames {
    /// Each name with the indices of its control or array, sorted by first index.
    spans: Vec<(String, Range<usize>)>,
    index: Index,
    count: usize,
}

impl ControlNames {
    fn new(def: &SynthDef) -> Self {
        let count = def.controls.len();
        let mut names: Vec<_> = def.control_names.iter().filter(|(_, first)| *first < count).collect();
        names.sort_by_key(|(_, first)| *first);
        let mut table = Self { spans: Vec::new(), index: Index::new(names.len()), count };
        for (slot, (name, first)) in names.iter().enumerate() {
            let next = names.get(names.partition_point(|(_, other)| other <= first));
            let known = !table.span(Control::named(name.as_bytes())).is_empty();
            table.spans.push((name.clone(), *first..next.map_or(count, |(_, end)| *end)));
            if !known {
                table.index.insert(hash_name(name.as_bytes()), slot);
            }
        }
        table
    }

    #[inline]
    fn span(&self, control: Control<'_>) -> Range<usize> {
        match control {
            Control::Index(first) => usize::try_from(first).map_or(0..0, |first| first..self.count),
            Control::Name(name) => self
                .index
                .find(name.hash, |slot| self.spans[slot].0.as_bytes() == name.text)
                .map_or(0..0, |slot| self.spans[slot].1.clone()),
        }
    }
}

/// A SynthDef or one of its variants, ready to play. Make and drop it off the audio thread.
pub struct Def {
    name: Arc<str>,
    pub(crate) plan: Arc<Plan>,
    pub(crate) units: usize,
    /// How many of the units run in every block.
    pub(crate) running_units: usize,
    names: Arc<ControlNames>,
    /// For a variant, the name of its def and its own control values.
    pub(crate) variant: Option<(Arc<str>, Vec<f32>)>,
    variant_names: Vec<Arc<str>>,
}

impl Def {
    /// The def that `plan` was compiled from, and then its variants.
    pub fn with_variants(source: &SynthDef, plan: Plan) -> impl Iterator<Item = Box<Def>> {
        let (name, plan) = (Arc::<str>::from(source.name.as_str()), Arc::new(plan));
        let (names, units) = (Arc::new(ControlNames::new(source)), source.ugens.len());
        let running_units =
            source.ugens.iter().filter(|ugen| matches!(ugen.rate, Rate::Control | Rate::Audio)).count();
        let variant_names: Vec<Arc<str>> = source.variants.iter().map(|v| v.name.as_str().into()).collect();
        let make = move |name, variant, variant_names| {
            let (plan, names) = (plan.clone(), names.clone());
            Box::new(Def { name, plan, units, running_units, names, variant, variant_names })
        };
        let first = make(name.clone(), None, variant_names.clone());
        let variants = source.variants.iter().zip(variant_names).map(move |(variant, own_name)| {
            make(own_name, Some((name.clone(), variant.controls.clone())), Vec::new())
        });
        std::iter::once(first).chain(variants)
    }

    /// The name that synths are started by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// See [`Plan::cost`].
    pub fn cost(&self) -> std::time::Duration {
        self.plan.cost()
    }

    /// Whether this is another def's variant.
    pub fn is_variant(&self) -> bool {
        self.variant.is_some()
    }

    /// How many controls it has, counting each element of an array.
    pub fn control_count(&self) -> usize {
        self.names.count
    }

    /// The indices that a run of values for `control` may reach. It is empty for an unknown control.
    #[inline]
    pub fn span(&self, control: Control<'_>) -> Range<usize> {
        self.names.span(control)
    }

    /// The name of the control or array that begins at `index`.
    pub fn control_name(&self, index: usize) -> Option<&str> {
        let spans = &self.names.spans;
        let slot = spans.binary_search_by_key(&index, |(_, span)| span.start).ok()?;
        Some(&spans[slot].0)
    }
}

/// A handle on a def, good while it is listed or a synth plays it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DefKey(u32);

struct Entry {
    def: Box<Def>,
    /// How many synths play it. It is kept until the last has ended.
    synths: usize,
    /// Whether `/s_new` finds it: no longer, once it has been freed or replaced.
    listed: bool,
    /// Whether clients get `/d_removed` when it is dropped.
    announce: bool,
}

/// The defs that can be started by name, and those that have been freed or replaced while synths still play them.
pub struct Defs {
    entries: Slab<Entry>,
    listed: usize,
    limit: usize,
}

impl Defs {
    /// Room for `limit` names, and for one unlisted def under each of `synths` synths.
    pub(crate) fn new(limit: usize, synths: usize) -> Self {
        Self { entries: Slab::new(limit + synths + 1), listed: 0, limit }
    }

    /// How many names can be started.
    pub fn count(&self) -> usize {
        self.listed
    }

    /// The def of that name.
    #[inline]
    pub fn find(&self, name: &[u8]) -> Option<DefKey> {
        let slot = self.entries.find(hash_name(name), |entry| entry.def.name.as_bytes() == name)?;
        Some(DefKey(slot as u32))
    }

    /// Lists a def in place of any of its name. If there is no room, it comes back with the error.
    pub fn define(&mut self, def: Box<Def>, observer: &mut dyn Observer) -> Result<(), (Box<Def>, Error)> {
        self.free(def.name.as_bytes(), observer);
        if self.listed >= self.limit {
            return Err((def, Error::TooManyDefs(self.limit)));
        }
        let (hash, announce) = (hash_name(def.name.as_bytes()), !def.is_variant());
        let slot = self.entries.insert(Entry { def, synths: 0, listed: true, announce });
        self.entries.index.insert(hash, slot);
        self.listed += 1;
        Ok(())
    }

    /// Forgets the def of that name and its variants. Their synths play on.
    pub fn free(&mut self, name: &[u8], observer: &mut dyn Observer) {
        let Some(key) = self.find(name) else { return };
        for number in 0..self[key].variant_names.len() {
            let variant = self.find(self[key].variant_names[number].as_bytes()).filter(|&found| {
                found != key && self[found].variant.as_ref().is_some_and(|(of, _)| of.as_bytes() == name)
            });
            if let Some(variant) = variant {
                self.unlist(variant, observer);
            }
        }
        self.unlist(key, observer);
    }

    /// Forgets every def, without telling clients.
    pub fn free_all(&mut self, observer: &mut dyn Observer) {
        for slot in 0..self.entries.extent() {
            if let Some(entry) = self.entries.get_mut(slot).filter(|entry| entry.listed) {
                entry.announce = false;
                self.unlist(DefKey(slot as u32), observer);
            }
        }
    }

    pub(crate) fn retain(&mut self, key: DefKey) {
        self.entry(key).synths += 1;
    }

    pub(crate) fn release(&mut self, key: DefKey, observer: &mut dyn Observer) {
        self.entry(key).synths -= 1;
        self.retire_if_unused(key, observer);
    }

    fn unlist(&mut self, key: DefKey, observer: &mut dyn Observer) {
        self.entry(key).listed = false;
        self.entries.index.remove(key.0 as usize);
        self.listed -= 1;
        self.retire_if_unused(key, observer);
    }

    fn retire_if_unused(&mut self, key: DefKey, observer: &mut dyn Observer) {
        if let Entry { synths: 0, listed: false, .. } = self.entry(key)
            && let Some(entry) = self.entries.remove(key.0 as usize)
        {
            observer.def_retired(entry.def, entry.announce);
        }
    }

    fn entry(&mut self, key: DefKey) -> &mut Entry {
        self.entries.get_mut(key.0 as usize).expect("a key does not outlive its def")
    }
}

impl std::ops::Index<DefKey> for Defs {
    type Output = Def;

    #[inline]
    fn index(&self, key: DefKey) -> &Def {
        &self.entries.get(key.0 as usize).expect("a key does not outlive its def").def
    }
}
