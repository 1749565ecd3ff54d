//! A panned signal that is added to two buses.

use linac_unit::prelude::*;
use linac_unit::{Block, USUAL_BLOCK, Units};

use super::pile::Pile;
use super::placing::{Inputs, Placing, Target};
use crate::buses::mixer::destinations;
use crate::buses::range::{BUS, FirstBus};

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

/// A unit that adds a panned signal to two buses.
trait Panner: Vector {
    fn first(&mut self) -> &mut FirstBus;

    /// Puts its block on a pile if it can, and returns whether it has. The pile is unloaded before it runs again.
    fn pile<'a>(&mut self, cx: &Cx<'a>, pile: &mut Pile<'a>) -> bool;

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

/// Of neighbours with the same buses, the first adds to those and the others form a pile.
#[inline(always)]
fn mix<L: Lanes, U: Panner>(mut units: Units<U>) {
    let (mut pile, mut buses, mut last) = (Pile::new(), [Samples::default(); 2], None);
    units.each(
        #[inline(always)]
        |unit, cx| {
            let asked = (cx.value(BUS).to_bits(), cx.audio_naming());
            let mut targets = array_of(|side| Target { samples: buses[side], is_written: true });
            if let Some((_, first)) = last.filter(|&(before, _)| before == asked) {
                *unit.first() = first;
                if unit.pile(cx, &mut pile) {
                    return;
                }
            } else {
                pile.unload::<L>(buses);
                let is_in_range;
                (targets, is_in_range) = open(unit.first(), cx);
                (buses, last) =
                    (array_of(|side| targets[side].samples), is_in_range.then_some((asked, *unit.first())));
            }
            unit.add::<L>(cx, targets);
        },
    );
    pile.unload::<L>(buses);
}

struct PanOut {
    first: FirstBus,
    placing: Placing,
}

impl Panner for PanOut {
    #[inline(always)]
    fn first(&mut self) -> &mut FirstBus {
        &mut self.first
    }

    #[inline(always)]
    fn pile<'a>(&mut self, cx: &Cx<'a>, pile: &mut Pile<'a>) -> bool {
        self.placing.pile(inputs(cx), pile)
    }

    #[inline(always)]
    fn add<L: Lanes>(&mut self, cx: &Cx, targets: [Target; 2]) {
        self.placing.add::<L>(inputs(cx), targets);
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
            let (end, slope, len) = (self.placing.sides[side], self.slopes[1][side], tail.len() as i32);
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
    fn pile<'a>(&mut self, _: &Cx<'a>, pile: &mut Pile<'a>) -> bool {
        let rests = self.slopes.as_flattened().iter().fold(0, |any, slope| any | slope.to_bits()) == 0;
        if rests {
            // SAFETY: nothing touches the unit until the pile has been unloaded.
            let block = unsafe { &*std::ptr::from_ref(self.block().cells()) };
            pile.push(block.into(), Ramp { value: 1.0, slope: 0.0 }, self.placing.sides);
        }
        rests
    }

    #[inline(always)]
    fn add<L: Lanes>(&mut self, _: &Cx, targets: [Target; 2]) {
        let (offset, ends, [before, slopes]) = (self.offset as i32, self.placing.sides, self.slopes);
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
            placing: Placing::new(cx, PLACING).0,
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
