//! supriya boots linac, and works with it.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{finish, free_port};

const REQUIREMENTS: [&str; 3] = ["supriya==26.3b0", "supriya-shm==26.3b0", "uqbar==0.10.1"];

const SESSION: &str = "
import sys, time, supriya
from supriya import ugens

@supriya.synthdef()
def twice(value=0.0, out=0):
    ugens.Out.kr(bus=out, source=value * 2)

options = supriya.Options(executable=sys.argv[1], port=int(sys.argv[2]), ip_address='127.0.0.1', zero_configuration=False)
server = supriya.Server().boot(options=options)
try:
    bus, buffer = server.add_bus('CONTROL'), server.add_buffer(channel_count=1, frame_count=4)
    server.add_synthdefs(twice)
    server.sync()
    server.add_synth(twice, value=0.125, out=bus.id_)
    buffer.set(2, 0.5)
    while bus.get() == 0:
        time.sleep(0.01)
    print('heard', bus.get(), list(buffer.get_range(1, 2)), 'twice' in str(server.query_tree()))
finally:
    server.quit()
";

/// A Python that has supriya, in an environment that is kept with the build.
fn python() -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("supriya");
    let python = folder.join("bin/python");
    if !python.exists() {
        finish(Command::new("python3").args(["-m", "venv"]).arg(&folder)).success();
    }
    finish(
        Command::new(&python)
            .args(["-m", "pip", "install", "--quiet", "--only-binary", ":all:"])
            .args(REQUIREMENTS),
    )
    .success();
    python
}

#[test]
fn supriya_boots_plays_and_reads_back() {
    let port = free_port().to_string();
    let mut session = Command::new(python());
    // No JACK server has this name, so the test never joins the user's.
    session.env("JACK_DEFAULT_SERVER", format!("linac-absent-{port}"));
    let said = finish(session.args(["-c", SESSION, env!("CARGO_BIN_EXE_linac"), &port])).success();
    assert!(said.contains("heard 0.25 [0.0, 0.5] True"), "{said}");
}
