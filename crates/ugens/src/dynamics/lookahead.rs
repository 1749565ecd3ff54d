//! Gain control that delays its signal, so as to see peaks coming.

use linac_unit::prelude::*;

inputs! {
    Ahead {
        /// The signal.
        IN "in" = 0.0,
        /// The peak level of the output.
        LEVEL "level" = 1.0,
        /// The seconds to look ahead, read at the start; the delay is twice that.
        DUR "dur" = 0.01,
    }
}

ugens! {
    /// Keeps a signal's peaks at or below a level.
    "Limiter"(Ahead) [ar] -> 1 => |_| Form::vector::<Leveller<false>>();
    /// Brings a signal's peaks to a level.
    "Normalizer"(Ahead) [ar] -> 1 => |_| Form::vector::<Leveller<true>>();
}

/// A peak from which the rounding of the gain's ramp would be heard, 40 dB above full scale.
const HUGE: f32 = 100.0;

/// If it `BOOSTS`, it raises what is below the level too.
struct Leveller<const BOOSTS: bool> {
    /// The last two windows, as a ring.
    delayed: Memory<f32>,
    at: usize,
    /// The peaks of this window and of the last.
    peaks: [f32; 2],
    gain: Ramp,
    /// Where the ramp is meant to end, and whether it must do so exactly.
    target: f32,
    must_arrive: bool,
}

impl<const BOOSTS: bool> Leveller<BOOSTS> {
    fn end_window(&mut self, level: f32) {
        // The ramp adds up in single precision, as scsynth's does, and so can miss a tiny target many times over.
        if self.must_arrive || (self.gain.value - self.target).abs() > self.target.abs() {
            self.gain.value = self.target;
        }
        let peak = math::max(self.peaks[1], self.peaks[0]);
        let target = match BOOSTS {
            true if peak <= 1e-5 => 1e5 * level,
            false if peak <= level => 1.0,
            _ => level / peak,
        };
        self.gain.slope = (target - self.gain.value) * (1.0 / (self.delayed.len() / 2) as f32);
        (self.target, self.must_arrive) = (target, peak > HUGE);
        self.peaks = [0.0, self.peaks[0]];
        self.at %= self.delayed.len();
    }
}

impl<const BOOSTS: bool> Vector for Leveller<BOOSTS> {
    fn start(cx: &Cx) -> Started<Self> {
        let window = ((f64::from(cx.value(Ahead::DUR)) * cx.timing().sample_rate).ceil() as usize).max(1);
        let gain = Ramp { value: 1.0, slope: 0.0 };
        Ok(Self {
            delayed: cx.allocate(window.saturating_mul(2))?,
            at: 0,
            peaks: [0.0; 2],
            gain,
            target: 1.0,
            must_arrive: false,
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (signal, window) = (cx.input(Ahead::IN), self.delayed.len() / 2);
        if L::COUNT == 1 || self.at + cx.len() >= if self.at < window { window } else { 2 * window } {
            return self.run_in_pieces(cx);
        }
        let (slots, mut gain) = (Samples::from(&mut self.delayed[self.at..]), self.gain);
        let mut peaks = F32::<L>::splat(self.peaks[0]);
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                let (old, new) = (slots.load::<L>(at), signal.load::<L>(at));
                peaks = new.abs().max(peaks);
                slots.store(at, new);
                old * if gain.slope == 0.0 { gain.value.into() } else { gain.steps() }
            },
        );
        if peaks.gt(self.peaks[0]).any() {
            self.peaks[0] = peaks.to_array().into_iter().fold(0.0, math::max);
        }
        (self.gain, self.at) = (gain, self.at + cx.len());
    }
}

impl<const BOOSTS: bool> Leveller<BOOSTS> {
    #[inline(never)]
    fn run_in_pieces(&mut self, cx: &Cx) {
        let (signal, window, mut done) = (cx.input(Ahead::IN), self.delayed.len() / 2, 0);
        while done < cx.len() {
            let end = if self.at < window { window } else { 2 * window };
            let count = (cx.len() - done).min(end - self.at);
            let (mut gain, mut peak) = (self.gain, self.peaks[0]);
            cx.output(0).part(done..done + count).write(
                self.delayed[self.at..end].iter_mut().zip(done..).map(|(slot, at)| {
                    peak = math::max(signal.at(at).abs(), peak);
                    std::mem::replace(slot, signal.at(at)) * gain.step()
                }),
            );
            (self.gain, self.peaks[0], self.at, done) = (gain, peak, self.at + count, done + count);
            if self.at == end {
                self.end_window(cx.value(Ahead::LEVEL));
            }
        }
    }
}
