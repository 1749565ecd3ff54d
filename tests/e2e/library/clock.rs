//! Tasks, on a score's clock.

use std::cell::RefCell;

use linac::prelude::*;
use linac::{Error, ErrorKind, Grid, Message, TempoMap};

use super::assert_error;
use super::handles::commands;

fn times(score: &Score) -> Vec<f64> {
    commands(score).iter().map(|(time, _)| (time * 1e6).round() / 1e6).collect()
}

/// The beats that a task on `grid` sees, if it waits one beat between two messages, and their times.
fn two_notes(grid: impl Grid) -> (Vec<f64>, Vec<f64>) {
    let (score, beats) = (Score::new(), RefCell::new(Vec::new()));
    let clock = TempoClock::new(score.server(), 2.0).unwrap();
    clock.run_until(0.5).unwrap();
    let part = clock.play(grid, async |task| {
        for _ in 0..2 {
            beats.borrow_mut().push(task.beat());
            score.server().send(Message::new("/note"))?;
            task.wait(1).await;
        }
        Ok(())
    });
    part.and_then(|_| clock.run()).unwrap();
    (beats.take(), times(&score))
}

#[test]
fn a_task_with_a_timing_offset_runs_early_and_sounds_on_the_grid() {
    assert_eq!(two_notes((2, 0, 0)), (vec![2.0, 3.0], vec![1.0, 1.5]));
    assert_eq!(two_notes((2, 0, 0.25)), (vec![1.75, 2.75], vec![1.0, 1.5]));
}

#[test]
fn the_default_is_now_and_a_task_due_in_the_past_runs_at_once() {
    assert_eq!(two_notes(Quant::default()), (vec![0.5, 1.5], vec![0.25, 0.75]));
    assert_eq!(two_notes((0, -0.25)), (vec![0.25, 1.25], vec![0.25, 0.625]));
}

#[test]
fn a_custom_grid_is_asked_once() {
    let mut asked = 0;
    let (beats, _) = two_notes(|_: &TempoMap, now: f64| {
        asked += 1;
        now.ceil() + 0.25
    });
    assert_eq!((beats, asked), (vec![1.25, 2.25], 1));
}

#[test]
fn tasks_due_together_run_in_the_order_of_scheduling() {
    let (score, order) = (Score::new(), &RefCell::new(String::new()));
    let clock = TempoClock::new(score.server(), 1.0).unwrap();
    for (name, phase) in [('a', 0), ('b', 1), ('c', 1)] {
        let task = async move |task: linac::Task<'_>| {
            order.borrow_mut().push(name);
            task.wait(1).await;
            order.borrow_mut().push(name);
            Ok(())
        };
        clock.play((0, phase), task).unwrap();
    }
    clock.run().unwrap();
    assert_eq!(order.take(), "abcabc");
}

#[test]
fn a_change_of_tempo_moves_waiting_tasks() -> linac::Result<()> {
    let score = Score::new();
    let clock = TempoClock::new(score.server(), 20.0)?;
    clock.play((0, 7), async |_| score.server().send(Message::new("/note")))?;
    clock.play((0, 5), async |task| task.clock().set_tempo(40.0))?;
    clock.run()?;
    assert_eq!(times(&score), [0.3]);
    Ok(())
}

#[test]
fn a_task_can_be_stopped_and_can_start_others() -> linac::Result<()> {
    let score = Score::new();
    let server = score.server();
    let clock = TempoClock::new(server, 1.0)?;
    let endless = clock.play(1, async |task| {
        loop {
            server.send(Message::new("/note"))?;
            task.wait(1).await;
        }
    })?;
    clock.play((0, 1.5), async move |task| {
        task.clock().stop(endless);
        task.clock().play(Quant::BAR, async move |_| server.send(Message::new("/last"))).map(drop)
    })?;
    clock.run()?;
    assert_eq!(times(&score), [0.0, 1.0, 4.0]);
    Ok(())
}

#[test]
fn an_error_ends_its_task_alone() -> linac::Result<()> {
    let score = Score::new();
    let clock = TempoClock::new(score.server(), 1.0)?;
    clock.play((0, 1), async |_| Err(Error::new(ErrorKind::Invalid, "a wrong note")))?;
    clock.play((0, 2), async |task| {
        task.wait(f64::NAN).await;
        Ok(())
    })?;
    clock.play((0, 3), async |_| std::future::pending().await)?;
    clock.play((0, 4), async |task| task.clock().run())?;
    clock.play((0, 5), async |task| task.clock().set_tempo(0.0))?;
    for words in ["a wrong note", "NaN", "awaited", "its own clock", "tempo"] {
        assert_error(clock.run(), ErrorKind::Invalid, &[words]);
    }
    assert_error(clock.play(f64::NAN, async |_| Ok(())), ErrorKind::Invalid, &["grid"]);
    clock.run()
}
