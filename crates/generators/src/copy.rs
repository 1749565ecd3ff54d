//! Copying between buffers.

use super::{GeneratorError, Job};

/// Takes a frame to copy to, a source buffer, a frame to copy from, and a count: negative for all that fits.
/// Positions outside a buffer mean its nearest frame.
pub fn copy(mut job: Job<'_>) -> Result<(), GeneratorError> {
    let (to, source, from, count) = (job.args.int(), job.source()?, job.args.int(), job.args.int());
    let channels = job.target.channels;
    if source.channels != channels {
        let reason = format!("cannot copy {} channels into a buffer of {channels}", source.channels);
        return Err(GeneratorError::Unfit(reason));
    }
    let size = usize::try_from(count).map_or(usize::MAX, |count| count.saturating_mul(channels));
    let [target, source] = [(job.target, to), (source, from)].map(|(table, frame)| {
        let start = (frame.max(0) as usize).min(table.frames().saturating_sub(1)) * channels;
        table.samples.part(start..start.saturating_add(size))
    });
    target.copy_from(source);
    Ok(())
}

#[cfg(test)]
mod tests {
    use linac_protocol::message;

    use super::super::tests::run;

    #[test]
    fn counts_frames_and_stops_at_either_end() {
        let mut target = [0.0; 6];
        run(message!("copy", 1, 1, 0, 1), &mut target, 2, &[1.0, 2.0, 3.0, 4.0]).unwrap();
        assert_eq!(target, [0.0, 0.0, 1.0, 2.0, 0.0, 0.0]);
        run(message!("copy", 0, 1, 99, -1), &mut target, 2, &[1.0, 2.0, 3.0, 4.0]).unwrap();
        assert_eq!(target, [3.0, 4.0, 1.0, 2.0, 0.0, 0.0]);
    }

    #[test]
    fn ranges_may_overlap() {
        let mut target = [1.0, 2.0, 3.0, 4.0];
        run(message!("copy", 1, 0, 0, -1), &mut target, 1, &[]).unwrap();
        assert_eq!(target, [1.0, 1.0, 2.0, 3.0]);
    }
}
