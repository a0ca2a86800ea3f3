//! The module that takes a model's steps.

use super::print::Printer;
use crate::emit::source::Source;
use crate::emit::source::text::wrapped;

/// Each method of the core's `Code` that passes its arguments on: its parameters, and what it gives if the cells are too few.
const METHODS: [(&str, &str, &str); 10] = [
    ("event", "id: u16", "u8"),
    ("word", "id: u16", "u8"),
    ("reading", "id: u16, value: i32", "u8"),
    ("position", "id: u16, at: u16", "u8"),
    ("elapse", "ms: u32", "u8"),
    ("next_timer", "", "u32"),
    ("output", "id: u16", "u16"),
    ("event_permit", "id: u16", "u16"),
    ("word_permit", "id: u16", "u16"),
    ("fire", "id: u16", "u8"),
];

pub(super) fn roots(source: &Source) -> Vec<String> {
    METHODS
        .into_iter()
        .map(|(name, ..)| name)
        .chain(["start"])
        .map(str::to_owned)
        .chain(source.samples.clone())
        .collect()
}

pub(super) fn module(source: &Source) -> String {
    let mut items = vec![format!(
        "use ::fuzzy_petri::TransitionId;
use ::fuzzy_petri::generated::*;

type Cells = [u16; {}];
type Places = [u16; super::PLACES];
const LAST_CELL: usize = size_of::<Cells>() / 2 - 1;

trait OnFire: FnMut(TransitionId) {{}}
impl<F: FnMut(TransitionId)> OnFire for F {{}}
",
        source.layout.cells
    )];
    items.push(
        source
            .layout
            .constants
            .iter()
            .map(|(cell, name)| format!("const {name}: usize = {cell};\n"))
            .collect(),
    );
    items.extend(source.tables.iter().map(|table| Printer::new(&source.layout).table(table)));
    items.extend(
        source.functions.iter().map(|function| Printer::new(&source.layout).function(function)),
    );
    // A store for each of a few cells is smaller than the library's `memset`.
    let (cells, stores) = (
        source.layout.cells,
        (0..source.layout.cells).map(|at| format!("\n            cell[{at}] = none;")),
    );
    let emptying = if cells > 48 {
        "cell.fill(0);".to_owned()
    } else {
        format!("let none = zero();{}", stores.collect::<String>())
    };
    items.push(format!(
        "impl Code for super::Model {{
    #[inline]
    fn start(&self, cells: &mut [u16]) {{
        self.start_with(cells, &mut |_| {{}});
    }}

    #[inline]
    fn start_with(&self, cells: &mut [u16], on_fire: &mut impl FnMut(TransitionId)) {{
        if let Some(cell) = cells.first_chunk_mut::<{cells}>() {{
            {emptying}
            start(cell, on_fire);
        }}
    }}
{}}}
",
        METHODS.map(method).concat() + &samples(source)
    ));
    let indented =
        |line: &str| if line.is_empty() { "\n".to_owned() } else { format!("    {line}\n") };
    format!(
        "
#[rustfmt::skip]
#[allow(dead_code, non_camel_case_types, non_snake_case, unused_assignments, unused_variables)]
// The tests are the model's own, in its order.
#[allow(clippy::collapsible_if, clippy::if_same_then_else, clippy::impossible_comparisons, clippy::int_plus_one)]
#[allow(clippy::manual_range_contains, clippy::never_loop, clippy::nonminimal_bool, clippy::overly_complex_bool_expr)]
#[allow(clippy::enum_variant_names, clippy::upper_case_acronyms, clippy::useless_conversion)]
#[allow(clippy::redundant_comparisons, clippy::single_match, clippy::double_comparisons, clippy::self_assignment)]
mod steps {{\n{}}}\n",
        wrapped(&items.join("\n").lines().map(indented).collect::<String>())
    )
}

fn samples(source: &Source) -> String {
    let case = |(id, name): (usize, &String)| {
        format!("            {id} => Some({name}(cell, readings.try_into().ok()?, on_fire)),\n")
    };
    match source.samples.iter().enumerate().map(case).collect::<String>() {
  cases if cases.is_empty() => cases,
  cases => format!("
    #[inline(always)]
    fn sample(&self, cells: &mut [u16], id: u16, readings: &[i32], on_fire: &mut impl FnMut(TransitionId)) -> Option<u8> {{
        let cell = cells.first_chunk_mut()?;
        match id {{
{cases}            _ => None,
        }}
    }}
"),
 }
}

fn method((name, parameters, result): (&str, &str, &str)) -> String {
    let (writes, fires) = (result == "u8", result == "u8" && name != "fire");
    let mut parameters: Vec<&str> =
        parameters.split(", ").filter(|parameter| !parameter.is_empty()).collect();
    parameters.extend(fires.then_some("on_fire: &mut impl FnMut(TransitionId)"));
    let arguments: String = parameters
        .iter()
        .filter_map(|parameter| parameter.split(':').next())
        .flat_map(|parameter| [", ", parameter])
        .collect();
    let parameters: String =
        parameters.into_iter().flat_map(|parameter| [", ", parameter]).collect();
    let (cells, chunk, otherwise) = if writes {
        ("&mut [u16]", "first_chunk_mut", "INVALID")
    } else {
        ("&[u16]", "first_chunk", "0")
    };
    format!(
        "
    #[inline(always)]
    fn {name}(&self, cells: {cells}{parameters}) -> {result} {{
        let Some(cell) = cells.{chunk}() else {{ return {otherwise} }};
        {name}(cell{arguments})
    }}
"
    )
}
