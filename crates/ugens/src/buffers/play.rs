//! Playing buffers.

use linac_dsp::cache;
use linac_unit::prelude::*;
use linac_unit::{USUAL_BLOCK, Units};

use super::sound::{Sound, with_taps};

inputs! {
    Play {
        /// The buffer.
        BUFNUM "bufnum" = 0.0,
        /// Frames a sample.
        exact RATE "rate" = 1.0,
        /// A trigger that jumps to `startPos`.
        TRIGGER "trigger" = 1.0,
        /// The first frame.
        START_POS "startPos" = 0.0,
        /// 1 to go round.
        LOOP "loop" = 0.0,
        /// What happens at the end.
        DONE_ACTION "doneAction" = 0.0,
    }
    Read {
        /// The buffer.
        BUFNUM "bufnum" = 0.0,
        /// The frame to read.
        exact PHASE "phase" = 0.0,
        /// 1 to go round.
        LOOP "loop" = 1.0,
        /// 1 for none, 2 for linear and 4 for cubic.
        INTERPOLATION "interpolation" = 2.0,
    }
}

ugens! {
    /// Plays a buffer, with cubic interpolation.
    "PlayBuf"(Play) [ar, kr] -> many => |_| Form::vector::<Player>().reads(Resource::Buffer(Play::BUFNUM)).done_action(Play::DONE_ACTION);
    /// Reads a buffer at any frame.
    "BufRd"(Read) [ar, kr] -> many => |_| Form::vector::<Reader>().reads(Resource::Buffer(Read::BUFNUM));
}

/// The unit's buffer and its first channel, unless it is empty. Outputs that it has no channel for are silenced.
#[inline(always)]
fn open<'a>(cx: &Cx<'a>, looping: usize) -> Option<(&'a Buffer, bool, Sound<'a>)> {
    let (buffer, loops) = (cx.buffer(cx.value(Play::BUFNUM)), to_int(cx.value(looping)) != 0);
    if buffer.channels() != cx.outputs() || buffer.is_empty() {
        complain(*cx, buffer);
    }
    Some((buffer, loops, Sound::new(buffer, 0, loops)?))
}

#[cold]
fn complain(cx: Cx, buffer: &Buffer) {
    cx.silence();
    match buffer.channels() {
        _ if buffer.is_empty() => cx.warn(format_args!("no buffer data")),
        channels => cx.warn(format_args!(
            "channel mismatch: expected {}, yet buffer has {channels} channels",
            cx.outputs()
        )),
    }
}

/// Each output that the buffer has a channel for.
#[inline(always)]
fn channels<'a>(
    cx: &Cx<'a>,
    buffer: &'a Buffer,
    loops: bool,
) -> impl Iterator<Item = (Samples<'a>, Sound<'a>)> + use<'a> {
    let cx = *cx;
    (0..cx.outputs()).map_while(
        #[inline(always)]
        move |channel| Some((cx.output(channel), Sound::new(buffer, channel, loops)?)),
    )
}

struct Player {
    position: f64,
    trigger: Edge,
    /// A copy of its done flag.
    is_done: bool,
}

impl Player {
    #[inline(always)]
    fn follow_trigger(&mut self, cx: &Cx, trigger: f32, at: usize) {
        if self.trigger.rises(trigger) {
            cx.set_done(false);
            self.position = cx.input(Play::START_POS).at(at).into();
        }
    }

    /// The confined position of each of `count` samples from `at` on.
    #[inline(never)]
    fn step(&mut self, cx: &Cx, sound: Sound, at: usize, count: usize) -> [f64; MAX_LANES] {
        let (rates, triggers, mut positions) =
            (cx.input(Play::RATE), cx.input(Play::TRIGGER), [0.0; MAX_LANES]);
        for (at, slot) in (at..at + count).zip(&mut positions) {
            // Only with a steady rate does scsynth read the place of a jump at its very sample.
            self.follow_trigger(cx, triggers.at(at), if cx.is_audio(Play::RATE) { 0 } else { at });
            let (position, stopped) = sound.confine(self.position);
            if stopped {
                cx.set_done(true);
            }
            (*slot, self.position) = (position, position + f64::from(rates.at(at)));
        }
        positions
    }

    /// Plays a block if it is of the common and quick sort, and returns whether it is.
    #[inline(always)]
    fn sweep<L: Lanes>(&mut self, cx: &Cx) -> bool {
        let ([number, rate, trigger], is_mono) =
            (cx.values([Play::BUFNUM, Play::RATE, Play::TRIGGER]), cx.outputs() == 1);
        let is_steady =
            !cx.is_audio(Play::RATE) && !cx.is_audio(Play::TRIGGER) && trigger == self.trigger.last;
        let sound = Sound::new(cx.buffer(number), 0, false).filter(|_| is_mono && is_steady && !self.is_done);
        let Some(sound) = sound else { return false };
        let has_played = sound.sweep::<L>(self.position, rate, cx.output(0));
        if has_played {
            cx.took(FastPath::BufferSweep);
            self.position += f64::from(rate) * cx.len() as i32 as f64;
        }
        has_played
    }

    #[inline(never)]
    fn play_anyhow<L: Lanes>(&mut self, cx: Cx) {
        L::enter(
            #[inline(always)]
            || self.play::<L>(&cx),
        );
    }

    #[inline(always)]
    fn play<L: Lanes>(&mut self, cx: &Cx) {
        let Some((buffer, loops, sound)) = open(cx, Play::LOOP) else { return };
        self.follow_trigger(cx, cx.value(Play::TRIGGER), 0);
        let (first, rate) = (self.position, cx.value(Play::RATE));
        let after = first + f64::from(rate) * cx.len() as i32 as f64;
        let is_inside = |position| position >= 0.0 && position < sound.end();
        let triggers = cx.input(Play::TRIGGER).samples();
        if !cx.is_audio(Play::RATE) && is_inside(first) && is_inside(after) && self.trigger.is_quiet(triggers)
        {
            play_evenly::<L>(cx, buffer, loops, first, rate);
            self.trigger.pass(triggers);
            self.position = after;
        } else {
            for at in cx.vectors::<L>() {
                let positions = F64::<L>::from_array(self.step(cx, sound, at, L::COUNT));
                for (output, sound) in channels(cx, buffer, loops) {
                    output.store(at, sound.at_each::<L, 4>(positions));
                }
            }
        }
        self.is_done = cx.is_done();
        if self.is_done {
            cx.done_action(cx.value(Play::DONE_ACTION));
        }
    }
}

#[inline(always)]
fn play_evenly<L: Lanes>(cx: &Cx, buffer: &Buffer, loops: bool, first: f64, rate: f32) {
    for (output, sound) in channels(cx, buffer, loops) {
        for at in (0..cx.len()).step_by(USUAL_BLOCK) {
            let (part, first) =
                (output.part(at..at + USUAL_BLOCK), first + f64::from(rate) * at as i32 as f64);
            if L::COUNT == 1 || !sound.sweep_channel::<L>(first, rate, part) {
                part.fill_vectors(
                    #[inline(always)]
                    |at| sound.at_each::<L, 4>((F64::count() + at as i32 as f64) * f64::from(rate) + first),
                );
            }
        }
    }
}

impl Vector for Player {
    const USUAL: &'static [u16] = &[0];
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { position: cx.value(Play::START_POS).into(), trigger: Edge::default(), is_done: false })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if !self.sweep::<L>(cx) {
            self.play_anyhow::<L>(*cx);
        }
    }

    #[inline(always)]
    fn run_each<L: Lanes>(mut units: Units<Self>) {
        if L::COUNT > 1 && !units.is_alone() {
            // All wait for their first frames at once.
            units.each(
                #[inline(always)]
                |unit, cx| {
                    let frames = cx.buffer(cx.value(Play::BUFNUM)).samples().cells().as_ptr();
                    cache::each_line(
                        frames.wrapping_offset(to_int(unit.position) as isize - 1),
                        2 * cache::LINE,
                        cache::fetch,
                    );
                },
            );
        }
        units.each(
            #[inline(always)]
            |unit, cx| unit.run::<L>(cx),
        );
    }
}

struct Reader {
    taps: i32,
}

impl Vector for Reader {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { taps: to_int(cx.value(Read::INTERPOLATION)) })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let Some((buffer, loops, sound)) = open(cx, Read::LOOP) else { return };
        let (phases, taps) =
            (cx.input(Read::PHASE), if L::COUNT == 1 && cx.is_starting() { 1 } else { self.taps });
        for at in cx.vectors::<L>() {
            let mut positions = phases.load::<L>(at).widen();
            if !(positions.ge(0.0) & positions.lt(sound.end())).all() {
                positions = positions.map(|position| {
                    let (position, stopped) = sound.confine(position);
                    cx.set_done(stopped || cx.is_done());
                    position
                });
            }
            for (output, sound) in channels(cx, buffer, loops) {
                output.store(at, with_taps!(taps, N => sound.at_each::<L, N>(positions)));
            }
        }
    }
}
