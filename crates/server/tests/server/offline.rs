//! Rendering scores.

use std::sync::Arc;

use linac_protocol::{Time, bundle, framed};
use linac_server::{Error, Options, Renderer, Summary};

use crate::support::rig::{RATE, options};
use crate::support::words::encode;

pub struct Rendered {
    pub sound: Vec<f32>,
    pub outcome: Result<Summary, Error>,
    pub posted: String,
}

pub fn score(events: &[(f64, &str)]) -> Vec<u8> {
    let event =
        |&(time, text): &(f64, &str)| framed(&bundle(Time::from_seconds(time), text.split(';').map(encode)));
    events.iter().flat_map(event).collect()
}

/// Renders one channel.
pub fn render(score: &[u8]) -> Rendered {
    render_on(1, score)
}

fn render_on(threads: usize, mut score: &[u8]) -> Rendered {
    let (posted, mut sound) = (Arc::default(), Vec::new());
    let renderer = Renderer::new(&Options { outputs: 1, threads, ..options(&posted) }, RATE, None).unwrap();
    let outcome = renderer.render(&mut score, &mut |frames| {
        sound.extend(frames);
        Ok(())
    });
    let posted = posted.lock().unwrap().clone();
    Rendered { sound, outcome, posted }
}

#[test]
fn a_render_ends_with_the_block_of_its_last_bundle() {
    let rendered = render(&score(&[(0.0, "/d_recv <step>"), (0.01, "/s_new step 10 0 0"), (1.0, "/none")]));
    assert_eq!(rendered.outcome.unwrap(), Summary { frames: 48_064, ..Summary::default() });
    assert_eq!((rendered.sound.len(), &rendered.sound[479..481]), (48_064, &[0.0, 1.0][..]));
    assert_eq!(rendered.posted, "start time 0\nnextOSCPacket 0.01\nnextOSCPacket 1\n");
}

#[test]
fn what_is_missing_is_told_apart_from_other_failures() {
    let text = "/n_free 9; /s_new absent 1 0 0; /d_recv <unknown>; /b_allocRead 0 absent.wav";
    let rendered = render(&score(&[(0.0, text)]));
    let Summary { failures, missing, first_failure, .. } = rendered.outcome.unwrap();
    assert_eq!((failures, missing, first_failure.unwrap().address.as_str()), (4, 3, "/n_free"));
    assert!(
        ["Node 9", "absent not found", "Theremin", "absent.wav"]
            .iter()
            .all(|name| rendered.posted.contains(name))
    );
}

#[test]
fn a_bundle_out_of_order_runs_at_once() {
    let rendered = render(&score(&[(0.5, "/d_recv <level>"), (0.1, "/s_new level 10 0 0")]));
    assert!(rendered.posted.contains("out of order: 0.1 s follows 0.5 s"));
    assert_eq!(rendered.sound.last(), Some(&1.0));
}

#[test]
fn a_damaged_score_gives_the_sound_so_far() {
    let whole = score(&[(0.0, "/d_recv <level>; /s_new level 10 0 0"), (0.5, "/none"), (1.0, "/none")]);
    let rendered = render(&whole[..whole.len() - 3]);
    assert_eq!(rendered.outcome.unwrap_err().to_string(), "the score is cut short in bundle 3");
    assert!(rendered.sound.len() >= 24_000 && rendered.sound.iter().all(|&sample| sample == 1.0));
    assert!(matches!(render(&[]).outcome, Err(Error::EmptyScore)));
}

#[test]
fn threads_do_not_change_the_sound() {
    let synths: Vec<_> =
        (0..2000).map(|step| format!("/s_new level -1 0 0 value {}", 0.1 + 0.37 * step as f32)).collect();
    let score = score(&[(0.0, "/d_recv <level>"), (0.0, &synths.join(";")), (0.3, "/none")]);
    let alone = render(&score).sound;
    assert!(alone[0] > 0.0 && alone == render_on(3, &score).sound);
}
