//! The choice, made when a def is compiled, of how one UGen runs.

use std::any::Any;
use std::sync::Arc;

use crate::{Access, Demand, Effects, Kernel, Mode, Plain, Rate, Recursive, Resource, Settings, Vector};

/// What is known of one UGen when its def is compiled.
pub struct Shape<'a> {
    /// Its class name.
    pub name: &'a str,
    /// Its rate.
    pub rate: Rate,
    /// Its special index: an operator, or a first control.
    pub special: i16,
    /// The rate of each input, and its value if it is a constant.
    pub inputs: &'a [(Rate, Option<f32>)],
    /// How many outputs it has.
    pub outputs: usize,
    /// Whether its output may reach an input that magnifies errors, such as a frequency or a delay time.
    pub needs_exactness: bool,
    /// The server that it will run on.
    pub settings: &'a Settings,
}

impl Shape<'_> {
    /// The rate of an input. Constants have scalar rate.
    pub fn rate_of(&self, input: usize) -> Rate {
        self.inputs.get(input).map_or(Rate::Scalar, |&(rate, _)| rate)
    }

    /// Whether an input has audio rate.
    pub fn is_audio(&self, input: usize) -> bool {
        self.rate_of(input) == Rate::Audio
    }

    /// The value of an input that is a constant.
    pub fn constant(&self, input: usize) -> Option<f32> {
        self.inputs.get(input)?.1
    }

    /// How many samples it computes in a block.
    pub fn block_len(&self) -> usize {
        if self.rate == Rate::Audio { self.settings.block_size } else { 1 }
    }
}

/// A state type with its code, and the effects that it has. A form that declares no effects must have none.
///
/// Messages, posts and the done flag need no declaration, and nor does pulling a demand-rate input.
pub struct Form {
    /// The code, or why this UGen cannot run.
    #[doc(hidden)]
    pub kernel: Result<Kernel, String>,
    /// What it does beyond its wires.
    #[doc(hidden)]
    pub effects: Effects,
    /// What [`Cx::prepared`](crate::Cx::prepared) returns.
    pub prepared: Option<Arc<dyn Any + Send + Sync>>,
}

impl Form {
    pub(crate) fn new(kernel: Result<Kernel, String>) -> Self {
        Self { kernel, effects: Effects::default(), prepared: None }
    }

    /// Runs in scalar code, one unit at a time.
    pub fn plain<U: Plain>() -> Self {
        Self::new(Ok(U::kernel()))
    }

    /// Runs with vectors along time.
    #[doc(hidden)]
    pub fn vector<U: Vector>() -> Self {
        Self::new(Ok(Kernel::vector::<U>()))
    }

    /// Runs with a unit in each lane.
    #[doc(hidden)]
    pub fn recursive<U: Recursive>() -> Self {
        Self::new(Ok(Kernel::recursive::<U>()))
    }

    /// Runs a recurrence in scalar code, where it is too rare to be compiled for lanes.
    #[doc(hidden)]
    pub fn rare<U: Recursive>() -> Self {
        Self::new(Ok(Kernel::rare::<U>()))
    }

    /// Runs when it is pulled.
    #[doc(hidden)]
    pub fn demand<U: Demand>() -> Self {
        Self::new(Ok(Kernel::demand::<U>()))
    }

    /// The form as a def may use it. Of a [user's](crate::user), all is dropped that memory safety would rest on.
    #[doc(hidden)]
    pub fn vetted(self) -> Self {
        let Ok(Kernel { users: Some(kernel), .. }) = self.kernel else { return self };
        let effects = Effects { seeds: self.effects.seeds, ..Effects::default() };
        Self { kernel: Ok(kernel()), effects, ..self }.unknown().draws()
    }

    /// Refuses the def. The message names the UGen, and goes on with `reason`.
    pub fn refused(reason: impl Into<String>) -> Self {
        Self::new(Err(reason.into()))
    }

    /// Hands the units something that cannot be made on the audio thread, such as a table.
    pub fn preparing<T: Any + Send + Sync>(mut self, prepared: Arc<T>) -> Self {
        self.prepared = Some(prepared);
        self
    }

    fn declaring(mut self, change: impl FnOnce(&mut Effects)) -> Self {
        change(&mut self.effects);
        self
    }

    /// Uses a resource in some way.
    pub fn uses(self, resource: Resource, mode: Mode) -> Self {
        self.declaring(|effects| effects.accesses.push(Access { resource, mode }))
    }

    /// Reads a resource.
    pub fn reads(self, resource: Resource) -> Self {
        self.uses(resource, Mode::Read)
    }

    /// Changes a resource, and may read it.
    pub fn writes(self, resource: Resource) -> Self {
        self.uses(resource, Mode::Write)
    }

    /// Below audio rate, its outputs follow from its present inputs alone. It is skipped while they stand still.
    pub fn pure(self) -> Self {
        self.declaring(|effects| effects.pure = true)
    }

    /// At control rate, it calls [`Cx::rest`](crate::Cx::rest) when it has settled, and is then skipped until an input
    /// changes.
    #[doc(hidden)]
    pub fn rests(self) -> Self {
        self.declaring(|effects| effects.rests = true)
    }

    /// Takes real-time memory after it has started, which only the audio thread may do.
    #[doc(hidden)]
    pub fn allocates(self) -> Self {
        self.declaring(|effects| effects.allocates = true)
    }

    /// Draws random numbers, but only as it starts.
    pub fn draws_at_start(self) -> Self {
        self.declaring(|effects| effects.draws_at_start = true)
    }

    /// Draws random numbers at any time.
    pub fn draws(self) -> Self {
        self.draws_at_start().declaring(|effects| effects.draws = true)
    }

    /// Draws random numbers, but while no generator is seeded, it takes those of its blocks from a stream of its own.
    pub fn draws_apart(self) -> Self {
        self.draws().declaring(|effects| effects.has_own_stream = true)
    }

    /// Seeds a generator, or chooses one.
    pub fn seeds(self) -> Self {
        self.draws().declaring(|effects| effects.seeds = true)
    }

    /// Performs the done action that is at this input.
    pub fn done_action(self, input: usize) -> Self {
        self.declaring(|effects| effects.done_action = Some(input))
    }

    /// Frees, pauses, resumes or counts nodes other than its own, so it runs before a later node has its turn.
    pub fn controls_nodes(self) -> Self {
        self.declaring(|effects| effects.controls_nodes = true)
    }

    /// Its first output is the buffer number at this input, or negative, as in an FFT chain.
    pub fn passes_on(self, input: usize) -> Self {
        self.takes_chains().declaring(|effects| effects.passes_on = Some(input))
    }

    /// Leaves buffers alone while the FFT chain that names them is negative.
    #[doc(hidden)]
    pub fn takes_chains(self) -> Self {
        self.declaring(|effects| effects.takes_chains = true)
    }

    /// Posts or sends messages besides giving outputs, so that two with the same inputs must both run.
    #[doc(hidden)]
    pub fn reports(self) -> Self {
        self.declaring(|effects| effects.reports = true)
    }

    /// Its first output is the number of a new local buffer.
    pub fn makes_buffer(self) -> Self {
        self.declaring(|effects| effects.makes_buffer = true)
    }

    /// Its outputs are the synth's controls, from its special index on.
    pub fn gives_controls(self) -> Self {
        self.pure().declaring(|effects| effects.gives_controls = true)
    }

    /// Its outputs are always zero.
    pub fn silent(self) -> Self {
        self.declaring(|effects| effects.silent = true)
    }

    /// Takes as long as dozens of simple units, so that even a few of its synths are worth sharing among threads.
    pub fn heavy(self) -> Self {
        self.declaring(|effects| effects.heavy = true)
    }

    /// May do anything, so its synth runs alone and in order.
    pub fn unknown(self) -> Self {
        self.declaring(|effects| effects.unknown = true)
    }
}
