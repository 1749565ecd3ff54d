//! Chaos that sounds like noise.

use linac_unit::prelude::*;

use crate::noise::slow::period;

inputs! {
    Crackle {
        /// From just below 1 to just above 2.
        exact CHAOS_PARAM "chaosParam" = 1.5,
    }
    Logistic {
        /// The growth, which is chaotic from about 3.57 to 4.
        exact CHAOS_PARAM "chaosParam" = 3.0,
        /// Iterations a second.
        exact FREQ "freq" = 1000.0,
        /// The first value.
        exact INIT "init" = 0.5,
    }
}

ugens! {
    /// Crackling noise from a chaotic map.
    "Crackle"(Crackle) [ar, kr] -> 1 => |_| Form::recursive::<Folded>().draws_at_start();
    /// The logistic map.
    "Logistic"(Logistic) [ar, kr] -> 1 => |_| Form::plain::<Population>();
}

/// `Crackle`.
struct Folded {
    gain: f32,
    /// The last sample, and the one before.
    history: [f32; 2],
}

impl Recursive for Folded {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { gain: 0.0, history: [cx.random().double() as f32, 0.0] })
    }

    #[inline(always)]
    fn prepare(&mut self, cx: &Cx) {
        self.gain = cx.value(Crackle::CHAOS_PARAM);
    }

    #[inline(always)]
    fn run<L: Lanes>(group: &mut LaneGroup<Self, L>) {
        let (gain, mut history) = (group.get(|unit| &unit.gain), group.get(|unit| &unit.history));
        group.process(
            #[inline(always)]
            |_| {
                history = [(history[0] * gain - history[1] - 0.05).abs(), history[0]];
                [history[0]]
            },
        );
        group.put(|unit| &mut unit.history, history);
    }
}

/// `Logistic`, with the samples left until the next iteration.
struct Population {
    size: f64,
    left: i32,
}

impl Plain for Population {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { size: cx.value(Logistic::INIT).into(), left: 0 })
    }

    fn run(&mut self, cx: &Cx) {
        let period = if cx.is_starting() { 1 } else { period(cx, cx.value(Logistic::FREQ)) };
        let growth = f64::from(cx.value(Logistic::CHAOS_PARAM));

        if period == 1 && self.left == 0 {
            let mut size = self.size;
            cx.produce(|_| {
                size = growth * size * (1.0 - size);
                size as f32
            });
            return self.size = size;
        }
        let mut rest = cx.output(0);
        while !rest.is_empty() {
            if self.left == 0 {
                (self.size, self.left) = (growth * self.size * (1.0 - self.size), period);
            }
            let count = rest.len().min(self.left as usize);
            rest.part(0..count).fill(self.size as f32);
            (self.left, rest) = (self.left - count as i32, rest.part(count..usize::MAX));
        }
    }
}
