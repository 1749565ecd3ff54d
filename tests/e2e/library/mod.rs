//! The Rust library, as its users see it.

mod clock;
mod embedded;
mod examples;
mod expansion;
mod graphs;
mod handles;
mod hosting;
mod live;
mod quant;
mod released;
mod user_ugens;

use linac::{Error, ErrorKind};

/// Asserts that `outcome` is an error of this kind, whose text holds each of `words`.
#[track_caller]
fn assert_error<T>(outcome: Result<T, Error>, kind: ErrorKind, words: &[&str]) {
    let Err(error) = outcome else { panic!("no error, where {words:?} was expected") };
    assert!(error.kind() == kind && words.iter().all(|word| error.to_string().contains(word)), "{error:?}");
}
