//! The commands that describe linac and the machine.

use super::{Desk, assert_says};

#[test]
fn every_command_has_help_an_example_and_a_place_in_the_manual() {
    let desk = Desk::new();
    let (help, manual) = (desk.run("--help").success(), include_str!("../../../docs/command-line.md"));
    assert_says(&help, &["-u PORT", "-N SCORE"]);
    let (page, completions) = (desk.run("manpage").success(), desk.run("completions zsh").success());
    let listed = help
        .lines()
        .skip(3)
        .take_while(|line| !line.is_empty())
        .filter_map(|line| line.split_whitespace().next());
    let commands: Vec<_> = listed.filter(|&name| name != "help").collect();
    assert!(commands.contains(&"render"), "{help}");
    for name in commands {
        assert_says(
            &desk.run(&format!("{name} --help")).success(),
            &["Example", &format!("\n  linac {name}")],
        );
        assert_says(&page, &[&format!("LINAC {}", name.to_uppercase())]);
        assert_says(&completions, &[name]);
        assert_says(manual, &[&format!("linac {name}")]);
    }
    desk.refuses("rendr", &["rendr", "render"]);
}

#[test]
fn with_no_arguments_it_says_what_to_try() {
    Desk::new().refuses("", &["linac demo", "linac install-sclang", "linac -u 57110", "linac --help"]);
}

#[test]
fn a_plugins_inputs_are_unknown() {
    let desk = Desk::new();
    assert_says(&desk.run("ugens MoogLadder").success(), &["plugin", "inputs and outputs are unknown"]);
    assert_says(&desk.run("ugens --json MoogLadder").success(), &[r#""inputs":null"#]);
}

#[test]
fn ugens_are_described_and_searched() {
    let desk = Desk::new();
    assert_says(&desk.run("ugens RLPF").success(), &["ar kr", "freq", "440"]);
    assert_says(&desk.run("ugens noise").success(), &["PinkNoise", "LFNoise1"]);
    assert_eq!(
        desk.json("ugens --json").as_array().unwrap().len(),
        linac_ugens::registry().declarations().len()
    );
    assert_eq!(desk.json("ugens --json Lag")[0]["inputs"][1]["default"], 0.1);
    desk.refuses("ugens Theremin", &["Theremin"]);
}

#[cfg(target_os = "linux")]
#[test]
fn devices_are_listed() {
    let desk = Desk::new();
    desk.put("alsa.conf", r#"pcm.bench { type null hint { show on description "A test card" } }"#);
    let mut command = desk.command("devices --json");
    command.env("ALSA_CONFIG_PATH", desk.path("alsa.conf")).env("JACK_DEFAULT_SERVER", "linac-test-absent");
    assert_says(
        &crate::support::finish(&mut command).success(),
        &[r#""name":"bench""#, r#""driver":"cpal""#],
    );
}
