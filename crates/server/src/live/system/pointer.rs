//! Following the mouse and the keys, through X11.

use std::error::Error;
use std::thread::sleep;
use std::time::Duration;

use linac_ugens::devices::Pointer;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, KeyButMask};

use crate::live::intake::Intake;

/// About a frame of the screen.
const PERIOD: Duration = Duration::from_millis(17);

/// Leaves the display alone until a UGen wants the pointer, and then keeps that current.
pub fn follow_pointer(pointer: &Pointer, intake: &Intake) {
    while intake.is_open() && !pointer.is_wanted() {
        sleep(3 * PERIOD);
    }
    if intake.is_open()
        && let Err(error) = poll(pointer, intake)
    {
        intake.console.post(&format!(
            "WARNING: the mouse and the keys stand still, for want of an X11 display: {error}\n"
        ));
    }
}

fn poll(pointer: &Pointer, intake: &Intake) -> Result<(), Box<dyn Error>> {
    let (display, number) = x11rb::connect(None)?;
    let screen = display.setup().roots.get(number).ok_or("there is no screen")?;
    while intake.is_open() {
        let (mouse, keys) =
            (display.query_pointer(screen.root)?.reply()?, display.query_keymap()?.reply()?.keys);
        let across = f32::from(mouse.root_x) / f32::from(screen.width_in_pixels);
        let down = f32::from(mouse.root_y) / f32::from(screen.height_in_pixels);
        pointer.set([across, 1.0 - down], mouse.mask.contains(KeyButMask::BUTTON1), keys);
        sleep(PERIOD);
    }
    Ok(())
}
