//! Envelopes, and what happens when they end.

use super::expand::wrapped;
use super::lists::protect;
use super::signal::Signal;

/// What a SynthDef holds in place of a release or loop node that is not set.
const NO_NODE: i32 = -99;

/// The shape of an envelope, for [`EnvGen`](super::ugens::EnvGen) and [`IEnvGen`](super::ugens::IEnvGen).
///
/// Times are in seconds. Any level, time or bend may be a signal, and an array among them expands.
///
/// ```
/// # use linac_client as linac;
/// use linac::prelude::*;
///
/// let swell = Env::new([0.0, 1.0, 0.3, 0.0], [2.0, 0.5, 4.0]).curve(Curve::Sine).release_node(2);
/// let level = EnvGen::kr(swell).gate(Control::kr("gate", 1)).done_action(DoneAction::FreeSelf);
/// assert_eq!(level.rate(), linac::Rate::Control);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Env {
    levels: Signal,
    times: Signal,
    curves: Vec<Curve>,
    release_node: Option<usize>,
    loop_node: Option<usize>,
}

/// The way from one level of an envelope to the next. A number stands for a [`Bend`](Self::Bend).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Curve {
    /// Jumps at the start.
    Step,
    /// A straight line.
    Linear,
    /// Equal ratios in equal times. The levels must have the same sign, and not be 0.
    Exponential,
    /// Half a cosine.
    Sine,
    /// A quarter of a sine.
    Welch,
    /// A straight line between the square roots, squared.
    Squared,
    /// A straight line between the cube roots, cubed.
    Cubed,
    /// Jumps at the end.
    Hold,
    /// Straight at 0, quick at first below 0, and slow at first above.
    Bend(Signal),
}

impl<S: Into<Signal>> From<S> for Curve {
    fn from(bend: S) -> Self {
        Self::Bend(bend.into())
    }
}

impl Curve {
    /// The number of the shape, and the bend.
    fn inputs(self) -> [Signal; 2] {
        let shape = match self {
            Self::Step => 0,
            Self::Linear => 1,
            Self::Exponential => 2,
            Self::Sine => 3,
            Self::Welch => 4,
            Self::Bend(bend) => return [5.into(), bend],
            Self::Squared => 6,
            Self::Cubed => 7,
            Self::Hold => 8,
        };
        [shape.into(), 0.into()]
    }
}

struct Segment {
    level: Signal,
    time: Signal,
    shape: Signal,
    bend: Signal,
}

impl Env {
    /// Straight lines through `levels`. The `times` between them wrap if they are too few.
    pub fn new(levels: impl Into<Signal>, times: impl Into<Signal>) -> Self {
        let curves = vec![Curve::Linear];
        Self { levels: levels.into(), times: times.into(), curves, release_node: None, loop_node: None }
    }

    /// A struck sound: up to 1, and down again.
    pub fn perc(attack: impl Into<Signal>, release: impl Into<Signal>) -> Self {
        Self::new([0, 1, 0], (attack, release)).curve(-4)
    }

    /// A trapezoid: up to 1, level for a time, and down again.
    pub fn linen(attack: impl Into<Signal>, sustain: impl Into<Signal>, release: impl Into<Signal>) -> Self {
        Self::new([0, 1, 1, 0], (attack, sustain, release))
    }

    /// A triangle with a peak of 1.
    pub fn triangle(duration: impl Into<Signal>) -> Self {
        Self::new([0, 1, 0], [duration.into() * 0.5])
    }

    /// A Hann window with a peak of 1.
    pub fn sine(duration: impl Into<Signal>) -> Self {
        Self::triangle(duration).curve(Curve::Sine)
    }

    /// Up to `level`, held while the gate is open, and down again.
    pub fn asr(attack: impl Into<Signal>, level: impl Into<Signal>, release: impl Into<Signal>) -> Self {
        Self::new((0, level, 0), (attack, release)).curve(-4).release_node(1)
    }

    /// Up to 1, down to `level`, held while the gate is open, and down to 0.
    pub fn adsr(
        attack: impl Into<Signal>,
        decay: impl Into<Signal>,
        level: impl Into<Signal>,
        release: impl Into<Signal>,
    ) -> Self {
        Self::new((0, 1, level, 0), (attack, decay, release)).curve(-4).release_node(2)
    }

    /// Gives every segment this curve.
    pub fn curve(self, curve: impl Into<Curve>) -> Self {
        self.curves([curve])
    }

    /// Gives each segment its own curve. They wrap if they are too few.
    pub fn curves(self, curves: impl IntoIterator<Item: Into<Curve>>) -> Self {
        Self { curves: curves.into_iter().map(Into::into).collect(), ..self }
    }

    /// Waits at the level with this index until the gate closes.
    pub fn release_node(self, node: usize) -> Self {
        Self { release_node: Some(node), ..self }
    }

    /// Loops from the release node back to the level with this index while the gate is open.
    pub fn loop_node(self, node: usize) -> Self {
        Self { loop_node: Some(node), ..self }
    }

    /// The list that `EnvGen` reads.
    pub(super) fn into_signal(self) -> Signal {
        let node = |node: Option<usize>| node.map_or(NO_NODE.into(), Signal::from);
        self.list(|start, segments| {
            let head = [start, segments.len().into(), node(self.release_node), node(self.loop_node)];
            head.into_iter()
                .chain(segments.into_iter().flat_map(|s| [s.level, s.time, s.shape, s.bend]))
                .collect()
        })
    }

    /// The list that `IEnvGen` reads.
    pub(super) fn into_indexed_signal(self) -> Signal {
        self.list(|start, segments| {
            let duration = segments.iter().fold(Signal::from(0), |sum, segment| sum + &segment.time);
            let head = [0.into(), start, segments.len().into(), duration];
            head.into_iter()
                .chain(segments.into_iter().flat_map(|s| [s.time, s.shape, s.bend, s.level]))
                .collect()
        })
    }

    fn list(&self, arrange: impl FnOnce(Signal, Vec<Segment>) -> Vec<Signal>) -> Signal {
        let (levels, times) = (self.levels.channels(), self.times.channels());
        if levels.len() < 2 || times.is_empty() || self.curves.is_empty() {
            let Self { levels, times, .. } = self;
            return Signal::error(format_args!(
                "Env: {levels} and {times} need two levels, a time and a curve"
            ));
        }
        if let Some(node) = self.release_node.max(self.loop_node).filter(|&node| node >= levels.len()) {
            return Signal::error(format_args!("Env: there is no node {node} among {} levels", levels.len()));
        }
        let segments = levels[1..].iter().enumerate().map(|(index, level)| {
            let [shape, bend] = wrapped(&self.curves, index).inputs();
            Segment { level: level.clone(), time: wrapped(times, index), shape, bend }
        });
        protect("Env", &arrange(levels[0].clone(), segments.collect()))
    }
}

/// What a UGen does to its synth, and to the nodes around it, when it has finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DoneAction {
    /// Nothing.
    None,
    /// Pauses the synth.
    PauseSelf,
    /// Frees the synth.
    FreeSelf,
    /// Frees the synth and the node before it.
    FreeSelfAndPrev,
    /// Frees the synth and the node after it.
    FreeSelfAndNext,
    /// Frees the synth, and empties the group before it.
    FreeSelfAndFreeAllInPrev,
    /// Frees the synth, and empties the group after it.
    FreeSelfAndFreeAllInNext,
    /// Frees the synth and all that come before it in its group.
    FreeSelfToHead,
    /// Frees the synth and all that come after it in its group.
    FreeSelfToTail,
    /// Frees the synth, and pauses the node before it.
    FreeSelfPausePrev,
    /// Frees the synth, and pauses the node after it.
    FreeSelfPauseNext,
    /// Frees the synth, and every synth at any depth in the group before it.
    FreeSelfAndDeepFreePrev,
    /// Frees the synth, and every synth at any depth in the group after it.
    FreeSelfAndDeepFreeNext,
    /// Frees every node in the synth's group.
    FreeAllInGroup,
    /// Frees the synth's group.
    FreeGroup,
    /// Frees the synth, and resumes the node after it.
    FreeSelfResumeNext,
}

impl From<DoneAction> for Signal {
    fn from(action: DoneAction) -> Self {
        (action as i32).into()
    }
}
