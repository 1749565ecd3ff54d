//! Properties of every UGen. The registry drives them, so that a new one cannot go untested.

mod access;
mod batching;
mod convolution;
mod csound;
mod equations;
mod exactness;
mod hostile;
mod levels;
mod order;
mod outside;
mod patch;
mod processors;
mod recipes;
mod release_3_14;
mod resting;
mod runner;
mod scsynth;
mod shortcuts;
mod sources;
mod trees;

use linac_unit::Declaration;

/// Each UGen, with its family.
fn all() -> impl Iterator<Item = (&'static str, Declaration)> {
    linac_ugens::FAMILIES
        .iter()
        .flat_map(|&(family, files)| files.concat().into_iter().map(move |ugen| (family, ugen)))
}

/// Checks every case on two threads, and then reports all faults at once.
#[track_caller]
fn check_each<T: Sync>(cases: &[T], fault: impl Fn(&T) -> Option<String> + Sync) {
    let half = |first: usize| cases.iter().skip(first).step_by(2).filter_map(&fault).collect::<Vec<_>>();
    let faults = std::thread::scope(|scope| {
        let other = scope.spawn(|| half(1));
        [half(0), other.join().unwrap()].concat()
    });
    assert!(
        !cases.is_empty() && faults.is_empty(),
        "{} of {} fail:\n{}",
        faults.len(),
        cases.len(),
        faults.join("\n")
    );
}

#[test]
fn no_name_is_declared_twice() {
    assert_eq!(linac_ugens::registry().declarations().len(), all().count());
}
