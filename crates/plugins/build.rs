//! Compiles the one function that Rust cannot define.

fn main() {
    println!("cargo::rerun-if-changed=src/table/print.c");
    cc::Build::new().file("src/table/print.c").warnings_into_errors(true).compile("linac_print");
}
