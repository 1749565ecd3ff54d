//! Listing cpal's devices, and finding one by its name.
//!
//! On Linux there are two hosts. The sound server comes first: that is PulseAudio, or PipeWire, which speaks the
//! same protocol. ALSA has the cards themselves. Other systems have one host.

use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, DeviceId, Host, HostId, SupportedStreamConfig, SupportedStreamConfigRange};

use crate::drivers::DeviceInfo;
use crate::{Driver, Error};

/// The name for the sound server's default device. No card is ever taken in its place.
pub const SOUND_SERVER_DEFAULT: &str = "@DEFAULT_SINK@";

#[derive(Clone, Copy)]
pub enum Direction {
    In,
    Out,
}

impl Direction {
    fn default_device(self, host: &Host) -> Option<Device> {
        match self {
            Self::In => host.default_input_device().filter(|device| !is_monitor(device)),
            Self::Out => host.default_output_device(),
        }
    }

    fn is_offered_by(self, device: &Device) -> bool {
        match self {
            Self::In => device.supports_input(),
            Self::Out => device.supports_output(),
        }
    }

    pub fn formats(self, device: &Device) -> Result<Vec<SupportedStreamConfigRange>, cpal::Error> {
        match self {
            Self::In => device.supported_input_configs().map(Iterator::collect),
            Self::Out => device.supported_output_configs().map(Iterator::collect),
        }
    }

    pub fn preferred_format(self, device: &Device) -> Result<SupportedStreamConfig, cpal::Error> {
        match self {
            Self::In => device.default_input_config(),
            Self::Out => device.default_output_config(),
        }
    }
}

/// Stops ALSA from printing to standard error, which some clients take for a failed boot.
#[cfg(target_os = "linux")]
fn silence_alsa() {
    extern "C" fn ignore() {}
    #[link(name = "asound")]
    unsafe extern "C" {
        fn snd_lib_error_set_handler(handler: extern "C" fn()) -> std::ffi::c_int;
    }
    // SAFETY: in C the caller clears up the arguments, so a handler may ignore them all.
    unsafe { snd_lib_error_set_handler(ignore) };
}

fn is_sound_server(host: HostId) -> bool {
    host.name() == "PulseAudio"
}

pub fn is_on_sound_server(device: &Device) -> bool {
    device.id().is_ok_and(|id| is_sound_server(id.host()))
}

/// A sink's monitor has the sink's name, and is the default input where there is no microphone. It would feed the
/// output back, so it is taken only by its full name.
fn is_monitor(device: &Device) -> bool {
    name(device).ends_with(".monitor")
}

/// The hosts that can be reached, the sound server first. If there is none, the error says why.
fn hosts() -> Result<Vec<Host>, Error> {
    #[cfg(target_os = "linux")]
    silence_alsa();
    let (mut hosts, mut failure) = (Vec::new(), Error::NoDevice);
    for id in cpal::available_hosts() {
        match cpal::host_from_id(id) {
            Ok(host) => hosts.push(host),
            Err(error) => failure = Error::refused(id.name(), error),
        }
    }
    hosts.sort_by_key(|host| !is_sound_server(host.id()));
    if hosts.is_empty() { Err(failure) } else { Ok(hosts) }
}

fn all_devices(hosts: &[Host]) -> impl Iterator<Item = Device> {
    hosts.iter().flat_map(|host| host.devices().into_iter().flatten())
}

fn description(device: &Device) -> String {
    device.description().map(|description| description.name().to_owned()).unwrap_or_default()
}

/// Linux's identifiers, such as `hw:CARD=0,DEV=0`, are what its users know. Other systems' are opaque.
pub fn name(device: &Device) -> String {
    match device.id() {
        Ok(id) if cfg!(target_os = "linux") => id.id().to_owned(),
        _ => description(device),
    }
}

/// The channels of the device behind a sound server, which itself takes any number and mixes them to fit.
pub fn native_channels(device: &Device, direction: Direction) -> Option<usize> {
    let format = is_on_sound_server(device).then(|| direction.preferred_format(device))?;
    format.ok().map(|format| format.channels().into())
}

pub fn describe() -> Vec<DeviceInfo> {
    let hosts = hosts().unwrap_or_default();
    let default = hosts.first().and_then(Host::default_output_device).as_ref().map(name);
    let info = |device: Device| {
        let most = |direction: Direction| {
            let listed =
                || direction.formats(&device).ok()?.iter().map(|format| format.channels().into()).max();
            native_channels(&device, direction).or_else(listed).unwrap_or(0)
        };
        let format =
            Direction::Out.preferred_format(&device).or_else(|_| Direction::In.preferred_format(&device));
        Some(DeviceInfo {
            driver: Driver::Cpal,
            name: name(&device),
            description: description(&device),
            sample_rate: format.ok()?.sample_rate(),
            inputs: most(Direction::In),
            outputs: most(Direction::Out),
            is_default: Some(name(&device)) == default,
        })
    };
    all_devices(&hosts).filter_map(info).collect()
}

/// The device that `wanted` names, or with `None` the default one.
pub fn device(wanted: Option<&str>, direction: Direction) -> Result<Device, Error> {
    let hosts = hosts()?;
    let sound_server = hosts.iter().find(|host| is_sound_server(host.id()));
    let server_default = || direction.default_device(sound_server?);
    match wanted.filter(|name| !name.is_empty()) {
        None => direction.default_device(&hosts[0]).ok_or(Error::NoDevice),
        Some(SOUND_SERVER_DEFAULT) => server_default().ok_or(Error::NoDevice),
        Some(wanted) => {
            let device = by_name(&hosts, wanted, direction)?;
            Ok(is_alsa_plugin_for_server(&device).then(server_default).flatten().unwrap_or(device))
        }
    }
}

/// These plugins lead to the sound server too, but hide how many channels its device has, and PipeWire 0.3.65's
/// keeps a core busy.
fn is_alsa_plugin_for_server(device: &Device) -> bool {
    matches!(name(device).as_str(), "default" | "pulse" | "pipewire")
        && ["PulseAudio", "PipeWire"].iter().any(|server| description(device).contains(server))
}

/// The device with this name or identifier, or else the first whose name or description holds it, in any case.
fn by_name(hosts: &[Host], wanted: &str, direction: Direction) -> Result<Device, Error> {
    let devices: Vec<_> = all_devices(hosts).filter(|device| direction.is_offered_by(device)).collect();
    let exact = devices.iter().find(|device| name(device) == wanted).cloned();
    // ALSA knows short forms, such as `hw:0`.
    let by_id = || {
        let found = hosts.iter().find_map(|host| host.device_by_id(&DeviceId::new(host.id(), wanted)));
        found.filter(|device| direction.is_offered_by(device))
    };
    // sclang's users write the system's interface first, as in "MME : Speakers".
    let part = wanted.split_once(" : ").map_or(wanted, |(_, name)| name).to_lowercase();
    let resembles = |device: &&Device| {
        let holds_part = |text: &String| text.to_lowercase().contains(&part);
        !is_monitor(device) && [name(device), description(device)].iter().any(holds_part)
    };
    let unknown = || Error::UnknownDevice { name: wanted.into(), known: devices.iter().map(name).collect() };
    exact.or_else(by_id).or_else(|| devices.iter().find(resembles).cloned()).ok_or_else(unknown)
}
