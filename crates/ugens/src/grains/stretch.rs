//! Granulators that time their own grains.

use linac_unit::prelude::*;

use super::cloud::Window;
use super::sources::{speed, taps};
use crate::buffers::sound::{Sound, with_taps};
use crate::delays::ring::{Head, Ring};

inputs! {
    Warp {
        /// The buffer.
        BUFNUM "bufnum" = 0.0,
        /// Where grains begin, from 0 to 1.
        exact POINTER "pointer" = 0.0,
        /// The speed of playing.
        exact FREQ_SCALE "freqScale" = 1.0,
        /// The seconds of a grain.
        exact WINDOW_SIZE "windowSize" = 0.2,
        /// The buffer of its window, or -1 for a Hann window.
        ENVBUFNUM "envbufnum" = -1.0,
        /// How many grains sound at once, below 64.
        exact OVERLAPS "overlaps" = 8.0,
        /// How far a grain's length may stray, as a share.
        exact WINDOW_RAND_RATIO "windowRandRatio" = 0.0,
        /// 1 for no interpolation, 2 for linear and 4 for cubic.
        INTERP "interp" = 1.0,
    }
    Tap {
        /// The buffer, a power of two of samples that something else writes round.
        BUFNUM "bufnum",
        /// The seconds of a grain.
        exact GRAIN_DUR "grainDur" = 0.2,
        /// The speed of playing.
        exact PCH_RATIO "pchRatio" = 1.0,
        /// How far the speed may stray.
        exact PCH_DISPERSION "pchDispersion" = 0.0,
        /// The most seconds that a grain may be late.
        exact TIME_DISPERSION "timeDispersion" = 0.0,
        /// How many grains sound at once, up to 32.
        exact OVERLAP "overlap" = 2.0,
    }
}

ugens! {
    /// Plays a buffer in grains, so that time and pitch are apart.
    "Warp1"(Warp) [ar] -> many => |_| Form::vector::<Warper>().reads(Resource::AnyBuffer).draws().heavy();
    /// Plays grains from a delay in a buffer.
    "GrainTap"(Tap) [ar] -> 1 => |_| Form::plain::<Tapper>().reads(Resource::Buffer(Tap::BUFNUM)).draws();
}

/// Up to `N` grains, in no order.
#[derive(Clone, Copy)]
struct Swarm<G, const N: usize> {
    grains: [G; N],
    count: usize,
}

impl<G: Copy + Default, const N: usize> Default for Swarm<G, N> {
    fn default() -> Self {
        Self { grains: [G::default(); N], count: 0 }
    }
}

impl<G: Copy, const N: usize> Swarm<G, N> {
    /// Plays each grain, and keeps those for which `play` says that they go on.
    #[inline(always)]
    fn retain(&mut self, mut play: impl FnMut(&mut G) -> bool) {
        for index in (0..self.count).rev() {
            if !play(&mut self.grains[index]) {
                self.count -= 1;
                self.grains[index] = self.grains[self.count];
            }
        }
    }

    fn push(&mut self, grain: G) {
        self.grains[self.count] = grain;
        self.count += 1;
    }
}

#[derive(Clone, Copy, Default)]
struct WarpGrain {
    window: Window,
    position: f64,
    speed: f32,
    age: i32,
    taps: u8,
}

impl WarpGrain {
    fn new(cx: &Cx, buffer: &Buffer, at: usize) -> (Option<Self>, i32) {
        let [overlaps, seconds] = [Warp::OVERLAPS, Warp::WINDOW_SIZE].map(|input| cx.pull(input, at));
        let samples = f64::from((f64::from(seconds) * cx.timing().sample_rate) as f32);
        let stray = f64::from(cx.random().bipolar()) * f64::from(cx.pull(Warp::WINDOW_RAND_RATIO, at));
        let [rate, pointer, interpolation, shape] =
            [Warp::FREQ_SCALE, Warp::POINTER, Warp::INTERP, Warp::ENVBUFNUM].map(|input| cx.pull(input, at));
        let window = Window::new(shape.trunc(), (samples + samples * stray).floor());
        let position = (pointer * buffer.frames() as f32).into();
        let grain =
            Self { window, position, speed: speed(cx, buffer, rate), age: 0, taps: taps(interpolation) };
        (Window::exists(cx, shape.trunc()).then_some(grain), to_int(window.samples as f32 / overlaps))
    }

    #[inline(always)]
    fn sound<'a>(&self, buffer: &'a Buffer, channel: usize) -> Option<Sound<'a>> {
        // Without interpolation, scsynth takes a buffer's samples for frames.
        let flat = || Sound::cycle(buffer.samples().part(channel..channel + buffer.frames()));
        if self.taps == 1 { flat() } else { Sound::new(buffer, channel, true) }
    }

    /// Adds the grain to the rest of its first block, in which scsynth has its position in single precision. Returns
    /// whether it goes on.
    #[inline(never)]
    fn begin(&mut self, cx: &Cx, buffer: &Buffer, channel: usize, output: Samples) -> bool {
        let (Some(sound), table) = (self.sound(buffer, channel), self.window.table(cx)) else { return false };
        for sum in output.cells().iter().take(self.window.samples as usize) {
            let (position, _) = sound.confine(self.position);
            let level = self.window.levels::<Scalar>(table, self.age).last();
            sum.set(sum.get() + with_taps!(self.taps, N => sound.at::<N>(position)) * level);
            self.position = (position as f32 + self.speed).into();
            self.age += 1;
        }
        self.age < self.window.samples
    }

    /// Adds the grain to a later block, and returns whether it goes on.
    #[inline(always)]
    fn play<L: Lanes>(&mut self, cx: &Cx, buffer: &Buffer, channel: usize, output: Samples) -> bool {
        let (Some(sound), table) = (self.sound(buffer, channel), self.window.table(cx)) else { return false };
        let speed = f64::from(self.speed);
        for at in cx.vectors::<L>() {
            let (positions, _) = sound.confine_each(F64::<L>::count() * speed + self.position);
            let samples = with_taps!(self.taps, N => sound.at_each::<L, N>(positions));
            let lasts = I32::<L>::count().lt(self.window.samples - self.age);
            output.store(
                at,
                output.load(at) + lasts.select(samples * self.window.levels(table, self.age), 0.0),
            );
            self.position = positions.last() + speed;
            self.age = self.age.saturating_add(L::COUNT as i32);
            if self.age >= self.window.samples {
                return false;
            }
        }
        true
    }
}

/// For each channel, its grains and the samples until the next.
struct Warper(Memory<(Swarm<WarpGrain, 63>, i32)>);

impl Vector for Warper {
    const ROUNDS: bool = true;
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        cx.allocate_with(cx.outputs(), |_| (Swarm::default(), 1)).map(Self)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        cx.silence();
        let buffer = cx.buffer(cx.value(Warp::BUFNUM));
        if buffer.is_empty() || buffer.channels() < cx.outputs() {
            return cx.set_done(true);
        }
        for (channel, (swarm, wait)) in self.0.iter_mut().enumerate() {
            let output = cx.output(channel);
            swarm.retain(
                #[inline(always)]
                |grain| grain.play::<L>(cx, buffer, channel, output),
            );
            if *wait > cx.len() as i32 {
                *wait -= cx.len() as i32;
                continue;
            }
            for at in 0..cx.len() {
                *wait = wait.saturating_sub(1);
                if *wait == 0 && swarm.count < swarm.grains.len() {
                    let grain;
                    (grain, *wait) = WarpGrain::new(cx, buffer, at);
                    if let Some(mut grain) = grain
                        && grain.begin(cx, buffer, channel, output.part(at..usize::MAX))
                    {
                        swarm.push(grain);
                    }
                }
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
struct TapGrain {
    delay: Ramp,
    level: Ramp,
    bend: f32,
    left: usize,
}

impl TapGrain {
    fn new(cx: &Cx, samples: f32, longest: f32, at: usize) -> Self {
        let lateness =
            (f64::from(cx.random().unipolar() * cx.value_after_writing(Tap::TIME_DISPERSION).max(0.0))
                * cx.timing().sample_rate) as f32;
        let fastest = 1.0 + longest / samples;
        let drift = 1.0
            - math::clip(
                cx.value_after_writing(Tap::PCH_RATIO)
                    + cx.random().bipolar() * cx.value_after_writing(Tap::PCH_DISPERSION),
                -fastest,
                fastest,
            );
        let delay = (cx.len() + at + 2) as f32 + lateness.min(longest - samples * drift.abs())
            - samples * drift.min(0.0);
        let share = 1.0 / samples;
        let level = Ramp { value: 0.0, slope: 4.0 * (share - share * share) };
        Self {
            delay: Ramp { value: delay.min(longest), slope: drift },
            level,
            bend: -8.0 * (share * share),
            left: samples as usize,
        }
    }

    /// Adds the grain to `output`, from `first` on if it is new, and returns whether it goes on.
    fn play(&mut self, mut ring: Ring, output: Samples, first: Option<usize>) -> bool {
        ring.advance(first.unwrap_or(0));
        for sum in output.part(first.unwrap_or(0)..usize::MAX).cells() {
            ring.advance(1);
            self.delay.step();
            sum.set(
                sum.get() + ring.read_each::<Scalar, 2>(self.delay.value.into()).last() * self.level.step(),
            );
            (self.level.slope, self.left) = (self.level.slope + self.bend, self.left.saturating_sub(1));
            // As in scsynth, a grain lasts to the end of its first block.
            if self.left == 0 && first.is_none() {
                break;
            }
        }
        self.left > 0
    }
}

struct Tapper {
    swarm: Swarm<TapGrain, 32>,
    head: Head,
    size: usize,
    wait: usize,
}

impl Plain for Tapper {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let size = cx.buffer(cx.value(Tap::BUFNUM)).samples().len();
        if !size.is_power_of_two() {
            cx.warn(format_args!("the buffer's size is not a power of two"));
        }
        Ok(Self { swarm: Swarm::default(), head: Head::CLEAN, size, wait: 0 })
    }

    fn run(&mut self, cx: &Cx) {
        cx.silence();
        let (samples, output) = (cx.buffer(cx.value(Tap::BUFNUM)).samples(), cx.output(0));
        if samples.len() != self.size || !self.size.is_power_of_two() {
            return;
        }
        let (mut ring, longest) =
            (Ring::new(samples, self.head), self.size as f32 - (2 * cx.len() + 3) as f32);
        self.swarm.retain(|grain| grain.play(ring, output, None));
        while self.wait <= cx.len() {
            let length = math::max(
                (f64::from(cx.value_after_writing(Tap::GRAIN_DUR)) * cx.timing().sample_rate) as f32,
                4.0,
            );
            if self.swarm.count < self.swarm.grains.len() {
                let mut grain = TapGrain::new(cx, length, longest, self.wait);
                if grain.play(ring, output, Some(self.wait)) {
                    self.swarm.push(grain);
                }
            }
            self.wait =
                self.wait.saturating_add(((length / cx.value(Tap::OVERLAP).max(0.0001)) as usize).max(1));
        }
        ring.advance(cx.len());
        (self.head, self.wait) = (ring.end_block(), self.wait - cx.len());
    }
}
