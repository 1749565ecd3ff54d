//! The spectra that `PartConv` convolves with.

use linac_dsp::fft::{SIZES, spectrum_of};

use super::{GeneratorError, Job};

/// Takes an impulse response's buffer and an FFT size. Each piece of half that size is padded with zeros and
/// stored as a packed spectrum: DC, Nyquist, then the other bins as real and imaginary parts.
pub fn prepare(mut job: Job<'_>) -> Result<(), GeneratorError> {
    let (source, requested) = (job.source()?, job.args.int());
    let size = requested as usize;
    if !size.is_power_of_two() || !SIZES.contains(&size) {
        let reason = format!("the FFT size {requested} is not a power of two in the range {SIZES:?}");
        return Err(GeneratorError::Unfit(reason));
    }
    // Like scsynth, this takes a response's frame count for a count of samples.
    let response: Vec<f32> = source.samples.iter().take(source.frames()).collect();
    let (needed, room) = (response.len().div_ceil(size / 2) * size, job.target.samples.len());
    if room < needed {
        let reason = format!("the buffer is too small: the spectra need {needed} samples, and it has {room}");
        return Err(GeneratorError::Unfit(reason));
    }
    let mut padded = vec![0.0; size];
    for (piece, start) in response.chunks(size / 2).zip((0..).step_by(size)) {
        padded.fill(0.0);
        padded[..piece.len()].copy_from_slice(piece);
        job.target.samples.part(start..start + size).write(spectrum_of(&padded).unwrap_or_default());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use linac_protocol::message;

    use super::super::tests::{assert_near, run};

    #[test]
    fn each_piece_becomes_a_packed_spectrum() {
        let mut target = [9.0; 16];
        run(message!("PreparePartConv", 1, 8), &mut target, 1, &[0.0, 0.0, 1.0, 0.0, 2.0]).unwrap();
        assert_near(&target[..8], &[1.0, 1.0, 0.0, -1.0, -1.0, 0.0, 0.0, 1.0]);
        assert_near(&target[8..], &[2.0, 2.0, 2.0, 0.0, 2.0, 0.0, 2.0, 0.0]);
    }

    #[test]
    fn a_small_buffer_is_told_what_it_needs() {
        let error = run(message!("PreparePartConv", 1, 8), &mut [0.0; 8], 1, &[1.0; 5]).unwrap_err();
        assert!(error.to_string().contains("need 16 samples"), "{error}");
    }
}
