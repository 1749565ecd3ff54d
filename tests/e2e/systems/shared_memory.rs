//! The shared memory, as Boost.Interprocess itself reads it.

use std::path::PathBuf;
use std::process::Command;

use linac::prelude::*;
use linac::{Message, Result};

use crate::support::{LiveServer, Program, built_program, finish};

/// For another system, the client is built beforehand and named by `LINAC_TEST_BOOST_CLIENT`. For another
/// version of Boost, `CPLUS_INCLUDE_PATH` names its headers.
fn client() -> PathBuf {
    std::env::var_os("LINAC_TEST_BOOST_CLIENT").map(PathBuf::from).unwrap_or_else(|| {
        let client = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("boost-client");
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/e2e/systems/client.cpp");
        finish(Command::new("c++").args(["-std=c++17", "-pthread", source, "-o"]).arg(&client)).success();
        client
    })
}

#[test]
fn boost_finds_the_buses_and_the_scopes() -> Result<()> {
    let (client, live) = (client(), LiveServer::udp(Program::Linac, &[]));
    let server = Server::connect(live.address)?;
    server.send(Message::new("/c_set").arg(0).arg(0.5))?;
    let scope = ScopeOut2::ar(5, DC::ar(0.25)).scope_frames(64);
    let echo = SendTrig::kr(In::kr(1)).value(In::kr(1));
    server.synth(&SynthDef::new("scope", (scope, echo))?).start()?;
    server.sync()?;
    let seen = finish(built_program(client).arg(live.address.port().to_string())).success();
    assert_eq!(seen, "bus 0.5, 128 scopes, 64 frames of 0.25");
    assert_eq!(server.receive("/tr", 120.0)?.expect("the bus was not set").args[2], 0.75_f32.into());
    server.send(Message::new("/quit"))?;
    live.process.finish().success();
    Ok(())
}
