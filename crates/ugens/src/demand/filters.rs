//! Patterns that pass on the values of another.

use linac_unit::prelude::*;

use crate::buffers::sound::Sound;
use crate::messages::text::{Brief, Spelled};

inputs! {
    Repeat {
        /// How many times to give each value.
        N "n",
        /// The pattern.
        IN "in",
    }
    Constrain {
        /// The total.
        SUM "sum",
        /// The pattern.
        IN "in",
        /// How near the total counts as there.
        TOLERANCE "tolerance" = 0.001,
    }
    Reset {
        /// The pattern.
        IN "in",
        /// A trigger that sends it back to its beginning.
        RESET "reset" = 0.0,
    }
    Poll {
        /// The pattern.
        IN "in",
        /// A number for a `/tr` message, or -1 for none.
        TRIGID "trigid" = -1.0,
        /// Above zero, it posts.
        RUN "run" = 1.0,
        /// The length of the label, and then its bytes.
        LABEL "label" ..,
    }
    Read {
        /// The buffer.
        BUFNUM "bufnum" = 0.0,
        /// The frame.
        exact PHASE "phase" = 0.0,
        /// 1 to go round.
        LOOP "loop" = 1.0,
    }
    Write {
        /// The buffer.
        BUFNUM "bufnum" = 0.0,
        /// The frame.
        exact PHASE "phase" = 0.0,
        /// The value.
        INPUT "input" = 0.0,
        /// 1 to go round.
        LOOP "loop" = 1.0,
    }
}

ugens! {
    /// Repeats each value of a pattern.
    "Ddup"(Repeat) [dr] -> 1 => |_| Form::demand::<Repeater>();
    /// The older name of `Ddup`.
    "Dstutter"(Repeat) [dr] -> 1 => |_| Form::demand::<Repeater>();
    /// The values of a pattern until they make a total, with the last cut to fit.
    "Dconst"(Constrain) [dr] -> 1 => |_| Form::demand::<Budget>();
    /// A pattern that a trigger sends back to its beginning.
    "Dreset"(Reset) [dr] -> 1 => |_| Form::demand::<Resetter>();
    /// Posts the values of a pattern.
    "Dpoll"(Poll) [dr] -> 1 => |_| Form::demand::<Poster>();
    /// Values from a buffer's first channel.
    "Dbufrd"(Read) [dr] -> 1 => |_| Form::demand::<Access<false>>().reads(Resource::Buffer(Read::BUFNUM));
    /// Writes the values of a pattern to a buffer's first channel.
    "Dbufwr"(Write) [dr] -> 1 => |_| Form::demand::<Access<true>>().writes(Resource::Buffer(Write::BUFNUM));
}

/// A new unit that has been reset, as scsynth's are when they start.
fn rewound<U: Demand + Default>(cx: &Cx) -> Started<U> {
    let mut unit = U::default();
    unit.reset(cx);
    Ok(unit)
}

#[derive(Default)]
struct Repeater {
    value: f32,
    left: f64,
}

impl Demand for Repeater {
    fn start(cx: &Cx) -> Started<Self> {
        rewound(cx)
    }

    fn pull(&mut self, cx: &Cx, at: usize) -> f32 {
        if self.left <= 0.0 {
            let [value, times] = [Repeat::IN, Repeat::N].map(|input| cx.pull(input, at));
            if value.is_nan() || times.is_nan() {
                return f32::NAN;
            }
            (self.value, self.left) = (value, (times + 0.5).floor().into());
        }
        self.left -= 1.0;
        self.value
    }

    fn reset(&mut self, cx: &Cx) {
        self.left = 0.0;
        [Repeat::N, Repeat::IN].into_iter().for_each(|input| cx.reset(input));
    }
}

#[derive(Default)]
struct Budget {
    /// The total and the tolerance, which are asked for with the first value.
    limits: Option<[f32; 2]>,
    /// It is NaN after the last value.
    spent: f32,
}

impl Demand for Budget {
    fn start(cx: &Cx) -> Started<Self> {
        rewound(cx)
    }

    fn pull(&mut self, cx: &Cx, at: usize) -> f32 {
        if self.spent.is_nan() {
            return f32::NAN;
        }
        let asked = || {
            Some([Constrain::SUM, Constrain::TOLERANCE].map(|input| cx.pull(input, at)))
                .filter(|limits| !limits.iter().any(|limit| limit.is_nan()))
        };
        self.limits = self.limits.filter(|&[total, _]| total >= 0.0).or_else(asked);
        let Some([total, tolerance]) = self.limits else { return f32::NAN };
        let value = cx.pull(Constrain::IN, at);
        let spent = self.spent + value;
        if spent > total || (total - spent).abs() <= tolerance {
            return total - std::mem::replace(&mut self.spent, f32::NAN);
        }
        self.spent = if value.is_nan() { self.spent } else { spent };
        value
    }

    fn reset(&mut self, cx: &Cx) {
        *self = Self::default();
        (0..cx.inputs()).for_each(|input| cx.reset(input));
    }
}

#[derive(Default)]
struct Resetter(Edge);

impl Demand for Resetter {
    fn start(cx: &Cx) -> Started<Self> {
        rewound(cx)
    }

    fn pull(&mut self, cx: &Cx, at: usize) -> f32 {
        let [value, trigger] = [Reset::IN, Reset::RESET].map(|input| cx.pull(input, at));
        if !value.is_nan() && self.0.rises(trigger) {
            self.reset(cx);
        }
        value
    }

    fn reset(&mut self, cx: &Cx) {
        cx.reset(Reset::IN);
    }
}

struct Poster;

impl Demand for Poster {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn pull(&mut self, cx: &Cx, at: usize) -> f32 {
        let value = cx.pull(Poll::IN, at);
        if cx.pull(Poll::RUN, at) > 0.0 {
            cx.post(format_args!("{}: {} block offset: {at}\n", Spelled::at(cx, Poll::LABEL), Brief(value)));
        }
        if cx.value(Poll::TRIGID) >= 0.0 {
            cx.send_trigger(to_int(cx.value(Poll::TRIGID)), value);
        }
        value
    }

    fn reset(&mut self, cx: &Cx) {
        cx.reset(Poll::IN);
    }
}

#[derive(Default)]
struct Access<const WRITES: bool>;

impl<const WRITES: bool> Access<WRITES> {
    const LOOP: usize = if WRITES { Write::LOOP } else { Read::LOOP };
}

impl<const WRITES: bool> Demand for Access<WRITES> {
    fn start(cx: &Cx) -> Started<Self> {
        rewound(cx)
    }

    fn pull(&mut self, cx: &Cx, at: usize) -> f32 {
        let [looping, number] = [Self::LOOP, Read::BUFNUM].map(|input| cx.pull(input, at));
        let buffer = cx.buffer(number);
        let Some(sound) = Sound::new(buffer, 0, to_int(looping) != 0).filter(|_| !number.is_nan()) else {
            cx.set_done(cx.is_done() || !number.is_nan());
            return if number.is_nan() { number } else { 0.0 };
        };
        let phase = cx.pull(Read::PHASE, at);
        let value = if WRITES && !phase.is_nan() { cx.pull(Write::INPUT, at) } else { phase };
        if value.is_nan() {
            return value;
        }
        let (position, stopped) = sound.confine(phase.into());
        cx.set_done(cx.is_done() || stopped);
        if WRITES {
            buffer.samples().set(position as usize * buffer.channels(), value);
        }
        sound.at::<1>(position)
    }

    fn reset(&mut self, cx: &Cx) {
        [Self::LOOP, Read::BUFNUM, Read::PHASE]
            .into_iter()
            .chain(WRITES.then_some(Write::INPUT))
            .for_each(|input| cx.reset(input));
    }
}
