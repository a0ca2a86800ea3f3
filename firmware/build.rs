use std::env::var_os;
use std::error::Error;
use std::path::PathBuf;

const BOARDS: [&str; 3] = ["microbit", "lm3s6965evb", "sifive_e"];

fn main() -> Result<(), Box<dyn Error>> {
    let has = |feature: &str| var_os(format!("CARGO_FEATURE_{}", feature.to_uppercase())).is_some();
    let board = BOARDS.into_iter().find(|board| has(board)).ok_or("pick a board by its feature")?;
    let out = PathBuf::from(var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    std::fs::copy(format!("memory/{board}.x"), out.join("memory.x"))?;
    println!("cargo::rerun-if-changed=memory");
    println!("cargo::rustc-link-search={}", out.display());
    // It holds all of the core several times over, and is never run.
    println!("cargo::rustc-link-arg-bin=whole_api=--defsym=_needs_no_data=1");
    println!("cargo::rustc-link-arg=-Tlink.x");
    if has("log") {
        println!("cargo::rustc-link-arg=-Tdefmt.x");
    }
    println!("cargo::rustc-env=MODELS={}", models::FOLDER);
    Ok(())
}
