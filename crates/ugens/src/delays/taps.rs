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
        exact PHASE "phase",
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
    "DelTapRd"(Read) [ar, kr] -> 1 => |_| Form::vector::<Tap>().reads(Resource::Buffer(Read::BUFFER));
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
        let (signal, mut done) = (cx.input(Write::IN), 0);
        let first_sample = cx.value_after_writing(Write::IN);
        while done < cx.len() {
            let first = if self.0 < samples.len() { self.0 } else { 0 };
            let slots = samples.part(first..first + cx.len() - done);
            cx.output(0).part(done..done + slots.len()).write((first as u32..u32::MAX).map(f32::from_bits));
            match signal.block(cx.len()) {
                _ if cx.is_starting() => slots.fill(first_sample),
                Some(signal) => slots.copy_from(signal.part(done..cx.len())),
                None => slots.fill(signal.at(0)),
            }
            done += slots.len();
            self.0 = first + slots.len();
        }
    }
}

struct Tap {
    samples: f32,
    taps: i32,
}

impl Vector for Tap {
    fn start(cx: &Cx) -> Started<Self> {
        let taps = Some(to_int(cx.value(Read::INTERP))).filter(|taps| matches!(taps, 2 | 4)).unwrap_or(1);
        Ok(Self { samples: (f64::from(cx.value(Read::DEL_TIME)) * cx.timing().sample_rate) as f32, taps })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let Some(sound) = line(cx).and_then(Sound::cycle) else { return };
        let sound = sound.exact_if(cx.needs_exactness());
        let (head, times, rate) =
            (f64::from(cx.value(Read::PHASE).to_bits()), cx.input(Read::DEL_TIME), cx.timing().sample_rate);
        let mut delay = Ramp::new(self.samples, times.at(0) * rate as f32, cx.timing());
        // scsynth rounds a steady place before the start of the buffer upwards.
        let rounds_up = self.taps == 1
            && delay.slope == 0.0
            && !cx.is_audio(Read::DEL_TIME)
            && head < f64::from(delay.value);
        delay.value = if rounds_up { delay.value.trunc() } else { delay.value };
        let (first, _) = sound.confine(head - f64::from(delay.value));
        if delay.slope == 0.0 && !cx.is_audio(Read::DEL_TIME) && first + (cx.len() as f64) < sound.end() {
            let (frames, fraction) = (I32::<L>::count() + to_int(first), first - f64::from(to_int(first)));
            return cx.produce_vectors(
                #[inline(always)]
                |at| with_taps!(self.taps, N => sound.near::<L, N>(frames + at as i32, (fraction as f32).into())),
            );
        }
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                let back = if cx.is_audio(Read::DEL_TIME) {
                    times.load::<L>(at).widen() * rate
                } else {
                    delay.steps::<L>().widen()
                };
                let (positions, _) = sound.confine_each(F64::count() + (head + f64::from(at as i32)) - back);
                with_taps!(self.taps, N => sound.at_each::<L, N>(positions))
            },
        );
        self.samples = if rounds_up { self.samples } else { delay.value };
    }
}
