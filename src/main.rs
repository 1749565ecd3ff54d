//! The `linac` command.

fn main() {}
