//! Several clients, the reports of failure, and the commands about the server itself.

use std::time::Duration;

use linac_protocol::message;

use crate::support::rig::Rig;

#[test]
fn clients_get_ids_up_to_the_limit() {
    let mut rig = Rig::with(|options, _| options.logins = 2);
    rig.check("/notify 1", "/fail /notify already registered 0");
    let first = rig.switch_client();
    rig.check("/notify 0; /notify 1 0", "/fail /notify not registered; /done /notify 1 2");
    let _second = rig.switch_client();
    rig.check("/notify 1", "/fail /notify too many users");
    drop(first);
    rig.check("/notify 1; /notify 0", "/done /notify 0 2; /done /notify");
}

#[test]
fn news_goes_to_the_registered_and_replies_to_the_sender() {
    let mut rig = Rig::new();
    let listener = rig.switch_client();
    rig.check("/g_new 1 0 0; /c_get 0; /sync 5", "/c_set 0 0.0; /synced 5");
    assert_eq!(listener.replies.try_iter().collect::<Vec<_>>(), ["/n_go 1 0 -1 -1 1 -1 -1"]);
}

#[test]
fn failures_can_be_hushed() {
    let mut rig = Rig::new();
    rig.check("/error -1; /n_free 1; /error -2; /n_free 2; /error -1", "/fail /n_free Node 2 not found");
    rig.check("/n_free 3", "/fail /n_free Node 3 not found");
    rig.await_post("FAILURE IN SERVER /n_free Node 3 not found\n");
    rig.check("/error 0; /n_free 4; /b_gen 0; /nothing", "/fail /nothing Command not found");
}

#[test]
fn commands_have_three_spellings() {
    let mut rig = Rig::new();
    rig.client.connection.send(&[&40_i32.to_be_bytes()[..], b",i\0\0", &3_i32.to_be_bytes()].concat());
    rig.check("c_get 4; /c_get 5; /none", "/c_set 3 0.0; /c_set 4 0.0; /c_set 5 0.0");
}

#[test]
fn the_server_describes_itself() {
    let mut rig = Rig::new();
    rig.check("/version; /rtMemoryStatus", "/version.reply scsynth 3 13 .0 linac-*; /rtMemoryStatus.reply *");
    rig.check("/cmd nothing", "/fail /cmd no plugin has the command 'nothing'");
    rig.check("/s_new echo 10 0 0; /u_cmd 10 1 nothing", "/n_go *; /fail /u_cmd *'nothing'");
    rig.check("/d_cost nothing echo", "/d_cost.reply nothing 0* echo *");
    rig.check("/device_query", "/fail /device_query this server has no audio device of its own");
    rig.prepare("/dumpOSC 1");
    rig.client.connection.send(&message!("/c_set", 5, 0.125_f32));
    rig.await_post("[ \"/c_set\", 5, 0.125 ]\n");
}

#[test]
fn quit_is_answered_and_then_reported() {
    let mut rig = Rig::new();
    assert!(!rig.server.has_quit(Duration::ZERO));
    rig.send("/quit");
    rig.until(|rig| rig.server.has_quit(Duration::ZERO).then_some(()));
    assert_eq!(rig.client.replies.try_recv().unwrap(), "/done /quit");
    drop(rig.server);
    assert!(!rig.client.connection.send(&message!("/status")));
}
