//! Adding to audio buses. What neighbouring synths send to one bus is summed in registers first.

use linac_unit::prelude::*;
use linac_unit::{AudioBus, Block, USUAL_BLOCK, Units};

use super::range::{BUS, FirstBus};

/// The input of the first channel.
const CHANNELS: usize = 1;

/// What has been added to two neighbouring channels.
pub type Sums<L> = [Block<L>; 2];

/// A unit that adds its channels to buses.
pub trait Feeder: Vector {
    fn first(&mut self) -> &mut FirstBus;

    /// Adds this block of a channel and of the next.
    fn add<L: Lanes>(&mut self, cx: &Cx, channel: usize, sums: Sums<L>) -> Sums<L>;
}

/// Whether units like this one can be [mixed](mix).
#[inline(always)]
pub fn suits<L: Lanes>(cx: &Cx, channels: usize) -> bool {
    L::COUNT > 1 && cx.len() == USUAL_BLOCK && (CHANNELS..CHANNELS + channels).all(|input| cx.is_audio(input))
}

/// Adds the channels of all units to their buses, two channels at a time.
#[inline(always)]
pub fn mix<L: Lanes, U: Feeder>(units: &mut Units<U>, channels: usize) {
    let silence = [Block::<L>::silence(); 2];
    for pair in (0..channels.div_ceil(2)).map(|pair| 2 * pair) {
        let (mut sums, mut buses, mut last) = (silence, [None; 2], None);
        units.each(
            #[inline(always)]
            |unit, cx| {
                let asked = cx.audio_key(cx.value(BUS), channels);
                if let Some((_, first)) = last.filter(|&(before, _)| before == asked) {
                    *unit.first() = first;
                } else {
                    deliver(buses, std::mem::replace(&mut sums, silence));
                    let is_in_range;
                    (buses, is_in_range) = destinations(unit.first(), cx, channels, pair);
                    last = is_in_range.then_some((asked, *unit.first()));
                }
                sums = unit.add(cx, pair, sums);
            },
        );
        deliver(buses, sums);
    }
}

/// Where `N` channels from this one on are added, and whether that follows from the unit's present bus number alone.
#[inline(always)]
pub fn destinations<'a, const N: usize>(
    first: &mut FirstBus,
    cx: &Cx<'a>,
    channels: usize,
    channel: usize,
) -> ([Option<AudioBus<'a>>; N], bool) {
    let (first, used) = first.span(cx, channels);
    let buses = array_of(
        #[inline(always)]
        |side| if channel + side < used { cx.audio_sum(first + channel + side) } else { None },
    );
    (buses, first as i32 == to_int(cx.value(BUS)) && used == channels)
}

#[inline(always)]
fn deliver<L: Lanes>(buses: [Option<AudioBus>; 2], sums: Sums<L>) {
    for side in 0..2 {
        if let Some(bus) = buses[side] {
            bus.add(
                USUAL_BLOCK,
                #[inline(always)]
                |at| sums[side].at(at),
            );
        }
    }
}
