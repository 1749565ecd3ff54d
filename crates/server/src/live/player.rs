//! The audio thread's part.

use std::ops::Range;
use std::sync::Arc;
use std::thread::Thread;

use crossbeam_channel::Sender;
use linac_audio::Priority;
use linac_core::{BlockTime, Channels, EventBuffer, LoadStats, Observation, RtCommands};
use linac_dsp::NoDenormals;
use linac_protocol::Time;
use linac_scorelog::BusWatch;
use ringbuf::traits::{Consumer, Producer};
use ringbuf::{HeapCons, HeapProd};

use super::intake::Delivery;

/// The most packets that are taken in, for each sample of a block, so that a flood cannot stop the sound.
const ARRIVALS_PER_SAMPLE: usize = 4;

/// Makes a live server's sound. It never allocates, locks or waits.
pub struct Player {
    /// `None` only while the player is dropped.
    pub(super) rt: Option<Box<RtCommands>>,
    /// Where `rt` goes then. It is freed with the last receiver, as threads that hold one may still use its buffers.
    pub(super) retirement: Sender<Box<RtCommands>>,
    pub(super) deliveries: HeapCons<Delivery>,
    /// Two buffers of events go round between the audio thread and the reply thread.
    pub(super) written: HeapProd<EventBuffer>,
    pub(super) emptied: HeapCons<EventBuffer>,
    pub(super) reply_thread: Thread,
    /// There is one if a score is logged.
    pub(super) log_watch: Option<BusWatch>,
    pub(super) priority: Arc<Priority>,
    pub(super) posts_lateness: bool,
}

impl Player {
    pub(super) fn set_load(&mut self, load: LoadStats) {
        self.rt.iter_mut().for_each(|rt| rt.load = load);
    }

    /// Makes one block, which stands for `time` on the clock of the time tags. `input` and `output` are planar.
    pub fn play(&mut self, input: &[f32], output: &mut [f32], time: Range<Time>) {
        let Some(rt) = &mut self.rt else { return };
        self.priority.observe();
        let _mode = NoDenormals::enter();
        let block_size = rt.engine.world().settings().block_size;
        let block = BlockTime::spanning(time.clone(), block_size);
        if self.log_watch.is_some() {
            rt.observe(|_, report| report(Observation::Block(time)));
        }

        let mut arrivals = 0;
        while arrivals < ARRIVALS_PER_SAMPLE * block_size && !rt.is_busy() {
            match self.deliveries.try_pop() {
                Some(Delivery::Packet(packet)) => {
                    let time = Time(packet.time);
                    if self.posts_lateness && !time.is_immediate() && time < block.start {
                        rt.post(format_args!("late {:.9}\n", Time(block.start.0 - time.0).seconds()));
                    }
                    rt.admit(packet);
                }
                Some(Delivery::Prepared(prepared)) => rt.complete(prepared),
                None => break,
            }
            arrivals += 1;
        }
        rt.process(&block, input, output, Channels::Planar);
        if let Some(watch) = &mut self.log_watch {
            rt.observe(|world, report| {
                // The block has ended, so a bus that it wrote is one block old.
                let unwritten =
                    |bus| world.control_bus(bus).filter(|bus| bus.age() != 1).map(|bus| bus.get());
                watch.scan(unwritten, |bus, value| report(Observation::Bus(bus, value)));
            });
        }

        let empty = rt.has_events().then(|| self.emptied.try_pop()).flatten();
        let has_news = arrivals > 0 || empty.is_some();
        if let Some(empty) = empty {
            // The ring has room for both buffers.
            _ = self.written.try_push(std::mem::replace(rt.events(), empty));
        }
        if has_news {
            self.reply_thread.unpark();
        }
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        _ = self.rt.take().map(|rt| self.retirement.try_send(rt));
    }
}
