//! The UGens that are biquads.

use std::sync::Arc;

use linac_dsp::math::decay_pole;
use linac_unit::prelude::*;

use super::Onset::{AfterZeros, Late, Prompt};
use super::coefficients::*;
use super::lanes_ramped::Sweep;
use super::unit::Biquad;
use super::{Direct, Formula, Kind, Onset, modulated};
use crate::filters::forms::{Modulated, grouped, is_modulated, serial};

inputs! {
    Cutoff {
        /// The signal.
        IN "in" = 0.0,
        /// The cutoff in Hz.
        exact FREQ "freq" = 440.0,
    }
    Resonant {
        /// The signal.
        IN "in" = 0.0,
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The bandwidth over the frequency.
        RQ "rq" = 1.0,
    }
    Resonz {
        /// The signal.
        IN "in" = 0.0,
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The bandwidth over the frequency.
        BWR "bwr" = 1.0,
    }
    Ringz {
        /// The signal.
        IN "in" = 0.0,
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The seconds to fall by 60 dB.
        DECAYTIME "decaytime" = 1.0,
    }
    Mid {
        /// The signal.
        IN "in" = 0.0,
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The bandwidth over the frequency.
        RQ "rq" = 1.0,
        /// The boost in dB.
        DB "db" = 0.0,
    }
    Polar {
        /// The signal.
        IN "in" = 0.0,
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The distance from the origin, below 1.
        exact RADIUS "radius" = 0.8,
    }
    Given {
        /// The signal.
        IN "in" = 0.0,
        /// The weight of the present sample.
        A0 "a0" = 0.0,
        /// The weight of the last.
        A1 "a1" = 0.0,
        /// The weight of the one before.
        A2 "a2" = 0.0,
        /// The feedback of the last sample.
        exact B1 "b1" = 0.0,
        /// The feedback of the one before.
        exact B2 "b2" = 0.0,
    }
    Pass {
        /// The signal.
        IN "in",
        /// The frequency in Hz.
        exact FREQ "freq" = 1200.0,
        /// The bandwidth over the frequency.
        RQ "rq" = 1.0,
    }
    Band {
        /// The signal.
        IN "in",
        /// The frequency in Hz.
        exact FREQ "freq" = 1200.0,
        /// The bandwidth in octaves.
        BW "bw" = 1.0,
    }
    Bell {
        /// The signal.
        IN "in",
        /// The frequency in Hz.
        exact FREQ "freq" = 1200.0,
        /// The bandwidth over the frequency.
        RQ "rq" = 1.0,
        /// The boost in dB.
        DB "db" = 0.0,
    }
    Shelf {
        /// The signal.
        IN "in",
        /// The middle of the slope in Hz.
        exact FREQ "freq" = 1200.0,
        /// One over its steepness.
        RS "rs" = 1.0,
        /// The boost in dB.
        DB "db" = 0.0,
    }
}

ugens! {
    /// A Butterworth low-pass filter of 12 dB an octave.
    "LPF"(Cutoff) [ar, kr] -> 1 => |shape| swept(shape, Sweep::Low, |angle, _, _, _| butterworth(angle, LOW));
    /// A Butterworth high-pass filter of 12 dB an octave.
    "HPF"(Cutoff) [ar, kr] -> 1 => |shape| swept(shape, Sweep::High, |angle, _, _, _| butterworth(angle, HIGH));
    /// A band-pass filter.
    "BPF"(Resonant) [ar, kr] -> 1 => |shape| swept(shape, Sweep::Band, |angle, rq, _, _| band(angle, rq, 0.0, 1.0));
    /// A band-reject filter.
    "BRF"(Resonant) [ar, kr] -> 1 => |shape| classic(shape, Prompt, |angle, rq, _, _| band(angle, rq, 1.0, -1.0));
    /// A resonant low-pass filter.
    "RLPF"(Resonant) [ar, kr] -> 1 => |shape| swept(shape, Sweep::ResonantLow, |angle, rq, _, _| resonant(angle, rq, LOW));
    /// A resonant high-pass filter.
    "RHPF"(Resonant) [ar, kr] -> 1 => |shape| swept(shape, Sweep::ResonantHigh, |angle, rq, _, _| resonant(angle, rq, HIGH));
    /// A resonator of constant peak gain.
    "Resonz"(Resonz) [ar, kr] -> 1 => |shape| classic(shape, AfterZeros(0.0, 0.0), resonz);
    /// A resonator that rings for a time.
    "Ringz"(Ringz) [ar, kr] -> 1 => |shape| {
        classic(shape, AfterZeros(0.5, -0.5), |angle, seconds, _, rate| ringing(angle, decay_pole(seconds, rate), 0.5))
    };
    /// Boosts or cuts a band.
    "MidEQ"(Mid) [ar, kr] -> 1 => |shape| classic(shape, AfterZeros(1.0, 0.0), boosted_band);
    /// Two poles.
    "TwoPole"(Polar) [ar, kr] -> 1 => |shape| classic(shape, AfterZeros(1.0, 0.0), two_poles);
    /// Two zeros.
    "TwoZero"(Polar) [ar, kr] -> 1 => |shape| classic(shape, AfterZeros(1.0, 0.0), two_zeros);
    /// A second-order section of given coefficients.
    "SOS"(Given) [ar, kr] -> 1 => |shape| match is_modulated(shape, 5) {
        true => Form::plain::<Modulated<Direct, _, _, _>>(),
        false => grouped::<Direct, _, _, _>(shape),
    };
    /// An equaliser's low-pass filter.
    "BLowPass"(Pass) [ar] -> 1 => |shape| equaliser::<false>(shape, 2, |angle, rq, _, _| pass(angle, rq, LOW));
    /// An equaliser's high-pass filter.
    "BHiPass"(Pass) [ar] -> 1 => |shape| equaliser::<false>(shape, 2, |angle, rq, _, _| pass(angle, rq, HIGH));
    /// An equaliser's all-pass filter.
    "BAllPass"(Pass) [ar] -> 1 => |shape| equaliser::<false>(shape, 2, all_pass);
    /// An equaliser's band-pass filter.
    "BBandPass"(Band) [ar] -> 1 => |shape| equaliser::<true>(shape, 2, |angle, bw, _, _| octave_band(angle, bw, false));
    /// An equaliser's band-stop filter.
    "BBandStop"(Band) [ar] -> 1 => |shape| equaliser::<true>(shape, 2, |angle, bw, _, _| octave_band(angle, bw, true));
    /// An equaliser's bell.
    "BPeakEQ"(Bell) [ar] -> 1 => |shape| equaliser::<false>(shape, 3, bell);
    /// An equaliser's low shelf.
    "BLowShelf"(Shelf) [ar] -> 1 => |shape| equaliser::<false>(shape, 3, |angle, rs, db, _| shelf(angle, rs, db, LOW));
    /// An equaliser's high shelf.
    "BHiShelf"(Shelf) [ar] -> 1 => |shape| equaliser::<true>(shape, 3, |angle, rs, db, _| shelf(angle, rs, db, HIGH));
}

fn form(shape: &Shape, kind: Kind) -> Form {
    let form =
        if shape.rate == Rate::Audio { Form::recursive::<Biquad>() } else { serial::<Kind, _, _, _>(shape) };
    form.preparing(Arc::new(kind))
}

fn classic(shape: &Shape, onset: Onset, formula: Formula) -> Form {
    form(shape, Kind { formula, onset, sweep: None })
}

fn swept(shape: &Shape, sweep: Sweep, formula: Formula) -> Form {
    form(shape, Kind { formula, onset: Prompt, sweep: Some(sweep) })
}

/// Only these follow parameters of audio rate within a block. See [`modulated::Modulated`] for `SKIPS`.
fn equaliser<const SKIPS: bool>(shape: &Shape, parameters: usize, formula: Formula) -> Form {
    let kind = Kind { formula, onset: Late, sweep: None };
    if is_modulated(shape, parameters) {
        Form::plain::<modulated::Modulated<SKIPS>>().preparing(Arc::new(kind))
    } else {
        form(shape, kind)
    }
}
