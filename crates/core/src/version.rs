//! The version that clients are told. They parse scsynth's name and number, so linac's own is the branch.

use linac_protocol::MessageWriter;

const PROGRAM: &str = "scsynth";
const MAJOR: i32 = 3;
const MINOR: i32 = 13;
const PATCH: &str = ".0";
const BRANCH: &str = concat!("linac-", env!("CARGO_PKG_VERSION"));
const COMMIT: &str = "na";

/// The line that `-v` prints.
pub fn version_line() -> String {
    format!("{PROGRAM} {MAJOR}.{MINOR}{PATCH} (Built from branch '{BRANCH}' [{COMMIT}])")
}

pub(crate) fn write_reply(reply: &mut MessageWriter) {
    reply.begin("/version.reply").arg(PROGRAM).arg(MAJOR).arg(MINOR).arg(PATCH).arg(BRANCH).arg(COMMIT);
}
