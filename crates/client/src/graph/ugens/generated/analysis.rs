//! Generated from the UGens' declarations by `make generate`: analysis.

use crate::graph::ugens::*;

ugen! {
    /// Follows the beat. It gives ticks on beats, half beats and quarter beats, and the tempo in beats a second.
    BeatTrack: kr, (chain) -> Fixed(4);
    /// An FFT chain of size 1024, or 2048 at twice the usual sample rates, with a hop of 0.5.
    chain: One,
    /// From 0.5 up, the ticks keep their tempo and phase, whatever is heard.
    lock: One = 0.0,
}

ugen! {
    /// Follows the beat in features on control buses. It gives ticks on beats, half beats and quarter beats, the tempo in beats a second, the phase, and a groove that is always 0.
    BeatTrack2: kr, (busindex, numfeatures) -> Fixed(6);
    /// The first control bus with a feature.
    busindex: One,
    /// How many buses, from 1 to 1024. It is read once.
    numfeatures: One,
    /// How far back to look, in seconds, up to 120. It is read once.
    windowsize: One = 2.0,
    /// The spacing of the phases that are tried, in seconds. It is read once.
    phaseaccuracy: One = 0.02,
    /// From 0.5 up, the ticks keep their tempo and phase, whatever is heard.
    lock: One = 0.0,
    /// A buffer with a weight for each tempo from 60 to 179 beats a minute. It is read once. As in scsynth, a negative number means buffer 0, and an empty buffer no weights.
    weightingscheme: One = -2.1,
}

ugen! {
    /// Follows the key: 0 to 11 for C major to B major, and 12 to 23 for C minor to B minor.
    KeyTrack: kr, (chain) -> Fixed(1);
    /// An FFT chain of size 4096, or 8192 at twice the usual sample rates.
    chain: One,
    /// The time in which the evidence for a key fades by 40 dB, in seconds.
    keydecay: One = 2.0,
    /// How much of each pitch class's energy is kept from frame to frame, from 0 to 1.
    chromaleak: One = 0.5,
}

ugen! {
    /// How loud a sound seems, in sones.
    Loudness: kr, (chain) -> Fixed(1);
    /// An FFT chain of size 1024, or 2048 at twice the usual sample rates.
    chain: One,
    /// The share of a bin's power that spreads to the next one up, within a band.
    smask: One = 0.25,
    /// The most that a band's level falls in a frame, in phons.
    tmask: One = 1.0,
}

ugen! {
    /// Describes a timbre by its mel-frequency cepstral coefficients, from the first on, each about 0 to 1.
    MFCC: kr, (chain) -> Chosen(13);
    /// An FFT chain of size 1024, or 2048 at twice the usual sample rates.
    chain: One,
    /// How many coefficients, from 1 to 42. It is read once.
    numcoeff: One = 13.0,
}

ugen! {
    /// Gives 1 for a frame at each onset of a note or a sound.
    Onsets: kr, (chain) -> Fixed(1);
    /// An FFT chain, best of size 512.
    chain: One,
    /// How far the detection function must rise above its median.
    threshold: One = 0.5,
    /// The detection function: 0 power, 1 magnitudes, 2 complex, 3 rectified complex, 4 phase, 5 weighted phase or 6 modified Kullback-Leibler. It is read at the first frame.
    odftype: One = 3.0,
    /// The time in which whitening forgets a peak by 20 dB, in seconds. It is read at the first frame.
    relaxtime: One = 1.0,
    /// The least peak that whitening divides by.
    floor: One = 0.1,
    /// The least number of frames between onsets.
    mingap: One = 10.0,
    /// How many frames the median spans, up to 4096. It is read at the first frame.
    medianspan: One = 11.0,
    /// 0 turns whitening off.
    whtype: One = 1.0,
    /// Above 0, the output is the detection function itself. It is read once.
    rawodf: One = 0.0,
}

ugen! {
    /// Gives 1 for a block at each onset, by the measures of Hainsworth and of Foote.
    PV_HainsworthFoote: ar, (buffer) -> Fixed(1);
    /// An FFT chain.
    buffer: One,
    /// The weight of the mean rise of the lower bins, in octaves of magnitude.
    proph: One = 0.0,
    /// The weight of the cosine distance between spectra.
    propf: One = 0.0,
    /// The sum above which there is an onset.
    threshold: One = 1.0,
    /// The least time between onsets, in seconds.
    waittime: One = 0.04,
}

ugen! {
    /// Gives 1 for a block at each onset, by the features of Jensen and Andersen.
    PV_JensenAndersen: ar, (buffer) -> Fixed(1);
    /// An FFT chain.
    buffer: One,
    /// The weight of the rise in the spectral centroid.
    propsc: One = 0.25,
    /// The weight of the rise in high-frequency energy.
    prophfe: One = 0.25,
    /// The weight of the rise in high-frequency content.
    prophfc: One = 0.25,
    /// The weight of the rise in spectral flux.
    propsf: One = 0.25,
    /// The sum above which there is an onset.
    threshold: One = 1.0,
    /// The least time between onsets, in seconds.
    waittime: One = 0.04,
}

ugen! {
    /// Follows a pitch. It gives the frequency in Hz, and 1 or 0 for whether there is one.
    Pitch: kr, (input) -> Fixed(2);
    /// The signal to follow. The other inputs are read once.
    input: One = 0.0,
    /// The frequency until one is found, in Hz.
    init_freq: One = 440.0,
    /// The lowest frequency to look for, in Hz.
    min_freq: One = 60.0,
    /// The highest frequency to look for, in Hz.
    max_freq: One = 4000.0,
    /// Searches a second.
    exec_freq: One = 100.0,
    /// How finely the first, coarse search divides an octave.
    max_bins_per_octave: One = 16.0,
    /// How many results to take the median of, up to 32.
    median: One = 1.0,
    /// The peak level below which there is no pitch.
    amp_threshold: One = 0.01,
    /// The least correlation of a period, as a share of the signal's energy.
    peak_threshold: One = 0.5,
    /// One sample in so many is used.
    down_sample: One = 1.0,
    /// Above 0, the second output is the pitch's clarity rather than 1.
    clar: One = 0.0,
}

ugen! {
    /// The mean frequency of a spectrum, weighted by magnitude, in Hz.
    SpecCentroid: kr, (buffer) -> Fixed(1);
    /// An FFT chain.
    buffer: One,
}

ugen! {
    /// The geometric over the arithmetic mean of a spectrum's magnitudes: near 0 for a tone, and near 1 for noise.
    SpecFlatness: kr, (buffer) -> Fixed(1);
    /// An FFT chain.
    buffer: One,
}

ugen! {
    /// The frequency below which a share of a spectrum's magnitudes lies, in Hz.
    SpecPcile: kr, (buffer) -> Fixed(1);
    /// An FFT chain.
    buffer: One,
    /// The share of the summed magnitudes, from 0 to 1.
    fraction: One = 0.5,
    /// Above 0, the result may lie between bins. It is read once.
    interpolate: One = 0.0,
    /// Above 0, the result is a bin's number rather than a frequency. It is read once.
    binout: One = 0.0,
}
