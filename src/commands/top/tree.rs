//! Reading a `/g_queryTree.reply`.

use linac_protocol::{Arg, Args};

/// A node of the tree.
pub struct Node {
    pub id: i32,
    pub depth: usize,
    /// A group has none.
    pub def: Option<String>,
    /// Each control's name, with its values: more than one if it is an array.
    pub controls: Vec<(String, Vec<Value>)>,
}

pub enum Value {
    Number(f32),
    /// The bus that the control is mapped to, such as `c3` or `a16`.
    Bus(String),
}

/// The nodes, in the order in which they run.
pub fn read(mut args: Args<'_>) -> Vec<Node> {
    let has_controls = args.int() != 0;
    // How many children are still to come in each open group.
    let (mut nodes, mut open) = (Vec::new(), Vec::<usize>::new());
    while let (Some(Arg::Int(id)), Some(Arg::Int(children))) = (args.next(), args.next()) {
        let def =
            (children < 0).then(|| String::from_utf8_lossy(args.text().unwrap_or_default()).into_owned());
        let controls = if has_controls && def.is_some() { controls(&mut args) } else { Vec::new() };
        nodes.push(Node { id, depth: open.len(), def, controls });
        open.last_mut().into_iter().for_each(|left| *left -= 1);
        open.push(children.max(0) as usize);
        while open.pop_if(|left| *left == 0).is_some() {}
    }
    nodes
}

/// Only the first value of an array has a name. The others, and controls that have none, come with their index.
fn controls(args: &mut Args<'_>) -> Vec<(String, Vec<Value>)> {
    let mut controls: Vec<(String, Vec<Value>)> = Vec::new();
    for index in 0..args.int() {
        let (Some(name), Some(value)) = (args.next(), args.next()) else { break };
        let value = match value {
            Arg::Text(bus) => Value::Bus(String::from_utf8_lossy(bus).into()),
            number => Value::Number(number.float().unwrap_or(0.0)),
        };
        match (name, controls.last_mut()) {
            (Arg::Text(name), _) => controls.push((String::from_utf8_lossy(name).into(), vec![value])),
            (_, Some((_, values))) => values.push(value),
            (_, None) => controls.push((index.to_string(), vec![value])),
        }
    }
    controls
}
