//! The mouse and the keys on Windows. Keys have their virtual-key codes.

use windows_sys::Win32::Foundation::POINT;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetAsyncKeyState, VK_LBUTTON, VK_RBUTTON};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    GetCursorPos, GetSystemMetrics, SM_CXSCREEN, SM_CYSCREEN, SM_SWAPBUTTON,
};

use super::{Error, PointerState, key_bits};

/// The source of the mouse and the keys.
pub struct Desktop {
    /// The mouse cannot be read while the screen is locked, and then stays where it was.
    cursor: POINT,
}

impl Desktop {
    /// Never fails on this system.
    pub fn open() -> Result<Self, Error> {
        Ok(Self { cursor: POINT::default() })
    }

    /// The mouse and the keys at present.
    pub fn read(&mut self) -> Result<PointerState, Error> {
        // SAFETY: the call writes one `POINT`.
        unsafe { GetCursorPos(&mut self.cursor) };
        // SAFETY: the call takes no pointer.
        let metric = |index| unsafe { GetSystemMetrics(index) };
        // SAFETY: the call takes no pointer.
        let is_down = |code: u16| unsafe { GetAsyncKeyState(code.into()) } < 0;
        let across = self.cursor.x as f32 / metric(SM_CXSCREEN).max(1) as f32;
        let down = self.cursor.y as f32 / metric(SM_CYSCREEN).max(1) as f32;
        let button = is_down(if metric(SM_SWAPBUTTON) == 0 { VK_LBUTTON } else { VK_RBUTTON });
        Ok(PointerState { place: [across, 1.0 - down], button, keys: key_bits(256, is_down) })
    }
}

#[test]
#[ignore = "moves the mouse: make test-windows"]
fn the_mouse_and_the_keys_are_read() {
    use windows_sys::Win32::UI::Input::KeyboardAndMouse::{MOUSEEVENTF_LEFTDOWN, keybd_event, mouse_event};
    use windows_sys::Win32::UI::WindowsAndMessaging::SetCursorPos;

    // SAFETY: the calls take no pointer.
    unsafe {
        SetCursorPos(GetSystemMetrics(SM_CXSCREEN) / 4, GetSystemMetrics(SM_CYSCREEN) / 8);
        mouse_event(MOUSEEVENTF_LEFTDOWN, 0, 0, 0, 0);
        keybd_event(b'A', 0, 0, 0);
    }
    let PointerState { place, button, keys } = Desktop::open().unwrap().read().unwrap();
    assert_eq!((place, button, keys[usize::from(b'A' / 8)]), ([0.25, 0.875], true, 1 << (b'A' % 8)));
}
