fn main() -> Result<(), fuzzy_petri_tools::Error> {
    // cortex-m-rt's linker script, which reads memory.x.
    println!("cargo::rustc-link-arg=-Tlink.x");
    // Without it, flash that starts behind a bootloader gets the ELF's headers in front.
    println!("cargo::rustc-link-arg=--nmagic");
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rerun-if-changed=memory.x");

    // Proves the model's requirements, and writes it as Rust.
    fuzzy_petri_tools::build::compile("model.toml")
}
