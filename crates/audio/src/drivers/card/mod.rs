//! Sound cards and sound servers, through cpal. The output stream drives the processor, and input reaches it
//! through a ring.

mod input;
mod lookup;
mod output;
mod samples;

use cpal::traits::StreamTrait;
use cpal::{BufferSize, Device, StreamConfig, SupportedBufferSize, SupportedStreamConfigRange};

pub use self::lookup::describe;
use self::lookup::{Direction, name};
use self::samples::{CODECS, Codec};
use super::Prepared;
use crate::{Driver, Error, Request};

/// One direction of a device, with its format.
struct Endpoint {
    device: Device,
    config: StreamConfig,
    codec: &'static Codec,
}

impl Endpoint {
    /// Takes the format nearest in rate, then with the fewest channels that suffice, then the finest.
    fn new(device: Device, direction: Direction, request: &Request) -> Result<Self, Error> {
        let refused = |reason: cpal::Error| Error::refused(name(&device), reason);
        let preferred_rate = || direction.preferred_format(&device).map(|format| format.sample_rate());
        let rate = request.sample_rate.map_or_else(preferred_rate, Ok).map_err(refused)?;
        let asked = match direction {
            Direction::In => request.inputs,
            Direction::Out => request.outputs,
        };
        // A sound server would mix eight channels down to two as if they were surround sound, and lower the
        // level. So it gets its device's own channels, and converts only between mono and stereo.
        let channels = match lookup::native_channels(&device, direction) {
            Some(native) if asked > 1 => native.max(2),
            _ => asked,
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

    /// Builds a stream and starts it. If that fails, a second attempt leaves the buffer size to the device.
    fn play(
        &self,
        build: &dyn Fn(StreamConfig) -> Result<cpal::Stream, cpal::Error>,
    ) -> Result<cpal::Stream, Error> {
        let attempt = |config| build(config).and_then(|stream| stream.play().map(|()| stream));
        attempt(self.config)
            .or_else(|_| attempt(StreamConfig { buffer_size: BufferSize::Default, ..self.config }))
            .map_err(|error| Error::refused(name(&self.device), error))
    }
}

/// Whether a device that can play has this name.
pub fn exists(name: &str) -> bool {
    lookup::device(Some(name), Direction::Out).is_ok()
}

pub fn find(request: &Request) -> Result<Prepared, Error> {
    let device = lookup::device(request.device.as_deref(), Direction::Out)?;
    let output = Endpoint::new(device, Direction::Out, request)?;
    let is_on_server = lookup::is_on_sound_server(&output.device);
    let request = Request { sample_rate: Some(output.config.sample_rate), ..request.clone() };
    // A card without inputs is common, but a wrong name is a mistake.
    if request.inputs > 0 && request.input_device.is_some() && request.input_device != request.device {
        input::find(&request, is_on_server)?;
    }
    Ok(Prepared {
        driver: Driver::Cpal,
        name: name(&output.device),
        pinned_device: is_on_server.then(|| lookup::SOUND_SERVER_DEFAULT.into()),
        sample_rate: output.config.sample_rate,
        start: Box::new(move |bridge, post| output::start(&output, &request, bridge, post)),
    })
}
