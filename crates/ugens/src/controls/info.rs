//! Facts about the server and the synth.

use linac_unit::prelude::*;

ugens! {
    /// Samples a second.
    "SampleRate"() [ir] -> 1 => fact;
    /// Seconds a sample.
    "SampleDur"() [ir] -> 1 => fact;
    /// The angle that 1 Hz turns in a sample.
    "RadiansPerSample"() [ir] -> 1 => fact;
    /// Blocks a second.
    "ControlRate"() [ir] -> 1 => fact;
    /// Seconds a block.
    "ControlDur"() [ir] -> 1 => fact;
    /// Samples a block.
    "BlockSize"() [ir] -> 1 => fact;
    /// The number of output channels.
    "NumOutputBuses"() [ir] -> 1 => fact;
    /// The number of input channels.
    "NumInputBuses"() [ir] -> 1 => fact;
    /// The number of audio buses.
    "NumAudioBuses"() [ir] -> 1 => fact;
    /// The number of control buses.
    "NumControlBuses"() [ir] -> 1 => fact;
    /// The number of global buffers.
    "NumBuffers"() [ir] -> 1 => fact;
    /// The synth's node id.
    "NodeID"() [ir] -> 1 => fact;
    /// The fraction of a sample by which the synth's timed start lies beyond its sample.
    "SubsampleOffset"() [ir] -> 1 => fact;
    /// The number of synths.
    "NumRunningSynths"() [kr, ir] -> 1 => |_| Form::plain::<Fact>().controls_nodes();
}

fn fact(_: &Shape) -> Form {
    Form::plain::<Fact>().pure()
}

struct Fact(fn(&Cx) -> f64);

impl Plain for Fact {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(match cx.name() {
            "SampleRate" => |cx| cx.audio_timing().sample_rate,
            "SampleDur" => |cx| cx.audio_timing().sample_duration,
            "RadiansPerSample" => |cx| cx.audio_timing().radians_per_sample,
            "ControlRate" => |cx| cx.world().timing(Rate::Control).sample_rate,
            "ControlDur" => |cx| cx.audio_timing().block_duration,
            "BlockSize" => |cx| cx.audio_timing().block_len.into(),
            "NumOutputBuses" => |cx| cx.world().settings().outputs as f64,
            "NumInputBuses" => |cx| cx.world().settings().inputs as f64,
            "NumAudioBuses" => |cx| cx.world().settings().audio_buses as f64,
            "NumControlBuses" => |cx| cx.world().settings().control_buses as f64,
            "NumBuffers" => |cx| cx.world().settings().buffers as f64,
            "NodeID" => |cx| cx.node().into(),
            "SubsampleOffset" => |cx| cx.start_offset().1.into(),
            _ => |cx| cx.world().synths.get() as f64,
        }))
    }

    fn run(&mut self, cx: &Cx) {
        cx.output(0).fill(self.0(cx) as f32);
    }
}
