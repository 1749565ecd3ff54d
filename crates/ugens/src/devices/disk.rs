//! Streaming sound files through a buffer.

use std::ops::Range;

use linac_dsp::math::{cubic, max, to_int};
use linac_unit::prelude::*;

use super::store_frames;

/// Which way frames go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the file, with silence after its end.
    Read,
    /// From the file, around and around.
    Loop,
    /// To the file.
    Write,
}

/// Frames to move between a buffer and its open file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transfer {
    /// The number of a global buffer.
    pub buffer: usize,
    /// Where in it.
    pub frames: Range<usize>,
    /// Which way.
    pub direction: Direction,
}

/// What has become of a buffer's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileState {
    /// None is open.
    Closed,
    /// It goes on.
    Open,
    /// In the last transfer, it ended at this frame of the buffer.
    EndsAt(usize),
}

/// The server's way to the disk, provided as a `Box<dyn Disk>`. No call waits.
pub trait Disk: Send {
    /// What has become of a buffer's file.
    fn state(&self, buffer: usize) -> FileState;

    /// Has a transfer made, after the earlier ones. Returns whether there was room for the request.
    fn request(&self, transfer: Transfer) -> bool;
}

inputs! {
    Play {
        /// A buffer whose file was left open by `/b_read`. Its frames must be a multiple of two blocks.
        BUFFER "bufnum" = 0.0,
        /// Whether to start again at the file's end.
        LOOP "loop" = 0.0,
    }
    PlayAtRate {
        /// A buffer whose file was left open by `/b_read`. Its frames must be a multiple of two blocks.
        BUFFER "bufnum" = 0.0,
        /// Frames of the file for each sample; not negative.
        exact RATE "rate" = 1.0,
        /// Whether to start again at the file's end.
        LOOP "loop" = 0.0,
        /// Unless 0, the id of the `/diskin` messages that tell the position.
        SEND_ID "sendID" = 0.0,
    }
    Record {
        /// A buffer whose file was left open by `/b_write`.
        BUFFER "bufnum" = 0.0,
        /// A signal for each channel of the buffer.
        CHANNELS "channelsArray" ..,
    }
}

ugens! {
    /// Plays a sound file from the disk.
    "DiskIn"(Play) [ar] -> many => |_| streaming(Form::plain::<DiskIn>());
    /// Plays a sound file from the disk, at any rate.
    "VDiskIn"(PlayAtRate) [ar] -> many => |_| streaming(Form::plain::<VDiskIn>());
    /// Records to a sound file, and gives the number of frames so far.
    "DiskOut"(Record) [ar] -> 1 => |_| streaming(Form::plain::<DiskOut>());
}

/// The input that all three have in common.
const BUFFER: usize = Play::BUFFER;

fn streaming(form: Form) -> Form {
    form.writes(Resource::Buffer(BUFFER)).writes(Resource::Server)
}

/// Asks for a transfer if the buffer has a file, and returns how that stood before.
fn transfer(cx: &Cx, frames: Range<usize>, direction: Direction) -> FileState {
    let Some(disk) = cx.world().service::<Box<dyn Disk>>() else { return FileState::Closed };
    let buffer = cx.value(BUFFER) as usize;
    let state = disk.state(buffer);
    if state != FileState::Closed && !disk.request(Transfer { buffer, frames, direction }) {
        cx.warn(format_args!("the disk has fallen behind, and sound is lost"));
    }
    state
}

/// The unit's buffer, if it has that many channels and its frames are a multiple of `part`.
fn fitting_buffer<'a>(cx: &Cx<'a>, channels: usize, part: usize) -> Option<&'a Buffer> {
    let buffer = cx.try_buffer(cx.value(BUFFER)).filter(|buffer| !buffer.is_empty())?;
    if buffer.channels() != channels {
        cx.warn(format_args!("it has {channels} channels, but its buffer has {}", buffer.channels()));
    } else if buffer.frames() % part != 0 {
        cx.warn(format_args!("the frames of its buffer must be a multiple of {part}"));
    } else {
        return Some(buffer);
    }
    None
}

/// Keeps a buffer filled, half by half, and knows where the file ends in it.
#[derive(Default)]
struct Refill {
    /// The end of the file, if it lies in the half that is playing.
    end: Option<usize>,
    /// The start of a half that was silenced for want of a file.
    silenced: Option<usize>,
}

impl Refill {
    /// Has the half refilled that `position` has just left.
    fn behind(&mut self, cx: &Cx, buffer: &Buffer, position: usize, looping: f32) {
        let (half, channels) = (buffer.frames() / 2, buffer.channels());
        let start = if position >= half { 0 } else { half };
        let direction = if to_int(looping) == 0 { Direction::Read } else { Direction::Loop };
        self.end = match transfer(cx, start..start + half, direction) {
            FileState::Open => None,
            FileState::EndsAt(end) => Some(end),
            FileState::Closed => {
                buffer.samples().part(start * channels..(start + half) * channels).fill(0.0);
                self.silenced.replace(start)
            }
        };
    }

    fn note_end(&self, cx: &Cx, position: usize) {
        if self.end.is_some_and(|end| position >= end) {
            cx.set_done(true);
        }
    }
}

#[derive(Default)]
struct DiskIn {
    position: usize,
    refill: Refill,
}

impl Plain for DiskIn {
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let Some(buffer) = fitting_buffer(cx, cx.outputs(), 2 * cx.len()) else {
            self.position = 0;
            return cx.silence();
        };
        let (channels, frames) = (buffer.channels(), buffer.frames());
        let start = if self.position < frames { self.position } else { 0 };
        for channel in 0..channels {
            let samples = (start..).map(|frame| buffer.samples().get(frame * channels + channel));
            cx.output(channel).write(samples);
        }
        self.refill.note_end(cx, start);
        self.position = (start + cx.len()) % frames;
        if self.position.is_multiple_of(frames / 2) {
            self.refill.behind(cx, buffer, self.position, cx.value(Play::LOOP));
        }
    }
}

struct VDiskIn {
    position: f64,
    rate: f32,
    /// Whether the rate is 1 for good, so that no frame beyond the present one is needed.
    exact: bool,
    /// Whether the first frame has been played. As in scsynth, an interpolating unit plays it twice.
    begun: bool,
    refills: u32,
    refill: Refill,
}

impl VDiskIn {
    fn play_frame(&self, cx: &Cx, buffer: &Buffer, at: usize) {
        let (samples, channels, frames) = (buffer.samples(), buffer.channels(), buffer.frames());
        let (whole, fraction) = (self.position as usize, self.position.fract() as f32);
        let around = [frames - 1, 0, 1, 2].map(|step| (whole + step) % frames * channels);
        for channel in 0..channels {
            let near = around.map(|frame| samples.get(frame + channel));
            cx.output(channel).set(at, if self.exact { near[1] } else { cubic(fraction, near) });
        }
    }

    fn refill(&mut self, cx: &Cx, buffer: &Buffer) {
        self.refills = self.refills.wrapping_add(1);
        self.refill.behind(cx, buffer, self.position as usize, cx.value(PlayAtRate::LOOP));
        let id = to_int(cx.value(PlayAtRate::SEND_ID));
        if id != 0 && cx.world().settings().realtime {
            let loaded = f64::from(self.refills) * (buffer.frames() / 2) as f64;
            cx.send_reply(format_args!("/diskin"), id, [(self.position + loaded) as f32]);
        }
    }
}

impl Plain for VDiskIn {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let rate = max(cx.value(PlayAtRate::RATE), 0.0);
        let exact = cx.rate_of(PlayAtRate::RATE) == Rate::Scalar && rate == 1.0;
        Ok(Self { position: 0.0, rate, exact, begun: exact, refills: 0, refill: Refill::default() })
    }

    fn run(&mut self, cx: &Cx) {
        let Some(buffer) = fitting_buffer(cx, cx.outputs(), 2 * cx.len()) else {
            self.refills = 0;
            return cx.silence();
        };
        let (target, frames) = (max(cx.value(PlayAtRate::RATE), 0.0), buffer.frames() as f64);
        let fastest = (0.5 * frames / cx.len() as f64) as f32;
        if target >= fastest && !self.exact {
            cx.warn(format_args!("with this buffer, the rate must be below {fastest}"));
            return cx.silence();
        }
        let mut rate = Ramp::new(self.rate.min(fastest), target, cx.timing());
        // Interpolation looks a frame back, so a half is left a frame later.
        let margin = if self.exact { 0.0 } else { 1.0 };
        let (middle, end, mut crossed) = (0.5 * frames + margin, frames + margin, false);
        if self.position >= end {
            self.position = 0.0;
        }
        for at in 0..cx.len() {
            self.play_frame(cx, buffer, at);
            if std::mem::replace(&mut self.begun, true) {
                rate.step();
                let next = self.position + f64::from(rate.value);
                crossed |= next >= end || (self.position < middle && next >= middle);
                self.position = if next >= end { next - frames } else { next };
            }
        }
        self.rate = rate.value;
        self.refill.note_end(cx, self.position as usize);
        if crossed {
            self.refill(cx, buffer);
        }
    }
}

/// Hands each block over at once, so that nothing is left in the buffer when the synth or the server ends.
#[derive(Default)]
struct DiskOut {
    position: usize,
    /// The first frame that no file has taken. Clients count on a file that opens a moment late getting its start.
    unsent: usize,
    written: u32,
}

impl Plain for DiskOut {
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let Some(buffer) = fitting_buffer(cx, cx.inputs() - Record::CHANNELS, 1) else {
            self.position = 0;
            return cx.silence();
        };
        if buffer.frames() < cx.len() {
            cx.warn(format_args!("its buffer is shorter than a block"));
            return cx.silence();
        }
        let start = if self.position + cx.len() <= buffer.frames() { self.position } else { 0 };
        store_frames(cx, Record::CHANNELS, buffer, start);
        self.position = start + cx.len();
        let half = buffer.frames() / 2;
        let unsent = self.unsent.min(start);
        self.unsent = match transfer(cx, unsent..self.position, Direction::Write) {
            FileState::Closed if start < half && self.position >= half => self.position,
            FileState::Closed => unsent,
            _ => self.position,
        };
        cx.produce(|at| self.written.wrapping_add(at as u32) as f32);
        self.written = self.written.wrapping_add(cx.len() as u32);
    }
}
