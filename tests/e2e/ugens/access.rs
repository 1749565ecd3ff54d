//! The scheduler trusts what forms declare. Under test, a unit that touches more fails its synth.

use linac::prelude::*;
use linac::{Rate, Result};
use linac_unit::prelude::{Cx, Form, Mode, Plain, Resource, Started, inputs, ugens};

use super::patch::{UNDECLARED, render_with_any_posts};

inputs! {
    Reach {
        /// The bus or buffer that it declares, if it declares one.
        NUMBER "number",
        /// The one that it touches.
        TOUCHED "touched",
        /// Which of `TOUCHES` it does.
        KIND "kind",
    }
}

const fn one_bus(rate: Rate) -> Resource {
    Resource::Buses { rate, input: Reach::NUMBER, count: 1 }
}

/// A way to touch something shared, and how a form declares it.
type Touch = (fn(&Cx, usize), fn(Form) -> Form);

const TOUCHES: [Touch; 5] = [
    (|cx, number| _ = cx.audio_bus(number), |form| form.reads(one_bus(Rate::Audio))),
    (|cx, number| _ = cx.audio_sum(number), |form| form.uses(one_bus(Rate::Audio), Mode::Add)),
    (|cx, number| _ = cx.control_bus(number), |form| form.reads(one_bus(Rate::Control))),
    (|cx, number| _ = cx.buffer(number as f32), |form| form.reads(Resource::Buffer(Reach::NUMBER))),
    (|cx, _| _ = cx.random(), Form::draws),
];

ugens! {
    /// Declares nothing.
    "Cheat"(Reach) [ar] -> 1 => |_| Form::plain::<Reacher>();
    /// Declares its kind of touch, for its number.
    "Declarer"(Reach) [ar] -> 1 => |shape| {
        TOUCHES[shape.constant(Reach::KIND).unwrap() as usize].1(Form::plain::<Reacher>())
    };
}

struct Reacher;

impl Plain for Reacher {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        TOUCHES[cx.value(Reach::KIND) as usize].0(cx, cx.value(Reach::TOUCHED) as usize);
        cx.output(0).fill(1.0);
    }
}

/// Whether a synth that declares number 30 is failed by name, and not heard to the end.
fn is_caught(ugen: &str, touched: usize, kind: usize) -> Result<bool> {
    let unit = Signal::ugen(ugen, Rate::Audio, [30, touched, kind].map(Signal::from), 1);
    let score = Score::new();
    score.server().synth(&SynthDef::new("reach", Out::ar(0, unit))?).start()?;
    score.server().wait(0.01)?;
    let options = linac_server::Options { ugens: UGENS.into(), ..Default::default() };
    let (sound, posted) = render_with_any_posts(&score, options);
    let is_named = posted.lines().any(|line| line.contains(UNDECLARED) && line.contains(ugen));
    assert_eq!(sound.channels[0].last(), Some(&if is_named { 0.0 } else { 1.0 }), "{posted}");
    Ok(is_named)
}

#[test]
fn a_ugen_that_touches_what_it_has_not_declared_fails() -> Result<()> {
    for kind in 0..TOUCHES.len() {
        assert!(is_caught("Cheat", 30, kind)?, "touch {kind}");
        assert!(!is_caught("Declarer", 30, kind)?, "touch {kind}");
    }
    // All but the generator have numbers.
    for kind in 0..TOUCHES.len() - 1 {
        assert!(is_caught("Declarer", 31, kind)?, "touch {kind} of another number");
    }
    Ok(())
}
