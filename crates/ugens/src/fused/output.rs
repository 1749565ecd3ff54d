//! A panned signal that is added to two buses.

use linac_unit::prelude::*;
use linac_unit::{Block, USUAL_BLOCK, Units};

use super::placing::{Inputs, Placing};
use crate::buses::mixer::{self, Feeder, Sums};
use crate::buses::range::FirstBus;

/// The first input of the placing, after the bus.
const PLACING: usize = 1;
/// With a gain below audio rate, and with one of audio rate.
const USUAL: &[u16] = &[0b010, 0b110];

/// The form that ends in the UGen of this name, if there is one.
pub fn form(name: &str) -> Option<Form> {
    let form = match name {
        "Out" => Form::vector::<PanOut>(),
        "OffsetOut" => Form::vector::<PanOffsetOut>(),
        _ => return None,
    };
    Some(form.uses(Resource::Buses { rate: Rate::Audio, input: 0, count: 2 }, Mode::Add))
}

#[inline(always)]
fn inputs<'a>(cx: &Cx<'a>) -> Inputs<'a> {
    array_of(
        #[inline(always)]
        |input| cx.input(PLACING + input),
    )
}

struct PanOut {
    first: FirstBus,
    placing: Placing,
}

impl Feeder for PanOut {
    #[inline(always)]
    fn first(&mut self) -> &mut FirstBus {
        &mut self.first
    }

    #[inline(always)]
    fn add<L: Lanes>(&mut self, cx: &Cx, _: usize, sums: Sums<L>) -> Sums<L> {
        self.placing.add(inputs(cx), sums)
    }
}

impl Vector for PanOut {
    const FIRST: First = First::Written;
    const USUAL: &'static [u16] = USUAL;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { first: FirstBus::default(), placing: Placing::new(cx, PLACING).0 })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        mixer::add_pair::<L, Self>(self, cx);
    }

    #[inline(always)]
    fn run_each<L: Lanes>(mut units: Units<Self>) {
        if units.is_alone() {
            return units.each(
                #[inline(always)]
                |unit, cx| unit.run::<L>(cx),
            );
        }
        mixer::mix::<L, Self>(&mut units, 2);
    }
}

/// It delays the signal before the panner, and the panner's ramps with it, which takes half the memory.
#[repr(C, align(64))]
struct PanOffsetOut {
    /// The last block, and then this one.
    history: [f32; 2 * USUAL_BLOCK],
    first: FirstBus,
    placing: Placing,
    /// The slopes of the two sides, in the last block and in this one.
    slopes: [[f32; 2]; 2],
    offset: usize,
    has_run: bool,
}

impl PanOffsetOut {
    #[inline(always)]
    fn remember<L: Lanes>(&mut self, cx: &Cx) {
        let history = Samples::from(&mut self.history[..]);
        let latest = history.part(USUAL_BLOCK..2 * USUAL_BLOCK);
        Block::<L>::load(latest).store(history);
        self.placing.scaled::<L>(inputs(cx)).store(latest);
        self.slopes = [self.slopes[1], self.placing.steer(inputs(cx)).unwrap_or_default()];
        self.has_run = true;
    }

    fn add_tail(&mut self, cx: &Cx) {
        let tail = &self.history[2 * USUAL_BLOCK - self.offset..];
        for side in (0..2).filter(|_| self.has_run && !tail.is_empty()) {
            let Some(bus) = cx.audio_sum(self.first.0 as usize + side) else { continue };
            if !bus.touch() {
                bus.samples.fill(0.0);
            }
            let (end, slope, len) = (self.placing.sides[side], self.slopes[1][side], tail.len() as i32);
            for ((sum, sample), at) in bus.samples.cells().iter().zip(tail).zip(0..len) {
                sum.set(sum.get() + sample * (end + (at - len) as f32 * slope));
            }
        }
    }
}

impl Feeder for PanOffsetOut {
    #[inline(always)]
    fn first(&mut self) -> &mut FirstBus {
        &mut self.first
    }

    #[inline(always)]
    fn add<L: Lanes>(&mut self, _: &Cx, _: usize, sums: Sums<L>) -> Sums<L> {
        let (offset, ends, [before, slopes]) = (self.offset % USUAL_BLOCK, self.placing.sides, self.slopes);
        let block = Block::<L>::load(Samples::from(&mut self.history[USUAL_BLOCK - offset..][..USUAL_BLOCK]));
        if self.slopes.as_flattened().iter().fold(0, |any, slope| any | slope.to_bits()) == 0 {
            return block.spread(
                sums,
                #[inline(always)]
                |side, _| ends[side].into(),
            );
        }
        block.spread(
            sums,
            #[inline(always)]
            |side, at| {
                let age = F32::<L>::count() + (at as i32 - offset as i32) as f32;
                let between = ends[side] - slopes[side] * USUAL_BLOCK as f32;
                age.mul_add(age.lt(0.0).select(before[side], slopes[side]), between)
            },
        )
    }
}

impl Vector for PanOffsetOut {
    const FIRST: First = First::Written;
    const USUAL: &'static [u16] = USUAL;
    const FINISH: Option<fn(&mut Self, &Cx)> = Some(Self::add_tail);

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self {
            history: [0.0; 2 * USUAL_BLOCK],
            first: FirstBus::default(),
            placing: Placing::new(cx, PLACING).0,
            slopes: Default::default(),
            offset: cx.start_offset().0.min(USUAL_BLOCK - 1),
            has_run: false,
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        self.remember::<L>(cx);
        mixer::add_pair::<L, Self>(self, cx);
    }

    #[inline(always)]
    fn run_each<L: Lanes>(mut units: Units<Self>) {
        // All are stored before any is read, for a load that straddles two fresh stores has to wait.
        units.each(
            #[inline(always)]
            |unit, cx| unit.remember::<L>(cx),
        );
        mixer::mix::<L, Self>(&mut units, 2);
    }
}
