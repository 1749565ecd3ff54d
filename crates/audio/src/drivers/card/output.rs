//! A sound card's output stream, whose callback runs the processor.

use std::cell::Cell;
use std::sync::Arc;

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{Data, ErrorKind, OutputCallbackInfo, StreamConfig};

use super::Endpoint;
use super::input::{self, Input};
use super::lookup::{is_on_sound_server, name};
use super::samples::Codec;
use crate::blocks::Ports;
use crate::bridge::{Bridge, Period};
use crate::drivers::Stream;
use crate::priority::Promoter;
use crate::{Error, Post, Request};

/// The real-time priority for a card's thread on Linux: above interrupt threads, which have 50.
const CARD_PRIORITY: u32 = 60;
/// The same for a sound server's client: below PulseAudio's own threads, which have 5.
const CLIENT_PRIORITY: u32 = 4;

struct CardStream {
    _output: cpal::Stream,
    _input: Option<Input>,
    bridge: Arc<Bridge>,
    promoter: Promoter,
}

impl Stream for CardStream {
    fn maintain(&mut self, post: &Post) {
        if let Some(cause) = self.promoter.promote(self.bridge.callbacks()) {
            post(&format!("The audio thread has no real-time priority, so dropouts are likelier: {cause}."));
        }
    }
}

pub fn start(
    output: &Endpoint,
    request: &Request,
    bridge: Arc<Bridge>,
    post: &Post,
) -> Result<Box<dyn Stream>, Error> {
    let is_on_server = is_on_sound_server(&output.device);
    let promoter = Promoter::new(if is_on_server { CLIENT_PRIORITY } else { CARD_PRIORITY });
    let (channels, codec, input_ring) = (usize::from(output.config.channels), output.codec, Cell::new(None));
    let stream = output.play(&|config| {
        let (producer, mut capture) = input::ring(request.inputs);
        input_ring.set(Some(producer));
        let (playing, mut note_thread) = (bridge.clone(), promoter.thread_reporter());
        let on_data = move |output: &mut Data, info: &OutputCallbackInfo| {
            note_thread();
            let (frames, times) = (output.len() / channels, info.timestamp());
            (codec.clear)(output);
            let (inputs, input) = (capture.channels, capture.take(frames, &playing));
            // The time of playback has less jitter than that of the callback, so that is the one to follow.
            let lateness = -times.playback.saturating_duration_since(times.callback).as_secs_f64();
            let period = Period { frames, lateness, latency: 0.0 };
            playing.run(&mut Interleaved { input, inputs, output, outputs: channels, codec }, period);
        };
        // ALSA reports from the audio thread, so this only counts and flags.
        let failing = bridge.clone();
        let on_error = move |error: cpal::Error| match error.kind() {
            ErrorKind::Xrun => failing.count_dropout(),
            ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated => failing.report_loss(),
            _ => {}
        };
        output.device.build_output_stream_raw(config, codec.format, on_data, on_error, None)
    })?;

    let StreamConfig { sample_rate, .. } = output.config;
    post(&format!("Playing on {:?}: {channels} channels at {sample_rate} Hz.", name(&output.device)));
    if let (Some(asked @ 1..), Ok(granted)) = (request.period, stream.buffer_size())
        && asked != granted
    {
        post(&format!("The buffer size is {granted} frames, as the device does not offer {asked}."));
    }
    let start_input = |ring| Input::start(request.clone(), is_on_server, ring, bridge.clone(), post.clone());
    let input = input_ring.take().filter(|_| request.inputs > 0).map(start_input).transpose()?;
    Ok(Box::new(CardStream { _output: stream, _input: input, bridge, promoter }))
}

struct Interleaved<'a> {
    /// Empty while there is no input.
    input: &'a [f32],
    inputs: usize,
    output: &'a mut Data,
    outputs: usize,
    codec: &'static Codec,
}

impl Ports for Interleaved<'_> {
    fn read(&mut self, channel: usize, at: usize, samples: &mut [f32]) {
        let mut source = self.input.iter().skip(at * self.inputs + channel).step_by(self.inputs);
        samples.fill_with(|| source.next().copied().unwrap_or(0.0));
    }

    fn write(&mut self, channel: usize, at: usize, samples: &[f32]) {
        if channel < self.outputs {
            (self.codec.store)(self.output, at * self.outputs + channel, self.outputs, samples);
        }
    }
}
