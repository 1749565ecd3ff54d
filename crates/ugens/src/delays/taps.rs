//! A delay in a buffer, with one writer and any number of readers.

use linac_unit::prelude::*;

use crate::buffers::sound::{Sound, with_taps};

inputs! {
    Write {
        /// The buffer, of one channel.
        BUFFER "buffer",
        /// The signal.
        IN "in",
    }
    Read {
        /// The buffer.
        BUFFER "buffer",
        /// The output of its `DelTapWr`.
        PHASE "phase",
        /// The delay in seconds.
        exact DEL_TIME "delTime",
        /// 1 for no interpolation, 2 for linear and 4 for cubic.
        INTERP "interp" = 1.0,
    }
}

ugens! {
    /// Writes a signal round a buffer. The bits of its output are the place, for `DelTapRd`.
    "DelTapWr"(Write) [ar, kr] -> 1 => |_| Form::plain::<Writer>().writes(Resource::Buffer(Write::BUFFER));
    /// Reads what a `DelTapWr` wrote some time ago.
    "DelTapRd"(Read) [ar, kr] -> 1 => |_| Form::plain::<Tap>().reads(Resource::Buffer(Read::BUFFER));
}

fn line<'a>(cx: &Cx<'a>) -> Option<Samples<'a>> {
    let buffer = cx.buffer(cx.value(Write::BUFFER));
    if buffer.is_empty() || buffer.channels() != 1 {
        cx.set_done(true);
        cx.silence();
        return None;
    }
    Some(buffer.samples())
}

struct Writer(usize);

impl Plain for Writer {
    fn start(cx: &Cx) -> Started<Self> {
        line(cx).unwrap_or_default().fill(0.0);
        Ok(Self(0))
    }

    fn run(&mut self, cx: &Cx) {
        let Some(samples) = line(cx) else { return };
        cx.map([Write::IN], |[signal]| {
            let place = if self.0 < samples.len() { self.0 } else { 0 };
            samples.set(place, if cx.is_starting() { cx.value_after_writing(Write::IN) } else { signal });
            self.0 = place + 1;
            f32::from_bits(place as u32)
        });
    }
}

struct Tap {
    samples: f32,
    taps: i32,
}

impl Plain for Tap {
    fn start(cx: &Cx) -> Started<Self> {
        let taps = Some(to_int(cx.value(Read::INTERP))).filter(|taps| matches!(taps, 2 | 4)).unwrap_or(1);
        Ok(Self { samples: (f64::from(cx.value(Read::DEL_TIME)) * cx.timing().sample_rate) as f32, taps })
    }

    fn run(&mut self, cx: &Cx) {
        let Some(sound) = line(cx).and_then(Sound::cycle) else { return };
        let (head, times, rate) =
            (f64::from(cx.value(Read::PHASE).to_bits()), cx.input(Read::DEL_TIME), cx.timing().sample_rate);
        let mut delay = Ramp::new(self.samples, times.at(0) * rate as f32, cx.timing());
        // scsynth rounds a steady place before the start of the buffer upwards.
        let rounds_up = self.taps == 1
            && delay.slope == 0.0
            && !cx.is_audio(Read::DEL_TIME)
            && head < f64::from(delay.value);
        delay.value = if rounds_up { delay.value.trunc() } else { delay.value };
        cx.produce(|at| {
            let back = if cx.is_audio(Read::DEL_TIME) {
                f64::from(times.at(at)) * rate
            } else {
                delay.step().into()
            };
            let (position, _) = sound.confine(head + at as f64 - back);
            with_taps!(self.taps, N => sound.at::<N>(position))
        });
        self.samples = if rounds_up { self.samples } else { delay.value };
    }
}
