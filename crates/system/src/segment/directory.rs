//! The start of the segment: what Boost.Interprocess reads to find SuperCollider's object by its name.
//!
//! A client locks a mutex, and searches a binary tree whose nodes each hold an object and its name. Where these
//! lie depends on the client's compiler and version of Boost, which the server cannot know. So the image serves
//! all of a system's clients at once:
//!
//! - The pointer to the tree's root is stored wherever one of them looks for it.
//! - Boost 1.87 changed the header of a node, so there is a node of each kind. Names are ordered by length first.
//!   The old node is the root, where old clients stop. New clients read its header as that of an object without a
//!   name, and go on to its right child, which is the new node.

use std::sync::atomic::Ordering::Release;

use super::{BUSES, Image, scopes};

/// Where the directory ends, in bytes.
pub const END: usize = 1024;
const OLD_NODE: usize = 256;
const NEW_NODE: usize = 512;

/// Places in a node. It starts with a pointer to its parent, which a search does not use.
mod node {
    pub const LEFT: usize = 8;
    pub const RIGHT: usize = 16;
    pub const HEADER: usize = 24;
}

/// The size of `std::string`, with which SuperCollider's object starts.
const STRING_SIZE: usize = if cfg!(target_os = "macos") { 24 } else { 32 };
const OBJECT_SIZE: usize = STRING_SIZE + 40;

/// The mutex follows Boost's allocator, which has one of its own. Other systems have Boost's spin lock instead,
/// which is free if it is all zeros.
#[cfg(target_os = "linux")]
const MUTEX: usize = 72 + size_of::<libc::pthread_mutex_t>();

/// The places of the pointer to the root, which follows the mutex and the count of nodes.
const ROOTS: &[usize] = cfg_select! {
    target_os = "linux" => &[MUTEX + size_of::<libc::pthread_mutex_t>() + 8],
    // 112 on Arm and 120 on Intel, and 8 bytes earlier from Boost 1.91 on.
    target_os = "macos" => &[104, 112, 120],
    // 96 for Visual C++, and 104 for MinGW.
    _ => &[96, 104],
};

pub fn write(image: &Image, name: &str) {
    const NAMED: u8 = 1;
    const INITIALISED: u32 = 2;
    let name_length = (name.len() as u16).to_le_bytes();

    // The object's size; then the name's length, the object's alignment, its kind, and the size of a letter.
    let (header, object) = (OLD_NODE + node::HEADER, OLD_NODE + node::HEADER + 16);
    image.put(header, OBJECT_SIZE);
    image.put_bytes(header + 8, &[name_length, [8, NAMED << 5 | 1]].concat());
    write_object(image, object + STRING_SIZE);
    image.put_bytes(object + OBJECT_SIZE, name.as_bytes());
    image.point_nowhere(OLD_NODE + node::LEFT);
    image.point(OLD_NODE + node::RIGHT, NEW_NODE);

    // The object's size and kind share a word, and the name's length has moved to just before the name.
    let (header, object) = (NEW_NODE + node::HEADER, NEW_NODE + node::HEADER + 8);
    image.put(header, OBJECT_SIZE << 2 | usize::from(NAMED));
    write_object(image, object + STRING_SIZE);
    image.put_bytes(object + OBJECT_SIZE, &[&name_length, name.as_bytes()].concat());
    image.point_nowhere(NEW_NODE + node::LEFT);
    image.point_nowhere(NEW_NODE + node::RIGHT);

    ROOTS.iter().for_each(|&root| image.point(root, OLD_NODE));
    #[cfg(target_os = "linux")]
    init_mutex(image);
    image.word(0).store(INITIALISED, Release);
}

/// Writes what follows the object's string: a pointer to the buses, and a vector of pointers to the scopes. The
/// vector has an allocator, a pointer, a length and a capacity.
fn write_object(image: &Image, at: usize) {
    image.point(at, BUSES);
    image.point(at + 16, scopes::POINTERS);
    image.put(at + 24, scopes::COUNT);
    image.put(at + 32, scopes::COUNT);
}

#[cfg(target_os = "linux")]
fn init_mutex(image: &Image) {
    let mut attributes = std::mem::MaybeUninit::uninit();
    // SAFETY: the first call initialises the attributes. The mutex is aligned and lies within the directory, which
    // no client reads until it is marked as initialised.
    unsafe {
        libc::pthread_mutexattr_init(attributes.as_mut_ptr());
        libc::pthread_mutexattr_settype(attributes.as_mut_ptr(), libc::PTHREAD_MUTEX_RECURSIVE);
        libc::pthread_mutexattr_setpshared(attributes.as_mut_ptr(), libc::PTHREAD_PROCESS_SHARED);
        libc::pthread_mutex_init(image.0.as_mut_ptr().add(MUTEX).cast(), attributes.as_ptr());
    }
}
