//! Single random numbers, at the start or on a trigger, and the generators that they come from.

use linac_dsp::Generator;
use linac_unit::prelude::*;

use crate::triggers::pass_if_quiet;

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
        exact TRIG "trig" = 0.0,
    }
    TriggeredWhole {
        /// The lowest value.
        LO "lo" = 0.0,
        /// The highest value.
        HI "hi" = 127.0,
        /// The trigger.
        exact TRIG "trig" = 0.0,
    }
    TriggeredRatio {
        /// One end, which must not be 0.
        LO "lo" = 0.01,
        /// The other end, of the same sign.
        HI "hi" = 1.0,
        /// The trigger.
        exact TRIG "trig" = 0.0,
    }
    Weighted {
        /// The trigger.
        exact IN "in",
        /// 1 if the weights do not add up to 1.
        NORMALIZE "normalize" = 0.0,
        /// The weights.
        ARRAY "array" ..,
    }
    Coin {
        /// The chance that a trigger passes.
        PROB "prob",
        /// The trigger.
        exact IN "in",
    }
    Seed {
        /// The trigger.
        exact TRIG "trig" = 0.0,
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
    "Rand"(Span) [ir] -> 1 => once::<EVEN>;
    /// A whole number from an even distribution.
    "IRand"(Whole) [ir] -> 1 => once::<WHOLE>;
    /// A number from an exponential distribution.
    "ExpRand"(Ratio) [ir] -> 1 => once::<EXPONENTIAL>;
    /// A number from a sloping distribution.
    "LinRand"(Sloped) [ir] -> 1 => once::<SLOPED>;
    /// The mean of several even draws.
    "NRand"(Summed) [ir] -> 1 => once::<AVERAGED>;
    /// A number from an even distribution, on each trigger.
    "TRand"(TriggeredSpan) [ar, kr] -> 1 => triggered::<EVEN>;
    /// A whole number from an even distribution, on each trigger.
    "TIRand"(TriggeredWhole) [ar, kr] -> 1 => triggered::<WHOLE>;
    /// A number from an exponential distribution, on each trigger.
    "TExpRand"(TriggeredRatio) [ar, kr] -> 1 => triggered::<EXPONENTIAL>;
    /// The index of one of some weights, on each trigger.
    "TWindex"(Weighted) [ar, kr] -> 1 => triggered::<WEIGHTED>;
    /// Passes some triggers, by chance.
    "CoinGate"(Coin) [ar, kr] -> 1 => |_| Form::plain::<CoinGate>().draws();
    /// Seeds the synth's generator on a trigger.
    "RandSeed"(Seed) [ar, kr, ir] -> 1 => |_| Form::plain::<Seeder>().seeds();
    /// Chooses the generator that the synth draws from.
    "RandID"(Choice) [kr, ir] -> 1 => |_| Form::plain::<Chooser>().draws();
}

// The distributions.
const EVEN: u8 = 0;
const WHOLE: u8 = 1;
const EXPONENTIAL: u8 = 2;
const SLOPED: u8 = 3;
const AVERAGED: u8 = 4;
const WEIGHTED: u8 = 5;

fn once<const KIND: u8>(_: &Shape) -> Form {
    Form::plain::<Once<KIND>>().draws_at_start()
}

fn triggered<const KIND: u8>(_: &Shape) -> Form {
    Form::plain::<OnTrigger<KIND>>().draws()
}

/// Draws a number between two bounds.
fn draw<const KIND: u8>(cx: &Cx, low: f32, high: f32) -> f32 {
    match KIND {
        EVEN => cx.random().unipolar() * (high - low) + low,
        WHOLE => {
            let (low, high) = (to_int(low), to_int(high));
            cx.random().below(high.wrapping_sub(low).wrapping_add(1)).wrapping_add(low) as f32
        }
        EXPONENTIAL => (high / low).powf(cx.random().unipolar()) * low,
        SLOPED => sloped(cx, low, high),
        AVERAGED => averaged(cx, low, high),
        _ => weighted(cx),
    }
}

fn sloped(cx: &Cx, low: f32, high: f32) -> f32 {
    let (one, other) = (cx.random().unipolar(), cx.random().unipolar());
    low + (high - low) * if to_int(cx.value(Sloped::MINMAX)) <= 0 { one.min(other) } else { one.max(other) }
}

fn averaged(cx: &Cx, low: f32, high: f32) -> f32 {
    let count = to_int(cx.value(Summed::N)).min(1 << 16);
    (0..count).map(|_| cx.random().unipolar()).sum::<f32>() / count as f32 * (high - low) + low
}

fn weighted(cx: &Cx) -> f32 {
    let mut weights = (Weighted::ARRAY..cx.inputs()).map(|input| cx.value(input));
    let total = if cx.value(Weighted::NORMALIZE) == 1.0 { weights.clone().sum() } else { 1.0 };
    let (draw, mut sum) = (total * cx.random().unipolar(), 0.0);
    let chosen = weights.position(|weight| {
        sum += weight;
        sum >= draw
    });
    chosen.unwrap_or(cx.inputs()) as f32
}

struct Once<const KIND: u8>(f32);

impl<const KIND: u8> Plain for Once<KIND> {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let value = draw::<KIND>(cx, cx.value(Span::LO), cx.value(Span::HI));
        cx.output(0).set(0, value);
        Ok(Self(value))
    }

    fn run(&mut self, cx: &Cx) {
        cx.output(0).fill(self.0);
    }
}

struct OnTrigger<const KIND: u8> {
    edge: Edge,
    value: f32,
}

impl<const KIND: u8> OnTrigger<KIND> {
    const TRIGGER: usize = if KIND == WEIGHTED { Weighted::IN } else { TriggeredSpan::TRIG };

    #[inline(never)]
    fn run_singly(&mut self, cx: &Cx) {
        let (low, triggers) = (cx.input(Span::LO), cx.input(Self::TRIGGER));
        // As in scsynth, the upper bound has audio rate only along with the lower.
        let high = |at| cx.input(Span::HI).at(if cx.is_audio(Span::LO) { at } else { 0 });
        let before = self.edge;
        cx.produce(|at| {
            // scsynth's `TIRand` and `TExpRand` compare each sample with the last of the block before.
            if matches!(KIND, WHOLE | EXPONENTIAL) {
                self.edge = before;
            }
            if self.edge.rises(triggers.at(at)) {
                self.value = draw::<KIND>(cx, low.at(at), high(at));
            }
            self.value
        });
    }
}

impl<const KIND: u8> Plain for OnTrigger<KIND> {
    const SHORT: bool = true;
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let Once(value) = Once::<KIND>::start(cx)?;
        let last = if KIND == WEIGHTED { 1.0 } else { cx.value_after_writing(Self::TRIGGER) };
        Ok(Self { edge: Edge { last }, value })
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        if pass_if_quiet(&mut self.edge, cx, Self::TRIGGER) {
            cx.output(0).fill(self.value);
        } else {
            self.run_singly(&cx.aside());
        }
    }
}

struct CoinGate(Edge);

impl Plain for CoinGate {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(Edge { last: cx.value(Coin::IN) }))
    }

    fn run(&mut self, cx: &Cx) {
        if pass_if_quiet(&mut self.0, cx, Coin::IN) {
            return cx.output(0).fill(0.0);
        }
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
