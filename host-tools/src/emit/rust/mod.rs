//! The model as Rust: its steps as code, its tables, exact capacities, and a constant for each id.

mod code;
mod print;
mod samples;

use fuzzy_petri::Form;
use heck::ToShoutySnakeCase;

use super::Compiled;
use super::provenance::Provenance;
use super::source::Source;
use super::source::text::Language::Rust;
use crate::base::error::Result;
use crate::base::text::{UniqueNames, printable};
use crate::model::names::{Names, VariableNames, array_of};
use crate::model::universe::Universe;
use crate::program::Program;
use crate::quantise::Quantised;

/// Firmware uses what it needs of a model.
const ALLOW_UNUSED: &str = "#[allow(dead_code)]";

/// Rust source that can be a module or be `include!`d in one.
pub(crate) fn write(
    compiled: &Compiled,
    program: &Program<'_>,
    device: &Quantised,
    provenance: &Provenance,
) -> Result<String> {
    /// The engine's share of the flash, and what is worth paying to be several times faster.
    const SPARE_BYTES: usize = 12_000;
    let mut source = Source::new(program, device, compiled.header());
    source.keep(code::roots(&source));
    compiled.to_rust(
        Some(&source).filter(|source| source.bytes() <= 2 * compiled.tables.len() + SPARE_BYTES),
        provenance,
    )
}

impl Compiled {
    /// Without `steps`, the core runs the tables.
    pub(crate) fn to_rust(
        &self,
        steps: Option<&Source>,
        provenance: &Provenance,
    ) -> Result<String> {
        let has_code = "

    #[inline(always)]
    fn generated_code(&self) -> Option<impl ::fuzzy_petri::generated::Code + use<>> {
        Some(Self)
    }";
        let has_code = if steps.is_some() { has_code } else { "" };
        let (names, net) = (self.require_names()?, self.net());
        let words = self.tables.len();
        let rows: String =
            self.tables.chunks(12).map(|row| format!("    {},\n", list(row))).collect();
        let mut source = format!(
            "{provenance}
/// The model {name}.
{ALLOW_UNUSED}
#[derive(Clone, Copy, Debug, Default)]
pub struct Model;

impl ::fuzzy_petri::Tables for Model {{
    #[inline(always)]
    fn net(&self) -> ::fuzzy_petri::Net<'_> {{
        const {{ ::fuzzy_petri::Net::from_tables(&TABLES).expect(\"fuzzy-petri is older than the fpn that wrote this\") }}
    }}

    #[inline(always)]
    fn linked(&self) -> impl ::fuzzy_petri::Linked + use<> {{
        ::fuzzy_petri::Only::<FORMS>
    }}{has_code}
}}
",
            name = markdown(&names.model),
            provenance = provenance.comment(Rust),
        );
        let mut constant = |doc: &str, name: &str, kind: &str, value: String| {
            source +=
                &format!("\n/// {doc}\n{ALLOW_UNUSED}\npub const {name}: {kind} = {value};\n");
        };
        constant("The cells that a `Controller` needs.", "CELLS", "usize", net.cells().to_string());
        constant("The cells that a `Marking` needs.", "PLACES", "usize", net.places().to_string());
        constant(
            "The words that loading this model from an image needs.",
            "TABLE_WORDS",
            "usize",
            words.to_string(),
        );
        constant(
            "The most bytes that `Controller::save` writes.",
            "SAVED_BYTES",
            "usize",
            net.saved_bytes().to_string(),
        );
        let doc = "The bytes that `Controller::save_kept` writes.";
        constant(doc, "KEPT_BYTES", "usize", net.kept_bytes().to_string());
        let forms: Vec<String> = Form::each(net.forms()).map(|form| form.to_string()).collect();
        let doc = format!("What running this model from an image needs: {}.", forms.join(", "));
        constant(&doc, "FORMS", "u16", format!("{:#06x}", net.forms()));
        if let Some(width) = net.recognizer_width() {
            let doc =
                "The cells that a `Recognizer` needs for any string of events and named words.";
            constant(doc, "RECOGNIZER_CELLS", "usize", net.recognizer_cells(width).to_string());
        }
        let doc = "The fingerprint that an image must have for these events, variables, places and outputs.";
        constant(doc, "INTERFACE", "u32", format!("{:#010x}", net.interface()));
        let tables = format!(
            "\n{ALLOW_UNUSED}\n#[rustfmt::skip]\nstatic TABLES: [u16; {words}] = [\n{rows}];\n"
        );
        Ok(source
            + &id_modules(names)
            + &samples::structs(names)
            + &steps.map(code::module).unwrap_or_default()
            + &tables)
    }
}

/// A constant: the name that it is made from, the rest of its doc, and its number.
struct Item(String, String, usize);

fn id_modules(names: &Names) -> String {
    fn numbered(items: impl Iterator<Item = (String, String)>) -> Vec<Item> {
        items.enumerate().map(|(index, (name, doc))| Item(name, doc, index)).collect()
    }
    let plain = |names: &[String]| numbered(names.iter().map(|name| (name.clone(), String::new())));
    let variables = names
        .variables
        .iter()
        .map(|variable| (variable.name.clone(), reading_doc(variable, &markdown(&variable.unit))));
    let outputs = names
        .outputs
        .iter()
        .map(|output| (output.name.clone(), range_doc(output.range, &markdown(&output.unit))));
    let symbols = names.variables.iter().flat_map(|variable| {
        variable
            .universe
            .symbols()
            .iter()
            .enumerate()
            .map(|(at, symbol)| Item(format!("{}={symbol}", variable.name), String::new(), at))
    });
    let unchecked = "`INTERFACE` does not cover these, so use them with this `Model` only.";
    [
        module("event", "The events.", Some("EventId"), plain(&names.events)),
        module("variable", "The variables.", Some("VariableId"), numbered(variables)),
        numbers("scale", "A reading is a variable's value times its scale.", names, |variable| {
            Some(variable.scale)
        }),
        numbers("offset", "What is added to a reading after its scale.", names, |variable| {
            (variable.offset != 0.0).then_some(variable.offset)
        }),
        module("symbol", "The reading that stands for each symbol.", None, symbols.collect()),
        module("place", "The places.", Some("PlaceId"), plain(names.own_places())),
        module(
            "sample",
            "The samples.",
            Some("SampleId"),
            numbered(names.additions.samples.iter().map(|(name, _)| (name.clone(), String::new()))),
        ),
        module(
            "command",
            "The commands, which `Net::commands` gives for each transition that fires.",
            Some("CommandId"),
            plain(&names.additions.commands),
        ),
        module("output", "The outputs.", Some("OutputId"), numbered(outputs)),
        module(
            "word",
            &format!("The named words. {unchecked}"),
            Some("WordId"),
            plain(&names.words().collect::<Vec<_>>()),
        ),
        module(
            "transition",
            &format!("The transitions. {unchecked}"),
            Some("TransitionId"),
            plain(&names.transitions),
        ),
    ]
    .concat()
}

fn module(name: &str, doc: &str, id: Option<&str>, items: Vec<Item>) -> String {
    let constants = items.iter().map(|Item(name, doc, index)| {
        let definition = match id {
            Some(id) => format!("::fuzzy_petri::{id} = ::fuzzy_petri::{id}::new({index})"),
            None => format!("i32 = {index}"),
        };
        (name.as_str(), doc.as_str(), Some(definition))
    });
    // An array's members can be picked by an index too.
    let array = |item: &Item| array_of(&item.0).map(|(array, _)| array.to_owned());
    let arrays = items.chunk_by(|a, b| array(a) == array(b)).filter_map(|members| {
        let (id, (name, _)) =
            (id.filter(|id| ["VariableId", "PlaceId"].contains(id))?, array_of(&members[0].0)?);
        let ids: String = members
            .iter()
            .map(|Item(.., index)| format!("        ::fuzzy_petri::{id}::new({index}),\n"))
            .collect();
        Some((
            name,
            ": all its members.",
            Some(format!("[::fuzzy_petri::{id}; {}] = [\n{ids}    ]", members.len())),
        ))
    });
    constants_module(name, doc, constants.chain(arrays))
}

/// A module with a number for some of the variables, under the names that their ids have.
fn numbers(
    name: &str,
    doc: &str,
    names: &Names,
    number: fn(&VariableNames) -> Option<f64>,
) -> String {
    let constants = names.variables.iter().map(|variable| {
        let definition =
            number(variable).filter(|_| variable.universe.is_numeric()).map(|number| {
                format!("{} = {}", if is_integer(number) { "i32" } else { "f64" }, literal(number))
            });
        (variable.name.as_str(), "", definition)
    });
    constants_module(name, doc, constants)
}

/// Each constant is a name, the rest of its doc, and its type and value if it has any.
fn constants_module<'a>(
    name: &str,
    doc: &str,
    constants: impl Iterator<Item = (&'a str, &'a str, Option<String>)>,
) -> String {
    let mut identifiers = UniqueNames::default();
    let lines = constants.filter_map(|(name, doc, definition)| {
        let constant = identifiers.claim(&identifier(name));
        Some(format!(
            "    /// {}{doc}\n    pub const {constant}: {};\n",
            markdown(name),
            definition?
        ))
    });
    match lines.collect::<String>() {
        lines if lines.is_empty() => lines,
        lines => format!("\n/// {doc}\n{ALLOW_UNUSED}\npub mod {name} {{\n{lines}}}\n"),
    }
}

fn is_integer(number: f64) -> bool {
    f64::from(number as i32) == number
}

/// As both languages write it: an integer if it is one, so that it brings in no floating point.
pub(super) fn literal(number: f64) -> String {
    if is_integer(number) { (number as i32).to_string() } else { format!("{number:?}") }
}

pub(super) fn range_doc([low, high]: [f64; 2], unit: &str) -> String {
    format!(": {low} to {high} {unit}").trim_end().to_owned()
}

pub(super) fn reading_doc(variable: &VariableNames, unit: &str) -> String {
    let range = range_doc(variable.universe.ends(), unit);
    match (variable.scale, variable.offset) {
        _ if variable.universe == Universe::Boolean => ": 1 for true, and 0 for false".to_owned(),
        _ if !variable.universe.is_numeric() => {
            ": a reading is one of the constants for its symbols".to_owned()
        }
        (1.0, 0.0) => range,
        (scale, 0.0) => format!("{range}. An integer reading is the value times {scale}."),
        (scale, offset) => {
            format!("{range}. An integer reading is the value times {scale}, plus {offset}.")
        }
    }
}

/// ASCII only, because which other letters an identifier may hold depends on the compiler.
fn identifier(name: &str) -> String {
    let spelt = |c: char| {
        if c.is_alphanumeric() && !c.is_ascii() {
            format!("_u{:x}_", u32::from(c))
        } else {
            c.to_string()
        }
    };
    match name.chars().map(spelt).collect::<String>().to_shouty_snake_case() {
        name if name.is_empty() => "UNNAMED".to_owned(),
        name if name.starts_with(|c: char| c.is_ascii_digit()) => format!("_{name}"),
        name => name,
    }
}

/// Text that stays text in a doc comment.
fn markdown(text: &str) -> String {
    let escaped = |c: char| match c {
        '\n' => " ".to_owned(),
        _ if crate::base::text::is_forbidden_in_names(c) => String::new(),
        _ if c.is_ascii_punctuation() && !"_.,=%/".contains(c) => format!("\\{c}"),
        _ => c.to_string(),
    };
    printable(text).chars().map(escaped).collect()
}

fn list(words: &[u16]) -> String {
    words.iter().map(u16::to_string).collect::<Vec<_>>().join(", ")
}
