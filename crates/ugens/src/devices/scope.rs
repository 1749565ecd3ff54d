//! Showing signals to clients.

use linac_unit::prelude::*;

use super::store_frames;

/// The scopes that clients can watch, provided as a `Box<dyn Scopes>`. No call waits.
pub trait Scopes: Send {
    /// Takes a scope for pictures of up to that size. Returns whether it was free, and there was room.
    fn claim(&self, scope: usize, channels: usize, frames: usize) -> bool;

    /// Puts samples into one channel of the next picture, from a frame on.
    fn draw(&self, scope: usize, channel: usize, start: usize, samples: &mut dyn Iterator<Item = f32>);

    /// Shows that many frames of the picture, and begins another.
    fn publish(&self, scope: usize, frames: usize);

    /// Gives a scope up.
    fn release(&self, scope: usize);
}

inputs! {
    ToBuffer {
        /// The buffer to fill.
        BUFFER "bufnum" = 0.0,
        /// A signal for each channel of the buffer.
        CHANNELS "inputArray" ..,
    }
    ToScope {
        /// Which of the 128 scopes to use.
        SCOPE "scopeNum" = 0.0,
        /// The most frames in a picture.
        MAX_FRAMES "maxFrames" = 4096.0,
        /// The frames in each picture.
        FRAMES "scopeFrames" = 4096.0,
        /// The signals to show.
        CHANNELS "inputArray" ..,
    }
}

ugens! {
    /// Writes signals around a buffer, for a client to fetch.
    "ScopeOut"(ToBuffer) [ar, kr] -> 1 => |_| Form::plain::<ScopeOut>().writes(Resource::Buffer(ToBuffer::BUFFER));
    /// Shows signals to the clients on this computer, through shared memory.
    "ScopeOut2"(ToScope) [ar, kr] -> 1 => |_| Form::plain::<ScopeOut2>().writes(Resource::Server);
}

struct ScopeOut {
    position: usize,
}

impl Plain for ScopeOut {
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self { position: 0 })
    }

    fn run(&mut self, cx: &Cx) {
        cx.silence();
        let buffer = cx.buffer(cx.value(ToBuffer::BUFFER));
        if buffer.frames() > 0 && buffer.channels() == cx.inputs() - ToBuffer::CHANNELS {
            let start = self.position % buffer.frames();
            store_frames(cx, ToBuffer::CHANNELS, buffer, start);
            self.position = start + cx.len();
        }
    }
}

struct ScopeOut2 {
    /// `None` if it could not be had.
    scope: Option<usize>,
    max_frames: usize,
    position: usize,
}

fn scopes<'a>(cx: &Cx<'a>) -> Option<&'a dyn Scopes> {
    cx.world().service::<Box<dyn Scopes>>().map(|scopes| &**scopes)
}

impl Plain for ScopeOut2 {
    const FIRST: First = First::Written;
    const FINISH: Option<fn(&mut Self, &Cx)> = Some(|unit, cx| {
        if let Some((scopes, scope)) = scopes(cx).zip(unit.scope) {
            scopes.release(scope);
        }
    });

    fn start(cx: &Cx) -> Started<Self> {
        let (scope, channels) = (cx.value(ToScope::SCOPE) as usize, cx.inputs() - ToScope::CHANNELS);
        let max_frames = (cx.value(ToScope::MAX_FRAMES) as usize).max(cx.timing().block_len as usize);
        let claimed = scopes(cx).map(|scopes| scopes.claim(scope, channels, max_frames));
        if claimed == Some(false) {
            cx.warn(format_args!(
                "scope {scope} is in use, or has no room for {channels} times {max_frames} samples"
            ));
        }
        Ok(Self { scope: (claimed == Some(true)).then_some(scope), max_frames, position: 0 })
    }

    fn run(&mut self, cx: &Cx) {
        cx.silence();
        let Some((scopes, scope)) = scopes(cx).zip(self.scope) else { return };
        let frames = (cx.value(ToScope::FRAMES) as usize).min(self.max_frames).max(cx.len());
        let draw = |start, part: std::ops::Range<usize>| {
            for (channel, input) in (ToScope::CHANNELS..cx.inputs()).map(|input| cx.input(input)).enumerate()
            {
                scopes.draw(scope, channel, start, &mut part.clone().map(|at| input.at(at)));
            }
        };
        let start = if self.position < frames { self.position } else { 0 };
        let fitting = cx.len().min(frames - start);
        draw(start, 0..fitting);
        self.position = start + fitting;
        if self.position == frames {
            scopes.publish(scope, frames);
            draw(0, fitting..cx.len());
            self.position = cx.len() - fitting;
        }
    }
}
