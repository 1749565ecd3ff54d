//! Facts about buffers, and making and filling them at the start.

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
        OFFSET "offset" = 0.0,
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
    "LocalBuf"(Local) [ir] -> 1 => |_| Form::plain::<Once>().makes_buffer();
    /// Makes room for the synth's local buffers.
    "MaxLocalBufs"(Most) [ir] -> 1 => |_| Form::plain::<Once>();
    /// Sets samples of a buffer, at the start.
    "SetBuf"(Set) [ir] -> 1 => |_| Form::plain::<Once>().writes(Resource::Buffer(Set::BUF));
    /// Fills a buffer with zeros, at the start.
    "ClearBuf"(Clear) [ir] -> 1 => |_| Form::plain::<Once>().writes(Resource::Buffer(Clear::BUF));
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

/// Does all its work as it starts.
struct Once(f32);

impl Plain for Once {
    fn start(cx: &Cx) -> Started<Self> {
        let samples = cx.buffer_format(cx.value(Set::BUF)).samples();
        match cx.name() {
            "LocalBuf" => {
                let [channels, frames] =
                    cx.values([Local::NUM_CHANNELS, Local::NUM_FRAMES]).map(|count| count as usize);
                return Ok(Self(cx.add_local_buffer(channels, frames)? as f32));
            }
            "MaxLocalBufs" => cx.reserve_local_buffers((cx.value(Most::COUNT) + 0.5) as usize)?,
            _ if samples.is_empty() => cx.warn(format_args!("no valid buffer")),
            "ClearBuf" => cx.clear_buffer(cx.buffer(cx.value(Set::BUF)))?,
            _ => {
                let values = (Set::VALUES + 1..cx.inputs())
                    .take(cx.value(Set::VALUES) as usize)
                    .map(|input| cx.value(input));
                samples.part(cx.value(Set::OFFSET) as usize..usize::MAX).write(values);
            }
        }
        Ok(Self(0.0))
    }

    fn run(&mut self, cx: &Cx) {
        cx.output(0).fill(self.0);
    }
}
