//! Level meters.

use std::ops::Range;

use linac_dsp::at_level;
use linac_unit::prelude::*;

use super::text::Spelled;

inputs! {
    Meter {
        /// Messages a second.
        REPLY_RATE "replyRate" = 20.0,
        /// The seconds in which a peak falls by 60 dB.
        PEAK_LAG "peakLag" = 3.0,
        /// A number for the messages.
        REPLY_ID "replyID" = -1.0,
        /// The number of signals, the signals, the length of the address, and then its bytes.
        MESSAGE "message" ..,
    }
}

ugens! {
    /// Sends the clients the peak and RMS level of each signal, at a steady rate.
    "SendPeakRMS"(Meter) [ar, kr] -> 0 => |_| Form::plain::<Meters>();
}

const SIGNALS: usize = Meter::MESSAGE + 1;

/// What has been measured of one signal since the last message. Each lane has its own share, until they are sent.
#[derive(Default)]
struct Levels {
    peaks: [f32; MAX_LANES],
    squares: [f32; MAX_LANES],
    falling_peak: f32,
}

/// Adds some samples of each signal to its levels.
#[inline(always)]
fn measure<L: Lanes>(channels: &mut [Levels], cx: &Cx, range: Range<usize>) {
    for (channel, levels) in channels.iter_mut().enumerate() {
        let samples = cx.input(SIGNALS + channel).samples().part(range.clone());
        let whole = if L::COUNT > 1 { samples.len() - samples.len() % L::COUNT } else { 0 };
        if whole > 0 {
            let (mut peaks, mut squares) =
                (F32::<L>::from_array(levels.peaks), F32::<L>::from_array(levels.squares));
            for at in (0..whole).step_by(L::COUNT) {
                let signal = samples.load::<L>(at);
                (peaks, squares) = (signal.abs().max(peaks), signal.mul_add(signal, squares));
            }
            (levels.peaks, levels.squares) = (peaks.to_array(), squares.to_array());
        }
        for sample in samples.part(whole..usize::MAX).iter() {
            levels.peaks[0] = math::max(sample.abs(), levels.peaks[0]);
            levels.squares[0] += sample * sample;
        }
    }
}

struct Meters {
    channels: Memory<Levels>,
    pole: f32,
    /// The audio samples, and the blocks, between messages.
    periods: [i32; 2],
    left: i32,
}

impl Meters {
    fn period(&self, rate: Rate) -> i32 {
        self.periods[usize::from(rate != Rate::Audio)]
    }

    fn measure(&mut self, cx: &Cx, samples: Range<usize>) {
        let (channels, level) = (&mut *self.channels, cx.world().settings().level);
        at_level!(level, measure(channels: &mut [Levels], cx: &Cx, samples: Range<usize>));
    }

    fn send(&mut self, cx: &Cx) {
        let (address, periods) = (Spelled::at(cx, SIGNALS + self.channels.len()), self.periods);
        self.left = self.period(cx.rate());
        let values = self.channels.iter_mut().enumerate().flat_map(|(channel, levels)| {
            let Levels { peaks, squares, falling_peak } = std::mem::take(levels);
            let (peak, squares) = (peaks.into_iter().fold(0.0, f32::max), squares.into_iter().sum::<f32>());
            levels.falling_peak = peak + self.pole * (falling_peak - peak).max(0.0);
            [
                levels.falling_peak,
                (squares / periods[usize::from(!cx.is_audio(SIGNALS + channel))] as f32).sqrt(),
            ]
        });
        cx.send_reply(format_args!("{address}"), to_int(cx.value(Meter::REPLY_ID)), values);
    }
}

impl Plain for Meters {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let [rate, lag, count] = cx.values([Meter::REPLY_RATE, Meter::PEAK_LAG, Meter::MESSAGE]);
        let period = |of| ((cx.world().timing(of).sample_rate / f64::from(rate)) as i32).max(1);
        Ok(Self {
            channels: cx.allocate((count as usize).min(cx.inputs()))?,
            pole: math::decay_pole(lag, rate.into()) as f32,
            periods: [Rate::Audio, Rate::Control].map(period),
            left: period(cx.rate()),
        })
    }

    fn run(&mut self, cx: &Cx) {
        if cx.rate() != Rate::Audio {
            self.left -= 1;
            if self.left == 0 {
                self.send(cx);
            }
            return self.measure(cx, 0..usize::MAX);
        }
        let mut at = 0;
        while at < cx.len() {
            let count = (cx.len() - at).min(self.left as usize);
            self.measure(cx, at..at + count);
            (at, self.left) = (at + count, self.left - count as i32);
            if self.left == 0 {
                self.send(cx);
            }
        }
    }
}
