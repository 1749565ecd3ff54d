//! Buffers and sound files.

use crate::support::rig::Rig;

const EIGHT: &str = "/b_alloc 0 4 2 ( /b_setn 0 0 8 1 2 3 4 5 6 7 8 )";

#[test]
fn buffers_are_made_filled_and_freed() {
    let mut rig = Rig::new();
    rig.check(
        "/b_alloc 0 4 2 ( /b_query 0 ); /b_query 0",
        "/b_info 0 0 0 0.0; /b_info 0 4 2 48000.0; /done /b_alloc 0",
    );
    rig.check("/b_fill 0 6 9 1; /b_set 0 0 0.5; /b_get 0 0 7", "/b_set 0 0 0.5 7 1.0");
    rig.check("/b_set 0 8 1", "/fail /b_set index out of range: sample 8, where there are 8");
    rig.check("/b_zero 0 ( /b_getn 0 6 2 )", "/b_setn 0 6 2 0.0 0.0; /done /b_zero 0");
    rig.check("/b_setSampleRate 0 100; /b_query 0", "/b_info 0 4 2 100.0");
    rig.check("/b_free 0 ( /b_query 0 )", "/b_info 0 0 0 0.0; /done /b_free 0");
}

#[test]
fn slow_commands_see_each_other() {
    let mut rig = Rig::new();
    rig.prepare("/b_alloc 0 4; /b_gen 0 sine1 5 1; /b_write 0 $/a.wav wav float; /b_allocRead 1 $/a.wav 1 1");
    rig.check("/b_query 1; /b_get 1 0", "/b_info 1 1 1 48000.0; /b_set 1 0 1.0");
    rig.check("/b_gen 0 nothing", "/fail /b_gen Buf gen routine not found: nothing");
    rig.check("/b_gen 2 sine1 5 1", "/fail /b_gen buffer 2 is not allocated; /done /b_gen 2");
}

#[test]
fn parts_and_channels_of_files_are_read() {
    let mut rig = Rig::new();
    rig.prepare(EIGHT);
    rig.prepare(
        "/b_setSampleRate 0 22050; /b_write 0 $/a.aiff aiff float 3 1; /b_allocReadChannel 1 $/a.aiff 1 0 1",
    );
    rig.check("/b_query 1; /b_getn 1 0 2", "/b_info 1 2 1 22050.0; /b_setn 1 0 2 6.0 8.0");
    rig.prepare("/b_alloc 2 3 2; /b_read 2 $/a.aiff 0 1 2; /b_readChannel 2 $/a.aiff 2 -1 0 0 1 0");
    rig.check("/b_query 2; /b_getn 2 0 6", "/b_info 2 3 2 22050.0; /b_setn 2 0 6 8.0 7.0 0.0 0.0 3.0 4.0");
    rig.check("/b_read 1 $/a.aiff", "/fail /b_read Channel mismatch* 1");
    rig.check(
        "/b_allocReadChannel 1 $/a.aiff 0 0 2",
        "/fail /b_allocReadChannel Channel index out of range* 1",
    );
}

#[test]
fn a_failed_command_changes_nothing() {
    let mut rig = Rig::new();
    rig.prepare(EIGHT);
    let old = rig.folder.path().join("old.flac");
    std::fs::write(&old, "last night").unwrap();
    rig.check(
        "/b_allocRead 0 $/old.flac 0 0 ( /g_new 1 0 0 )",
        "/fail /b_allocRead File '*old.flac' could not be opened* 0",
    );
    rig.check("/b_write 0 $/old.flac flac double", "/fail /b_write *");
    rig.check("/b_alloc 0 2147483647 16", "/fail /b_alloc *too large*; /done /b_alloc 0");
    rig.check("/b_alloc 0 -1", "/fail /b_alloc invalid size*; /done /b_alloc 0");
    rig.check("/b_free 1024", "/fail /b_free index out of range*; /done /b_free 1024");
    rig.check("/b_get 0 7", "/b_set 0 7 8.0");
    assert_eq!(std::fs::read(old).unwrap(), b"last night");
}

#[test]
fn paths_stay_in_the_restricted_folder() {
    let folder = tempfile::tempdir().unwrap();
    let mut rig = Rig::with(|options, _| options.restricted_path = Some(folder.path().into()));
    rig.prepare("/b_alloc 0 4; /b_write 0 ../a.wav wav float; /b_allocRead 1 /a.wav");
    assert!(folder.path().join("a.wav").exists());
    rig.check("/b_write 0 $/b.wav wav float", "/fail /b_write *");
    assert!(!rig.folder.path().join("b.wav").exists());
}

#[test]
fn scope_out_fills_its_buffer() {
    let mut rig = Rig::new();
    rig.prepare("/b_alloc 0 100");
    rig.send("/s_new scope 10 0 0");
    rig.block();
    rig.block();
    rig.check("/n_free 10; /b_get 0 27 28", "/n_go *; /n_end *; /b_set 0 27 128.0 28 29.0");
}
