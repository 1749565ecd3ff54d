//! The types and functions of `linac` and `linac::unit`. `impl Sized` and `_` stand for types that have no public name.

use std::any::Any;
use std::cell::Cell;
use std::fmt::{Arguments, Debug, Display};
use std::hash::Hash;
use std::io;
use std::net::ToSocketAddrs;
use std::ops::{Add, Deref, DerefMut, Div, Mul, Neg, Range, Rem, Sub};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use linac::*;

use super::AutoTraits;

functions! {
    fn Buffer::number, (this: &Buffer) -> usize;
    fn Buffer::info, (this: &Buffer) -> Result<BufferInfo>;
    fn Buffer::set, (this: &Buffer, start: usize, samples: &[f32]) -> Result<()>;
    fn Buffer::get, (this: &Buffer) -> Result<Vec<f32>>;
    fn Buffer::generate, (this: &Buffer, generator: &str, args: impl Into<Signal>) -> Result<()>;
    fn Buffer::save, (this: &Buffer, path: impl AsRef<Path>, header: &str, samples: &str) -> Result<()>;
    fn Buffer::free, (this: Buffer) -> Result<()>;
    fn Bus::index, (this: &Bus) -> usize;
    fn Bus::channels, (this: &Bus) -> usize;
    fn Bus::rate, (this: &Bus) -> Rate;
    fn Bus::set, (this: &Bus, values: impl Into<Signal>) -> Result<()>;
    fn Bus::get, (this: &Bus) -> Result<Vec<f32>>;
    fn Bus::free, (this: Bus);
    fn Control::kr, (name: &str, default: impl Into<Signal>) -> Signal;
    fn Control::ir, (name: &str, default: impl Into<Signal>) -> Signal;
    fn Control::ar, (name: &str, default: impl Into<Signal>) -> Signal;
    fn Control::tr, (name: &str, default: impl Into<Signal>) -> Signal;
    fn Env::new, (levels: impl Into<Signal>, times: impl Into<Signal>) -> Env;
    fn Env::perc, (attack: impl Into<Signal>, release: impl Into<Signal>) -> Env;
    fn Env::linen, (attack: impl Into<Signal>, sustain: impl Into<Signal>, release: impl Into<Signal>) -> Env;
    fn Env::triangle, (duration: impl Into<Signal>) -> Env;
    fn Env::sine, (duration: impl Into<Signal>) -> Env;
    fn Env::asr, (attack: impl Into<Signal>, level: impl Into<Signal>, release: impl Into<Signal>) -> Env;
    fn Env::adsr, (attack: impl Into<Signal>, decay: impl Into<Signal>, level: impl Into<Signal>,
        release: impl Into<Signal>) -> Env;
    fn Env::curve, (this: Env, curve: impl Into<Curve>) -> Env;
    fn Env::curves, (this: Env, curves: impl IntoIterator<Item: Into<Curve>>) -> Env;
    fn Env::release_node, (this: Env, node: usize) -> Env;
    fn Env::loop_node, (this: Env, node: usize) -> Env;
    fn Error::new, (kind: ErrorKind, message: impl Display) -> Error;
    fn Error::kind, (this: &Error) -> ErrorKind;
    fn Group::clear, (this: &Group) -> Result<()>;
    fn ugens::LocalBuf::of, (samples: impl Into<Signal>) -> Signal;
    fn Message::new, (address: &str) -> Message;
    fn Message::arg, (this: Message, value: impl Into<OscValue>) -> Message;
    fn Message::args, (this: Message, values: impl IntoIterator<Item: Into<OscValue>>) -> Message;
    ['a] fn NewSynth::set, (this: NewSynth<'a>, control: &'a str, value: impl Into<Signal>) -> NewSynth<'a>;
    ['a] fn NewSynth::map, (this: NewSynth<'a>, control: &'a str, bus: &'a Bus) -> NewSynth<'a>;
    ['a] fn NewSynth::place, (this: NewSynth<'a>, place: Place<'_>) -> NewSynth<'a>;
    ['a] fn NewSynth::start, (this: NewSynth<'a>) -> Result<Synth>;
    ['a] fn NewSynth::start_each, (this: NewSynth<'a>) -> Result<Vec<Synth>>;
    fn Node::id, (this: &Node) -> i32;
    fn Node::set, (this: &Node, control: &str, value: impl Into<Signal>) -> Result<()>;
    fn Node::map, (this: &Node, control: &str, bus: &Bus) -> Result<()>;
    fn Node::release, (this: &Node) -> Result<()>;
    fn Node::pause, (this: &Node) -> Result<()>;
    fn Node::resume, (this: &Node) -> Result<()>;
    fn Node::move_to, (this: &Node, place: Place<'_>) -> Result<()>;
    fn Node::free, (this: &Node) -> Result<()>;
    fn OscValue::number, (this: &OscValue) -> Option<f64>;
    fn Partials::new, (freqs: impl Into<Signal>) -> Partials;
    fn Partials::amps, (this: Partials, amps: impl Into<Signal>) -> Partials;
    fn Partials::phases, (this: Partials, phases: impl Into<Signal>) -> Partials;
    fn Resonators::new, (freqs: impl Into<Signal>) -> Resonators;
    fn Resonators::amps, (this: Resonators, amps: impl Into<Signal>) -> Resonators;
    fn Resonators::ring_times, (this: Resonators, ring_times: impl Into<Signal>) -> Resonators;
    fn Score::new, () -> Score;
    ['r] fn Score::server, (this: &'r Score) -> &'r Server;
    fn Score::duration, (this: &Score) -> f64;
    fn Score::to_bytes, (this: &Score) -> Vec<u8>;
    fn Server::buffer, (this: &Server, frames: usize, channels: usize) -> Result<Buffer>;
    fn Server::buffer_from, (this: &Server, samples: &[f32], channels: usize) -> Result<Buffer>;
    fn Server::read_buffer, (this: &Server, path: impl AsRef<Path>) -> Result<Buffer>;
    fn Server::audio_bus, (this: &Server, channels: usize) -> Result<Bus>;
    fn Server::control_bus, (this: &Server, channels: usize) -> Result<Bus>;
    fn Server::root, (this: &Server) -> Group;
    fn Server::group, (this: &Server, place: Place<'_>) -> Result<Group>;
    ['a] fn Server::synth, (this: &'a Server, def: &'a SynthDef) -> NewSynth<'a>;
    fn Server::load, (this: &Server, def: &SynthDef) -> Result<()>;
    fn Server::sync, (this: &Server) -> Result<()>;
    fn Server::status, (this: &Server) -> Result<Status>;
    fn Server::receive, (this: &Server, address: &str, seconds: f64) -> Result<Option<Message>>;
    fn Server::now, (this: &Server) -> f64;
    fn Server::latency, (this: &Server) -> f64;
    fn Server::set_latency, (this: &Server, seconds: f64) -> Result<()>;
    fn Server::wait, (this: &Server, seconds: f64) -> Result<()>;
    [T] fn Server::at, (this: &Server, time: f64, send: impl FnOnce() -> Result<T>) -> Result<T>;
    fn Server::send, (this: &Server, message: Message) -> Result<()>;
    fn Server::connect, (address: impl ToSocketAddrs) -> Result<Server>;
    fn Server::connect_tcp, (address: impl ToSocketAddrs) -> Result<Server>;
    fn Server::set_numbers, (this: &Server, numbers: Numbers);
    fn Signal::mix, (this: &Signal) -> Signal;
    fn Signal::logical_not, (this: &Signal) -> Signal;
    fn Signal::bit_not, (this: &Signal) -> Signal;
    fn Signal::abs, (this: &Signal) -> Signal;
    fn Signal::ceil, (this: &Signal) -> Signal;
    fn Signal::floor, (this: &Signal) -> Signal;
    fn Signal::frac, (this: &Signal) -> Signal;
    fn Signal::sign, (this: &Signal) -> Signal;
    fn Signal::squared, (this: &Signal) -> Signal;
    fn Signal::cubed, (this: &Signal) -> Signal;
    fn Signal::sqrt, (this: &Signal) -> Signal;
    fn Signal::exp, (this: &Signal) -> Signal;
    fn Signal::reciprocal, (this: &Signal) -> Signal;
    fn Signal::midicps, (this: &Signal) -> Signal;
    fn Signal::cpsmidi, (this: &Signal) -> Signal;
    fn Signal::midiratio, (this: &Signal) -> Signal;
    fn Signal::ratiomidi, (this: &Signal) -> Signal;
    fn Signal::dbamp, (this: &Signal) -> Signal;
    fn Signal::ampdb, (this: &Signal) -> Signal;
    fn Signal::octcps, (this: &Signal) -> Signal;
    fn Signal::cpsoct, (this: &Signal) -> Signal;
    fn Signal::log, (this: &Signal) -> Signal;
    fn Signal::log2, (this: &Signal) -> Signal;
    fn Signal::log10, (this: &Signal) -> Signal;
    fn Signal::sin, (this: &Signal) -> Signal;
    fn Signal::cos, (this: &Signal) -> Signal;
    fn Signal::tan, (this: &Signal) -> Signal;
    fn Signal::asin, (this: &Signal) -> Signal;
    fn Signal::acos, (this: &Signal) -> Signal;
    fn Signal::atan, (this: &Signal) -> Signal;
    fn Signal::sinh, (this: &Signal) -> Signal;
    fn Signal::cosh, (this: &Signal) -> Signal;
    fn Signal::tanh, (this: &Signal) -> Signal;
    fn Signal::rand, (this: &Signal) -> Signal;
    fn Signal::rand2, (this: &Signal) -> Signal;
    fn Signal::linrand, (this: &Signal) -> Signal;
    fn Signal::bilinrand, (this: &Signal) -> Signal;
    fn Signal::sum3rand, (this: &Signal) -> Signal;
    fn Signal::distort, (this: &Signal) -> Signal;
    fn Signal::softclip, (this: &Signal) -> Signal;
    fn Signal::coin, (this: &Signal) -> Signal;
    fn Signal::rect_window, (this: &Signal) -> Signal;
    fn Signal::han_window, (this: &Signal) -> Signal;
    fn Signal::wel_window, (this: &Signal) -> Signal;
    fn Signal::tri_window, (this: &Signal) -> Signal;
    fn Signal::ramp, (this: &Signal) -> Signal;
    fn Signal::scurve, (this: &Signal) -> Signal;
    fn Signal::div_floor, (this: &Signal, divisor: impl Into<Signal>) -> Signal;
    fn Signal::equals, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::differs, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::lt, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::gt, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::le, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::ge, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::min, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::max, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::bit_and, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::bit_or, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::bit_xor, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::lcm, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::gcd, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::round, (this: &Signal, step: impl Into<Signal>) -> Signal;
    fn Signal::round_up, (this: &Signal, step: impl Into<Signal>) -> Signal;
    fn Signal::trunc, (this: &Signal, step: impl Into<Signal>) -> Signal;
    fn Signal::atan2, (this: &Signal, x: impl Into<Signal>) -> Signal;
    fn Signal::hypot, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::hypot_apx, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::pow, (this: &Signal, exponent: impl Into<Signal>) -> Signal;
    fn Signal::left_shift, (this: &Signal, bits: impl Into<Signal>) -> Signal;
    fn Signal::right_shift, (this: &Signal, bits: impl Into<Signal>) -> Signal;
    fn Signal::ring1, (this: &Signal, b: impl Into<Signal>) -> Signal;
    fn Signal::ring2, (this: &Signal, b: impl Into<Signal>) -> Signal;
    fn Signal::ring3, (this: &Signal, b: impl Into<Signal>) -> Signal;
    fn Signal::ring4, (this: &Signal, b: impl Into<Signal>) -> Signal;
    fn Signal::difsqr, (this: &Signal, b: impl Into<Signal>) -> Signal;
    fn Signal::sumsqr, (this: &Signal, b: impl Into<Signal>) -> Signal;
    fn Signal::sqrsum, (this: &Signal, b: impl Into<Signal>) -> Signal;
    fn Signal::sqrdif, (this: &Signal, b: impl Into<Signal>) -> Signal;
    fn Signal::absdif, (this: &Signal, b: impl Into<Signal>) -> Signal;
    fn Signal::thresh, (this: &Signal, threshold: impl Into<Signal>) -> Signal;
    fn Signal::amclip, (this: &Signal, gain: impl Into<Signal>) -> Signal;
    fn Signal::scaleneg, (this: &Signal, gain: impl Into<Signal>) -> Signal;
    fn Signal::clip2, (this: &Signal, limit: impl Into<Signal>) -> Signal;
    fn Signal::excess, (this: &Signal, limit: impl Into<Signal>) -> Signal;
    fn Signal::fold2, (this: &Signal, limit: impl Into<Signal>) -> Signal;
    fn Signal::wrap2, (this: &Signal, limit: impl Into<Signal>) -> Signal;
    fn Signal::first_arg, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::rrand, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::exprand, (this: &Signal, other: impl Into<Signal>) -> Signal;
    fn Signal::range, (this: &Signal, low: impl Into<Signal>, high: impl Into<Signal>) -> Signal;
    fn Signal::exprange, (this: &Signal, low: impl Into<Signal>, high: impl Into<Signal>) -> Signal;
    [S: Into<Signal>] fn Signal::fill, (count: usize, channel: impl FnMut(usize) -> S) -> Signal;
    fn Signal::ugen, (name: &str, rate: Rate, inputs: impl IntoIterator<Item = Signal>, outputs: usize) -> Signal;
    ['r] fn Signal::channels, (this: &'r Signal) -> &'r [Signal];
    fn Signal::channel, (this: &Signal, index: usize) -> Signal;
    fn Signal::dup, (this: &Signal, count: usize) -> Signal;
    fn Signal::flatten, (this: &Signal) -> Signal;
    fn Signal::after, (this: &Signal, effect: impl Into<Signal>) -> Signal;
    fn Signal::rate, (this: &Signal) -> Rate;
    fn Signal::constant, (this: &Signal) -> Option<f32>;
    fn SynthDef::new, (name: &str, graph: impl Into<Signal>) -> Result<SynthDef>;
    fn SynthDef::read, (bytes: &[u8]) -> Result<Vec<SynthDef>>;
    ['r] fn SynthDef::name, (this: &'r SynthDef) -> &'r str;
    ['r] fn SynthDef::default, (this: &'r SynthDef, control: &str) -> Option<&'r [f32]>;
    ['r] fn SynthDef::as_bytes, (this: &'r SynthDef) -> &'r [u8];
    ['a] fn Task::beat, (this: &Task<'a>) -> f64;
    ['a] fn Task::timing_offset, (this: &Task<'a>) -> f64;
    ['r, 'a] fn Task::clock, (this: &'r Task<'a>) -> &'r TempoClock<'a>;
    ['a] fn Task::wait, (this: &Task<'a>, beats: impl Into<f64>) -> impl Future<Output = ()>;
    ['a] fn TempoClock::new, (server: &Server, tempo: f64) -> Result<TempoClock<'a>>;
    ['a] fn TempoClock::beat, (this: &TempoClock<'a>) -> f64;
    ['a] fn TempoClock::map, (this: &TempoClock<'a>) -> TempoMap;
    ['a] fn TempoClock::set_tempo, (this: &TempoClock<'a>, tempo: f64) -> Result<()>;
    ['a] fn TempoClock::set_meter, (this: &TempoClock<'a>, beats_per_bar: f64) -> Result<()>;
    ['a] fn TempoClock::play, (this: &TempoClock<'a>, grid: impl Grid, task: impl AsyncFnOnce(Task<'a>) -> Result<()>
        + 'a) -> Result<TaskId>;
    ['a] fn TempoClock::stop, (this: &TempoClock<'a>, id: TaskId);
    ['a] fn TempoClock::run, (this: &TempoClock<'a>) -> Result<()>;
    ['a] fn TempoClock::run_until, (this: &TempoClock<'a>, beat: f64) -> Result<()>;
    fn TempoMap::new, (tempo: f64) -> Result<TempoMap>;
    fn TempoMap::tempo, (this: &TempoMap) -> f64;
    fn TempoMap::beats_per_bar, (this: &TempoMap) -> f64;
    fn TempoMap::base_bar_beat, (this: &TempoMap) -> f64;
    fn TempoMap::base_bar, (this: &TempoMap) -> f64;
    fn TempoMap::set_tempo, (this: &mut TempoMap, tempo: f64, beat: f64) -> Result<()>;
    fn TempoMap::set_meter, (this: &mut TempoMap, beats_per_bar: f64, beat: f64) -> Result<()>;
    fn TempoMap::seconds, (this: &TempoMap, beat: f64) -> f64;
    fn TempoMap::beats, (this: &TempoMap, seconds: f64) -> f64;
    fn TempoMap::bars, (this: &TempoMap, beat: f64) -> f64;
    fn TempoMap::next_bar, (this: &TempoMap, beat: f64) -> f64;
    fn Rate::method, (this: Rate) -> &'static str;
    ['r] fn unit::Buffer::samples, (this: &'r unit::Buffer) -> unit::Samples<'r>;
    fn unit::Buffer::is_empty, (this: &unit::Buffer) -> bool;
    fn unit::Buffer::channels, (this: &unit::Buffer) -> usize;
    fn unit::Buffer::frames, (this: &unit::Buffer) -> usize;
    fn unit::Buffer::sample_rate, (this: &unit::Buffer) -> f64;
    fn unit::Buffer::mask, (this: &unit::Buffer) -> usize;
    fn unit::Cx::pull, (this: &unit::Cx<'_>, input: usize, at: usize) -> f32;
    fn unit::Cx::reset, (this: &unit::Cx<'_>, input: usize);
    fn unit::Cx::may_go_on, (this: &unit::Cx<'_>) -> bool;
    fn unit::Cx::refuel, (this: &unit::Cx<'_>);
    ['a, T] fn unit::Cx::allocate_with, (this: &unit::Cx<'a>, count: usize, element: impl FnMut(usize) -> T) ->
        unit::Started<unit::Memory<T>>;
    ['a, T: Default] fn unit::Cx::allocate::<T>, (this: &unit::Cx<'a>, count: usize) ->
        unit::Started<unit::Memory<T>>;
    ['a] fn unit::Cx::allocate_uncleared, (this: &unit::Cx<'a>, count: usize) -> unit::Started<unit::Memory<f32>>;
    ['a, R] fn unit::Cx::with_scratch, (this: &unit::Cx<'a>, work: impl FnOnce(&mut [f32]) -> R) -> R;
    ['a] fn unit::Cx::local_buffers, (this: &unit::Cx<'a>) -> &'a [unit::Buffer];
    ['a] fn unit::Cx::reserve_local_buffers, (this: &unit::Cx<'a>, count: usize) -> unit::Started<()>;
    ['a] fn unit::Cx::add_local_buffer, (this: &unit::Cx<'a>, channels: usize, frames: usize) -> unit::Started<usize>;
    fn unit::Cx::set_done, (this: &unit::Cx<'_>, done: bool);
    fn unit::Cx::is_done, (this: &unit::Cx<'_>) -> bool;
    fn unit::Cx::source_done, (this: &unit::Cx<'_>, input: usize) -> Option<bool>;
    fn unit::Cx::done_action, (this: &unit::Cx<'_>, action: f32);
    fn unit::Cx::end_node, (this: &unit::Cx<'_>, node: i32);
    fn unit::Cx::run_node, (this: &unit::Cx<'_>, node: i32, running: bool);
    fn unit::Cx::send_trigger, (this: &unit::Cx<'_>, id: i32, value: f32);
    fn unit::Cx::send_reply, (this: &unit::Cx<'_>, address: Arguments<'_>, id: i32,
        values: impl IntoIterator<Item = f32>);
    fn unit::Cx::post, (this: &unit::Cx<'_>, text: Arguments<'_>);
    fn unit::Cx::warn, (this: &unit::Cx<'_>, text: Arguments<'_>);
    fn unit::Cx::fail, (this: &unit::Cx<'_>, value: unit::Failure);
    ['a] fn unit::Cx::controls, (this: &unit::Cx<'a>) -> impl Sized;
    ['a] fn unit::Cx::audio_bus, (this: &unit::Cx<'a>, number: usize) -> Option<impl Sized>;
    ['a] fn unit::Cx::audio_sum, (this: &unit::Cx<'a>, number: usize) -> Option<impl Sized>;
    ['a] fn unit::Cx::audio_version, (this: &unit::Cx<'a>, number: usize) -> usize;
    ['a] fn unit::Cx::audio_naming, (this: &unit::Cx<'a>) -> u32;
    ['a] fn unit::Cx::sum_of_version, (this: &unit::Cx<'a>, version: usize) -> Option<impl Sized>;
    ['a] fn unit::Cx::control_bus, (this: &unit::Cx<'a>, number: usize) -> Option<impl Sized>;
    ['a] fn unit::Cx::local_bus, (this: &unit::Cx<'a>) -> Option<impl Sized>;
    ['a] fn unit::Cx::add_local_bus, (this: &unit::Cx<'a>, channels: usize) -> unit::Started<()>;
    ['a] fn unit::Cx::try_buffer, (this: &unit::Cx<'a>, number: f32) -> Option<&'a unit::Buffer>;
    ['a] fn unit::Cx::buffer, (this: &unit::Cx<'a>, number: f32) -> &'a unit::Buffer;
    ['a] fn unit::Cx::is_seeded, (this: &unit::Cx<'a>) -> bool;
    ['a] fn unit::Cx::random, (this: &unit::Cx<'a>) -> impl Sized;
    ['a] fn unit::Cx::choose_generator, (this: &unit::Cx<'a>, number: usize);
    ['a] fn unit::Cx::inputs, (this: &unit::Cx<'a>) -> usize;
    ['a] fn unit::Cx::outputs, (this: &unit::Cx<'a>) -> usize;
    ['a] fn unit::Cx::input, (this: &unit::Cx<'a>, input: usize) -> unit::Input<'a>;
    ['a, const N: usize] fn unit::Cx::inputs_by::<N>, (this: &unit::Cx<'a>) -> impl Iterator<Item = [unit::Input<'a>;
        N]>;
    ['a] fn unit::Cx::value, (this: &unit::Cx<'a>, input: usize) -> f32;
    ['a] fn unit::Cx::value_after_writing, (this: &unit::Cx<'a>, input: usize) -> f32;
    ['a, const N: usize] fn unit::Cx::values, (this: &unit::Cx<'a>, inputs: [usize; N]) -> [f32; N];
    ['a, const N: usize] fn unit::Cx::map, (this: &unit::Cx<'a>, inputs: [usize; N], sample: impl FnMut([f32; N]) ->
        f32);
    ['a] fn unit::Cx::rate_of, (this: &unit::Cx<'a>, input: usize) -> Rate;
    ['a] fn unit::Cx::is_audio, (this: &unit::Cx<'a>, input: usize) -> bool;
    ['a] fn unit::Cx::output, (this: &unit::Cx<'a>, output: usize) -> unit::Samples<'a>;
    ['a] fn unit::Cx::silence, (this: &unit::Cx<'a>);
    ['a] fn unit::Cx::produce, (this: &unit::Cx<'a>, sample: impl FnMut(usize) -> f32);
    ['a] fn unit::Cx::aside, (this: &unit::Cx<'a>) -> unit::Cx<'a>;
    ['a] fn unit::Cx::len, (this: &unit::Cx<'a>) -> usize;
    ['a] fn unit::Cx::is_starting, (this: &unit::Cx<'a>) -> bool;
    ['a] fn unit::Cx::rate, (this: &unit::Cx<'a>) -> Rate;
    ['a] fn unit::Cx::name, (this: &unit::Cx<'a>) -> &'static str;
    ['a] fn unit::Cx::special, (this: &unit::Cx<'a>) -> i16;
    ['a] fn unit::Cx::needs_exactness, (this: &unit::Cx<'a>) -> bool;
    ['a] fn unit::Cx::timing, (this: &unit::Cx<'a>) -> &'a unit::Timing;
    ['a] fn unit::Cx::audio_timing, (this: &unit::Cx<'a>) -> &'a unit::Timing;
    ['a] fn unit::Cx::world, (this: &unit::Cx<'a>) -> impl Sized;
    ['a] fn unit::Cx::node, (this: &unit::Cx<'a>) -> i32;
    ['a] fn unit::Cx::start_offset, (this: &unit::Cx<'a>) -> (usize, f32);
    ['a, T: Any] fn unit::Cx::prepared::<T>, (this: &unit::Cx<'a>) -> Option<&'a T>;
    fn unit::Declaration::magnifies, (this: &unit::Declaration, input: usize) -> bool;
    fn unit::Edge::rises, (this: &mut unit::Edge, value: f32) -> bool;
    fn unit::Edge::is_quiet, (this: unit::Edge, samples: unit::Samples<'_>) -> bool;
    fn unit::Edge::pass, (this: &mut unit::Edge, samples: unit::Samples<'_>);
    fn unit::Edge::each_rise, (this: &mut unit::Edge, samples: unit::Samples<'_>, visit: impl FnMut(usize));
    [U: unit::Plain] fn unit::Form::plain::<U>, () -> unit::Form;
    fn unit::Form::refused, (reason: impl Into<String>) -> unit::Form;
    [T: Any + Send + Sync] fn unit::Form::preparing, (this: unit::Form, prepared: Arc<T>) -> unit::Form;
    fn unit::Form::uses, (this: unit::Form, resource: unit::Resource, mode: unit::Mode) -> unit::Form;
    fn unit::Form::reads, (this: unit::Form, resource: unit::Resource) -> unit::Form;
    fn unit::Form::writes, (this: unit::Form, resource: unit::Resource) -> unit::Form;
    fn unit::Form::pure, (this: unit::Form) -> unit::Form;
    fn unit::Form::draws_at_start, (this: unit::Form) -> unit::Form;
    fn unit::Form::draws, (this: unit::Form) -> unit::Form;
    fn unit::Form::draws_apart, (this: unit::Form) -> unit::Form;
    fn unit::Form::seeds, (this: unit::Form) -> unit::Form;
    fn unit::Form::done_action, (this: unit::Form, input: usize) -> unit::Form;
    fn unit::Form::controls_nodes, (this: unit::Form) -> unit::Form;
    fn unit::Form::passes_on, (this: unit::Form, input: usize) -> unit::Form;
    fn unit::Form::makes_buffer, (this: unit::Form) -> unit::Form;
    fn unit::Form::gives_controls, (this: unit::Form) -> unit::Form;
    fn unit::Form::silent, (this: unit::Form) -> unit::Form;
    fn unit::Form::heavy, (this: unit::Form) -> unit::Form;
    fn unit::Form::unknown, (this: unit::Form) -> unit::Form;
    ['a] fn unit::Input::at, (this: unit::Input<'a>, at: usize) -> f32;
    ['a] fn unit::Input::block, (this: unit::Input<'a>, len: usize) -> Option<unit::Samples<'a>>;
    ['a] fn unit::Input::samples, (this: unit::Input<'a>) -> unit::Samples<'a>;
    fn unit::Shape::rate_of, (this: &unit::Shape<'_>, input: usize) -> Rate;
    fn unit::Shape::is_audio, (this: &unit::Shape<'_>, input: usize) -> bool;
    fn unit::Shape::constant, (this: &unit::Shape<'_>, input: usize) -> Option<f32>;
    fn unit::Shape::block_len, (this: &unit::Shape<'_>) -> usize;
    fn unit::Timing::new, (sample_rate: f64, block_len: usize) -> unit::Timing;
    ['a] fn unit::Samples::len, (this: unit::Samples<'a>) -> usize;
    ['a] fn unit::Samples::is_empty, (this: unit::Samples<'a>) -> bool;
    ['a] fn unit::Samples::cells, (this: unit::Samples<'a>) -> &'a [Cell<f32>];
    ['a] fn unit::Samples::iter, (this: unit::Samples<'a>) -> impl DoubleEndedIterator<Item = f32> + ExactSizeIterator
        + Clone + 'a;
    ['a] fn unit::Samples::part, (this: unit::Samples<'a>, range: Range<usize>) -> unit::Samples<'a>;
    ['a] fn unit::Samples::run, (this: unit::Samples<'a>, first: u32, count: usize) -> Option<unit::Samples<'a>>;
    ['a] fn unit::Samples::get, (this: unit::Samples<'a>, at: usize) -> f32;
    ['a] fn unit::Samples::set, (this: unit::Samples<'a>, at: usize, value: f32);
    ['a] fn unit::Samples::fill, (this: unit::Samples<'a>, value: f32);
    ['a] fn unit::Samples::write, (this: unit::Samples<'a>, values: impl IntoIterator<Item = f32>);
    ['a] fn unit::Samples::copy_from, (this: unit::Samples<'a>, source: unit::Samples<'_>);
    ['a] fn unit::Samples::prefetch, (this: unit::Samples<'a>, at: usize);
    [T: Clone] fn flop, (columns: &[impl AsRef<[T]>]) -> Result<Vec<Vec<T>>>;
    fn render, (score: &Score, options: &Options) -> Result<Vec<f32>>;
    fn render_to_file, (score: &Score, path: impl AsRef<Path>, options: &Options) -> Result<()>;
    fn Engine::start, (options: &Options) -> Result<Engine>;
    fn Engine::hosted, (options: &Options) -> Result<(Engine, Processor)>;
    fn Engine::server, (this: &Engine) -> &Server;
    fn Engine::sample_rate, (this: &Engine) -> f64;
    fn Processor::process, (this: &mut Processor, input: &[f32], output: &mut [f32]);
    fn Options::new, () -> Options;
    fn Options::outputs, (this: Options, channels: usize) -> Options;
    fn Options::inputs, (this: Options, channels: usize) -> Options;
    fn Options::sample_rate, (this: Options, hertz: u32) -> Options;
    fn Options::block_size, (this: Options, frames: usize) -> Options;
    fn Options::threads, (this: Options, count: usize) -> Options;
    fn Options::seed, (this: Options, seed: i32) -> Options;
    fn Options::device, (this: Options, name: &str) -> Options;
    fn Options::without_device, (this: Options) -> Options;
    fn Options::ugens, (this: Options, ugens: &[unit::Declaration]) -> Options;
    fn Options::plugins, (this: Options, folder: impl Into<PathBuf>) -> Options;
    fn Options::on_post, (this: Options, post: impl Fn(&str) + Send + Sync + 'static) -> Options;
}

const _: Quant = Quant::NOW;
const _: Quant = Quant::BAR;
const _: unit::Failure = unit::Failure::MEMORY;

implements! {
    for Engine: Send, Sync, Unpin, Debug;
    for Processor: Send, Unpin, Debug;
    for Options: Send, Sync, Unpin, Clone, Debug, Default;
    for Buffer: Send, Sync, Unpin, Debug;
    for BufferInfo: AutoTraits, Clone, Copy, Debug, PartialEq;
    for Bus: Send, Sync, Unpin, Debug;
    for Control: AutoTraits;
    for Curve: AutoTraits, Clone, Debug;
    [S: Into<Signal>] for Curve: From<S>;
    for DoneAction: AutoTraits, Clone, Copy, Debug, PartialEq, Eq, Hash;
    for Env: AutoTraits, Clone, Debug;
    for Error: AutoTraits, Clone, PartialEq, Eq, std::error::Error, Display, Debug, From<io::Error>;
    for ErrorKind: AutoTraits, Clone, Copy, Debug, PartialEq, Eq, Hash;
    for Group: Send, Sync, Unpin, Clone, Debug, Deref<Target = Node>;
    for Message: AutoTraits, Clone, Debug, PartialEq, Display;
    ['a] for NewSynth<'a>: Send, Sync, Unpin, Clone, Debug;
    for Node: Send, Sync, Unpin, Clone, Debug;
    for Numbers: AutoTraits, Clone, Debug, PartialEq, Eq, Default;
    [T: Send] for OneOrMany<T>: Send;
    [T: Sync] for OneOrMany<T>: Sync;
    [T: Unpin] for OneOrMany<T>: Unpin;
    [T: UnwindSafe] for OneOrMany<T>: UnwindSafe;
    [T: RefUnwindSafe] for OneOrMany<T>: RefUnwindSafe;
    [T: Clone] for OneOrMany<T>: Clone;
    [T: Debug] for OneOrMany<T>: Debug;
    [T] for OneOrMany<T>: From<T>, From<Vec<T>>;
    [T, const N: usize] for OneOrMany<T>: From<[T; N]>;
    ['r] for OscValue: AutoTraits, Clone, Debug, PartialEq, From<i32>, From<usize>, From<f32>, From<f64>, From<&'r
        str>, From<String>, From<&'r [u8]>, Display;
    for Partials: AutoTraits, Clone, Debug;
    ['a] for Place<'a>: Send, Sync, Unpin, Clone, Copy, Debug;
    for Quant: AutoTraits, Clone, Copy, Debug, Default, PartialEq, Grid, From<f64>, From<i32>;
    [Q: Into<f64> + Copy, P: Into<f64> + Copy] for Quant: From<(Q, P)>;
    [Q: Into<f64> + Copy, P: Into<f64> + Copy, T: Into<f64> + Copy] for Quant: From<(Q, P, T)>;
    for Resonators: AutoTraits, Clone, Debug;
    for Score: Send, Sync, Unpin, Debug, Default;
    for Server: Send, Sync, Unpin, Clone, Debug;
    ['r] for Signal: AutoTraits, From<f32>, From<f64>, From<i32>, From<u32>, From<usize>, From<bool>, From<&'r
        Signal>, From<DoneAction>, Neg<Output = Signal>, Clone, Display, Debug, From<&'r Buffer>, From<&'r Bus>;
    ['r, K: 'r] for Signal: From<UGen<K>>, From<&'r UGen<K>>;
    [S: Into<Signal>] for Signal: FromIterator<S>, From<Vec<S>>, Add<S, Output = Signal>, Sub<S, Output = Signal>,
        Mul<S, Output = Signal>, Div<S, Output = Signal>, Rem<S, Output = Signal>;
    [S: Into<Signal>, const N: usize] for Signal: From<[S; N]>;
    ['r, S: Into<Signal> + Clone] for Signal: From<&'r [S]>;
    [A: Into<Signal>, B: Into<Signal>] for Signal: From<(A, B)>;
    [A: Into<Signal>, B: Into<Signal>, C: Into<Signal>] for Signal: From<(A, B, C)>;
    [A: Into<Signal>, B: Into<Signal>, C: Into<Signal>, D: Into<Signal>] for Signal: From<(A, B, C, D)>;
    [A: Into<Signal>, B: Into<Signal>, C: Into<Signal>, D: Into<Signal>, E: Into<Signal>] for Signal: From<(A, B, C,
        D, E)>;
    [A: Into<Signal>, B: Into<Signal>, C: Into<Signal>, D: Into<Signal>, E: Into<Signal>, F: Into<Signal>] for
        Signal: From<(A, B, C, D, E, F)>;
    [A: Into<Signal>, B: Into<Signal>, C: Into<Signal>, D: Into<Signal>, E: Into<Signal>, F: Into<Signal>,
        G: Into<Signal>] for Signal: From<(A, B, C, D, E, F, G)>;
    [A: Into<Signal>, B: Into<Signal>, C: Into<Signal>, D: Into<Signal>, E: Into<Signal>, F: Into<Signal>,
        G: Into<Signal>, H: Into<Signal>] for Signal: From<(A, B, C, D, E, F, G, H)>;
    ['r, S: Into<Signal>] for &'r Signal: Add<S, Output = Signal>, Sub<S, Output = Signal>, Mul<S, Output = Signal>,
        Div<S, Output = Signal>, Rem<S, Output = Signal>;
    ['r] for f64: Add<Signal, Output = Signal>, Add<&'r Signal, Output = Signal>, Sub<Signal, Output = Signal>,
        Sub<&'r Signal, Output = Signal>, Mul<Signal, Output = Signal>, Mul<&'r Signal, Output = Signal>,
        Div<Signal, Output = Signal>, Div<&'r Signal, Output = Signal>, Rem<Signal, Output = Signal>, Rem<&'r
        Signal, Output = Signal>;
    ['r] for i32: Add<Signal, Output = Signal>, Add<&'r Signal, Output = Signal>, Sub<Signal, Output = Signal>,
        Sub<&'r Signal, Output = Signal>, Mul<Signal, Output = Signal>, Mul<&'r Signal, Output = Signal>,
        Div<Signal, Output = Signal>, Div<&'r Signal, Output = Signal>, Rem<Signal, Output = Signal>, Rem<&'r
        Signal, Output = Signal>;
    ['r] for &'r Signal: Neg<Output = Signal>;
    for Status: AutoTraits, Clone, Copy, Debug, PartialEq;
    for Synth: Send, Sync, Unpin, Clone, Debug, Deref<Target = Node>;
    for SynthDef: AutoTraits, Clone, Debug, PartialEq;
    ['a] for Task<'a>: Unpin;
    for TaskId: AutoTraits, Clone, Copy, Debug, PartialEq, Eq, Hash;
    ['a] for TempoClock<'a>: Unpin;
    for TempoMap: AutoTraits, Clone, Debug, PartialEq, Default;
    [K] for UGen<K>: AutoTraits, Clone, Deref<Target = Signal>, Debug, Neg<Output = Signal>;
    [K, S: Into<Signal>] for UGen<K>: Add<S, Output = Signal>, Sub<S, Output = Signal>, Mul<S, Output = Signal>,
        Div<S, Output = Signal>, Rem<S, Output = Signal>;
    ['r, K: 'r, S: Into<Signal>] for &'r UGen<K>: Add<S, Output = Signal>, Sub<S, Output = Signal>, Mul<S,
        Output = Signal>, Div<S, Output = Signal>, Rem<S, Output = Signal>;
    ['r, K: 'r] for f64: Add<UGen<K>, Output = Signal>, Add<&'r UGen<K>, Output = Signal>, Sub<UGen<K>,
        Output = Signal>, Sub<&'r UGen<K>, Output = Signal>, Mul<UGen<K>, Output = Signal>, Mul<&'r UGen<K>,
        Output = Signal>, Div<UGen<K>, Output = Signal>, Div<&'r UGen<K>, Output = Signal>, Rem<UGen<K>,
        Output = Signal>, Rem<&'r UGen<K>, Output = Signal>;
    ['r, K: 'r] for i32: Add<UGen<K>, Output = Signal>, Add<&'r UGen<K>, Output = Signal>, Sub<UGen<K>,
        Output = Signal>, Sub<&'r UGen<K>, Output = Signal>, Mul<UGen<K>, Output = Signal>, Mul<&'r UGen<K>,
        Output = Signal>, Div<UGen<K>, Output = Signal>, Div<&'r UGen<K>, Output = Signal>, Rem<UGen<K>,
        Output = Signal>, Rem<&'r UGen<K>, Output = Signal>;
    ['r, K: 'r] for &'r UGen<K>: Neg<Output = Signal>;
    for Rate: AutoTraits, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash;
    for unit::Buffer: Unpin, UnwindSafe, Default;
    ['a] for unit::Cx<'a>: Unpin, Clone, Copy;
    for unit::Declaration: AutoTraits, Clone, Copy, Debug;
    for unit::Edge: AutoTraits, Clone, Copy, Default;
    for unit::Failure: AutoTraits, Clone, Copy, Debug, PartialEq, Eq;
    for unit::First: AutoTraits, Clone, Copy, PartialEq, Eq;
    for unit::Form: Send, Sync, Unpin;
    ['a] for unit::Input<'a>: Unpin, Clone, Copy;
    [T] for unit::Memory<T>: Unpin, Default, Deref<Target = [T]>, DerefMut;
    [T: RefUnwindSafe] for unit::Memory<T>: UnwindSafe, RefUnwindSafe;
    for unit::Mode: AutoTraits, Clone, Copy, Debug, PartialEq, Eq;
    for unit::Resource: AutoTraits, Clone, Copy, Debug, PartialEq, Eq;
    ['a] for unit::Shape<'a>: AutoTraits;
    for unit::Timing: AutoTraits, Clone, Copy, Debug;
    ['a] for unit::Samples<'a>: Unpin, Clone, Copy, Default, From<&'a [Cell<f32>]>, From<&'a mut [f32]>;
}

structs! {
    BufferInfo { frames: usize, channels: usize, sample_rate: f64 } ..;
    Message { address: String, args: Vec<OscValue> };
    Numbers { audio_buses: Range<usize>, control_buses: Range<usize>, buffers: Range<usize> };
    Quant { quant: f64, phase: f64, timing_offset: f64 };
    Status { ugens: usize, synths: usize, groups: usize, defs: usize, average_load: f64, peak_load: f64,
        sample_rate: f64 } ..;
    unit::Buffer { coordinates: Cell<i32> } ..;
    unit::Declaration { name: &'static str, doc: &'static str, rates: &'static [Rate], inputs: &'static [_],
        outputs: _, form: fn(&unit::Shape<'_>) -> unit::Form } ..;
    unit::Edge { last: f32 };
    unit::Failure { 0: &'static str };
    unit::Shape { name: &str, rate: Rate, special: i16, inputs: &[(Rate, Option<f32>)],
        outputs: usize, needs_exactness: bool, settings: &_ } ..;
    unit::Timing { sample_rate: f64, sample_duration: f64, block_duration: f64, block_rate: f64, per_block: f64,
        radians_per_sample: f64, block_len: i32, triples: i32, after_triples: i32, per_triple: f64 };
}

enums! {
    Curve { Step, Linear, Exponential, Sine, Welch, Squared, Cubed, Hold, Bend(0: Signal) } _;
    DoneAction { None, PauseSelf, FreeSelf, FreeSelfAndPrev, FreeSelfAndNext, FreeSelfAndFreeAllInPrev,
        FreeSelfAndFreeAllInNext, FreeSelfToHead, FreeSelfToTail, FreeSelfPausePrev, FreeSelfPauseNext,
        FreeSelfAndDeepFreePrev, FreeSelfAndDeepFreeNext, FreeAllInGroup, FreeGroup, FreeSelfResumeNext } _;
    ErrorKind { Graph, Invalid, Refused, Exhausted, Timeout, Io } _;
    OscValue { Int(0: i32), Float(0: f32), Double(0: f64), Text(0: String), Blob(0: Vec<u8>) } _;
    Place<'static> { Head(0: &'static Group), Tail(0: &'static Group), Before(0: &'static Node), After(0: &'static Node),
        Replacing(0: &'static Node) } _;
    Rate { Scalar, Control, Audio, Demand };
    unit::First { Advance, Peek, Written };
    unit::Mode { Read, Add, Write, Replace };
    unit::Resource { Buses(rate: Rate, input: usize, count: usize), Buffer(0: usize), AnyBuffer, Mappings, Synth,
        Server };
}
