//! Prints code as C that keeps to MISRA C:2012's essential types: no operation mixes signs, no
//! signed number is shifted, and nothing narrows without a cast.

use heck::ToShoutySnakeCase;

use crate::emit::source::code::{Access, Expr, Function, Stmt, Table, Type};
use crate::emit::source::layout::{Field, Layout, Storage};
use crate::emit::source::text::Language::C;
use crate::model::names::array_of;

pub(super) struct Printer<'a> {
    layout: &'a Layout,
    text: String,
    depth: usize,
}

fn type_name(kind: Type) -> String {
    let name = match kind {
        Type::Bool => "bool",
        Type::Flags => "uint8_t",
        Type::U16 => "uint16_t",
        Type::Fast | Type::Index => "uint_fast16_t",
        Type::U32 | Type::Weight => "uint32_t",
        Type::I32 => "int32_t",
        Type::U64 => "uint64_t",
        Type::I64 => "int64_t",
        Type::Readings { sample, .. } => return format!("const @S{sample} *"),
    };
    name.to_owned()
}

fn is_signed(kind: Type) -> bool {
    matches!(kind, Type::I32 | Type::I64)
}

/// C works these out in `int`, so each result is cast back.
fn is_narrow(kind: Type) -> bool {
    matches!(kind, Type::U16 | Type::Flags)
}

pub(super) fn number(value: i64, kind: Type) -> String {
    match kind {
        Type::Bool => (value != 0).to_string(),
        Type::Weight => format!("{value:#010x}u"),
        Type::I32 if value == i64::from(i32::MIN) => "INT32_MIN".to_owned(),
        _ if is_signed(kind) => value.to_string(),
        _ => format!("{}u", value as u64),
    }
}

/// An index, moved on by so many for each `i`.
fn moved(start: &str, stride: usize) -> String {
    match (start, stride) {
        ("0" | "0u", 1) => "i".to_owned(),
        ("0" | "0u", _) => format!("{stride}u * i"),
        (_, 1) => format!("{start} + i"),
        _ => format!("{start} + ({stride}u * i)"),
    }
}

impl<'a> Printer<'a> {
    pub(super) fn new(layout: &'a Layout) -> Self {
        Self { layout, text: String::new(), depth: 1 }
    }

    /// The field that holds a cell, and the cell as it is written.
    fn home(&self, cell: &Expr) -> Option<(&'a Field, String)> {
        let (first, stride) =
            if let Expr::Member(first, stride) = cell { (&**first, *stride) } else { (cell, 0) };
        let (&Expr::Cell(at) | &Expr::Pair(at) | &Expr::At(at, _) | &Expr::Rest(at)) = first else {
            return None;
        };
        let field = self.layout.field(at)?;
        let index = match self.layout.constants.get(&at) {
            Some(label) if field.is_labelled => label.clone(),
            _ if stride > 0 => format!("{}u", field.element(at)),
            _ => field.element(at).to_string(),
        };
        let index = match first {
            Expr::At(_, offset) if at == field.first => self.expr(offset),
            Expr::At(_, offset) => format!("{index} + {}", self.operand(offset)),
            _ if stride > 0 => moved(&index, stride / field.pitch),
            _ => index,
        };
        let index = field.length.map(|_| format!("[{index}]")).unwrap_or_default();
        Some((field, format!("s->@.{}{index}", field.name)))
    }

    fn cell(&self, cell: &Expr) -> String {
        match self.home(cell) {
            None => "65535u".to_owned(),
            Some((field, place)) => match field.storage {
                Storage::Mark => format!("crisp({place})"),
                Storage::Word if cell.kind() == Type::U32 => format!("pair(&{place})"),
                Storage::Byte | Storage::Word | Storage::Pair => place,
            },
        }
    }

    fn list(&self, parts: &[Expr], joint: &str, print: fn(&Self, &Expr) -> String) -> String {
        let parts = parts.iter().filter(|part| **part != Expr::OnFire);
        parts.map(|part| print(self, part)).collect::<Vec<_>>().join(joint)
    }

    fn is_composite(expr: &Expr) -> bool {
        match expr.bare() {
            Expr::Binary(_, ">>", _) if is_signed(expr.kind()) => false,
            Expr::Binary(..) => !is_narrow(expr.kind()),
            other => matches!(other, Expr::All(_) | Expr::Any(_) | Expr::Choose(_)),
        }
    }

    fn operand(&self, expr: &Expr) -> String {
        if Self::is_composite(expr) { format!("({})", self.expr(expr)) } else { self.expr(expr) }
    }

    fn binary(&self, left: &Expr, operator: &str, right: &Expr, kind: Type) -> String {
        let side = |operand: &Expr, is_left: bool| match (operand, operator) {
            (Expr::Binary(_, "+" | "-", _), "+" | "-") if is_left => self.expr(operand),
            (&Expr::Number(bits, _), "<<" | ">>") if !is_left => format!("{bits}u"),
            // A token is there or it is not, whatever its degree.
            (_, "==" | "!=")
                if matches!(right, Expr::Number(0, _)) && operand.kind() == Type::U16 =>
            {
                self.home(operand).map_or_else(|| self.operand(operand), |(_, place)| place)
            }
            _ => self.operand(operand),
        };
        let is_negation = matches!(left, Expr::Number(0, _)) && operator == "-";
        let [left, right] = [side(left, true), side(right, false)];
        match (operator, kind) {
            (_, Type::I32 | Type::I64) if is_negation => format!("-{right}"),
            (">>", Type::I32) => format!("shift_down({left}, {right})"),
            (">>", Type::I64) => format!("shift_down_wide({left}, {right})"),
            _ if is_narrow(kind) => format!("({})({left} {operator} {right})", type_name(kind)),
            _ => format!("{left} {operator} {right}"),
        }
    }

    fn cast(&self, inner: &Expr, kind: Type) -> String {
        let (from, to) = (type_name(inner.kind()), type_name(kind));
        let narrows = is_narrow(kind) || (inner.kind(), kind) == (Type::I64, Type::I32);
        match Self::is_composite(inner) {
            _ if from == to => self.operand(inner),
            // A result must be seen to have its own type, before it widens or changes its sign.
            true if !narrows || is_signed(inner.kind()) != is_signed(kind) => {
                format!("({to})({from}){}", self.operand(inner))
            }
            _ => format!("({to}){}", self.operand(inner)),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            &Expr::Number(value, kind) => number(value, kind),
            Expr::Name(name, _) if name.contains("::") => name.to_shouty_snake_case(),
            Expr::Name(name, Type::Flags) => format!("@^{name}"),
            Expr::Name(name, Type::U16) => format!("ROM_AT({name})"),
            Expr::Name(..) => "@^NONE".to_owned(),
            Expr::Local(name, _) => name.clone(),
            Expr::Cell(_) | Expr::Pair(_) | Expr::At(..) => self.cell(expr),
            Expr::Cells | Expr::OnFire => "s".to_owned(),
            Expr::Address(cell) => {
                format!("&{}", self.home(cell).map(|home| home.1).unwrap_or_default())
            }
            Expr::Rest(_) => self.expr(&expr.clone().address()),
            Expr::Entry(table, _, index) => {
                format!("ROM_WORD(ROM_AT({table}) + {})", self.operand(index))
            }
            Expr::Noted(inner, note) => format!("{} {}", self.expr(inner), C.note(note)),
            Expr::Reading(_, field) => format!("readings->@.{field}"),
            Expr::Transition(id) => format!("@R{id}"),
            Expr::Member(first, stride) => match &**first {
                Expr::Reading(_, field) if let Some((array, index)) = array_of(field) => {
                    format!("readings->@.{array}[{}]", moved(&format!("{index}u"), *stride))
                }
                Expr::Transition(_) => format!("(uint16_t)({})", moved(&self.expr(first), *stride)),
                _ => self.cell(expr),
            },
            Expr::Binary(left, operator, right) => self.binary(left, operator, right, expr.kind()),
            Expr::Cast(inner, kind) => self.cast(inner, *kind),
            Expr::Not(inner) => format!("!{}", self.operand(inner)),
            Expr::All(parts) => self.list(parts, " && ", Self::operand),
            Expr::Any(parts) => self.list(parts, " || ", Self::operand),
            Expr::Choose(parts) => {
                let [test, then, otherwise] = parts.each_ref().map(|part| self.operand(part));
                match parts[1] {
                    // Two numbers alone would not have this type.
                    Expr::Number(_, kind) if kind != Type::Bool => {
                        format!("{test} ? ({0}){then} : ({0}){otherwise}", type_name(kind))
                    }
                    _ => format!("{test} ? {then} : {otherwise}"),
                }
            }
            Expr::Helper(name, parts, _) => {
                format!(
                    "{}({})",
                    name.replace("Weight::", "weight_"),
                    self.list(parts, ", ", Self::expr)
                )
            }
            Expr::Call(name, parts, _) => format!("{name}({})", self.list(parts, ", ", Self::expr)),
        }
    }

    pub(super) fn table(&self, Table { name, doc, words, width, picks }: &Table) -> String {
        let word = |&word: &u16| match picks {
            Some(cells) => self.layout.constants[&(cells.start + usize::from(word))].clone(),
            None => format!("{word}u"),
        };
        let row = |words: &[u16]| {
            format!("    {},\n", words.iter().map(word).collect::<Vec<_>>().join(", "))
        };
        let rows: String = words.chunks(*width).map(row).collect();
        format!(
            "{}\nstatic const uint16_t {name}[{}] ROM = {{\n{rows}}};\n",
            C.comment(doc),
            words.len()
        )
    }

    pub(super) fn function(mut self, function: &Function) -> String {
        let Function { name, access, result, body, .. } = function;
        let state = match access {
            Access::Nothing => None,
            Access::Reads => Some("const @T *s".to_owned()),
            Access::Writes | Access::Fires | Access::Plays => Some("@T *s".to_owned()),
        };
        let declared = function.parameters.iter();
        let declared =
            declared.map(|&(name, kind)| format!("{} {name}", type_name(kind)).replace("* ", "*"));
        let parameters: Vec<String> = state.iter().cloned().chain(declared).collect();
        self.block(body);
        let names = state
            .map(|_| "s")
            .into_iter()
            .chain(function.parameters.iter().map(|parameter| parameter.0));
        let unused =
            names.filter(|name| !super::runtime::identifiers(&self.text).any(|used| used == *name));
        format!(
            "{}\nstatic {} {name}({})\n{{\n{}{}}}\n",
            C.comment(&function.doc),
            result.map_or("void".to_owned(), type_name),
            parameters.join(", "),
            unused.map(|name| format!("    (void){name};\n")).collect::<String>(),
            self.text
        )
    }

    fn line(&mut self, text: &str) {
        self.text += &format!("{}{text}\n", "    ".repeat(self.depth));
    }

    fn nested(&mut self, opening: &str, block: &[Stmt]) {
        self.line(opening);
        self.depth += 1;
        let block = if let [Stmt::Block(inner)] = block { inner } else { block };
        self.block(block);
        self.depth -= 1;
    }

    fn block(&mut self, block: &[Stmt]) {
        match block {
            [rest @ .., Stmt::Switch(value, cases), Stmt::Return(otherwise)] => {
                self.block(rest);
                self.switch(value, cases, otherwise);
            }
            _ => block.iter().for_each(|statement| self.statement(statement)),
        }
    }

    fn set(&self, target: &Expr, value: &Expr) -> Option<String> {
        if let Expr::Local(name, kind) = target {
            return Some(match value {
                Expr::Binary(left, operator, right) if **left == *target && !is_narrow(*kind) => {
                    format!("{name} {operator}= {};", self.expr(right))
                }
                _ => format!("{name} = {};", self.expr(&value.clone().to(*kind))),
            });
        }
        let (field, place) = self.home(target)?;
        let is_number = matches!(value.bare(), Expr::Number(..));
        let value = match field.storage {
            Storage::Mark if is_number => {
                format!("{}u", u8::from(!matches!(value, Expr::Number(0, _))))
            }
            Storage::Mark => format!("({} != 0u) ? 1u : 0u", self.operand(value)),
            Storage::Word if target.kind() == Type::U32 => {
                return Some(format!("set_pair(&{place}, {});", self.expr(value)));
            }
            _ if is_number => self.expr(value),
            Storage::Byte => match value {
                Expr::Cast(inner, Type::U16) => self.cast(inner, Type::Flags),
                _ => self.cast(value, Type::Flags),
            },
            Storage::Word | Storage::Pair => self.expr(&value.clone().to(target.kind())),
        };
        Some(format!("{place} = {value};"))
    }

    fn statement(&mut self, statement: &Stmt) {
        let text = match statement {
            Stmt::Comment(text) => C.comment(text),
            Stmt::Let(name, value) => {
                format!("{} {name} = {};", type_name(value.kind()), self.expr(value))
            }
            Stmt::Set(target, value) => match self.set(target, value) {
                Some(text) => text,
                None => return,
            },
            Stmt::Empty(cells) => return self.empty(cells.clone()),
            Stmt::Do(Expr::Helper("keep_apart" | "seldom", ..)) => return,
            Stmt::Do(call) if call.kind() == Type::Bool => format!("{};", self.expr(call)),
            Stmt::Do(call) => format!("(void){};", self.expr(call)),
            Stmt::If(test, then, otherwise) => return self.branch("", test, then, otherwise),
            Stmt::Switch(..) => unreachable!("a switch ends its function"),
            Stmt::Block(body) => {
                self.nested("{", body);
                "}".to_owned()
            }
            Stmt::Loop(body) => {
                self.nested("for (;;) {", body);
                "}".to_owned()
            }
            Stmt::For(index, rounds, body) => {
                self.nested(
                    &format!("for (uint_fast16_t {index} = 0u; {index} < {rounds}u; {index}++) {{"),
                    body,
                );
                "}".to_owned()
            }
            Stmt::Continue => "continue;".to_owned(),
            Stmt::Break => "break;".to_owned(),
            Stmt::Return(value) => format!("return {};", self.expr(value)),
            Stmt::Report(transition) => format!("report(s, {});", self.expr(transition)),
            Stmt::Command(command) => format!("@_command(s, @C{command});"),
        };
        self.line(&text);
    }

    /// A loop for each array among the cells.
    fn empty(&mut self, mut cells: std::ops::Range<usize>) {
        while let Some(first) = cells.next() {
            let Some(field) = self.layout.field(first) else { continue };
            let count = cells.len().min(field.length.unwrap_or(1) - field.element(first) - 1) + 1;
            let store = |cell: Expr| Stmt::Set(cell, Expr::Number(0, Type::U16));
            self.statement(&match count {
                1 => store(Expr::Cell(first)),
                _ => Stmt::For(
                    "k".to_owned(),
                    count,
                    vec![store(Expr::At(first, Expr::Local("k".to_owned(), Type::Index).into()))],
                ),
            });
            cells.start = first + count;
        }
    }

    fn branch(&mut self, before: &str, test: &Expr, then: &[Stmt], otherwise: &[Stmt]) {
        self.nested(&format!("{before}if ({}) {{", self.expr(test)), then);
        match otherwise {
            [] if before.is_empty() => {}
            [] => self.nested("} else {", &[Stmt::Comment("Nothing changes.".to_owned())]),
            [Stmt::If(test, then, otherwise)] => {
                return self.branch("} else ", test, then, otherwise);
            }
            _ => self.nested("} else {", otherwise),
        }
        self.line("}");
    }

    fn switch(&mut self, value: &Expr, cases: &[(u16, String, Vec<Stmt>)], otherwise: &Expr) {
        let result = Expr::Local("result".to_owned(), otherwise.kind());
        self.statement(&Stmt::Let("result".to_owned(), otherwise.clone()));
        self.line(&format!("switch ({}) {{", self.expr(value)));
        for (value, name, body) in cases {
            let kept = |statement: &Stmt| match statement {
                Stmt::Return(value) => Stmt::Set(result.clone(), value.clone()),
                other => other.clone(),
            };
            let body = [Stmt::Comment(name.clone())].into_iter().chain(body.iter().map(kept));
            self.nested(&format!("case {value}u:"), &body.chain([Stmt::Break]).collect::<Vec<_>>());
        }
        self.nested("default:", &[Stmt::Break]);
        self.line("}");
        self.line("return result;");
    }
}
