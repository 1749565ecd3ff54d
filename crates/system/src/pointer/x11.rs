//! The mouse and the keys of an X11 display.

use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, KeyButMask, Screen};
use x11rb::rust_connection::RustConnection;

use super::{Error, PointerState};

/// The source of the mouse and the keys.
pub struct Desktop {
    display: RustConnection,
    screen: Screen,
}

impl Desktop {
    /// Connects to the display that the environment names.
    pub fn open() -> Result<Self, Error> {
        let (display, number) =
            x11rb::connect(None).map_err(|error| format!("there is no X11 display: {error}"))?;
        let screen = display.setup().roots.get(number).ok_or("the X11 display has no screen")?.clone();
        Ok(Self { display, screen })
    }

    /// The mouse and the keys at present.
    pub fn read(&mut self) -> Result<PointerState, Error> {
        let mouse = self.display.query_pointer(self.screen.root)?.reply()?;
        let keys = self.display.query_keymap()?.reply()?.keys;
        let across = f32::from(mouse.root_x) / f32::from(self.screen.width_in_pixels);
        let down = f32::from(mouse.root_y) / f32::from(self.screen.height_in_pixels);
        Ok(PointerState {
            place: [across, 1.0 - down],
            button: mouse.mask.contains(KeyButMask::BUTTON1),
            keys,
        })
    }
}
