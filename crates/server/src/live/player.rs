//! The audio thread's part.

use std::ops::Range;
use std::thread::Thread;

use crossbeam_channel::{Receiver, Sender};
use linac_dsp::NoDenormals;
use linac_protocol::Time;
use linac_unit::World;
use ringbuf::traits::{Consumer, Producer};
use ringbuf::{HeapCons, HeapProd};

use super::intake::Delivery;
use crate::journal::Page;
use crate::perform::{BlockTime, Performer, Vitals};

/// The most packets that are taken in, for each sample of a block, so that a flood cannot stop the sound.
const ARRIVALS_PER_SAMPLE: usize = 4;
/// The most bundles that run in one block. The others are late.
const DUE_PER_BLOCK: usize = 1 << 13;

/// The audio thread's end of the pages that go round between it and the courier.
pub(super) struct Pages {
    pub written: HeapProd<Page>,
    pub blank: HeapCons<Page>,
    pub courier: Thread,
}

/// Makes a live server's sound. It never allocates, locks or waits.
pub struct Player {
    /// `None` only while it is dropped.
    performer: Option<Box<Performer>>,
    /// Where the performer goes in the end, as the server's threads may still be looking into its buffers.
    retirement: Sender<Box<Performer>>,
    deliveries: HeapCons<Delivery>,
    pages: Pages,
    posts_lateness: bool,
    frames: u64,
}

impl Player {
    pub(super) fn new(
        performer: Box<Performer>,
        deliveries: HeapCons<Delivery>,
        pages: Pages,
        posts_lateness: bool,
    ) -> (Self, Receiver<Box<Performer>>) {
        let (retirement, retired) = crossbeam_channel::bounded(1);
        (
            Self { performer: Some(performer), retirement, deliveries, pages, posts_lateness, frames: 0 },
            retired,
        )
    }

    pub(super) fn set_vitals(&mut self, vitals: Vitals) {
        if let Some(performer) = &mut self.performer {
            performer.vitals = vitals;
        }
    }

    /// Makes one block, which stands for `time` on the clock of the time tags. In `input` and `output`, each channel's
    /// block follows the last's.
    pub fn play(&mut self, input: &[f32], output: &mut [f32], time: Range<Time>) {
        let Some(performer) = &mut self.performer else { return };
        let _mode = NoDenormals::enter();
        let block_size = performer.engine.world().settings().block_size;
        let block = BlockTime::spanning(time, block_size);
        performer.frames = self.frames;
        self.frames += block_size as u64;

        let mut arrivals = 0;
        while arrivals < ARRIVALS_PER_SAMPLE * block_size && !performer.journal.is_crowded() {
            match self.deliveries.try_pop() {
                Some(Delivery::Packet(parcel)) => {
                    let time = Time(parcel.time);
                    if self.posts_lateness && !time.is_immediate() && time < block.start {
                        performer
                            .journal
                            .post(format_args!("late {:.9}\n", Time(block.start.0 - time.0).seconds()));
                    }
                    performer.admit(parcel);
                }
                Some(Delivery::Prepared(staged)) => performer.complete(staged),
                None => break,
            }
            arrivals += 1;
        }
        for _ in 0..DUE_PER_BLOCK {
            let due = (!performer.journal.is_crowded()).then(|| performer.next_due(&block));
            let Some(parcel) = due.flatten() else { break };
            performer.perform_parcel(parcel);
        }
        performer.engine.set_offset(Default::default());

        let Performer { engine, journal, .. } = &mut **performer;
        hear(input, engine.world());
        engine.run_block(journal);
        sound(engine.world(), output);
        engine.end_block();
        performer.serve_plugins();

        let journal = &mut performer.journal;
        let fresh = (!journal.is_empty()).then(|| self.pages.blank.try_pop()).flatten();
        let has_news = arrivals > 0 || fresh.is_some();
        if let Some(fresh) = fresh {
            // The ring has room for every page that there is.
            _ = self.pages.written.try_push(std::mem::replace(&mut journal.page, fresh));
        }
        if has_news {
            self.pages.courier.unpark();
        }
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        if let Some(performer) = self.performer.take() {
            _ = self.retirement.try_send(performer);
        }
    }
}

fn hear(input: &[f32], world: &World) {
    let settings = world.settings();
    for (channel, samples) in input.chunks(settings.block_size).take(settings.inputs).enumerate() {
        if let Some(bus) = world.audio_bus(settings.outputs + channel) {
            bus.touch();
            bus.samples.write(samples.iter().copied());
        }
    }
}

fn sound(world: &World, output: &mut [f32]) {
    for (channel, samples) in output.chunks_mut(world.settings().block_size).enumerate() {
        match world.audio_bus(channel).filter(|bus| bus.age() == 0) {
            Some(bus) => samples.iter_mut().zip(bus.samples.iter()).for_each(|(sample, made)| *sample = made),
            None => samples.fill(0.0),
        }
    }
}
