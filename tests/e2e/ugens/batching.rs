//! Holding the optimised engine against the oracle, which runs scalar code one synth at a time.

use std::sync::Arc;

use linac::prelude::*;
use linac::{Rate, Result};
use linac_server::Options;
use linac_unit::{Declaration, Outputs, Profile};

use super::patch::{Patch, furnished_score, heard, render, seed};
use super::{all, check_each};
use crate::support::{SAME_DB, Sound};

/// So many audio buses are rendered.
pub const BUSES: i32 = 6;
/// Sums are rounded in another order, and a resonance magnifies that.
pub const LIMIT_DB: f64 = -70.0;

/// The options of the oracle.
pub fn oracle(outputs: usize) -> Options {
    Options { batching: false, ..optimised(outputs) }
}

/// The options of the optimised engine on one thread.
pub fn optimised(outputs: usize) -> Options {
    Options { outputs, threads: 1, ..Options::default() }
}

/// The options with which workers get jobs, however small those are.
pub fn shared(outputs: usize, threads: usize) -> Options {
    Options { threads, always_shares: true, ..optimised(outputs) }
}

/// How often each of the engine's mechanisms and each fast path acts in a render, by its name in a profile.
pub fn counts(score: &Score, options: Options) -> impl Fn(&str) -> u64 + use<> {
    let profile = Arc::new(Profile::default());
    render(score, Options { profile: Some(profile.clone()), ..options });
    move |wanted| profile.counts().find(|&(name, _)| name == wanted).expect(wanted).1
}

/// Says how the optimised engine differs from the oracle on one thread, if by more than a limit.
pub fn difference(score: &Score, outputs: usize, limit_db: f64) -> Option<String> {
    render(score, optimised(outputs)).0.difference(&render(score, oracle(outputs)).0, limit_db)
}

fn threads_change(score: &Score, alone: &Sound) -> Option<String> {
    let bits = |sound: &Sound| sound.channels.concat().into_iter().map(f32::to_bits).collect::<Vec<_>>();
    let differs = |&threads: &usize| bits(&render(score, shared(BUSES as usize, threads)).0) != bits(alone);
    [2, 3].into_iter().find(differs).map(|threads| format!("{threads} threads give other bytes"))
}

/// Says how threads change a score's sound, if they do.
pub fn threading_fault(score: &Score) -> Option<String> {
    threads_change(score, &render(score, optimised(BUSES as usize)).0)
}

/// Says how batches or threads change a score's sound, if they do.
pub fn fault(score: &Score) -> Option<String> {
    let [plain, batched] = [oracle, optimised].map(|options| render(score, options(BUSES as usize)).0);
    let silence = (plain.peak() == 0.0).then(|| "it is silent".to_owned());
    batched.difference(&plain, LIMIT_DB).or_else(|| threads_change(score, &batched)).or(silence)
}

/// Checks that a score has no [`fault`], and that each of these [`counts`] shows a mechanism at work in it.
#[track_caller]
pub fn assert_unchanged_by(mechanisms: &[&str], score: &Score) {
    assert_eq!(fault(score), None);
    let threads = 1 + usize::from(mechanisms.iter().any(|name| name.starts_with("worker-")));
    let count = counts(score, shared(BUSES as usize, threads));
    mechanisms.iter().for_each(|name| assert!(count(name) > 0, "there are no {name}"));
}

/// Enough voices of a UGen to fill some lanes, with its inputs still and in motion. `then` takes each voice's sound.
pub fn in_company(ugen: Declaration, then: fn(Signal) -> Signal) -> Result<Score> {
    let (score, gain) = (furnished_score(), Control::kr("gain", 1));
    let patch = |moving| Patch { moving, signal: heard(0) * &gain, ..Patch::new(ugen, Rate::Audio) };
    let sounds = then([false, true].map(|moving| patch(moving).sound().channel(0)).into());
    if patch(false).draws() {
        seed(score.server());
    }
    let def = SynthDef::new("voice", Out::ar(0, sounds * &gain))?;
    score.server().synth(&def).set("gain", Signal::fill(11, |at| 0.1 * (at + 1) as f32)).start_each()?;
    score.server().wait(0.06).map(|()| score)
}

/// Whether a family's UGens give a sound by their recipes alone.
pub fn is_heard(family: &str) -> bool {
    !["buses", "devices", "messages"].contains(&family)
}

/// Holds a stereo score against the oracle for each UGen of audio rate, in the families that fit.
#[track_caller]
pub fn check_audio_ugens(fits: fn(&str) -> bool, score: fn(Declaration) -> Result<Score>) {
    let ugens: Vec<_> = all()
        .filter(|(family, ugen)| fits(family) && ugen.rates.contains(&Rate::Audio))
        .filter(|(_, ugen)| ugen.outputs != Outputs::Fixed(0) && !ugen.name.ends_with("Control"))
        .collect();
    check_each(&ugens, |&(_, ugen)| {
        Some(format!("{}: {}", ugen.name, difference(&score(ugen).unwrap(), 2, SAME_DB)?))
    });
}

#[test]
fn every_ugen_sounds_the_same_in_company() {
    check_audio_ugens(is_heard, |ugen| in_company(ugen, |sound| sound));
}
