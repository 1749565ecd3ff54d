//! Running sclang, with no display and none of the user's own configuration.

use std::path::Path;
use std::process::Command;

use super::finish;

/// A command that runs sclang with `home` as its only folder of settings and extensions.
pub fn sclang(home: &Path) -> Command {
    let mut command = Command::new("sclang");
    command.envs(["XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR"].map(|name| (name, home)));
    // Qt's web engine, which sclang links, does not start as root with its sandbox on.
    command.env("QT_QPA_PLATFORM", "offscreen").env("QTWEBENGINE_DISABLE_SANDBOX", "1");
    command
}

/// Runs `code` in a routine, and returns the lines that it passed to `~say.()`.
pub fn run_sclang(code: &str) -> Vec<String> {
    run_sclang_in(tempfile::tempdir().unwrap().path(), code)
}

/// The same, with the extensions in `home`.
pub fn run_sclang_in(home: &Path, code: &str) -> Vec<String> {
    const MARK: &str = "said: ";
    let (body, main) = (home.join("body.scd"), home.join("main.scd"));
    std::fs::write(&body, code).unwrap();
    // Compiled apart, as sclang would otherwise wait for ever after a syntax error.
    let harness = format!(
        r#"~say = {{ |line| ("{MARK}" ++ line).postln }};
        fork {{
            var status = 1;
            try {{ thisProcess.interpreter.compileFile({body:?}) !? {{ |body| body.value; status = 0 }} }}
                {{ |error| error.reportError }};
            status.exit
        }}"#
    );
    std::fs::write(&main, harness).unwrap();
    let output = finish(sclang(home).arg(main)).success();
    output.lines().filter_map(|line| line.strip_prefix(MARK)).map(String::from).collect()
}
