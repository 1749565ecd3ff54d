//! The commands about the audio device.

use linac_audio::{Driver, Running};
use linac_protocol::{Args, message};

use super::{Outcome, Refusal, Stager};

impl Stager {
    /// Takes a device's name, which is empty for the default, and then a driver's. Gives the answer.
    pub(super) fn switch_device(&self, mut args: Args<'_>) -> Outcome<Vec<u8>> {
        let mut word = || {
            args.text().filter(|text| !text.is_empty()).map(|text| String::from_utf8_lossy(text).into_owned())
        };
        let (device, driver) = (word(), word().map_or(Ok(Driver::Auto), |name| name.parse()));
        let name =
            self.device()?.switch(driver.map_err(Refusal::argument)?, device).map_err(Refusal::argument)?;
        Ok(message!("/done", "/device_switch", name.as_str()))
    }

    pub(super) fn describe_device(&self) -> Outcome<Vec<u8>> {
        let device = self.device()?;
        let dropouts = device.meters().dropouts().try_into().unwrap_or(i32::MAX);
        Ok(message!("/device_info", device.device_name().as_str(), dropouts))
    }

    fn device(&self) -> Outcome<&Running> {
        self.device.get().ok_or_else(|| Refusal::argument("this server has no audio device of its own"))
    }
}
