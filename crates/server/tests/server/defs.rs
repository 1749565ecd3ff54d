//! Loading, replacing and freeing SynthDefs.

use std::fs;

use crate::support::defs::def;
use crate::support::rig::Rig;

#[test]
fn a_def_is_there_when_its_completion_message_runs() {
    let mut rig = Rig::with(|_, _| {});
    let replies = "/fail /s_new SynthDef not found: echo; /n_go 11 *; /done /d_recv";
    rig.check("/d_recv <echo> ( /s_new echo.high 11 0 0 ); /s_new echo 10 0 0", replies);
    rig.check("/c_getn 100 3", "/c_setn 100 3 7.0 8.0 9.0");
}

#[test]
fn a_def_outlives_its_name_while_it_plays() {
    let mut rig = Rig::new();
    rig.check("/s_new level 10 0 0; /d_free level absent; /s_new level 11 0 0", "/n_go 10 *; /fail /s_new *");
    assert_eq!(rig.block()[0], 1.0);
    rig.check("/n_free 10", "/n_end 10 *; /d_removed level");
    rig.check("/d_recv <ping>", "/d_removed ping; /done /d_recv");
    rig.check("/d_freeAll; /status", "/status.reply 1 0 0 1 0 *");
}

#[test]
fn a_bad_file_does_not_keep_its_neighbours_out() {
    let mut rig = Rig::with(|_, _| {});
    let folder = rig.folder.path().to_owned();
    for below in ["deep", ".Trashes"] {
        fs::create_dir(folder.join(below)).unwrap();
        fs::write(folder.join(below).join("._b.scsyndef"), "Mac OS X").unwrap();
    }
    fs::write(folder.join(".Trashes/old.scsyndef"), def("step")).unwrap();
    for (file, name) in
        [("a.scsyndef", "level"), ("deep/b.scsyndef", "ping"), ("c.txt", "step"), ("x.scsyndef", "x")]
    {
        fs::write(folder.join(file), def(name)).unwrap();
    }
    rig.check("/d_load $/[a-c].* ( /status )", "/status.reply 1 0 0 1 1 *; /done /d_load");
    rig.check(
        "/d_loadDir $",
        "/d_removed level; /fail /d_loadDir *x.scsyndef*'Theremin' not installed*; /done /d_loadDir",
    );
    rig.check("/d_load $/deep/*; /status", "/status.reply 1 0 0 1 2 *; /d_removed ping; /done /d_load");
    rig.check("/d_load $/absent.scsyndef", "/fail /d_load could not load '*absent.scsyndef'*");

    let mut booted = Rig::with(|options, _| options.def_folders = vec![folder]);
    booted.check("/status", "/status.reply 1 0 0 1 2 *");
    booted.await_post("Theremin");
}
