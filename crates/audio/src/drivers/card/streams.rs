//! A sound card's streams. Output drives the processor, and input reaches it through a ring.

use std::sync::Arc;
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, Data, ErrorKind, OutputCallbackInfo, StreamConfig};
use ringbuf::traits::{Consumer, Observer, Split};
use ringbuf::{HeapCons, HeapRb};

use super::samples::Codec;
use super::{Side, name, system};
use crate::Error;
use crate::blocks::Ports;
use crate::bridge::{Bridge, Period};
use crate::drivers::{Post, Stream};

/// Frames of input that can wait.
const RING_FRAMES: usize = 1 << 15;
/// How long a device is watched before its thread gets real-time priority.
const PROBATION: Duration = Duration::from_millis(500);

pub fn start(
    mut output: Side,
    mut input: Option<Result<Side, Error>>,
    bridge: Arc<Bridge>,
    post: &Post,
) -> Result<Stream, Error> {
    let mut open = || {
        let recording = input.as_mut().map(|input| record(input.as_mut().map_err(|e| e.clone())?, &bridge));
        let no_input = recording.as_ref().and_then(|recording| recording.as_ref().err().cloned());
        let (input_stream, capture) = recording.and_then(Result::ok).unzip();
        let output_stream = play(&output, capture, &bridge);
        // If this has failed, the next attempt leaves the period to the device.
        output.config.buffer_size = BufferSize::Default;
        output_stream.map(|output_stream| ((output_stream, input_stream), no_input))
    };
    let (streams, no_input) = open().or_else(|_| open())?;
    let StreamConfig { channels, sample_rate, .. } = output.config;
    post(&format!("Playing on {:?}: {channels} channels at {sample_rate} Hz.", name(&output.device)));
    if let Some(error) = no_input {
        post(&format!("The inputs are silent: {error}."));
    }
    Ok(Box::new(streams))
}

fn started(side: &Side, stream: Result<cpal::Stream, cpal::Error>) -> Result<cpal::Stream, Error> {
    let playing = stream.and_then(|stream| stream.play().map(|()| stream));
    playing.map_err(|error| Error::refused(name(&side.device), error))
}

/// ALSA reports from the audio thread, so this only counts and flags.
fn on_error(bridge: &Arc<Bridge>) -> impl FnMut(cpal::Error) + Send + 'static {
    let bridge = bridge.clone();
    move |error| match error.kind() {
        ErrorKind::Xrun => bridge.count_dropout(),
        ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated => bridge.report_loss(),
        _ => {}
    }
}

fn record(side: &mut Side, bridge: &Arc<Bridge>) -> Result<(cpal::Stream, Capture), Error> {
    let mut open = || {
        let (channels, codec) = (usize::from(side.config.channels), side.codec);
        let (mut producer, ring) = HeapRb::new(RING_FRAMES * channels).split();
        let callback = move |data: &Data, _: &_| {
            if producer.vacant_len() >= data.len() {
                (codec.queue)(data, &mut producer);
            }
        };
        let stream =
            side.device.build_input_stream_raw(side.config, codec.format, callback, on_error(bridge), None);
        side.config.buffer_size = BufferSize::Default;
        let samples = vec![0.0; RING_FRAMES * channels].into();
        Ok((started(side, stream)?, Capture { ring, channels, samples, is_flowing: false }))
    };
    open().or_else(|_: Error| open())
}

fn play(side: &Side, mut capture: Option<Capture>, bridge: &Arc<Bridge>) -> Result<cpal::Stream, Error> {
    let (channels, codec, errors) = (usize::from(side.config.channels), side.codec, on_error(bridge));
    let (bridge, mut probation) = (bridge.clone(), Probation::new(side.config.sample_rate));
    let callback = move |output: &mut Data, info: &OutputCallbackInfo| {
        let (frames, times) = (output.len() / channels, info.timestamp());
        probation.note(frames);
        (codec.clear)(output);
        let input = capture.as_mut().map_or((&[][..], 0), |capture| capture.take(frames, &bridge));
        // The time of playback has less jitter than that of the callback, so that is the one to follow.
        let lateness = -times.playback.saturating_duration_since(times.callback).as_secs_f64();
        bridge.run(
            &mut Interleaved { input, output, channels, codec },
            Period { frames, lateness, latency: 0.0 },
        );
    };
    started(side, side.device.build_output_stream_raw(side.config, codec.format, callback, errors, None))
}

/// Raises the audio thread's priority, but not for a device that never waits, such as ALSA's `null`:
/// that thread would keep a core from the rest of the system.
struct Probation {
    since: Option<Instant>,
    frames: usize,
    sample_rate: f64,
}

impl Probation {
    fn new(sample_rate: u32) -> Self {
        Self { since: Some(Instant::now()), frames: 0, sample_rate: sample_rate.into() }
    }

    fn note(&mut self, frames: usize) {
        self.frames = self.frames.saturating_add(frames);
        if let Some(since) = self.since.take_if(|since| since.elapsed() > PROBATION)
            && (self.frames as f64) < 2.0 * since.elapsed().as_secs_f64() * self.sample_rate
        {
            system::raise_priority();
        }
    }
}

/// The output's end of the input ring.
struct Capture {
    ring: HeapCons<f32>,
    channels: usize,
    samples: Box<[f32]>,
    is_flowing: bool,
}

impl Capture {
    /// A period of interleaved input, and its channel count. Two devices drift apart, so now and then there
    /// is too little, and the period is silent, or too much, and the oldest is dropped.
    fn take(&mut self, frames: usize, bridge: &Bridge) -> (&[f32], usize) {
        let (wanted, waiting) = (frames * self.channels, self.ring.occupied_len());
        // Starting with a period to spare absorbs the jitter between the two callbacks.
        let has_enough = waiting >= if self.is_flowing { wanted } else { 2 * wanted };
        if std::mem::replace(&mut self.is_flowing, has_enough) && !has_enough {
            bridge.count_dropout();
        }
        if !has_enough {
            return (&[], 0);
        }
        if waiting > 4 * wanted + 2048 * self.channels {
            self.ring.skip((waiting / self.channels - 2 * frames) * self.channels);
        }
        let count = self.ring.pop_slice(&mut self.samples[..wanted]);
        (&self.samples[..count], self.channels)
    }
}

struct Interleaved<'a> {
    /// Samples, and their channel count.
    input: (&'a [f32], usize),
    output: &'a mut Data,
    channels: usize,
    codec: &'static Codec,
}

impl Ports for Interleaved<'_> {
    fn read(&mut self, channel: usize, at: usize, samples: &mut [f32]) {
        let (input, channels) = self.input;
        samples.fill(0.0);
        if channel < channels {
            let source = input.iter().skip(at * channels + channel).step_by(channels);
            samples.iter_mut().zip(source).for_each(|(sample, source)| *sample = *source);
        }
    }

    fn write(&mut self, channel: usize, at: usize, samples: &[f32]) {
        if channel < self.channels {
            (self.codec.store)(self.output, at * self.channels + channel, self.channels, samples);
        }
    }
}
