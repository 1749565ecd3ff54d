//! The UGens whose wire layout says more than their declarations do: those with protected lists, text
//! or counts among their inputs.

use super::*;
use crate::graph::lists::protect;
use crate::graph::{Env, OneOrMany, Partials, Resonators};

/// A text as its length and its bytes.
fn text(text: &str) -> Signal {
    let bytes = text.bytes().map(|byte| Signal::from(i32::from(byte as i8)));
    protect("a text", &[text.len().into()].into_iter().chain(bytes).collect::<Vec<_>>())
}

/// The conversion of one protected list, or of an array of them.
fn each<T, L: Into<OneOrMany<T>>>(convert: fn(T) -> Signal) -> impl Fn(L) -> Signal {
    move |lists| lists.into().into_signal(convert)
}

ugen! {
    /// Plays an envelope.
    EnvGen: ar|kr, (envelope: impl Into<OneOrMany<Env>>) -> Fixed(1);
    /// Starts the envelope when it rises above 0, and releases it when it falls to 0.
    gate: One = 1.0,
    /// Multiplies the levels.
    level_scale: One = 1.0,
    /// Is added to the levels.
    level_bias: One = 0.0,
    /// Multiplies the times.
    time_scale: One = 1.0,
    /// What happens at the end.
    done_action: One = 0.0,
    /// The shape.
    envelope: One [impl Into<OneOrMany<Env>>, each(Env::into_signal)],
}

ugen! {
    /// Reads an envelope at any point.
    IEnvGen: ar|kr, (envelope: impl Into<OneOrMany<Env>>, index) -> Fixed(1);
    /// The point, in seconds.
    index: One,
    /// The shape.
    envelope: One [impl Into<OneOrMany<Env>>, each(Env::into_indexed_signal)],
}

ugen! {
    /// A bank of resonators, fixed when the synth starts.
    Klank: ar, (resonators: impl Into<OneOrMany<Resonators>>, input) -> Fixed(1);
    /// The signal that excites them.
    input: Audio,
    /// Multiplies the frequencies.
    freq_scale: One = 1.0,
    /// Is added to the frequencies.
    freq_offset: One = 0.0,
    /// Multiplies the ring times.
    decay_scale: One = 1.0,
    /// The bank.
    resonators: One [impl Into<OneOrMany<Resonators>>, each(Resonators::into_signal)],
}

ugen! {
    /// A bank of sines, fixed when the synth starts.
    Klang: ar, (partials: impl Into<OneOrMany<Partials>>) -> Fixed(1);
    /// Multiplies the frequencies.
    freq_scale: One = 1.0,
    /// Is added to the frequencies.
    freq_offset: One = 0.0,
    /// The bank.
    partials: One [impl Into<OneOrMany<Partials>>, each(Partials::into_signal)],
}

ugen! {
    /// Sends values to every registered client: the node's id, `reply_id`, and then the values.
    SendReply: ar|kr, (trig, address: &str, values) -> Fixed(0);
    /// Sends when it rises above 0.
    trig: Audio,
    /// A number to tell this unit's messages by.
    reply_id: One = -1.0,
    /// The address of the message.
    address: One [&str, text],
    /// What is sent.
    values: Spread,
}

ugen! {
    /// Sends every registered client the node's id, `reply_id`, and the peak and RMS level of each signal.
    SendPeakRMS: ar|kr, (signals, address: &str) -> Fixed(0);
    /// Messages a second.
    reply_rate: One = 20.0,
    /// The seconds in which a peak falls by 60 dB.
    peak_lag: One = 3.0,
    /// A number to tell this unit's messages by.
    reply_id: One = -1.0,
    /// The signals.
    signals: Counted,
    /// The address of the message.
    address: One [&str, text],
}

ugen! {
    /// Prints a signal's value.
    Poll: ar|kr, (trig, input, label: &str) -> Fixed(1);
    /// Prints when it rises above 0.
    trig: One,
    /// The signal.
    input: One,
    /// If it is 0 or more, clients also get a `/tr` with this number.
    trig_id: One = -1.0,
    /// What is printed before the value.
    label: One [&str, text],
}

ugen! {
    /// Prints each value that is demanded through it.
    Dpoll: dr, (input, label: &str) -> Fixed(1);
    /// The source.
    input: One,
    /// If it is 0 or more, clients also get a `/tr` with this number.
    trig_id: One = -1.0,
    /// Prints only while this is above 0.
    run: One = 1.0,
    /// What is printed before the value.
    label: One [&str, text],
}

ugen! {
    /// Picks from a list at random, with weights.
    Dwrand: dr, (list, weights) -> Fixed(1);
    /// How many values it gives.
    repeats: One = 1.0,
    /// The probability of each element. They should add up to 1.
    weights: Counted,
    /// The elements.
    list: Spread,
}

ugen! {
    /// Pulls a value from each of its sources at a trigger.
    Demand: ar|kr, (trig, sources) -> PerElement;
    /// Pulls when it rises above 0.
    trig: One,
    /// Resets the sources when it rises above 0.
    reset: One = 0.0,
    /// The sources, each with an output of its own.
    sources: Spread,
}

ugen! {
    /// A buffer that belongs to one synth.
    LocalBuf: ir, (num_frames) -> Fixed(1);
    /// Its channels.
    num_channels: One = 1.0,
    /// Its frames.
    num_frames: One,
}

impl LocalBuf {
    /// A mono buffer that starts with these samples: sclang's `LocalBuf.newFrom`.
    pub fn of(samples: impl Into<Signal>) -> Signal {
        let samples = samples.into();
        let buffer = Self::ir(samples.channels().len());
        buffer.after(SetBuf::ir(&buffer, samples))
    }
}

ugen! {
    /// Writes values to a buffer when the synth starts.
    SetBuf: ir, (buf, values) -> Fixed(1);
    /// The buffer.
    buf: One,
    /// The index of the first sample that is written.
    offset: One = 0.0,
    /// The samples.
    values: Counted,
}

ugen! {
    /// Writes magnitudes and phases to an FFT chain.
    PackFFT: kr, (chain, buf_size, from_bin, to_bin, mags_phases) -> Fixed(1);
    /// The chain.
    chain: One,
    /// The size of its buffer.
    buf_size: One,
    /// The first bin that is written.
    from_bin: One,
    /// The last.
    to_bin: One,
    /// Whether the other bins are cleared.
    zero_others: One = 0.0,
    /// A magnitude and a phase for each bin, in turn.
    mags_phases: Counted,
}

ugen! {
    /// Adds scaled modulators to parameters, by a matrix. linac only.
    ModMix: ar|kr, (mods, params, scale_buf) -> PerElement;
    /// The matrix: a row for each modulator, with a column for each parameter.
    scale_buf: One,
    /// Above 0 the matrix is read in every block. When it is back at 0, a copy is taken and used.
    update: One = 0.0,
    /// The modulators.
    mods: Spread,
    /// The parameters, each with an output of its own.
    params: Spread,
}
