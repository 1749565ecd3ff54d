//! Filters, delays, dynamics and players: their fast paths, and the edges of what they do.

use std::sync::Arc;

use linac::prelude::*;
use linac::{Compat, Rate};
use linac_server::Options;
use linac_unit::{FastPath, Profile};

use super::patch::{INPUT, furnished_score, heard, render};
use crate::support::{Render, Sound, assert_same_as_scsynth, score_of};

fn rendered_with(signal: &Signal, seconds: f64, options: Options) -> Sound {
    let (outputs, score) = (signal.channels().len(), furnished_score());
    score.server().synth(&SynthDef::new("all", Out::ar(0, signal)).unwrap()).start().unwrap();
    score.server().wait(seconds).unwrap();
    render(&score, Options { outputs, ..options }).0
}

fn rendered(signal: impl Into<Signal>, seconds: f64, compat: Compat) -> Sound {
    rendered_with(&signal.into().flatten(), seconds, Options { compat, ..Default::default() })
}

/// Checks that a signal takes a fast path at each block size, and sounds there as it does in scalar code.
#[track_caller]
pub fn check_path(path: FastPath, signal: impl Into<Signal>, block_sizes: &[usize]) {
    let signal = signal.into().flatten();
    for &block_size in block_sizes {
        let [(plain, never), (quick, taken)] = [false, true].map(|batching| {
            let profile = Arc::<Profile>::default();
            let options =
                Options { batching, block_size, profile: Some(profile.clone()), ..Default::default() };
            let sound = rendered_with(&signal, 0.45, options);
            (sound, profile.counts().find(|&(name, _)| name == path.name()).map_or(0, |(_, count)| count))
        });
        assert!(never == 0 && taken > 0, "{signal} takes {path:?} {never} and {taken} times");
        assert!(plain.channels.iter().all(|channel| channel.iter().any(|&sample| sample != 0.0)), "{signal}");
        assert_eq!(quick.difference(&plain, -85.0), None, "{signal} in blocks of {block_size}");
    }
}

/// A factor from 0.5 to 1 that moves at control rate, and rests in between.
fn sway() -> Signal {
    (SinOsc::kr(9) * 1.3).clip2(1).range(0.5, 1)
}

fn audio(name: &str, inputs: impl IntoIterator<Item = Signal>) -> Signal {
    Signal::ugen(name, Rate::Audio, inputs, 1)
}

#[test]
fn limiters_hold_their_level_however_loud_the_signal() {
    let bursts = heard(0) * (Signal::from(LFPulse::ar(7).iphase(0.6)) * [1e3, 1e6, 1e12, 1e30] + 0.1);
    let limited =
        ["Limiter", "Normalizer"].map(|name| audio(name, [bursts.clone(), 0.5.into(), 0.01.into()]));
    for channel in rendered(limited, 0.45, Compat::V3_13).channels {
        let peak = channel.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        assert!((0.45..0.501).contains(&peak), "{peak}");
    }
}

#[test]
fn a_buffer_writer_gives_the_input_whose_wire_it_takes_over() {
    let buffer = Signal::from(LocalBuf::ir(500));
    let phase = audio("BufWr", [buffer.clone(), Phasor::ar(0).end(500).into(), 1.into(), heard(0)]);
    let score = score_of(Out::ar(0, (phase * 0.002, RecordBuf::ar(&buffer, heard(1)) * 0.5)), 0.05);
    let sound = assert_same_as_scsynth(&Render { input: Some(&INPUT), ..Render::new(&score, 2) });
    assert_eq!(sound.channels[0][250], 0.5);
}

/// `Pitch` gives 0 Hz as it starts, which an autotuner's arithmetic turns into NaN.
#[test]
fn a_clock_that_starts_at_no_frequency_begins_no_grain() {
    let note = Signal::from(Pitch::kr(heard(0))).channel(0).cpsmidi();
    let clocks = Impulse::ar([&note - &note + 100, note.max(100)]);
    let score = score_of(Out::ar(0, clocks), 0.05);
    let sound = assert_same_as_scsynth(&Render { input: Some(&INPUT), ..Render::new(&score, 2) });
    assert_eq!([sound.channels[0][0], sound.channels[1][0]], [0.0, 1.0]);
}

#[test]
fn short_delays_begin_with_the_past_that_they_are_given() {
    for compat in [Compat::V3_13, Compat::V3_14] {
        let impulse = Signal::from(Impulse::ar(0));
        let delays =
            [audio("Delay1", [impulse.clone(), 10.into()]), audio("Delay2", [impulse, 10.into(), 20.into()])];
        let Sound { channels, .. } = rendered(delays, 0.01, compat);
        assert_eq!([&channels[0][..4], &channels[1][..4]], [[10.0, 1.0, 0.0, 0.0], [20.0, 10.0, 1.0, 0.0]]);
    }
}

#[test]
fn decays_count_their_first_sample_twice_only_in_3_13() {
    let [slow, quick] = [0.1, 0.01].map(|seconds| 0.001_f64.powf(1.0 / (seconds * 48_000.0)));
    for (compat, again) in [(Compat::V3_13, 1.0), (Compat::V3_14, 0.0)] {
        let decays: [Signal; 2] = [
            Decay::ar(Impulse::ar(0)).decay_time(0.1).into(),
            Decay2::ar(Impulse::ar(0)).attack_time(0.01).decay_time(0.1).into(),
        ];
        let Sound { channels, .. } = rendered(decays, 0.01, compat);
        for at in [0, 1, 100] {
            let [slow, quick] = [slow, quick].map(|pole| pole.powi(at as i32) * (1.0 + again * pole));
            assert!((f64::from(channels[0][at]) - slow).abs() < 1e-6, "{compat:?} at {at}");
            assert!((f64::from(channels[1][at]) - (slow - quick)).abs() < 1e-6, "{compat:?} at {at}");
        }
    }
}

#[test]
fn a_peak_follower_starts_from_the_magnitude_only_in_3_14() {
    for (compat, first) in [(Compat::V3_13, -0.5), (Compat::V3_14, 0.5)] {
        // `K2A` ramps from the sample that its input gave as it started.
        let sound = rendered(K2A::ar(PeakFollower::kr(DC::kr(-0.5))), 0.01, compat);
        assert_eq!(sound.channels[0][0], first);
    }
}

#[test]
fn gverb_has_the_tail_of_each_release() {
    let tails = [
        (Compat::V3_13, [-0.037_954_3, -0.024_729_3, 0.004_595_71, -0.040_646_8]),
        (Compat::V3_14, [-0.058_117_7, -0.024_131_8, -0.023_325_1, -0.014_188_1]),
    ];
    for (compat, tail) in tails {
        let sound = rendered(GVerb::ar(Impulse::ar(100)), 0.1, compat);
        for (at, expected) in [3000, 3500, 4000, 4500].into_iter().zip(tail) {
            assert!((sound.channels[0][at] - expected).abs() < 2e-6, "{compat:?} at {at}");
        }
    }
}

#[test]
fn linear_filters_run_along_time_whether_they_rest_or_ramp() {
    let filters: [(&str, &[f32]); 11] = [
        ("OnePole", &[-0.9]),
        ("OneZero", &[0.7]),
        ("Integrator", &[1.0]),
        ("LeakDC", &[0.995]),
        ("FOS", &[0.5, -0.3, 0.9]),
        ("Lag", &[0.01]),
        ("Lag2", &[0.001]),
        ("Lag3", &[2.0]),
        ("Decay", &[0.3]),
        ("Decay2", &[0.01, 0.2]),
        ("MoogFF", &[3000.0]),
    ];
    for (name, parameters) in filters {
        let fixed = if name == "MoogFF" { vec![3.5.into(), 0.into()] } else { Vec::new() };
        let moving = parameters.iter().map(|&parameter| sway() * parameter);
        let filter = audio(name, [heard(0) + 0.2].into_iter().chain(moving).chain(fixed));
        check_path(FastPath::StateSpace, filter, &[64, 192]);
    }
}

#[test]
fn filters_skip_silence_and_wake_from_it() {
    let bursts = heard(0) * LFPulse::ar(5).iphase(0.5).width(0.1);
    let filters: [Signal; 7] = [
        CombL::ar(&bursts).delay_time(0.0011).decay_time(0.003).into(),
        AllpassN::ar(&bursts).max_delay_time(0.001).delay_time(0.01).decay_time(0.004).into(),
        LPF::ar(&bursts).freq(sway() * 4000).into(),
        Formlet::ar(&bursts).attack_time(0.001).decay_time(0.003).into(),
        OnePole::ar(&bursts).coef(sway() * 0.9).into(),
        Amplitude::ar(&bursts).attack_time(0.001).release_time(0.002).into(),
        Compander::ar(heard(1)).control(&bursts).slope_above(0.5).thresh(0.1).into(),
    ];
    filters.into_iter().for_each(|filter| check_path(FastPath::Silence, filter, &[64]));
}

#[test]
fn followers_rise_quicker_or_slower_than_they_fall() {
    let times = Signal::from([0.0, 0.001, 0.01, 0.03, 0.1, 0.3, 1.0]);
    let levels = Amplitude::ar(heard(0) * heard(3)).attack_time(times).release_time(0.03);
    check_path(FastPath::LaneGroup, levels, &[64, 48]);
}

#[test]
fn strings_have_any_period_and_any_damping() {
    let periods = Signal::from([3.0, 18.5, 19.0, 40.2, 500.0, 4700.0]) / 48_000;
    for (period, trigger) in [(periods.clone(), Signal::from(1)), (&periods * sway(), heard(2))] {
        let inputs = [heard(0), trigger, 0.1.into(), period, 2.into(), [0.5, -0.3, 0.95].into()];
        check_path(FastPath::VectorFeedback, audio("Pluck", inputs), &[64, 32]);
    }
}

#[test]
fn halls_have_any_size_and_may_change() {
    let hall = GVerb::ar(heard(0)).roomsize(sway() * [0.5, 1.7, 10.0, 60.0]).damping(sway() * 0.9).revtime(2);
    check_path(FastPath::VectorFeedback, hall, &[64, 16]);
}

#[test]
fn halls_may_have_diffusers_shorter_than_a_vector() {
    check_path(
        FastPath::VectorFeedback,
        GVerb::ar(heard(0)).roomsize([0.4, 0.7, 1.0]).revtime(0.5),
        &[64, 16],
    );
}

#[test]
fn feedback_lines_may_be_shorter_than_a_vector() {
    let times = Signal::from([2.0, 5.5, 17.0, 40.0]) / 48_000 * sway();
    for name in ["CombN", "CombL", "AllpassL", "AllpassC"] {
        check_path(
            FastPath::ContiguousDelay,
            audio(name, [heard(0), 0.1.into(), times.clone(), 0.01.into()]),
            &[64],
        );
    }
    let in_buffer = audio("BufCombC", [4.into(), heard(0), sway() * 0.003, 0.1.into()]);
    check_path(FastPath::ContiguousDelay, in_buffer, &[64]);
}

#[test]
fn players_copy_frames_and_hold_either_end() {
    let stereo =
        |rate: f32| PlayBuf::ar(5).num_channels(2).rate(rate).trigger(LFPulse::kr(11)).start_pos(300);
    for player in [stereo(1.0), stereo(1.7), stereo(-0.9), PlayBuf::ar(0).rate(0.6)] {
        check_path(FastPath::BufferCopy, player, &[64, 32]);
    }
}

#[test]
fn stereo_buffers_are_read_at_any_place() {
    for (interpolation, looping) in [(2, 0), (2, 1), (4, 0), (4, 1)] {
        let reader =
            BufRd::ar(5, heard(3) * 1400 - 200).num_channels(2).interpolation(interpolation).looping(looping);
        check_path(FastPath::StereoFrames, reader, &[64]);
    }
    check_path(FastPath::StereoFrames, PlayBuf::ar(5).num_channels(2).rate(heard(1) * 9).looping(1), &[64]);
}
