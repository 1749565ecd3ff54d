//! Adding to audio buses. What neighbouring synths send to one bus is summed in registers first.

use linac_unit::prelude::*;
use linac_unit::{AudioBus, Block, USUAL_BLOCK, Units};

use super::range::{BUS, FirstBus};

/// The input of the first channel.
const CHANNELS: usize = 1;
/// A channel that goes to no bus.
const NOWHERE: usize = usize::MAX;

/// What has been added to two neighbouring channels.
pub type Sums<L> = [Block<L>; 2];

/// A unit that adds its channels to buses.
pub trait Feeder: Vector {
    fn first(&mut self) -> &mut FirstBus;

    /// Adds this block of a channel and of the next.
    fn add<L: Lanes>(&mut self, cx: &Cx, channel: usize, sums: Sums<L>) -> Sums<L>;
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
pub fn suits<L: Lanes>(cx: &Cx, channels: usize) -> bool {
    L::COUNT > 1 && cx.len() == USUAL_BLOCK && (CHANNELS..CHANNELS + channels).all(|input| cx.is_audio(input))
}

/// Adds the channels of all units to their buses, two channels at a time.
#[inline(always)]
pub fn mix<L: Lanes, U: Feeder>(units: &mut Units<U>, channels: usize) {
    let (cx, silence) = (units.first(), [Block::<L>::silence(); 2]);
    for pair in (0..channels.div_ceil(2)).map(|pair| 2 * pair) {
        let (mut sums, mut buses, mut last) = (silence, [NOWHERE; 2], None);
        units.each(
            #[inline(always)]
            |unit, cx| {
                let asked = (cx.value(BUS).to_bits(), cx.audio_naming());
                if let Some((_, first)) = last.filter(|&(before, _)| before == asked) {
                    *unit.first() = first;
                } else {
                    let (wanted, is_in_range) = destinations(unit.first(), cx, channels, pair);
                    if wanted[0] != buses[0] || wanted[1] != buses[1] {
                        deliver(cx, buses, sums);
                        (sums, buses) = (silence, wanted);
                    }
                    last = is_in_range.then_some((asked, *unit.first()));
                }
                sums = unit.add(cx, pair, sums);
            },
        );
        deliver(&cx, buses, sums);
    }
}

/// The versions of the buses of a channel and the next, and whether they follow from the unit's present number alone.
#[inline(always)]
pub fn destinations(first: &mut FirstBus, cx: &Cx, channels: usize, channel: usize) -> ([usize; 2], bool) {
    let (first, used) = first.span(cx, channels);
    let versions = array_of(
        #[inline(always)]
        |side| if channel + side < used { cx.audio_version(first + channel + side) } else { NOWHERE },
    );
    (versions, first as i32 == to_int(cx.value(BUS)) && used == channels)
}

#[inline(always)]
fn deliver<L: Lanes>(cx: &Cx, buses: [usize; 2], sums: Sums<L>) {
    deliver_one(cx, buses[0], sums[0]);
    deliver_one(cx, buses[1], sums[1]);
}

#[inline(always)]
fn deliver_one<L: Lanes>(cx: &Cx, version: usize, sum: Block<L>) {
    if version != NOWHERE
        && let Some(bus) = cx.sum_of_version(version)
    {
        add(
            bus,
            USUAL_BLOCK,
            #[inline(always)]
            |at| sum.at(at),
        );
    }
}
