//! What a program that embeds the engine asks of it.

use std::error::Error as _;
use std::io;

use linac::prelude::*;
use linac::{ErrorKind, Message, NodeEvent, Notification, OscValue, Renderer, Result};

use super::assert_error;
use crate::support::score_of;

/// Plays noise and a ramp of input, with a step of 0.5 from frame 128 on, in calls of these sizes.
fn rendered_in(periods: &[usize], block_size: usize) -> Result<[Vec<f32>; 3]> {
    let mut renderer = Renderer::new(&Options::new().outputs(3).inputs(1).block_size(block_size))?;
    renderer.load(&SynthDef::new("both", Out::ar(0, (WhiteNoise::ar(), In::ar(3))))?)?;
    renderer.load(&SynthDef::new("step", OffsetOut::ar(2, DC::ar(0.5)))?)?;
    renderer.send(Message::new("/s_new").arg("both").args([1, 0, 0]))?;
    let (input, mut sound) = (Vec::from_iter((1..=400).map(|x| x as f32)), [(); 3].map(|()| vec![9.0; 400]));
    for &period in periods {
        let span = renderer.frame() as usize..renderer.frame() as usize + period;
        if span.contains(&128) {
            renderer.send_at(128, Message::new("/s_new").arg("step").args([2, 0, 0]))?;
        }
        renderer.process(
            &[&input[span.clone()]],
            &mut sound.each_mut().map(|channel| &mut channel[span.clone()]),
        );
    }
    Ok(sound.map(|channel| channel[renderer.latency()..].to_vec()))
}

#[test]
fn a_renderer_gives_the_same_samples_at_any_period() -> Result<()> {
    for block_size in [64, 48, 1] {
        let [noise, heard, step] = rendered_in(&[400], block_size)?;
        assert!(noise.iter().all(|sample| *sample != 0.0 && sample.abs() <= 1.0));
        assert!(heard.iter().zip(1..).all(|(&sample, count)| sample == count as f32));
        assert_eq!(step[127..129], [0.0, 0.5]);
        assert_eq!(rendered_in(&[1, 62, 1, 0, 63, 173, 100], block_size)?, [noise, heard, step]);
    }
    Ok(())
}

#[test]
fn a_renderer_reports_refusals_and_news_in_order() -> Result<()> {
    let mut renderer = Renderer::new(&Options::new().buffers(2))?;
    renderer.send_at(0, Message::new("/b_query").arg(2))?;
    renderer.send_at(1, Message::new("/g_new").args([5, 0, 0]))?;
    assert_eq!(renderer.poll()?, None);
    renderer.process(&[], &mut [&mut [0.0; 64]]);
    assert_error(renderer.poll(), ErrorKind::Refused, &["/b_query", "where there are 2"]);
    assert!(matches!(renderer.poll()?, Some(Notification::Node { node: 5, event: NodeEvent::Started, .. })));
    Ok(())
}

#[test]
fn a_render_hears_samples_and_files() -> Result<()> {
    let (folder, score) =
        (tempfile::tempdir()?, score_of(Out::ar(0, In::ar(2).num_channels(2) * 0.5), 0.001));
    let options = Options::new().input_samples(2, [1.0, 0.5, -1.0, 0.25]);
    assert_eq!(linac::render(&score, &options)?[..6], [0.5, 0.25, -0.5, 0.125, 0.0, 0.0]);
    linac::render_to_file(&score, folder.path().join("once.wav"), &options)?;
    let twice = linac::render(&score, &Options::new().input_file(folder.path().join("once.wav")))?;
    assert_eq!(twice[..4], [0.25, 0.125, -0.25, 0.0625]);
    Ok(())
}

#[test]
fn an_errors_sources_lead_to_the_systems() {
    let error = linac::render(&Score::new(), &Options::new().input_file("absent.wav")).unwrap_err();
    let mut sources = std::iter::successors(error.source(), |&source| source.source());
    let kind = sources.find_map(|source| source.downcast_ref().map(io::Error::kind));
    assert_eq!(kind, Some(io::ErrorKind::NotFound));
}

#[test]
fn handles_get_the_numbers_that_the_options_give() -> Result<()> {
    let engine =
        Engine::start(&Options::new().without_device().audio_buses(3000).control_buses(2).buffers(1))?;
    let server = engine.server();
    assert_eq!(server.audio_bus(2998)?.index(), 2);
    assert_error(server.control_bus(3), ErrorKind::Exhausted, &["control buses"]);
    server.buffer(8, 1)?;
    assert_error(server.buffer(8, 1), ErrorKind::Exhausted, &["buffer"]);
    Ok(())
}

#[test]
fn the_tree_and_its_changes_come_typed() -> Result<()> {
    let engine = Engine::start(&Options::new().without_device())?;
    let server = engine.server();
    let def = SynthDef::new("ping", SendTrig::kr(1).id(7).value(Control::kr("level", 0.5)))?;
    let outer = server.group(Place::Head(&server.root()))?;
    let (inner, last) = (server.group(Place::Head(&outer))?, server.group(Place::Tail(&outer))?);
    let synth = server.synth(&def).place(Place::Head(&inner)).start()?;
    let tree = outer.tree()?;
    let places: Vec<_> = tree.iter().map(|node| (node.id, node.group, node.def.as_deref())).collect();
    let expected = [
        (inner.id(), outer.id(), None),
        (synth.id(), inner.id(), Some("ping")),
        (last.id(), outer.id(), None),
    ];
    assert_eq!(places, expected);
    assert_eq!(tree[1].controls, [("level".to_owned(), OscValue::Float(0.5))]);

    let mut told = Vec::new();
    while !told.contains(&"Ended".to_owned()) {
        match server.notification(120.0)?.expect("the synth never ended") {
            Notification::Node { node, event, .. } if node == synth.id() => told.push(format!("{event:?}")),
            Notification::Trigger { id, value, .. } => {
                told.push(format!("{id} {value}"));
                synth.pause().and(synth.resume()).and(synth.move_to(Place::Head(&last))).and(synth.free())?;
            }
            _ => {}
        }
    }
    assert_eq!(told, ["Started", "7 0.5", "Paused", "Resumed", "Moved", "Ended"]);
    Ok(())
}
