//! The public API of release 0.1.0, which every later release keeps. These modules name each item with its signature,
//! so a change that would break a user's program stops them from compiling. Add to them at each release.

#![allow(dead_code, deprecated, unused_parens, clippy::all, reason = "the listing is only compiled")]

/// Calls each function from one with its released signature. Generic parameters come first, in brackets.
macro_rules! functions {
    ($($([$($generics:tt)*])? fn $path:expr, ($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        const _: () = {
            fn check<$($($generics)*)?>($($arg: $type),*) $(-> $result)? {
                $path($($arg),*)
            }
        };
    )*};
}

macro_rules! implements {
    ($($([$($generics:tt)*])? for $type:ty: $($trait:path),+;)*) => {$(
        const _: () = {
            fn check<$($($generics)*)?>(value: $type) -> impl $($trait +)+ {
                value
            }
        };
    )*};
}

/// Checks the public fields. Unless `..` follows, users can list them all, so none may be added.
macro_rules! structs {
    ($($($name:ident)::+ { $($field:tt: $type:ty),* } $(..$($open:lifetime)?)?;)*) => {$(
        const _: fn($($name)::+) = |value| {
            $(let _: &$type = &value.$field;)*
            let $($name)::+ { $($field: _,)* $(..$($open)?)? } = value;
        };
    )*};
}

/// Checks the variants. Unless `_` follows, users can match them all, so none may be added.
macro_rules! enums {
    ($($type:ty { $($variant:ident $(($($field:tt: $held:ty),*))?),* } $(_ $($open:lifetime)?)?;)*) => {$(
        const _: () = {
            type Enum = $type;
            fn check(value: &Enum) {
                $($($(if let Enum::$variant { $field: held, .. } = value {
                    let _: &$held = held;
                })*)?)*
                match value {
                    $(Enum::$variant { $($($field: _),*)? } => {})*
                    $(_ $($open)? => {})?
                }
            }
        };
    )*};
}

/// Takes a UGen's rates, the signals that its constructors take, and its setters of signals.
macro_rules! builders {
    ($($name:ident: $($rate:ident)* ($($arg:ident),*) $($setter:ident)*;)*) => {$(
        const _: () = {
            fn check(signal: impl Into<Signal> + Copy, ugen: UGen<$name>) {
                $(let $arg = signal;)*
                builders!(@rates $name ($($arg),*) $($rate)*);
                let _: UGen<$name> = ugen$(.$setter(signal))*;
                let _: (Option<linac::prelude::$name>, _) = (None, signal);
            }
        };
    )*};
    (@rates $name:ident $args:tt $($rate:ident)*) => { $(let _: UGen<$name> = $name::$rate $args;)* };
}

mod builders;
mod items;

use std::panic::{RefUnwindSafe, UnwindSafe};

#[expect(unused_imports, reason = "it is checked that they are there")]
use linac::prelude::{
    Control, Curve, DoneAction, Engine, Env, Options, Partials, Place, Quant, Resonators, Score, Server,
    Signal, SynthDef, TempoClock,
};
use linac::unit::{Cx, First, Form, Memory, Plain, Rate, Started, inputs, ugens};
use linac::{Grid, TempoMap};

trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> AutoTraits for T {}

struct OwnGrid;

impl Grid for OwnGrid {
    fn next_beat(&mut self, _: &TempoMap, now: f64) -> f64 {
        now
    }

    fn timing_offset(&self) -> f64 {
        0.0
    }
}

implements! {
    [G: FnMut(&TempoMap, f64) -> f64] for G: Grid;
    for f64: Grid;
    for i32: Grid;
    [N: Into<f64> + Copy] for (N, N): Grid;
    [N: Into<f64> + Copy] for (N, N, N): Grid;
}

/// What a UGen reaches through types that it cannot name.
fn unnamed_types(cx: &Cx) -> Option<()> {
    let (random, world) = (cx.random(), cx.world());
    let _: (u32, i32, [f64; 2]) =
        (random.bits(), random.below(9), [random.double(), random.exponential(1.0, 2.0)]);
    let _: [f32; 3] = [random.unipolar(), random.bipolar(), random.sign()];
    let (audio, control, local) = (cx.audio_bus(0)?, cx.control_bus(0)?, cx.local_bus()?);
    let _: (linac::unit::Samples, i32, bool) = (audio.samples, audio.age(), audio.touch());
    let _: (f32, (), i32, bool) = (control.get(), control.set(1.0), control.age(), control.touch());
    let _: (usize, i32) = (local.channels(), local.channel(0, world.block())?.age());
    let _: (&[linac::unit::Buffer], &linac::unit::Timing) = (world.buffers(), world.timing(Rate::Audio));
    let settings = world.settings();
    let _: (f64, bool, i32) = (settings.sample_rate, settings.realtime, settings.seed);
    let _: [usize; 4] = [settings.block_size, settings.inputs, settings.outputs, settings.buffers];
    let _: [usize; 3] = [settings.audio_buses, settings.control_buses, settings.generators];
    let input = &UGENS[0].inputs[0];
    let _: (&str, &str, Option<f32>, bool, bool) =
        (input.name, input.doc, input.default, input.optional, input.list);
    Some(())
}

inputs! {
    pub EveryKind {
        /// One with no default.
        PLAIN "plain",
        /// One with a default.
        USUAL "usual" = 1.0,
        /// One that a def may leave out.
        LATE "late"? = 2.0,
    }
    Listed {
        /// A list.
        LIST "list"..,
    }
}

ugens! {
    /// Counts up by the sum of its inputs.
    "Counter"(EveryKind) [ar, kr] -> 1 => |_| Form::plain::<Counter>();
    /// Takes a list.
    "Listing"(Listed) [ir, dr] -> many => |shape| Form::refused(shape.name);
    /// Takes nothing.
    "Bare"() [ar] -> 0 => |_| Form::plain::<Counter>().silent();
}

struct Counter(Memory<f32>);

impl Plain for Counter {
    const FIRST: First = First::Written;
    const FINISH: Option<fn(&mut Self, &Cx)> = Some(|_, _| {});

    fn start(cx: &Cx) -> Started<Self> {
        cx.silence();
        cx.allocate(1).map(Self)
    }

    fn run(&mut self, cx: &Cx) {
        cx.map([EveryKind::PLAIN, EveryKind::USUAL, EveryKind::LATE], |steps| {
            self.0[0] += steps.iter().sum::<f32>();
            self.0[0]
        });
    }
}

#[test]
fn a_ugen_written_for_the_release_still_plays() -> linac::Result<()> {
    let counter = Signal::ugen("Counter", Rate::Audio, [Signal::from(4), Signal::from(1)], 1);
    let score = crate::support::score_of(linac::ugens::Out::ar(0, counter), 0.001);
    assert_eq!(linac::render(&score, &Options::new().outputs(1).ugens(UGENS))?[..3], [7.0, 14.0, 21.0]);
    Ok(())
}
