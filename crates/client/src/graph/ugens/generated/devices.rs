//! Generated from the UGens' declarations by `make generate`: devices.

use crate::graph::ugens::*;

ugen! {
    /// Plays a sound file from the disk.
    DiskIn: ar, (bufnum) -> Chosen(1);
    /// A buffer whose file was left open by `/b_read`. Its frames must be a multiple of two blocks.
    bufnum: One = 0.0,
    /// Whether to start again at the file's end.
    looping: One = 0.0,
}

ugen! {
    /// Records to a sound file, and gives the number of frames so far.
    DiskOut: ar, (bufnum, channels_array) -> Fixed(1);
    /// A buffer whose file was left open by `/b_write`.
    bufnum: One = 0.0,
    /// A signal for each channel of the buffer.
    channels_array: AudioSpread,
}

ugen! {
    /// One key.
    KeyState: kr, (keycode) -> Fixed(1);
    /// The system's code for the key.
    keycode: One = 0.0,
    /// The value while it is up.
    minval: One = 0.0,
    /// The value while it is down.
    maxval: One = 1.0,
    /// Seconds to follow a change.
    lag: One = 0.2,
}

ugen! {
    /// The mouse's main button.
    MouseButton: kr, (minval, maxval) -> Fixed(1);
    /// The value while it is up.
    minval: One = 0.0,
    /// The value while it is down.
    maxval: One = 1.0,
    /// Seconds to follow a change.
    lag: One = 0.2,
}

ugen! {
    /// The mouse's place from left to right.
    MouseX: kr, (minval, maxval) -> Fixed(1);
    /// The value at the left or bottom edge.
    minval: One = 0.0,
    /// The value at the right or top edge.
    maxval: One = 1.0,
    /// 0 for a linear scale, or 1 for an exponential one.
    warp: One = 0.0,
    /// Seconds to follow a move.
    lag: One = 0.2,
}

ugen! {
    /// The mouse's place from bottom to top.
    MouseY: kr, (minval, maxval) -> Fixed(1);
    /// The value at the left or bottom edge.
    minval: One = 0.0,
    /// The value at the right or top edge.
    maxval: One = 1.0,
    /// 0 for a linear scale, or 1 for an exponential one.
    warp: One = 0.0,
    /// Seconds to follow a move.
    lag: One = 0.2,
}

ugen! {
    /// Writes signals around a buffer, for a client to fetch.
    ScopeOut: ar|kr, (bufnum, input_array) -> Fixed(1);
    /// The buffer to fill.
    bufnum: One = 0.0,
    /// A signal for each channel of the buffer.
    input_array: AudioSpread,
}

ugen! {
    /// Shows signals to the clients on this computer, through shared memory.
    ScopeOut2: ar|kr, (scope_num, input_array) -> Fixed(1);
    /// Which of the 128 scopes to use.
    scope_num: One = 0.0,
    /// The most frames in a picture.
    max_frames: One = 4096.0,
    /// The frames in each picture.
    scope_frames: One = 4096.0,
    /// The signals to show.
    input_array: AudioSpread,
}

ugen! {
    /// Plays a sound file from the disk, at any rate.
    VDiskIn: ar, (bufnum) -> Chosen(1);
    /// A buffer whose file was left open by `/b_read`. Its frames must be a multiple of two blocks.
    bufnum: One = 0.0,
    /// Frames of the file for each sample; not negative.
    rate: One = 1.0,
    /// Whether to start again at the file's end.
    looping: One = 0.0,
    /// Unless 0, the id of the `/diskin` messages that tell the position.
    send_id: One = 0.0,
}
