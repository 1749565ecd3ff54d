//! What the system adds to a live server: shared memory, the mouse and the keys, and pages that are ready.

use std::sync::Arc;
use std::thread::{park_timeout, sleep};
use std::time::Duration;

pub use linac_system::SegmentFile;
use linac_system::{Desktop, PointerState};
use linac_ugens::devices::{Pointer, Scopes};
use linac_unit::{Region, World};

use super::intake::Intake;
use crate::Options;

struct SharedScopes(linac_system::Scopes);

impl Scopes for SharedScopes {
    fn claim(&self, scope: usize, channels: usize, frames: usize) -> bool {
        self.0.claim(scope, channels, frames)
    }

    fn draw(&self, scope: usize, channel: usize, start: usize, samples: &mut dyn Iterator<Item = f32>) {
        self.0.draw(scope, channel, start, samples);
    }

    fn publish(&self, scope: usize, frames: usize) {
        self.0.publish(scope, frames);
    }

    fn release(&self, scope: usize) {
        self.0.release(scope);
    }
}

/// Moves a world's control buses into the shared memory of a port, and gives it scopes. A failure is only posted.
pub fn share(world: &mut World, port: u16, options: &Options) -> Option<SegmentFile> {
    let complain = |error: &_| options.console.post(&format!("WARNING: no shared memory: {error}\n"));
    let segment = linac_system::create_segment(port, world.settings().control_buses);
    let (file, buses, scopes) = segment.inspect_err(complain).ok()?;
    world.keep_control_buses_in(Arc::new(buses));
    world.provide(Box::new(SharedScopes(scopes)) as Box<dyn Scopes>);
    Some(file)
}

/// Leaves the desktop alone until a UGen wants the mouse or the keys, and then keeps `pointer` current.
pub fn follow_pointer(pointer: &Pointer, intake: &Intake) {
    const SCREEN_FRAME: Duration = Duration::from_millis(17);
    while intake.is_open() && !pointer.is_wanted() {
        sleep(3 * SCREEN_FRAME);
    }
    let poll = |mut desktop: Desktop| {
        while intake.is_open() {
            let PointerState { place, button, keys } = desktop.read()?;
            pointer.set(place, button, keys);
            sleep(SCREEN_FRAME);
        }
        Ok(())
    };
    if intake.is_open()
        && let Err(error) = Desktop::open().and_then(poll)
    {
        intake.console.post(&format!("WARNING: the mouse and the keys stand still: {error}\n"));
    }
}

/// Keeps pages ready where the pool will grow next, so that the audio thread meets no page faults there.
pub fn fetch_pages(pool: &Region, intake: &Intake) {
    const MARGIN: usize = 2 << 20;
    const STEP: usize = 1 << 20;
    const LARGEST_PAGE: usize = 1 << 16;
    /// Beyond this, pages come as they are used: such memory is mostly delay lines that are never filled.
    const MOST_FETCHED: usize = 256 << 20;
    let fetch = |offset| {
        if cfg!(windows) {
            // Windows finds a page only when it is used. Committing it spares the audio thread a system call.
            pool.commit(0..offset + STEP)
        } else {
            linac_system::populate(pool.start().wrapping_add(offset), STEP).is_ok()
        }
    };
    let mut fetched = pool.start().align_offset(LARGEST_PAGE);
    while intake.is_open() && fetched + STEP <= pool.size().min(MOST_FETCHED) {
        if fetched >= pool.reached() + MARGIN {
            park_timeout(Duration::from_millis(5));
        } else if fetch(fetched) {
            fetched += STEP;
        } else {
            return;
        }
    }
}
