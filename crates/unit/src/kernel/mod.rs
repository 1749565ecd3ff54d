//! The four kinds of unit, and the code that drives each.

mod lane_group;
mod units;

use std::any::TypeId;
use std::marker::PhantomData;

pub use lane_group::{LaneGroup, LaneUnits};
use linac_dsp::{Lanes, Pick, Scalar, SimdLevel, USUAL_BLOCK};
pub use units::Units;

use crate::Cx;
use crate::raw::{Call, UnitLayout, Wiring};

/// Why a unit cannot start. Its whole synth then fails, with this reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failure(pub &'static str);

impl Failure {
    /// The pool has no room.
    pub const MEMORY: Self = Self("it needs more real-time memory than there is");
}

/// The result of starting a unit.
pub type Started<U> = Result<U, Failure>;

/// Where a unit's first sample comes from. Later units of its synth see that sample as they start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum First {
    /// It runs for one sample, and goes on from there.
    Advance,
    /// A copy of its state runs for one sample. Memory and buffers are not copied. For a user's UGen, the copy comes
    /// from a second call of `start`, with the same random numbers.
    Peek,
    /// It is whatever `start` wrote to the outputs, or zero.
    Written,
}

/// A `/u_cmd` for one unit.
pub struct UnitCommand<'a> {
    /// What the unit is to do.
    pub name: &'a [u8],
    /// The arguments after the name.
    pub numbers: &'a mut dyn Iterator<Item = f32>,
    /// The type tags and data of the whole message, which C++ plugins read for themselves.
    pub raw: &'a [u8],
}

/// What every kind of unit has. A state is never dropped, so it must own nothing but [`Memory`](crate::Memory).
macro_rules! life_cycle {
    ($first:ident) => {
        /// Where its first sample comes from.
        const FIRST: First = First::$first;
        /// The same under SuperCollider 3.14, in which many UGens no longer move on as they start.
        #[doc(hidden)]
        const FIRST_IN_3_14: First = Self::FIRST;
        /// Whether its vectors round in a way of their own, so that it runs in scalar code where it needs exactness.
        #[doc(hidden)]
        const ROUNDS: bool = false;
        /// What it does when its synth is removed. Only its own state may be read then, not its inputs.
        const FINISH: Option<fn(&mut Self, &Cx)> = None;

        /// Obeys a command between blocks, and returns whether it knows it. Only its own state may be read then.
        const COMMAND: Option<fn(&mut Self, &Cx, UnitCommand) -> bool> = None;

        /// Makes the state, at the synth's first turn. Each input and output is one sample long.
        fn start(cx: &Cx) -> Started<Self>;
    };
}

/// A unit in ordinary scalar code.
pub trait Plain: Sized + 'static {
    life_cycle!(Advance);
    /// Whether it is so short that it pays to compile it again for control rate.
    #[doc(hidden)]
    const SHORT: bool = false;

    /// Computes `cx.len()` samples. Audio outputs hold rubbish until they are written; others keep their value.
    fn run(&mut self, cx: &Cx);

    /// Its code. Only [users' UGens](crate::user) override this.
    #[doc(hidden)]
    fn kernel() -> Kernel {
        Kernel::plain::<Self>()
    }

    // The drivers are methods so that the compiler files them with the unit, and rebuilds only those that change.
    #[doc(hidden)]
    fn drive<const AT_CONTROL_RATE: bool>(call: &Call) {
        if AT_CONTROL_RATE {
            Units::<Self>::run_wired(
                call,
                Wiring::CONTROL,
                #[inline(always)]
                |mut units| {
                    units.each(
                        #[inline(always)]
                        |unit, cx| unit.run(cx),
                    )
                },
            );
        } else {
            Units::<Self>::run_any(
                call,
                false,
                #[inline(always)]
                |mut units| {
                    units.each(
                        #[inline(always)]
                        |unit, cx| unit.run(cx),
                    )
                },
            );
        }
    }
}

/// A unit whose samples can be computed several at a time.
pub trait Vector: Sized + 'static {
    life_cycle!(Advance);

    /// Up to three usual ways to wire it, each with a bit for every one of its first inputs that has audio rate. For
    /// each, it is compiled again for blocks of [`USUAL_BLOCK`], which makes a short kernel much quicker.
    const USUAL: &'static [u16] = &[];

    /// As [`Plain::run`], with `cx.len()` a multiple of `L::COUNT`. Mark it `#[inline(always)]`.
    fn run<L: Lanes>(&mut self, cx: &Cx);

    /// Whether it has a [`run_two`](Self::run_two).
    #[doc(hidden)]
    const IN_TWOS: bool = false;

    /// Runs two units in blocks of [`USUAL_BLOCK`], so that each fills the time for which the other waits on its last
    /// sample. The output of the second may be an input of the first.
    #[doc(hidden)]
    #[inline(always)]
    fn run_two<L: Lanes>(_units: [&mut Self; 2], _views: [&Cx; 2]) {}

    /// Runs the same unit of several synths. Override it to share work among them.
    #[inline(always)]
    fn run_each<L: Lanes>(mut units: Units<Self>) {
        units.each(
            #[inline(always)]
            |unit, cx| unit.run::<L>(cx),
        );
    }

    #[doc(hidden)]
    fn drive<L: Lanes, const WIRING: usize>(call: &Call) {
        L::enter(
            #[inline(always)]
            || {
                if const { Self::IN_TWOS && L::COUNT > 1 } && call.len == USUAL_BLOCK {
                    Units::<Self>::run_in_twos::<L>(call);
                } else if const { WIRING == ANY_WIRING } {
                    Units::run_any(
                        call,
                        L::COUNT > 1,
                        #[inline(always)]
                        |units| Self::run_each::<L>(units),
                    );
                } else {
                    let wiring =
                        if L::COUNT == 1 { Wiring::CONTROL } else { Wiring::audio(Self::USUAL[WIRING]) };
                    Units::run_wired(
                        call,
                        wiring,
                        #[inline(always)]
                        |units| Self::run_each::<L>(units),
                    );
                }
            },
        );
    }
}

/// A unit in which each sample waits for the last, so that speed comes from running many side by side.
pub trait Recursive: Sized + 'static {
    life_cycle!(Advance);
    /// Whether it computes in doubles. Without AVX-512, sixteen of those overflow the registers, so its groups
    /// then have eight units.
    const DOUBLES: bool = false;
    /// The input whose samples its groups [process](LaneGroup::process).
    const SIGNAL: usize = 0;

    /// Gets one unit ready for a block, as by turning changed parameters into coefficients.
    #[inline(always)]
    fn prepare(&mut self, _cx: &Cx) {}

    /// Computes a block for a prepared unit in each lane. Mark it, and the methods below, `#[inline(always)]`.
    fn run<L: Lanes>(group: &mut LaneGroup<Self, L>);

    /// Computes a block for one prepared unit that has too little company. It may use vectors along time.
    #[inline(always)]
    fn run_alone<L: Lanes>(&mut self, cx: &Cx) {
        LaneGroup::<Self, L::Single>::run_one(self, cx);
    }

    /// Prepares and runs many units, where `L` has many lanes. Override it to sort them into several kinds of group.
    #[inline(always)]
    fn run_lanes<L: Lanes>(call: LaneUnits<Self, L>) {
        call.sort::<1>(
            #[inline(always)]
            |unit, cx, _| {
                unit.prepare(cx);
                Some(0)
            },
            #[inline(always)]
            |_, group| group.run(),
        );
    }

    #[doc(hidden)]
    fn drive<L: Lanes>(call: &Call) {
        L::enter(
            #[inline(always)]
            || LaneUnits::<Self, L>::run(call),
        );
    }
}

/// A unit that gives a value when another asks for one.
pub trait Demand: Sized + 'static {
    life_cycle!(Written);

    /// The next value, or NaN at the end. Audio inputs are read at sample `at`: hand it on to [`Cx::pull`].
    fn pull(&mut self, cx: &Cx, at: usize) -> f32;

    /// Goes back to the beginning.
    fn reset(&mut self, cx: &Cx);
}

/// Computes a block for a call.
pub type Drive = fn(&Call);

/// The code of a form, with its state type erased. Call it only for layouts that hold it.
#[derive(Clone, Copy)]
pub struct Kernel {
    /// The state type. Units with the same one can share a step.
    pub id: TypeId,
    /// The size of the state.
    pub size: u32,
    /// The alignment of the state.
    pub align: u32,
    /// Whether it gains from running beside others.
    pub runs_in_lanes: bool,
    #[doc(hidden)]
    #[deprecated = "use `runs_in_lanes`"]
    pub crowds: bool,
    /// Whether `finish` does anything.
    pub finishes: bool,
    /// Makes the state and the first sample.
    pub start: unsafe fn(&Cx) -> Started<()>,
    /// Removes the unit.
    pub finish: unsafe fn(&Cx),
    /// Gives the unit a command, and returns whether it knows it.
    pub command: Option<unsafe fn(&Cx, UnitCommand) -> bool>,
    /// The code for calls with these layouts, in which each unit computes so many samples. A level with vectors needs
    /// units of audio rate, and a whole number of vectors a block.
    pub drive: fn(SimdLevel, &[UnitLayout], usize) -> Drive,
    /// For a demand unit, pulls it at a sample, or resets it.
    pub pull: Option<unsafe fn(&Cx, Option<usize>)>,
    /// For a [user's UGen](crate::user), makes this kernel again, as that may have changed the public fields.
    pub(crate) users: Option<fn() -> Kernel>,
}

/// The kernel of the state type `$unit`, whose trait is `$kind`.
macro_rules! kernel {
    ($unit:ident: $kind:ident, $once:expr, $drive:expr) => {{
        const { assert!(size_of::<$unit>() <= 1 << 30 && align_of::<$unit>() <= 64) };
        Kernel {
            id: TypeId::of::<$unit>(),
            size: size_of::<$unit>() as u32,
            align: align_of::<$unit>() as u32,
            runs_in_lanes: false,
            crowds: false,
            finishes: <$unit as $kind>::FINISH.is_some(),
            // SAFETY: the layout holds this kernel, so it has room for the state.
            start: |cx| unsafe {
                let first = match cx.compat() {
                    crate::Compat::V3_13 => <$unit as $kind>::FIRST,
                    crate::Compat::V3_14 => <$unit as $kind>::FIRST_IN_3_14,
                };
                place(cx, <$unit as $kind>::start(cx)?, first, $once)
            },
            finish: |cx| {
                if let Some(finish) = <$unit as $kind>::FINISH {
                    // SAFETY: the layout holds this kernel, and only units that have started are finished.
                    finish(unsafe { cx.state::<$unit>().as_mut() }, cx);
                }
            },
            command: match <$unit as $kind>::COMMAND {
                Some(_) => Some(|cx, command| {
                    // SAFETY: the layout holds this kernel, and only units that have started get commands.
                    let unit = unsafe { cx.state::<$unit>().as_mut() };
                    <$unit as $kind>::COMMAND.is_some_and(|obey| obey(unit, cx, command))
                }),
                None => None,
            },
            drive: $drive,
            pull: None,
            users: None,
        }
    }};
}

/// Puts a new state in its place, and has `once` compute its first sample.
#[inline(always)]
unsafe fn place<U>(cx: &Cx, state: U, first: First, once: fn(&Call)) -> Started<()> {
    let (place, state) = (cx.state::<U>(), std::mem::ManuallyDrop::new(state));
    // SAFETY: the caller's layout has room for a `U`. Only built-in units peek, and they own nothing that their first
    // sample gives away, so a copy of the state's bytes can be put back.
    unsafe {
        place.write(std::ptr::read(&*state));
        if first != First::Written {
            cx.run_with(once);
        }
        if first == First::Peek {
            place.write(std::ptr::read(&*state));
        }
    }
    Ok(())
}

/// In place of an index into [`Vector::USUAL`].
const ANY_WIRING: usize = usize::MAX;

struct Along<U, const WIRING: usize>(PhantomData<U>);
struct Across<U>(PhantomData<U>);

impl<U: Vector, const WIRING: usize> Pick for Along<U, WIRING> {
    type Picked = fn(&Call);

    fn pick<L: Lanes>() -> Self::Picked {
        // One lane has its own use for a wiring.
        if const { L::COUNT == 1 } { U::drive::<L, ANY_WIRING> } else { U::drive::<L, WIRING> }
    }
}

impl<U: Recursive> Pick for Across<U> {
    type Picked = fn(&Call);

    fn pick<L: Lanes>() -> Self::Picked {
        U::drive::<L>
    }
}

fn all_have(layouts: &[UnitLayout], wiring: Wiring) -> bool {
    layouts.iter().all(|layout| layout.wiring == wiring.as_exact_as(layout.wiring))
}

/// The level for units that may [round](Vector::ROUNDS).
fn level_for(rounds: bool, level: SimdLevel, layouts: &[UnitLayout]) -> SimdLevel {
    if rounds && layouts.iter().any(|layout| layout.wiring.needs_exactness()) {
        SimdLevel::SCALAR
    } else {
        level
    }
}

fn drive_plain<U: Plain>(_: SimdLevel, layouts: &[UnitLayout], _: usize) -> fn(&Call) {
    if const { U::SHORT } && all_have(layouts, Wiring::CONTROL) {
        U::drive::<true>
    } else {
        U::drive::<false>
    }
}

fn drive_vector<U: Vector>(level: SimdLevel, layouts: &[UnitLayout], len: usize) -> fn(&Call) {
    const { assert!(U::USUAL.len() <= 3) };
    let level = level_for(U::ROUNDS, level, layouts);
    if const { !U::USUAL.is_empty() } && all_have(layouts, Wiring::CONTROL) {
        return U::drive::<Scalar, 0>;
    }
    macro_rules! if_usual {
        ($($at:literal)*) => {$(
            if const { $at < U::USUAL.len() }
                && level != SimdLevel::SCALAR
                && len == USUAL_BLOCK
                && all_have(layouts, Wiring::audio(U::USUAL[$at]))
            {
                return level.pick::<Along<U, $at>>();
            }
        )*};
    }
    if_usual!(0 1 2);
    level.pick::<Along<U, ANY_WIRING>>()
}

#[allow(deprecated, reason = "the old field is only filled in")]
impl Kernel {
    pub(crate) fn plain<U: Plain>() -> Self {
        kernel!(U: Plain, U::drive::<false>, drive_plain::<U>)
    }

    pub(crate) fn users<U: Plain>() -> Self {
        Self { users: Some(Self::users::<U>), ..Self::plain::<U>() }
    }

    pub(crate) fn vector<U: Vector>() -> Self {
        kernel!(U: Vector, U::drive::<Scalar, ANY_WIRING>, drive_vector::<U>)
    }

    pub(crate) fn recursive<U: Recursive>() -> Self {
        Self {
            runs_in_lanes: true,
            ..kernel!(U: Recursive, U::drive::<Scalar>, |level, layouts, _| level_for(U::ROUNDS, level, layouts).pick::<Across<U>>())
        }
    }

    pub(crate) fn rare<U: Recursive>() -> Self {
        kernel!(U: Recursive, U::drive::<Scalar>, |_, _, _| U::drive::<Scalar>)
    }

    pub(crate) fn demand<U: Demand>() -> Self {
        unsafe fn pull<U: Demand>(cx: &Cx, at: Option<usize>) {
            // SAFETY: the layout holds this kernel. A unit pulls only earlier ones, so its state is not in use.
            let unit = unsafe { cx.state::<U>().as_mut() };
            match at {
                Some(at) => cx.output(0).set(0, unit.pull(cx, at)),
                None => unit.reset(cx),
            }
        }
        fn once<U: Demand>(call: &Call) {
            // SAFETY: a call is given only to the kernel of its layouts.
            call.each(false, |cx| unsafe { pull::<U>(cx, Some(0)) });
        }
        Self { pull: Some(pull::<U>), ..kernel!(U: Demand, once::<U>, |_, _, _| |_| {}) }
    }
}
