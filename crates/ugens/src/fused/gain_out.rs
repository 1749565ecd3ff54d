//! Signals that are each multiplied by a gain and added to buses, as at the end of most defs that are not panned.

use linac_unit::prelude::*;
use linac_unit::{AudioBus, Block, Fusion, Source, USUAL_BLOCK, Units};

use super::Def;
use super::gain::Gain;
use crate::buses::mixer::destinations;
use crate::buses::range::{BUS, FirstBus};

/// The input of the first channel's signal. Its gain follows, then the next channel, and last the level of them all.
const FIRST_SIGNAL: usize = 1;

impl Def<'_> {
    /// An `Out` of one or two products that nothing else reads. If those are in turn of products with one level below
    /// audio rate, as in `signal * 0.1 * envelope`, it takes them in too.
    pub fn scaled_output(&self, at: usize) -> Option<Fusion> {
        let ugen = &self.ugens[at];
        let ("Out", Rate::Audio, &[bus, ref channels @ ..]) = (ugen.name, ugen.rate, ugen.inputs) else {
            return None;
        };
        let product = |&source: &Source| self.product(source).filter(|&(at, _)| self.readers[at] == 1);
        let (mut members, mut factors): (Vec<_>, Vec<_>) =
            channels.iter().map(product).collect::<Option<_>>()?;
        let inner: Vec<_> = factors.iter().filter_map(|[signal, _]| self.product(*signal)).collect();
        let mut level = inner.first().map_or(Source::Constant(1.0), |&(_, [_, level])| level);
        let suits = |&(at, [_, factor]): &(usize, [Source; 2])| {
            factor == level && self.readers[at] == inner.iter().filter(|other| other.0 == at).count()
        };
        if inner.len() == factors.len() && inner.iter().all(suits) && self.rate(level) != Rate::Audio {
            for ([signal, _], &(at, [source, _])) in factors.iter_mut().zip(&inner) {
                *signal = source;
                members.push(at);
            }
        } else {
            level = Source::Constant(1.0);
        }
        let form = match channels.len() {
            _ if self.rate(bus) == Rate::Demand => return None,
            1 => Form::vector::<GainOut<1>>(),
            2 => Form::vector::<GainOut<2>>(),
            _ => return None,
        };
        let form =
            form.uses(Resource::Buses { rate: Rate::Audio, input: BUS, count: channels.len() }, Mode::Add);
        let inputs = [bus].into_iter().chain(factors.concat()).chain([level]).collect();
        Some(Fusion { name: "(gain and Out)", form, inputs, ends: vec![at], members })
    }
}

struct GainOut<const CHANNELS: usize> {
    first: FirstBus,
    gains: [Gain; CHANNELS],
    /// Each channel follows the level by itself.
    levels: [Gain; CHANNELS],
}

#[inline(always)]
fn deliver<L: Lanes>(bus: Option<AudioBus>, sum: Block<L>) {
    if let Some(bus) = bus {
        bus.add(
            USUAL_BLOCK,
            #[inline(always)]
            |at| sum.at(at),
        );
    }
}

impl<const CHANNELS: usize> GainOut<CHANNELS> {
    const LEVEL: usize = FIRST_SIGNAL + Gain::INPUTS * CHANNELS;

    /// Sums one channel of neighbouring synths in registers, for as long as they have the same bus.
    #[inline(always)]
    fn mix<L: Lanes>(units: &mut Units<Self>, channel: usize) {
        let (mut sum, mut bus, mut last) = (Block::<L>::silence(), None, None);
        units.each(
            #[inline(always)]
            |unit, cx| {
                let asked = cx.audio_key(cx.value(BUS), CHANNELS);
                if let Some((_, first)) = last.filter(|&(before, _)| before == asked) {
                    unit.first = first;
                } else {
                    deliver(bus, std::mem::replace(&mut sum, Block::silence()));
                    let ([wanted], is_in_range) = destinations(&mut unit.first, cx, CHANNELS, channel);
                    (bus, last) = (wanted, is_in_range.then_some((asked, unit.first)));
                }
                let signal = FIRST_SIGNAL + Gain::INPUTS * channel;
                let level = unit.levels[channel].ramp(cx.input(Self::LEVEL));
                sum = unit.gains[channel].add_at_level([cx.input(signal), cx.input(signal + 1)], level, sum);
            },
        );
        deliver(bus, sum);
    }
}

impl<const CHANNELS: usize> Vector for GainOut<CHANNELS> {
    const FIRST: First = First::Written;
    const USUAL: &'static [u16] = if CHANNELS == 1 { &[0b010, 0b110] } else { &[0b01010, 0b11110] };

    fn start(cx: &Cx) -> Started<Self> {
        let gains = array_of(|channel| Gain::new(cx, FIRST_SIGNAL + Gain::INPUTS * channel).0);
        Ok(Self { first: FirstBus::default(), gains, levels: [Gain::new(cx, Self::LEVEL - 1).0; CHANNELS] })
    }

    /// All is done in [`run_each`](Self::run_each).
    fn run<L: Lanes>(&mut self, _: &Cx) {}

    #[inline(always)]
    fn run_each<L: Lanes>(mut units: Units<Self>) {
        Self::mix::<L>(&mut units, 0);
        if CHANNELS > 1 {
            Self::mix::<L>(&mut units, CHANNELS - 1);
        }
    }
}
