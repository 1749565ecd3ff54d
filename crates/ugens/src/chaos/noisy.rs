//! Chaos that sounds like noise.

use linac_unit::prelude::*;

use crate::noise::slow::period;

inputs! {
    Crackle {
        /// From just below 1 to just above 2.
        CHAOS_PARAM "chaosParam" = 1.5,
    }
    Logistic {
        /// The growth, which is chaotic from about 3.57 to 4.
        CHAOS_PARAM "chaosParam" = 3.0,
        /// Iterations a second.
        exact FREQ "freq" = 1000.0,
        /// The first value.
        INIT "init" = 0.5,
    }
}

ugens! {
    /// Crackling noise from a chaotic map.
    "Crackle"(Crackle) [ar, kr] -> 1 => |_| Form::plain::<Folded>().draws_at_start();
    /// The logistic map.
    "Logistic"(Logistic) [ar, kr] -> 1 => |_| Form::plain::<Population>();
}

struct Folded([f32; 2]);

impl Plain for Folded {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self([cx.random().double() as f32, 0.0]))
    }

    fn run(&mut self, cx: &Cx) {
        let gain = cx.value(Crackle::CHAOS_PARAM);
        cx.produce(|_| {
            self.0 = [(self.0[0] * gain - self.0[1] - 0.05).abs(), self.0[0]];
            self.0[0]
        });
    }
}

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
        cx.produce(|_| {
            if self.left == 0 {
                (self.size, self.left) = (growth * self.size * (1.0 - self.size), period);
            }
            self.left -= 1;
            self.size as f32
        });
    }
}
