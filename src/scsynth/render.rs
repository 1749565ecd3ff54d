//! `-N`: rendering a score to a sound file.

use std::fs::File;
use std::io::{self, BufReader, Read};

use linac_server::{Error, Renderer};
use linac_soundfile::{Format, Reader, Writer};

use super::Failure;
use super::flags::{Flags, RenderFiles};

/// An older file of the output's name is replaced only once there is sound to replace it with.
pub fn run(flags: &Flags, files: &RenderFiles) -> Result<(), Failure> {
    let format = Format::from_names(&files.header, &files.sample)?;
    let score: Box<dyn Read> = match &files.score {
        Some(path) => {
            Box::new(File::open(path).map_err(|error| format!("cannot open the score {path:?}: {error}"))?)
        }
        None => Box::new(io::stdin()),
    };
    let input = files.input.as_ref().map(Reader::open).transpose()?;
    let rate = flags.device.sample_rate.unwrap_or(0).into();
    let renderer = Renderer::new(&flags.options, rate, input)?;
    let mut writer = Writer::stage(&files.output, format, flags.options.outputs, rate)?;
    let mut score = BufReader::with_capacity(1 << 16, score);
    let outcome = renderer.render(&mut score, &mut |frames| Ok(writer.write(frames)?));
    if writer.frames() > 0 && !matches!(outcome, Err(Error::SoundFile(_))) {
        writer.finish()?;
    }
    match outcome?.missing {
        0 => Ok(()),
        count => {
            Err(format!("the render is incomplete: {count} commands lacked a SynthDef, UGen or file").into())
        }
    }
}
