//! Single samples at a steady rate.

use linac_dsp::ranges::wrap_double;
use linac_unit::prelude::*;

inputs! {
    Impulse {
        /// Impulses a second.
        exact FREQ "freq" = 440.0,
        /// An offset, from 0 to 1.
        PHASE "phase" = 0.0,
    }
}

ugens! {
    /// Single samples of 1.
    "Impulse"(Impulse) [ar, kr] -> 1 => |_| Form::vector::<Clock>();
}

struct Clock {
    phase: f64,
    step: f64,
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
            self.phase = match phase {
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
        cx.map([Impulse::FREQ, Impulse::PHASE], |[freq, offset]| {
            let is_due = self.wrap();
            if audio_offset || offset_slope != 0.0 {
                self.phase += if audio_offset {
                    f64::from(offset) - std::mem::replace(&mut self.offset, offset.into())
                } else {
                    offset_slope
                };
                self.wrap();
            }
            self.step = if audio_freq { (freq * self.per_hertz).into() } else { self.step + step_slope };
            self.phase += self.step;
            f32::from(is_due)
        });
        self.step = if audio_freq { self.step } else { step };
        self.offset = if audio_offset { self.offset } else { offset };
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
        let after = self.phase + self.step * cx.len() as i32 as f64;
        let is_steady = !cx.is_audio(Impulse::FREQ)
            && f64::from(cx.value(Impulse::FREQ) * self.per_hertz) == self.step
            && f64::from(cx.value(Impulse::PHASE)) == self.offset;
        if is_steady && (0.0..0.25).contains(&self.step) {
            cx.produce_vectors(
                #[inline(always)]
                |_| F32::<L>::splat(0.0),
            );
            if after < 1.0 { self.phase = after } else { self.leap(cx.output(0)) }
        } else {
            self.run_singly(*cx);
        }
    }
}
