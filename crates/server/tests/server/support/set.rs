//! Random commands: a live set with mistakes in it, and packets that make no sense.

use fastrand::Rng;
use linac_protocol::{Arg, Command, MessageWriter};

use super::defs::PLAYABLE;
use super::words::encode;

/// One command of a set that stays bounded: it uses 200 node ids and 8 small buffers. Over half fail.
pub fn next_command(random: &mut Rng) -> String {
    let ([node, other], action, buffer) =
        ([(); 2].map(|()| random.i32(1..200)), random.i32(0..5), random.i32(0..8));
    let (def, value) = (PLAYABLE[random.usize(..PLAYABLE.len())], random.f32());
    match random.u32(..24) {
        0..4 => format!("/s_new {def} {node} {} 0 bus {buffer}", action % 2),
        4 | 5 => format!("/s_new {def} {node} {action} {other}"),
        6 => format!("/s_new brief {node} 0 0 action {} seconds {value:?}", random.i32(0..17)),
        7 => format!("/g_new {node} {action} {other}"),
        8 | 9 => format!("/n_free {node}"),
        10 | 11 => format!("/n_set {node} value {value:?} parts [ 1 c{other} a{other} ]"),
        12 => format!("/n_run {node} {}", action % 2),
        13 => format!("/n_order {action} {other} {node}"),
        14 => format!("/g_tail {node} {other}"),
        15 => format!("/d_recv <{def}> ( /s_new {def} {node} 0 0 )"),
        16 => format!("/d_free {def}"),
        17 => "/d_recv <unknown>".into(),
        18 => format!("/b_alloc {buffer} {} {} ( /b_gen {buffer} sine1 5 1.0 )", 128 * node, 1 + action / 4),
        19 => format!("/b_free {buffer}"),
        20 => format!("/b_allocRead {buffer} absent.wav"),
        21 => format!("/c_setn {node} 2 {value:?} 0.5"),
        22 => format!("/g_queryTree {} 1", node % 2 * other),
        _ => format!("/b_getn {buffer} {node} {other}"),
    }
}

/// Any command but `/quit`, with arguments of any kind and size.
pub fn nonsense(random: &mut Rng) -> Vec<u8> {
    const INTS: &[i32] = &[i32::MIN, -7, -1, 0, 0, 0, 1, 1, 2, 3, 4, 10, 11, 64, 1023, 16_383, i32::MAX];
    const FLOATS: &[f32] = &[f32::NAN, f32::INFINITY, -1e30, -1.5, 0.0, 0.5, 3.0, 1e30];
    const WORDS: &[&str] =
        &["", "echo", "level", "parts", "c3", "a99999", "hn", "sine1", "copy", "wav", "float", "../x", "*"];
    let command =
        random.choice(Command::ALL).filter(|&&command| command != Command::Quit).unwrap_or(&Command::None);
    let mut writer = MessageWriter::default();
    writer.begin(command.address());
    for _ in 0..random.usize(..8) {
        match random.u32(..12) {
            0..6 => writer.arg(INTS[random.usize(..INTS.len())]),
            6 => writer.arg(FLOATS[random.usize(..FLOATS.len())]),
            7 | 8 => writer.arg(WORDS[random.usize(..WORDS.len())]),
            9 => writer.arg(if random.bool() { Arg::Open } else { Arg::Close }),
            10 => writer.arg(random.f64()),
            _ => writer.arg(&encode(&next_command(random))),
        };
    }
    writer.to_vec()
}

/// Changes a few bytes, or cuts some off.
pub fn damage(mut bytes: Vec<u8>, random: &mut Rng) -> Vec<u8> {
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..bytes.len());
        match random.u32(..5) {
            0 => bytes.truncate(at + 1),
            1 => bytes[at] ^= 1 << random.u32(..8),
            2 => bytes[at] = random.u8(..4),
            _ => bytes[at] = random.u8(..),
        }
    }
    bytes
}
