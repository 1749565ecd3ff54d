//! Finding and replacing numbers that are not ordinary.

use std::num::FpCategory;

use linac_unit::prelude::*;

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
    "CheckBadValues"(Check) [ar, kr] -> 1 => |_| Form::plain::<Checker>().reports();
    /// Replaces NaN and infinity.
    "Sanitize"(Sanitize) [ar, kr] -> 1 => |_| Form::plain::<Replacer>().pure();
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
    kind: usize,
    run: u64,
}

impl Plain for Checker {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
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

impl Plain for Replacer {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        cx.map(
            [Sanitize::IN, Sanitize::REPLACE],
            |[sample, other]| if kind(sample) == 0 { sample } else { other },
        );
    }
}
