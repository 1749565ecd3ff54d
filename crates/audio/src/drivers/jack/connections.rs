//! Connecting a new client's ports.

use jack::{Client, PortFlags};

use super::AUDIO_PORTS;
use crate::{Post, Request};

const INPUTS_VARIABLE: &str = "SC_JACK_DEFAULT_INPUTS";
const OUTPUTS_VARIABLE: &str = "SC_JACK_DEFAULT_OUTPUTS";

/// The ports to connect to, one for each channel.
fn peers(client: &Client, request: &Request, variable: &str, direction: PortFlags) -> Vec<String> {
    match std::env::var(variable) {
        Ok(names) => named_ports(client, &names, direction),
        Err(_) if request.jack_as_scsynth => Vec::new(),
        Err(_) => default_device(client, direction),
    }
}

/// Whether any of the ports that the outputs should go to is there. PipeWire takes clients before it has devices.
pub fn can_be_heard(client: &Client, request: &Request) -> bool {
    let speakers = peers(client, request, OUTPUTS_VARIABLE, PortFlags::IS_INPUT);
    speakers.iter().any(|port| client.port_by_name(port).is_some())
}

/// Connects the client's ports, and returns whether any output is connected.
pub fn make(client: &Client, request: &Request, post: &Post) -> bool {
    let connect = |source: &str, target: &str| {
        let is_connected = client.connect_ports_by_name(source, target).is_ok();
        let outcome = if is_connected { "connected" } else { "couldn't connect" };
        post(&format!("JackDriver: {outcome}  {source} to {target}"));
        is_connected
    };
    let microphones = peers(client, request, INPUTS_VARIABLE, PortFlags::IS_OUTPUT);
    for (peer, number) in microphones.iter().zip(1..=request.inputs) {
        connect(peer, &format!("{}:in_{number}", client.name()));
    }
    let speakers = peers(client, request, OUTPUTS_VARIABLE, PortFlags::IS_INPUT);
    let mut is_heard = false;
    for (peer, number) in speakers.iter().zip(1..=request.outputs) {
        is_heard |= connect(&format!("{}:out_{number}", client.name()), peer);
    }
    if !is_heard && request.outputs > 0 {
        post(&format!(
            "JackDriver: no output is connected, so nothing is heard yet. Connect them, or set {OUTPUTS_VARIABLE}=system."
        ));
    }
    is_heard
}

/// The ports that `names` stands for, which is one pattern or a list with commas.
fn named_ports(client: &Client, names: &str, direction: PortFlags) -> Vec<String> {
    match names {
        "" => Vec::new(),
        list if list.contains([',', ':']) => list.split(',').map(str::to_owned).collect(),
        pattern => client.ports(Some(pattern), AUDIO_PORTS, direction),
    }
}

/// The ports of `system`, which PipeWire takes for its default device, or else those of the first physical device.
fn default_device(client: &Client, direction: PortFlags) -> Vec<String> {
    let mut ports = client.ports(Some("^system:"), AUDIO_PORTS, direction);
    if ports.is_empty() {
        ports = client.ports(None, AUDIO_PORTS, direction | PortFlags::IS_PHYSICAL);
    }
    let owner = |port: &String| port.rsplit_once(':').map(|(owner, _)| owner.to_owned());
    let first = ports.first().and_then(owner);
    ports.retain(|port| owner(port) == first);
    ports
}
