//! Generated from the UGens' declarations by `make generate`: delays.

use crate::graph::ugens::*;

ugen! {
    /// Schroeder's all-pass delay, with cubic interpolation.
    AllpassC: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The longest delay in seconds, read at the start.
    max_delay_time: One = 0.2,
    /// The delay in seconds.
    delay_time: One = 0.2,
    /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
    decay_time: One = 1.0,
}

ugen! {
    /// Schroeder's all-pass delay, with linear interpolation.
    AllpassL: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The longest delay in seconds, read at the start.
    max_delay_time: One = 0.2,
    /// The delay in seconds.
    delay_time: One = 0.2,
    /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
    decay_time: One = 1.0,
}

ugen! {
    /// Schroeder's all-pass delay, without interpolation.
    AllpassN: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The longest delay in seconds, read at the start.
    max_delay_time: One = 0.2,
    /// The delay in seconds.
    delay_time: One = 0.2,
    /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
    decay_time: One = 1.0,
}

ugen! {
    /// `AllpassC` in a buffer.
    BufAllpassC: ar, (buf, input) -> Fixed(1);
    /// The buffer, of which a power of two of samples is used.
    buf: One = 0.0,
    /// The signal.
    input: Audio = 0.0,
    /// The delay in seconds.
    delay_time: One = 0.2,
    /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
    decay_time: One = 1.0,
}

ugen! {
    /// `AllpassL` in a buffer.
    BufAllpassL: ar, (buf, input) -> Fixed(1);
    /// The buffer, of which a power of two of samples is used.
    buf: One = 0.0,
    /// The signal.
    input: Audio = 0.0,
    /// The delay in seconds.
    delay_time: One = 0.2,
    /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
    decay_time: One = 1.0,
}

ugen! {
    /// `AllpassN` in a buffer.
    BufAllpassN: ar, (buf, input) -> Fixed(1);
    /// The buffer, of which a power of two of samples is used.
    buf: One = 0.0,
    /// The signal.
    input: Audio = 0.0,
    /// The delay in seconds.
    delay_time: One = 0.2,
    /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
    decay_time: One = 1.0,
}

ugen! {
    /// `CombC` in a buffer.
    BufCombC: ar, (buf, input) -> Fixed(1);
    /// The buffer, of which a power of two of samples is used.
    buf: One = 0.0,
    /// The signal.
    input: Audio = 0.0,
    /// The delay in seconds.
    delay_time: One = 0.2,
    /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
    decay_time: One = 1.0,
}

ugen! {
    /// `CombL` in a buffer.
    BufCombL: ar, (buf, input) -> Fixed(1);
    /// The buffer, of which a power of two of samples is used.
    buf: One = 0.0,
    /// The signal.
    input: Audio = 0.0,
    /// The delay in seconds.
    delay_time: One = 0.2,
    /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
    decay_time: One = 1.0,
}

ugen! {
    /// `CombN` in a buffer.
    BufCombN: ar, (buf, input) -> Fixed(1);
    /// The buffer, of which a power of two of samples is used.
    buf: One = 0.0,
    /// The signal.
    input: Audio = 0.0,
    /// The delay in seconds.
    delay_time: One = 0.2,
    /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
    decay_time: One = 1.0,
}

ugen! {
    /// `DelayC` in a buffer.
    BufDelayC: ar|kr, (buf, input) -> Fixed(1);
    /// The buffer, of which a power of two of samples is used.
    buf: One = 0.0,
    /// The signal.
    input: Audio = 0.0,
    /// The delay in seconds.
    delay_time: One = 0.2,
}

ugen! {
    /// `DelayL` in a buffer.
    BufDelayL: ar|kr, (buf, input) -> Fixed(1);
    /// The buffer, of which a power of two of samples is used.
    buf: One = 0.0,
    /// The signal.
    input: Audio = 0.0,
    /// The delay in seconds.
    delay_time: One = 0.2,
}

ugen! {
    /// `DelayN` in a buffer.
    BufDelayN: ar|kr, (buf, input) -> Fixed(1);
    /// The buffer, of which a power of two of samples is used.
    buf: One = 0.0,
    /// The signal.
    input: Audio = 0.0,
    /// The delay in seconds.
    delay_time: One = 0.2,
}

ugen! {
    /// A delay with feedback and cubic interpolation.
    CombC: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The longest delay in seconds, read at the start.
    max_delay_time: One = 0.2,
    /// The delay in seconds.
    delay_time: One = 0.2,
    /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
    decay_time: One = 1.0,
}

ugen! {
    /// A delay with feedback and linear interpolation.
    CombL: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The longest delay in seconds, read at the start.
    max_delay_time: One = 0.2,
    /// The delay in seconds.
    delay_time: One = 0.2,
    /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
    decay_time: One = 1.0,
}

ugen! {
    /// A delay with feedback, without interpolation.
    CombN: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The longest delay in seconds, read at the start.
    max_delay_time: One = 0.2,
    /// The delay in seconds.
    delay_time: One = 0.2,
    /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
    decay_time: One = 1.0,
}

ugen! {
    /// Reads what a `DelTapWr` wrote some time ago.
    DelTapRd: ar|kr, (buffer, phase, del_time) -> Fixed(1);
    /// The buffer.
    buffer: One,
    /// The output of its `DelTapWr`.
    phase: One,
    /// The delay in seconds.
    del_time: One,
    /// 1 for no interpolation, 2 for linear and 4 for cubic.
    interp: One = 1.0,
}

ugen! {
    /// Writes a signal round a buffer. The bits of its output are the place, for `DelTapRd`.
    DelTapWr: ar|kr, (buffer, input) -> Fixed(1);
    /// The buffer, of one channel.
    buffer: One,
    /// The signal.
    input: Audio,
}

ugen! {
    /// A delay with cubic interpolation.
    DelayC: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The longest delay in seconds, read at the start.
    max_delay_time: One = 0.2,
    /// The delay in seconds.
    delay_time: One = 0.2,
}

ugen! {
    /// A delay with linear interpolation.
    DelayL: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The longest delay in seconds, read at the start.
    max_delay_time: One = 0.2,
    /// The delay in seconds.
    delay_time: One = 0.2,
}

ugen! {
    /// A delay without interpolation.
    DelayN: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The longest delay in seconds, read at the start.
    max_delay_time: One = 0.2,
    /// The delay in seconds.
    delay_time: One = 0.2,
}

ugen! {
    /// Changes a signal's pitch, in grains.
    PitchShift: ar, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The seconds of a grain, read at the start.
    window_size: One = 0.2,
    /// The factor for all frequencies, from 0 to 4.
    pitch_ratio: One = 1.0,
    /// How far each grain's ratio may stray.
    pitch_dispersion: One = 0.0,
    /// The most seconds that a grain may be late.
    time_dispersion: One = 0.0,
}

ugen! {
    /// A plucked string.
    Pluck: ar, (input, trig) -> Fixed(1);
    /// The signal that excites it.
    input: Audio = 0.0,
    /// A trigger that lets one period of the signal in.
    trig: One = 1.0,
    /// The longest period in seconds, read at the start.
    max_delay_time: One = 0.2,
    /// The period in seconds.
    delay_time: One = 0.2,
    /// The seconds to fall by 60 dB.
    decay_time: One = 1.0,
    /// The pole of the filter in the loop, from -1 to 1.
    coef: One = 0.5,
}
