//! Playing buffers.

use linac_dsp::cache;
use linac_unit::Units;
use linac_unit::prelude::*;

use super::sound::{Sound, split, with_taps};

inputs! {
    Play {
        /// The buffer.
        BUFNUM "bufnum" = 0.0,
        /// Frames a sample.
        exact RATE "rate" = 1.0,
        /// A trigger that jumps to `startPos`.
        exact TRIGGER "trigger" = 1.0,
        /// The first frame.
        exact START_POS "startPos" = 0.0,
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

/// The unit's buffer, unless it is empty. Outputs that it has no channel for are silenced.
#[inline(always)]
fn open<'a>(cx: &Cx<'a>, looping: usize) -> Option<Sound<'a>> {
    let buffer = cx.buffer(cx.value(Play::BUFNUM));
    if buffer.channels() != cx.outputs() || buffer.is_empty() {
        complain(*cx, buffer);
    }
    Some(Sound::new(buffer, 0, to_int(cx.value(looping)) != 0)?.exact_if(cx.needs_exactness()))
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

/// Sets every output from `N` frames a sample. `positions` gives the confined frames and fractions of each vector.
#[inline(always)]
fn play_positions<L: Lanes, const N: usize>(
    cx: &Cx,
    sound: Sound,
    mut positions: impl FnMut(usize) -> (I32<L>, F32<L>),
) {
    let (channels, pair) = (sound.channels().min(cx.outputs()), [cx.output(0), cx.output(1)]);
    for at in cx.vectors::<L>() {
        let (frames, fractions) = positions(at);
        if channels == 2
            && let Some([left, right]) = sound.near_stereo::<L, N>(frames, fractions)
        {
            cx.took(FastPath::StereoFrames);
            pair[0].store(at, left);
            pair[1].store(at, right);
            continue;
        }
        for channel in 0..channels {
            let output = if channel == 0 { pair[0] } else { cx.output(channel) };
            output.store(at, sound.channel(channel).near::<L, N>(frames, fractions));
        }
    }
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

    /// The positions of the vector at `at`, if none of them goes round or stops. No trigger must be due.
    #[inline(always)]
    fn step_inside<L: Lanes>(&mut self, cx: &Cx, sound: Sound, at: usize) -> Option<F64<L>> {
        let (rates, mut next) = (cx.input(Play::RATE).load::<L>(at).widen(), self.position);
        let positions = if cx.is_audio(Play::RATE) {
            rates.map(
                #[inline(always)]
                |rate| {
                    let after = next + rate;
                    std::mem::replace(&mut next, after)
                },
            )
        } else {
            next += rates.last() * L::COUNT as f64;
            F64::count() * rates + self.position
        };
        (positions.ge(0.0) & positions.lt(sound.end())).all().then(|| self.position = next)?;
        Some(positions)
    }

    /// Plays a block of one channel at a steady rate by a [`Sweep`](linac_dsp::Sweep), and returns whether it could.
    #[inline(always)]
    fn sweep<L: Lanes>(&mut self, cx: &Cx) -> bool {
        let [number, rate, trigger] = cx.values([Play::BUFNUM, Play::RATE, Play::TRIGGER]);
        let is_steady =
            !cx.is_audio(Play::RATE) && !cx.is_audio(Play::TRIGGER) && trigger == self.trigger.last;
        let suits = cx.outputs() == 1 && is_steady && !self.is_done && !cx.needs_exactness();
        let Some(sound) = Sound::new(cx.buffer(number), 0, false).filter(|_| suits) else { return false };
        let has_played = sound.sweep::<L>(self.position, rate, cx.output(0));
        if has_played {
            cx.took(FastPath::BufferSweep);
            self.position += f64::from(rate) * cx.len() as i32 as f64;
        }
        has_played
    }

    /// Plays a block at a steady rate that needs no interpolation, and returns whether it is one: the player has
    /// stopped at an end, or goes from frame to frame.
    #[inline(always)]
    fn copy<L: Lanes>(&mut self, cx: &Cx, sound: Sound) -> bool {
        let (rate, (position, stopped)) = (f64::from(cx.value(Play::RATE)), sound.confine(self.position));
        let frame = to_int(position) as usize;
        if stopped && sound.confine(position + rate) == (position, true) {
            for channel in 0..sound.channels().min(cx.outputs()) {
                cx.output(channel).fill(sound.frames_from(frame).get(channel));
            }
            cx.set_done(true);
            self.position = position + rate;
            return true;
        }
        let after = position + cx.len() as i32 as f64;
        let is_whole = rate == 1.0 && f64::from(frame as i32) == self.position && after < sound.end();
        if !is_whole || sound.channels() != 2 || cx.outputs() != 2 {
            return false;
        }
        for at in cx.vectors::<L>() {
            let (left, right) = sound.frames_from(frame).load_pairs::<L>(at);
            cx.output(0).store(at, left);
            cx.output(1).store(at, right);
        }
        self.position = after;
        true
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
        let Some(sound) = open(cx, Play::LOOP) else { return };
        self.follow_trigger(cx, cx.value(Play::TRIGGER), 0);
        let triggers = cx.input(Play::TRIGGER).samples();
        let is_quiet = self.trigger.is_quiet(triggers);
        if L::COUNT > 1 && is_quiet && !cx.is_audio(Play::RATE) && self.copy::<L>(cx, sound) {
            cx.took(FastPath::BufferCopy);
        } else {
            play_positions::<L, 4>(
                cx,
                sound,
                #[inline(always)]
                |at| {
                    let inside = if is_quiet { self.step_inside::<L>(cx, sound, at) } else { None };
                    split(match inside {
                        Some(positions) => positions,
                        None => F64::from_array(self.step(cx, sound, at, L::COUNT)),
                    })
                },
            );
        }
        if is_quiet {
            self.trigger.pass(triggers);
        }
        sound.prefetch(self.position);
        self.is_done = cx.is_done();
        if self.is_done {
            cx.done_action(cx.value(Play::DONE_ACTION));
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
        let Some(sound) = open(cx, Read::LOOP) else { return };
        let (phases, end) = (cx.input(Read::PHASE), to_int(sound.end()));
        let taps = if L::COUNT == 1 && cx.is_starting() { 1 } else { self.taps };
        with_taps!(taps, N => play_positions::<L, N>(cx, sound, #[inline(always)] |at| {
            let (phases, frames) = (phases.load::<L>(at), phases.load::<L>(at).to_int());
            if (phases.ge(0.0) & frames.ge(0) & frames.lt(end)).all() {
                return (frames, phases - frames.to_float());
            }
            let (positions, stopped) = sound.confine_each(phases.widen());
            if stopped {
                cx.set_done(true);
            }
            split(positions)
        }));
        sound.prefetch(phases.at(cx.len()).into());
    }
}
