//! Threads that share jobs with the audio thread.
//!
//! Each thread has its [share](super::shares) of them, which it finds on the [board](super::board). The audio thread
//! does not wait for a worker to wake: what nobody has taken, it runs itself.

use std::hint::spin_loop;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use linac_unit::{Settings, World};

use super::bench::Bench;
use super::board::{AUDIO_THREAD, Board, COURTESY, Jobs, SPIN};
use super::payoff::{Payoff, SPAN};
use super::shares::Shares;

/// The least work, in nanoseconds, that pays for handing some over.
const WORTH_SHARING: u64 = 3_000;
/// Live, one thread does all until that takes this share of a block's time.
const LIGHT_LOAD: f64 = 0.35;
/// How long a worker looks for more work before it sleeps: live, and offline. Waking it can put it on the audio
/// thread's core, so offline it outlasts the writing of a file.
const PATIENCE: [Duration; 2] = [Duration::from_micros(200), Duration::from_millis(20)];
const STACK_BYTES: usize = 8 << 20;
/// So many rounds of jobs in a block have shares of their own.
const ROUNDS: usize = 16;

/// The workers of one runner.
pub struct Crew {
    board: Arc<Board>,
    workers: Vec<JoinHandle<()>>,
    shares: Box<[Shares]>,
    /// How many rounds there have been in this block.
    round: usize,
    /// How many jobs the workers have ever taken.
    given: usize,
    /// The nanoseconds of work in the block before this one and so far in this, and the least that is shared.
    loads: [u64; 2],
    least_load: u64,
    block: i32,
    /// Offline: what sharing gains, when the present span began, and how many blocks it has had.
    payoff: Payoff,
    span: (u64, u32),
}

impl Crew {
    /// As many of the workers that the settings ask for as the system gives, or `None` if that is none.
    pub fn new(settings: &Settings) -> Option<Self> {
        let board = Arc::new(Board::new(settings.threads));
        let hire = |thread: usize| {
            let (board, bench, prepare) = (board.clone(), Bench::new()?, settings.prepare_thread);
            let patience = PATIENCE[usize::from(!settings.realtime)];
            let builder = thread::Builder::new().name("linac-worker".into()).stack_size(STACK_BYTES);
            let work = move || {
                prepare();
                board.work(thread, &bench, patience);
            };
            builder.spawn(work).ok()
        };
        let workers: Vec<_> = (1..settings.threads).map_while(hire).collect();
        let block_time = 1e9 * settings.block_size as f64 / settings.sample_rate;
        let least_load = if settings.realtime { (LIGHT_LOAD * block_time) as u64 } else { 0 };
        (!workers.is_empty()).then_some(Self {
            board,
            shares: (0..ROUNDS).map(|_| Shares::new(workers.len() + 1)).collect(),
            round: 0,
            workers,
            given: 0,
            loads: [0; 2],
            least_load,
            block: 0,
            payoff: Payoff::default(),
            span: (0, 0),
        })
    }

    /// How many threads compute, the audio thread among them.
    pub fn threads(&self) -> usize {
        self.workers.len() + 1
    }

    /// Whether work of so many nanoseconds is to be shared.
    pub fn is_needed(&mut self, cost: u64, world: &World) -> bool {
        if std::mem::replace(&mut self.block, world.block()) != self.block {
            (self.loads, self.round) = ([self.loads[1], 0], 0);
            self.span.1 += u32::from(!world.settings().realtime);
            if self.span.1 == SPAN {
                let (began, _) = std::mem::replace(&mut self.span, (self.board.clock(), 0));
                self.payoff.learn(self.span.0 - began);
            }
        }
        self.loads[1] += cost;
        cost >= WORTH_SHARING
            && self.loads[0].max(self.loads[1]) >= self.least_load
            && self.payoff.favours_sharing()
    }

    /// Has `jobs` do each number below `count`, on any thread. Those from `first_gregarious` on are quicker together.
    ///
    /// # Safety
    /// The jobs can run at once, and `count` is below 65536.
    pub unsafe fn share(
        &mut self,
        count: usize,
        first_gregarious: usize,
        jobs: impl Jobs,
        bench: &Bench,
        world: &World,
    ) {
        let (board, round) = (&*self.board, self.round % ROUNDS);
        self.round += 1;
        self.shares[round].cover(count);
        let began = board.clock();
        for thread in (0..self.threads()).rev() {
            // SAFETY: by the caller's promise, and this returns only when all are finished.
            unsafe { board.post(thread, self.shares[round].of(thread), first_gregarious, jobs) };
        }
        if board.sleepers.load(Relaxed) > 0 {
            let needed =
                self.workers.iter().zip(1..).filter(|&(_, at)| !self.shares[round].of(at).is_empty());
            needed.for_each(|(worker, _)| worker.thread().unpark());
        }
        self.given = self.given.wrapping_add(count);
        while let done @ 1.. = board.do_some(AUDIO_THREAD, AUDIO_THREAD, bench, &world.outbox) {
            self.given = self.given.wrapping_sub(done);
        }
        let ended = board.clock();
        self.wait_from(ended, bench, world);

        let (board, now) = (&*self.board, self.board.clock());
        let end_of = |thread: usize| match board.tallies[thread].ended.load(Relaxed) {
            _ if thread == AUDIO_THREAD => ended,
            ended => Some(ended).filter(|&ended| ended > began).unwrap_or(now),
        };
        self.shares[round].learn(|thread| (end_of(thread) - began) as f32);
        for (tally, outbox) in board.tallies[1..].iter().zip(&board.outboxes) {
            if tally.has_effects.load(Relaxed) {
                tally.has_effects.store(false, Relaxed);
                world.outbox.absorb(outbox);
            }
        }
    }

    /// Waits until all jobs are finished, and does those that stay untaken.
    fn wait_from(&mut self, mut since: u64, bench: &Bench, world: &World) {
        let (board, mut may_help) = (&*self.board, true);
        let finished =
            || board.tallies[1..].iter().fold(0, |sum, tally| tally.finished.load(Acquire).wrapping_add(sum));
        while finished() != self.given {
            let idle = Duration::from_nanos(board.clock() - since);
            if may_help && idle >= COURTESY {
                while let done @ 1.. = board.help(AUDIO_THREAD, bench, &world.outbox) {
                    self.given = self.given.wrapping_sub(done);
                }
                (since, may_help) = (board.clock(), false);
            } else if idle > SPIN && !world.settings().realtime {
                thread::yield_now();
            }
            spin_loop();
        }
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.board.dismissed.store(true, Relaxed);
        for worker in self.workers.drain(..) {
            worker.thread().unpark();
            _ = worker.join();
        }
    }
}
