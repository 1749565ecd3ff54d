//! A panned signal that is added to two buses.

use linac_unit::prelude::*;
use linac_unit::{Block, USUAL_BLOCK, Units};

use super::accumulator::MixAccumulator;
use super::panned_gain::{Inputs, PannedGain, Target};
use crate::buses::mixer::destinations;
use crate::buses::range::{BUS, FirstBus};

/// The first input of the panned gain, after the bus.
const SIGNAL: usize = 1;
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
        |input| cx.input(SIGNAL + input),
    )
}

/// A unit that adds a panned signal to two buses.
trait Panner: Vector {
    fn first(&mut self) -> &mut FirstBus;

    /// Puts its block in an accumulator if it can, and returns whether it has. The accumulator is flushed before it runs again.
    fn defer<'a>(&mut self, cx: &Cx<'a>, accumulator: &mut MixAccumulator<'a>) -> bool;

    /// Adds its block at once.
    fn add<L: Lanes>(&mut self, cx: &Cx, targets: [Target; 2]);
}

/// Marks a unit's buses as written, and gives them. Also says whether they follow from its present number alone.
#[inline(always)]
fn open<'a>(first: &mut FirstBus, cx: &Cx<'a>) -> ([Target<'a>; 2], bool) {
    let (buses, is_in_range) = destinations::<2>(first, cx, 2, 0);
    let targets = array_of(
        #[inline(always)]
        |side| match buses[side] {
            Some(bus) => Target { samples: bus.samples, is_written: bus.touch() },
            None => Target::default(),
        },
    );
    (targets, is_in_range)
}

/// Of neighbours with the same buses, the first adds to those and the others wait in an accumulator.
#[inline(always)]
fn mix<L: Lanes, U: Panner>(mut units: Units<U>) {
    let (mut accumulator, mut buses, mut last) = (MixAccumulator::new(), [Samples::default(); 2], None);
    units.each(
        #[inline(always)]
        |unit, cx| {
            let asked = cx.audio_key(cx.value(BUS), 2);
            let mut targets = array_of(|side| Target { samples: buses[side], is_written: true });
            if let Some((_, first)) = last.filter(|&(before, _)| before == asked) {
                *unit.first() = first;
                if unit.defer(cx, &mut accumulator) {
                    return;
                }
            } else {
                accumulator.flush::<L>(buses);
                let is_in_range;
                (targets, is_in_range) = open(unit.first(), cx);
                (buses, last) =
                    (array_of(|side| targets[side].samples), is_in_range.then_some((asked, *unit.first())));
            }
            unit.add::<L>(cx, targets);
        },
    );
    accumulator.flush::<L>(buses);
}

struct PanOut {
    first: FirstBus,
    panned: PannedGain,
}

impl Panner for PanOut {
    #[inline(always)]
    fn first(&mut self) -> &mut FirstBus {
        &mut self.first
    }

    #[inline(always)]
    fn defer<'a>(&mut self, cx: &Cx<'a>, accumulator: &mut MixAccumulator<'a>) -> bool {
        self.panned.defer(inputs(cx), accumulator)
    }

    #[inline(always)]
    fn add<L: Lanes>(&mut self, cx: &Cx, targets: [Target; 2]) {
        self.panned.add::<L>(inputs(cx), targets);
    }
}

impl Vector for PanOut {
    const FIRST: First = First::Written;
    const USUAL: &'static [u16] = USUAL;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { first: FirstBus::default(), panned: PannedGain::new(cx, SIGNAL).0 })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (targets, _) = open(&mut self.first, cx);
        self.add::<L>(cx, targets);
    }

    #[inline(always)]
    fn run_each<L: Lanes>(mut units: Units<Self>) {
        if units.is_alone() {
            return units.each(
                #[inline(always)]
                |unit, cx| unit.run::<L>(cx),
            );
        }
        mix::<L, Self>(units);
    }
}

/// It delays the signal before the panner, and the panner's ramps with it, which takes half the memory.
#[repr(C, align(64))]
struct PanOffsetOut {
    /// The last block, and then this one.
    history: [f32; 2 * USUAL_BLOCK],
    first: FirstBus,
    panned: PannedGain,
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
        self.panned.scaled::<L>(inputs(cx)).store(latest);
        self.slopes = [self.slopes[1], self.panned.steer(inputs(cx)).unwrap_or_default()];
        self.has_run = true;
    }

    /// The block that begins a little before the end of the last.
    #[inline(always)]
    fn block(&mut self) -> Samples<'_> {
        Samples::from(&mut self.history[USUAL_BLOCK - self.offset % USUAL_BLOCK..][..USUAL_BLOCK])
    }

    fn add_tail(&mut self, cx: &Cx) {
        let tail = &self.history[2 * USUAL_BLOCK - self.offset..];
        for side in (0..2).filter(|_| self.has_run && !tail.is_empty()) {
            let Some(bus) = cx.audio_sum(self.first.0 as usize + side) else { continue };
            if !bus.touch() {
                bus.samples.fill(0.0);
            }
            let (end, slope, len) = (self.panned.sides[side], self.slopes[1][side], tail.len() as i32);
            for ((sum, sample), at) in bus.samples.cells().iter().zip(tail).zip(0..len) {
                sum.set(sum.get() + sample * (end + (at - len) as f32 * slope));
            }
        }
    }
}

impl Panner for PanOffsetOut {
    #[inline(always)]
    fn first(&mut self) -> &mut FirstBus {
        &mut self.first
    }

    #[inline(always)]
    fn defer<'a>(&mut self, _: &Cx<'a>, accumulator: &mut MixAccumulator<'a>) -> bool {
        let rests = self.slopes.as_flattened().iter().fold(0, |any, slope| any | slope.to_bits()) == 0;
        if rests {
            // SAFETY: nothing touches the unit until the accumulator has been flushed.
            let block = unsafe { &*std::ptr::from_ref(self.block().cells()) };
            accumulator.push(block.into(), Ramp { value: 1.0, slope: 0.0 }, self.panned.sides);
        }
        rests
    }

    #[inline(always)]
    fn add<L: Lanes>(&mut self, _: &Cx, targets: [Target; 2]) {
        let (offset, ends, [before, slopes]) = (self.offset as i32, self.panned.sides, self.slopes);
        let block = Block::<L>::load(self.block());
        for side in 0..2 {
            if before[side].to_bits() | slopes[side].to_bits() == 0 {
                targets[side].add(
                    #[inline(always)]
                    |at| block.at(at) * ends[side],
                );
                continue;
            }
            targets[side].add(
                #[inline(always)]
                |at| {
                    let age = F32::<L>::count() + (at as i32 - offset) as f32;
                    let between = ends[side] - slopes[side] * USUAL_BLOCK as f32;
                    block.at(at) * age.mul_add(age.lt(0.0).select(before[side], slopes[side]), between)
                },
            );
        }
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
            panned: PannedGain::new(cx, SIGNAL).0,
            slopes: Default::default(),
            offset: cx.start_offset().0.min(USUAL_BLOCK - 1),
            has_run: false,
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        self.remember::<L>(cx);
        let (targets, _) = open(&mut self.first, cx);
        self.add::<L>(cx, targets);
    }

    #[inline(always)]
    fn run_each<L: Lanes>(mut units: Units<Self>) {
        // All are stored before any is read, for a load that straddles two fresh stores has to wait.
        units.each(
            #[inline(always)]
            |unit, cx| unit.remember::<L>(cx),
        );
        mix::<L, Self>(units);
    }
}
