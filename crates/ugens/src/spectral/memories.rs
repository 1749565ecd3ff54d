//! Changes to a spectrum that keep something from frame to frame.

use std::f32::consts::TAU;

use linac_unit::prelude::*;

use super::frame::{Frame, chained, receive};

inputs! {
    Turn {
        /// The chain.
        BUFFER "buffer",
        /// The radians to add.
        exact SHIFT "shift",
        /// 1 to add them again with each frame.
        INTEGRATE "integrate"? = 0.0,
    }
    Freeze {
        /// The chain.
        BUFFER "buffer",
        /// Above zero, the magnitudes stay as they are.
        FREEZE "freeze" = 0.0,
    }
    Diffuse {
        /// The chain.
        BUFFER "buffer",
        /// A trigger that draws new phases; its value is also the share of bins that get them.
        exact TRIG "trig" = 0.0,
    }
    Thin {
        /// The chain.
        BUFFER "buffer",
        /// The share of bins to clear.
        exact WIPE "wipe" = 0.0,
        /// A trigger that draws a new order.
        exact TRIG "trig" = 0.0,
    }
    Blend {
        /// The chain that is changed and passed on.
        BUFFER_A "bufferA",
        /// The other chain.
        BUFFER_B "bufferB",
        /// The share of bins to take from the other.
        exact WIPE "wipe" = 0.0,
        /// A trigger that draws a new order.
        exact TRIG "trig" = 0.0,
    }
    Scramble {
        /// The chain.
        BUFFER "buffer",
        /// The share of bins to replace.
        exact WIPE "wipe" = 0.0,
        /// How far away their replacements may lie, as a share.
        WIDTH "width" = 0.2,
        /// A trigger that draws a new order.
        exact TRIG "trig" = 0.0,
    }
}

ugens! {
    /// Adds to each phase.
    "PV_PhaseShift"(Turn) [kr] -> 1 => |_| chained(Form::plain::<Turner>(), 1);
    /// Holds the magnitudes.
    "PV_MagFreeze"(Freeze) [kr] -> 1 => |_| remembering(Form::plain::<Freezer>(), 1);
    /// Adds a random but steady amount to each phase.
    "PV_Diffuser"(Diffuse) [kr] -> 1 => |_| remembering(Form::plain::<Diffuser>(), 1).draws();
    /// Clears bins in a random order.
    "PV_RandComb"(Thin) [kr] -> 1 => |_| remembering(Form::plain::<Thinner<1>>(), 1).draws();
    /// Takes bins from another spectrum in a random order.
    "PV_RandWipe"(Blend) [kr] -> 1 => |_| remembering(Form::plain::<Thinner<2>>(), 2).draws();
    /// Replaces bins with others nearby, in a random order.
    "PV_BinScramble"(Scramble) [kr] -> 1 => |_| remembering(Form::plain::<Scrambler>(), 1).draws();
}

/// A chain's size is known only with its first frame, so these allocate then.
fn remembering(form: Form, chains: usize) -> Form {
    chained(form, chains).allocates()
}

/// Something for each bin, which is made with the first frame and again after each trigger.
#[derive(Default)]
struct PerBin<T> {
    values: Memory<T>,
    trigger: Edge,
    triggered: bool,
}

impl<T: Default> PerBin<T> {
    /// The frames that are due with their values, which `make` has set if that was due.
    fn receive<'a, const N: usize>(
        &mut self,
        cx: &Cx<'a>,
        trigger: usize,
        make: impl FnOnce(&mut [T]),
    ) -> Option<([Frame<'a>; N], &mut [T])> {
        self.triggered |= !cx.is_starting() && self.trigger.rises(cx.value(trigger));
        let frames = receive::<N>(cx)?;
        let is_first = self.values.is_empty();
        if is_first && !frames[0].bins().is_empty() {
            self.values = cx.allocate(frames[0].bins().len()).map_err(|failure| cx.fail(failure)).ok()?;
        }
        (self.values.len() == frames[0].bins().len() && !self.values.is_empty()).then_some(())?;
        // As in scsynth, a trigger before the first frame counts for the second.
        if is_first || std::mem::take(&mut self.triggered) {
            make(&mut self.values);
        }
        Some((frames, &mut self.values))
    }
}

/// So large a share of `count`.
fn share(share: f32, count: usize) -> usize {
    ((share * count as f32) as usize).min(count)
}

/// Puts the bins' numbers in a random order, by scsynth's uneven shuffle.
fn shuffle<T>(cx: &Cx, order: &mut [T], numbered: impl Fn(usize) -> T) {
    order.iter_mut().enumerate().for_each(|(bin, slot)| *slot = numbered(bin));
    for at in 0..order.len() {
        order.swap(at, share(cx.random().unipolar(), order.len() - at).min(order.len() - 1));
    }
}

#[derive(Default)]
struct Turner(f32);

impl Plain for Turner {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let Some([frame]) = receive(cx) else { return };
        let mut angle = cx.value(Turn::SHIFT);
        if to_int(cx.value(Turn::INTEGRATE)) > 0 {
            angle += self.0;
            self.0 = angle % TAU;
        }
        frame.polar().bins().iter().for_each(|[_, phase]| phase.set(phase.get() + angle));
    }
}

#[derive(Default)]
struct Freezer {
    magnitudes: PerBin<f32>,
    ends: [f32; 2],
}

impl Plain for Freezer {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let mut frozen = cx.value(Freeze::FREEZE) > 0.0;
        let Some(([frame], kept)) = self.magnitudes.receive(cx, usize::MAX, |_| frozen = false) else {
            return;
        };
        let cells = frame.polar().bins().iter().map(|[magnitude, _]| magnitude).chain(frame.ends());
        for (cell, kept) in cells.zip(kept.iter_mut().chain(&mut self.ends)) {
            if frozen { cell.set(*kept) } else { *kept = cell.get() }
        }
    }
}

#[derive(Default)]
struct Diffuser(PerBin<f32>);

impl Plain for Diffuser {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let draw = |angles: &mut [f32]| {
            angles.fill_with(|| (f64::from(cx.random().unipolar()) * std::f64::consts::TAU) as f32)
        };
        let Some(([frame], angles)) = self.0.receive(cx, Diffuse::TRIG, draw) else { return };
        let angles = &angles[..share(cx.value(Diffuse::TRIG), angles.len())];
        frame
            .polar()
            .bins()
            .iter()
            .zip(angles)
            .for_each(|([_, phase], angle)| phase.set(phase.get() + angle));
    }
}

/// It has `N` chains, and then the share and the trigger.
#[derive(Default)]
struct Thinner<const N: usize>(PerBin<usize>);

impl<const N: usize> Plain for Thinner<N> {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let Some((frames, order)) = self.0.receive::<N>(cx, N + 1, |order| shuffle(cx, order, |bin| bin))
        else {
            return;
        };
        let (own, count) = (frames[0].buffer.samples(), share(cx.value(N), order.len()));
        let other = frames.get(1).map_or(Samples::default(), |frame| frame.buffer.samples());
        order[..count]
            .iter()
            .flat_map(|bin| [2 * bin + 2, 2 * bin + 3])
            .for_each(|at| own.set(at, other.get(at)));
        if N == 1 && count == order.len() {
            own.write([0.0; 2]);
        }
    }
}

/// Each bin to replace, with its replacement.
#[derive(Default)]
struct Scrambler(PerBin<(usize, usize)>);

impl Plain for Scrambler {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let draw = |moves: &mut [(usize, usize)]| {
            shuffle(cx, moves, |bin| (bin, bin));
            let (last, reach) = (moves.len() - 1, share(cx.value(Scramble::WIDTH), moves.len()));
            for (bin, replacement) in moves {
                let (low, high) = (bin.saturating_sub(reach), (*bin + reach).min(last));
                *replacement = (cx.random().unipolar() * (high - low) as f32 + low as f32) as usize;
            }
        };
        let Some(([frame], moves)) = self.0.receive(cx, Scramble::TRIG, draw) else { return };
        let samples = frame.buffer.samples();
        cx.with_scratch(|scratch| {
            let before = Samples::from(scratch);
            before.copy_from(samples);
            for &(bin, replacement) in &moves[..share(cx.value(Scramble::WIPE), moves.len())] {
                (2..4).for_each(|part| samples.set(2 * bin + part, before.get(2 * replacement + part)));
            }
        });
    }
}
