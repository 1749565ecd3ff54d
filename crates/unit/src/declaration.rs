//! The one description of a UGen, from which come its registry entry, its checks, its builder and its docs.

use crate::{Form, Rate, Shape};

/// A UGen as users know it.
#[derive(Clone, Copy, Debug)]
pub struct Declaration {
    /// The class name.
    pub name: &'static str,
    /// What it does, as the lines of its doc comment.
    pub doc: &'static str,
    /// The rates that clients offer it at.
    pub rates: &'static [Rate],
    /// Its inputs, in the order of the def file.
    pub inputs: &'static [InputDeclaration],
    /// How many outputs it has.
    pub outputs: Outputs,
    /// Chooses how one instance runs. It is called off the audio thread.
    pub form: fn(&Shape) -> Form,
}

/// One input of a UGen.
#[derive(Clone, Copy, Debug)]
pub struct InputDeclaration {
    /// The name, as in sclang.
    pub name: &'static str,
    /// What it means, with its unit.
    pub doc: &'static str,
    /// The value that clients give it when the user does not.
    pub default: Option<f32>,
    /// Whether a def may leave it out, as those from older clients do. It then has its default.
    pub optional: bool,
    /// Whether it stands for any number of inputs. Only the last may.
    pub list: bool,
    /// Whether a tiny error at it is heard: because it adds up, as in a frequency; because it picks a place among
    /// thousands of samples, as in a delay time; or because every bit counts, as in a hash.
    pub exact: bool,
}

impl InputDeclaration {
    /// Whether a tiny error at it is heard.
    #[doc(hidden)]
    #[deprecated = "use the field `exact`"]
    pub fn is_summed(&self) -> bool {
        self.exact
    }
}

impl Declaration {
    /// The same with all inputs exact, for a user's UGen, which may sum any. The new list of inputs is leaked.
    #[doc(hidden)]
    pub fn with_exact_inputs(self) -> Self {
        let inputs = self.inputs.iter().map(|&input| InputDeclaration { exact: true, ..input });
        Self { inputs: inputs.collect::<Vec<_>>().leak(), ..self }
    }

    /// Whether what reaches this input must be [exact](InputDeclaration::exact).
    pub fn magnifies(&self, input: usize) -> bool {
        let declared = self.inputs.get(input).or(self.inputs.last().filter(|last| last.list));
        // A plugin declares no inputs, and may sum any.
        self.inputs.is_empty() || declared.is_some_and(|input| input.exact)
    }
}

/// How many outputs a UGen has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outputs {
    /// This many. A def may list more, which stay silent.
    Fixed(usize),
    /// As many as the def asks for.
    Many,
}

/// Names the inputs of a UGen, or of kin with the same inputs, in the order of the def file.
///
/// Each becomes a constant that holds its index. `?` marks one that a def may leave out, and `..` a closing list.
/// `exact` before the constant marks one at which a tiny error is heard, such as a frequency: what feeds it then takes no short cuts.
///
/// ```
/// linac_unit::inputs! {
///     Mixer {
///         /// The gain.
///         LEVEL "level" = 1.0,
///         /// The signals to mix.
///         CHANNELS "channels" ..,
///     }
/// }
/// assert_eq!((Mixer::LEVEL, Mixer::CHANNELS), (0, 1));
/// ```
#[macro_export]
macro_rules! inputs {
    ($($visibility:vis $group:ident { $($inputs:tt)* })+) => {$(
        #[doc = "The indices of a UGen's inputs."]
        $visibility struct $group;

        #[allow(dead_code, reason = "a UGen may ignore an input")]
        impl $group {
            $crate::inputs!(@next 0, [] $($inputs)*);
        }
    )+};
    (@next $index:expr, [$($done:expr),*]) => {
        #[doc = "The inputs, in order."]
        pub const ALL: &'static [$crate::InputDeclaration] = &[$($done),*];
    };
    (@next $index:expr, $done:tt $(#[doc = $doc:literal])+ exact $input:ident $($rest:tt)*) => {
        $crate::inputs!(@kind $index, $done [$($doc)+] true $input $($rest)*);
    };
    (@next $index:expr, $done:tt $(#[doc = $doc:literal])+ $input:ident $($rest:tt)*) => {
        $crate::inputs!(@kind $index, $done [$($doc)+] false $input $($rest)*);
    };
    (@kind $index:expr, $done:tt $doc:tt $exact:tt $input:ident $name:literal .., $($rest:tt)*) => {
        $crate::inputs!(@add $index, $done $doc $exact $input $name None, false, true, $($rest)*);
    };
    (@kind $index:expr, $done:tt $doc:tt $exact:tt $input:ident $name:literal, $($rest:tt)*) => {
        $crate::inputs!(@add $index, $done $doc $exact $input $name None, false, false, $($rest)*);
    };
    (@kind $index:expr, $done:tt $doc:tt $exact:tt $input:ident $name:literal = $value:expr, $($rest:tt)*) => {
        $crate::inputs!(@add $index, $done $doc $exact $input $name Some($value), false, false, $($rest)*);
    };
    (@kind $index:expr, $done:tt $doc:tt $exact:tt $input:ident $name:literal? = $value:expr, $($rest:tt)*) => {
        $crate::inputs!(@add $index, $done $doc $exact $input $name Some($value), true, false, $($rest)*);
    };
    (@add $index:expr, [$($done:expr),*] [$($doc:literal)+] $exact:tt $input:ident $name:literal
        $default:expr, $optional:expr, $list:expr, $($rest:tt)*) => {
        $(#[doc = $doc])+
        pub const $input: usize = $index;
        $crate::inputs!(@next Self::$input + 1, [$($done,)* $crate::InputDeclaration {
            name: $name,
            doc: concat!($($doc),+).trim_ascii(),
            default: $default,
            optional: $optional,
            list: $list,
            exact: $exact,
        }] $($rest)*);
    };
}

/// Declares the UGens of a file, as its constant `UGENS`.
///
/// Each has a doc comment, a name, its [`inputs!`], its rates (`ar`, `kr`, `ir`, `dr`), its outputs (a number, or
/// `many`) and the function that picks its [`Form`].
#[macro_export]
macro_rules! ugens {
    ($($(#[doc = $doc:literal])+ $name:literal($($inputs:ty)?) [$($rate:ident),+] -> $outputs:tt => $form:expr;)+) => {
        /// The UGens of this module.
        pub const UGENS: &[$crate::Declaration] = &[$($crate::Declaration {
            name: $name,
            doc: concat!($($doc),+).trim_ascii(),
            rates: &[$($crate::ugens!(@rate $rate)),+],
            inputs: $crate::ugens!(@inputs $($inputs)?),
            outputs: $crate::ugens!(@outputs $outputs),
            form: $form,
        }),+];
    };
    (@rate ar) => { $crate::Rate::Audio };
    (@rate kr) => { $crate::Rate::Control };
    (@rate ir) => { $crate::Rate::Scalar };
    (@rate dr) => { $crate::Rate::Demand };
    (@inputs) => { &[] };
    (@inputs $inputs:ty) => { <$inputs>::ALL };
    (@outputs many) => { $crate::Outputs::Many };
    (@outputs $count:literal) => { $crate::Outputs::Fixed($count) };
}
