//! The mouse and the keys on macOS, through Core Graphics. Keys have their virtual key codes.

use objc2_core_graphics::{
    CGDisplayBounds, CGEvent, CGEventSource, CGEventSourceStateID, CGMainDisplayID, CGMouseButton,
};

use super::{Error, PointerState, key_bits};

const SESSION: CGEventSourceStateID = CGEventSourceStateID::CombinedSessionState;

/// The source of the mouse and the keys.
pub struct Desktop;

impl Desktop {
    /// Never fails on this system.
    pub fn open() -> Result<Self, Error> {
        Ok(Self)
    }

    /// The mouse and the keys at present.
    pub fn read(&mut self) -> Result<PointerState, Error> {
        // A new event has the mouse's place, from the top left corner of the main display.
        let event = CGEvent::new(None).ok_or("there is no window server")?;
        let (mouse, screen) = (CGEvent::location(Some(&event)), CGDisplayBounds(CGMainDisplayID()).size);
        Ok(PointerState {
            place: [mouse.x / screen.width.max(1.0), 1.0 - mouse.y / screen.height.max(1.0)]
                .map(|part| part as f32),
            button: CGEventSource::button_state(SESSION, CGMouseButton::Left),
            keys: key_bits(128, |code| CGEventSource::key_state(SESSION, code)),
        })
    }
}
