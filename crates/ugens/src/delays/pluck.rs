//! Karplus and Strong's plucked string.

use linac_dsp::Leak;
use linac_unit::prelude::*;

use super::lines::Tuning;
use super::ring::{self, Head, Ring};

inputs! {
    Pluck {
        /// The signal that excites it.
        IN "in" = 0.0,
        /// A trigger that lets one period of the signal in.
        exact TRIG "trig" = 1.0,
        /// The longest period in seconds, read at the start.
        MAXDELAYTIME "maxdelaytime" = 0.2,
        /// The period in seconds.
        exact DELAYTIME "delaytime" = 0.2,
        /// The seconds to fall by 60 dB.
        exact DECAYTIME "decaytime" = 1.0,
        /// The pole of the filter in the loop, from -1 to 1.
        COEF "coef" = 0.5,
    }
}

ugens! {
    /// A plucked string.
    "Pluck"(Pluck) [ar] -> 1 => |_| Form::vector::<Plucked>();
}

struct Plucked {
    memory: Memory<f32>,
    head: Head,
    tuning: Tuning,
    pole: Slewed,
    trigger: Edge,
    /// How many more samples of the signal are let in.
    open_for: u64,
    last: f32,
}

fn period(cx: &Cx, most: usize) -> f32 {
    math::clip(cx.value(Pluck::DELAYTIME) * cx.timing().sample_rate as f32, 2.0, most as f32)
}

impl Vector for Plucked {
    const ROUNDS: bool = true;
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let memory =
            ring::allocate(cx, f64::from(cx.value(Pluck::MAXDELAYTIME)) * cx.timing().sample_rate + 1.0)?;
        let tuning = Tuning::new(cx.values([Pluck::DELAYTIME, Pluck::DECAYTIME]), period(cx, memory.len()));
        let pole = Slewed::new(cx, Pluck::COEF);
        Ok(Self {
            memory,
            head: Head::default(),
            tuning,
            pole,
            trigger: Edge::default(),
            open_for: 0,
            last: 0.0,
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let mut memory = std::mem::take(&mut self.memory);
        let ring = Ring::whole((&mut *memory).into(), self.head);
        let times = cx.values([Pluck::DELAYTIME, Pluck::DECAYTIME]);
        let ramps = self.tuning.follow(times, period(cx, ring.len()), cx.timing());
        // With a trigger of audio rate, once its line is full, scsynth ramps the pole only along with the times.
        let is_stepped = cx.is_audio(Pluck::TRIG) && self.head.has_passed(ring.len());
        let pole = match ramps {
            None if is_stepped && cx.is_audio(Pluck::COEF) => Signal::Wire(cx.input(Pluck::COEF)),
            None if is_stepped => Signal::Ramp(Ramp { value: cx.value(Pluck::COEF), slope: 0.0 }),
            _ => self.pole.signal(cx, Pluck::COEF),
        };
        let slopes = ramps.unwrap_or_default().map(|ramp| ramp.slope);
        self.follow_trigger(cx, cx.value(Pluck::TRIG));
        let triggers = cx.input(Pluck::TRIG).samples();
        let clear = CLEARANCE..ring.len() as f32 - CLEARANCE;
        let suits_vectors = L::COUNT > 1
            && clear.contains(&self.tuning.samples)
            && clear.contains(&(self.tuning.samples + slopes[0] * cx.len() as f32))
            && self.trigger.is_quiet(triggers);
        self.head = match pole.still().filter(|pole| suits_vectors && pole.abs() <= 1.0) {
            Some(pole) => self.run_in_vectors::<L>(cx, ring, slopes, pole),
            None => self.run_serially(cx, ring, slopes, pole),
        };
        self.trigger.pass(triggers);
        self.last = math::zap(self.last);
        self.memory = memory;
    }
}

/// The least period with which a vector's reads stay clear of its own writes.
const CLEARANCE: f32 = (MAX_LANES + 3) as f32;

/// `slopes` are those of the period and of the gain. Each method returns the head for the next block.
impl Plucked {
    #[inline(always)]
    fn follow_trigger(&mut self, cx: &Cx, trigger: f32) {
        if self.trigger.rises(trigger) {
            self.open_for = (f64::from(cx.value(Pluck::DELAYTIME)) * cx.timing().sample_rate + 0.5) as u64;
        }
    }

    #[inline(never)]
    fn run_serially(&mut self, cx: &Cx, mut ring: Ring, slopes: [f32; 2], mut pole: Signal) -> Head {
        let (signal, triggers) = (cx.input(Pluck::IN), cx.input(Pluck::TRIG));
        cx.produce(|at| {
            self.follow_trigger(cx, triggers.at(at));
            self.tuning.samples += slopes[0];
            let (echo, pole) =
                (ring.read_each::<Scalar, 4>(self.tuning.samples.into()).last(), pole.step(at));
            self.last = (1.0 - pole.abs()) * echo + pole * self.last;
            let excitation = if self.open_for > 0 { signal.at(at) } else { 0.0 };
            ring.write::<Scalar>(math::flush(excitation + self.tuning.gain * self.last).into());
            ring.advance(1);
            self.open_for = self.open_for.saturating_sub(1);
            self.tuning.gain += slopes[1];
            self.last
        });
        ring.end_block()
    }

    /// A vector is shorter than the period, so only the one-pole filter links its samples.
    #[inline(always)]
    fn run_in_vectors<L: Lanes>(&mut self, cx: &Cx, mut ring: Ring, slopes: [f32; 2], pole: f32) -> Head {
        cx.took(FastPath::VectorFeedback);
        let (signal, leak) = (cx.input(Pluck::IN), Leak::<L>::new(pole));
        let mut delay = Ramp { value: self.tuning.samples + slopes[0], slope: slopes[0] };
        let mut gain = Ramp { value: self.tuning.gain, slope: slopes[1] };
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                let echo = if delay.slope == 0.0 {
                    let whole = to_int(delay.value);
                    ring.read_between::<L, 4>(whole, delay.value - whole as f32)
                } else {
                    let delays = delay.steps::<L>();
                    self.tuning.samples = delays.last();
                    ring.read_each::<L, 4>(delays)
                };
                let output = leak.sums(echo * (1.0 - pole.abs()), self.last);
                let is_open = I32::<L>::count().lt(self.open_for.min(L::COUNT as u64) as i32);
                let gains = if gain.slope == 0.0 { gain.value.into() } else { gain.steps::<L>() };
                ring.write(output.mul_add(gains, is_open.select(signal.load::<L>(at), 0.0)).flush());
                ring.advance(L::COUNT);
                self.open_for = self.open_for.saturating_sub(L::COUNT as u64);
                self.last = output.last();
                output
            },
        );
        self.tuning.gain = gain.value;
        ring.end_block()
    }
}
