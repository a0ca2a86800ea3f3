//! `fpn new`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use heck::ToKebabCase;
use toml_writer::ToTomlValue;

use crate::base::error::{Error, Result};
use crate::base::text::{io_error, shell_words};
use crate::cli::terminal;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Each crate, with its folder in a checkout.
const CRATES: [(&str, &str); 2] = [("fuzzy-petri", "core"), ("fuzzy-petri-tools", "host-tools")];

const FILES: [(&str, &str); 6] = [
    ("model.toml", include_str!("../../../template/model.toml")),
    ("build.rs", include_str!("../../../template/build.rs")),
    ("src/main.rs", include_str!("../../../template/main.rs")),
    ("memory.x", include_str!("../../../template/memory.x")),
    (".cargo/config.toml", include_str!("../../../template/config.toml")),
    (".gitignore", "/target\n"),
];

/// Start a firmware project that runs in QEMU
#[derive(Args)]
#[command(after_help = "Example:\n  fpn new kettle && cd kettle && cargo run

With neither flag, the crates come from the source that this fpn was built from if that is still
there, and otherwise from the registry.")]
pub(crate) struct New {
    /// A folder that is empty or does not exist
    dir: PathBuf,
    /// Take the crates from this checkout, or from a folder of the unpacked packages
    #[arg(long, value_name = "DIR")]
    path: Option<PathBuf>,
    /// Take the crates from this git repository
    #[arg(long, value_name = "URL", conflicts_with = "path")]
    git: Option<String>,
}

pub(crate) fn new(args: &New) -> Result<()> {
    let dir = &args.dir;
    if dir.exists()
        && fs::read_dir(dir).map_or(true, |mut entries| {
            entries.any(|entry| entry.is_ok_and(|entry| entry.file_name() != ".git"))
        })
    {
        return Err(Error::new(format!("{} exists, and is not an empty folder", dir.display())));
    }
    let manifest = manifest(args)?;
    for (name, contents) in FILES.into_iter().chain([("Cargo.toml", manifest.as_str())]) {
        let file = dir.join(name);
        fs::create_dir_all(file.parent().unwrap_or(dir))
            .and_then(|()| fs::write(&file, contents))
            .map_err(|error| io_error("write", &file, &error))?;
    }
    terminal::say(format!(
        "Wrote a firmware project. Its model is model.toml. To run it in QEMU (qemu-system-arm):\n\n  \
         rustup target add thumbv6m-none-eabi\n  cd {}\n  cargo run",
        shell_words(&[dir.display().to_string()]),
    ));
    Ok(())
}

fn manifest(args: &New) -> Result<String> {
    let own_source = Path::new(env!("CARGO_MANIFEST_DIR")).parent().and_then(find_crates);
    let folders = match &args.path {
        Some(path) => Some(find_crates(path).ok_or_else(|| {
            Error::new(format!("{} does not hold the fuzzy-petri crates", path.display()))
        })?),
        // Cargo's copies of registry crates are best named by their version.
        None => own_source.filter(|[core, _]| {
            args.git.is_none() && !core.components().any(|part| part.as_os_str() == "registry")
        }),
    };
    let [runtime, tools] = match (&folders, &args.git) {
        (Some(folders), _) => folders
            .each_ref()
            .map(|folder| format!("path = {}", folder.to_string_lossy().to_toml_value())),
        (None, Some(url)) => [url; 2].map(|url| format!("git = {}", url.to_toml_value())),
        (None, None) => [VERSION; 2].map(|version| format!("version = \"{version}\"")),
    };
    // A packaged crate names the other by version alone.
    let is_packaged = folders.is_some_and(|[core, _]| !core.ends_with(CRATES[0].1));
    let patch = if is_packaged {
        format!("\n[patch.crates-io]\nfuzzy-petri = {{ {runtime} }}\n")
    } else {
        String::new()
    };
    let name = package_name(&args.dir);
    Ok(format!(
        include_str!("../../../template/manifest.toml"),
        name = name,
        runtime = runtime,
        tools = tools
    ) + &patch)
}

fn find_crates(folder: &Path) -> Option<[PathBuf; 2]> {
    // Cargo cannot read the `\\?\` paths that the standard library makes on Windows.
    let folder = dunce::canonicalize(folder).ok()?;
    let find = |(name, in_checkout): (&str, &str)| {
        let candidates = [in_checkout.to_owned(), format!("{name}-{VERSION}"), name.to_owned()];
        candidates
            .into_iter()
            .map(|candidate| folder.join(candidate))
            .find(|candidate| candidate.join("Cargo.toml").is_file())
    };
    Some([find(CRATES[0])?, find(CRATES[1])?])
}

fn package_name(dir: &Path) -> String {
    const RESERVED: [&str; 8] = [
        "build",
        "deps",
        "examples",
        "incremental",
        "core",
        "test",
        "fuzzy-petri",
        "fuzzy-petri-tools",
    ];
    let dir = dir.canonicalize().unwrap_or_else(|_| dir.to_owned());
    let name = dir
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .replace(|c: char| !c.is_ascii(), "")
        .to_kebab_case();
    let is_usable =
        name.starts_with(|c: char| c.is_ascii_alphabetic()) && !RESERVED.contains(&name.as_str());
    if is_usable { name } else { format!("firmware-{name}").trim_end_matches('-').to_owned() }
}
