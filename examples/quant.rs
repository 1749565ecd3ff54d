//! Two parts that meet on the bar line, through a change of meter from four to three.

mod stage;

use linac::prelude::*;

fn main() -> linac::Result<()> {
    stage::perform(|server| {
        let envelope =
            EnvGen::kr(Env::perc(0.005, Control::kr("ring", 0.3))).done_action(DoneAction::FreeSelf);
        let tone = LFTri::ar(Control::kr("note", 60).midicps()) * envelope * 0.3;
        let pluck = SynthDef::new("pluck", Out::ar(0, Pan2::ar(tone).pos(Control::kr("pan", 0))))?;
        server.load(&pluck)?;

        let clock = TempoClock::new(server, 2.5)?;

        // The bass marks each bar, and changes the meter after the second.
        clock.play(Quant::NOW, async |task| {
            for (bar, note) in [45, 41, 48, 43, 45, 45].into_iter().enumerate() {
                if bar == 2 {
                    task.clock().set_meter(3.0)?;
                }
                server.synth(&pluck).set("note", note).set("ring", 1.2).set("pan", -0.4).start()?;
                task.wait(task.clock().map().beats_per_bar()).await;
            }
            Ok(())
        })?;

        // The tune is asked for in the middle of the third bar, and waits for the fourth.
        clock.run_until(9.3)?;
        clock.play(Quant::BAR, async |task| {
            for note in [74, 71, 67, 71, 74, 79, 76, 72, 69, 72, 76, 83, 81] {
                server.synth(&pluck).set("note", note).set("pan", 0.4).start()?;
                task.wait(0.5).await;
            }
            Ok(())
        })?;
        clock.run()
    })
}
