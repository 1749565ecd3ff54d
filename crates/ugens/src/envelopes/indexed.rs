//! An envelope that is read at any time.

use std::f64::consts::{FRAC_PI_2, PI};

use linac_unit::prelude::*;

use super::segment::shape;

inputs! {
    Indexed {
        /// The time to read, in seconds.
        exact INDEX "index",
        /// The offset in time, the first level, the number of segments, their total seconds, and then each segment's seconds, shape, curve and level.
        ENVELOPE "envelope" ..,
    }
}

ugens! {
    /// Gives an envelope's level at a time.
    "IEnvGen"(Indexed) [ar, kr] -> 1 => |_| Form::plain::<Lookup>();
}

const OFFSET: usize = Indexed::ENVELOPE;
const FIRST_LEVEL: usize = Indexed::ENVELOPE + 1;
const STAGES: usize = Indexed::ENVELOPE + 2;
const TOTAL: usize = Indexed::ENVELOPE + 3;
const SEGMENTS: usize = Indexed::ENVELOPE + 4;

struct Lookup {
    /// The seconds, shape, curve and level of each segment, as they were at the start.
    segments: Memory<[f32; 4]>,
    first_level: f32,
    offset: f32,
    time: f32,
    level: f32,
}

/// The level at `share` of the way through a segment. scsynth drops the fraction of a curve here.
#[inline(always)]
pub(crate) fn between(shape: f32, curve: f32, from: f32, to: f32, share: f32) -> f32 {
    let (start, span, part) = (f64::from(from), f64::from(to - from), f64::from(share));
    let rooted = |root: fn(f32) -> f32, power| {
        (part * f64::from(root(to) - root(from)) + f64::from(root(from))).powi(power)
    };
    (match to_int(shape) {
        shape::STEP => to.into(),
        shape::EXPONENTIAL => (from * (to / from).powf(share)).into(),
        shape::SINE => start + span * (0.5 - 0.5 * math::sin_cos(PI * part).1),
        shape::WELCH if from < to => start + span * math::sin_cos(FRAC_PI_2 * part).0,
        shape::WELCH => f64::from(to) - span * math::sin_cos(FRAC_PI_2 * part).1,
        shape::CURVE if curve.abs() >= 1e-4 => {
            start + span * (1.0 - f64::from((share * curve).exp())) / (1.0 - f64::from(curve.exp()))
        }
        shape::SQUARED => rooted(f32::sqrt, 2),
        shape::CUBED => rooted(|level| level.powf(1.0 / 3.0), 3),
        _ => (share * (to - from) + from).into(),
    }) as f32
}

impl Lookup {
    /// Moves to a time, and gives the sample there.
    fn seek(&mut self, time: f32, total: f32) -> f32 {
        let (mut from, mut end, mut within) = (self.first_level, 0.0, time);
        for &[seconds, shape, curve, to] in self.segments.iter().filter(|_| time > 0.0 || time >= total) {
            end += seconds;
            if time < end && time < total {
                let held = std::mem::replace(
                    &mut self.level,
                    between(shape, to_int(curve) as f32, from, to, within / seconds),
                );
                if to_int(shape) != shape::HOLD {
                    return self.level;
                }
                self.level = to;
                return held;
            }
            (from, within) = (to, within - seconds);
        }
        self.level = from;
        from
    }
}

impl Plain for Lookup {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let count = (cx.value(STAGES) as usize).min(cx.inputs().saturating_sub(SEGMENTS) / 4);
        let segments = cx.allocate_with(count, |stage| array_of(|at| cx.value(SEGMENTS + 4 * stage + at)))?;
        let [index, offset, first_level] = cx.values([Indexed::INDEX, OFFSET, FIRST_LEVEL]);
        let mut lookup = Self { segments, first_level, offset, time: index - offset, level: 0.0 };
        cx.output(0).set(0, lookup.seek(index - offset, cx.value(TOTAL)));
        Ok(lookup)
    }

    fn run(&mut self, cx: &Cx) {
        let (mut level, total) = (self.level, cx.value(TOTAL));
        cx.map([Indexed::INDEX], |[index]| {
            if index != self.time {
                self.time = math::max(index - self.offset, 0.0);
                level = self.seek(self.time, total);
            }
            level
        });
    }
}
