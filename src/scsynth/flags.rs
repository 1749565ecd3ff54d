//! Reading scsynth's flags. They may repeat, the last one wins, and a value may begin with a dash.

use std::collections::BTreeSet;
use std::env;
use std::ffi::OsString;
use std::iter::Peekable;
use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;
use std::str::FromStr;

use linac_server::{LiveOptions, Options, Request};
use linac_unit::Compat;

use super::Failure;

/// What the command line asks for.
pub enum Task {
    Help,
    Version(Compat),
    Run(Box<Flags>),
}

/// The arguments of `-N`, but for the rate.
pub struct RenderFiles {
    /// `None` for the standard input.
    pub score: Option<PathBuf>,
    pub input: Option<PathBuf>,
    pub output: PathBuf,
    pub header: String,
    pub sample: String,
}

#[derive(Default)]
pub struct Flags {
    pub options: Options,
    pub live: LiveOptions,
    /// Its sample rate is also that of a render.
    pub device: Request,
    pub render: Option<RenderFiles>,
    /// Which of `-I` and `-O` were given. With them, scsynth turns a Core Audio device's streams on and off.
    pub stream_flags: BTreeSet<String>,
}

pub fn parse(words: impl Iterator<Item = OsString>) -> Result<Task, Failure> {
    let mut words = Words { rest: words.collect::<Vec<_>>().into_iter().peekable(), flag: String::new() };
    let mut flags = Flags::default();
    flags.options.compat = usual_compat()?;
    flags.options.def_folders = def_folders();
    flags.options.plugin_folders = plugin_folders();
    while let Some(flag) = words.rest.next() {
        words.flag = flag.to_string_lossy().into_owned();
        match words.flag.as_str() {
            "-h" | "--help" => return Ok(Task::Help),
            "-v" | "--version" => return Ok(Task::Version(flags.options.compat)),
            _ => flags.read(&mut words)?,
        }
    }
    // Sizes are checked before they are rounded, so that a refusal quotes what was given.
    flags.options.check()?;
    let Options { block_size, buffers, nodes, defs, logins, .. } = &mut flags.options;
    [block_size, buffers, nodes, defs, logins].into_iter().for_each(|size| *size = size.next_power_of_two());
    Ok(Task::Run(flags.into()))
}

impl Flags {
    fn read(&mut self, words: &mut Words) -> Result<(), Failure> {
        let (options, network, device) = (&mut self.options, &mut self.live.network, &mut self.device);
        match words.flag.clone().as_str() {
            "-i" => options.inputs = words.count()?,
            "-o" => options.outputs = words.count()?,
            "-a" => options.audio_buses = words.count()?,
            "-c" => options.control_buses = words.count()?,
            "-z" => options.block_size = words.size()?,
            "-b" => options.buffers = words.size()?,
            "-n" => options.nodes = words.size()?,
            "-d" => options.defs = words.size()?,
            "-l" => options.logins = words.size()?,
            "-m" => options.memory = words.count()?.saturating_mul(1024),
            "-r" => options.generators = words.count()?,
            "-T" | "--threads" => options.threads = words.count()?,
            "--no-batching" => options.batching = false,
            "--compat" => options.compat = words.parsed()?,
            "--seed" => options.seed = Some(words.parsed()?),
            "-V" => options.verbosity = words.parsed()?,
            "-P" => options.restricted_path = Some(words.value()?.into()),
            "-D" => options.def_folders = if words.count()? > 0 { def_folders() } else { Vec::new() },
            "-U" => {
                let list = words.value()?;
                options.plugin_folders =
                    env::split_paths(&list).filter(|folder| *folder != PathBuf::new()).collect();
            }
            "-N" => self.read_render(words)?,

            "-u" => network.ports.udp = Some(words.parsed()?),
            "-t" => network.ports.tcp = Some(words.parsed()?),
            "-B" => network.address = words.address()?,
            "-p" => network.password = Some(words.value()?.into_encoded_bytes()),
            "-R" => network.announce = words.count()? > 0,
            "-L" => self.live.lock_memory = true,
            "--log-score" => self.live.score_log = Some(words.value()?.into()),

            "-S" => device.sample_rate = Some(words.count()? as u32).filter(|&rate| rate > 0),
            "-Z" => device.period = Some(words.count()? as u32),
            "-s" => device.clip = Some(words.parsed()?).filter(|&level: &f32| level > 0.0),
            "--protect" => device.protect = true,
            "--driver" => device.driver = words.parsed()?,
            "-H" => {
                let first: String = words.parsed()?;
                let names = [words.optional().unwrap_or_else(|| first.clone()), first];
                let [output, input] = names.map(|name| Some(name).filter(|name| !name.is_empty()));
                device.input_device = input.filter(|input| Some(input) != output.as_ref());
                device.device = output;
            }
            "-I" | "-O" => {
                words.value()?;
                self.stream_flags.insert(words.flag.clone());
            }
            "-w" | "-C" => _ = words.value()?,
            other => return Err(format!("Invalid option {other:?}; see linac -h").into()),
        }
        Ok(())
    }

    fn read_render(&mut self, words: &mut Words) -> Result<(), Failure> {
        let mut path = || words.value().map(|word| (word != "_").then(|| PathBuf::from(word)));
        let (score, input, output) = (path()?, path()?, words.value()?.into());
        self.device.sample_rate = Some(words.count()? as u32);
        self.render =
            Some(RenderFiles { score, input, output, header: words.parsed()?, sample: words.parsed()? });
        Ok(())
    }
}

/// The words after a flag.
struct Words {
    rest: Peekable<std::vec::IntoIter<OsString>>,
    flag: String,
}

impl Words {
    fn value(&mut self) -> Result<OsString, Failure> {
        self.rest.next().ok_or_else(|| format!("{} lacks a value; see linac -h", self.flag).into())
    }

    /// The next word, unless it is a flag.
    fn optional(&mut self) -> Option<String> {
        let word = self.rest.next_if(|word| !word.as_encoded_bytes().starts_with(b"-"))?;
        Some(word.to_string_lossy().into_owned())
    }

    fn parsed<T: FromStr<Err: std::fmt::Display>>(&mut self) -> Result<T, Failure> {
        let word = self.value()?;
        word.to_string_lossy().parse().map_err(|error| format!("{} {word:?}: {error}", self.flag).into())
    }

    /// Clients write whole numbers as `8192.0` too.
    fn count(&mut self) -> Result<usize, Failure> {
        let word = self.rest.peek().cloned().unwrap_or_default();
        match self.parsed::<f64>()? {
            number @ (0.0 | 1.0..=2_147_483_647.0) => Ok(number as usize),
            _ => Err(format!("{} {} is out of range", self.flag, word.display()).into()),
        }
    }

    fn address(&mut self) -> Result<IpAddr, Failure> {
        match self.rest.next_if(|word| word == "localhost") {
            Some(_) => Ok(Ipv4Addr::LOCALHOST.into()),
            None => self.parsed(),
        }
    }

    /// A count that will be rounded up to a power of two, of which the least is 1.
    fn size(&mut self) -> Result<usize, Failure> {
        Ok(self.count()?.max(1))
    }
}

/// The release of SuperCollider that is followed, unless `--compat` names one.
pub fn usual_compat() -> Result<Compat, Failure> {
    let Some(name) = env::var_os("LINAC_COMPAT").filter(|name| !name.is_empty()) else {
        return Ok(Compat::default());
    };
    name.to_string_lossy().parse().map_err(|error| format!("LINAC_COMPAT={name:?}: {error}").into())
}

/// Where SynthDefs are loaded from at the start.
pub fn def_folders() -> Vec<PathBuf> {
    if let Some(list) = env::var_os("SC_SYNTHDEF_PATH") {
        return env::split_paths(&list).collect();
    }
    user_folder().map(|folder| folder.join("synthdefs")).into_iter().collect()
}

/// Where C++ plugins are looked for, unless `-U` says where.
pub fn plugin_folders() -> Vec<PathBuf> {
    linac_server::usual_plugin_folders(user_folder().as_deref())
}

/// Where SuperCollider keeps what is the user's.
pub fn user_folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let data = match env::consts::OS {
        "windows" => variable("LOCALAPPDATA"),
        "macos" => env::home_dir().map(|home| home.join("Library/Application Support")),
        _ => env::home_dir().map(|home| home.join(".local/share")),
    };
    variable("XDG_DATA_HOME").or(data).map(|data| data.join("SuperCollider"))
}
