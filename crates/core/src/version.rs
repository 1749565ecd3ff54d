//! The version that clients are told. They parse scsynth's name and number, so linac's own is the branch.

use linac_protocol::MessageWriter;
use linac_unit::Compat;

const PROGRAM: &str = "scsynth";
const MAJOR: i32 = 3;
const BRANCH: &str = concat!("linac-", env!("CARGO_PKG_VERSION"));
const COMMIT: &str = "na";

/// The second and the third part of a release's number.
fn minor_and_patch(compat: Compat) -> (i32, &'static str) {
    if compat == Compat::V3_13 { (13, ".0") } else { (14, ".1") }
}

/// The line that `-v` prints.
pub fn version_line(compat: Compat) -> String {
    let (minor, patch) = minor_and_patch(compat);
    format!("{PROGRAM} {MAJOR}.{minor}{patch} (Built from branch '{BRANCH}' [{COMMIT}])")
}

pub(crate) fn write_reply(reply: &mut MessageWriter, compat: Compat) {
    let (minor, patch) = minor_and_patch(compat);
    reply.begin("/version.reply").arg(PROGRAM).arg(MAJOR).arg(minor).arg(patch).arg(BRANCH).arg(COMMIT);
}
