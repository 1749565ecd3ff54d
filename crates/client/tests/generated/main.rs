//! Keeps what is generated from the UGens' declarations current. `make generate` rewrites it.

mod builders;
mod reference;

use std::fs;
use std::path::Path;

use linac_unit::Declaration;

/// The UGens of each family that has any, by name.
fn families() -> impl Iterator<Item = (&'static str, Vec<Declaration>)> {
    let sorted = linac_ugens::FAMILIES.iter().map(|&(family, files)| {
        let mut ugens = files.concat();
        ugens.sort_by_key(|ugen| ugen.name);
        (family, ugens)
    });
    sorted.filter(|(_, ugens)| !ugens.is_empty())
}

/// Asserts that the file at `path`, from this crate's folder, holds `text`; or makes it so, if that is asked for.
fn keep_current(path: &str, text: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    if !fs::read_to_string(&path).is_ok_and(|held| held.lines().eq(text.lines())) {
        assert!(std::env::var_os("LINAC_GENERATE").is_some(), "{path:?} is out of date: run `make generate`");
        fs::write(path, text).unwrap();
    }
}

#[test]
fn the_builders_are_current() {
    let files: Vec<_> =
        families().map(|(family, ugens)| (family, builders::family(family, &ugens))).collect();
    for (family, text) in &files {
        keep_current(&format!("src/graph/ugens/generated/{family}.rs"), text);
    }
    let names: Vec<_> = files.iter().map(|&(family, _)| family).collect();
    keep_current("src/graph/ugens/generated/mod.rs", &builders::index(&names));
}

#[test]
fn the_reference_is_current() {
    keep_current("../../docs/ugens.md", &reference::page(&families().collect::<Vec<_>>()));
}
