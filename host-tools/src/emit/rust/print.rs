//! Prints code as Rust.

use crate::emit::source::code::{Access, Expr, Function, Stmt, Table, Type};
use crate::emit::source::layout::Layout;
use crate::emit::source::text::Language::Rust;
use crate::emit::source::weights::ROWS;

pub(super) struct Printer<'a> {
    layout: &'a Layout,
    text: String,
    depth: usize,
    /// The locals that are written again.
    changed: hashbrown::HashSet<String>,
}

fn type_name(kind: Type) -> String {
    let name = match kind {
        Type::Bool => "bool",
        Type::Flags => "u8",
        Type::U16 | Type::Fast => "u16",
        Type::U32 => "u32",
        Type::I32 => "i32",
        Type::U64 => "u64",
        Type::I64 => "i64",
        Type::Weight => "Weight",
        Type::Index => "usize",
        Type::Readings { count, .. } => return format!("&[i32; {count}]"),
    };
    name.to_owned()
}

fn is_lossless(from: Type, to: Type) -> bool {
    matches!(
        (from, to),
        (Type::U16 | Type::Fast, _)
            | (Type::U32, Type::U64 | Type::I64 | Type::Weight)
            | (Type::I32, Type::I64)
    )
}

fn reads_cells(expr: &Expr) -> bool {
    let mut reads = false;
    expr.for_each(&mut |inner| {
        reads |= matches!(inner, Expr::Cell(_) | Expr::Pair(_) | Expr::At(..) | Expr::Cells)
    });
    reads && !matches!(expr, Expr::Cells | Expr::Address(_))
}

/// An index, moved on by so many for each `i`.
fn moved(start: &str, stride: usize) -> String {
    let offset = if stride == 1 { "i".to_owned() } else { format!("{stride} * i") };
    if start == "0" { offset } else { format!("{start} + {offset}") }
}

impl<'a> Printer<'a> {
    pub(super) fn new(layout: &'a Layout) -> Self {
        Self { layout, text: String::new(), depth: 1, changed: Default::default() }
    }

    fn list(&self, parts: &[Expr], joint: &str, print: fn(&Self, &Expr) -> String) -> String {
        parts.iter().map(|part| print(self, part)).collect::<Vec<_>>().join(joint)
    }

    /// In parentheses, unless nothing could bind to a part of it.
    fn operand(&self, expr: &Expr) -> String {
        let is_whole = match expr {
            Expr::Noted(inner, note) => {
                return format!("{} {}", self.operand(inner), Rust.note(note));
            }
            Expr::Cast(inner, kind) if type_name(inner.kind()) == type_name(*kind) => {
                return self.operand(inner);
            }
            Expr::Binary(..)
            | Expr::All(_)
            | Expr::Any(_)
            | Expr::Choose(_)
            | Expr::Number(..0, _) => false,
            Expr::Cast(inner, kind) => is_lossless(inner.kind(), *kind),
            _ => true,
        };
        if is_whole { self.expr(expr) } else { format!("({})", self.expr(expr)) }
    }

    fn term(&self, expr: &Expr) -> String {
        if matches!(expr, Expr::Binary(..)) { self.expr(expr) } else { self.operand(expr) }
    }

    /// With its type, where nothing else tells it.
    fn typed(&self, expr: &Expr) -> String {
        match *expr {
            Expr::Number(value, kind) if kind != Type::Weight => {
                format!("{value}_{}", type_name(kind))
            }
            _ => self.operand(expr),
        }
    }

    /// Of a cell, or of one in a loop.
    fn index(&self, cell: &Expr) -> String {
        match cell {
            Expr::Cell(at) | Expr::Pair(at) | Expr::Rest(at) => self.layout.constants[at].clone(),
            Expr::Member(first, stride) => moved(&self.index(first), *stride),
            Expr::Reading(index, _) | Expr::Transition(index) => index.to_string(),
            other => self.expr(other),
        }
    }

    /// An index that varies is bounded in plain sight, so that no check of it is left to panic.
    fn expr(&self, expr: &Expr) -> String {
        match expr {
            &Expr::Number(value, Type::Bool) => (value != 0).to_string(),
            Expr::Number(value, Type::Weight) => format!("Weight({value:#010x})"),
            &Expr::Number(value, Type::U64) => (value as u64).to_string(),
            Expr::Number(value, _) => value.to_string(),
            Expr::Name(name, Type::U16) => format!("&{name}"),
            Expr::Local(name, _) | Expr::Name(name, _) => name.clone(),
            Expr::Cell(_) => format!("cell[{}]", self.index(expr)),
            Expr::Pair(_) => format!("pair(cell, {})", self.index(expr)),
            Expr::At(first, index) => {
                let first = &self.layout.constants[first];
                format!("cell[usize::min({first} + {}, LAST_CELL)]", self.term(index))
            }
            Expr::Cells => "cell".to_owned(),
            Expr::Address(cell) => format!("cell, {}", self.index(cell)),
            Expr::Rest(_) => format!("&cell[{}..]", self.index(expr)),
            Expr::OnFire => "on_fire".to_owned(),
            Expr::Entry(table, length, index) => {
                format!("u16::from({table}[usize::min({}, {})])", self.expr(index), length - 1)
            }
            Expr::Noted(inner, note) => format!("{} {}", self.expr(inner), Rust.note(note)),
            Expr::Reading(index, _) => format!("readings[{index}]"),
            Expr::Transition(id) => id.to_string(),
            Expr::Member(first, _) => match (&**first, self.index(expr)) {
                (Expr::Pair(_), index) => format!("pair(cell, {index})"),
                (Expr::Reading(..), index) => {
                    format!("readings[usize::min({index}, readings.len() - 1)]")
                }
                (Expr::Transition(_), index) => format!("({index}) as u16"),
                (_, index) => format!("cell[usize::min({index}, LAST_CELL)]"),
            },
            Expr::Binary(left, operator, right) => {
                let side = |operand: &Expr, is_left: bool| match (operand, *operator) {
                    (Expr::Binary(_, "*", _), "+" | "-") => self.expr(operand),
                    (Expr::Binary(_, "+" | "-", _), "+" | "-") | (Expr::Binary(_, "|", _), "|")
                        if is_left =>
                    {
                        self.expr(operand)
                    }
                    (Expr::Binary(_, "+" | "-" | "*", _), _) if expr.kind() == Type::Bool => {
                        self.expr(operand)
                    }
                    _ => self.operand(operand),
                };
                format!("{} {operator} {}", side(left, true), side(right, false))
            }
            Expr::Cast(inner, Type::Weight) => format!("Weight({})", self.expr(inner)),
            Expr::Cast(inner, kind) => match type_name(*kind) {
                name if name == type_name(inner.kind()) => self.expr(inner),
                name if is_lossless(inner.kind(), *kind) => {
                    format!("{name}::from({})", self.expr(inner))
                }
                name => format!("{} as {name}", self.operand(inner)),
            },
            Expr::Not(inner) => format!("!{}", self.operand(inner)),
            Expr::All(parts) => self.list(parts, " && ", Self::term),
            Expr::Any(parts) => self.list(parts, " || ", Self::term),
            Expr::Choose(parts) => {
                let [test, then, otherwise] = &**parts;
                let is_wide = matches!(then, Expr::Number(_, Type::I64));
                let then = if is_wide { self.typed(then) } else { self.expr(then) };
                format!("if {} {{ {then} }} else {{ {} }}", self.expr(test), self.expr(otherwise))
            }
            Expr::Helper(name @ ("lesser" | "greater"), parts, _) => {
                let method = if *name == "lesser" { "min" } else { "max" };
                match parts[0] {
                    Expr::Choose(_) => {
                        format!("u16::{method}({})", self.list(parts, ", ", Self::expr))
                    }
                    _ => format!("{}.{method}({})", self.typed(&parts[0]), self.expr(&parts[1])),
                }
            }
            Expr::Helper(name, parts, _) => {
                format!("{name}({})", self.list(parts, ", ", Self::expr))
            }
            Expr::Call(name, parts, _) => format!("{name}({})", self.list(parts, ", ", Self::expr)),
        }
    }

    pub(super) fn table(&self, Table { name, doc, words, width, picks }: &Table) -> String {
        let word = |&word: &u16| match picks {
            Some(cells) => format!(
                "{name}_PICK::{}",
                self.layout.constants[&(cells.start + usize::from(word))]
            ),
            None => word.to_string(),
        };
        let row = |words: &[u16]| {
            let row = words.iter().map(word).collect::<Vec<_>>().join(", ");
            if name == ROWS { format!("    [{row}],\n") } else { format!("    {row},\n") }
        };
        let rows: String = words.chunks(*width).map(row).collect();
        let (doc, length) = (Rust.comment(doc), words.len());
        let Some(cells) = picks else {
            let kind = if name == ROWS {
                format!("[u16; 8]; {}", length / 8)
            } else {
                format!("u16; {length}")
            };
            return format!("{doc}\nstatic {name}: [{kind}] = [\n{rows}];\n");
        };
        // An enum tells the optimiser the range of each entry, which spares a check.
        let variants: Vec<&str> =
            cells.clone().map(|cell| self.layout.constants[&cell].as_str()).collect();
        format!(
            "#[derive(Clone, Copy)]
enum {name}_PICK {{ {} }}

impl From<{name}_PICK> for u16 {{
    #[inline(always)]
    fn from(pick: {name}_PICK) -> Self {{
        pick as Self
    }}
}}

{doc}
static {name}: [{name}_PICK; {length}] = [\n{rows}];\n",
            variants.join(", ")
        )
    }

    pub(super) fn function(mut self, function: &Function) -> String {
        let Function { name, access, result, body, .. } = function;
        Stmt::for_each(body, &mut |statement| {
            if let Stmt::Set(Expr::Local(name, _), _) = statement {
                self.changed.insert(name.clone());
            }
        });
        let cells = match access {
            Access::Nothing => None,
            Access::Reads => Some("cell: &Cells"),
            Access::Writes | Access::Fires => Some("cell: &mut Cells"),
            Access::Plays => Some("cell: &mut Places"),
        };
        let listed =
            function.parameters.iter().map(|&(name, kind)| format!("{name}: {}", type_name(kind)));
        let on_fire = (*access == Access::Fires).then(|| "on_fire: &mut impl OnFire".to_owned());
        let parameters: Vec<String> =
            cells.map(str::to_owned).into_iter().chain(listed).chain(on_fire).collect();
        let result = result.map(|kind| format!(" -> {}", type_name(kind))).unwrap_or_default();
        let inline = if function.is_always_inlined { "#[inline(always)]" } else { "#[inline]" };
        self.block(body, true);
        let (doc, parameters) = (Rust.comment(&function.doc), parameters.join(", "));
        format!("{doc}\n{inline}\nfn {name}({parameters}){result} {{\n{}}}\n", self.text)
    }

    fn line(&mut self, text: &str) {
        self.text += &format!("{}{text}\n", "    ".repeat(self.depth));
    }

    fn nested(&mut self, opening: &str, block: &[Stmt]) {
        self.line(opening);
        self.depth += 1;
        let block = if let [Stmt::Block(inner)] = block { inner } else { block };
        self.block(block, false);
        self.depth -= 1;
    }

    /// `is_body` says that a last `Return` ends the function.
    fn block(&mut self, block: &[Stmt], is_body: bool) {
        let is_emptying =
            |statement: &Stmt| matches!(statement, Stmt::Set(Expr::Cell(_), Expr::Number(0, _)));
        let (last, block) = match block {
            [rest @ .., Stmt::Return(value)] if is_body => (Some(value), rest),
            _ => (None, block),
        };
        for run in block.chunk_by(|a, b| is_emptying(a) && is_emptying(b)) {
            for (index, statement) in run.iter().enumerate() {
                match statement {
                    Stmt::Set(target, _) if run.len() > 2 => {
                        self.line(&format!("{} = 0;", self.expr(target)));
                        // Or the optimiser would make a slow call of `memset` of them.
                        if index % 2 == 1 && index + 1 < run.len() {
                            self.line("keep_apart();");
                        }
                    }
                    _ => self.statement(statement),
                }
            }
        }
        if let Some(value) = last {
            self.line(&self.expr(value));
        }
    }

    fn statement(&mut self, statement: &Stmt) {
        let text = match statement {
            Stmt::Comment(text) => Rust.comment(text),
            Stmt::Let(name, value) => {
                let mutable = if self.changed.contains(name) { "mut " } else { "" };
                let kind = match value {
                    Expr::Number(_, kind) => format!(": {}", type_name(*kind)),
                    _ => String::new(),
                };
                format!("let {mutable}{name}{kind} = {};", self.expr(value))
            }
            Stmt::Set(target, value)
                if target.kind() == Type::U32 && !matches!(target, Expr::Local(..)) =>
            {
                self.call("set_pair", &[target.clone().address(), value.clone()])
            }
            Stmt::Set(target, Expr::Binary(left, operator, right)) if **left == *target => {
                format!("{} {operator}= {};", self.expr(target), self.expr(right))
            }
            Stmt::Set(target, value) => format!("{} = {};", self.expr(target), self.expr(value)),
            Stmt::Empty(cells) => {
                format!("empty(cell, {}, {});", self.layout.constants[&cells.start], cells.len())
            }
            Stmt::Do(Expr::Helper(name, parts, _)) => self.call(name, parts),
            Stmt::Do(Expr::Call(name, parts, _)) => self.call(name, parts),
            Stmt::Do(other) => format!("{};", self.expr(other)),
            Stmt::If(test, then, otherwise) => return self.branch("", test, then, otherwise),
            Stmt::Switch(value, cases) => return self.switch(value, cases),
            Stmt::Block(body) => {
                self.nested("{", body);
                "}".to_owned()
            }
            Stmt::Loop(body) => {
                self.nested("loop {", body);
                "}".to_owned()
            }
            Stmt::For(index, rounds, body) => {
                self.nested(&format!("for {index} in 0..{rounds} {{"), body);
                "}".to_owned()
            }
            Stmt::Continue => "continue;".to_owned(),
            Stmt::Break => "break;".to_owned(),
            Stmt::Return(value) => format!("return {};", self.expr(value)),
            Stmt::Report(transition @ (Expr::Transition(_) | Expr::Member(..))) => {
                format!("report(on_fire, {});", self.expr(transition))
            }
            Stmt::Report(id) => format!("on_fire(TransitionId::new({}));", self.expr(id)),
            Stmt::Command(_) => return,
        };
        self.line(&text);
    }

    /// An argument that reads the cells is worked out first, because the call borrows them.
    fn call(&mut self, name: &str, parts: &[Expr]) -> String {
        let mut arguments = Vec::new();
        for part in parts {
            let local = match part.kind() {
                Type::Weight => "weight",
                Type::I64 => "level",
                _ => "number",
            };
            arguments.push(match part {
                Expr::Rest(_) => format!("&mut cell[{}..]", self.index(part)),
                _ if reads_cells(part) => {
                    self.line(&format!("let {local} = {};", self.expr(part)));
                    local.to_owned()
                }
                _ => self.expr(part),
            });
        }
        format!("{name}({});", arguments.join(", "))
    }

    fn branch(&mut self, before: &str, test: &Expr, then: &[Stmt], otherwise: &[Stmt]) {
        self.nested(&format!("{before}if {} {{", self.expr(test)), then);
        match otherwise {
            [] => {}
            [Stmt::If(test, then, otherwise)] => {
                return self.branch("} else ", test, then, otherwise);
            }
            _ => self.nested("} else {", otherwise),
        }
        self.line("}");
    }

    fn switch(&mut self, value: &Expr, cases: &[(u16, String, Vec<Stmt>)]) {
        self.line(&format!("match {} {{", self.expr(value)));
        self.depth += 1;
        for (value, name, body) in cases {
            let comment = Rust.comment(name);
            if let [Stmt::Return(result)] = &body[..] {
                self.line(&format!("{value} => return {}, {comment}", self.expr(result)));
            } else {
                self.nested(&format!("{value} => {{ {comment}"), body);
                self.line("}");
            }
        }
        self.line("_ => {}");
        self.depth -= 1;
        self.line("}");
    }
}
