//! The commands about the audio device.

use linac_audio::{Driver, Running};
use linac_core::{Outcome, Refusal};
use linac_protocol::{Args, Command, message};

/// Answers a `/device_query`, or performs a `/device_switch`. That takes a device's name, which is empty for the
/// default, and then a driver's.
pub(super) fn answer(device: &Running, command: Command, mut args: Args<'_>) -> Outcome<Vec<u8>> {
    if command == Command::DeviceQuery {
        let dropouts = device.meters().dropouts().try_into().unwrap_or(i32::MAX);
        return Ok(message!("/device_info", device.device_name().as_str(), dropouts));
    }
    let mut word =
        || args.text().filter(|text| !text.is_empty()).map(|text| String::from_utf8_lossy(text).into_owned());
    let (name, driver) = (word(), word().map_or(Ok(Driver::Auto), |name| name.parse()));
    let name = device.switch(driver.map_err(Refusal::error)?, name).map_err(Refusal::error)?;
    Ok(message!("/done", "/device_switch", name.as_str()))
}
