//! The slow work of C++ plugins: their buffer generators and asynchronous commands.

use linac_plugins::{Generated, Sound};
use linac_protocol::Args;

use super::shelf::Shelf;
use super::{Change, Outcome, Refusal, Staged, Stager, split_completion};
use crate::parcel::ClientId;
use crate::text::Shown;

fn sounds(shelf: &Shelf) -> Vec<Sound<'_>> {
    let sounds = shelf.views().map(|(number, view)| Sound {
        number,
        samples: view.samples(),
        channels: view.channels,
        sample_rate: view.sample_rate,
    });
    sounds.collect()
}

impl Stager {
    pub(super) fn generate_by_plugin(&mut self, number: i32, name: &[u8], args: &Args<'_>) -> Outcome {
        let number = self.shelf.number(number)?;
        match linac_plugins::generate(&self.host, name, number, args, &sounds(&self.shelf)) {
            Some(Generated::InPlace) => Ok(Change::Nothing),
            Some(Generated::Anew(contents)) => Ok(self.replace(number, contents)),
            None => Err(Refusal::argument(format!("Buf gen routine not found: {}", Shown(name)))),
        }
    }

    /// Does the slow part of the next thing that a plugin has started.
    pub(super) fn run_errand(&mut self, staged: &mut Staged) -> Outcome {
        let Some(mut errand) = self.host.next_errand() else { return Ok(Change::Nothing) };
        staged.client = ClientId(errand.sender() as u32);
        if let Some(packet) = errand.prepare(&sounds(&self.shelf))
            && let Err(refusal) = split_completion(packet, staged.client.into(), &mut staged.completion)
        {
            staged.refusals.push(refusal);
        }
        Ok(Change::Errand(errand))
    }
}
