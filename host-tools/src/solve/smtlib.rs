//! A system and its invariant in SMT-LIB, for any solver to check.

use hashbrown::{HashMap, HashSet};

use super::sum::Sum;
use super::system::System;
use super::terms::{Bit, Id, Node, Term, Terms};

/// Most proofs know no more of them than this, and with their values a solver may never answer.
const PRODUCTS: &str = "
; A product or a quotient of two variables may be any number in the range that theirs give it.
(declare-fun $product (Int Int) Int)
(declare-fun $quotient (Int Int) Int)
(define-fun $within ((low Int) (value Int) (high Int)) Int
  (ite (<= low value high) value low))";

/// Three checks, to each of which a solver must answer `unsat`.
pub(crate) fn certificate(system: &System, invariant: &[Bit], heading: &str) -> String {
    let (terms, inputs) = (&system.terms, system.inputs());
    let state: Vec<Id> = system.latches.iter().map(|latch| latch.variable).collect();
    let printer = Printer::new(terms, state.iter().chain(&inputs).copied());
    let mut lines: Vec<String> = heading.lines().map(|line| format!("; {line}")).collect();
    lines.push("(set-logic ALL)".to_owned());
    let is_product = |&id: &Id| matches!(terms.node(id), Node::Product(_) | Node::Quotient(_));
    let roots = system
        .cone()
        .into_iter()
        .chain(invariant.iter().chain([&system.bad]).map(|bit| bit.node()));
    if !terms.is_exact && terms.cone(roots, |_| false).iter().any(is_product) {
        lines.push(PRODUCTS.to_owned());
    }
    for (title, variables) in [("The state.", &state), ("What is chosen in a step.", &inputs)] {
        lines.push(format!("\n; {title}"));
        let declare = |&id: &Id| format!("(declare-const {})", printer.declaration(id));
        lines.extend(variables.iter().map(declare));
    }

    let parameters: Vec<String> =
        state.iter().map(|&id| format!("({})", printer.declaration(id))).collect();
    let parts =
        printer.ranges(&state).into_iter().chain(invariant.iter().map(|&bit| printer.bit(bit)));
    lines.push(format!(
        "\n; The invariant.\n(define-fun invariant ({}) Bool\n{})",
        parameters.join(" "),
        printer.within(invariant.iter().map(|bit| bit.node()), &joined("and", "true", parts))
    ));

    let holds = |values: Vec<String>| match values.is_empty() {
        true => "invariant".to_owned(),
        false => format!("(invariant {})", values.join(" ")),
    };
    let initial = system.latches.iter().map(|latch| match latch.next {
        Term::Bit(_) => (latch.initial != 0).to_string(),
        Term::Sum(_) => number(latch.initial),
    });
    let next = system.latches.iter().map(|latch| match &latch.next {
        Term::Bit(bit) => printer.bit(*bit),
        Term::Sum(sum) => printer.sum(sum),
    });
    let now = holds(state.iter().map(|&id| printer.name(id)).collect());
    let step =
        [now.clone(), printer.bit(system.allowed), format!("(not {})", holds(next.collect()))];
    let step = joined("and", "true", printer.ranges(&inputs).into_iter().chain(step));
    let bad = format!("(and {now} {})", printer.bit(system.bad));
    for (title, assertion) in [
        ("It holds at the start.", format!("(not {})", holds(initial.collect()))),
        ("Every step keeps it.", printer.within(system.cone(), &step)),
        ("It implies the requirement.", printer.within([system.bad.node()], &bad)),
    ] {
        lines.push(format!("\n; {title}\n(push 1)\n(assert\n{assertion})\n(check-sat)\n(pop 1)"));
    }
    lines.join("\n") + "\n"
}

fn number(value: i128) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

fn joined(operator: &str, empty: &str, parts: impl IntoIterator<Item = String>) -> String {
    match &parts.into_iter().collect::<Vec<_>>()[..] {
        [] => empty.to_owned(),
        [only] => only.clone(),
        parts => format!("({operator} {})", parts.join(" ")),
    }
}

struct Printer<'t> {
    terms: &'t Terms,
    names: HashMap<Id, String>,
}

impl<'t> Printer<'t> {
    fn new(terms: &'t Terms, variables: impl Iterator<Item = Id>) -> Self {
        // Between bars, a word of the language is still that word.
        const RESERVED: [&str; 16] = [
            "true",
            "false",
            "not",
            "and",
            "or",
            "xor",
            "ite",
            "distinct",
            "div",
            "mod",
            "abs",
            "rem",
            "let",
            "as",
            "invariant",
            "",
        ];
        let mut taken: HashSet<String> = RESERVED.map(str::to_owned).into_iter().collect();
        let named = |id: Id| {
            let is_barred = |c: char| c.is_control() || matches!(c, '|' | '\\' | '$');
            let mut name = terms.name(id).unwrap_or_default().replace(is_barred, "_");
            while !name.starts_with(char::is_alphabetic) || !taken.insert(name.clone()) {
                name.insert_str(0, "the ");
            }
            (id, format!("|{name}|"))
        };
        Self { terms, names: variables.map(named).collect() }
    }

    fn name(&self, id: Id) -> String {
        self.names.get(&id).cloned().unwrap_or_else(|| format!("${}", id.index()))
    }

    fn declaration(&self, id: Id) -> String {
        format!("{} {}", self.name(id), if self.terms.is_bit(id) { "Bool" } else { "Int" })
    }

    fn ranges(&self, variables: &[Id]) -> Vec<String> {
        let range = |&id: &Id| {
            let [low, high] = self.terms.facts(id).range.map(number);
            format!("(<= {low} {} {high})", self.name(id))
        };
        variables.iter().filter(|&&id| !self.terms.is_bit(id)).map(range).collect()
    }

    fn bit(&self, bit: Bit) -> String {
        let name = self.name(bit.node());
        if bit.is_negated() { format!("(not {name})") } else { name }
    }

    fn sum(&self, sum: &Sum) -> String {
        let term = |&(leaf, factor): &(Id, i128)| match factor {
            1 => self.name(leaf),
            _ => format!("(* {} {})", number(factor), self.name(leaf)),
        };
        let constant = (sum.constant != 0).then(|| number(sum.constant));
        joined("+", "0", sum.terms.iter().map(term).chain(constant))
    }

    /// An expression, inside the definitions of the nodes that it may name.
    fn within(&self, roots: impl IntoIterator<Item = Id>, body: &str) -> String {
        let cone = self.terms.cone(roots, |id| self.names.contains_key(&id));
        let define = |&id: &Id| format!("  (let (({} {}))\n", self.name(id), self.definition(id));
        format!("{}  {body}{}", cone.iter().map(define).collect::<String>(), ")".repeat(cone.len()))
    }

    /// One with the greatest of many sums is written for each of them, which solvers find far easier.
    fn comparison(&self, sum: &Sum) -> String {
        let plain = |sum: &Sum| format!("(>= {} 0)", self.sum(sum));
        let spelt_out = |&(leaf, factor): &(Id, i128)| {
            let Node::Greatest(sums) = self.terms.node(leaf) else { return None };
            let each = sums.iter().map(|own| plain(&sum.replaced(leaf, own)));
            Some(if factor > 0 { joined("or", "false", each) } else { joined("and", "true", each) })
        };
        sum.terms.iter().find_map(spelt_out).unwrap_or_else(|| plain(sum))
    }

    fn definition(&self, id: Id) -> String {
        let node = self.terms.node(id);
        let sums: Vec<String> = node.sums().iter().map(|sum| self.sum(sum)).collect();
        let any_in_range = |function: &str| {
            let [low, high] = self.terms.facts(id).range.map(number);
            format!("($within {low} ({function} {}) {high})", sums.join(" "))
        };
        match node {
            Node::Flag(_) | Node::Integer(_) => self.name(id),
            Node::All(bits) => joined("and", "true", bits.iter().map(|&bit| self.bit(bit))),
            Node::NotNegative(sum) => self.comparison(sum),
            Node::Choice(test, _) => format!("(ite {} {})", self.bit(*test), sums.join(" ")),
            Node::Greatest(_) => sums[1..].iter().fold(sums[0].clone(), |others, own| {
                format!("(let (($a {others}) ($b {own})) (ite (>= $a $b) $a $b))")
            }),
            Node::Floor(_, divisor) => format!("(div {} {divisor})", sums[0]),
            Node::Product(_) if self.terms.is_exact => format!("(* {})", sums.join(" ")),
            Node::Quotient(_) if self.terms.is_exact => format!("(div {})", sums.join(" ")),
            Node::Product(_) => any_in_range("$product"),
            Node::Quotient(_) => any_in_range("$quotient"),
            Node::Lookup(_, table) => format!("(let (($a {})) {})", sums[0], halves(table, 0)),
        }
    }
}

/// A table as a search on `$a`.
fn halves(table: &[i64], first: usize) -> String {
    if table.iter().all(|&value| value == table[0]) {
        return number(table[0].into());
    }
    let (low, high) = table.split_at(table.len() / 2);
    let middle = first + low.len();
    format!("(ite (< $a {middle}) {} {})", halves(low, first), halves(high, middle))
}
