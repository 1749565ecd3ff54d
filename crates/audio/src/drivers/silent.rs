//! The clock that stands in for a device.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use super::{Prepared, Stream};
use crate::blocks::Planar;
use crate::bridge::{Bridge, Period};
use crate::{Driver, Error, Request};

const NAME: &str = "silent clock";
const DEFAULT_RATE: u32 = 48000;
/// Further behind than this, the clock skips ahead instead of catching up.
const LARGEST_BACKLOG: Duration = Duration::from_millis(250);

struct StopOnDrop(Arc<AtomicBool>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

impl Stream for StopOnDrop {}

fn tick(bridge: &Bridge, frames: u32, sample_rate: u32, stop: &AtomicBool) {
    let length = Duration::from_secs(frames.into()) / sample_rate;
    let mut due = Instant::now();
    while !stop.load(Relaxed) {
        if due.elapsed() > LARGEST_BACKLOG {
            bridge.count_dropout();
            due = Instant::now();
        }
        let period = Period { frames: frames as usize, lateness: due.elapsed().as_secs_f64(), latency: 0.0 };
        bridge.run(&mut Planar::default(), period);
        due += length;
        thread::sleep(due.saturating_duration_since(Instant::now()));
    }
}

pub fn silence(request: &Request) -> Prepared {
    let sample_rate = request.sample_rate.filter(|&rate| rate > 0).unwrap_or(DEFAULT_RATE);
    let frames = request.period_or_default();
    Prepared {
        driver: Driver::None,
        name: NAME.into(),
        sample_rate,
        pinned_device: None,
        start: Box::new(move |bridge, _| {
            let stop = Arc::new(AtomicBool::new(false));
            let stream = StopOnDrop(stop.clone());
            thread::Builder::new()
                .name("linac-audio".into())
                .spawn(move || tick(&bridge, frames, sample_rate, &stop))
                .map_err(|error| Error::refused(NAME, error))?;
            Ok(Box::new(stream))
        }),
    }
}
