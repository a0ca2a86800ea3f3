//! A program as source code, made once for both languages.
//!
//! Its state is in the cells that the image has, and its scratch cells are locals.

mod centroids;
pub(crate) mod code;
mod inputs;
pub(crate) mod layout;
mod loops;
mod names;

mod outputs;
mod readings;
mod routines;
mod rule_tables;
pub(crate) mod samples;
mod sums;
mod tallies;
pub(crate) mod text;
pub(crate) mod weights;

use fuzzy_petri::internal::{FORMAT, Header};

use crate::base::text::UniqueNames;
use crate::program::Program;
use crate::program::ops::Cell;
use crate::quantise::Quantised;
use crate::quantise::cells::Cells;
use code::{Access, Expr, Function, Stmt, Table, Type};
use layout::Layout;
pub(crate) use names::{identifier, private_identifier};

/// Each function comes after those that it calls.
pub(crate) struct Source {
    pub(crate) layout: Layout,
    pub(crate) tables: Vec<Table>,
    pub(crate) functions: Vec<Function>,
    /// The supervisor's level at the start.
    pub(crate) level: u16,
    /// The names of the functions that read each variable, give its value, and give each output.
    /// One function gives the values of all of an array, by an index.
    pub(crate) readers: Vec<Option<String>>,
    pub(crate) values: Vec<Option<String>>,
    pub(crate) outputs: Vec<String>,
    /// And of those that take each sample.
    pub(crate) samples: Vec<String>,
}

struct Writer<'a> {
    program: &'a Program<'a>,
    device: &'a Quantised,
    cells: &'a Cells,
    layout: Layout,
    names: UniqueNames,
    tables: Vec<Table>,
    functions: Vec<Function>,
    /// The functions that write each variable's matches, and that give each output.
    matchers: Vec<String>,
    outputs: Vec<String>,
    /// Format 1 has no cell that says a clock has run out. Then a local does, while time passes.
    is_format_1: bool,
    is_passing_time: bool,
    /// Each function from a reading to a position, with its body.
    grids: Vec<(String, Vec<Stmt>)>,
    /// Each function over the members of an array, with its body and the cells that it reads.
    folds: Vec<(String, Vec<Stmt>, std::collections::BTreeSet<usize>)>,
    /// How many values have been taken out of loops.
    hoisted: usize,
    /// Each output whose rules are added up in whole numbers.
    tallies: std::collections::BTreeMap<usize, tallies::Tally<'a>>,
    /// While outputs are gathered: where each of their places waits, and their flags, which wait too.
    gathered: hashbrown::HashMap<Cell, Cell>,
    /// The new position of each variable, while `valid` is asked.
    staged: hashbrown::HashMap<usize, Expr>,
}

impl Source {
    /// `header` is that of the model's image.
    pub(crate) fn new(program: &Program<'_>, device: &Quantised, header: Header) -> Self {
        let first_timer = (header.format == FORMAT).then_some(header.first_timer);

        let mut names: UniqueNames = names::RESERVED.split(' ').collect();
        let mut writer = Writer {
            layout: Layout::new(program, device, first_timer, &mut names),
            is_format_1: first_timer.is_some(),
            is_passing_time: false,
            grids: Vec::new(),
            folds: Vec::new(),
            hoisted: 0,
            staged: Default::default(),
            gathered: Default::default(),
            tallies: Default::default(),
            tables: Vec::new(),
            functions: Vec::new(),
            matchers: Vec::new(),
            outputs: Vec::new(),
            program,
            device,
            cells: &device.cells,
            names,
        };
        writer.add_curves();
        writer.add_tallies();
        (0..device.outputs.len()).for_each(|output| writer.add_output(output));
        (0..device.variables.len()).for_each(|variable| writer.add_matcher(variable));
        let readers = writer.add_inputs();
        let samples = writer.add_samples();
        let values = writer.add_values();
        Self {
            level: device.guards.level,
            layout: writer.layout,
            tables: writer.tables,
            functions: writer.functions,
            outputs: writer.outputs,
            readers,
            samples,
            values,
        }
    }

    /// Keeps only what some functions need.
    pub(crate) fn keep(&mut self, roots: impl IntoIterator<Item = String>) {
        let mut used: hashbrown::HashSet<String> = roots.into_iter().collect();
        for function in self.functions.iter().rev() {
            if used.contains(&function.name) {
                Stmt::for_each_expr(&function.body, &mut |expr| {
                    if let Expr::Call(name, ..) | Expr::Name(name, _) | Expr::Entry(name, ..) = expr
                    {
                        used.insert(name.clone());
                    }
                });
            }
        }
        self.functions.retain(|function| used.contains(&function.name));
        self.tables.retain(|table| used.contains(&table.name));
    }

    /// A guess at its bytes on a 32-bit processor.
    pub(crate) fn bytes(&self) -> usize {
        let mut bytes = self.tables.iter().map(|table| 2 * table.words.len()).sum();
        self.functions
            .iter()
            .for_each(|function| Stmt::for_each_expr(&function.body, &mut |_| bytes += 2));
        bytes
    }
}

impl Writer<'_> {
    fn claim(&mut self, kind: &str, name: &str) -> String {
        self.names.claim(&format!("{kind}_{}", private_identifier(name).to_lowercase()))
    }

    fn add(
        &mut self,
        name: &str,
        doc: String,
        access: Access,
        parameters: &[(&'static str, Type)],
        mut body: Vec<Stmt>,
    ) {
        Stmt::prune(&mut body);
        let result =
            if let Some(Stmt::Return(value)) = body.last() { Some(value.kind()) } else { None };
        self.functions.push(Function {
            name: name.to_owned(),
            doc,
            access,
            parameters: parameters.to_vec(),
            result,
            body,
            is_always_inlined: matches!(parameters, [("id", _), ..]),
        });
    }

    fn table(&mut self, kind: &str, name: &str, doc: String, words: Vec<u16>) -> Expr {
        let is_same = |table: &&Table| {
            table.words == words && table.picks.is_none() && table.name != weights::ROWS
        };
        let same = self.tables.iter().find(is_same).map(|table| table.name.clone());
        let name = same.unwrap_or_else(|| {
            let name =
                self.names.claim(&format!("{kind}_{}", private_identifier(name).to_uppercase()));
            self.tables.push(Table { name: name.clone(), doc, words, width: 10, picks: None });
            name
        });
        Expr::Name(name, Type::U16)
    }

    /// Four words for each number.
    fn wide_table(&mut self, kind: &str, name: &str, doc: String, numbers: &[i64]) -> Expr {
        self.table(
            kind,
            name,
            doc,
            numbers
                .iter()
                .flat_map(|number| [0, 16, 32, 48].map(|shift| (number >> shift) as u16))
                .collect(),
        )
    }
}
