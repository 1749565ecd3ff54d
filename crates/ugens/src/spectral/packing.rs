//! Taking a spectrum apart into patterns, and putting it together again.

use linac_unit::prelude::*;

use super::frame::{Frame, chained, receive};

inputs! {
    Unpack {
        /// The chain.
        CHAIN "chain",
        /// The size of its buffer.
        BUFSIZE "bufsize",
        /// The bin, from 0 to half the size.
        BININDEX "binindex",
        /// 0 for the magnitude and 1 for the phase.
        WHICHMEASURE "whichmeasure" = 0.0,
    }
    Pack {
        /// The chain.
        CHAIN "chain",
        /// The size of its buffer.
        BUFSIZE "bufsize",
        /// The first bin to set.
        FROMBIN "frombin" = 0.0,
        /// The last bin to set.
        TOBIN "tobin",
        /// 1 to clear the others.
        ZEROOTHERS "zeroothers" = 0.0,
        /// How many values there are, and then each bin's magnitude and phase.
        MAGSPHASES "magsphases" ..,
    }
}

ugens! {
    /// The magnitude or the phase of one bin.
    "Unpack1FFT"(Unpack) [dr] -> 1 => |_| Form::demand::<Unpacker>().writes(Resource::Buffer(Unpack::CHAIN)).takes_chains();
    /// Sets bins from magnitudes and phases.
    "PackFFT"(Pack) [kr] -> 1 => |_| chained(Form::plain::<Packer>(), 1);
}

#[derive(Default)]
struct Unpacker {
    value: f32,
    /// The block of that value. Later changes to the frame within it do not count.
    block: Option<i32>,
}

impl Demand for Unpacker {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn pull(&mut self, cx: &Cx, _: usize) -> f32 {
        let Some(frame) = Frame::at(cx, Unpack::CHAIN).filter(|_| self.block != Some(cx.world().block()))
        else {
            return self.value;
        };
        let ([size, bin], samples) = (
            cx.values([Unpack::BUFSIZE, Unpack::BININDEX]).map(|count| count as u32 as usize),
            frame.complex().buffer.samples(),
        );
        let (real, imaginary) = (samples.get(2 * bin), samples.get(2 * bin + 1));
        self.value = match (cx.value(Unpack::WHICHMEASURE) == 0.0, bin == 0 || bin == size / 2) {
            (true, true) => samples.get(usize::from(bin != 0)),
            (true, false) => real.hypot(imaginary),
            (false, true) => 0.0,
            (false, false) => imaginary.atan2(real),
        };
        self.block = Some(cx.world().block());
        self.value
    }

    fn reset(&mut self, cx: &Cx) {
        self.pull(cx, 0);
    }
}

struct Packer;

impl Plain for Packer {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        let Some([frame]) = receive(cx) else { return };
        let [first, last, count] =
            cx.values([Pack::FROMBIN, Pack::TOBIN, Pack::MAGSPHASES]).map(|count| count as u32 as usize);
        let (bins, ends, clears) = (frame.complex().bins(), frame.ends(), cx.value(Pack::ZEROOTHERS) > 0.0);
        let value = |at: usize| cx.pull((Pack::MAGSPHASES + 1).saturating_add(at), 0);
        let given = [
            (first == 0).then(|| value(0)),
            (last == bins.len() + 1).then(|| value(count.wrapping_sub(2 + 2 * first))),
        ];
        ends.iter()
            .zip(given)
            .for_each(|(end, given)| end.set(given.unwrap_or(if clears { 0.0 } else { end.get() })));
        let chosen = first.max(1)..=last.min(bins.len());
        for bin in chosen.clone() {
            let (magnitude, phase) = (value(2 * (bin - first)), value(2 * (bin - first) + 1));
            Samples::from(&bins[bin - 1][..]).write([magnitude * phase.cos(), magnitude * phase.sin()]);
        }
        // Patterns may have read these up to now.
        (1..=bins.len())
            .filter(|bin| clears && !chosen.contains(bin))
            .for_each(|bin| Samples::from(&bins[bin - 1][..]).fill(0.0));
    }
}
