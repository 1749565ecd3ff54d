//! Reading the mouse and the keys.

#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(not(any(windows, target_os = "macos")), path = "x11.rs")]
mod system;

pub use system::Desktop;

type Error = Box<dyn std::error::Error>;

/// The mouse and the keys at one moment.
#[derive(Clone, Copy, Debug)]
pub struct PointerState {
    /// The mouse's place on the main screen, from 0 to 1 rightwards and upwards.
    pub place: [f32; 2],
    /// Whether its main button is down.
    pub button: bool,
    /// A bit for each of the system's key codes, the lowest first.
    pub keys: [u8; 32],
}

/// Packs the keys with the first `count` codes into bits.
#[cfg(any(windows, target_os = "macos"))]
fn key_bits(count: u16, is_down: impl Fn(u16) -> bool) -> [u8; 32] {
    let mut bits = [0; 32];
    for code in (0..count).filter(|&code| is_down(code)) {
        bits[usize::from(code / 8)] |= 1 << (code % 8);
    }
    bits
}
