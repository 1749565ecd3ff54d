//! Internal to linac, with no promise of a stable interface: the UGens, in a folder for each family.

mod analysis;
mod buffers;
mod buses;
mod chaos;
mod controls;
mod convolution;
mod csound;
mod delays;
mod demand;
pub mod devices;
mod dynamics;
mod envelopes;
mod filters;
mod fused;
mod grains;
mod interpolation;
mod messages;
mod nodes;
mod noise;
mod operators;
mod oscillators;
mod panning;
mod physical;
mod ranges;
mod reverbs;
mod smoothing;
mod spectral;
mod tables;
mod triggers;

use linac_unit::{Declaration, Registry};

/// The declarations of a family, file by file.
pub type Files = &'static [&'static [Declaration]];

/// Each family, by name.
pub const FAMILIES: &[(&str, Files)] = &[
    ("analysis", analysis::FILES),
    ("buffers", buffers::FILES),
    ("buses", buses::FILES),
    ("chaos", chaos::FILES),
    ("controls", controls::FILES),
    ("convolution", convolution::FILES),
    ("csound", csound::FILES),
    ("delays", delays::FILES),
    ("demand", demand::FILES),
    ("devices", devices::FILES),
    ("dynamics", dynamics::FILES),
    ("envelopes", envelopes::FILES),
    ("filters", filters::FILES),
    ("grains", grains::FILES),
    ("messages", messages::FILES),
    ("nodes", nodes::FILES),
    ("noise", noise::FILES),
    ("operators", operators::FILES),
    ("oscillators", oscillators::FILES),
    ("panning", panning::FILES),
    ("physical", physical::FILES),
    ("ranges", ranges::FILES),
    ("reverbs", reverbs::FILES),
    ("smoothing", smoothing::FILES),
    ("spectral", spectral::FILES),
    ("tables", tables::FILES),
    ("triggers", triggers::FILES),
];

/// The variant of a kernel that the unit's declaration has [prepared](linac_unit::Form::preparing).
fn variant<'a, T: 'static>(cx: &linac_unit::Cx<'a>) -> &'a T {
    cx.prepared().expect("the declaration passes the variant")
}

/// A registry of all the built-in UGens.
pub fn registry() -> Registry {
    linac_dsp::tables::sine();
    let mut registry = Registry::default();
    registry.fuser = Some(fused::find);
    for &declaration in FAMILIES.iter().flat_map(|(_, files)| files.iter().copied().flatten()) {
        registry.add(declaration);
    }
    registry
}
