//! Acting on nodes, and speaking for them. Only a node's id is read.

use std::ffi::{c_char, c_int};
use std::ptr::null_mut;

use linac_unit::Effect;

use super::text;
use crate::abi::{Graph, Node, Unit, World};
use crate::{Host, call};

unsafe fn request<'a>(node: *const Node, effect: impl FnOnce(i32) -> Effect<'a>) {
    // SAFETY: the plugin has the node from us.
    call::with(|context| unsafe { node.as_ref() }.map(|node| context.request(effect(node.id))));
}

/// As in scsynth, a synth that is starting can neither end nor pause itself.
unsafe fn is_starting(node: *const Node) -> bool {
    // SAFETY: the plugin has the node from us.
    let id = unsafe { node.as_ref() }.map(|node| node.id);
    call::with_unit(|cx| cx.is_starting() && id == Some(cx.node())) == Some(true)
}

pub unsafe extern "C" fn run(node: *const Node, running: c_int) {
    // SAFETY: the plugin has the node from us.
    unsafe {
        if !is_starting(node) {
            request(node, |node| Effect::Run { node, running: running != 0 });
        }
    }
}

pub unsafe extern "C" fn end(node: *const Node) {
    // SAFETY: the plugin has the node from us.
    unsafe {
        if !is_starting(node) {
            request(node, |node| Effect::End { node });
        }
    }
}

pub unsafe extern "C" fn empty_group(group: *const Node) {
    // SAFETY: the plugin has the group from us.
    unsafe { request(group, |node| Effect::EndChildren { node }) }
}

pub unsafe extern "C" fn send_trigger(node: *const Node, id: c_int, value: f32) {
    // SAFETY: the plugin has the node from us.
    unsafe { request(node, |node| Effect::Trigger { node, id, value }) }
}

pub unsafe extern "C" fn send_reply(
    node: *const Node,
    id: c_int,
    address: *const c_char,
    count: c_int,
    values: *const f32,
) {
    // SAFETY: the plugin has the node from us, and gives a C string and that many values.
    unsafe {
        let Some(name) = text(address).and_then(|address| str::from_utf8(address).ok()) else { return };
        let has_values = count > 0 && !values.is_null();
        let values = if has_values { std::slice::from_raw_parts(values, count as usize) } else { &[] };
        request(node, |node| Effect::Reply { node, name, id, values });
    }
}

pub extern "C" fn done_action(action: c_int, _: *mut Unit) {
    call::with_unit(|cx| cx.done_action(action as f32));
}

/// Units cannot see the tree, so any id gives a handle. Acting on one whose node does not exist does nothing.
pub extern "C" fn find(_: *mut World, id: c_int) -> *mut Graph {
    call::with_world(|world| Some(Host::of(world)?.handle(id))).unwrap_or(null_mut())
}
