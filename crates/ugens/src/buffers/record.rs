//! Writing into buffers.

use std::cell::Cell;

use linac_unit::prelude::*;

use super::sound::Sound;

inputs! {
    Write {
        /// The buffer.
        BUFNUM "bufnum" = 0.0,
        /// The frame to write.
        exact PHASE "phase" = 0.0,
        /// 1 to go round.
        LOOP "loop" = 1.0,
        /// The signals.
        INPUT_ARRAY "inputArray" ..,
    }
    Record {
        /// The buffer.
        BUFNUM "bufnum" = 0.0,
        /// The first frame.
        exact OFFSET "offset" = 0.0,
        /// The gain of the signals.
        REC_LEVEL "recLevel" = 1.0,
        /// The gain of what was there.
        PRE_LEVEL "preLevel" = 0.0,
        /// Above zero it records forwards, and below zero backwards.
        RUN "run" = 1.0,
        /// 1 to go round.
        LOOP "loop" = 1.0,
        /// A trigger that jumps to `offset`.
        exact TRIGGER "trigger" = 1.0,
        /// What happens at the end.
        DONE_ACTION "doneAction" = 0.0,
        /// The signals, as many as the buffer has channels.
        INPUT_ARRAY "inputArray" ..,
    }
}

ugens! {
    /// Writes to a buffer at any frame.
    "BufWr"(Write) [ar, kr] -> 1 => |_| Form::plain::<Writer>().writes(Resource::Buffer(Write::BUFNUM));
    /// Records into a buffer.
    "RecordBuf"(Record) [ar, kr] -> 1 => |_| Form::plain::<Recorder>().writes(Resource::Buffer(Record::BUFNUM)).done_action(Record::DONE_ACTION);
}

/// The unit's buffer, if it has frames and `fits` its number of channels. Otherwise the unit is done.
///
/// scsynth never writes these units' output, which therefore holds the input whose wire it took over. Defs in use,
/// such as `PitchShiftPA`, take their phase from there.
fn target<'a>(cx: &Cx<'a>, signals: usize, fits: fn(&usize, &usize) -> bool) -> Option<&'a Buffer> {
    match cx.overwritten_input() {
        Some(input) => cx.output(0).copy_from(cx.input(input).samples()),
        None => cx.silence(),
    }
    let buffer = cx.buffer(cx.value(Write::BUFNUM));
    if buffer.frames() > 0 && fits(&signals, &buffer.channels()) {
        return Some(buffer);
    }
    if !buffer.is_empty() {
        cx.warn(format_args!(
            "channel mismatch: expected {signals}, yet buffer has {} channels",
            buffer.channels()
        ));
    }
    cx.silence();
    cx.set_done(true);
    None
}

struct Writer;

impl Plain for Writer {
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        let signals = cx.inputs() - Write::INPUT_ARRAY;
        let Some(buffer) = target(cx, signals, usize::le) else { return };
        let Some(sound) = Sound::new(buffer, 0, to_int(cx.value(Write::LOOP)) != 0) else { return };
        let (samples, channels, end) = (buffer.samples(), buffer.channels(), to_int(sound.end()));
        let frame = |phase: f32| {
            if phase >= 0.0 && (0..end).contains(&to_int(phase)) {
                return to_int(phase) as usize;
            }
            std::hint::cold_path();
            let (position, stopped) = sound.confine(phase.into());
            if stopped {
                cx.set_done(true);
            }
            position as u32 as usize
        };
        let phases = cx.input(Write::PHASE);
        for channel in 0..signals {
            let (signal, samples) =
                (cx.input(Write::INPUT_ARRAY + channel), samples.part(channel..usize::MAX));
            if let (Some(phases), Some(signal)) = (phases.block(cx.len()), signal.block(cx.len())) {
                phases
                    .iter()
                    .zip(signal.iter())
                    .for_each(|(phase, sample)| samples.set(frame(phase) * channels, sample));
            } else {
                (0..cx.len()).for_each(|at| samples.set(frame(phases.at(at)) * channels, signal.at(at)));
            }
        }
    }
}

struct Recorder {
    frame: i64,
    trigger: Edge,
    /// The gains of the new and of the old.
    levels: [f32; 2],
}

impl Plain for Recorder {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self {
            frame: to_int(cx.value(Record::OFFSET)).into(),
            trigger: Edge::default(),
            levels: cx.values([Record::REC_LEVEL, Record::PRE_LEVEL]),
        })
    }

    fn run(&mut self, cx: &Cx) {
        let Some(buffer) = target(cx, cx.inputs() - Record::INPUT_ARRAY, usize::eq) else { return };
        let (frames, loops, run) =
            (buffer.frames() as i64, to_int(cx.value(Record::LOOP)) != 0, cx.value(Record::RUN));
        if self.trigger.rises(cx.value(Record::TRIGGER)) {
            cx.set_done(false);
            self.frame = to_int(cx.value(Record::OFFSET)).into();
        }
        let wrapped = |frame| {
            if !loops || (0..frames).contains(&frame) {
                frame
            } else if frame < 0 {
                frames - 1
            } else {
                0
            }
        };
        let step = i64::from(run > 0.0) - i64::from(run < 0.0);
        let room = if loops {
            i64::MAX
        } else if step > 0 {
            frames - self.frame
        } else {
            self.frame
        };
        let (count, first, samples) =
            ((room * step.abs()).clamp(0, cx.len() as i64) as usize, wrapped(self.frame), buffer.samples());
        let targets = cx.values([Record::REC_LEVEL, Record::PRE_LEVEL]);
        let ramps: [Ramp; 2] = array_of(|level| Ramp::new(self.levels[level], targets[level], cx.timing()));
        // With constant levels that replace it, what was there does not count even if it is NaN.
        let replaces = targets[1] == 0.0 && cx.rate_of(Record::PRE_LEVEL) == Rate::Scalar;
        for channel in 0..buffer.channels() {
            let (signal, [mut new, mut old], mut frame) =
                (cx.input(Record::INPUT_ARRAY + channel), ramps, first);
            let is_plain = step == 1
                && new.slope == 0.0
                && old.slope == 0.0
                && first >= 0
                && first + (count as i64) < frames;
            if let Some(signal) = signal.block(count).filter(|_| is_plain) {
                let slots = samples.part(first as usize * buffer.channels() + channel..usize::MAX).cells();
                let record = |(slot, sample): (&Cell<f32>, f32)| {
                    slot.set(sample * new.value + if replaces { 0.0 } else { slot.get() * old.value });
                };
                match buffer.channels() {
                    1 => slots.iter().zip(signal.iter()).for_each(record),
                    channels => slots.iter().step_by(channels).zip(signal.iter()).for_each(record),
                }
                self.frame = first + count as i64;
                continue;
            }
            for at in 0..count {
                let index = (frame as usize).wrapping_mul(buffer.channels()).wrapping_add(channel);
                samples.set(
                    index,
                    signal.at(at) * new.step() + if replaces { 0.0 } else { samples.get(index) * old.step() },
                );
                frame = wrapped(frame + step);
            }
            (self.frame, self.levels) = (frame, [new.value, old.value]);
        }
        if !loops && self.frame >= frames {
            cx.set_done(true);
            cx.done_action(cx.value(Record::DONE_ACTION));
        }
    }
}
