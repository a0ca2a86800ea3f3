//! `fpn flash`.

use std::path::PathBuf;

use clap::Args;
use fuzzy_petri::internal::message::{Request, checksum};
use serde_json::json;

use super::sign;
use crate::base::error::{Error, Result};
use crate::base::text::count;
use crate::cli::args::{Baud, Common, Compilation, ModelOrImage};
use crate::cli::files::Opened;
use crate::cli::terminal;
use crate::device::Port;

/// Replace the model on a running device
#[derive(Args)]
#[command(after_help = "Example:\n  fpn flash heater.toml --port /dev/ttyACM0")]
pub(crate) struct Flash {
    #[command(flatten)]
    source: ModelOrImage,
    /// The device's serial port
    #[arg(long)]
    port: String,
    /// Prove the model and sign it with this private key. A signed image needs none
    #[arg(long, value_name = "FILE", conflicts_with = "unchecked")]
    key: Option<PathBuf>,
    #[command(flatten)]
    version: sign::Version,
    #[command(flatten)]
    line: Baud,
    #[command(flatten)]
    compilation: Compilation,
}

pub(crate) fn flash(args: &Flash, common: &Common) -> Result<()> {
    let options = args.compilation.options(common);
    let opened = Opened::open(&args.source.model, &options)?;
    let compiled = match &args.key {
        Some(key) => sign::signed(&opened, &options, key, &args.version)?,
        None => opened.compiled_to_keep(&options)?,
    };
    let image = compiled.image_without_names();
    let mut port = Port::open(&args.port, args.line.baud)?;
    upload(&mut port, &image).map_err(|error| error.context("the model was not replaced"))?;

    port.tell(Request::Commit).map_err(|error| error.context("the new model was not confirmed"))?;
    port.hello()?;
    if port.running.is_some_and(|running| running != checksum(compiled.net())) {
        return Err(Error::new("the device stored the model, but still runs the old one")
            .with_help("reset it"));
    }
    match common.json {
        true => terminal::say_json(&json!({ "bytes": image.len(), "retries": port.retries })),
        false => terminal::say(format!(
            "flashed {} bytes to {}, with {}",
            image.len(),
            args.port,
            count(port.retries, "repeated request")
        )),
    }
    Ok(())
}

fn upload(port: &mut Port, image: &[u8]) -> Result<()> {
    let bar = terminal::progress_bar(image.len(), "flashing {bar:30} {bytes} of {total_bytes}");
    port.upload(image, |sent| bar.inc(sent as u64))
}
