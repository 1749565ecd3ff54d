//! Single samples at a steady rate.

use linac_dsp::ranges::wrap_double;
use linac_unit::prelude::*;

inputs! {
    Impulse {
        /// Impulses a second.
        exact FREQ "freq" = 440.0,
        /// An offset, from 0 to 1.
        exact PHASE "phase" = 0.0,
    }
}

ugens! {
    /// Single samples of 1.
    "Impulse"(Impulse) [ar, kr] -> 1 => |_| Form::vector::<Clock>().rests();
}

#[derive(Clone, Copy)]
struct Clock {
    /// It runs from 0 to 1 between impulses.
    phase: f64,
    /// What a sample added to the phase at the end of the last block.
    step: f64,
    /// The input `phase`, as far as it has been added to the phase.
    offset: f64,
    per_hertz: f32,
}

impl Clock {
    /// Brings the phase back if it has run out in the direction of its step, and returns whether it had.
    #[inline(always)]
    fn wrap(&mut self) -> bool {
        let (forwards, phase) = (self.step >= 0.0 || self.step.is_nan(), self.phase);
        let is_due = if forwards { phase >= 1.0 } else { phase <= 0.0 };
        if is_due {
            std::hint::cold_path();
            self.phase = match phase {
                _ if forwards && phase < 2.0 => phase - 1.0,
                _ if forwards => phase - phase.floor(),
                _ if phase > -1.0 => phase + 1.0,
                _ => phase - phase.ceil(),
            };
        }
        is_due
    }

    /// Goes from impulse to impulse. Doubles add singles without rounding, so these are the phases that stepping gives.
    #[inline(always)]
    fn leap(&mut self, output: Samples) {
        let mut at = 0;
        while at < output.len() {
            if self.wrap() {
                output.set(at, 1.0);
            }
            let most = (output.len() - at) as i32;
            let whole = to_int(math::min((1.0 - self.phase) / self.step, most.into())).clamp(1, most);
            self.phase += self.step * f64::from(whole);
            at += whole as usize;
        }
    }

    #[inline(never)]
    fn run_singly(&mut self, cx: Cx) {
        let (audio_freq, per_block) = (cx.is_audio(Impulse::FREQ), cx.timing().per_block);
        let audio_offset = audio_freq && cx.is_audio(Impulse::PHASE);
        let (step, offset) =
            (f64::from(cx.value(Impulse::FREQ) * self.per_hertz), f64::from(cx.value(Impulse::PHASE)));
        let (step_slope, offset_slope) = ((step - self.step) * per_block, (offset - self.offset) * per_block);
        let mut clock = *self;
        if audio_offset || offset_slope != 0.0 {
            cx.map([Impulse::FREQ, Impulse::PHASE], |[freq, offset]| {
                let is_due = clock.wrap();
                clock.phase += if audio_offset {
                    f64::from(offset) - std::mem::replace(&mut clock.offset, offset.into())
                } else {
                    offset_slope
                };
                clock.wrap();
                clock.advance(if audio_freq {
                    (freq * clock.per_hertz).into()
                } else {
                    clock.step + step_slope
                });
                f32::from(is_due)
            });
        } else if audio_freq {
            cx.map([Impulse::FREQ], |[freq]| clock.tick((freq * clock.per_hertz).into()));
        } else {
            cx.produce(|_| clock.tick(clock.step + step_slope));
        }
        self.phase = clock.phase;
        self.step = if audio_freq { clock.step } else { step };
        self.offset = if audio_offset { clock.offset } else { offset };
    }

    #[inline(always)]
    fn advance(&mut self, step: f64) {
        (self.step, self.phase) = (step, self.phase + step);
    }

    /// The next sample, where the offset holds still.
    #[inline(always)]
    fn tick(&mut self, step: f64) -> f32 {
        let is_due = self.wrap();
        self.advance(step);
        f32::from(is_due)
    }
}

impl Vector for Clock {
    const USUAL: &'static [u16] = &[0];
    const FIRST: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        let (per_hertz, offset) = (cx.timing().sample_duration as f32, f64::from(cx.value(Impulse::PHASE)));
        let (step, phase) = (f64::from(cx.value(Impulse::FREQ) * per_hertz), wrap_double(offset, 0.0, 1.0));
        Ok(Self { phase: if phase == 0.0 && step >= 0.0 { 1.0 } else { phase }, step, offset, per_hertz })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (step, len) = (f64::from(cx.value(Impulse::FREQ) * self.per_hertz), cx.len() as i32 as f64);
        if cx.is_audio(Impulse::FREQ) || f64::from(cx.value(Impulse::PHASE)) != self.offset {
            return self.run_singly(*cx);
        }
        cx.produce_vectors(
            #[inline(always)]
            |_| F32::<L>::splat(0.0),
        );
        // The step is ramped to its new value, which it reaches in the last sample.
        let after = self.phase + self.step * len + (step - self.step) * (0.5 * len + 0.5);
        if after < 1.0 && step >= 0.0 && self.step >= 0.0 {
            if L::COUNT == 1 && step == 0.0 {
                cx.rest();
            }
            (self.phase, self.step) = (after, step);
        } else if step == self.step && (0.0..1.0 / 32.0).contains(&step) && cx.len() > 1 {
            self.leap(cx.output(0));
        } else {
            self.run_singly(*cx);
        }
    }
}
