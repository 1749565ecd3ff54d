//! The mouse and the keys of the computer that the server runs on.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32};

use linac_dsp::math::{decay_pole, to_int, zap};
use linac_unit::prelude::*;

/// The state of the mouse and the keys, provided as an `Arc<Pointer>`.
#[derive(Debug, Default)]
pub struct Pointer {
    place: [AtomicU32; 2],
    button: AtomicBool,
    keys: [AtomicU8; 32],
    wanted: AtomicBool,
}

impl Pointer {
    /// Whether a unit has ever looked at it.
    pub fn is_wanted(&self) -> bool {
        self.wanted.load(Relaxed)
    }

    /// Stores the place, from 0 to 1 rightwards and upwards, the main button, and a bit for each key code.
    pub fn set(&self, place: [f32; 2], button: bool, keys: [u8; 32]) {
        self.place.iter().zip(place).for_each(|(held, new)| held.store(new.to_bits(), Relaxed));
        self.keys.iter().zip(keys).for_each(|(held, new)| held.store(new, Relaxed));
        self.button.store(button, Relaxed);
    }
}

inputs! {
    Axis {
        /// The value at the left or bottom edge.
        LOW "minval" = 0.0,
        /// The value at the right or top edge.
        HIGH "maxval" = 1.0,
        /// 0 for a linear scale, or 1 for an exponential one.
        WARP "warp" = 0.0,
        /// Seconds to follow a move.
        LAG "lag" = 0.2,
    }
    Button {
        /// The value while it is up.
        UP "minval" = 0.0,
        /// The value while it is down.
        DOWN "maxval" = 1.0,
        /// Seconds to follow a change.
        LAG "lag" = 0.2,
    }
    Key {
        /// The system's code for the key.
        CODE "keycode" = 0.0,
        /// The value while it is up.
        UP "minval" = 0.0,
        /// The value while it is down.
        DOWN "maxval" = 1.0,
        /// Seconds to follow a change.
        LAG "lag" = 0.2,
    }
}

ugens! {
    /// The mouse's place from left to right.
    "MouseX"(Axis) [kr] -> 1 => |_| sensing(|cx, pointer| along(cx, pointer, 0));
    /// The mouse's place from bottom to top.
    "MouseY"(Axis) [kr] -> 1 => |_| sensing(|cx, pointer| along(cx, pointer, 1));
    /// The mouse's main button.
    "MouseButton"(Button) [kr] -> 1 => |_| sensing(button);
    /// One key.
    "KeyState"(Key) [kr] -> 1 => |_| sensing(key);
}

/// Gives the value to follow, and the seconds to take.
type Sense = fn(&Cx, Option<&Pointer>) -> (f32, f32);

fn sensing(sense: Sense) -> Form {
    Form::plain::<Sensor>().preparing(Arc::new(sense))
}

fn along(cx: &Cx, pointer: Option<&Pointer>, axis: usize) -> (f32, f32) {
    let place = pointer.map_or(0.0, |pointer| f32::from_bits(pointer.place[axis].load(Relaxed)));
    let (low, high, linear) = (cx.value(Axis::LOW), cx.value(Axis::HIGH), cx.value(Axis::WARP) == 0.0);
    (if linear { (high - low) * place + low } else { (high / low).powf(place) * low }, cx.value(Axis::LAG))
}

fn button(cx: &Cx, pointer: Option<&Pointer>) -> (f32, f32) {
    let down = pointer.is_some_and(|pointer| pointer.button.load(Relaxed));
    (cx.value(if down { Button::DOWN } else { Button::UP }), cx.value(Button::LAG))
}

fn key(cx: &Cx, pointer: Option<&Pointer>) -> (f32, f32) {
    let code = usize::from(to_int(cx.value(Key::CODE)) as u8);
    let down = pointer.is_some_and(|pointer| pointer.keys[code / 8].load(Relaxed) >> (code % 8) & 1 == 1);
    (cx.value(if down { Key::DOWN } else { Key::UP }), cx.value(Key::LAG))
}

fn pointer<'a>(cx: &Cx<'a>) -> Option<&'a Pointer> {
    cx.world().service::<Arc<Pointer>>().map(|pointer| &**pointer)
}

struct Sensor {
    sense: Sense,
    value: f32,
    lag: f32,
    pole: f32,
}

impl Plain for Sensor {
    fn start(cx: &Cx) -> Started<Self> {
        pointer(cx).inspect(|pointer| pointer.wanted.store(true, Relaxed));
        let sense = *cx.prepared::<Sense>().ok_or(Failure("it has nothing to sense"))?;
        Ok(Self { sense, value: sense(cx, pointer(cx)).0, lag: 0.0, pole: 0.0 })
    }

    fn run(&mut self, cx: &Cx) {
        let (target, lag) = (self.sense)(cx, pointer(cx));
        if lag != self.lag {
            (self.lag, self.pole) = (lag, decay_pole(lag, cx.timing().sample_rate) as f32);
        }
        let value = target + self.pole * (self.value - target);
        cx.output(0).fill(value);
        self.value = zap(value);
    }
}
