//! Playing from the disk, and recording to it.

use std::path::Path;

use linac_soundfile::Reader;

use crate::offline::{render, score};
use crate::support::rig::{BLOCK, Rig};

/// How many frames a file has by its header, which must count up by one.
fn counted_frames(path: &Path) -> usize {
    let mut reader = Reader::open(path).unwrap();
    let mut samples = vec![0.0; reader.frames() as usize];
    reader.read(&mut samples).unwrap();
    assert!(samples.windows(2).all(|pair| pair[1] - pair[0] == 1.0), "the recording has a gap");
    samples.len()
}

fn record(blocks: usize) -> Rig {
    let mut rig = Rig::new();
    rig.prepare("/b_alloc 0 65536; /b_write 0 $/take.wav wav float 0 0 1");
    rig.send("/s_new record 10 0 0");
    (0..blocks).for_each(|_| _ = rig.block());
    rig
}

#[test]
fn closing_a_recording_keeps_every_frame() {
    let mut rig = record(100);
    rig.check("/n_free 10; /b_close 0", "/n_go *; /n_end *; /done /b_close 0");
    assert_eq!(counted_frames(&rig.folder.path().join("take.wav")), 100 * BLOCK);
}

#[test]
fn a_file_that_opens_a_moment_late_gets_the_start() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("take.wav");
    let open = format!("/b_write 0 {} wav float 0 0 1", path.display());
    let start = "/d_recv <record>; /b_alloc 0 4096; /s_new record 10 0 0";
    let sound = render(&score(&[(0.0, start), (0.01, &open), (0.2, "/none")])).sound;
    assert_eq!(counted_frames(&path), sound.len());
}

#[test]
fn ending_the_server_keeps_every_frame() {
    let rig = record(100);
    drop(rig.player);
    drop(rig.server);
    assert_eq!(counted_frames(&rig.folder.path().join("take.wav")), 100 * BLOCK);
}

#[test]
fn a_recording_reaches_the_disk_while_it_is_open() {
    let mut rig = record(100);
    rig.send("/n_free 10");
    rig.until(|rig| (counted_frames(&rig.folder.path().join("take.wav")) == 100 * BLOCK).then_some(()));
}

#[test]
fn a_file_plays_through_a_small_buffer_once_or_in_a_loop() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("take.wav");
    let (record, cue) = (
        format!("/b_write 0 {} wav float 0 0 1", path.display()),
        format!("/b_read 0 {} 0 -1 0 1", path.display()),
    );
    render(&score(&[
        (0.0, "/d_recv <record>; /b_alloc 0 100"),
        (0.0, &record),
        (0.0, "/s_new record 10 0 0"),
        (0.021, "/none"),
    ]));
    let length = counted_frames(&path);
    assert_eq!(length, 1024);
    for looping in [0, 1] {
        let play = format!("/s_new play 10 0 0 value {looping}");
        let sound = render(&score(&[
            (0.0, "/d_recv <play>; /b_alloc 0 384"),
            (0.0, &cue),
            (0.0, &play),
            (0.1, "/none"),
        ]))
        .sound;
        let expected =
            |frame| if looping == 1 || frame < length { sound[0] + (frame % length) as f32 } else { 0.0 };
        assert_eq!(sound, (0..sound.len()).map(expected).collect::<Vec<_>>());
    }
}
