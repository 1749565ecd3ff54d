//! What can stand for a signal.

use super::signal::{Signal, Value};

macro_rules! from_numbers {
    ($($number:ty),+) => {$(
        impl From<$number> for Signal {
            fn from(value: $number) -> Self {
                Self(Value::Constant(value as f32))
            }
        }
    )+};
}

from_numbers!(f32, f64, i32, u32, usize);

/// 1 for true and 0 for false.
impl From<bool> for Signal {
    fn from(value: bool) -> Self {
        u32::from(value).into()
    }
}

impl From<&Signal> for Signal {
    fn from(signal: &Signal) -> Self {
        signal.clone()
    }
}

impl<S: Into<Signal>> FromIterator<S> for Signal {
    fn from_iter<I: IntoIterator<Item = S>>(channels: I) -> Self {
        Self(Value::Array(channels.into_iter().map(Into::into).collect()))
    }
}

impl<S: Into<Signal>, const N: usize> From<[S; N]> for Signal {
    fn from(channels: [S; N]) -> Self {
        channels.into_iter().collect()
    }
}

impl<S: Into<Signal>> From<Vec<S>> for Signal {
    fn from(channels: Vec<S>) -> Self {
        channels.into_iter().collect()
    }
}

impl<S: Into<Signal> + Clone> From<&[S]> for Signal {
    fn from(channels: &[S]) -> Self {
        channels.iter().cloned().collect()
    }
}

macro_rules! from_tuples {
    ($(($($type:ident $field:tt),+))+) => {$(
        /// An array whose elements differ in type.
        impl<$($type: Into<Signal>),+> From<($($type,)+)> for Signal {
            fn from(tuple: ($($type,)+)) -> Self {
                Self::from_iter::<[Self; _]>([$(tuple.$field.into()),+])
            }
        }
    )+};
}

from_tuples! {
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}
