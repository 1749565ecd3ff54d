//! The commands about the audio device.

use linac_audio::{Driver, Running};
use linac_core::{Outcome, Refusal};
use linac_protocol::{Args, Command, MessageWriter, message};

/// Answers a `/device_query`, or performs a `/device_switch`. That takes a device's name, which is empty for the
/// default, and then a driver's.
pub(super) fn answer(device: &Running, command: Command, mut args: Args<'_>) -> Outcome<Vec<u8>> {
    if command == Command::DeviceQuery {
        return Ok(describe(device, args.int_or(-1)));
    }
    let mut word =
        || args.text().filter(|text| !text.is_empty()).map(|text| String::from_utf8_lossy(text).into_owned());
    let (name, driver) = (word(), word().map_or(Ok(Driver::Auto), |name| name.parse()));
    let name = device.switch(driver.map_err(Refusal::error)?, name).map_err(Refusal::error)?;
    Ok(message!("/done", "/device_switch", name.as_str()))
}

/// With a number of `channels` from 0 up, the answer has the limiter's gain reduction and their levels too.
fn describe(device: &Running, channels: i32) -> Vec<u8> {
    let (mut reply, meters) = (MessageWriter::default(), device.meters());
    let dropouts = meters.dropouts().try_into().unwrap_or(i32::MAX);
    reply.begin("/device_info").arg(device.device_name().as_str()).arg(dropouts);
    if let Ok(channels) = usize::try_from(channels) {
        reply.arg(meters.levels.gain_reduction().unwrap_or(-1.0));
        meters.levels.channels().take(channels).flatten().for_each(|level| _ = reply.arg(level));
    }
    reply.to_vec()
}
