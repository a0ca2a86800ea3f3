//! Code in no language: the few kinds of expression and statement that Rust and C share.
//!
//! No operation overflows. The operands of one have the same type, so C's promotions change nothing.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Type {
    Bool,
    /// What a step returns.
    Flags,
    U16,
    /// The same numbers, in whatever width is quickest.
    Fast,
    U32,
    I32,
    U64,
    I64,
    Weight,
    /// Of a member of an array.
    Index,
    /// What one of the samples gives, which is this many readings.
    Readings {
        sample: usize,
        count: usize,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expr {
    Number(i64, Type),
    Local(String, Type),
    /// A constant, a table, or a variant such as `Operator::Min`.
    Name(String, Type),
    /// A cell of the state, and the number of 32 bits that starts at one.
    Cell(usize),
    Pair(usize),
    /// The cell that lies so far past one, in the same field.
    At(usize, Box<Self>),
    /// As arguments: the whole state, where a cell is, the cells from one on, and what takes the
    /// transitions that fire.
    Cells,
    Address(Box<Self>),
    Rest(usize),
    OnFire,
    /// An entry of a table, which has so many.
    Entry(String, usize, Box<Self>),
    /// With what it means in the model's units, for a comment.
    Noted(Box<Self>, String),
    /// One of a sample's `readings`: its index, and its field.
    Reading(usize, String),
    Transition(usize),
    /// A cell, a reading or a transition, moved on by so many for each `i`.
    Member(Box<Self>, usize),
    Binary(Box<Self>, &'static str, Box<Self>),
    Cast(Box<Self>, Type),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Choose(Box<[Self; 3]>),
    /// A function of the model's own.
    Call(String, Vec<Self>, Type),
    /// One of the core's `generated` module, or of the C runtime.
    Helper(&'static str, Vec<Self>, Type),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stmt {
    Comment(String),
    Let(String, Expr),
    Set(Expr, Expr),
    Do(Expr),
    If(Expr, Vec<Self>, Vec<Self>),
    /// Each case has its value and a comment, and returns.
    Switch(Expr, Vec<(u16, String, Vec<Self>)>),
    /// A scope for its locals.
    Block(Vec<Self>),
    Loop(Vec<Self>),
    /// With an index from 0, for so many rounds.
    For(String, usize, Vec<Self>),
    /// Writes 0 to many cells.
    Empty(std::ops::Range<usize>),
    Continue,
    Break,
    Return(Expr),
    /// Says which transition fires.
    Report(Expr),
    /// Only C gives commands by a call. Rust finds them from what fires.
    Command(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    /// It has no use for the state.
    Nothing,
    Reads,
    Writes,
    /// It writes, and may fire transitions.
    Fires,
    /// It writes, and has only the places.
    Plays,
}

pub(crate) struct Function {
    pub(crate) name: String,
    pub(crate) doc: String,
    pub(crate) access: Access,
    pub(crate) parameters: Vec<(&'static str, Type)>,
    pub(crate) result: Option<Type>,
    pub(crate) body: Vec<Stmt>,
    /// It only picks another function, by an id that is mostly a constant.
    pub(crate) is_always_inlined: bool,
}

pub(crate) struct Table {
    pub(crate) name: String,
    pub(crate) doc: String,
    pub(crate) words: Vec<u16>,
    /// How many words make a row.
    pub(crate) width: usize,
    /// If each word picks one of these cells, counting from the first.
    pub(crate) picks: Option<std::ops::Range<usize>>,
}

pub(crate) fn number(value: impl Into<i64>, kind: Type) -> Expr {
    Expr::Number(value.into(), kind)
}

pub(crate) fn degree(bits: u16) -> Expr {
    number(bits, Type::U16)
}

pub(crate) fn local(name: &str, kind: Type) -> Expr {
    Expr::Local(name.to_owned(), kind)
}

pub(crate) fn stored(cell: impl Into<usize>) -> Expr {
    Expr::Cell(cell.into())
}

pub(crate) fn flag(name: &str) -> Expr {
    Expr::Name(name.to_owned(), Type::Flags)
}

pub(crate) fn helper<const N: usize>(name: &'static str, arguments: [Expr; N], kind: Type) -> Expr {
    Expr::Helper(name, arguments.into(), kind)
}

/// A helper that takes the address of a cell first, and gives nothing.
pub(crate) fn act<const N: usize>(name: &'static str, cell: Expr, arguments: [Expr; N]) -> Stmt {
    let arguments = [cell.address()].into_iter().chain(arguments);
    Stmt::Do(Expr::Helper(name, arguments.collect(), Type::Bool))
}

pub(crate) fn when(test: Expr, then: Vec<Stmt>) -> Stmt {
    Stmt::If(test, then, Vec::new())
}

/// The expressions that have no parts.
macro_rules! leaves {
    () => {
        Expr::Number(..)
            | Expr::Local(..)
            | Expr::Name(..)
            | Expr::Cell(_)
            | Expr::Pair(_)
            | Expr::Cells
            | Expr::Rest(_)
            | Expr::OnFire
            | Expr::Reading(..)
            | Expr::Transition(_)
    };
}

impl Expr {
    pub(crate) fn kind(&self) -> Type {
        match self {
            Self::Number(_, kind)
            | Self::Local(_, kind)
            | Self::Name(_, kind)
            | Self::Cast(_, kind)
            | Self::Call(.., kind)
            | Self::Helper(.., kind) => *kind,
            Self::Cell(_) | Self::At(..) | Self::Entry(..) | Self::Transition(_) => Type::U16,
            Self::Pair(_) => Type::U32,
            Self::Cells | Self::Address(_) | Self::Rest(_) | Self::OnFire => Type::Bool,
            Self::Member(inner, _) | Self::Noted(inner, _) => inner.kind(),
            Self::Reading(..) => Type::I32,
            Self::Binary(_, "==" | "!=" | "<" | ">" | "<=" | ">=", _)
            | Self::Not(_)
            | Self::All(_)
            | Self::Any(_) => Type::Bool,
            Self::Binary(left, ..) => left.kind(),
            Self::Choose(parts) => parts[1].kind(),
        }
    }

    pub(crate) fn with(self, operator: &'static str, right: Self) -> Self {
        match (&self, operator, &right) {
            (_, "+" | "-" | ">>" | "<<", Self::Number(0, _))
            | (_, "*" | "/", Self::Number(1, _)) => self,
            (Self::Number(0, _), "+", _) | (Self::Number(1, _), "*", _) => right,
            (Self::Number(0, _), "*" | ">>", _) => self,
            (_, "*", Self::Number(0, _)) => right,
            (_, "+", &Self::Number(value @ ..0, kind)) => {
                self.with("-", Self::Number(-value, kind))
            }
            (_, "-", &Self::Number(value @ ..0, kind)) => {
                self.with("+", Self::Number(-value, kind))
            }
            (&Self::Number(a, kind), "+" | "-" | "*" | ">>", &Self::Number(b, _)) => Self::Number(
                match operator {
                    "+" => a + b,
                    "-" => a - b,
                    "*" => a * b,
                    _ => a >> b,
                },
                kind,
            ),
            _ => Self::Binary(self.into(), operator, right.into()),
        }
    }

    /// With a number of its own type.
    pub(crate) fn by(self, operator: &'static str, value: impl Into<i64>) -> Self {
        let kind = self.kind();
        self.with(operator, number(value, kind))
    }

    pub(crate) fn to(self, kind: Type) -> Self {
        match self {
            Self::Number(value, _) => Self::Number(value, kind),
            same if same.kind() == kind => same,
            Self::Cast(inner, Type::U32 | Type::Fast) if kind == Type::U16 => inner.to(kind),
            other => Self::Cast(other.into(), kind),
        }
    }

    pub(crate) fn negated(self) -> Self {
        const OPPOSITES: [[&str; 2]; 6] =
            [["==", "!="], ["!=", "=="], ["<", ">="], [">=", "<"], [">", "<="], ["<=", ">"]];
        match self {
            Self::Binary(left, operator, right)
                if let Some([_, other]) = OPPOSITES.iter().find(|[sign, _]| *sign == operator) =>
            {
                Self::Binary(left, other, right)
            }
            Self::Number(value, kind) => Self::Number(1 - value, kind),
            Self::Not(inner) => *inner,
            other => Self::Not(other.into()),
        }
    }

    pub(crate) fn choose(self, then: Self, otherwise: Self) -> Self {
        match self {
            Self::Number(0, _) => otherwise,
            Self::Number(..) => then,
            test => Self::Choose(Box::new([test, then, otherwise])),
        }
    }

    pub(crate) fn address(self) -> Self {
        Self::Address(self.into())
    }

    pub(crate) fn noted(self, note: impl Into<Option<String>>) -> Self {
        match note.into() {
            Some(note) => Self::Noted(self.into(), note),
            None => self,
        }
    }

    /// Without its note.
    pub(crate) fn bare(&self) -> &Self {
        if let Self::Noted(inner, _) = self { inner } else { self }
    }

    pub(crate) fn lesser(self, other: Self) -> Self {
        helper("lesser", [self, other], Type::Fast)
    }

    pub(crate) fn greater(self, other: Self) -> Self {
        helper("greater", [self, other], Type::Fast)
    }

    pub(crate) fn for_each<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Binary(left, _, right) => {
                [left, right].into_iter().for_each(|part| part.for_each(visit))
            }
            Self::Cast(inner, _)
            | Self::Not(inner)
            | Self::Member(inner, _)
            | Self::At(_, inner)
            | Self::Address(inner)
            | Self::Entry(.., inner)
            | Self::Noted(inner, _) => inner.for_each(visit),
            Self::Choose(parts) => parts.iter().for_each(|part| part.for_each(visit)),
            Self::All(parts)
            | Self::Any(parts)
            | Self::Call(_, parts, _)
            | Self::Helper(_, parts, _) => {
                parts.iter().for_each(|part| part.for_each(visit));
            }
            leaves!() => {}
        }
    }

    /// Lets `change` see it, and then its parts, unless `change` says that it is done.
    fn rewrite(&mut self, change: &mut impl FnMut(&mut Self) -> bool) {
        if change(self) {
            return;
        }
        match self {
            Self::Binary(left, _, right) => {
                [left, right].into_iter().for_each(|part| part.rewrite(change))
            }
            Self::Cast(inner, _)
            | Self::Not(inner)
            | Self::Address(inner)
            | Self::Noted(inner, _) => inner.rewrite(change),
            Self::Choose(parts) => parts.iter_mut().for_each(|part| part.rewrite(change)),
            Self::All(parts)
            | Self::Any(parts)
            | Self::Call(_, parts, _)
            | Self::Helper(_, parts, _) => parts.iter_mut().for_each(|part| part.rewrite(change)),
            // What an index picks is one thing, whatever its parts.
            Self::Member(..) | Self::At(..) | Self::Entry(..) | leaves!() => {}
        }
    }
}

impl Stmt {
    /// As [`Expr::rewrite`], in code that has no loops.
    pub(super) fn rewrite(block: &mut [Self], change: &mut impl FnMut(&mut Expr) -> bool) {
        for statement in block {
            match statement {
                Self::Set(target, value) => {
                    [target, value].into_iter().for_each(|operand| operand.rewrite(change))
                }
                Self::Let(_, operand)
                | Self::Do(operand)
                | Self::Return(operand)
                | Self::Report(operand) => operand.rewrite(change),
                Self::If(test, then, otherwise) => {
                    test.rewrite(change);
                    [then, otherwise].into_iter().for_each(|branch| Self::rewrite(branch, change));
                }
                Self::Switch(..) | Self::Block(_) | Self::Loop(_) | Self::For(..) => {}
                Self::Comment(_) | Self::Empty(_) | Self::Command(_) => {}
                Self::Continue | Self::Break => {}
            }
        }
    }

    pub(super) fn forget_comments(block: &mut [Self]) {
        for statement in block {
            if let Self::Comment(text) = statement {
                text.clear();
            } else if let Self::If(_, then, otherwise) = statement {
                [then, otherwise].into_iter().for_each(|branch| Self::forget_comments(branch));
            }
        }
    }

    /// Visits some statements, and those within them.
    pub(crate) fn for_each<'a>(block: &'a [Self], visit: &mut impl FnMut(&'a Self)) {
        for statement in block {
            visit(statement);
            match statement {
                Self::If(_, then, otherwise) => {
                    [then, otherwise].into_iter().for_each(|branch| Self::for_each(branch, visit))
                }
                Self::Switch(_, cases) => {
                    cases.iter().for_each(|(.., branch)| Self::for_each(branch, visit))
                }
                Self::Block(body) | Self::Loop(body) | Self::For(.., body) => {
                    Self::for_each(body, visit)
                }
                Self::Let(..) | Self::Set(..) | Self::Do(_) | Self::Return(_) => {}
                Self::Comment(_) | Self::Empty(_) | Self::Report(_) | Self::Command(_) => {}
                Self::Continue | Self::Break => {}
            }
        }
    }

    /// Visits each expression that some statements work out, and each cell that they write.
    pub(crate) fn for_each_expr<'a>(block: &'a [Self], visit: &mut impl FnMut(&'a Expr)) {
        Self::for_each(block, &mut |statement| match statement {
            Self::Set(Expr::Local(..), operand) => operand.for_each(visit),
            Self::Set(target, value) => {
                [target, value].into_iter().for_each(|operand| operand.for_each(visit))
            }
            Self::Let(_, operand)
            | Self::Report(operand)
            | Self::Do(operand)
            | Self::If(operand, ..)
            | Self::Switch(operand, _)
            | Self::Return(operand) => operand.for_each(visit),
            Self::Block(_) | Self::Loop(_) | Self::For(..) | Self::Continue | Self::Break => {}
            Self::Comment(_) | Self::Empty(_) | Self::Command(_) => {}
        });
    }

    /// Drops the locals that nothing reads, and the tests that then decide nothing.
    pub(crate) fn prune(block: &mut Vec<Self>) {
        fn sweep(block: &mut Vec<Stmt>, read: &hashbrown::HashSet<String>) -> bool {
            let (before, mut has_changed) = (block.len(), false);
            block.retain_mut(|statement| match statement {
                Stmt::Let(name, _) | Stmt::Set(Expr::Local(name, _), _) => read.contains(name),
                Stmt::If(test, then, otherwise) => {
                    has_changed |= sweep(then, read) | sweep(otherwise, read);
                    if then.is_empty() {
                        *test = test.clone().negated();
                        std::mem::swap(then, otherwise);
                    }
                    !then.is_empty()
                }
                Stmt::Switch(_, cases) => {
                    cases.iter_mut().for_each(|(.., branch)| has_changed |= sweep(branch, read));
                    !cases.is_empty()
                }
                Stmt::Block(body) | Stmt::Loop(body) | Stmt::For(.., body) => {
                    has_changed |= sweep(body, read);
                    !body.is_empty()
                }
                Stmt::Set(..) | Stmt::Do(_) | Stmt::Return(_) | Stmt::Report(_) => true,
                Stmt::Comment(_) | Stmt::Empty(_) | Stmt::Command(_) => true,
                Stmt::Continue | Stmt::Break => true,
            });
            has_changed || block.len() < before
        }
        loop {
            let mut read = hashbrown::HashSet::new();
            Self::for_each_expr(block, &mut |expr| {
                read.extend(if let Expr::Local(name, _) = expr { Some(name.clone()) } else { None })
            });
            if !sweep(block, &read) {
                return;
            }
        }
    }
}
