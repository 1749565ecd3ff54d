//! Generated from the UGens' declarations by `make generate`: buffers.

use crate::graph::ugens::*;

ugen! {
    /// A buffer's samples a frame.
    BufChannels: kr|ir, (bufnum) -> Fixed(1);
    /// The buffer.
    bufnum: One,
}

ugen! {
    /// A buffer's length in seconds.
    BufDur: kr|ir, (bufnum) -> Fixed(1);
    /// The buffer.
    bufnum: One,
}

ugen! {
    /// A buffer's number of frames.
    BufFrames: kr|ir, (bufnum) -> Fixed(1);
    /// The buffer.
    bufnum: One,
}

ugen! {
    /// The rate that plays a buffer at its own pitch.
    BufRateScale: kr|ir, (bufnum) -> Fixed(1);
    /// The buffer.
    bufnum: One,
}

ugen! {
    /// Reads a buffer at any frame.
    BufRd: ar|kr, (bufnum, phase) -> Chosen(1);
    /// The buffer.
    bufnum: One = 0.0,
    /// The frame to read.
    phase: One = 0.0,
    /// 1 to go round.
    looping: One = 1.0,
    /// 1 for none, 2 for linear and 4 for cubic.
    interpolation: One = 2.0,
}

ugen! {
    /// A buffer's frames a second.
    BufSampleRate: kr|ir, (bufnum) -> Fixed(1);
    /// The buffer.
    bufnum: One,
}

ugen! {
    /// A buffer's number of samples.
    BufSamples: kr|ir, (bufnum) -> Fixed(1);
    /// The buffer.
    bufnum: One,
}

ugen! {
    /// Writes to a buffer at any frame.
    BufWr: ar|kr, (bufnum, phase, input_array) -> Fixed(1);
    /// The buffer.
    bufnum: One = 0.0,
    /// The frame to write.
    phase: One = 0.0,
    /// 1 to go round.
    looping: One = 1.0,
    /// The signals.
    input_array: AudioSpread,
}

ugen! {
    /// Fills a buffer with zeros, at the start.
    ClearBuf: ir, (buf) -> Fixed(1);
    /// The buffer.
    buf: One,
}

ugen! {
    /// Plays a buffer, with cubic interpolation.
    PlayBuf: ar|kr, (bufnum) -> Chosen(1);
    /// The buffer.
    bufnum: One = 0.0,
    /// Frames a sample.
    rate: One = 1.0,
    /// A trigger that jumps to `startPos`.
    trigger: One = 1.0,
    /// The first frame.
    start_pos: One = 0.0,
    /// 1 to go round.
    looping: One = 0.0,
    /// What happens at the end.
    done_action: One = 0.0,
}

ugen! {
    /// Records into a buffer.
    RecordBuf: ar|kr, (bufnum, input_array) -> Fixed(1);
    /// The buffer.
    bufnum: One = 0.0,
    /// The first frame.
    offset: One = 0.0,
    /// The gain of the signals.
    rec_level: One = 1.0,
    /// The gain of what was there.
    pre_level: One = 0.0,
    /// Above zero it records forwards, and below zero backwards.
    run: One = 1.0,
    /// 1 to go round.
    looping: One = 1.0,
    /// A trigger that jumps to `offset`.
    trigger: One = 1.0,
    /// What happens at the end.
    done_action: One = 0.0,
    /// The signals, as many as the buffer has channels.
    input_array: AudioSpread,
}
