//! Scopes. A plugin draws in real-time memory, from which each picture is copied to the clients.

use std::ffi::c_int;

use linac_ugens::devices::Scopes;

use super::memory;
use crate::abi::{Scope, World};
use crate::call;

fn with_scopes<T>(act: impl FnOnce(&linac_unit::World, &dyn Scopes) -> Option<T>) -> Option<T> {
    call::with_world(|world| act(world, &**world.service::<Box<dyn Scopes>>()?))
}

pub unsafe extern "C" fn claim(
    _: *mut World,
    number: c_int,
    channels: c_int,
    frames: c_int,
    scope: *mut Scope,
) -> bool {
    let claimed = with_scopes(|world, scopes| {
        let [number, channels, frames] = [number, channels, frames].map(|count| usize::try_from(count).ok());
        let (number, channels, frames) = (number?, channels?, frames?);
        scopes.claim(number, channels, frames).then_some(())?;
        let Some(samples) = memory::obtain(world, channels * frames * size_of::<f32>()) else {
            scopes.release(number);
            return None;
        };
        Some(Scope {
            handle: number + 1,
            samples: samples.cast(),
            channels: channels as u32,
            max_frames: frames as u32,
        })
    });
    let none = Scope { handle: 0, samples: std::ptr::null_mut(), channels: 0, max_frames: 0 };
    // SAFETY: it is a C++ reference.
    unsafe {
        scope.write(claimed.unwrap_or(none));
        (*scope).handle != 0
    }
}

pub unsafe extern "C" fn publish(_: *mut World, scope: *mut Scope, frames: c_int) {
    // SAFETY: it is a C++ reference.
    let scope = unsafe { &*scope };
    with_scopes(|_, scopes| {
        let (number, room) = (scope.handle.checked_sub(1)?, scope.max_frames as usize);
        let frames = room.min(frames.max(0) as usize);
        for channel in 0..scope.channels as usize {
            // SAFETY: `claim` has allocated room for each channel.
            let samples = unsafe { std::slice::from_raw_parts(scope.samples.add(channel * room), frames) };
            scopes.draw(number, channel, 0, &mut samples.iter().copied());
        }
        scopes.publish(number, frames);
        Some(())
    });
}

pub unsafe extern "C" fn release(_: *mut World, scope: *mut Scope) {
    // SAFETY: it is a C++ reference.
    let scope = unsafe { &mut *scope };
    with_scopes(|world, scopes| {
        scopes.release(std::mem::take(&mut scope.handle).checked_sub(1)?);
        // SAFETY: the plugin gives the scope up.
        unsafe { memory::release(world, scope.samples.cast()) };
        Some(())
    });
}
