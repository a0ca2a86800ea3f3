//! Prints code as Rust or as C.

use std::fmt::Write;

use heck::ToShoutySnakeCase;

use super::code::{Access, Expr, Function, Stmt, Table, Type};
use super::weights::ROWS;
use crate::base::text::{is_forbidden_in_names, printable};
use crate::model::names::array_of;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Language {
    Rust,
    C,
}

use Language::{C, Rust};

const WIDTH: usize = 110;

impl Language {
    pub(crate) fn type_name(self, kind: Type) -> String {
        let names = match kind {
            Type::Bool => ["bool", "bool"],
            Type::Flags => ["u8", "uint8_t"],
            Type::U16 => ["u16", "uint16_t"],
            Type::U32 => ["u32", "uint32_t"],
            Type::I32 => ["i32", "int32_t"],
            Type::U64 => ["u64", "uint64_t"],
            Type::I64 => ["i64", "int64_t"],
            Type::Weight => ["Weight", "uint32_t"],
            Type::Index => ["usize", "uint_fast16_t"],
            Type::Readings { sample, count } => {
                return [format!("&[i32; {count}]"), format!("const @S{sample} *")][self as usize]
                    .clone();
            }
        };
        names[self as usize].to_owned()
    }

    /// Text that stays text, on one line.
    pub(crate) fn comment(self, text: &str) -> String {
        const LONGEST: usize = 400;
        let is_shown = |c: &char| {
            !is_forbidden_in_names(*c)
                && !matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        };
        let text: String =
            printable(text).replace('\n', " ").chars().filter(is_shown).take(LONGEST).collect();
        match self {
            Rust => format!("// {text}"),
            C => format!(
                "/* {} */",
                text.replace("*/", "* /").replace("/*", "/ *").replace("??", "? ? ")
            ),
        }
    }

    fn number(self, value: i64, kind: Type) -> String {
        match (self, kind) {
            (_, Type::Bool) => (value != 0).to_string(),
            (Rust, Type::Weight) => format!("Weight({value:#010x})"),
            (C, Type::Weight) => format!("{value:#010x}u"),
            (Rust, Type::U64) => (value as u64).to_string(),
            (C, Type::U16 | Type::U32 | Type::U64) if !(0..=32_767).contains(&value) => {
                format!("{}u", value as u64)
            }
            _ => value.to_string(),
        }
    }

    fn list(self, parts: &[Expr], joint: &str, print: fn(Self, &Expr) -> String) -> String {
        parts
            .iter()
            .filter(|part| self == Rust || **part != Expr::OnFire)
            .map(|part| print(self, part))
            .collect::<Vec<_>>()
            .join(joint)
    }

    /// In parentheses, unless nothing could bind to a part of it.
    fn operand(self, expr: &Expr) -> String {
        let is_whole = match expr {
            Expr::Binary(..)
            | Expr::All(_)
            | Expr::Any(_)
            | Expr::Choose(_)
            | Expr::Number(..0, _) => false,
            Expr::Cast(inner, kind) => self == C || is_lossless(inner.kind(), *kind),
            _ => true,
        };
        if is_whole { self.expr(expr) } else { format!("({})", self.expr(expr)) }
    }

    fn term(self, expr: &Expr) -> String {
        if matches!(expr, Expr::Binary(..)) { self.expr(expr) } else { self.operand(expr) }
    }

    /// With its type, where nothing else tells it.
    fn typed(self, expr: &Expr) -> String {
        match (self, expr) {
            (Rust, &Expr::Number(value, kind)) if kind != Type::Weight => {
                format!("{value}_{}", self.type_name(kind))
            }
            _ => self.operand(expr),
        }
    }

    pub(crate) fn expr(self, expr: &Expr) -> String {
        match (self, expr) {
            (_, &Expr::Number(value, kind)) => self.number(value, kind),
            (C, Expr::Name(name, _)) if name.contains("::") => name.to_shouty_snake_case(),
            (Rust, Expr::Name(name, Type::U16)) => format!("&{name}"),
            (C, Expr::Name(name, Type::U16)) => format!("ROM_AT({name})"),
            (_, Expr::Local(name, _) | Expr::Name(name, _)) => name.clone(),
            (_, Expr::Cell(name)) => format!("cell[{name}]"),
            (Rust, Expr::Reading(index, _)) => format!("readings[{index}]"),
            (C, Expr::Reading(_, field)) => format!("readings->@.{field}"),
            (_, Expr::Transition(id)) => id.to_string(),
            (_, Expr::Member(first, stride)) => self.member(first, *stride),
            (_, Expr::Cells) => "cell".to_owned(),
            (_, Expr::OnFire) => "on_fire".to_owned(),
            (_, Expr::Binary(left, operator, right)) => {
                let side = |own: &Expr, is_left: bool| match (own, *operator) {
                    (Expr::Binary(_, "*", _), "+" | "-") => self.expr(own),
                    (Expr::Binary(_, "+" | "-", _), "+" | "-") if is_left => self.expr(own),
                    (Expr::Binary(_, "+" | "-" | "*", _), _) if expr.kind() == Type::Bool => {
                        self.expr(own)
                    }
                    _ => self.operand(own),
                };
                let text = format!("{} {operator} {}", side(left, true), side(right, false));
                // C works these out in `int`.
                if self == C && matches!(expr.kind(), Type::U16 | Type::Flags) {
                    format!("({})({text})", self.type_name(expr.kind()))
                } else {
                    text
                }
            }
            (C, Expr::Cast(inner, Type::Weight)) => self.expr(inner),
            (C, Expr::Cast(inner, kind)) => {
                format!("({}){}", self.type_name(*kind), self.operand(inner))
            }
            (Rust, Expr::Cast(inner, Type::Weight)) => format!("Weight({})", self.expr(inner)),
            (Rust, Expr::Cast(inner, kind)) if is_lossless(inner.kind(), *kind) => {
                format!("{}::from({})", self.type_name(*kind), self.expr(inner))
            }
            (Rust, Expr::Cast(inner, kind)) => {
                format!("{} as {}", self.operand(inner), self.type_name(*kind))
            }
            (_, Expr::Not(inner)) => format!("!{}", self.operand(inner)),
            (_, Expr::All(parts)) => self.list(parts, " && ", Self::term),
            (_, Expr::Any(parts)) => self.list(parts, " || ", Self::term),
            (Rust, Expr::Choose(parts)) => format!(
                "if {} {{ {} }} else {{ {} }}",
                self.expr(&parts[0]),
                if matches!(parts[1], Expr::Number(_, Type::I64)) {
                    self.typed(&parts[1])
                } else {
                    self.expr(&parts[1])
                },
                self.expr(&parts[2])
            ),
            (C, Expr::Choose(parts)) => format!(
                "{} ? {} : {}",
                self.term(&parts[0]),
                // Two numbers alone would be of the type `int`.
                match parts[1] {
                    Expr::Number(_, kind @ (Type::I32 | Type::I64)) =>
                        format!("({}){}", self.type_name(kind), self.operand(&parts[1])),
                    _ => self.operand(&parts[1]),
                },
                self.operand(&parts[2])
            ),
            (Rust, Expr::Helper(name @ ("lesser" | "greater"), parts, _)) => {
                let method = if *name == "lesser" { "min" } else { "max" };
                match parts[0] {
                    Expr::Choose(_) => {
                        format!("u16::{method}({})", self.list(parts, ", ", Self::expr))
                    }
                    _ => format!("{}.{method}({})", self.typed(&parts[0]), self.expr(&parts[1])),
                }
            }
            (C, Expr::Helper(name, parts, _)) => format!(
                "{}({})",
                name.replace("Weight::", "weight_"),
                self.list(parts, ", ", Self::expr)
            ),
            (Rust, Expr::Helper(name, parts, _)) => {
                format!("{name}({})", self.list(parts, ", ", Self::expr))
            }
            (_, Expr::Call(name, parts, _)) => {
                format!("{name}({})", self.list(parts, ", ", Self::expr))
            }
        }
    }

    /// In Rust the index is bounded in plain sight, so that no check of it is left to panic.
    fn member(self, first: &Expr, stride: usize) -> String {
        let moved = |start: &str| {
            let offset = if stride == 1 {
                "i".to_owned()
            } else {
                format!("{stride}{} * i", if self == C { "u" } else { "" })
            };
            if start == "0" { offset } else { format!("{start} + {offset}") }
        };
        match (self, first) {
            (Rust, Expr::Cell(name)) => format!("cell[usize::min({}, LAST_CELL)]", moved(name)),
            (C, Expr::Cell(name)) => format!("cell[{}]", moved(name)),
            (Rust, Expr::Reading(index, _)) => {
                format!("readings[usize::min({}, readings.len() - 1)]", moved(&index.to_string()))
            }
            (C, Expr::Reading(_, field)) if let Some((array, index)) = array_of(field) => {
                format!("readings->@.{array}[{}]", moved(index))
            }
            (Rust, Expr::Transition(id)) => format!("({}) as u16", moved(&id.to_string())),
            (Rust, _) => moved(&self.expr(first)),
            (C, _) => format!("(uint16_t)({})", moved(&self.expr(first))),
        }
    }

    pub(crate) fn table(self, Table { name, doc, words }: &Table) -> String {
        let is_in_rows = self == Rust && name == ROWS;
        let row = |words: &[u16]| words.iter().map(u16::to_string).collect::<Vec<_>>().join(", ");
        let rows: String = words
            .chunks(if name == ROWS { 8 } else { 12 })
            .map(|own| {
                if is_in_rows {
                    format!("    [{}],\n", row(own))
                } else {
                    format!("    {},\n", row(own))
                }
            })
            .collect();
        let doc = self.comment(doc);
        match self {
            C => format!("{doc}\nstatic const uint16_t {name}[] ROM = {{\n{rows}}};\n"),
            Rust if is_in_rows => {
                format!("{doc}\nstatic {name}: [[u16; 8]; {}] = [\n{rows}];\n", words.len() / 8)
            }
            Rust => format!("{doc}\nstatic {name}: [u16; {}] = [\n{rows}];\n", words.len()),
        }
    }

    pub(crate) fn function(self, function: &Function) -> String {
        let Function { name, access, result, body, .. } = function;
        let mut printer = Printer {
            language: self,
            text: self.comment(&function.doc) + "\n",
            depth: 1,
            changed: Default::default(),
        };
        Stmt::for_each(body, &mut |own| {
            printer.changed.extend(if let Stmt::Set(Expr::Local(name, _), _) = own {
                Some(name.as_str())
            } else {
                None
            })
        });
        let parameter = |&(name, kind): &(&str, Type)| match self {
            Rust => format!(", {name}: {}", self.type_name(kind)),
            C => format!(", {} {name}", self.type_name(kind)).replace("* ", "*"),
        };
        let parameters: String = function.parameters.iter().map(parameter).collect();
        if self == Rust {
            let cells = ["&Cells", "&mut Cells", "&mut Cells", "&mut Places"][*access as usize];
            let on_fire = if *access == Access::Fires { ", on_fire: &mut impl OnFire" } else { "" };
            let result =
                result.map(|kind| format!(" -> {}", self.type_name(kind))).unwrap_or_default();
            let inline = if function.dispatches { "#[inline(always)]" } else { "#[inline]" };
            printer.text +=
                &format!("{inline}\nfn {name}(cell: {cells}{parameters}{on_fire}){result} {{\n");
        } else {
            let (result, constness) = (
                result.map_or("void".to_owned(), |kind| self.type_name(kind)),
                if *access == Access::Reads { "const " } else { "" },
            );
            printer.text +=
                &format!("static {result} {name}({constness}uint16_t *cell{parameters})\n{{\n");
            let mut unused: Vec<&str> =
                function.parameters.iter().map(|&(name, _)| name).chain(["cell"]).collect();
            Stmt::for_each_expr(body, &mut |own| match own {
                Expr::Reading(..) => unused.retain(|&name| name != "readings"),
                Expr::Local(read, _) => unused.retain(|name| name != read),
                Expr::Cell(_) | Expr::Cells => unused.retain(|&name| name != "cell"),
                _ => {}
            });
            unused.into_iter().for_each(|name| printer.line(&format!("(void){name};")));
        }
        printer.block(body, true);
        printer.text + "}\n"
    }
}

fn is_lossless(from: Type, to: Type) -> bool {
    matches!(
        (from, to),
        (Type::U16, _) | (Type::U32, Type::U64 | Type::I64 | Type::Weight) | (Type::I32, Type::I64)
    )
}

struct Printer<'a> {
    language: Language,
    text: String,
    depth: usize,
    /// The locals that are written again.
    changed: hashbrown::HashSet<&'a str>,
}

impl Printer<'_> {
    /// A long test is broken before an `&&` or an `||`.
    fn line(&mut self, text: &str) {
        let (mut rest, mut indent) = (text, 4 * self.depth);
        while indent + rest.len() > WIDTH && !text.contains("/*") && !text.contains("//") {
            let breaks = [" && ", " || "]
                .into_iter()
                .flat_map(|sign| rest.match_indices(sign))
                .map(|(at, _)| at);
            let Some(at) = breaks.filter(|&at| indent + at <= WIDTH).max() else { break };
            let _ = writeln!(self.text, "{:indent$}{}", "", &rest[..at]);
            (rest, indent) = (&rest[at + 1..], 4 * self.depth + 8);
        }
        let _ = writeln!(self.text, "{:indent$}{rest}", "");
    }

    fn nested(&mut self, block: &[Stmt]) {
        self.depth += 1;
        self.block(block, false);
        self.depth -= 1;
    }

    /// `is_body` says that a last `Return` ends the function.
    fn block(&mut self, block: &[Stmt], is_body: bool) {
        let language = self.language;
        let is_emptying = |own: &Stmt| matches!(own, Stmt::Set(Expr::Cell(_), Expr::Number(0, _)));
        let runs = block.chunk_by(|a, b| is_emptying(a) && is_emptying(b));
        let in_runs = runs.flat_map(|run| (0..run.len()).map(|at| (run.len() > 2).then_some(at)));
        for ((index, statement), in_run) in block.iter().enumerate().zip(in_runs) {
            match (language, statement) {
                (Rust, Stmt::Set(target, _)) if in_run.is_some() => {
                    if in_run == Some(0) {
                        self.line("let none = zero();");
                    }
                    self.line(&format!("{} = none;", Rust.expr(target)));
                }
                (_, Stmt::Comment(text)) => self.line(&language.comment(text)),
                (Rust, Stmt::Let(name, value)) => {
                    let mutable = if self.changed.contains(name.as_str()) { "mut " } else { "" };
                    let kind = if let Expr::Number(_, kind) = value {
                        format!(": {}", language.type_name(*kind))
                    } else {
                        String::new()
                    };
                    self.line(&format!("let {mutable}{name}{kind} = {};", language.expr(value)));
                }
                (C, Stmt::Let(name, value)) => self.line(&format!(
                    "{} {name} = {};",
                    language.type_name(value.kind()),
                    language.expr(value)
                )),
                (_, Stmt::Set(target, Expr::Binary(left, operator, right)))
                    if **left == *target && (language == Rust || target.kind() != Type::Flags) =>
                {
                    self.line(&format!(
                        "{} {operator}= {};",
                        language.expr(target),
                        language.expr(right)
                    ));
                }
                (_, Stmt::Set(target, value)) => {
                    self.line(&format!("{} = {};", language.expr(target), language.expr(value)))
                }
                // The value may read the cells that the call borrows.
                (Rust, Stmt::Do(Expr::Helper(name, parts, _)))
                    if parts.iter().skip(1).any(reads_cells) =>
                {
                    self.staged(name, parts)
                }
                (Rust, Stmt::Do(Expr::Call(name, parts, _)))
                    if parts[1..].iter().any(reads_cells) =>
                {
                    self.staged(name, parts)
                }
                (_, Stmt::Do(call)) => self.line(&format!("{};", language.expr(call))),
                (_, Stmt::If(test, then, otherwise)) => self.branch("", test, then, otherwise),
                (_, Stmt::Switch(value, cases)) => self.switch(value, cases),
                (_, Stmt::Loop(body)) => {
                    self.line(["loop {", "for (;;) {"][language as usize]);
                    self.nested(body);
                    self.line("}");
                }
                (_, Stmt::For(rounds, body)) => {
                    self.line(
                        &[
                            format!("for i in 0..{rounds} {{"),
                            format!("for (uint_fast16_t i = 0; i < {rounds}u; i++) {{"),
                        ][language as usize],
                    );
                    self.nested(body);
                    self.line("}");
                }
                (_, Stmt::Continue) => self.line("continue;"),
                (_, Stmt::Break) => self.line("break;"),
                (Rust, Stmt::Return(value)) if is_body && index + 1 == block.len() => {
                    self.line(&language.expr(value))
                }
                (_, Stmt::Return(value)) => self.line(&format!("return {};", language.expr(value))),
                (Rust, Stmt::Report(transition)) => {
                    self.line(&format!("report(on_fire, {});", Rust.expr(transition)))
                }
                (C, Stmt::Command(command)) => {
                    self.line(&format!("@_command((@T *)(void *)cell, @C{command});"))
                }
                (C, Stmt::Report(_)) | (Rust, Stmt::Command(_)) => {}
            }
        }
    }

    fn staged(&mut self, name: &str, parts: &[Expr]) {
        let mut arguments = Vec::new();
        for part in parts {
            let own = match part.kind() {
                _ if *part == Expr::Cells || !reads_cells(part) => Rust.expr(part),
                kind => {
                    let name = [(Type::Weight, "weight"), (Type::I64, "level")]
                        .iter()
                        .find(|own| own.0 == kind)
                        .map_or("at", |own| own.1);
                    self.line(&format!("let {name} = {};", Rust.expr(part)));
                    name.to_owned()
                }
            };
            arguments.push(own);
        }
        self.line(&format!("{name}({});", arguments.join(", ")));
    }

    fn branch(&mut self, before: &str, test: &Expr, then: &[Stmt], otherwise: &[Stmt]) {
        let test = self.language.expr(test);
        self.line(&if self.language == Rust {
            format!("{before}if {test} {{")
        } else {
            format!("{before}if ({test}) {{")
        });
        self.nested(then);
        match otherwise {
            [] => {}
            [Stmt::If(test, then, otherwise)] => {
                return self.branch("} else ", test, then, otherwise);
            }
            _ => {
                self.line("} else {");
                self.nested(otherwise);
            }
        }
        self.line("}");
    }

    fn switch(&mut self, value: &Expr, cases: &[(u16, String, Vec<Stmt>)]) {
        let language = self.language;
        self.line(&if language == Rust {
            format!("match {} {{", language.expr(value))
        } else {
            format!("switch ({}) {{", language.expr(value))
        });
        self.depth += usize::from(language == Rust);
        for (value, name, body) in cases {
            let comment = language.comment(name);
            match (language, &body[..]) {
                (Rust, [Stmt::Return(result)]) => {
                    self.line(&format!("{value} => return {}, {comment}", language.expr(result)))
                }
                (Rust, _) => {
                    self.line(&format!("{value} => {{ {comment}"));
                    self.nested(body);
                    self.line("}");
                }
                (C, _) => {
                    self.line(&format!("case {value}: {comment}"));
                    self.nested(body);
                }
            }
        }
        self.line(["_ => {}", "default: break;"][language as usize]);
        self.depth -= usize::from(language == Rust);
        self.line("}");
    }
}

fn reads_cells(expr: &Expr) -> bool {
    let mut reads = false;
    expr.for_each(&mut |own| reads |= matches!(own, Expr::Cell(_) | Expr::Cells));
    reads
}
