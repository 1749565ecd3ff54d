//! Adding to audio buses. What neighbouring synths send to one bus is summed in registers first.

use linac_unit::prelude::*;
use linac_unit::{AudioBus, USUAL_BLOCK, Units};

use super::range::FirstBus;

/// The input of the first channel.
const CHANNELS: usize = 1;
const VECTORS: usize = USUAL_BLOCK / MAX_LANES;
/// A channel that goes to no bus.
const NOWHERE: usize = usize::MAX;

/// A unit that adds its channels to buses.
pub trait Feeder: Vector {
    fn first(&mut self) -> &mut FirstBus;

    /// What it adds of a channel in this block.
    fn block<'a>(&'a mut self, cx: &Cx<'a>, channel: usize) -> Samples<'a>;
}

/// Adds a block to what has been written to a bus in this one.
#[inline(always)]
pub fn add<L: Lanes>(bus: AudioBus, len: usize, vector: impl Fn(usize) -> F32<L>) {
    let Some(sum) = bus.samples.cells().get(..len).map(Samples::from) else { return };
    if bus.touch() {
        sum.fill_vectors(
            #[inline(always)]
            |at| sum.load::<L>(at) + vector(at),
        );
    } else {
        sum.fill_vectors(vector);
    }
}

/// Whether units like this one can be [mixed](mix).
#[inline(always)]
pub fn suits<L: Lanes>(cx: &Cx) -> bool {
    L::COUNT > 1 && cx.len() == USUAL_BLOCK && (CHANNELS..cx.inputs()).all(|input| cx.is_audio(input))
}

/// Adds the channels of all units to their buses, two channels at a time.
#[inline(always)]
pub fn mix<L: Lanes, U: Feeder>(units: &mut Units<U>) {
    let (cx, silence) = (units.first(), [[F32::<L>::splat(0.0); VECTORS]; 2]);
    let channels = cx.inputs() - CHANNELS;
    for pair in (0..channels.div_ceil(2)).map(|pair| 2 * pair) {
        let (mut sums, mut buses) = (silence, [NOWHERE; 2]);
        units.each(
            #[inline(always)]
            |unit, cx| {
                let (first, used) = unit.first().span(cx, channels);
                let wanted = array_of(
                    #[inline(always)]
                    |side| if pair + side < used { cx.audio_version(first + pair + side) } else { NOWHERE },
                );
                if wanted[0] != buses[0] || wanted[1] != buses[1] {
                    deliver(cx, buses, sums);
                    (sums, buses) = (silence, wanted);
                }
                sums[0] = plus(sums[0], unit.block(cx, pair));
                sums[1] = plus(sums[1], unit.block(cx, pair + 1));
            },
        );
        deliver(&cx, buses, sums);
    }
}

#[inline(always)]
fn plus<L: Lanes>(sum: [F32<L>; VECTORS], block: Samples) -> [F32<L>; VECTORS] {
    let Some(block) = block.cells().get(..USUAL_BLOCK).map(Samples::from) else { return sum };
    array_of(
        #[inline(always)]
        |vector| sum[vector] + block.load(vector * MAX_LANES),
    )
}

#[inline(always)]
fn deliver<L: Lanes>(cx: &Cx, buses: [usize; 2], sums: [[F32<L>; VECTORS]; 2]) {
    deliver_one(cx, buses[0], sums[0]);
    deliver_one(cx, buses[1], sums[1]);
}

#[inline(always)]
fn deliver_one<L: Lanes>(cx: &Cx, version: usize, sum: [F32<L>; VECTORS]) {
    if version != NOWHERE
        && let Some(bus) = cx.sum_of_version(version)
    {
        add(
            bus,
            USUAL_BLOCK,
            #[inline(always)]
            |at| sum[at / MAX_LANES],
        );
    }
}
