//! The formats that are left to libsndfile: ADPCM, Opus, rare headers, and writing lossy files.
//!
//! The library is opened on first need, so linac builds and runs without it.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::io;
use std::path::Path;
use std::ptr::{NonNull, null_mut};
use std::sync::OnceLock;

use libloading::Library;

use crate::reader::{Opened, Shape, Source};
use crate::writer::Sink;
use crate::{Cause, Format, Sample};

const NAMES: &[&str] = &[
    "libsndfile.so.1",
    "libsndfile.1.dylib",
    "/opt/homebrew/lib/libsndfile.1.dylib",
    "sndfile.dll",
    "libsndfile-1.dll",
];
const READ: c_int = 0x10;
const WRITE: c_int = 0x20;
const SET_CLIPPING: c_int = 0x10C0;
const UPDATE_HEADER_NOW: c_int = 0x1060;
/// The Vorbis encoder puts what it is given on the stack, so it gets this many frames at most.
const PIECE: usize = 4096;

/// `SF_INFO`.
#[repr(C)]
#[derive(Default)]
struct Info {
    frames: i64,
    rate: c_int,
    channels: c_int,
    format: c_int,
    sections: c_int,
    seekable: c_int,
}

/// On Windows `sf_open` takes only the letters of the system's code page, so paths go in UTF-16.
#[cfg(windows)]
type PathUnit = u16;
#[cfg(not(windows))]
type PathUnit = u8;

fn path_units(path: &Path) -> impl Iterator<Item = PathUnit> {
    #[cfg(windows)]
    return std::os::windows::ffi::OsStrExt::encode_wide(path.as_os_str());
    #[cfg(not(windows))]
    path.as_os_str().as_encoded_bytes().iter().copied()
}

struct Api {
    open: unsafe extern "C" fn(*const PathUnit, c_int, *mut Info) -> *mut c_void,
    close: unsafe extern "C" fn(*mut c_void) -> c_int,
    seek: unsafe extern "C" fn(*mut c_void, i64, c_int) -> i64,
    read: unsafe extern "C" fn(*mut c_void, *mut f32, i64) -> i64,
    write: unsafe extern "C" fn(*mut c_void, *const f32, i64) -> i64,
    command: unsafe extern "C" fn(*mut c_void, c_int, *mut c_void, c_int) -> c_int,
    message: unsafe extern "C" fn(*mut c_void) -> *const c_char,
    _library: Library,
}

fn api() -> Option<&'static Api> {
    static API: OnceLock<Option<Api>> = OnceLock::new();
    // SAFETY: loading libsndfile has no side effects, the types are those of `sndfile.h`, and the
    // library is kept for as long as the pointers into it.
    let load = || unsafe {
        let library = NAMES.iter().find_map(|&name| Library::new(name).ok())?;
        Some(Api {
            open: *library.get(if cfg!(windows) { "sf_wchar_open" } else { "sf_open" }).ok()?,
            close: *library.get("sf_close").ok()?,
            seek: *library.get("sf_seek").ok()?,
            read: *library.get("sf_read_float").ok()?,
            write: *library.get("sf_write_float").ok()?,
            command: *library.get("sf_command").ok()?,
            message: *library.get("sf_strerror").ok()?,
            _library: library,
        })
    };
    API.get_or_init(load).as_ref()
}

impl Api {
    /// The last error of an open file, or with `None` that of the last attempt to open one.
    fn error(&self, handle: Option<&Handle>) -> Cause {
        let file = handle.map_or(null_mut(), |handle| handle.file.as_ptr());
        // SAFETY: `sf_strerror` takes null or an open file, and returns a C string.
        let message = unsafe { CStr::from_ptr((self.message)(file)) };
        io::Error::other(message.to_string_lossy()).into()
    }
}

/// An open `SNDFILE`.
struct Handle {
    api: &'static Api,
    file: NonNull<c_void>,
    channels: usize,
}

// SAFETY: a `SNDFILE` may move between threads as long as one uses it at a time.
unsafe impl Send for Handle {}

impl Handle {
    fn open(api: &'static Api, path: &Path, mode: c_int, info: &mut Info) -> Result<Self, Cause> {
        let path: Vec<PathUnit> = path_units(path).chain([0]).collect();
        // SAFETY: both pointers are valid during the call, and the path ends with a zero.
        let file = NonNull::new(unsafe { (api.open)(path.as_ptr(), mode, info) });
        Ok(Self { api, file: file.ok_or_else(|| api.error(None))?, channels: info.channels as usize })
    }

    fn command(&mut self, command: c_int, flag: bool) {
        // SAFETY: the file is open, and the commands in use take no data.
        unsafe { (self.api.command)(self.file.as_ptr(), command, null_mut(), flag.into()) };
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: the file is open, and is not used again.
        unsafe { (self.api.close)(self.file.as_ptr()) };
    }
}

/// Opens a file for reading, if libsndfile is there and knows it.
pub fn open(path: &Path) -> Option<Opened> {
    let mut info = Info::default();
    let handle = Handle::open(api()?, path, READ, &mut info).ok()?;
    let shape =
        Shape { channels: handle.channels, rate: f64::from(info.rate), frames: info.frames.max(0) as u64 };
    Some(shape.check().map(|shape| (shape, Box::new(handle) as Box<dyn Source>)))
}

pub fn create(
    path: &Path,
    header: i32,
    format: Format,
    channels: usize,
    rate: i32,
) -> Result<Box<dyn Sink>, Cause> {
    let name = format!("the format {} {}", format.header().name(), format.sample().name());
    let api = api()
        .ok_or_else(|| Cause::Unsupported(format!("{name} needs libsndfile, which is not installed")))?;
    let sample = match format.sample() {
        Sample::Int8 => 1,
        Sample::Int16 => 2,
        Sample::Int24 => 3,
        Sample::Int32 => 4,
        Sample::Uint8 => 5,
        Sample::Float => 6,
        Sample::Double => 7,
        Sample::MuLaw => 0x10,
        Sample::ALaw => 0x11,
        Sample::Other(code) => code,
    };
    let mut info = Info { rate, channels: channels as c_int, format: header | sample, ..Info::default() };
    let mut handle = Handle::open(api, path, WRITE, &mut info)
        .map_err(|cause| Cause::Unsupported(format!("cannot write {name}: {cause}")))?;
    handle.command(SET_CLIPPING, true);
    Ok(Box::new(handle))
}

impl Source for Handle {
    fn seek(&mut self, frame: u64) -> Result<(), Cause> {
        // SAFETY: the file is open.
        let reached = unsafe { (self.api.seek)(self.file.as_ptr(), frame as i64, 0) };
        if reached < 0 { Err(self.api.error(Some(self))) } else { Ok(()) }
    }

    fn read(&mut self, samples: &mut [f32]) -> Result<usize, Cause> {
        // SAFETY: the file is open, and the count is that of the slice.
        let count =
            unsafe { (self.api.read)(self.file.as_ptr(), samples.as_mut_ptr(), samples.len() as i64) };
        Ok(count.max(0) as usize)
    }
}

impl Sink for Handle {
    fn write(&mut self, samples: &[f32]) -> Result<(), Cause> {
        for piece in samples.chunks(PIECE * self.channels) {
            let count = piece.len() as i64;
            // SAFETY: the file is open, and the count is that of the slice.
            if unsafe { (self.api.write)(self.file.as_ptr(), piece.as_ptr(), count) } != count {
                return Err(self.api.error(Some(self)));
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Cause> {
        self.command(UPDATE_HEADER_NOW, false);
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<(), Cause> {
        Ok(())
    }
}
