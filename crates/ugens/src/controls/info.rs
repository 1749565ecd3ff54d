//! Facts about the server and the synth.

use linac_unit::prelude::*;

ugens! {
    /// Samples a second.
    "SampleRate"() [ir] -> 1 => |_| fact(|cx| cx.audio_timing().sample_rate).pure();
    /// Seconds a sample.
    "SampleDur"() [ir] -> 1 => |_| fact(|cx| cx.audio_timing().sample_duration).pure();
    /// The angle that 1 Hz turns in a sample.
    "RadiansPerSample"() [ir] -> 1 => |_| fact(|cx| cx.audio_timing().radians_per_sample).pure();
    /// Blocks a second.
    "ControlRate"() [ir] -> 1 => |_| fact(|cx| cx.world().timing(Rate::Control).sample_rate).pure();
    /// Seconds a block.
    "ControlDur"() [ir] -> 1 => |_| fact(|cx| cx.audio_timing().block_duration).pure();
    /// Samples a block.
    "BlockSize"() [ir] -> 1 => |_| fact(|cx| cx.audio_timing().block_len.into()).pure();
    /// The number of output channels.
    "NumOutputBuses"() [ir] -> 1 => |_| fact(|cx| cx.world().settings().outputs as f64).pure();
    /// The number of input channels.
    "NumInputBuses"() [ir] -> 1 => |_| fact(|cx| cx.world().settings().inputs as f64).pure();
    /// The number of audio buses.
    "NumAudioBuses"() [ir] -> 1 => |_| fact(|cx| cx.world().settings().audio_buses as f64).pure();
    /// The number of control buses.
    "NumControlBuses"() [ir] -> 1 => |_| fact(|cx| cx.world().settings().control_buses as f64).pure();
    /// The number of global buffers.
    "NumBuffers"() [ir] -> 1 => |_| fact(|cx| cx.world().settings().buffers as f64).pure();
    /// The synth's node id.
    "NodeID"() [ir] -> 1 => |_| fact(|cx| cx.node().into()).pure();
    /// The fraction of a sample by which the synth's timed start lies beyond its sample.
    "SubsampleOffset"() [ir] -> 1 => |_| fact(|cx| cx.start_offset().1.into()).pure();
    /// The number of synths.
    "NumRunningSynths"() [kr, ir] -> 1 => |_| fact(|cx| cx.world().synths.get() as f64).controls_nodes();
}

fn fact(find: fn(&Cx) -> f64) -> Form {
    Form::plain::<Fact>().preparing(std::sync::Arc::new(Fact(find)))
}

#[derive(Clone, Copy)]
struct Fact(fn(&Cx) -> f64);

impl Plain for Fact {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(cx.prepared().copied().unwrap_or(Self(|_| 0.0)))
    }

    fn run(&mut self, cx: &Cx) {
        cx.output(0).fill(self.0(cx) as f32);
    }
}
