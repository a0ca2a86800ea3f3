//! Builds the playground's page. Its scripts are in `host-tools/playground`.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::process::{cargo, read, run};
use crate::toolchain::{require, require_target};

/// For `wasm32-unknown-unknown`, plotters measures text in the document, which a worker does not have.
const TARGET: &str = "wasm32-wasip1";

fn folder() -> PathBuf {
    crate::root().join("host-tools/playground")
}

/// `node` or `npm` in the page's folder, once they and its packages are installed.
pub fn tool(program: &str) -> Result<Command> {
    require("npm", &["nodejs", "npm"])?;
    let changed = |file: &str| folder().join(file).metadata().and_then(|own| own.modified()).ok();
    if changed("node_modules/.package-lock.json") < changed("package-lock.json") {
        eprintln!("Installing the page's packages with npm, in {}", folder().display());
        read(Command::new("npm").arg("ci").current_dir(folder()))?;
    }
    let mut command = Command::new(program);
    command.current_dir(folder());
    Ok(command)
}

/// `node`, for a script that drives Chromium.
pub fn node_with_browser() -> Result<Command> {
    if std::env::var_os("CHROMIUM").is_none() {
        require("chromium", &["chromium", "fonts-dejavu-core"])?;
    }
    tool("node")
}

/// Gives the folder, which any static host can serve.
pub fn build() -> Result<PathBuf> {
    require_target(TARGET)?;
    let site = crate::target_dir().join("site");
    run(&mut cargo(&[
        "build",
        "--locked",
        "--package",
        "playground",
        "--profile",
        "playground",
        "--target",
        TARGET,
    ]))?;
    read(tool("node")?.args(["tools/task.js", "bundle"]).arg(&site))?;
    std::fs::copy(
        crate::target_dir().join(TARGET).join("playground/playground.wasm"),
        site.join("playground.wasm"),
    )?;
    Ok(site)
}

pub fn serve(port: Option<u16>) -> Result<()> {
    let site = build()?;
    println!("Wrote {}", site.display());
    port.map_or(Ok(()), |port| {
        run(tool("node")?.args(["tools/task.js", "serve"]).arg(site).arg(port.to_string()))
    })
}

/// The page's compressed bytes, and the milliseconds from a key or a slider to the new picture.
pub fn figures() -> Result<serde_json::Value> {
    Ok(serde_json::from_str(&read(
        node_with_browser()?.args(["tools/task.js", "measure"]).arg(build()?),
    )?)?)
}
