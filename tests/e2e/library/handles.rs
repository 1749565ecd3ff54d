//! The commands that handles write to a score.

use linac::prelude::*;
use linac::{ErrorKind, Message, Numbers, Result};
use rosc::{OscPacket, OscType};

use super::assert_error;

/// Each message of a score with its time, as another codec reads it. The closing `/none` is left out.
pub fn commands(score: &Score) -> Vec<(f64, String)> {
    let word = |arg: &OscType| match arg {
        OscType::Int(value) => format!(" {value}"),
        OscType::Float(value) => format!(" {value:?}"),
        OscType::String(text) => format!(" {text}"),
        _ => String::new(),
    };
    let (bytes, mut commands) = (score.to_bytes(), Vec::new());
    let mut rest = &bytes[..];
    while let Some((size, tail)) = rest.split_first_chunk() {
        let (packet, tail) = tail.split_at(u32::from_be_bytes(*size) as usize);
        let OscPacket::Bundle(bundle) = rosc::decoder::decode_udp(packet).unwrap().1 else {
            panic!("no bundle")
        };
        let time = f64::from(bundle.timetag.seconds) + f64::from(bundle.timetag.fractional) / 2_f64.powi(32);
        for element in bundle.content {
            let OscPacket::Message(message) = element else { panic!("a nested bundle") };
            commands.push((time, message.addr + &message.args.iter().map(word).collect::<String>()));
        }
        rest = tail;
    }
    assert_eq!(commands.pop().unwrap().1, "/none");
    commands
}

fn texts(score: &Score) -> Vec<String> {
    commands(score).into_iter().map(|(_, text)| text).collect()
}

fn def() -> SynthDef {
    let tones = SinOsc::ar(Control::kr("freq", 440) * Control::kr("ratios", [1, 2])) * Control::kr("gate", 1);
    SynthDef::new("tones", Out::ar(Control::kr("out", 0), tones)).unwrap()
}

#[test]
fn nodes_get_numbers_and_a_def_is_sent_once() -> Result<()> {
    let (score, def) = (Score::new(), def());
    let server = score.server();
    let (group, audio, control) =
        (server.group(Place::Tail(&server.root()))?, server.audio_bus(2)?, server.control_bus(1)?);
    let first = server.synth(&def).set("out", &audio).set("ratios", [3, 4]).map("freq", &control).start()?;
    let second = server.synth(&def).place(Place::Head(&group)).start()?;
    second.move_to(Place::After(&first))?;
    second.pause()?;
    first.release()?;
    group.clear()?;
    let expected = [
        "/g_new 1000 1 0",
        "/d_recv",
        "/s_new tones 1001 0 0 out 16.0",
        "/n_setn 1001 ratios 2 3.0 4.0",
        "/n_mapn 1001 freq 0 1",
        "/s_new tones 1002 0 1000",
        "/n_order 3 1001 1002",
        "/n_run 1002 0",
        "/n_setn 1001 gate 1 0.0",
        "/g_freeAll 1000",
    ];
    assert_eq!(texts(&score), expected);
    Ok(())
}

#[test]
fn one_list_of_controls_starts_several_synths() -> Result<()> {
    let score = Score::new();
    score.server().synth(&def()).set("freq", [400, 500]).set("gate", 0.5).start_each()?;
    assert_eq!(
        texts(&score)[1..],
        ["/s_new tones 1000 0 0 freq 400.0 gate 0.5", "/s_new tones 1001 0 0 freq 500.0 gate 0.5"]
    );
    Ok(())
}

#[test]
fn a_score_is_sorted_and_a_def_comes_before_its_first_use() -> Result<()> {
    let (score, def) = (Score::new(), def());
    let server = score.server();
    server.at(5.0, || server.synth(&def).start())?;
    server.at(1.0, || server.synth(&def).start())?;
    let times: Vec<_> = commands(&score).into_iter().map(|(time, _)| time).collect();
    assert_eq!((times, score.duration()), (vec![0.0, 1.0, 5.0], 5.0));
    Ok(())
}

#[test]
fn numbers_run_out_and_return_once_they_are_free() -> Result<()> {
    let score = Score::new();
    let server = score.server();
    server.set_numbers(Numbers { buffers: 7..8, ..Numbers::default() });
    let buffer = server.buffer(8, 1)?;
    server.at(1.0, || buffer.free())?;
    assert_error(server.buffer(8, 1), ErrorKind::Exhausted, &["buffer"]);
    server.wait(1.0)?;
    assert_eq!(server.buffer(8, 1)?.number(), 7);
    assert_eq!(texts(&score), ["/b_alloc 7 8 1", "/b_free 7", "/b_alloc 7 8 1"]);
    assert_error(server.audio_bus(2000), ErrorKind::Exhausted, &["2000 audio buses"]);
    Ok(())
}

#[test]
fn mistakes_are_named_and_send_nothing() -> Result<()> {
    let (score, def) = (Score::new(), def());
    let server = score.server();
    let start = |name, value: Signal| server.synth(&def).set(name, value).start();
    assert_error(start("frq", 1.into()), ErrorKind::Invalid, &["\"tones\"", "\"frq\""]);
    assert_error(start("freq", [1, 2].into()), ErrorKind::Invalid, &["\"freq\"", "2 values"]);
    assert_error(start("freq", Saw::ar(1).into()), ErrorKind::Invalid, &["\"freq\"", "Saw"]);
    assert_error(server.audio_bus(1)?.set(1), ErrorKind::Invalid, &["audio bus 16"]);
    assert_error(server.control_bus(1)?.set([1, 2]), ErrorKind::Invalid, &["2 values"]);
    assert_error(server.control_bus(1)?.get(), ErrorKind::Invalid, &["live server"]);
    assert_error(server.buffer_from(&[0.0; 3], 2), ErrorKind::Invalid, &["3 samples"]);
    assert_error(server.wait(-1.0), ErrorKind::Invalid, &["-1"]);
    assert_error(server.send(Message::new("/a").arg("b\0c")), ErrorKind::Invalid, &["zero byte"]);
    assert_eq!(texts(&score), [""; 0]);
    Ok(())
}
