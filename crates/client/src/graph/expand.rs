//! Multichannel expansion.

use super::signal::{Signal, Value};
use crate::error::{Error, Result};

/// Calls `make` once for each combination of single values in `inputs`, and arranges the results as
/// the inputs are arranged. `name` is for errors.
pub(super) fn expand(name: &str, inputs: &[Signal], make: &mut dyn FnMut(&[Signal]) -> Signal) -> Signal {
    let mut width = None;
    for (index, input) in inputs.iter().enumerate() {
        match &input.0 {
            Value::Error(_) => return input.clone(),
            Value::Array(channels) if channels.is_empty() => {
                return Signal::error(format_args!("{name}: input {index} is an empty array"));
            }
            Value::Array(channels) => width = width.max(Some(channels.len())),
            _ => {}
        }
    }
    let Some(width) = width else { return make(inputs) };
    Signal::fill(width, |row| {
        let row: Vec<_> = inputs.iter().map(|input| wrapped(input.channels(), row)).collect();
        expand(name, &row, make)
    })
}

/// Element `index` of a list that is not empty, counting round and round.
pub(super) fn wrapped<T: Clone>(list: &[T], index: usize) -> T {
    list[index % list.len()].clone()
}

/// Turns columns into rows, wrapping the short ones: one level of expansion, on plain data.
///
/// An empty column is an error. [`NewSynth::start_each`](crate::NewSynth::start_each) uses this to
/// start several synths from one list of controls.
///
/// ```
/// # use linac_client as linac;
/// let rows = linac::flop(&[vec![1, 2, 3], vec![4, 5], vec![6]])?;
/// assert_eq!(rows, [[1, 4, 6], [2, 5, 6], [3, 4, 6]]);
/// # Ok::<(), linac::Error>(())
/// ```
pub fn flop<T: Clone>(columns: &[impl AsRef<[T]>]) -> Result<Vec<Vec<T>>> {
    let columns = || columns.iter().map(AsRef::as_ref);
    if let Some(index) = columns().position(<[T]>::is_empty) {
        return Err(Error::invalid(format_args!("list {index} is empty")));
    }
    let rows = columns().map(<[T]>::len).max().unwrap_or(0);
    Ok((0..rows).map(|row| columns().map(|column| wrapped(column, row)).collect()).collect())
}
