//! Users' UGens that try, in safe code, what would break memory safety if they were trusted as the built-in ones are.

#![forbid(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::thread;

use linac::prelude::*;
use linac::unit::{Cx, Failure, First, Form, Memory, Plain, Rate, Started, inputs, ugens};
use linac::{Message, Result};

inputs! {
    One {
        /// Anything.
        IN "in" = 0.0,
    }
}

ugens! {
    /// Keeps its memory beyond its synth, if its input says so.
    "Hoarder"(One) [ar] -> 1 => |_| Form::plain::<Hoarder>();
    /// Says that its state takes no room.
    "Understated"(One) [ar] -> 1 => |_| {
        let mut form = Form::plain::<Understated>();
        form.kernel.iter_mut().for_each(|kernel| (kernel.size, kernel.align) = (0, 1));
        form
    };
    /// Says that it is pure, and allocates and writes to a bus in every block.
    "Undeclared"(One) [ar, kr] -> 1 => |_| Form::plain::<Undeclared>().pure();
    /// Fails to start if its input is negative, and pulls that input as it finishes.
    "Finisher"(One) [kr] -> 1 => |_| Form::plain::<Finisher>().pure();
    /// Peeks with a state that must not be copied.
    "Peeker"(One) [kr] -> 1 => |_| Form::plain::<Peeker>();
    /// Counts blocks in a state that is not `Send`.
    "Bound"(One) [ar] -> 1 => |_| Form::plain::<Counter<Rc<()>>>();
    /// Counts blocks in a state that is.
    "Movable"(One) [ar] -> 1 => |_| Form::plain_send::<Counter<Memory<f32>>>();
}

thread_local! {
    /// What the units that ran on this thread have noted.
    static NOTES: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
    static HOARD: RefCell<Vec<Memory<f32>>> = const { RefCell::new(Vec::new()) };
}

fn note(value: impl Into<f64>) {
    NOTES.with_borrow_mut(|notes| notes.push(value.into()));
}

fn unit(name: &str, rate: Rate, input: impl Into<Signal>) -> Signal {
    Signal::ugen(name, rate, [input.into()], 1)
}

/// Plays `count` synths of `sound`, `times` in turn for a block each, on four threads.
fn play(sound: Signal, count: i32, times: usize) -> Result<Vec<f32>> {
    let score = Score::new();
    let (server, def) = (score.server(), SynthDef::new("user", Out::ar(0, sound))?);
    server.synth(&def).start()?.free()?;
    for _ in 0..times {
        (1..=count).try_for_each(|id| server.send(Message::new("/s_new").arg("user").args([id, 1, 0])))?;
        server.wait(65.0 / 48_000.0)?;
        server.send(Message::new("/g_freeAll").arg(0))?;
    }
    linac::render(&score, &Options::new().outputs(1).threads(4).seed(1).on_post(|_| note(-1)).ugens(UGENS))
}

struct Hoarder(Memory<Memory<f32>>);

impl Plain for Hoarder {
    fn start(cx: &Cx) -> Started<Self> {
        let number = NOTES.with_borrow(Vec::len) as f32;
        let mut outer = cx.allocate::<Memory<f32>>(1)?;
        outer[0] = cx.allocate_uncleared(1000)?;
        assert!(outer[0].iter().all(|&sample| sample == 0.0));
        outer[0].fill(number + 1.0);
        note(outer[0].as_ptr().addr() as f64);
        Ok(Self(outer))
    }

    fn run(&mut self, cx: &Cx) {
        if cx.value(One::IN) > 0.0 && !self.0[0].is_empty() {
            HOARD.with_borrow_mut(|hoard| hoard.push(std::mem::take(&mut self.0[0])));
        }
        cx.silence();
    }
}

#[test]
fn memory_is_given_back_only_if_its_handle_goes_with_the_state() -> Result<()> {
    play(unit("Hoarder", Rate::Audio, 1), 1, 3)?;
    let kept: Vec<f32> = HOARD.take().iter().map(|memory| memory.iter().sum()).collect();
    assert_eq!(kept, [1000.0, 2000.0, 3000.0]);

    NOTES.take();
    play(unit("Hoarder", Rate::Audio, 0), 1, 3)?;
    let addresses = NOTES.take();
    assert_eq!(addresses, [addresses[0]; 3]);
    Ok(())
}

struct Understated([f32; 256]);

impl Plain for Understated {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self([cx.value(One::IN); 256]))
    }

    fn run(&mut self, cx: &Cx) {
        cx.produce(|_| self.0.iter().sum());
    }
}

#[test]
fn a_state_has_its_room_whatever_its_kernel_says() -> Result<()> {
    let sound = play(unit("Understated", Rate::Audio, 1) + unit("Understated", Rate::Audio, 2), 1, 1)?;
    assert_eq!(sound[..64], [768.0; 64]);
    Ok(())
}

struct Undeclared;

impl Plain for Undeclared {
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        let bus = cx.audio_bus(20).unwrap().samples;
        bus.set(0, bus.get(0) + cx.allocate::<u8>(1).unwrap().len() as f32);
        note(cx.node());
        cx.produce(|_| bus.get(0));
    }
}

#[test]
fn units_run_in_order_on_the_audio_thread_whatever_they_declare() -> Result<()> {
    let sound = play(unit("Undeclared", Rate::Audio, unit("Undeclared", Rate::Control, 0)), 40, 1)?;
    assert_eq!(NOTES.take(), (1..=40).flat_map(|node| [node.into(); 2]).collect::<Vec<f64>>());
    assert_eq!(sound[0], (1..=40).map(|node| 2.0 * node as f32).sum::<f32>());
    Ok(())
}

struct Finisher(Box<f32>);

impl Plain for Finisher {
    const FINISH: Option<fn(&mut Self, &Cx)> = Some(|this, cx| {
        note(*this.0);
        note(u8::from(cx.pull(One::IN, 0) > *this.0));
    });

    fn start(cx: &Cx) -> Started<Self> {
        let value = cx.pull(One::IN, 0);
        if value < 0.0 { Err(Failure("it is negative")) } else { Ok(Self(Box::new(value))) }
    }

    fn run(&mut self, _: &Cx) {}
}

#[test]
fn only_states_that_were_made_are_finished_and_they_cannot_pull() -> Result<()> {
    let made = unit("Finisher", Rate::Control, Dseries::dr(5, 1));
    play(K2A::ar(made.clone()).into(), 1, 1)?;
    assert_eq!(NOTES.take(), [5.0, 0.0]);
    let unmade = unit("Finisher", Rate::Control, -1) + unit("Finisher", Rate::Control, Dseries::dr(9, 1));
    assert!(play(K2A::ar(made + unmade).into(), 1, 1).unwrap_err().to_string().contains("it is negative"));
    let notes: Vec<_> = NOTES.take().into_iter().filter(|&note| note != -1.0).collect();
    assert_eq!(notes, [5.0, 0.0]);
    Ok(())
}

struct Peeker {
    /// It counts the blocks.
    unique: &'static mut f32,
    drawn: f32,
}

impl Plain for Peeker {
    const FIRST: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        cx.post(format_args!("started\n"));
        Ok(Self { unique: Box::leak(Box::new(0.0)), drawn: cx.random().unipolar() })
    }

    fn run(&mut self, _: &Cx) {
        *self.unique += 1.0;
        note(*self.unique + self.drawn);
    }
}

#[test]
fn a_peek_shares_nothing_with_the_state_and_repeats_no_message() -> Result<()> {
    play(K2A::ar(unit("Peeker", Rate::Control, 0)).into(), 1, 1)?;
    let notes = NOTES.take();
    assert!(notes[0] > 1.0);
    assert_eq!(notes, [notes[0], notes[0], -1.0]);
    Ok(())
}

/// `T` decides whether it is `Send`.
struct Counter<T>(Cell<f32>, T);

impl<T: Default + 'static> Plain for Counter<T> {
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self(Cell::new(0.0), T::default()))
    }

    fn run(&mut self, cx: &Cx) {
        self.0.update(|count| count + 1.0);
        cx.produce(|_| self.0.get());
    }
}

#[test]
fn only_a_state_that_is_send_goes_on_in_another_thread() -> Result<()> {
    let (engine, mut processor) = Engine::hosted(&Options::new().on_post(|_| {}).ugens(UGENS))?;
    let counts = [unit("Bound", Rate::Audio, 0), unit("Movable", Rate::Audio, 0)];
    let (server, def) = (engine.server().clone(), SynthDef::new("counts", Out::ar(0, counts))?);
    let client = thread::spawn(move || server.synth(&def).start().map(drop));
    let mut next = move || {
        let mut output = [[0.0; 2]; 64];
        processor.process(&[], output.as_flattened_mut());
        output[0]
    };
    while next() != [3.0, 3.0] {
        thread::sleep(std::time::Duration::from_millis(1));
    }
    assert_eq!(thread::spawn(move || [next(), next()]).join().unwrap(), [[1.0, 4.0], [2.0, 5.0]]);
    client.join().unwrap()
}
