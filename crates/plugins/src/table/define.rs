//! Defining UGens, commands and generators. Each function returns whether it has added something.

use std::ffi::{c_char, c_void};

use super::text;
use crate::abi::{CommandFn, GeneratorFn, UnitCommandFn, UnitFn};
use crate::call;
use crate::catalogue::{self, AppendList, CommandCode, Entry, Name, UnitCode, UnitCommandCode};

/// An entry for the plugin that is calling.
unsafe fn entry<T>(name: *const c_char, code: Option<T>) -> Option<Entry<T>> {
    let file = call::current_file();
    // SAFETY: the plugin gives a C string.
    Some(Entry { name: Name::new(unsafe { text(name) }?)?, file, code: code? })
}

unsafe fn add_new<T>(list: &AppendList<T>, name: *const c_char, code: Option<T>) -> bool {
    // SAFETY: the plugin gives a C string.
    let entry = unsafe { entry(name, code) };
    entry.is_some_and(|entry| list.named(entry.name.as_str().as_bytes()).next().is_none() && list.add(entry))
}

/// The only flag of a UGen: its outputs must not share memory with its inputs.
const CANNOT_ALIAS: u32 = 1;

pub unsafe extern "C" fn unit(
    name: *const c_char,
    size: usize,
    construct: Option<UnitFn>,
    destroy: Option<UnitFn>,
    flags: u32,
) -> bool {
    let may_alias = flags & CANNOT_ALIAS == 0;
    // SAFETY: the plugin gives a C string.
    unsafe {
        add_new(
            &catalogue::UNITS,
            name,
            construct.map(|construct| UnitCode { size, construct, destroy, may_alias }),
        )
    }
}

pub unsafe extern "C" fn command(name: *const c_char, handler: Option<CommandFn>, data: *mut c_void) -> bool {
    // SAFETY: the plugin gives a C string.
    unsafe { add_new(&catalogue::COMMANDS, name, handler.map(|handler| CommandCode { handler, data })) }
}

pub unsafe extern "C" fn generator(name: *const c_char, generate: Option<GeneratorFn>) -> bool {
    // SAFETY: the plugin gives a C string.
    unsafe { add_new(&catalogue::GENERATORS, name, generate) }
}

pub unsafe extern "C" fn unit_command(
    ugen: *const c_char,
    name: *const c_char,
    handler: Option<UnitCommandFn>,
) -> bool {
    // SAFETY: the plugin gives C strings.
    let entry = unsafe {
        let ugen = text(ugen).and_then(Name::new).filter(|ugen| catalogue::unit(ugen.as_str()).is_some());
        entry(name, ugen.zip(handler).map(|(ugen, handler)| UnitCommandCode { ugen, handler }))
    };
    entry.is_some_and(|entry| {
        catalogue::unit_command(&entry.code.ugen, entry.name.as_str().as_bytes()).is_none()
            && catalogue::UNIT_COMMANDS.add(entry)
    })
}
