//! The commands that talk to a running server.

use linac::Result;
use linac::prelude::*;

use super::{Desk, chord};
use crate::support::{LiveServer, Program, finish, free_port};

#[test]
fn send_prints_the_replies() {
    for (live, transport) in
        [(LiveServer::udp(Program::Linac, &[]), ""), (LiveServer::tcp(Program::Linac, &[]), "--tcp")]
    {
        let (desk, send) = (Desk::new(), format!("send --server {} {transport}", live.address));
        assert_eq!(desk.run(&format!("{send} /c_set 3 -0.25")).success(), "");
        assert_eq!(desk.run(&format!("{send} /c_get 3")).success(), "/c_set 3 -0.25\n");
        assert_eq!(
            desk.json(&format!("{send} --json /b_alloc 5 64")),
            serde_json::json!(["/done", "/b_alloc", 5])
        );
        desk.refuses(&format!("{send} /s_new absent"), &["/fail /s_new"]);
        assert_eq!(desk.run(&format!("{send} /quit")).success(), "/done /quit\n");
    }
    let nowhere = format!("127.0.0.1:{}", free_port());
    Desk::new().refuses(&format!("send --server {nowhere} /status"), &[&nowhere]);
}

#[test]
fn send_takes_arrays_as_they_are_typed() -> Result<()> {
    let (desk, live) = (Desk::new(), LiveServer::udp(Program::Linac, &[]));
    Server::connect(live.address)?.load(&chord()?)?;
    let send = format!("send --server {}", live.address);
    desk.run(&format!("{send} /b_alloc 0 8 1 [/s_new chord 1000 0 0 notes [1 2]]")).success();
    let notes = || desk.run(&format!("{send} /s_getn 1000 notes 2")).success();
    assert_eq!(notes(), "/n_setn 1000 notes 2 1 2\n");
    let typings: [&[&str]; 4] = [&["[0, -0.5]"], &["[1,", "-0.5]"], &["[", "2", "-0.5", "]"], &["[3,-0.5]"]];
    for (first, words) in typings.into_iter().enumerate() {
        finish(desk.command(&format!("{send} /n_set 1000 notes")).args(words).arg("--json")).success();
        assert_eq!(notes(), format!("/n_setn 1000 notes 2 {first} -0.5\n"));
    }
    desk.refuses(&format!("{send} /n_set 1000 notes [1 2"), &["never closed"]);
    desk.refuses(&format!("{send} /n_set 1000 notes 1 2]"), &["closes no ["]);
    desk.refuses(&format!("{send} /d_load [ab]*.scsyndef"), &["'[ab]*.scsyndef'"]);
    Ok(())
}
