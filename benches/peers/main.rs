//! linac beside scsynth and supernova. Words on the command line choose parts: `renders`, `ugens`, `live`, `blocks`.
//! Further words choose workloads or UGens by name.
//! `export FOLDER` writes what the tests and the benchmark of the WebAssembly build play.
//!
//! Under `cargo test` it renders a moment of each workload, and fails only if the sound is wrong.

mod blocks;
mod chart;
mod clients;
mod export;
mod live;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/e2e/ugens/patch.rs"]
mod patch;
mod piped;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/e2e/ugens/recipes.rs"]
mod recipes;
mod renders;
mod stopwatch;
#[path = "../../tests/e2e/support/mod.rs"]
mod support;
mod ugens;
mod workloads;

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    if let [word, folder, ..] = &arguments[..]
        && word == "export"
    {
        return export::write_all(folder.as_ref());
    }
    if !arguments.iter().any(|argument| argument == "--bench") {
        return renders::check_sound();
    }
    let words: Vec<_> = arguments.iter().map(String::as_str).filter(|word| !word.starts_with('-')).collect();
    let is_chosen = |part| words.is_empty() || words.contains(&part);
    if is_chosen("renders") {
        renders::compare(&words);
    }
    if is_chosen("ugens") {
        ugens::compare(&words);
    }
    if is_chosen("live") {
        live::compare();
    }
    if is_chosen("blocks") {
        blocks::measure();
    }
}
