//! Going from one rate to another.

use linac_unit::prelude::*;

inputs! {
    Convert {
        /// The signal.
        IN "in" = 0.0,
    }
    Place {
        /// The trigger.
        IN "in" = 0.0,
        /// The sample of the block on which it falls.
        OFFSET "offset"? = 0.0,
    }
}

ugens! {
    /// Ramps a control signal to audio rate.
    "K2A"(Convert) [ar] -> 1 => |shape| silent_if_zero(shape, Form::vector::<Ramped>());
    /// A constant signal.
    "DC"(Convert) [ar, kr] -> 1 => |shape| silent_if_zero(shape, Form::vector::<Constant>());
    /// The first sample of each block.
    "A2K"(Convert) [kr] -> 1 => |_| Form::plain::<Reduced<false>>().pure();
    /// The highest trigger of each block.
    "T2K"(Convert) [kr] -> 1 => |_| Form::plain::<Reduced<true>>();
    /// Turns control-rate triggers into single samples.
    "T2A"(Place) [ar] -> 1 => |_| Form::plain::<Spike>();
    /// The value that the unit command `setValue` last gave it.
    "UnitCmdDemo"() [kr] -> 1 => |_| Form::plain::<Told>();
}

fn silent_if_zero(shape: &Shape, form: Form) -> Form {
    if shape.constant(Convert::IN) == Some(0.0) { form.silent() } else { form }
}

struct Told(f32);

impl Plain for Told {
    const COMMAND: Option<fn(&mut Self, &Cx, linac_unit::UnitCommand) -> bool> = Some(|unit, _, command| {
        (command.name == b"setValue").then(|| unit.0 = command.numbers.next().unwrap_or(0.0)).is_some()
    });

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self(0.0))
    }

    fn run(&mut self, cx: &Cx) {
        cx.output(0).fill(self.0);
    }
}

struct Ramped(Slewed);

impl Vector for Ramped {
    const USUAL: &'static [u16] = &[0];

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(Slewed::new(cx, Convert::IN)))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let mut glide = self.0.ramp_to(cx.value(Convert::IN), cx.timing()).glide::<L>();
        cx.produce_vectors(
            #[inline(always)]
            |_| glide.step(),
        );
    }
}

struct Constant(f32);

impl Vector for Constant {
    const USUAL: &'static [u16] = &[0];

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(cx.value(Convert::IN)))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        cx.produce_vectors(
            #[inline(always)]
            |_| F32::<L>::splat(self.0),
        );
    }
}

struct Reduced<const HIGHEST: bool>;

impl<const HIGHEST: bool> Plain for Reduced<HIGHEST> {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        let samples = cx.input(Convert::IN).samples();
        let highest = || samples.iter().fold(0.0, |highest, sample| math::max(sample, highest));
        cx.output(0).fill(if HIGHEST && !cx.is_starting() { highest() } else { samples.get(0) });
    }
}

#[derive(Default)]
struct Spike(Edge);

impl Plain for Spike {
    const FIRST_IN_3_14: First = First::Peek;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        cx.silence();
        if self.0.rises(cx.value(Place::IN)) {
            let mut offset = to_int(cx.value_after_writing(Place::OFFSET));
            if cx.compat() >= Compat::V3_14 {
                offset = offset.clamp(0, cx.timing().block_len - 1);
            }
            cx.output(0).set(offset as usize, cx.value(Place::IN));
        }
    }
}
