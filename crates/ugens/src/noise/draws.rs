//! Single random numbers, at the start or on a trigger, and the generators that they come from.

use linac_dsp::Generator;
use linac_unit::prelude::*;

inputs! {
    Span {
        /// The lowest value.
        LO "lo" = 0.0,
        /// The highest value.
        HI "hi" = 1.0,
    }
    Whole {
        /// The lowest value.
        LO "lo" = 0.0,
        /// The highest value.
        HI "hi" = 127.0,
    }
    Ratio {
        /// One end, which must not be 0.
        LO "lo" = 0.01,
        /// The other end, of the same sign.
        HI "hi" = 1.0,
    }
    Sloped {
        /// The lowest value.
        LO "lo" = 0.0,
        /// The highest value.
        HI "hi" = 1.0,
        /// 0 favours low values, and 1 high ones.
        MINMAX "minmax" = 0.0,
    }
    Summed {
        /// The lowest value.
        LO "lo" = 0.0,
        /// The highest value.
        HI "hi" = 1.0,
        /// How many draws to average, up to 65536.
        N "n" = 0.0,
    }
    TriggeredSpan {
        /// The lowest value.
        LO "lo" = 0.0,
        /// The highest value.
        HI "hi" = 1.0,
        /// The trigger.
        TRIG "trig" = 0.0,
    }
    TriggeredWhole {
        /// The lowest value.
        LO "lo" = 0.0,
        /// The highest value.
        HI "hi" = 127.0,
        /// The trigger.
        TRIG "trig" = 0.0,
    }
    TriggeredRatio {
        /// One end, which must not be 0.
        LO "lo" = 0.01,
        /// The other end, of the same sign.
        HI "hi" = 1.0,
        /// The trigger.
        TRIG "trig" = 0.0,
    }
    Weighted {
        /// The trigger.
        IN "in",
        /// 1 if the weights do not add up to 1.
        NORMALIZE "normalize" = 0.0,
        /// The weights.
        ARRAY "array" ..,
    }
    Coin {
        /// The chance that a trigger passes.
        PROB "prob",
        /// The trigger.
        IN "in",
    }
    Seed {
        /// The trigger.
        TRIG "trig" = 0.0,
        /// The seed.
        SEED "seed" = 56789.0,
    }
    Choice {
        /// The generator's number.
        ID "id" = 0.0,
    }
}

ugens! {
    /// A number from an even distribution.
    "Rand"(Span) [ir] -> 1 => once;
    /// A whole number from an even distribution.
    "IRand"(Whole) [ir] -> 1 => once;
    /// A number from an exponential distribution.
    "ExpRand"(Ratio) [ir] -> 1 => once;
    /// A number from a sloping distribution.
    "LinRand"(Sloped) [ir] -> 1 => once;
    /// The mean of several even draws.
    "NRand"(Summed) [ir] -> 1 => once;
    /// A number from an even distribution, on each trigger.
    "TRand"(TriggeredSpan) [ar, kr] -> 1 => triggered;
    /// A whole number from an even distribution, on each trigger.
    "TIRand"(TriggeredWhole) [ar, kr] -> 1 => triggered;
    /// A number from an exponential distribution, on each trigger.
    "TExpRand"(TriggeredRatio) [ar, kr] -> 1 => triggered;
    /// The index of one of some weights, on each trigger.
    "TWindex"(Weighted) [ar, kr] -> 1 => triggered;
    /// Passes some triggers, by chance.
    "CoinGate"(Coin) [ar, kr] -> 1 => |_| Form::plain::<CoinGate>().draws();
    /// Seeds the synth's generator on a trigger.
    "RandSeed"(Seed) [ar, kr, ir] -> 1 => |_| Form::plain::<Seeder>().seeds();
    /// Chooses the generator that the synth draws from.
    "RandID"(Choice) [kr, ir] -> 1 => |_| Form::plain::<Chooser>().draws();
}

fn once(_: &Shape) -> Form {
    Form::plain::<Drawn<false>>().draws_at_start()
}

fn triggered(_: &Shape) -> Form {
    Form::plain::<Drawn<true>>().draws()
}

/// Draws a number between two bounds.
type Distribution = fn(&Cx, f32, f32) -> f32;

fn sloped(cx: &Cx, low: f32, high: f32) -> f32 {
    let (one, other) = (cx.random().unipolar(), cx.random().unipolar());
    low + (high - low) * if to_int(cx.value(Sloped::MINMAX)) <= 0 { one.min(other) } else { one.max(other) }
}

fn averaged(cx: &Cx, low: f32, high: f32) -> f32 {
    let count = to_int(cx.value(Summed::N)).min(1 << 16);
    (0..count).map(|_| cx.random().unipolar()).sum::<f32>() / count as f32 * (high - low) + low
}

fn weighted(cx: &Cx, _: f32, _: f32) -> f32 {
    let mut weights = (Weighted::ARRAY..cx.inputs()).map(|input| cx.value(input));
    let total = if cx.value(Weighted::NORMALIZE) == 1.0 { weights.clone().sum() } else { 1.0 };
    let (draw, mut sum) = (total * cx.random().unipolar(), 0.0);
    let chosen = weights.position(|weight| {
        sum += weight;
        sum >= draw
    });
    chosen.unwrap_or(cx.inputs()) as f32
}

struct Drawn<const TRIGGERED: bool> {
    draw: Distribution,
    trigger: usize,
    edge: Edge,
    /// Whether each sample is compared with the last of the block before, as in scsynth's `TIRand` and `TExpRand`.
    forgetful: bool,
    value: f32,
}

impl<const TRIGGERED: bool> Plain for Drawn<TRIGGERED> {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let draw: Distribution = match cx.name() {
            "Rand" | "TRand" => |cx, low, high| cx.random().unipolar() * (high - low) + low,
            "ExpRand" | "TExpRand" => |cx, low, high| (high / low).powf(cx.random().unipolar()) * low,
            "IRand" | "TIRand" => |cx, low, high| {
                cx.random()
                    .below(to_int(high).wrapping_sub(to_int(low)).wrapping_add(1))
                    .wrapping_add(to_int(low)) as f32
            },
            "LinRand" => sloped,
            "NRand" => averaged,
            _ => weighted,
        };
        let value = draw(cx, cx.value(Span::LO), cx.value(Span::HI));
        cx.output(0).set(0, value);
        let (trigger, last) = if cx.name() == "TWindex" {
            (Weighted::IN, 1.0)
        } else {
            (TriggeredSpan::TRIG, cx.value_after_writing(TriggeredSpan::TRIG))
        };
        Ok(Self {
            draw,
            trigger,
            edge: Edge { last },
            forgetful: matches!(cx.name(), "TIRand" | "TExpRand"),
            value,
        })
    }

    fn run(&mut self, cx: &Cx) {
        let (low, triggers) = (cx.input(Span::LO), cx.input(self.trigger));
        // As in scsynth, the upper bound has audio rate only along with the lower.
        let high = |at| cx.input(Span::HI).at(if cx.is_audio(Span::LO) { at } else { 0 });
        let before = self.edge;
        cx.produce(|at| {
            if self.forgetful {
                self.edge = before;
            }
            if TRIGGERED && self.edge.rises(triggers.at(at)) {
                self.value = (self.draw)(cx, low.at(at), high(at));
            }
            self.value
        });
    }
}

struct CoinGate(Edge);

impl Plain for CoinGate {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(Edge { last: cx.value(Coin::IN) }))
    }

    fn run(&mut self, cx: &Cx) {
        cx.map([Coin::IN], |[trigger]| {
            if self.0.rises(trigger) && cx.random().unipolar() < cx.value(Coin::PROB) { trigger } else { 0.0 }
        });
    }
}

#[derive(Default)]
struct Seeder(Edge);

impl Plain for Seeder {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        cx.silence();
        self.0.each_rise(cx.input(Seed::TRIG).samples().part(0..cx.len()), |_| {
            cx.random().restore(&Generator::new(to_int(cx.pull(Seed::SEED, cx.len() - 1))));
        });
    }
}

struct Chooser(f32);

impl Plain for Chooser {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self(-1.0))
    }

    fn run(&mut self, cx: &Cx) {
        cx.silence();
        if std::mem::replace(&mut self.0, cx.value(Choice::ID)) != self.0 {
            cx.choose_generator(to_int(self.0) as usize);
        }
    }
}
