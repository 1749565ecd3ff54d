//! Rendering a score.

use std::path::Path;

use linac_server::Renderer;
use linac_soundfile::{Format, Reader, Writer};

use super::options::Input;
use super::{Options, public_error};
use crate::{Error, ErrorKind, Result, Score};

/// Renders a score to interleaved frames, up to the end of the block in which it ends.
///
/// If the server refuses a command, the first such refusal is the error.
///
/// ```
/// use linac::prelude::*;
///
/// let score = Score::new();
/// score.server().synth(&SynthDef::new("level", Out::ar(0, DC::ar([0.25, 0.5])))?).start()?;
/// assert_eq!(linac::render(&score, &Options::new())?[..4], [0.25, 0.5, 0.25, 0.5]);
/// # Ok::<(), linac::Error>(())
/// ```
pub fn render(score: &Score, options: &Options) -> Result<Vec<f32>> {
    let mut samples = Vec::new();
    play(score, options, &mut |frames| {
        samples.extend_from_slice(frames);
        Ok(())
    })?;
    Ok(samples)
}

/// Renders a score to a sound file, whose format follows its name: `.wav`, `.aiff`, `.flac` and others.
///
/// An older file of that name is replaced only if all goes well.
pub fn render_to_file(score: &Score, path: impl AsRef<Path>, options: &Options) -> Result<()> {
    let format =
        Format::from_extension(path.as_ref()).map_err(|error| Error::new(ErrorKind::Invalid, error))?;
    let mut writer = Writer::stage(path.as_ref(), format, options.server.outputs, options.rate().into())
        .map_err(public_error)?;
    play(score, options, &mut |frames| Ok(writer.write(frames)?))?;
    writer.finish().map_err(public_error)
}

fn play(
    score: &Score,
    options: &Options,
    sink: &mut dyn FnMut(&[f32]) -> Result<(), linac_server::Error>,
) -> Result<()> {
    // At this verbosity failures are not posted.
    let server = linac_server::Options { verbosity: -2, ..options.server.clone() };
    let file = match &options.input {
        Some(Input::File(path)) => Some(Reader::open(path).map_err(public_error)?),
        _ => None,
    };
    let mut renderer = Renderer::new(&server, options.rate().into(), file).map_err(public_error)?;
    if let Some(Input::Samples(samples)) = &options.input {
        renderer.hear(samples.clone());
    }
    let summary = renderer.render(&mut &score.to_bytes()[..], sink).map_err(public_error)?;
    summary.first_failure.map_or(Ok(()), |failure| Err(Error::new(ErrorKind::Refused, failure)))
}
