//! Which buses a unit uses.

use linac_unit::prelude::*;

/// The input that holds the number of the first bus, in every UGen that has one.
pub const BUS: usize = 0;

/// The buses of a shape's rate that it uses for `count` channels.
pub fn buses(shape: &Shape, count: usize) -> Resource {
    Resource::Buses { rate: shape.rate, input: BUS, count }
}

/// In place of the number of channels that a kernel is compiled for.
pub const ANY: usize = 0;

/// How many channels a unit has, as a constant if its kernel is compiled for so many.
#[inline(always)]
pub fn counted<const CHANNELS: usize>(channels: usize) -> usize {
    if CHANNELS == ANY { channels } else { CHANNELS }
}

/// The first bus of a unit. As in scsynth, a number that would put any channel out of range changes nothing.
#[derive(Clone, Copy, Default)]
pub struct FirstBus(pub u32);

impl FirstBus {
    /// Follows the input, and returns the first bus and how many of the channels are to be used.
    #[inline(always)]
    pub fn span(&mut self, cx: &Cx, channels: usize) -> (usize, usize) {
        let settings = cx.world().settings();
        let count =
            if cx.rate() == Rate::Audio { settings.audio_buses } else { settings.control_buses } as i64;
        let wanted = i64::from(to_int(cx.value(BUS)));
        if wanted >= 0 && wanted + channels as i64 <= count {
            self.0 = wanted as u32;
            return (wanted as usize, channels);
        }
        std::hint::cold_path();
        (self.0 as usize, (count - wanted.max(self.0.into())).clamp(0, channels as i64) as usize)
    }

    /// Follows the input, and gives each channel with its bus, if it is to be used.
    #[inline(always)]
    pub fn follow(
        &mut self,
        cx: &Cx,
        channels: usize,
    ) -> impl Iterator<Item = (usize, Option<usize>)> + use<> {
        let (first, used) = self.span(cx, channels);
        (0..channels).map(move |channel| (channel, (channel < used).then_some(first + channel)))
    }
}
