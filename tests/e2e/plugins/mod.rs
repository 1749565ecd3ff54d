//! C++ plugins: one of our own on both servers, sc3-plugins, and files that are no plugins.

mod effects;
mod habits;
mod loading;
mod table;

use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use linac::{Rate, Signal};

use crate::support::finish;

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/crates/plugins/tests");
/// Holds SuperCollider's own plugins, and sc3-plugins.
const INSTALLED: &str = "/usr/lib/SuperCollider/plugins";

fn compile(source: &Path, plugin: &Path) {
    finish(Command::new(Path::new(SOURCES).join("build-plugin")).args([source, plugin])).success();
}

/// The value of `-U` with which either server has its core UGens and the probes.
static WITH_PROBE: LazyLock<String> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("probe");
    std::fs::create_dir_all(&folder).unwrap();
    compile(&Path::new(SOURCES).join("probe.cpp"), &folder.join("Probe.so"));
    compile(&Path::new(SOURCES).join("habits.cpp"), &folder.join("Habits.so"));
    format!("{INSTALLED}:{}", folder.display())
});

/// A UGen with one output.
fn ugen<const N: usize>(name: &str, rate: Rate, inputs: [Signal; N]) -> Signal {
    Signal::ugen(name, rate, inputs, 1)
}

/// Does one of the probe's deeds to a node.
fn deed(deed: i32, node: i32) -> Signal {
    ugen("ProbeDeed", Rate::Control, [deed.into(), node.into()])
}
