//! Following a pitch by autocorrelation.

use linac_unit::prelude::*;

use super::Recent;

inputs! {
    In {
        /// The signal to follow. The other inputs are read once.
        IN "in" = 0.0,
        /// The frequency until one is found, in Hz.
        exact INIT_FREQ "initFreq" = 440.0,
        /// The lowest frequency to look for, in Hz.
        exact MIN_FREQ "minFreq" = 60.0,
        /// The highest frequency to look for, in Hz.
        exact MAX_FREQ "maxFreq" = 4000.0,
        /// Searches a second.
        exact EXEC_FREQ "execFreq" = 100.0,
        /// How finely the first, coarse search divides an octave.
        MAX_BINS "maxBinsPerOctave" = 16.0,
        /// How many results to take the median of, up to 32.
        MEDIAN "median" = 1.0,
        /// The peak level below which there is no pitch.
        AMP_THRESHOLD "ampThreshold" = 0.01,
        /// The least correlation of a period, as a share of the signal's energy.
        PEAK_THRESHOLD "peakThreshold" = 0.5,
        /// One sample in so many is used.
        DOWN_SAMPLE "downSample" = 1.0,
        /// Above 0, the second output is the pitch's clarity rather than 1.
        CLARITY "clar"? = 0.0,
    }
}

ugens! {
    /// Follows a pitch. It gives the frequency in Hz, and 1 or 0 for whether there is one.
    "Pitch"(In) [kr] -> 2 => |_| Form::plain::<Pitch>();
}

const LONGEST_PERIOD: usize = 1 << 16;
const LONGEST_MEDIAN: usize = 32;
/// How many lags are summed side by side. Each sum keeps its order, and so scsynth's rounding.
const BATCH: usize = 8;

/// The bits that it takes to count `count` things.
fn bits_for(count: u32) -> u32 {
    u32::BITS - count.wrapping_sub(1).leading_zeros()
}

/// A signal's correlation with itself, worked out for several lags at a time.
struct Correlation<'a> {
    /// At least `2 * span + 1` samples.
    signal: &'a [f32],
    span: usize,
    known: [(usize, f32); BATCH],
}

impl Correlation<'_> {
    /// The sum at `lag`. `next` foretells which lag will be asked for after another.
    fn at(&mut self, lag: usize, next: impl Fn(usize) -> usize) -> f32 {
        if let Some(&(_, sum)) = self.known.iter().find(|known| known.0 == lag) {
            return sum;
        }
        let mut coming = lag;
        let lags: [usize; BATCH] = array_of(|_| {
            let lag = coming.min(self.span + 1);
            coming = next(lag);
            lag
        });
        let sums = sums_at(self.signal, self.span, lags);
        self.known = array_of(|at| (lags[at], sums[at]));
        sums[0]
    }

    /// Goes uphill from `lag`. Returns the top's lag, with the fraction that a parabola adds, and its sum.
    fn climb(&mut self, mut lag: usize, mut top: f32) -> (f32, f32) {
        let (down, up) = (|lag: usize| lag.saturating_sub(1), |lag| lag + 1);
        let mut above = if lag < self.span { self.at(up(lag), up) } else { 0.0 };
        let mut below = self.at(down(lag), down);
        while below > top && lag > 0 {
            lag -= 1;
            (above, top, below) = (top, below, self.at(down(lag), down));
        }
        while above > top && lag < self.span {
            lag += 1;
            (below, top, above) = (top, above, self.at(up(lag), up));
        }
        (lag as f32 + 0.5 * (above - below) / (2.0 * top - above - below), top)
    }
}

fn sums_at(signal: &[f32], span: usize, lags: [usize; BATCH]) -> [f32; BATCH] {
    let shifted: [&[f32]; BATCH] = array_of(|at| &signal[lags[at]..][..span]);
    let mut sums = [0.0; BATCH];
    for (at, sample) in signal[..span].iter().enumerate() {
        for (sum, shifted) in sums.iter_mut().zip(shifted) {
            *sum += shifted[at] * sample;
        }
    }
    sums
}

/// What to look for. Periods are in the samples that are kept.
struct Search {
    shortest: usize,
    longest: usize,
    /// The coarse search visits the lags that have no more significant bits.
    lag_bits: u32,
    least_level: f32,
    least_correlation: f32,
}

impl Search {
    /// The period of `signal` and its clarity: the best peak after the correlation has first fallen.
    fn period(&self, signal: &[f32]) -> Option<(f32, f32)> {
        signal[..self.longest].iter().find(|sample| sample.abs() >= self.least_level)?;
        let next = |lag: usize| lag + (1 << bits_for(lag.max(1) as u32).saturating_sub(self.lag_bits));
        let mut correlation = Correlation { signal, span: self.longest, known: [(usize::MAX, 0.0); BATCH] };
        let energy = correlation.at(0, next);
        let threshold = energy * self.least_correlation;
        let mut lags =
            std::iter::successors(Some(1), |&lag| Some(next(lag))).take_while(|&lag| lag <= self.longest);
        lags.find(|&lag| correlation.at(lag, next) < threshold)?;
        let (mut best, mut top) = (None, threshold);
        for lag in lags.filter(|&lag| lag >= self.shortest) {
            let sum = correlation.at(lag, next);
            if sum > top {
                (best, top) = (Some(lag), sum);
            } else if sum <= threshold && best.is_some() {
                break;
            }
        }
        let (period, top) = correlation.climb(best?, top);
        Some((period, top / energy))
    }
}

struct Pitch {
    search: Search,
    /// The samples kept, and a spare one.
    window: Memory<f32>,
    filled: usize,
    /// How many samples are dropped after a search.
    hop: usize,
    stride: usize,
    /// The next sample to keep, from the start of the block.
    next: usize,
    sample_rate: f32,
    range: [f32; 2],
    recent: Recent,
    gives_clarity: bool,
    outputs: [f32; 2],
}

impl Pitch {
    fn listen(&mut self) {
        let found =
            self.search.period(&self.window).map(|(period, clarity)| (self.sample_rate / period, clarity));
        self.outputs = match found.filter(|(freq, _)| (self.range[0]..=self.range[1]).contains(freq)) {
            Some((freq, clarity)) => {
                [self.recent.push(freq)[1], if self.gives_clarity { clarity } else { 1.0 }]
            }
            None => [self.outputs[0], 0.0],
        };
        self.window.copy_within(self.hop..self.filled, 0);
        self.filled -= self.hop;
    }
}

impl Plain for Pitch {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let [first, lowest, highest, searches] =
            cx.values([In::INIT_FREQ, In::MIN_FREQ, In::MAX_FREQ, In::EXEC_FREQ]);
        let (audio, wanted) = (cx.audio_timing(), (cx.value(In::DOWN_SAMPLE) as u32).max(1) as usize);
        let block = audio.block_len as usize;
        let (stride, next, step) =
            if cx.is_audio(In::IN) { (wanted.min(block), 0, 1) } else { (wanted, wanted - 1, block) };
        let sample_rate = (audio.sample_rate / (stride as f64 * step as f64)) as f32;
        let search = Search {
            shortest: (sample_rate / highest) as usize,
            longest: (sample_rate / lowest) as usize,
            lag_bits: bits_for(to_int(cx.value(In::MAX_BINS)) as u32),
            least_level: cx.value(In::AMP_THRESHOLD),
            least_correlation: cx.value(In::PEAK_THRESHOLD),
        };
        if search.longest > LONGEST_PERIOD {
            return Err(Failure("its minFreq is so low that a period is longer than 65536 samples"));
        }
        let hop = ((sample_rate / math::clip(searches, lowest, highest)) as usize).max(block);
        Ok(Self {
            window: cx.allocate(hop.max(2 * search.longest).saturating_add(1))?,
            search,
            filled: 0,
            hop,
            stride,
            next,
            sample_rate,
            range: [lowest, highest],
            recent: Recent::new(cx, (cx.value(In::MEDIAN) as usize).min(LONGEST_MEDIAN), first)?,
            gives_clarity: cx.value(In::CLARITY) > 0.0,
            outputs: [first, 0.0],
        })
    }

    fn run(&mut self, cx: &Cx) {
        let input = cx.input(In::IN).samples();
        // scsynth reads audio one sample early, so each block begins with a zero and loses its last sample.
        let lateness = usize::from(cx.is_audio(In::IN) && input.len() > 1);
        while self.next < input.len() {
            self.window[self.filled] = input.get(self.next.wrapping_sub(lateness));
            (self.filled, self.next) = (self.filled + 1, self.next + self.stride);
            if self.filled + 1 == self.window.len() {
                self.listen();
            }
        }
        self.next -= input.len();
        self.outputs.iter().enumerate().for_each(|(output, &value)| cx.output(output).fill(value));
    }
}
