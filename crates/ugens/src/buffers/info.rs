//! Facts about buffers, and making and filling them at the start.

use std::sync::Arc;

use linac_unit::prelude::*;

inputs! {
    Of {
        /// The buffer.
        BUFNUM "bufnum",
    }
    Local {
        /// Samples a frame.
        NUM_CHANNELS "numChannels" = 1.0,
        /// How many frames.
        NUM_FRAMES "numFrames" = 1.0,
    }
    Most {
        /// How many local buffers the synth has.
        COUNT "count",
    }
    Set {
        /// The buffer.
        BUF "buf",
        /// The first sample to set.
        exact OFFSET "offset" = 0.0,
        /// How many values there are, and then the values.
        VALUES "values" ..,
    }
    Clear {
        /// The buffer.
        BUF "buf",
    }
}

ugens! {
    /// A buffer's samples a frame.
    "BufChannels"(Of) [kr, ir] -> 1 => |_| Form::plain::<Fact<CHANNELS>>();
    /// A buffer's number of frames.
    "BufFrames"(Of) [kr, ir] -> 1 => |_| Form::plain::<Fact<FRAMES>>();
    /// A buffer's number of samples.
    "BufSamples"(Of) [kr, ir] -> 1 => |_| Form::plain::<Fact<SAMPLES>>();
    /// A buffer's length in seconds.
    "BufDur"(Of) [kr, ir] -> 1 => |_| Form::plain::<Fact<SECONDS>>();
    /// A buffer's frames a second.
    "BufSampleRate"(Of) [kr, ir] -> 1 => |_| Form::plain::<Fact<RATE>>();
    /// The rate that plays a buffer at its own pitch.
    "BufRateScale"(Of) [kr, ir] -> 1 => |_| Form::plain::<Fact<SCALE>>();
    /// A buffer of zeros that belongs to the synth.
    "LocalBuf"(Local) [ir] -> 1 => |_| once(make).makes_buffer();
    /// Makes room for the synth's local buffers.
    "MaxLocalBufs"(Most) [ir] -> 1 => |_| once(reserve);
    /// Sets samples of a buffer, at the start.
    "SetBuf"(Set) [ir] -> 1 => |_| once(set).writes(Resource::Buffer(Set::BUF));
    /// Fills a buffer with zeros, at the start.
    "ClearBuf"(Clear) [ir] -> 1 => |_| once(clear).writes(Resource::Buffer(Clear::BUF));
}

const CHANNELS: u8 = 0;
const FRAMES: u8 = 1;
const SAMPLES: u8 = 2;
const SECONDS: u8 = 3;
const RATE: u8 = 4;
const SCALE: u8 = 5;

struct Fact<const WHICH: u8>;

impl<const WHICH: u8> Plain for Fact<WHICH> {
    const SHORT: bool = true;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        let buffer = cx.buffer_format(cx.value(Of::BUFNUM));
        let fact = match WHICH {
            CHANNELS => buffer.channels() as f32,
            FRAMES => buffer.frames() as f32,
            SAMPLES => buffer.samples().len() as f32,
            SECONDS if buffer.is_empty() => 0.0,
            SECONDS => (buffer.frames() as f64 * (1.0 / buffer.sample_rate())) as f32,
            RATE => buffer.sample_rate() as f32,
            _ => (buffer.sample_rate() * cx.audio_timing().sample_duration) as f32,
        };
        cx.produce(|_| fact);
    }
}

/// What a unit does as it starts. It returns the unit's output.
type Work = fn(&Cx) -> Started<f32>;

fn once(work: Work) -> Form {
    Form::plain::<Once>().preparing(Arc::new(work))
}

fn make(cx: &Cx) -> Started<f32> {
    let [channels, frames] = cx.values([Local::NUM_CHANNELS, Local::NUM_FRAMES]).map(|count| count as usize);
    Ok(cx.add_local_buffer(channels, frames)? as f32)
}

fn reserve(cx: &Cx) -> Started<f32> {
    cx.reserve_local_buffers((cx.value(Most::COUNT) + 0.5) as usize).map(|()| 0.0)
}

fn samples<'a>(cx: &Cx<'a>) -> Samples<'a> {
    let samples = cx.buffer(cx.value(Set::BUF)).samples();
    if samples.is_empty() {
        cx.warn(format_args!("no valid buffer"));
    }
    samples
}

fn set(cx: &Cx) -> Started<f32> {
    let values = (Set::VALUES + 1..cx.inputs()).take(cx.value(Set::VALUES) as usize);
    samples(cx).part(cx.value(Set::OFFSET) as usize..usize::MAX).write(values.map(|input| cx.value(input)));
    Ok(0.0)
}

fn clear(cx: &Cx) -> Started<f32> {
    if !samples(cx).is_empty() {
        cx.clear_buffer(cx.buffer(cx.value(Clear::BUF)))?;
    }
    Ok(0.0)
}

/// Does all its work as it starts.
struct Once(f32);

impl Plain for Once {
    fn start(cx: &Cx) -> Started<Self> {
        crate::variant::<Work>(cx)(cx).map(Self)
    }

    fn run(&mut self, cx: &Cx) {
        cx.output(0).fill(self.0);
    }
}
