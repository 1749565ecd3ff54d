//! What is fixed when a server starts.

use std::f64::consts::TAU;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use linac_dsp::SimdLevel;

use crate::{Profile, Region};

/// The release of SuperCollider whose sound and replies are followed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Compat {
    /// 3.13.
    #[default]
    V3_13,
    /// 3.14.
    V3_14,
}

impl fmt::Display for Compat {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::V3_13 => "3.13",
            Self::V3_14 => "3.14",
        })
    }
}

impl FromStr for Compat {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let named = [Self::V3_13, Self::V3_14].into_iter().find(|release| release.to_string() == text);
        named.ok_or("the release must be 3.13 or 3.14")
    }
}

/// The sizes and rates of a [`World`](crate::World).
#[derive(Clone, Debug)]
pub struct Settings {
    /// Samples a second.
    pub sample_rate: f64,
    /// Samples a block; at least 1.
    pub block_size: usize,
    /// Audio buses, with the outputs and then the inputs first.
    pub audio_buses: usize,
    /// Control buses.
    pub control_buses: usize,
    /// Global buffers; at least 1.
    pub buffers: usize,
    /// Shared random generators; at least 1.
    pub generators: usize,
    /// Channels to the device or file.
    pub outputs: usize,
    /// Channels from the device or file.
    pub inputs: usize,
    /// Whether blocks have deadlines. Offline, a UGen may wait for the disk.
    pub realtime: bool,
    /// Whose sound is followed.
    pub compat: Compat,
    /// Where unseeded random numbers start.
    pub seed: i32,
    /// The most bytes of real-time memory. Pages cost nothing until they are used.
    pub memory: usize,
    /// The most bytes of audio wires that one thread has in use.
    pub wire_bytes: usize,
    /// The most effects that wait in one [`Outbox`](crate::Outbox).
    pub effects: usize,
    /// The instruction set of the kernels.
    pub level: SimdLevel,
    /// Off, synths and their UGens run one at a time, in order.
    pub batching: bool,
    /// The most threads that compute a block; at least 1.
    pub threads: usize,
    /// What each of the threads besides the caller's does first, such as raising its priority.
    pub prepare_thread: fn(),
    /// What a worker calls each time that it wakes. While that returns false, no work is shared.
    pub worker_standing: Option<Standing>,
    /// Where times and counts are gathered, if anywhere.
    pub profile: Option<Arc<Profile>>,
    /// For tests: workers get jobs whether that pays or not. `LINAC_SHARE=always` sets it.
    pub always_shares: bool,
    /// For tests: a synth fails if a unit touches what it has not declared. `LINAC_CHECK_ACCESS=1` sets it.
    pub checks_access: bool,
}

/// Gives the calling thread the audio thread's priority, and returns whether it has that.
#[derive(Clone)]
pub struct Standing(pub Arc<dyn Fn() -> bool + Send + Sync>);

/// The public `Shape` holds the settings, and is released as unwind safe. A panic leaves no priority half set.
impl std::panic::RefUnwindSafe for Standing {}

impl std::fmt::Debug for Standing {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("Standing")
    }
}

impl Settings {
    /// So many zeroed bytes. With deadlines the first `hot` have their pages already, as a page fault takes locks.
    #[doc(hidden)]
    pub fn reserve(&self, size: usize, hot: usize) -> Option<Region> {
        let mut region = Region::new(size)?;
        region.prefault(if self.realtime { hot } else { 0 });
        Some(region)
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            sample_rate: 48_000.0,
            block_size: 64,
            audio_buses: 1024,
            control_buses: 16_384,
            buffers: 1024,
            generators: 64,
            outputs: 2,
            inputs: 0,
            realtime: false,
            compat: Compat::default(),
            seed: 0,
            memory: 3 << 29,
            wire_bytes: 64 << 20,
            effects: 1 << 19,
            level: SimdLevel::preferred(),
            batching: true,
            threads: 1,
            prepare_thread: || {},
            worker_standing: None,
            profile: None,
            always_shares: std::env::var_os("LINAC_SHARE").is_some_and(|value| value == "always"),
            checks_access: std::env::var_os("LINAC_CHECK_ACCESS").is_some_and(|value| value == "1"),
        }
    }
}

/// The figures of one rate, laid out as C++ plugins expect. At control rate, a block is one sample.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Timing {
    /// Samples a second.
    pub sample_rate: f64,
    /// Seconds a sample.
    pub sample_duration: f64,
    /// Seconds a block.
    pub block_duration: f64,
    /// Blocks a second.
    pub block_rate: f64,
    /// One over the block's length: the slope of a ramp from 0 to 1.
    pub per_block: f64,
    /// The angle that 1 Hz turns in a sample.
    pub radians_per_sample: f64,
    /// Samples a block.
    pub block_len: i32,
    /// Whole groups of three samples in a block. scsynth's filters move their coefficients once a group.
    pub triples: i32,
    /// The samples left over after those groups.
    pub after_triples: i32,
    /// One over `triples`, or 0 if there are none.
    pub per_triple: f64,
}

impl Timing {
    /// The figures for blocks of `block_len` samples.
    pub fn new(sample_rate: f64, block_len: usize) -> Self {
        let (block_duration, triples) = (block_len as f64 / sample_rate, block_len / 3);
        Self {
            sample_rate,
            sample_duration: 1.0 / sample_rate,
            block_duration,
            block_rate: 1.0 / block_duration,
            per_block: 1.0 / block_len as f64,
            radians_per_sample: TAU / sample_rate,
            block_len: block_len as i32,
            triples: triples as i32,
            after_triples: (block_len % 3) as i32,
            per_triple: if triples == 0 { 0.0 } else { 1.0 / triples as f64 },
        }
    }
}
