//! `fpn new`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use heck::ToKebabCase;
use toml_writer::ToTomlValue;

use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::base::text::{io_error, shell_words};
use crate::cli::terminal;
use crate::model::Model;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Each crate, with its folder in a checkout.
const CRATES: [(&str, &str); 2] = [("fuzzy-petri", "core"), ("fuzzy-petri-tools", "host-tools")];

macro_rules! template {
    ($name:literal) => {
        include_str!(concat!("../../../template/", $name))
    };
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Template {
    /// A Cargo project that runs in QEMU
    #[default]
    Rust,
    /// A sketch for the Arduino IDE
    Arduino,
    /// A CMake project
    C,
}

/// Start a firmware project, in Rust or in C
#[derive(Args)]
#[command(after_help = "Examples:
  fpn new kettle && cd kettle && cargo run
  fpn new kettle --template arduino

With neither --path nor --git, a Rust project's crates come from the source that this fpn was built
from if that is still there, and otherwise from the registry.")]
pub(crate) struct New {
    /// A folder that is empty or does not exist
    dir: PathBuf,
    /// The kind of project
    #[arg(long, value_enum, default_value_t)]
    template: Template,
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
    if args.template != Template::Rust && (args.path.is_some() || args.git.is_some()) {
        return Err(Error::new(
            "`--path` and `--git` are for a Rust project, because C needs no crate",
        ));
    }
    let (files, advice) = match args.template {
        Template::Rust => rust(args)?,
        Template::Arduino => arduino(dir)?,
        Template::C => c(),
    };
    for (name, contents) in files.into_iter().chain([
        // Editors with a TOML language server follow the first line.
        file("model.toml", &format!("#:schema ./model.schema.json\n{}", template!("model.toml"))),
        file("model.schema.json", &format!("{:#}\n", crate::read::formats::schema())),
    ]) {
        let file = dir.join(name);
        fs::create_dir_all(file.parent().unwrap_or(dir))
            .and_then(|()| fs::write(&file, contents))
            .map_err(|error| io_error("write", &file, &error))?;
    }
    let cd = format!("cd {}", shell_words(&[dir.display().to_string()]));
    terminal::say(format!(
        "Wrote a firmware project. Its model is model.toml. {}",
        advice.replace("cd DIR", &cd)
    ));
    Ok(())
}

/// Each file's name and contents, and what to do next.
type Project = (Vec<(String, String)>, &'static str);

fn file(name: &str, contents: &str) -> (String, String) {
    (name.to_owned(), contents.to_owned())
}

fn rust(args: &New) -> Result<Project> {
    let files = vec![
        file("build.rs", template!("build.rs")),
        file("src/main.rs", template!("main.rs")),
        file("model-tests/Cargo.toml", template!("tests-manifest.toml")),
        file("model-tests/lib.rs", template!("tests.rs")),
        file("memory.x", template!("memory.x")),
        file(".cargo/config.toml", template!("config.toml")),
        file(".gitignore", "/target\n"),
        file("Cargo.toml", &manifest(args)?),
    ];
    Ok((
        files,
        "To run it in QEMU (qemu-system-arm):\n\n  rustup target add thumbv6m-none-eabi\n  cd DIR\n  cargo run",
    ))
}

fn arduino(dir: &Path) -> Result<Project> {
    // The IDE opens only a sketch that has its folder's name.
    let name = folder_name(dir);
    if name != sketch_name(&name) {
        let message = format!(
            "the Arduino IDE cannot open a sketch named `{name}`: it takes up to 63 ASCII letters, digits, `_`, `-` and `.`"
        );
        return Err(Error::new(message).with_help(format!("call it `{}`", sketch_name(&name))));
    }
    let written = Model::from_toml(template!("model.toml"))?.to_c("model", &Options::default())?;
    let files = vec![
        file(&format!("{name}.ino"), template!("sketch.ino")),
        file("model.c", &written.source),
        file("model.h", &written.header),
    ];
    Ok((
        files,
        "Open the folder in the Arduino IDE. After a change to the model:\n\n  cd DIR\n  fpn compile model.toml -o model.c",
    ))
}

/// The nearest name that Arduino's specification of sketches allows.
fn sketch_name(name: &str) -> String {
    let allowed = |c: char| if c.is_ascii_alphanumeric() || "-.".contains(c) { c } else { '_' };
    let name: String = name.trim_start_matches(['-', '.']).chars().map(allowed).take(63).collect();
    match name.trim_end_matches('.') {
        "" => "sketch".to_owned(),
        name => name.to_owned(),
    }
}

fn c() -> Project {
    let files = vec![
        file("CMakeLists.txt", template!("CMakeLists.txt")),
        file("main.c", template!("main.c")),
        file(".gitignore", "/build\n"),
    ];
    (
        files,
        "To build it and run it:\n\n  cd DIR\n  cmake -B build\n  cmake --build build\n  build/controller",
    )
}

fn folder_name(dir: &Path) -> String {
    let dir = dir.canonicalize().unwrap_or_else(|_| dir.to_owned());
    dir.file_name().unwrap_or_default().to_string_lossy().into_owned()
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
    const RESERVED: [&str; 9] = [
        "model-tests",
        "build",
        "deps",
        "examples",
        "incremental",
        "core",
        "test",
        "fuzzy-petri",
        "fuzzy-petri-tools",
    ];
    let name = folder_name(dir).replace(|c: char| !c.is_ascii(), "").to_kebab_case();
    let is_usable =
        name.starts_with(|c: char| c.is_ascii_alphabetic()) && !RESERVED.contains(&name.as_str());
    if is_usable { name } else { format!("firmware-{name}").trim_end_matches('-').to_owned() }
}
