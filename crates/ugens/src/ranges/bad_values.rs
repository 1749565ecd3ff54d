//! Finding and replacing numbers that are not ordinary.

use std::num::FpCategory;

use linac_unit::prelude::*;

use crate::operators::pointwise::{self, Formula};

inputs! {
    Check {
        /// The signal.
        IN "in" = 0.0,
        /// A number for the messages.
        ID "id" = 0.0,
        /// 0 posts nothing, 1 each bad sample, and 2 each change.
        POST "post" = 2.0,
    }
    Sanitize {
        /// The signal.
        IN "in" = 0.0,
        /// What stands in for a bad sample.
        REPLACE "replace" = 0.0,
    }
}

ugens! {
    /// 0 for an ordinary sample, 1 for NaN and 2 for infinity. Denormals count as zero, as everywhere.
    "CheckBadValues"(Check) [ar, kr] -> 1 => |_| Form::vector::<Checker>().reports();
    /// Replaces NaN and infinity.
    "Sanitize"(Sanitize) [ar, kr] -> 1 => |_| pointwise::stepped::<Replacer, 2>();
}

/// By the value that `CheckBadValues` gives.
const KINDS: [&str; 3] = ["normal", "NaN", "infinity"];

fn kind(sample: f32) -> usize {
    match sample.classify() {
        FpCategory::Normal | FpCategory::Zero | FpCategory::Subnormal => 0,
        FpCategory::Nan => 1,
        FpCategory::Infinite => 2,
    }
}

#[derive(Default)]
struct Checker {
    /// The kind of the last sample, and how many in a row have been of that kind.
    kind: usize,
    run: u64,
}

impl Vector for Checker {
    const USUAL: &'static [u16] = &[1];

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let mut is_finite = F32::<L>::splat(0.0).eq(0.0);
        cx.map_vectors::<L, 1>(
            [Check::IN],
            #[inline(always)]
            |[signal]| {
                is_finite = is_finite & signal.abs().le(f32::MAX);
                F32::splat(0.0)
            },
        );
        if is_finite.all() && self.kind == 0 {
            self.run += cx.len() as u64;
        } else {
            self.report(&cx.aside());
        }
    }
}

impl Checker {
    #[inline(never)]
    fn report(&mut self, cx: &Cx) {
        let ([id, post], node) = (cx.values([Check::ID, Check::POST]).map(to_int), cx.node());
        cx.map([Check::IN], |[sample]| {
            let (kind, before) = (kind(sample), self.kind);
            if post == 1 && kind != 0 || post == 2 && kind != before {
                cx.post(format_args!("CheckBadValues: {} found in Synth {node}, ID {id}", KINDS[kind]));
                match self.run {
                    run @ 1.. if post == 2 => {
                        cx.post(format_args!(" (previous {run} values were {})\n", KINDS[before]))
                    }
                    _ => cx.post(format_args!("\n")),
                }
            }
            (self.kind, self.run) = (kind, if kind == before { self.run + 1 } else { 1 });
            kind as f32
        });
    }
}

struct Replacer;

impl Formula<2> for Replacer {
    const USUAL: &'static [u16] = &[1];

    #[inline(always)]
    fn apply<L: Lanes>(_: i16, [signal, other]: [F32<L>; 2]) -> F32<L> {
        signal.abs().le(f32::MAX).select(signal, other)
    }
}
