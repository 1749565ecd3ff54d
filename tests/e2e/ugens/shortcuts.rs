//! Kernels that take a fast path for a common case sound as the scalar oracle does, on both sides of where it ends.

use linac::prelude::*;
use linac::{Message, Rate, Result};
use linac_unit::FastPath;

use super::batching::{assert_unchanged_by, counts, optimised, oracle};
use super::patch::{furnished_score, heard, render};

/// Holds a signal against the oracle, and gives the fast paths that it has taken, of which the oracle takes none.
/// Each channel goes to a bus of its own, so that a loud one cannot hide the fault of another.
#[track_caller]
fn paths_taken(signal: impl Into<Signal>, seconds: f64) -> Vec<FastPath> {
    let signal = signal.into().flatten();
    let (outputs, score) = (signal.channels().len(), furnished_score());
    score.server().synth(&SynthDef::new("all", Out::ar(0, signal)).unwrap()).start().unwrap();
    score.server().wait(seconds).unwrap();
    let [plain, quick] = [oracle, optimised].map(|options| render(&score, options(outputs)).0);
    assert!(plain.channels.iter().all(|channel| channel.iter().any(|&sample| sample != 0.0)));
    assert_eq!(quick.difference(&plain, -85.0), None);
    let [by_oracle, taken] = [oracle, optimised].map(|options| {
        let count = counts(&score, options(outputs));
        FastPath::ALL.iter().copied().filter(|path| count(path.name()) > 0).collect::<Vec<_>>()
    });
    assert_eq!(by_oracle, [], "the oracle has taken fast paths");
    taken
}

/// Checks that a signal takes these fast paths, and sounds as it does without any.
#[track_caller]
pub fn check_paths(paths: &[FastPath], signal: impl Into<Signal>, seconds: f64) {
    let taken = paths_taken(signal, seconds);
    assert!(paths.iter().all(|path| taken.contains(path)), "only {taken:?} are taken");
}

/// Voices of a def that start within blocks, change their controls and end.
fn played(graph: impl Into<Signal>) -> Result<Score> {
    let (score, def) = (Score::new(), SynthDef::new("voice", graph.into())?);
    let start = |voice: i32| {
        score.server().wait(0.0011)?;
        score.server().synth(&def).set("freq", 200 + 31 * voice).set("out", voice / 7).start()
    };
    for (voice, synth) in (0..20).map(start).collect::<Result<Vec<_>>>()?.into_iter().enumerate() {
        let change = Message::new("/n_set").arg(synth.id()).arg(["pan", "gain", "out"][voice % 3]);
        score.server().send(change.arg([-0.7, 0.0, 3.0, 1e9][voice % 4]))?;
        score.server().wait(0.0007 * (voice % 5) as f64)?;
        synth.free()?;
    }
    Ok(score)
}

#[test]
fn a_gain_a_panner_and_what_takes_them_are_one_unit() -> Result<()> {
    let (tone, out) = (Signal::from(SinOsc::ar(Control::kr("freq", 440))), Control::kr("out", 0));
    let gains: [Signal; 4] =
        [1.into(), 0.3.into(), Control::kr("gain", 0.5).min(2), Line::ar(1, 0, 0.05).into()];
    let positions: [Signal; 3] = [0.4.into(), Control::kr("pan", 0.2), SinOsc::kr(40).into()];
    for (gain, position) in
        gains.iter().flat_map(|gain| positions.iter().map(move |position| (gain, position)))
    {
        let pan = |signal: Signal| Signal::from(Pan2::ar(signal).pos(position).level(0.8));
        let wide = Signal::fill(21, |at| pan(&tone * (gain * (at + 1))));
        for pair in [pan(&tone * gain), pan(tone.clone()) * gain, wide.mix()] {
            let shared =
                Signal::from((Out::ar(&out, &pair), Out::ar(4, &pair * 0.2), Out::ar(5, pair.channel(1))));
            for graph in [Out::ar(&out, &pair).into(), OffsetOut::ar(&out, &pair).into(), shared] {
                assert_unchanged_by(&["fused-units", "batched-voices"], &played(graph)?);
            }
        }
    }
    Ok(())
}

#[test]
fn a_level_a_gain_and_an_out_are_one_unit() -> Result<()> {
    let tones = Signal::from(SinOsc::ar(Control::kr("freq", 440) * [1.0, 1.5]));
    let levels: [Signal; 3] = [0.3.into(), Control::kr("pan", 0.2).min(2), SinOsc::kr(40).into()];
    let gains: [Signal; 2] = [Control::kr("gain", 0.5).min(2), Line::ar(1, 0, 0.05).into()];
    for (level, gain) in levels.iter().flat_map(|level| gains.iter().map(move |gain| (level, gain))) {
        let one = tones.channel(0) * level;
        for signal in [&one * gain, &tones * level * gain, &one * [gain.clone(), gain * 0.5]] {
            assert_unchanged_by(&["fused-units"], &played(Out::ar(Control::kr("out", 0), signal))?);
        }
    }
    Ok(())
}

#[test]
fn sums_and_the_gains_of_their_terms_are_one_unit() -> Result<()> {
    let tones = Signal::from(SinOsc::ar(Signal::fill(37, |at| Control::kr("freq", 440) + 10 * at)));
    let gains: [Signal; 4] =
        [1.into(), 0.3.into(), Control::kr("gain", 0.5).min(2), Line::ar(1, 0, 0.05).into()];
    let terms = &tones * gains;
    let chain = terms.channels().iter().fold(terms.channel(5), |sum, term| sum + term);
    for sum in [terms.mix(), chain, terms.mix() + Control::kr("pan", 0)] {
        assert_unchanged_by(&["fused-units"], &played(Out::ar(Control::kr("out", 0), sum))?);
    }
    Ok(())
}

#[test]
fn sines_with_feedback_run_alone_in_pairs_and_in_lanes() {
    let depths = [0.7, 0.0, 1.4, 0.3, 0.9, 0.0];
    let sine = |at: usize| SinOscFB::ar(300 + 70 * at).feedback(LFPulse::kr(30) * depths[at]);
    for (count, path) in
        [(1, FastPath::SineWithoutFeedback), (2, FastPath::PairedSines), (6, FastPath::LaneGroup)]
    {
        check_paths(&[path], Signal::fill(count, sine), 0.1);
    }
}

#[test]
fn banks_of_any_sizes_run_in_twos() {
    let bank = |(at, count): (usize, usize)| {
        let partials =
            (0..count).flat_map(|partial| [300.0 + 170.0 * partial as f32, 0.1, 0.2].map(Signal::from));
        let inputs = [heard(0) * (at + 1), 1.into(), 0.into(), 1.into()].into_iter().chain(partials);
        Signal::ugen("Klank", Rate::Audio, inputs, 1)
    };
    let banks = |counts: &[usize]| counts.iter().copied().enumerate().map(bank).collect::<Vec<_>>();
    check_paths(&[FastPath::InterleavedBanks], banks(&[3, 40, 33, 16, 8, 2, 17]), 0.2);
    check_paths(&[FastPath::HalfWidthBank], banks(&[8, 8, 5, 5, 1, 1]), 0.2);
}

#[test]
fn magnitudes_move_by_any_stretch() {
    let shifted = |stretch: f32| {
        let chain = PV_MagShift::kr(FFT::kr(LocalBuf::ir(512), heard(0)))
            .stretch(stretch)
            .shift(40.3 - 60.0 * stretch);
        Signal::from(IFFT::ar(chain))
    };
    check_paths(&[FastPath::VectorSpectrum], [-0.7, 0.0, 0.01, 0.3, 1.0, 1.9].map(shifted), 0.1);
}

#[test]
fn a_trace_shows_the_ugens_that_have_been_fused() -> Result<()> {
    let traced = |batching| {
        let (score, tone) = (Score::new(), DC::ar([0.5, 0.25]) * Control::kr("gain", 0.5));
        let def = SynthDef::new("voice", Out::ar(0, Pan2::ar(Pan2::ar(tone).pos(-1).mix().channel(0))))?;
        let synth = score.server().synth(&def).start()?;
        score.server().wait(0.01)?;
        score.server().send(Message::new("/n_trace").arg(synth.id()))?;
        score.server().wait(0.01)?;
        Result::<String>::Ok(render(&score, linac_server::Options { batching, ..Default::default() }).1)
    };
    assert_eq!(traced(true)?.matches("Pan2").count(), 3);
    assert_eq!(traced(true)?, traced(false)?);
    Ok(())
}

#[test]
fn biquads_at_rest_keep_their_tuning_with_any_poles() {
    let (freqs, sound) = (Signal::from([5, 20, 440, 11_000, 12_000, 23_900]), heard(0) + 0.2);
    let stairs = &freqs * (1 - LFPulse::kr(30) * 0.1);
    let filters: [Signal; 8] = [
        LPF::ar(&sound).freq(&freqs).into(),
        HPF::ar(&sound).freq(&stairs).into(),
        Ringz::ar(&sound).freq(&freqs).decay_time(30).into(),
        BPF::ar(&sound).freq(&stairs).rq(0.001).into(),
        BHiPass::ar(&sound).freq(&freqs).rq(2).into(),
        BHiPass::ar(&sound).freq(&freqs).rq(40).into(),
        BLowShelf::ar(&sound).freq(&freqs).db(-20).into(),
        TwoZero::ar(&sound).freq(&freqs).into(),
    ];
    check_paths(&[FastPath::RestingBiquads, FastPath::BiquadAlongTime], filters, 10.0);
}

#[test]
fn biquads_that_move_keep_their_tuning_with_any_poles() {
    let (freqs, sound) = (Signal::from([20, 60, 200, 440, 2000, 5000, 11_000, 15_000]), heard(0) + 0.2);
    // It rests now and then, and leaves the range in which filters run in single precision.
    let swept = &freqs * (SinOsc::kr(3) * 1.2).clip2(1).range(0.1, 1.4);
    let filters: [Signal; 5] = [
        LPF::ar(&sound).freq(&swept).into(),
        HPF::ar(&sound).freq(&swept).into(),
        RLPF::ar(&sound).freq(&swept).rq(0.05).into(),
        RHPF::ar(&sound).freq(&swept).rq(1).into(),
        BPF::ar(&sound).freq(&swept).rq(0.01).into(),
    ];
    check_paths(&[FastPath::MovingBiquads, FastPath::LaneGroup], filters, 3.0);
}

#[test]
fn lines_of_constant_time_have_any_length() {
    let samples = [
        0.5, 1.0, 2.0, 2.5, 7.3, 15.9, 16.0, 17.2, 18.0, 47.5, 48.0, 61.5, 62.0, 63.3, 64.0, 65.0, 126.7,
        128.0, 2000.4, 4800.0,
    ];
    let times = Signal::from(samples) / 48_000;
    let line = |name| Signal::ugen(name, Rate::Audio, [heard(0), 0.1.into(), times.clone(), 0.3.into()], 1);
    let names = ["DelayN", "DelayL", "DelayC", "CombN", "CombL", "CombC", "AllpassN", "AllpassL", "AllpassC"];
    check_paths(&[FastPath::FixedDelay], names.map(line), 0.25);
}

#[test]
fn lines_of_moving_time_rest_glide_and_jump() {
    let sweeps = Signal::from([0.0, 0.00002, 0.0002, 0.002]) * (SinOsc::kr(9) * 2).clip2(1);
    let times = sweeps + LFPulse::kr(7) * 0.004 + 0.0025;
    let line = |name| Signal::ugen(name, Rate::Audio, [heard(0), 0.1.into(), times.clone(), 0.05.into()], 1);
    check_paths(&[FastPath::ContiguousDelay], ["DelayN", "DelayC", "CombL", "AllpassC"].map(line), 0.4);
}

#[test]
fn lines_of_moving_time_can_be_shorter_than_a_vector() {
    let line = |name, longest: i32| {
        let time = SinOsc::kr(9).range(4, longest) / 48_000;
        Signal::ugen(name, Rate::Audio, [heard(0), 0.1.into(), time, 0.002.into()], 1)
    };
    check_paths(&[FastPath::ContiguousDelay], [line("CombL", 15), line("AllpassC", 15)], 0.2);
    check_paths(&[FastPath::ContiguousDelay], [line("CombL", 40), line("AllpassC", 40)], 0.2);
}

#[test]
fn silence_is_detected_between_bursts_of_any_length() {
    let bursts = heard(0) * LFPulse::ar([23, 90, 170]).width(0.4);
    check_paths(&[FastPath::SoundAtTheEnd], DetectSilence::ar(bursts).time(0.003), 0.2);
}

#[test]
fn players_have_any_rate_and_any_channels() {
    let rates = Signal::from([-2.5, -1.85, -1.0, -0.01, 0.3, 1.0, 1.999, 2.0, 2.01]);
    let play = |channels, buffer: i32| {
        Signal::from(PlayBuf::ar(buffer).num_channels(channels).rate(&rates).looping(1))
    };
    check_paths(&[FastPath::BufferSweep], [play(1, 0), play(2, 5)], 0.25);
}

#[test]
fn what_picks_a_place_in_a_buffer_or_a_line_takes_no_short_cut() {
    let wave = Signal::from(SinOsc::ar(30)) * 0.5 + 0.5;
    let read = BufRd::ar(0, &wave * 1000);
    let delayed = DelayC::ar(heard(0)).max_delay_time(0.2).delay_time(&wave * 0.1 + 0.01);
    assert!(!paths_taken([Signal::from(read), delayed.into()], 0.3).contains(&FastPath::PolynomialSine));
    check_paths(&[FastPath::PolynomialSine], wave, 0.3);
}

#[test]
fn quick_noise_keeps_its_lines_and_curves() {
    let freqs = Signal::from([200, 500, 3000, 20_000]);
    check_paths(
        &[FastPath::ClosedFormNoise],
        [Signal::from(LFNoise1::ar(&freqs)), LFNoise2::ar(&freqs).into()],
        0.1,
    );
}

#[test]
fn ramps_wrap_any_number_of_times_in_a_block() {
    let rates = Signal::from([0.01, 0.3, -0.3, 2.5, 2.75, -7.0]);
    let end = LFPulse::kr(170) + 1.5;
    let ramp = |trigger: Signal| Signal::from(Phasor::ar(trigger).rate(&rates).start(-1).end(&end));
    check_paths(&[FastPath::ClosedFormRamp], [ramp(0.into()), ramp(heard(2))], 0.2);
}

#[test]
fn envelopes_from_patterns_have_segments_of_any_length() {
    let envelope = |shape: i32| {
        let seconds = Dseq::dr([0.0001, 0.004, 0.00001, 0.0007, 0.0]).repeats(20);
        Signal::from(DemandEnvGen::ar(Dseq::dr([0.2, 0.9, 0.4]).repeats(99), seconds).shape(shape).curve(3))
    };
    check_paths(&[FastPath::VectorSegments], [0, 1, 2, 3, 5, 6].map(envelope), 0.2);
}

#[test]
fn band_limited_waves_do_not_drift() {
    let freqs = Signal::from([20, 233, 750, 999, 1000, 1001, 2922, -300]);
    let waves: [Signal; 3] =
        [Saw::ar(&freqs).into(), Pulse::ar(&freqs).width(0.3).into(), Blip::ar(&freqs).into()];
    check_paths(&[FastPath::AngleSums], waves, 1.0);
}
