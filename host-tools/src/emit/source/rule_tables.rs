//! A full table of rules, as a look-up. A reading touches two neighbouring words of each variable, so
//! only the corners of one cell of the table can fire.

use super::code::{Expr, Stmt, Table, Type, flag, helper, local, number, stored, when};
use super::routines::fired;
use super::{Writer, private_identifier};
use crate::program::ops::Op;
use crate::program::rule_table::RuleTable;

/// One variable of a table.
struct Axis {
    /// The cells of its words' matches.
    cells: std::ops::Range<usize>,
    /// How many rules lie between one word and the next.
    stride: usize,
    /// The local that holds the first of the two words.
    first: Expr,
    /// And those that hold their matches.
    matches: [Expr; 2],
    /// The index of a loop over all its words.
    counter: String,
}

fn declare(variable: &Expr, value: Expr) -> Stmt {
    let Expr::Local(name, kind) = variable else { unreachable!("only locals are declared") };
    Stmt::Let(name.clone(), value.to(*kind))
}

impl Axis {
    /// Finds the first word that matches. The table's corners will not do if none does, or if one past
    /// its neighbour does too, which `is_spread` notes where it can happen.
    fn find(&self, is_spread: Option<&Expr>, is_found: &Expr) -> Vec<Stmt> {
        let (start, last) = (self.cells.start, self.cells.len() - 2);
        let failing = || Stmt::Set(is_found.clone(), number(0, Type::Bool));
        let choose = |otherwise: Vec<Stmt>, word: usize| {
            let mut found = vec![Stmt::Set(self.first.clone(), number(word as i64, Type::Index))];
            found.extend(is_spread.map(|is_spread| {
                let noted = Stmt::Set(is_spread.clone(), number(1, Type::Bool));
                when(self.matches_from(word + 2).by("!=", 0), vec![failing(), noted])
            }));
            vec![Stmt::If(stored(start + word).by("!=", 0), found, otherwise)]
        };
        (0..last)
            .rev()
            .fold(vec![when(self.matches_from(last).by("==", 0), vec![failing()])], choose)
    }

    /// It is 0 if none of the words from one on matches.
    fn matches_from(&self, word: usize) -> Expr {
        let degrees = self.cells.clone().skip(word).map(|cell| stored(cell).to(Type::Fast));
        degrees.reduce(|a, b| a.with("|", b)).unwrap_or(number(0, Type::Fast))
    }
}

impl Writer<'_> {
    fn axes(&mut self, table: &RuleTable) -> Vec<Axis> {
        let (device, mut stride) = (self.device, table.places.len());
        let axis = |words: &std::ops::Range<usize>| {
            let name = &device.variables[device.words[words.start].variable].name.value;
            let start = usize::from(self.cells.words[words.start].unwrap_or_default());
            stride /= words.len();
            Axis {
                cells: start..start + words.len(),
                stride,
                first: local(&self.claim("first", name), Type::Index),
                matches: ["lower", "upper"].map(|side| local(&self.claim(side, name), Type::Fast)),
                counter: self.claim("each", name),
            }
        };
        table.axes.iter().map(axis).collect()
    }

    fn add_rule_table(&mut self, table: &RuleTable) -> String {
        let device = self.device;
        let output = &device.outputs[table.output];
        let words: Vec<u16> =
            table.places.iter().map(|place| (place - output.places.start) as u16).collect();
        let picks = Some(output.places.clone());
        if let Some(same) =
            self.tables.iter().find(|table| table.words == words && table.picks == picks)
        {
            return same.name.clone();
        }
        let variable = |words: &std::ops::Range<usize>| {
            device.variables[device.words[words.start].variable].name.value.as_str()
        };
        let variables: Vec<&str> = table.axes.iter().map(variable).collect();
        let doc =
            format!("What the rules mark, by the words of {}.", variables.join(", and then of "));
        let name = self
            .names
            .claim(&format!("RULES_{}", private_identifier(&output.name.value).to_uppercase()));
        let width = table.axes.last().map_or(1, |words| words.len());
        self.tables.push(Table { name: name.clone(), doc, words, width, picks });
        name
    }

    /// The rule at an index, whose words have these matches. `is_first` says that its output is empty.
    fn fire_rule(
        &mut self,
        table: &RuleTable,
        name: &str,
        rule: Expr,
        matches: &[Expr],
        is_first: bool,
    ) -> Stmt {
        let [strength, place] = [local("strength", Type::Fast), local("marked", Type::Index)];
        let least = matches.iter().cloned().reduce(Expr::lesser).unwrap_or(number(0, Type::Fast));
        let degree = Expr::At(self.device.outputs[table.output].places.start, place.clone().into());
        let mut firing = Vec::new();
        if self.tallies.contains_key(&table.output) {
            let level = self.level_at(table.output, place.clone());
            firing = self.count(table.output, matches, level);
        }
        let id = rule.clone().by("+", table.first as i64);
        let raise = Stmt::Set(degree.clone(), strength.clone());
        firing.push(Stmt::Report(id.to(Type::U16)));
        Stmt::Block(vec![
            declare(&strength, least),
            declare(&place, Expr::Entry(name.to_owned(), table.places.len(), rule.into())),
            if is_first { raise } else { when(strength.clone().with(">", degree), vec![raise]) },
            when(strength.by("!=", 0), firing),
        ])
    }

    /// `first` runs before any rule, if one fires.
    pub(super) fn rule_table(&mut self, table: &RuleTable, first: &[Op]) -> Vec<Stmt> {
        let (device, axes, name) = (self.device, self.axes(table), self.add_rule_table(table));
        let index = |each: &dyn Fn(&Axis) -> Expr| {
            let terms = axes.iter().map(|axis| each(axis).by("*", axis.stride as i64));
            terms.fold(number(0, Type::Index), |sum, term| sum.with("+", term))
        };
        let corner = local("corner", Type::Index);
        let mut rules = vec![declare(&corner, index(&|axis| axis.first.clone()))];
        for sides in 0..1_usize << axes.len() {
            let each = (0..axes.len()).rev().zip(&axes).map(|(bit, axis)| (sides >> bit & 1, axis));
            let offset: usize = each.clone().map(|(side, axis)| side * axis.stride).sum();
            // Each match is read when it is first needed.
            for (side, axis) in each.clone().filter(|(side, axis)| offset == side * axis.stride) {
                let at = axis.first.clone().by("+", side as i64);
                rules.push(declare(&axis.matches[side], Expr::At(axis.cells.start, at.into())));
            }
            let matches: Vec<Expr> = each.map(|(side, axis)| axis.matches[side].clone()).collect();
            let is_first = sides == 0 && matches!(first, [Op::Empty(..)]);
            rules.push(self.fire_rule(
                table,
                &name,
                corner.clone().by("+", offset as i64),
                &matches,
                is_first,
            ));
        }

        // Only a fuzzy reading, or one of `more_words`, matches words that are not neighbours.
        let may_spread = |words: &std::ops::Range<usize>| {
            words.len() > 2 && !device.variables[device.words[words.start].variable].is_numeric
        };
        let [is_found, is_spread] = ["is_found", "is_spread"].map(|name| local(name, Type::Bool));
        let mut code = Vec::new();
        let names = [table.first, table.first + table.places.len() - 1]
            .map(|at| &device.transitions[at].name);
        code.push(Stmt::Comment(format!(
            "The rules {} to {}, which are in {name}.",
            names[0], names[1]
        )));
        code.extend(
            [(&is_found, 1), (&is_spread, 0)]
                .map(|(flag, value)| declare(flag, number(value, Type::Bool))),
        );
        for (order, (axis, words)) in axes.iter().zip(&table.axes).enumerate() {
            let search = axis.find(may_spread(words).then_some(&is_spread), &is_found);
            code.push(declare(&axis.first, number(words.len() as i64 - 2, Type::Index)));
            code.extend(if order == 0 { search } else { vec![when(is_found.clone(), search)] });
        }
        let firing = [vec![Stmt::Set(fired(), flag("FIRED"))], self.block(first)].concat();
        let mut otherwise = Vec::new();
        if table.axes.iter().any(may_spread) {
            let counter = |axis: &Axis| local(&axis.counter, Type::Index);
            let matches: Vec<Expr> =
                axes.iter().map(|axis| Expr::At(axis.cells.start, counter(axis).into())).collect();
            let one = self.fire_rule(table, &name, index(&counter), &matches, false);
            let all = axes.iter().rev().fold(one, |body, axis| {
                Stmt::For(axis.counter.clone(), axis.cells.len(), vec![body])
            });
            let others = axes[1..].iter().map(|axis| axis.matches_from(0).by("!=", 0));
            let seldom = Stmt::Do(helper("seldom", [], Type::Bool));
            otherwise.push(when(
                Expr::All([is_spread].into_iter().chain(others).collect()),
                [vec![seldom], firing.clone(), vec![all]].concat(),
            ));
        }
        code.push(Stmt::If(is_found, [firing, rules].concat(), otherwise));
        vec![Stmt::Block(code)]
    }
}
