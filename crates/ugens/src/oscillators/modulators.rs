//! Oscillators that serve to shape other signals.

use linac_dsp::ranges::wrap;
use linac_unit::prelude::*;

inputs! {
    Gauss {
        /// The seconds of a cycle.
        exact DURATION "duration" = 1.0,
        /// The bell's width, as a share of half a cycle.
        WIDTH "width" = 0.1,
        /// Where the bell's middle lies.
        IPHASE "iphase" = 0.0,
        /// Zero for one cycle only.
        LOOP "loop" = 1.0,
        /// What happens after that one cycle.
        DONE_ACTION "doneAction" = 0.0,
    }
    Vibrato {
        /// The frequency to vary.
        exact FREQ "freq" = 440.0,
        /// Cycles a second.
        exact RATE "rate" = 6.0,
        /// The swing, as a share of `freq`.
        DEPTH "depth" = 0.02,
        /// The seconds before it begins.
        DELAY "delay" = 0.0,
        /// The seconds that it takes to grow.
        ONSET "onset" = 0.0,
        /// How much the rate strays.
        RATE_VARIATION "rateVariation" = 0.04,
        /// How much the depth strays.
        DEPTH_VARIATION "depthVariation" = 0.1,
        /// The first phase, from 0 to 1.
        IPHASE "iphase" = 0.0,
        /// A trigger that begins again.
        TRIG "trig"? = 0.0,
    }
}

ugens! {
    /// A bell curve, once or again and again.
    "LFGauss"(Gauss) [ar, kr] -> 1 => |_| Form::vector::<Bell>().done_action(Gauss::DONE_ACTION);
    /// Adds a singer's vibrato to a frequency.
    "Vibrato"(Vibrato) [ar, kr] -> 1 => |_| Form::vector::<Wobble>().draws();
}

/// `LFGauss`, with its phase from -1 to 1.
struct Bell(f64);

impl Vector for Bell {
    const FIRST: First = First::Peek;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self(-1.0))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let [seconds, width, middle] = cx.values([Gauss::DURATION, Gauss::WIDTH, Gauss::IPHASE]);
        let step = f64::from((2.0 / (f64::from(seconds) * cx.timing().sample_rate)) as f32);
        let first = self.0 - f64::from(middle);
        let after = first + step * cx.len() as i32 as f64;
        let has_ended = first > 1.0 && step >= 0.0 && cx.value(Gauss::LOOP) == 0.0;
        if !cx.may_round::<L>()
            || cx.is_audio(Gauss::DURATION)
            || !(has_ended || first <= 1.0 && after <= 1.0)
        {
            return self.run_singly(cx);
        }
        if has_ended {
            cx.done_action(cx.value(Gauss::DONE_ACTION));
        }
        let factor = -1.0 / (2.0 * width * width);
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                let x = ((F64::<L>::count() + at as i32 as f64) * step + first).narrow();
                linac_dsp::series::exp(x * x * factor)
            },
        );
        self.0 = after + f64::from(middle);
    }
}

impl Bell {
    #[inline(never)]
    fn run_singly(&mut self, cx: &Cx) {
        let [width, middle, looping] = cx.values([Gauss::WIDTH, Gauss::IPHASE, Gauss::LOOP]);
        let (mut x, sample_rate) = (self.0 - f64::from(middle), cx.timing().sample_rate);
        let (audio, steady_step) = (
            cx.is_audio(Gauss::DURATION),
            (2.0 / (f64::from(cx.value(Gauss::DURATION)) * sample_rate)) as f32,
        );
        let steady_factor = -1.0 / (2.0 * width * width);
        cx.map([Gauss::DURATION, Gauss::WIDTH], |[seconds, width]| {
            if x > 1.0 && looping != 0.0 {
                x -= 2.0;
            } else if x > 1.0 {
                cx.done_action(cx.value(Gauss::DONE_ACTION));
            }
            let (step, factor) = if audio {
                (2.0 / (seconds * sample_rate as f32), -1.0 / (2.0 * width * width))
            } else {
                (steady_step, steady_factor)
            };
            let sample = ((x * x * f64::from(factor)) as f32).exp();
            x += f64::from(step);
            sample
        });
        self.0 = x + f64::from(middle);
    }
}

/// `Vibrato`. Each half of its cycle is a parabola.
#[derive(Clone, Copy, Default)]
struct Wobble {
    trigger: Edge,
    /// From -1 to 3.
    phase: f64,
    step: f32,
    /// The swing upwards and downwards in this cycle.
    depths: [f32; 2],
    /// The samples until it begins, and then until it has its full depth.
    delay: i32,
    onset: i32,
    /// What each sample of the onset adds to `level`.
    growth: f64,
    /// The share of the depth that it has reached.
    level: f64,
}

impl Wobble {
    fn begin(&mut self, cx: &Cx) {
        self.phase = 4.0 * f64::from(wrap(cx.value(Vibrato::IPHASE), 0.0, 1.0)) - 1.0;
        self.draw_cycle(cx);
        [self.delay, self.onset] = cx
            .values([Vibrato::DELAY, Vibrato::ONSET])
            .map(|time| to_int(f64::from(time) * cx.timing().sample_rate));
        self.growth = 1.0 / (1.0 + f64::from(self.onset));
        self.level = self.growth;
    }

    fn draw_cycle(&mut self, cx: &Cx) {
        let strayed = |value: f32, variation| value * (1.0 + cx.value(variation) * cx.random().bipolar());
        self.step = strayed(
            cx.value(Vibrato::RATE) * (4.0 * cx.timing().sample_duration) as f32,
            Vibrato::RATE_VARIATION,
        );
        self.depths = [(); 2].map(|()| strayed(cx.value(Vibrato::DEPTH), Vibrato::DEPTH_VARIATION));
    }
}

impl Vector for Wobble {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let mut wobble = Self::default();
        wobble.begin(cx);
        let before = wobble;
        wobble.run::<Scalar>(cx);
        if cx.compat() >= Compat::V3_14 {
            // It takes back its first step through the cycle, but not that through the delay or the onset.
            let Self { trigger, phase, step, depths, .. } = before;
            wobble = Self { trigger, phase, step, depths, ..wobble };
        }
        Ok(wobble)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if self.trigger.rises(cx.value(Vibrato::TRIG)) {
            self.begin(&cx.aside());
        }
        let (first, step, len) = (self.phase, f64::from(self.step), cx.len() as i32 as f64);
        if L::COUNT == 1 || self.delay > 0 || self.onset > 0 || !(step >= 0.0 && first + step * len < 3.0) {
            return self.run_singly(&cx.aside());
        }
        let (freqs, [up, down]) = (cx.input(Vibrato::FREQ), self.depths);
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                // Doubles add singles without rounding, so these are the phases that stepping gives.
                let phase = (F64::<L>::count() + at as i32 as f64) * step + first;
                let is_lower = phase.ge(1.0);
                let x = is_lower.select(phase - 2.0, phase).narrow();
                let depth = is_lower.select(f64::from(-down), f64::from(up)).narrow();
                freqs.load::<L>(at) * (1.0 + depth * (1.0 - x * x))
            },
        );
        self.phase = first + step * len;
    }
}

impl Wobble {
    #[inline(never)]
    fn run_singly(&mut self, cx: &Cx) {
        cx.map([Vibrato::FREQ], |[freq]| {
            if self.delay > 0 {
                self.delay -= 1;
                return freq;
            }
            let lower = (1.0..3.0).contains(&self.phase);
            if self.phase >= 3.0 {
                self.phase -= 4.0;
                self.draw_cycle(cx);
            }
            let x = (self.phase - if lower { 2.0 } else { 0.0 }) as f32;
            let level = if self.onset > 0 { self.level as f32 } else { 1.0 };
            (self.onset, self.level) = ((self.onset.max(1) - 1), self.level + self.growth);
            self.phase += f64::from(self.step);
            freq * (1.0
                + level * self.depths[usize::from(lower)] * if lower { x * x - 1.0 } else { 1.0 - x * x })
        });
    }
}
