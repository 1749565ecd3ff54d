//! Banks of resonators, with a partial in each lane. They are tuned once, at the start.

use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

inputs! {
    Klang {
        /// The factor for all frequencies.
        exact FREQSCALE "freqscale" = 1.0,
        /// The Hz added to all frequencies.
        exact FREQOFFSET "freqoffset" = 0.0,
        /// Each partial's frequency in Hz, level and phase in radians.
        exact PARTIALS "partials" ..,
    }
    Klank {
        /// The signal that excites them.
        INPUT "input",
        /// The factor for all frequencies.
        exact FREQSCALE "freqscale" = 1.0,
        /// The Hz added to all frequencies.
        exact FREQOFFSET "freqoffset" = 0.0,
        /// The factor for all ring times.
        exact DECAYSCALE "decayscale" = 1.0,
        /// Each partial's frequency in Hz, level and seconds to fall by 60 dB.
        exact PARTIALS "partials" ..,
    }
}

ugens! {
    /// A sum of sine waves.
    "Klang"(Klang) [ar] -> 1 => |_| Form::vector::<Bank<false>>();
    /// A sum of ringing filters.
    "Klank"(Klank) [ar] -> 1 => |_| Form::vector::<Bank<true>>();
}

/// Sixteen partials. They compute in single precision and in scsynth's order, on which their tuning depends.
#[derive(Default)]
struct Partials {
    last: [f32; MAX_LANES],
    before: [f32; MAX_LANES],
    feedback: [[f32; MAX_LANES]; 2],
    level: [f32; MAX_LANES],
}

struct Bank<const DRIVEN: bool> {
    groups: Memory<Partials>,
    count: usize,
    /// The last two sums.
    sums: [f32; 2],
}

impl<const DRIVEN: bool> Bank<DRIVEN> {
    /// Tunes one partial, and gives its share of the first sample.
    fn tune(cx: &Cx, group: &mut Partials, lane: usize, partial: usize) -> f32 {
        let (first, tuning) =
            if DRIVEN { (Klank::PARTIALS, Klank::FREQSCALE) } else { (Klang::PARTIALS, Klang::FREQSCALE) };
        let [scale, offset] = cx
            .values([tuning, tuning + 1])
            .map(|hertz| (f64::from(hertz) * cx.timing().radians_per_sample) as f32);
        let [freq, level, third] = cx.values([0, 1, 2].map(|at| first + 3 * partial + at));
        let step = freq * scale + offset;
        if DRIVEN {
            let samples = third * cx.value(Klank::DECAYSCALE) * cx.timing().sample_rate as f32;
            let radius = math::decay_pole(samples, 1.0) as f32;
            group.feedback[0][lane] = 2.0 * radius * (2.0 * radius * step.cos() / (1.0 + radius * radius));
            (group.feedback[1][lane], group.level[lane]) = (-(radius * radius), level * 0.25);
            return level * 0.25 * cx.value(Klank::INPUT);
        }
        (group.last[lane], group.before[lane]) =
            (level * (third - step).sin(), level * (third - step - step).sin());
        (group.feedback[0][lane], group.feedback[1][lane], group.level[lane]) = (2.0 * step.cos(), -1.0, 1.0);
        level * third.sin()
    }

    /// Adds a block of some groups' partials from `lane` on, as many as a vector holds, to their outputs.
    /// If it `is_exact`, they are added one after another, as scalar code does. So they are if only the first `USED`
    /// lanes have partials, which spares the work on the others.
    #[inline(always)]
    fn add<L: Lanes, const N: usize, const USED: usize>(
        groups: [&mut Partials; N],
        lane: usize,
        inputs: [Input; N],
        outputs: [Samples; N],
        is_exact: bool,
    ) {
        let mut banks: [[F32<L>; 5]; N] = array_of(
            #[inline(always)]
            |bank| {
                let Partials { last, before, feedback, level } = &*groups[bank];
                let fields = [last, before, &feedback[0], &feedback[1], level];
                array_of(
                    #[inline(always)]
                    |field| F32::from_fn(|at| fields[field][(lane + at) % USED]),
                )
            },
        );
        let mut rows = [[F32::splat(0.0); N]; MAX_LANES];
        for start in (0..outputs[0].len()).step_by(L::COUNT) {
            let excitations: [_; N] = array_of(
                #[inline(always)]
                |bank| inputs[bank].load::<L>(start).to_array(),
            );
            for (at, row) in rows.iter_mut().enumerate().take(L::COUNT) {
                for (bank, [last, before, one_back, two_back, level]) in banks.iter_mut().enumerate() {
                    let fed =
                        if DRIVEN { *one_back * *last + excitations[bank][at] } else { *one_back * *last };
                    (*last, *before) = (fed + *two_back * *before, *last);
                    row[bank] = *last * *level;
                    if USED < MAX_LANES {
                        row[bank] = row[bank].first_half_twice();
                    }
                }
            }
            for (bank, output) in outputs.iter().enumerate() {
                let mut sum = output.load::<L>(start);
                if (is_exact || USED < MAX_LANES) && L::COUNT > 1 {
                    let mut samples: [[f32; MAX_LANES]; MAX_LANES] = array_of(|at| rows[at][bank].to_array());
                    let samples = Samples::from(samples.as_flattened_mut());
                    for first in (0..USED).step_by(4) {
                        let [a, b, c, d] = samples.load_fours::<L>(|at| at * MAX_LANES + first);
                        sum = sum + a + b + c + d;
                    }
                } else {
                    sum += F32::row_sums(
                        #[inline(always)]
                        |at| rows[at][bank],
                    );
                }
                output.store(start, sum);
            }
        }
        for (group, [last, before, ..]) in groups.into_iter().zip(banks) {
            for (field, values) in [(&mut group.last, last), (&mut group.before, before)] {
                let values = if DRIVEN { values.zap() } else { values }.to_array();
                field[lane..][..L::COUNT.min(USED)].copy_from_slice(&values[..L::COUNT.min(USED)]);
            }
        }
    }

    /// Adds the partials from `first` on to `sums`, and then sets the output from those.
    #[inline(always)]
    fn finish<L: Lanes>(&mut self, cx: &Cx, first: usize, sums: Samples) {
        for partial in (first..self.count).step_by(L::COUNT) {
            Self::add::<L, 1, MAX_LANES>(
                [&mut self.groups[partial / MAX_LANES]],
                partial % MAX_LANES,
                [cx.input(Klank::INPUT)],
                [sums],
                cx.needs_exactness(),
            );
        }
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                if !DRIVEN {
                    return sums.load(at);
                }
                let [sum, _, two_back] = super::taps::with_past::<L>(sums.load(at), &mut self.sums);
                sum - two_back
            },
        );
    }
}

impl<const DRIVEN: bool> Vector for Bank<DRIVEN> {
    const FIRST: First = First::Written;
    const IN_TWOS: bool = true;

    fn start(cx: &Cx) -> Started<Self> {
        let count = (cx.inputs() - if DRIVEN { Klank::PARTIALS } else { Klang::PARTIALS }) / 3;
        let mut groups = cx.allocate::<Partials>(count.div_ceil(MAX_LANES))?;
        let tune = |partial| Self::tune(cx, &mut groups[partial / MAX_LANES], partial % MAX_LANES, partial);
        cx.output(0).set(0, (0..count).map(tune).sum());
        Ok(Self { groups, count, sums: [0.0; 2] })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        cx.produce_vectors(
            #[inline(always)]
            |_| F32::<L>::splat(0.0),
        );
        self.finish::<L>(cx, 0, cx.output(0));
    }

    #[inline(always)]
    fn run_two<L: Lanes>([one, other]: [&mut Self; 2], views: [&Cx; 2]) {
        views[0].took(FastPath::InterleavedBanks);
        let mut sums = [[0.0; USUAL_BLOCK]; 2];
        let sums = sums.each_mut().map(|sum| Samples::from(&mut sum[..]));
        let inputs = [views[0].input(Klank::INPUT), views[1].input(Klank::INPUT)];
        let is_exact = views[0].needs_exactness() || views[1].needs_exactness();
        for (first, second) in one.groups.iter_mut().zip(other.groups.iter_mut()) {
            if one.count.max(other.count) <= MAX_LANES / 2 {
                views[0].took(FastPath::HalfWidthBank);
                Self::add::<L, 2, { MAX_LANES / 2 }>([first, second], 0, inputs, sums, is_exact);
            } else {
                Self::add::<L, 2, MAX_LANES>([first, second], 0, inputs, sums, is_exact);
            }
        }
        let done = one.groups.len().min(other.groups.len()) * MAX_LANES;
        for (side, unit) in [one, other].into_iter().enumerate() {
            unit.finish::<L>(views[side], done, sums[side]);
        }
    }
}
