//! Turns a UGen's layout into its type, constructors and setters.

/// Takes the name, the rates, the arguments of the constructors, the outputs, and the inputs in wire order.
///
/// A type in brackets is what the setter takes in place of a signal, with the function that converts it.
macro_rules! ugen {
    (
        $(#[doc = $doc:literal])+
        $name:ident: $($rate:ident)|+, $arguments:tt -> $outputs:ident $(($count:literal))?;
        $($(#[doc = $input_doc:literal])+ $input:ident: $shape:ident $([$type:ty, $convert:expr])? $(= $default:expr)?,)*
    ) => {
        $(#[doc = $doc])+
        ///
        /// | Input | Default | Meaning |
        /// |---|---|---|
        $(#[doc = concat!("| `", stringify!($input), "` | ", $(stringify!($default),)? " |", $($input_doc,)+ " |")])*
        #[allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "the names are SuperCollider's")]
        pub enum $name {}

        impl $name {
            const LAYOUT: Layout = Layout {
                name: stringify!($name),
                outputs: Outputs::$outputs $(($count))?,
                inputs: &[$(Input {
                    name: stringify!($input),
                    shape: Shape::$shape,
                    default: ugen!(@default $($default)?),
                }),*],
            };

            $(ugen!(@rate $rate $arguments);)+
        }

        impl UGen<$name> {
            $(ugen!(@setter $(#[doc = $input_doc])+ $input $([$type, $convert])?);)*
            ugen!(@channels $outputs);
        }
    };
    (@default) => { 0.0 };
    (@default $default:expr) => { $default };
    (@rate ar $arguments:tt) => { ugen!(@constructor "At audio rate." ar Audio $arguments); };
    (@rate kr $arguments:tt) => { ugen!(@constructor "At control rate." kr Control $arguments); };
    (@rate ir $arguments:tt) => { ugen!(@constructor "Once, when the synth starts." ir Scalar $arguments); };
    (@rate dr $arguments:tt) => { ugen!(@constructor "At demand rate." dr Demand $arguments); };
    (@constructor $doc:literal $method:ident $rate:ident ($($argument:ident $(: $type:ty)?),*)) => {
        #[doc = $doc]
        pub fn $method($($argument: ugen!(@type $($type)?)),*) -> UGen<Self> {
            UGen::<Self>::new(&Self::LAYOUT, Rate::$rate)$(.$argument($argument))*
        }
    };
    (@type) => { impl Into<Signal> };
    (@type $type:ty) => { $type };
    (@setter $(#[doc = $doc:literal])+ $input:ident) => {
        ugen!(@setter $(#[doc = $doc])+ $input [impl Into<Signal>, Into::into]);
    };
    (@setter $(#[doc = $doc:literal])+ $input:ident [$type:ty, $convert:expr]) => {
        $(#[doc = $doc])+
        #[allow(clippy::should_implement_trait, clippy::wrong_self_convention, reason = "named for the input")]
        pub fn $input(self, value: $type) -> Self {
            self.with(stringify!($input), $convert(value))
        }
    };
    (@channels Chosen) => {
        /// The number of outputs.
        pub fn num_channels(self, count: usize) -> Self {
            self.with_channels(count)
        }
    };
    (@channels $other:ident) => {};
}
