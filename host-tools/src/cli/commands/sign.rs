//! `fpn keygen` and `fpn sign`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use clap::Args;
use ed25519_compact::{KeyPair, SecretKey};
use serde_json::json;

use crate::base::error::{Diagnostic, Error, Result};
use crate::base::options::Options;
use crate::base::text::{decode, io_error, read_bytes};
use crate::cli::args::{Common, ModelFile, Supervision};
use crate::cli::files::{self, Opened};
use crate::cli::terminal;
use crate::emit::Compiled;

/// Make a pair of keys, for signed updates
#[derive(Args)]
#[command(
    after_help = "Example:\n  fpn keygen -o release.key    # and release.pub, for the firmware"
)]
pub(crate) struct Keygen {
    /// The private key's file. The public key goes beside it, ending in .pub
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

/// Prove a model and write it as a signed image
#[derive(Args)]
#[command(
    after_help = "Example:\n  fpn sign heater.toml --key release.key --version 7 -o heater.fpn"
)]
pub(crate) struct Sign {
    #[command(flatten)]
    source: ModelFile,
    /// The private key, from `fpn keygen`
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    #[command(flatten)]
    version: Version,
    /// The image to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Write an image that can run where it lies in flash, with no copy in RAM
    #[arg(long)]
    in_place: bool,
    #[command(flatten)]
    supervision: Supervision,
}

#[derive(Args)]
pub(super) struct Version {
    /// A device takes no image of a lower version than the one that it runs [default: the Unix time]
    #[arg(long, value_name = "N", requires = "key")]
    version: Option<u32>,
}

pub(crate) fn keygen(Keygen { output }: &Keygen, common: &Common) -> Result<()> {
    let public = output.with_extension("pub");
    if output == Path::new("-") || files::ending(output) == "pub" {
        let error = Error::new("`-o` names the private key's file, and that key is never printed");
        return Err(error.with_help("as in `-o release.key`, which also writes release.pub"));
    }
    if let Some(taken) = [output, &public].into_iter().find(|path| path.symlink_metadata().is_ok())
    {
        let error =
            Error::new(format!("{} exists, and a key is never written over", taken.display()));
        return Err(error.with_help("pick another name"));
    }
    let pair = KeyPair::generate();
    // A temporary file is its owner's alone from the start.
    let write_private = || {
        let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty());
        let mut draft = tempfile::NamedTempFile::new_in(folder.unwrap_or(Path::new(".")))?;
        draft.write_all(pair.sk.to_pem().as_bytes())?;
        draft.as_file().sync_all()?;
        draft.persist_noclobber(output).map(drop).map_err(|failure| failure.error)
    };
    write_private().map_err(|error| io_error("write", output, &error))?;
    files::write(&public, &*pair.pk, &[]).inspect_err(|_| drop(std::fs::remove_file(output)))?;
    let [private, public] = [output, &public].map(|path| path.display().to_string());
    match common.json {
        true => terminal::say_json(&json!({ "private": private, "public": public })),
        false => terminal::say(format!(
            "wrote {private}, which you keep secret, and {public}, for `Slots::with_key`"
        )),
    }
    Ok(())
}

pub(crate) fn sign(args: &Sign, common: &Common) -> Result<()> {
    let options = args.supervision.options(common).in_place(args.in_place);
    let opened = Opened::open(&args.source.model, &options)?;
    let compiled = signed(&opened, &options, &args.key, &args.version)?;
    let inputs = [opened.files(), std::slice::from_ref(&args.key)].concat();
    files::write(&args.output, compiled.image(), &inputs)?;
    let (bytes, version) = (compiled.image().len(), compiled.signed_version().unwrap_or_default());
    match common.json {
        _ if args.output == Path::new("-") => {}
        true => terminal::say_json(&json!({ "bytes": bytes, "version": version })),
        false => terminal::say(format!("signed version {version}, in {bytes} bytes")),
    }
    Ok(())
}

/// A signature vouches for the proofs, so it takes a model, and proves it.
pub(super) fn signed(
    opened: &Opened,
    options: &Options,
    key: &Path,
    version: &Version,
) -> Result<Compiled> {
    let key = read_key(key)?;
    opened.model("signing, which proves the requirements,")?;
    let mut compiled = opened.compiled(&options.clone().checked(true))?;
    let now = SystemTime::UNIX_EPOCH.elapsed().ok().and_then(|age| age.as_secs().try_into().ok());
    let version = version.version.or(now).ok_or_else(|| {
        Error::new("this machine's time is no version").with_help("give `--version`")
    })?;
    compiled.sign(version, |message| *key.sign(message, None));
    Ok(compiled)
}

/// No error quotes the file.
fn read_key(path: &Path) -> Result<SecretKey> {
    let key = SecretKey::from_pem(&decode(&read_bytes(path)?).replace('\r', "")).map_err(|_| {
        Error::new(format!("{} is not a private Ed25519 key in PEM", path.display()))
            .with_help("give the file that `fpn keygen -o` named, and not its .pub")
    })?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        let is_open = |of: std::fs::Metadata| of.is_file() && of.permissions().mode() & 0o077 != 0;
        if path.metadata().is_ok_and(is_open) {
            let message = format!("other users can read {}", path.display());
            terminal::warn([
                &Diagnostic::new(message, &Default::default()).with_help("`chmod 600` it")
            ]);
        }
    }
    Ok(key)
}
