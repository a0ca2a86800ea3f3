//! The state's struct, and the functions that reach its fields by the numbers of their cells.

use crate::emit::source::Source;
use crate::emit::source::layout::{Field, Layout, Storage};
use crate::emit::source::text::Language::C;

fn type_name(storage: Storage) -> &'static str {
    match storage {
        Storage::Mark | Storage::Byte => "uint8_t",
        Storage::Word => "uint16_t",
        Storage::Pair => "uint32_t",
    }
}

fn width(storage: Storage) -> usize {
    match storage {
        Storage::Mark | Storage::Byte => 1,
        Storage::Word => 2,
        Storage::Pair => 4,
    }
}

/// The struct's body, and its size where each type is aligned to its own.
pub(super) fn declaration(Source { layout, level, .. }: &Source) -> (String, usize) {
    let extra_field = |name: &str, storage: Storage, doc: &str| Field {
        name: name.to_owned(),
        doc: doc.to_owned(),
        storage,
        first: 0,
        length: None,
        pitch: 1,
        is_labelled: false,
        last: 0,
    };
    let extra = match level {
        0 => layout
            .fields
            .is_empty()
            .then(|| extra_field("unused", Storage::Byte, "This model has no state.")),
        _ => Some(extra_field("level", Storage::Word, "The least permit that an input needs.")),
    };
    // A Cortex-M0 reaches only the first 32 bytes, 32 words and 32 pairs in one instruction.
    let mut fields: Vec<&Field> = layout.fields.iter().chain(&extra).collect();
    fields
        .sort_by_key(|field| (field.length.is_some_and(|length| length > 8), width(field.storage)));
    let (mut text, mut bytes) = (String::new(), 0_usize);
    for alike in fields.chunk_by(|a, b| a.doc == b.doc) {
        text += &format!("    {}\n", C.comment(&alike[0].doc));
        for Field { name, storage, length, .. } in alike {
            let size = length.map(|length| format!("[{length}]")).unwrap_or_default();
            text += &format!("    {} {name}{size};\n", type_name(*storage));
            bytes = bytes.next_multiple_of(width(*storage)) + width(*storage) * length.unwrap_or(1);
        }
    }
    let alignment = fields.iter().map(|field| width(field.storage)).max().unwrap_or(1);
    (text, bytes.next_multiple_of(alignment))
}

/// The constants that pick the elements of arrays, as far as some code uses them.
pub(super) fn labels(layout: &Layout, code: &str) -> String {
    let used: hashbrown::HashSet<&str> = super::runtime::identifiers(code).collect();
    let line = |(&cell, name): (&usize, &String)| {
        let field =
            layout.field(cell).filter(|field| field.is_labelled && used.contains(name.as_str()))?;
        Some(format!("#define {name} {}u\n", field.element(cell)))
    };
    match layout.constants.iter().filter_map(line).collect::<String>() {
        lines if lines.is_empty() => lines,
        lines => format!("/* Where each word is in its array. */\n{lines}\n"),
    }
}

/// Runs the statement of whichever field holds the cell `index`. It is given the cell as C names it,
/// and whether that is the high half of a pair.
fn by_index<'a>(
    fields: impl Iterator<Item = &'a Field>,
    statement: impl Fn(&Field, &str, bool) -> String,
) -> String {
    let (mut cases, mut arrays) = (String::new(), String::new());
    for field in fields {
        for half in 0..=usize::from(field.storage == Storage::Pair) {
            let (first, name) = (field.first + half, format!("s->@.{}", field.name));
            let Some(length) = field.length.filter(|&length| length > 1) else {
                let place = if field.length.is_some() { name + "[0]" } else { name };
                let statement = statement(field, &place, half > 0);
                cases += &format!("    case {first}u:\n        {statement}\n        break;\n");
                continue;
            };
            let (pitch, last) = (field.pitch, first + (length - 1) * field.pitch);
            let distance =
                if first == 0 { "index".to_owned() } else { format!("(index - {first}u)") };
            let mut tests = vec![format!("(index <= {last}u)")];
            tests.splice(..0, (first > 0).then(|| format!("(index >= {first}u)")));
            tests.extend((pitch > 1).then(|| format!("(({distance} % {pitch}u) == 0u)")));
            let element = if pitch > 1 {
                format!("{distance} / {pitch}u")
            } else {
                distance.replace(['(', ')'], "")
            };
            let statement = statement(field, &format!("{name}[{element}]"), half > 0);
            let test =
                if tests.len() > 1 { format!("({})", tests.join(" && ")) } else { tests.concat() };
            arrays += &format!("    if {test} {{\n        {statement}\n    }}\n");
        }
    }
    match (cases.is_empty(), arrays.is_empty()) {
        (true, true) => "    (void)s;\n    (void)index;\n".to_owned(),
        (true, false) => arrays,
        _ => {
            format!("    switch (index) {{\n{cases}    default:\n        break;\n    }}\n{arrays}")
        }
    }
}

/// `place_at`, `cell_at` and `put_cell`, and `permit` if some code calls it.
pub(super) fn accessors(layout: &Layout, code: &str) -> String {
    let read = |field: &Field, place: &str, is_high: bool| match field.storage {
        Storage::Mark => format!("found = crisp({place});"),
        Storage::Byte | Storage::Word => format!("found = {place};"),
        Storage::Pair => format!("found = half_of({place}, {is_high});"),
    };
    let write = |field: &Field, place: &str, is_high: bool| {
        let value = match (field.storage, field.last) {
            (Storage::Mark, _) => "(word != 0u) ? 1u : 0u".to_owned(),
            (Storage::Pair, _) => format!("with_half({place}, {is_high}, word)"),
            (storage, 0xffff..) => format!("({})word", type_name(storage)),
            (storage, last) => format!("({})lesser(word, {last}u)", type_name(storage)),
        };
        format!("{place} = {value};")
    };
    let one = layout.one;
    let places = by_index(layout.fields.iter().filter(|field| field.first < one), read);
    let others = by_index(layout.fields.iter().filter(|field| field.first > one), read);
    let writes = by_index(layout.fields.iter(), write).replace("(uint16_t)word", "word");
    let unused = if layout.fields.is_empty() { "    (void)word;\n" } else { "" };
    format!(
        "/* The degree in a place, or 0 if there is no such place. */
static uint16_t place_at(const @T *s, uint_fast16_t index)
{{
    uint16_t found = 0u;
{places}    return found;
}}

/* The state as a row of words, as the Rust runtime holds it. The one after the places is always 1. */
static uint16_t cell_at(const @T *s, uint_fast16_t index)
{{
    uint16_t found = (index == {one}u) ? 65535u : place_at(s, index);
{others}    return found;
}}

static void put_cell(@T *s, uint_fast16_t index, uint16_t word)
{{
{unused}{writes}}}
{}",
        if super::runtime::identifiers(code).any(|name| name == "permit") { PERMIT } else { "" }
    )
}

const PERMIT: &str = "
/* Follows the supervisor's diagram. A node whose two branches are the same holds the permit. */
static uint16_t permit(const @T *s, @_rom_t nodes, uint16_t root)
{
    @_rom_t node = nodes + product(root, 4u);
    while (ROM_WORD(node + 2u) != ROM_WORD(node + 3u)) {
        bool is_below = cell_at(s, ROM_WORD(node)) < ROM_WORD(node + 1u);
        node = nodes + product(is_below ? ROM_WORD(node + 2u) : ROM_WORD(node + 3u), 4u);
    }
    return ROM_WORD(node + 1u);
}
";
