//! The node tree, its commands and the timed queue.
//!
//! An [`Engine`] knows nothing of OSC, files or devices. Once made, it neither allocates nor frees: what it is
//! done with goes to its [`Observer`].
//!
//! Internal to `linac`: this API may change in any release.

mod block;
mod bundle_queue;
mod controls;
mod defs;
mod done;
mod error;
mod index;
mod nodes;
mod observer;
mod slab;
mod trail;
mod tree;
mod watch;

pub use bundle_queue::{BundleQueue, Timed};
pub use controls::Assignment;
pub use defs::{Control, ControlName, Def, DefKey, Defs};
pub use error::Error;
use linac_graph::Runner;
use linac_unit::{Contents, Outbox, World};
pub use nodes::Placement;
pub use observer::{Change, News, Observer};
pub use tree::{AUTOMATIC_ID, Node, NodeKey, Position, Tree};

/// Where in a block a new synth starts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Offset {
    /// Whole samples.
    pub sample: usize,
    /// The fraction of a sample beyond those.
    pub subsample: f32,
}

/// How much there is of everything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Counts {
    /// UGens in all synths.
    pub units: usize,
    /// Synths.
    pub synths: usize,
    /// Groups, the root among them.
    pub groups: usize,
    /// Defs and variants.
    pub defs: usize,
}

/// A world, with the defs and nodes that play in it.
pub struct Engine {
    runner: Runner,
    tree: Tree,
    trail: trail::Trail,
    /// Whether the last walk through the tree holds for as long as nothing touches that.
    can_repeat: bool,
    defs: Defs,
    world: World,
    /// Changes places with the world's outbox, so that effects can be applied while it is read.
    spare_outbox: Option<Outbox>,
    offset: Offset,
    units: usize,
    watch: watch::Watch,
}

impl Engine {
    /// An engine with room for that many nodes and defs, or `None` if the system has too little memory.
    pub fn new(world: World, nodes: usize, defs: usize) -> Option<Self> {
        Some(Self {
            runner: Runner::new(&world)?,
            tree: Tree::new(nodes),
            trail: trail::Trail::new(nodes),
            can_repeat: false,
            defs: Defs::new(defs, nodes),
            spare_outbox: Some(Outbox::new(world.settings())),
            world,
            offset: Offset::default(),
            units: 0,
            watch: watch::Watch::Off,
        })
    }

    /// Buses, buffers and memory.
    #[inline]
    pub fn world(&self) -> &World {
        &self.world
    }

    /// The nodes.
    #[inline]
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// The defs.
    #[inline]
    pub fn defs(&self) -> &Defs {
        &self.defs
    }

    /// The defs, to add to or to free.
    pub fn defs_mut(&mut self) -> &mut Defs {
        &mut self.defs
    }

    /// The def that a node plays, unless it is a group.
    pub fn def_of(&self, key: NodeKey) -> Option<&Def> {
        self.tree[key].synth.as_ref().map(|synth| &self.defs[synth.def])
    }

    /// Samples a second.
    pub fn sample_rate(&self) -> f64 {
        self.world.settings().sample_rate
    }

    /// How much there is of everything.
    pub fn counts(&self) -> Counts {
        let synths = self.world.synths.get();
        Counts { units: self.units, synths, groups: self.tree.len() - synths, defs: self.defs.count() }
    }

    /// Says where in the next block the synths that are made from now on start.
    #[inline]
    pub fn set_offset(&mut self, offset: Offset) {
        self.offset = offset;
    }

    /// Where in the next block a synth that is made now starts.
    pub fn offset(&self) -> Offset {
        self.offset
    }

    /// Swaps what a buffer holds with `contents`, if there is such a buffer.
    pub fn swap_buffer(&mut self, number: usize, contents: &mut Contents) {
        self.world.swap_buffer(number, contents);
    }

    /// Changes a buffer's sample rate, and nothing else.
    pub fn set_buffer_rate(&mut self, number: usize, sample_rate: f64) {
        let mut contents = Contents::default();
        self.swap_buffer(number, &mut contents);
        contents.sample_rate = sample_rate;
        self.swap_buffer(number, &mut contents);
    }
}
