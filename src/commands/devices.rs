//! `linac devices`.

use linac_audio::DeviceInfo;
use serde_json::{Value, json};

use super::{Outcome, text};

/// List the audio devices
#[derive(clap::Args)]
#[command(after_help = "Example:\n  linac devices\n  linac -u 57110 --driver cpal -H NAME")]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Outcome {
    let devices = linac_audio::devices();
    if args.json {
        return text::say(devices.iter().map(to_json).collect::<Value>());
    }
    if devices.is_empty() {
        return text::say("No JACK server or sound card was found. linac will run on its silent clock.");
    }
    let head = ["DRIVER", "NAME", "IN", "OUT", "RATE", "DESCRIPTION"].map(String::from);
    text::say(text::table(std::iter::once(head).chain(devices.iter().map(to_row))))
}

fn to_row(device: &DeviceInfo) -> [String; 6] {
    let DeviceInfo { driver, name, description, inputs, outputs, sample_rate, is_default } = device;
    let description = format!("{description}{}", if *is_default { " (default)" } else { "" });
    [
        driver.name().into(),
        name.clone(),
        inputs.to_string(),
        outputs.to_string(),
        sample_rate.to_string(),
        description,
    ]
}

fn to_json(device: &DeviceInfo) -> Value {
    json!({
        "driver": device.driver.name(),
        "name": device.name,
        "description": device.description,
        "inputs": device.inputs,
        "outputs": device.outputs,
        "sample_rate": device.sample_rate,
        "default": device.is_default,
    })
}
