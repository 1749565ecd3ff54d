//! Sound cards, through cpal: finding one, and agreeing on a format.

mod samples;
mod streams;
pub(super) mod system;

use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{BufferSize, Device, StreamConfig, SupportedBufferSize, SupportedStreamConfigRange};

use super::{DeviceInfo, Found};
use crate::{Driver, Error, Request};
use samples::{CODECS, Codec};

#[derive(Clone, Copy)]
enum Direction {
    In,
    Out,
}

impl Direction {
    fn default_device(self) -> Option<Device> {
        match self {
            Self::In => host().default_input_device(),
            Self::Out => host().default_output_device(),
        }
    }

    fn formats(self, device: &Device) -> Result<Vec<SupportedStreamConfigRange>, cpal::Error> {
        match self {
            Self::In => device.supported_input_configs().map(Iterator::collect),
            Self::Out => device.supported_output_configs().map(Iterator::collect),
        }
    }

    fn preferred_rate(self, device: &Device) -> Result<u32, cpal::Error> {
        let config = match self {
            Self::In => device.default_input_config(),
            Self::Out => device.default_output_config(),
        };
        config.map(|config| config.sample_rate())
    }
}

fn host() -> cpal::Host {
    system::silence_library_messages();
    cpal::default_host()
}

fn all_devices() -> Vec<Device> {
    host().devices().map(Iterator::collect).unwrap_or_default()
}

fn description(device: &Device) -> String {
    device.description().map(|description| description.name().to_owned()).unwrap_or_default()
}

/// ALSA's identifiers, such as `hw:0`, are what its users know. Other systems' are opaque.
fn name(device: &Device) -> String {
    match device.id() {
        Ok(id) if cfg!(target_os = "linux") => id.id().to_owned(),
        _ => description(device),
    }
}

pub fn describe() -> Vec<DeviceInfo> {
    let default = Direction::Out.default_device().as_ref().map(name);
    let info = |device: &Device| {
        let most = |direction: Direction| {
            direction.formats(device).iter().flatten().map(|format| format.channels().into()).max()
        };
        let rate = Direction::Out.preferred_rate(device).or_else(|_| Direction::In.preferred_rate(device));
        Some(DeviceInfo {
            driver: Driver::Cpal,
            name: name(device),
            description: description(device),
            sample_rate: rate.ok()?,
            inputs: most(Direction::In).unwrap_or(0),
            outputs: most(Direction::Out).unwrap_or(0),
            is_default: Some(name(device)) == default,
        })
    };
    all_devices().iter().filter_map(info).collect()
}

/// The device with this name, or else the first whose name or description holds it, in any case.
fn by_name(wanted: &str, direction: Direction) -> Result<Device, Error> {
    // sclang's users write the system's interface first, as in "MME : Speakers".
    let part = wanted.split_once(" : ").map_or(wanted, |(_, name)| name).to_lowercase();
    let mut devices = all_devices();
    devices.retain(|device| match direction {
        Direction::In => device.supports_input(),
        Direction::Out => device.supports_output(),
    });
    let resembles = |device: &&Device| {
        [name(device), description(device)].iter().any(|text| text.to_lowercase().contains(&part))
    };
    let found =
        devices.iter().find(|device| name(device) == wanted).or_else(|| devices.iter().find(resembles));
    let unknown = || Error::UnknownDevice { name: wanted.into(), known: devices.iter().map(name).collect() };
    found.cloned().ok_or_else(unknown)
}

/// One direction of a device, with its format.
struct Side {
    device: Device,
    config: StreamConfig,
    codec: &'static Codec,
}

impl Side {
    /// Takes the format nearest in rate, then with the fewest channels that suffice, then the finest.
    fn new(wanted: Option<&str>, direction: Direction, request: &Request) -> Result<Self, Error> {
        let device = match wanted.filter(|name| !name.is_empty()) {
            Some(wanted) => by_name(wanted, direction)?,
            None => direction.default_device().ok_or(Error::NoDevice)?,
        };
        let refused = |reason: cpal::Error| Error::refused(name(&device), reason);
        let rate =
            request.sample_rate.map_or_else(|| direction.preferred_rate(&device), Ok).map_err(refused)?;
        let channels = match direction {
            Direction::In => request.inputs,
            Direction::Out => request.outputs,
        };
        let nearest_rate = |format: &SupportedStreamConfigRange| {
            rate.max(format.min_sample_rate()).min(format.max_sample_rate())
        };
        let formats = direction.formats(&device).map_err(refused)?;
        let (format, rank) = formats
            .iter()
            .filter_map(|format| {
                Some((format, CODECS.iter().position(|c| c.format == format.sample_format())?))
            })
            .min_by_key(|&(format, rank)| {
                let has = usize::from(format.channels());
                (nearest_rate(format).abs_diff(rate), channels.saturating_sub(has), has, rank)
            })
            .ok_or_else(|| Error::refused(name(&device), "it has no known sample format"))?;
        let period = match *format.buffer_size() {
            SupportedBufferSize::Range { min, max } => request.period_or_default().max(min).min(max),
            SupportedBufferSize::Unknown => request.period_or_default(),
        };
        let (sample_rate, buffer_size) = (nearest_rate(format), BufferSize::Fixed(period));
        let config = StreamConfig { channels: format.channels(), sample_rate, buffer_size };
        Ok(Self { device, config, codec: &CODECS[rank] })
    }
}

/// The input that goes with an output, which must have its rate.
fn find_input(request: &Request, sample_rate: u32) -> Result<Side, Error> {
    let wanted = request.input_device.as_ref().or(request.device.as_ref()).map(String::as_str);
    let input =
        Side::new(wanted, Direction::In, &Request { sample_rate: Some(sample_rate), ..request.clone() })?;
    if input.config.sample_rate != sample_rate {
        return Err(Error::refused(name(&input.device), format!("it cannot record at {sample_rate} Hz")));
    }
    Ok(input)
}

pub fn find(request: &Request) -> Result<Found, Error> {
    let output = Side::new(request.device.as_deref(), Direction::Out, request)?;
    let sample_rate = output.config.sample_rate;
    let input = match (request.inputs > 0).then(|| find_input(request, sample_rate)) {
        // A card without inputs is common, but a wrong name is a mistake.
        Some(Err(error)) if request.input_device.is_some() && request.input_device != request.device => {
            return Err(error);
        }
        input => input,
    };
    Ok(Found {
        driver: Driver::Cpal,
        name: name(&output.device),
        sample_rate,
        start: Box::new(|bridge, post| streams::start(output, input, bridge, post)),
    })
}
