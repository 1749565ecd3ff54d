//! Generated from the UGens' declarations by `make generate`: csound.

use crate::graph::ugens::*;

ugen! {
    /// A cloud of evenly spaced grains, as Csound's `grain3`. linac only.
    Grain3: ar, (freq) -> Fixed(1);
    /// The wave's frequency, in Hz.
    freq: One = 440.0,
    /// Where in the wave a grain starts, in cycles.
    phase: One = 0.0,
    /// How far a grain's frequency may stray to either side, in Hz.
    freq_dev: One = 0.0,
    /// How far a grain's starting phase may stray to either side, in cycles.
    phase_dev: One = 0.0,
    /// The time to cross the window, in seconds.
    grain_dur: One = 0.1,
    /// Grains a second.
    density: One = 20.0,
    /// The most grains that sound at once. It is read once.
    max_overlaps: One = 64.0,
    /// A mono buffer with the wave, in plain samples.
    wave_buf: One = 0.0,
    /// A mono buffer with the window.
    window_buf: One = 1.0,
    /// The shape of the frequencies' distribution; 0 is even.
    freq_pow: One = 0.0,
    /// The shape of the phases' distribution; 0 is even.
    phase_pow: One = 0.0,
    /// The seed of the unit's own generator, or 0 to draw one. It is read once.
    seed: One = 0.0,
    /// A sum of 2 (glide), 4 (wave not interpolated), 8 (window interpolated), 16 (no head start), 32 (windows open on whole samples) and 64 (sync). It is read once.
    mode: One = 0.0,
}

ugen! {
    /// Adds scaled modulators to parameters, all in buffers, as Csound's `modmatrix`. linac only.
    ModMatrix: kr, (result_buf, mod_buf, param_buf, scale_buf, num_mods, num_params) -> Fixed(1);
    /// The buffer that gets the modulated parameters.
    result_buf: One,
    /// The buffer of modulators.
    mod_buf: One,
    /// The buffer of parameters.
    param_buf: One,
    /// The matrix: a row for each modulator, with a column for each parameter.
    scale_buf: One,
    /// How many modulators there are. It is read once.
    num_mods: One,
    /// How many parameters there are. It is read once.
    num_params: One,
    /// Above 0 the matrix is read in every block. When it is back at 0, a copy is taken and used.
    update: One = 0.0,
}
