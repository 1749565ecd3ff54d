//! What is chosen when a server starts.

use std::hash::{BuildHasher, RandomState};
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use linac_core::{Core, Reservations, Sizes};
use linac_plugins::Plugins;
use linac_unit::{Compat, Declaration, Profile, Registry, Settings, World};

use crate::limits::{MAX_DEFS, MAX_NODES, MAX_THREADS};
use crate::{Console, Error, Native, native};

/// The options that live servers and renders share. The defaults are scsynth's, but for the limits that grow.
#[derive(Clone, Debug)]
pub struct Options {
    /// Channels from the device or file (`-i`).
    pub inputs: usize,
    /// Channels to the device or file (`-o`).
    pub outputs: usize,
    /// Audio buses, those channels among them (`-a`).
    pub audio_buses: usize,
    /// Control buses (`-c`).
    pub control_buses: usize,
    /// Samples a block (`-z`).
    pub block_size: usize,
    /// Buffers (`-b`).
    pub buffers: usize,
    /// The most nodes at once (`-n`).
    pub nodes: usize,
    /// The most SynthDefs at once (`-d`).
    pub defs: usize,
    /// The least real-time memory, in bytes (`-m`).
    pub memory: usize,
    /// Shared random generators (`-r`).
    pub generators: usize,
    /// The most clients that can register for notifications (`-l`).
    pub logins: usize,
    /// The most threads that compute sound (`--threads`).
    pub threads: usize,
    /// Off, synths and their UGens run one at a time, in order (`--no-batching`).
    pub batching: bool,
    /// The release of SuperCollider that is followed (`--compat`).
    pub compat: Compat,
    /// Where unseeded random numbers start (`--seed`). With `None`, each run differs.
    pub seed: Option<i32>,
    /// Folders whose SynthDefs are loaded at the start.
    pub def_folders: Vec<PathBuf>,
    /// Folders in and below which C++ plugins are looked for (`-U`).
    pub plugin_folders: Vec<PathBuf>,
    /// UGens in Rust, besides the built-in ones.
    pub ugens: Vec<Declaration>,
    /// The folder that all paths in commands are confined to (`-P`).
    pub restricted_path: Option<PathBuf>,
    /// Below 0, progress and other remarks are not posted; below -1, nor are failures (`-V`).
    pub verbosity: i32,
    /// Where the times of UGens and the optimiser's counts are gathered, if anywhere.
    pub profile: Option<Arc<Profile>>,
    /// For tests: see [`Settings::always_shares`].
    pub always_shares: bool,
    /// For tests: see [`Settings::checks_access`].
    pub checks_access: bool,
    /// Where text is posted.
    pub console: Console,
}

impl Default for Options {
    fn default() -> Self {
        let settings = Settings::default();
        Self {
            inputs: 8,
            outputs: 8,
            audio_buses: settings.audio_buses,
            control_buses: settings.control_buses,
            block_size: settings.block_size,
            buffers: settings.buffers,
            nodes: MAX_NODES,
            defs: MAX_DEFS,
            memory: 0,
            generators: settings.generators,
            logins: 64,
            threads: std::thread::available_parallelism().map_or(1, |cores| cores.get().min(16)),
            batching: true,
            compat: Compat::default(),
            seed: None,
            def_folders: Vec::new(),
            plugin_folders: Vec::new(),
            ugens: Vec::new(),
            restricted_path: None,
            verbosity: 0,
            profile: None,
            always_shares: settings.always_shares,
            checks_access: settings.checks_access,
            console: Console::stdout(),
        }
    }
}

impl Options {
    /// Checks that all is in range.
    pub fn check(&self) -> Result<(), Error> {
        let within = |what: &str, value: usize, range: RangeInclusive<usize>| {
            let (least, most) = (range.start(), range.end());
            let complaint = || Error::Options(format!("{what} must be from {least} to {most}, not {value}"));
            range.contains(&value).then_some(()).ok_or_else(complaint)
        };
        within("the number of audio buses (-a)", self.audio_buses, 0..=1 << 20)?;
        within("the number of control buses (-c)", self.control_buses, 0..=1 << 24)?;
        within("the block size (-z)", self.block_size, 1..=1 << 16)?;
        within("the number of buffers (-b)", self.buffers, 1..=1 << 22)?;
        within("the number of random generators (-r)", self.generators, 1..=1 << 20)?;
        within("the number of logins (-l)", self.logins, 1..=1 << 16)?;
        within("the number of threads", self.threads, 1..=MAX_THREADS)?;
        if self.inputs.saturating_add(self.outputs) > self.audio_buses {
            return Err(Error::Options(format!(
                "{} input and {} output channels do not fit in {} audio buses (-a)",
                self.inputs, self.outputs, self.audio_buses
            )));
        }
        Ok(())
    }

    /// A server on the caller's thread, whose blocks have no deadline.
    pub fn core(&self, sample_rate: f64) -> Result<Core<Native>, Error> {
        let Sizes { settings, reservations, .. } = self.sizes(self.settings(sample_rate)?);
        native::boot(self, World::new(&settings).ok_or(Error::Memory)?, &reservations, false)
    }

    /// The settings of a world that renders offline.
    pub(crate) fn settings(&self, sample_rate: f64) -> Result<Settings, Error> {
        self.check()?;
        if !(1.0..=1e8).contains(&sample_rate) {
            return Err(Error::Options(format!(
                "the sample rate must be from 1 to 100000000, not {sample_rate}"
            )));
        }
        let defaults = Settings::default();
        Ok(Settings {
            sample_rate,
            block_size: self.block_size,
            audio_buses: self.audio_buses,
            control_buses: self.control_buses,
            buffers: self.buffers,
            generators: self.generators,
            outputs: self.outputs,
            inputs: self.inputs,
            seed: self.seed.unwrap_or_else(|| RandomState::new().hash_one(0) as i32),
            threads: self.threads,
            batching: self.batching,
            level: if self.batching { defaults.level } else { linac_dsp::SimdLevel::SCALAR },
            compat: self.compat,
            profile: self.profile.clone(),
            always_shares: self.always_shares,
            checks_access: self.checks_access,
            ..defaults
        })
    }

    /// The UGens that defs may use: the built-in ones, then those of the options, and then those of plugins.
    pub fn registry(&self) -> Registry {
        self.registry_with(self.plugins())
    }

    pub(crate) fn registry_with(&self, plugins: Plugins) -> Registry {
        let mut registry = linac_ugens::registry();
        self.ugens.iter().for_each(|&ugen| _ = registry.add(ugen));
        registry.fall_back_on(move |name| plugins.ugen(name));
        registry
    }

    pub(crate) fn plugins(&self) -> Plugins {
        let console = self.console.clone();
        Plugins::new(self.plugin_folders.clone(), Arc::new(move |text| console.post(text)))
    }

    /// The sizes of a server with these settings, as far as the system reserves address space for them.
    pub(crate) fn sizes(&self, settings: Settings) -> Sizes {
        let (nodes, defs) = (self.nodes.clamp(1, MAX_NODES), self.defs.min(MAX_DEFS));
        let reservations = Reservations { nodes, defs, logins: self.logins, ..Reservations::default() };
        // For tests under an emulator, where even a page that is never used costs time and memory.
        if let Some(Ok(mebibytes)) = std::env::var("LINAC_RESERVE_MIB").ok().map(|text| text.parse()) {
            return Sizes::fitting(settings, reservations, self.memory, |bytes| bytes >> 20 <= mebibytes);
        }
        let sizes = Sizes::fitting(settings, reservations, self.memory, Sizes::system_reserves);
        if sizes.halvings > 0 && self.verbosity >= -1 {
            let (share, memory, nodes) =
                (1 << sizes.halvings, sizes.settings.memory >> 20, sizes.reservations.nodes);
            self.console.post(&format!(
                "WARNING: address space is short, so limits are 1/{share} of the usual: {nodes} nodes, {memory} MiB of real-time memory\n"
            ));
        }
        sizes
    }
}
