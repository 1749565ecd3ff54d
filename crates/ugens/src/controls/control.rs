//! The UGens whose outputs are a synth's controls.

use linac_unit::Mapping;
use linac_unit::prelude::*;

use crate::buses::read::Feedback;

inputs! {
    Lagged {
        /// The seconds that each control takes to settle within 60 dB.
        LAGS "lags" ..,
    }
}

ugens! {
    /// The synth's controls.
    "Control"() [kr, ir] -> many => |_| Form::plain::<Control>().gives_controls();
    /// Controls that keep a value for only one block.
    "TrigControl"() [kr] -> many => |_| Form::plain::<TrigControl>().reads(Resource::Mappings);
    /// Controls that glide to a new value.
    "LagControl"(Lagged) [kr] -> many => |_| Form::plain::<LagControl>().reads(Resource::Mappings);
    /// Controls that can be mapped to audio buses.
    "AudioControl"() [ar] -> many => |_| Form::plain::<AudioControl>().reads(Resource::Mappings);
}

/// The own value and the mapping of the control behind each output.
#[inline(always)]
fn controls<'a>(cx: &Cx<'a>) -> impl Iterator<Item = (f32, Mapping)> + use<'a> {
    let ((values, mappings), first) = (cx.controls(), cx.special() as usize);
    let own = values.part(first..first.saturating_add(cx.outputs())).iter();
    own.zip(mappings.get(first..).unwrap_or_default().iter().map(|mapping| mapping.get()))
}

#[inline(always)]
fn present_value(cx: &Cx, (own, mapping): (f32, Mapping)) -> f32 {
    match mapping {
        Mapping::None => own,
        Mapping::Control(bus) => cx.control_bus(bus as usize).map_or(own, |bus| bus.get()),
        Mapping::Audio(bus) => cx.audio_bus(bus as usize).map_or(own, |bus| bus.samples.get(0)),
    }
}

struct Control;

impl Plain for Control {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        for (output, control) in controls(cx).enumerate() {
            let value =
                if control.1 == Mapping::None { control.0 } else { present_value(&cx.aside(), control) };
            match cx.len() {
                1 => cx.output(output).set(0, value),
                _ => cx.output(output).fill(value),
            }
        }
    }
}

struct TrigControl;

impl Plain for TrigControl {
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        Control.run(cx);
        let first = cx.special() as usize;
        cx.controls().0.part(first..first.saturating_add(cx.outputs())).fill(0.0);
    }
}

/// A value that closes in on its target by the same share in each block.
#[derive(Clone, Copy)]
pub(crate) struct Settling {
    pole: f32,
    value: f32,
}

impl Settling {
    pub fn new(cx: &Cx, value: f32, seconds: f32) -> Self {
        Self { pole: math::decay_pole(seconds, cx.timing().sample_rate) as f32, value }
    }

    #[inline(always)]
    pub fn step(&mut self, target: f32) -> f32 {
        self.value = math::zap(target + self.pole * (self.value - target));
        self.value
    }
}

struct LagControl(Memory<Settling>);

impl Plain for LagControl {
    fn start(cx: &Cx) -> Started<Self> {
        let mut values = controls(cx).map(|control| present_value(cx, control));
        cx.allocate_with(cx.outputs(), |at| Settling::new(cx, values.next().unwrap_or(0.0), cx.value(at)))
            .map(Self)
    }

    fn run(&mut self, cx: &Cx) {
        for (output, (lag, control)) in self.0.iter_mut().zip(controls(cx)).enumerate() {
            cx.output(output).fill(lag.step(present_value(cx, control)));
        }
    }
}

struct AudioControl {
    /// Where the ramp of each control that is mapped to a control bus stands.
    levels: Memory<f32>,
    first_mapping: Mapping,
    feedback: Feedback,
}

impl Plain for AudioControl {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self {
            levels: cx.allocate(cx.outputs())?,
            first_mapping: Mapping::None,
            feedback: Feedback::new(cx)?,
        })
    }

    fn run(&mut self, cx: &Cx) {
        for (channel, (level, control)) in self.levels.iter_mut().zip(controls(cx)).enumerate() {
            let output = cx.output(channel);
            if channel == 0 && std::mem::replace(&mut self.first_mapping, control.1) != control.1 {
                self.feedback.reset();
            }
            match control.1 {
                Mapping::None => output.fill(control.0),
                Mapping::Audio(bus) => self.feedback.read(cx, channel, cx.audio_bus(bus as usize)),
                Mapping::Control(_) => {
                    let mut ramp = Ramp::new(*level, present_value(cx, control), cx.timing());
                    output.write(std::iter::repeat_with(|| ramp.step()));
                    *level = ramp.value;
                }
            }
        }
    }
}
