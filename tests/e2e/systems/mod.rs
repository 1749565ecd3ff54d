//! What differs between systems. Tests that need a set-up of their own are ignored, and name the target that runs
//! them.

#[cfg(target_os = "linux")]
mod desktop;
mod shared_memory;
#[cfg(target_os = "linux")]
mod sound_server;

#[test]
#[cfg(target_arch = "aarch64")]
fn the_widest_vectors_are_neon() {
    assert_eq!(linac_dsp::SimdLevel::available().last().unwrap().name(), "neon");
}
