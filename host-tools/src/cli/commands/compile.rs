//! `fpn compile` and `fpn inspect`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use fuzzy_petri::Form;
use fuzzy_petri::internal::{CLOCK_CELLS, FORMAT, settling_steps};
use serde_json::{Value, json};

use crate::api::Built;
use crate::base::degree::FULL_SCALE;
use crate::base::error::{Diagnostic, Error, Result};
use crate::base::stack::with_deep_stack;
use crate::base::text::{count, format_duration, read_bytes, short};
use crate::cli::args::{Common, Compilation, ModelOrImage};
use crate::cli::files::{self, Opened};
use crate::cli::terminal::{self, Table};
use crate::emit::provenance::Provenance;
use crate::emit::{Compiled, c};
use crate::program::Program;

/// Prove a model and write it for a device
#[derive(Args)]
#[command(after_help = "Examples:
  fpn compile heater.toml -o heater.fpn
  fpn compile heater.toml -o heater.rs --emit rust
  fpn compile heater.toml -o heater.c --emit c
  fpn compile heater.toml -o heater.hex --emit hex --address 0x38000")]
pub(crate) struct Compile {
    #[command(flatten)]
    source: ModelOrImage,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// What to write [default: by the file's ending, or else fpn]
    #[arg(long, value_enum)]
    emit: Option<Emit>,
    /// Where the image goes in flash, for hex
    #[arg(long, value_parser = parse_address)]
    address: Option<u32>,
    /// Leave out the names, which only the desktop reads
    #[arg(long)]
    no_names: bool,
    /// Also write the model's files and parts as a rule for Make, Ninja or CMake
    #[arg(long, value_name = "FILE")]
    depfile: Option<PathBuf>,
    /// Write nothing, and fail if the files are not what would be written
    #[arg(long, conflicts_with = "depfile")]
    check: bool,
    /// For AIGER: only this requirement. It can be given more than once
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    #[command(flatten)]
    compilation: Compilation,
}

#[derive(Clone, Copy, ValueEnum)]
enum Emit {
    /// An image, which firmware loads at run time
    Fpn,
    /// The image as Intel HEX, for a probe
    Hex,
    /// Code and named ids, to build into firmware
    Rust,
    /// A .c and a .h file that need nothing else
    C,
    /// The `never` and `lasts` requirements as a circuit, for other model checkers
    Aiger,
}

fn parse_address(text: &str) -> Result<u32, std::num::ParseIntError> {
    let digits = text.replace('_', "").to_lowercase();
    digits.strip_prefix("0x").map_or_else(|| digits.parse(), |hex| u32::from_str_radix(hex, 16))
}

/// Verify an image and describe it
#[derive(Args)]
#[command(after_help = "Example:\n  fpn inspect heater.fpn")]
pub(crate) struct Inspect {
    /// A compiled image
    image: PathBuf,
    /// Print a model file's program instead: what each input tests and writes, in order
    #[arg(long, conflicts_with = "json")]
    program: bool,
}

pub(crate) fn compile(args: &Compile, common: &Common) -> Result<()> {
    let emit = args.emit.unwrap_or(match files::ending(&args.output).as_str() {
        "hex" => Emit::Hex,
        "rs" => Emit::Rust,
        "c" => Emit::C,
        "aig" => Emit::Aiger,
        _ => Emit::Fpn,
    });
    if matches!(emit, Emit::Hex) != args.address.is_some() {
        return Err(Error::new("`--emit hex` and `--address` go together")
            .with_help("the address is that of the firmware's first slot"));
    }
    if args.check && args.output == Path::new("-") {
        return Err(Error::new("`--check` compares a file, so `-o` must name one"));
    }
    if matches!(emit, Emit::C) {
        require_c_target(&args.output)?;
    }
    let options = args.compilation.options(common);
    let opened = Opened::open(&args.source.model, &options)?;
    if matches!(emit, Emit::Aiger) {
        let options = args.only.iter().fold(options, |options, name| options.only(name)).begin();
        let program = Program::lower(opened.model("`--emit aiger`")?)?;
        let circuit = with_deep_stack(|| crate::analyse::export(&program, &options))?;
        return args.write(&[(&args.output, &circuit)], opened.files());
    }
    if !args.only.is_empty() {
        return Err(Error::new("`--only` goes with `--emit aiger`")
            .with_help("firmware is compiled once every requirement is proved"));
    }
    if matches!(emit, Emit::C) {
        opened.model("`--emit c`")?;
    }
    let built = match &opened {
        Opened::Model(model) => Some(Built::new(model, &options)?),
        Opened::Image(..) => None,
    };
    if let Some(built) = &built {
        terminal::note(built.compiled.notes());
        terminal::note(&cost_of_waiting(&built.program));
    }
    let mut compiled = built
        .as_ref()
        .map_or_else(|| opened.compiled_to_keep(&options), |built| Ok(built.compiled.clone()))?;
    if args.no_names {
        compiled.drop_names_from_image();
    }
    let contents = match (emit, &built) {
        (Emit::Fpn, _) => compiled.image().to_vec(),
        (Emit::Hex, _) => compiled.to_hex(args.address.unwrap_or_default())?.into_bytes(),
        (Emit::C, Some(built)) => return write_c(built, args, opened.files(), common),
        (_, Some(built)) => built.to_rust()?.into_bytes(),
        (_, None) => compiled.to_rust(None, &Provenance::of_image(&compiled))?.into_bytes(),
    };
    args.write(&[(&args.output, &contents)], opened.files())?;
    if args.output != Path::new("-") {
        let cost = built.iter().flat_map(|built| costs(&built.program));
        report(needs(&compiled).into_iter().chain(cost).collect(), common);
    }
    Ok(())
}

fn costs(program: &Program<'_>) -> Vec<Fact> {
    let most = program.most_operations();
    let text = format!("at most {most} tests and stores, for an input or an instant that is due");
    let ticks = program.model.ticks.iter().map(|&(_, ms)| ms);
    let wait = ticks.chain(program.quickest_repeat().map(|(_, ms)| ms)).min().map(|ms| {
        let text =
            format!("can take a step every {}, for as long as it lasts", format_duration(ms));
        Fact::new("a wait", text, [("wait_step_ms", json!(ms))])
    });
    [Fact::new("a step", text, [("step_operations", json!(most))])]
        .into_iter()
        .chain(wait)
        .collect()
}

/// A counter that steps back makes firmware ask for the longest wait there is.
fn cost_of_waiting(program: &Program<'_>) -> Option<Diagnostic> {
    const MANY_STEPS: u32 = 1_000_000;
    program.quickest_repeat().filter(|(_, ms)| u32::MAX / ms > MANY_STEPS).map(|(timer, ms)| {
        let name = &timer.name;
        let message = format!(
            "`{name}` can fire every {} with no input, so one long wait can take {} steps",
            format_duration(ms),
            u32::MAX / ms
        );
        Diagnostic::new(message, &name.span)
            .with_help("`elapse_bounded` bounds the work of one call")
    })
}

impl Compile {
    fn write(&self, written: &[(&Path, &[u8])], inputs: &[PathBuf]) -> Result<()> {
        if self.check {
            return files::require_fresh(written);
        }
        let rule = make_rule(&self.output, inputs);
        let depfile = self.depfile.as_deref().map(|path| (path, rule.as_bytes()));
        files::write_together(&[written, depfile.as_slice()].concat(), inputs)
    }
}

/// Paths are as they were given, and escaped as GCC's `-MD` escapes them.
fn make_rule(target: &Path, inputs: &[PathBuf]) -> String {
    let escaped = |path: &Path| {
        let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        path.replace(' ', "\\ ").replace('#', "\\#").replace('$', "$$")
    };
    let inputs: String = inputs.iter().map(|input| format!(" \\\n  {}", escaped(input))).collect();
    format!("{}:{inputs}\n", escaped(target))
}

/// Before the proof, which may take long.
fn require_c_target(path: &Path) -> Result<()> {
    if path == Path::new("-") || files::ending(path) == "h" {
        return Err(Error::new("`--emit c` writes two files, so `-o` names the `.c` file")
            .with_help("the `.h` file goes beside it"));
    }
    let header = path.with_extension("h");
    if header.is_file() && !c::may_replace(&read_bytes(&header)?) {
        let message = format!("fpn did not write {}, and will not write over it", header.display());
        return Err(Error::new(message).with_help("pick another name, or move that file"));
    }
    c::Stem::new(&stem_of(path)).map(drop)
}

fn stem_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn write_c(built: &Built<'_>, args: &Compile, inputs: &[PathBuf], common: &Common) -> Result<()> {
    let (path, header) = (&args.output, args.output.with_extension("h"));
    let written = built.to_c(&stem_of(path))?;
    args.write(&[(path, written.source.as_bytes()), (&header, written.header.as_bytes())], inputs)?;
    terminal::note(&c::Stem::new(&stem_of(path))?.notes());
    let names = [path, &header].map(|file| file.display().to_string());
    let (text, ram) = (names.join(" and "), written.state_bytes);
    let facts = vec![
        Fact::new(if args.check { "fresh" } else { "wrote" }, text, [("files", json!(names))]),
        Fact::new("RAM", format!("{ram} bytes"), [("ram_static", json!(ram))]),
    ];
    let settling = needs(&built.compiled).into_iter().filter(|fact| fact.title == "settling");
    report(facts.into_iter().chain(settling).chain(costs(&built.program)).collect(), common);
    Ok(())
}

pub(crate) fn inspect(args: &Inspect, common: &Common) -> Result<()> {
    let options = common.options().checked(false);
    let opened = Opened::open(&args.image, &options)?;
    if args.program {
        terminal::write(Program::lower(opened.model("`--program`")?)?.to_string().as_bytes());
        return Ok(());
    }
    let compiled = opened.compiled(&options)?;
    let header = compiled.header();
    let kind = if compiled.net().is_plain() { "plain net" } else { "controller" };
    let mut facts = vec![
        Fact::new("format", header.format.to_string(), [("format", json!(header.format))]),
        Fact::new("kind", kind.to_owned(), [("kind", json!(kind))]),
    ];
    facts.extend(
        compiled
            .names
            .as_ref()
            .map(|names| Fact::new("model", names.model.clone(), [("name", json!(names.model))])),
    );
    let names = compiled.names.clone().unwrap_or_default();
    let timers = (header.first_deferred - header.first_timer)
        / if header.format > FORMAT { CLOCK_CELLS } else { 2 };
    let lists = [
        ("events", header.events_end, names.events.clone()),
        (
            "variables",
            header.variables_end - header.words_end,
            names.variables.iter().map(|variable| variable.name.clone()).collect(),
        ),
        ("words", header.words_end - header.events_end, names.words().collect()),
        ("places", header.places, names.places.clone()),
        ("transitions", header.transitions_end - header.outputs_end, names.transitions.clone()),
        (
            "outputs",
            header.outputs_end - header.variables_end,
            names.outputs.iter().map(|output| output.name.clone()).collect(),
        ),
        ("timers", timers, Vec::new()),
    ];
    facts.extend(lists.map(|(what, number, names)| {
        Fact::new(what, listing(number, &names), [(what, json!(number))])
    }));
    if header.level > 0 {
        let level = f64::from(header.level) / FULL_SCALE;
        facts.push(Fact::new(
            "supervisor",
            format!("starts at level {}", short(level)),
            [("level", json!(level))],
        ));
    }
    facts.extend(needs(&compiled));
    report(facts, common);
    Ok(())
}

fn listing(number: u16, names: &[String]) -> String {
    const SHOWN: usize = 10;
    match names.len() {
        0 => number.to_string(),
        1..=SHOWN => format!("{number}: {}", names.join(", ")),
        _ => format!("{number}: {}, ...", names[..SHOWN].join(", ")),
    }
}

/// A line for people, and the same as JSON fields.
struct Fact {
    title: &'static str,
    text: String,
    fields: Vec<(&'static str, Value)>,
}

impl Fact {
    fn new(
        title: &'static str,
        text: String,
        fields: impl Into<Vec<(&'static str, Value)>>,
    ) -> Self {
        Self { title, text, fields: fields.into() }
    }
}

fn needs(compiled: &Compiled) -> Vec<Fact> {
    let net = compiled.net();
    let (bytes, bare, words, cells) = (
        compiled.image().len(),
        compiled.image_without_names().len(),
        compiled.table_words(),
        net.cells(),
    );
    let size = if bytes == bare {
        format!("{bytes} bytes")
    } else {
        format!("{bytes} bytes, or {bare} without the names")
    };
    let (fixed, loaded) = (2 * cells, 2 * (cells + words));
    let interface = format!("{:#010x}", net.interface());
    let forms: Vec<String> = Form::each(net.forms()).map(|form| format!("{form:?}")).collect();
    let mut facts = vec![
        Fact::new("image", size, [("bytes", json!(bytes)), ("bytes_without_names", json!(bare))]),
        Fact::new(
            "capacities",
            format!("{words} table words, {}", count(cells, "state cell")),
            [("table_words", json!(words)), ("cells", json!(cells))],
        ),
        Fact::new(
            "RAM",
            format!("{fixed} bytes as generated code, {loaded} with a loaded image"),
            [("ram_static", json!(fixed)), ("ram", json!(loaded))],
        ),
        Fact::new("interface", interface.clone(), [("interface", json!(interface))]),
        Fact::new("forms", forms.join(", "), [("forms", json!(forms))]),
    ];
    facts.extend(compiled.signed_version().map(|version| {
        Fact::new("signed", format!("as version {version}"), [("signed_version", json!(version))])
    }));
    if compiled.header().format > FORMAT {
        let steps = settling_steps(net);
        let text = format!("at most {}", count(steps, "step"));
        facts.push(Fact::new("settling", text, [("settling_steps", json!(steps))]));
    }
    if net.is_plain() {
        let width = net.recognizer_width();
        let text = width.map_or(
            "unknown: the search for the widest set of markings gave up".to_owned(),
            |width| {
                format!(
                    "{} at most, in {} cells",
                    count(width, "marking"),
                    net.recognizer_cells(width)
                )
            },
        );
        facts.push(Fact::new("recognizer", text, [("recognizer_markings", json!(width))]));
    }
    facts
}

fn report(facts: Vec<Fact>, common: &Common) {
    if common.json {
        return terminal::say_json(&facts.into_iter().flat_map(|fact| fact.fields).collect());
    }
    let mut table = Table::default();
    facts.into_iter().for_each(|fact| {
        table.row([(terminal::STRONG, fact.title.to_owned()), (terminal::PLAIN, fact.text)])
    });
    table.flush();
}
