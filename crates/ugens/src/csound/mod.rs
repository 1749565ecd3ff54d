//! Csound's `grain3` and `modmatrix`, which scsynth lacks.

mod grain3;
mod matrix;
mod mod_matrix;
mod mod_mix;
mod random;
mod table;

use std::fmt::Arguments;

use linac_unit::{Buffer, Cx};

pub const FILES: crate::Files = &[grain3::UGENS, mod_matrix::UGENS, mod_mix::UGENS];

/// The allocated buffer whose number is at `input`. There is no falling back to buffer 0.
#[inline(always)]
fn buffer<'a>(cx: &Cx<'a>, input: usize) -> Option<&'a Buffer> {
    let number = cx.value(input);
    cx.try_buffer(number).filter(|buffer| number > -1.0 && !buffer.is_empty())
}

/// One kind of trouble, which a unit reports only once.
#[derive(Default)]
struct Warning {
    posted: bool,
}

impl Warning {
    #[cold]
    fn post(&mut self, cx: &Cx, text: Arguments) {
        if !std::mem::replace(&mut self.posted, true) {
            cx.post(format_args!("{}: {text}, in node {}\n", cx.name(), cx.node()));
        }
    }
}
