//! UGens by name.

use std::collections::HashMap;
use std::sync::Arc;

use crate::{Declaration, Fuser};

type Fallback = dyn Fn(&str) -> Option<Declaration> + Send + Sync;

/// The UGens that defs may use.
#[derive(Clone, Default)]
pub struct Registry {
    declarations: HashMap<&'static str, Declaration>,
    fallback: Option<Arc<Fallback>>,
    /// What finds UGens that one unit can stand in for.
    pub fuser: Option<Fuser>,
}

impl Registry {
    /// Adds a UGen, unless its name is taken. Returns whether it was added.
    pub fn add(&mut self, declaration: Declaration) -> bool {
        let free = !self.declarations.contains_key(declaration.name);
        if free {
            self.declarations.insert(declaration.name, declaration);
        }
        free
    }

    /// Sets where to look for a name that has not been added, such as among plugins.
    pub fn fall_back_on(&mut self, find: impl Fn(&str) -> Option<Declaration> + Send + Sync + 'static) {
        self.fallback = Some(Arc::new(find));
    }

    /// The UGen of this name.
    pub fn get(&self, name: &str) -> Option<Declaration> {
        self.declarations.get(name).copied().or_else(|| self.fallback.as_ref()?(name))
    }

    /// The UGens that have been added, by name.
    pub fn declarations(&self) -> Vec<Declaration> {
        let mut all: Vec<_> = self.declarations.values().copied().collect();
        all.sort_by_key(|declaration| declaration.name);
        all
    }
}
