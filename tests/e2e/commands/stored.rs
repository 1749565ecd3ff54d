//! What release 0.1.0 read and wrote renders as it did there. The expected figures are from that release.

use super::{Desk, assert_says};

#[test]
fn a_json_score_of_version_1_renders() {
    let desk = Desk::new();
    desk.put("score.json", include_bytes!("../../data/score-1.json"))
        .run("render score.json out.wav")
        .success();
    let sound = desk.sound("out.wav");
    assert_eq!(sound.frames(), 48_064);
    for (frame, level) in [(1000, -0.045_549_75), (12_345, -0.044_689_66), (30_000, 0.000_842_09)] {
        assert!((sound.channels[0][frame] - level).abs() < 1e-5, "{} at {frame}", sound.channels[0][frame]);
    }
}

#[test]
fn a_log_of_version_1_renders_and_spares_its_recording() {
    let (desk, log) = (Desk::new(), include_bytes!("../../data/log-1.osc"));
    desk.put("take.wav", "the recording").put("whole.osc", log).put("killed.osc", &log[..log.len() - 7]);
    assert_says(
        &desk.run("render whole.osc killed.osc out").success(),
        &["whole.wav: 0.61 s", "killed.wav: 0.51 s"],
    );
    assert_eq!(desk.read("take.wav"), b"the recording");
    let heard = &desk.sound("out/whole.wav").channels[0];
    assert_eq!(
        [10_239, 10_240, 14_848, 19_455, 19_456].map(|frame| heard[frame]),
        [0.0, 0.25, 0.25, 0.5, 0.0]
    );
}
