//! The subcommands. Results go to the standard output, and all else to the standard error.

mod connection;
mod demo;
mod devices;
mod export;
mod inspect;
mod install_sclang;
mod interrupt;
mod render;
mod score;
mod send;
mod text;
mod top;
mod ugens;

use std::ffi::OsStr;
use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::Failure;

/// What a command comes to.
type Outcome<T = ()> = Result<T, Failure>;

/// A fast, drop-in replacement for SuperCollider's audio server
#[derive(Parser)]
#[command(name = "linac", version, disable_version_flag = true, after_help = crate::scsynth::USAGE)]
#[command(help_template = "{about}\n\n{usage-heading} linac COMMAND ...\n{subcommands}{after-help}")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Render(render::Args),
    Export(export::Args),
    Devices(devices::Args),
    Ugens(ugens::Args),
    Inspect(inspect::Args),
    Send(send::Args),
    Top(top::Args),
    InstallSclang(install_sclang::Args),
    /// Print the completions for a shell
    #[command(
        after_help = "Example:\n  linac completions bash > ~/.local/share/bash-completion/completions/linac"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(after_help = "Example:\n  linac manpage > ~/.local/share/man/man1/linac.1")]
    Manpage,
}

/// Whether a command line that begins with this word is ours. scsynth's begins with a flag.
pub fn begins_with(word: &OsStr) -> bool {
    word == "-h" || word == "--help" || !word.as_encoded_bytes().starts_with(b"-")
}

/// Does what the command line says.
pub fn run() -> ExitCode {
    let is_closed_pipe = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    let is_send = std::env::args_os().nth(1).is_some_and(|word| word == "send");
    let words = std::env::args_os().map(|word| if is_send { send::shield(word) } else { word });
    match perform(Cli::parse_from(words).command) {
        Err(failure) if !failure.downcast_ref().is_some_and(is_closed_pipe) => {
            text::complain(&failure);
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// The built-in UGens, and by name those of the plugins in the usual folders.
fn registry() -> linac_unit::Registry {
    let console = linac_server::Console::new(|lines| lines.lines().for_each(text::remark));
    linac_server::Options { plugin_folders: crate::scsynth::plugin_folders(), console, ..Default::default() }
        .registry()
}

fn perform(command: Command) -> Outcome {
    match command {
        Command::Demo(args) => demo::run(&args),
        Command::Render(args) => render::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Devices(args) => devices::run(&args),
        Command::Ugens(args) => ugens::run(&args),
        Command::Inspect(args) => inspect::run(&args),
        Command::Send(args) => send::run(&args),
        Command::Top(args) => top::run(&args),
        Command::InstallSclang(args) => install_sclang::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "linac", &mut script);
            text::say(String::from_utf8(script)?)
        }
        Command::Manpage => text::say(man_page()?),
    }
}

/// One page, with the help of each command and scsynth's flags as they are laid out in a terminal.
fn man_page() -> Outcome<String> {
    let (mut cli, mut head) = (Cli::command(), Vec::new());
    let man = clap_mangen::Man::new(cli.clone());
    man.render_title(&mut head)?;
    man.render_name_section(&mut head)?;
    let section = |title: &str, body: &str| {
        let lines: String = body
            .lines()
            .map(|line| format!("\\&{}\n", line.replace('\\', "\\e").replace('-', "\\-")))
            .collect();
        format!(".SH \"{}\"\n.nf\n{lines}.fi\n", title.to_uppercase())
    };
    let mut page = String::from_utf8(head)? + &section("serving", crate::scsynth::USAGE);
    cli.build();
    for command in cli.get_subcommands_mut().filter(|command| command.get_name() != "help") {
        let help = command.render_long_help().to_string();
        page += &section(&format!("linac {}", command.get_name()), &help);
    }
    Ok(page)
}
