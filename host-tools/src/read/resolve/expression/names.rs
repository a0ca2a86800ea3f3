//! What the names and numbers in an expression stand for.

use num_traits::{Signed, ToPrimitive};

use super::cursor::{Cursor, Meaning};
use super::outer::outer;
use super::value::{Site, Spelt, Value};
use super::{Parser, Turn, Wants};
use crate::base::error::Result;
use crate::base::exact::{self, Exact};
use crate::model::Role;
use crate::model::formula::{Formula, KEYWORDS};
use crate::model::sum::{Quantity, Relation, Sum};
use crate::model::universe::Universe;
use crate::model::world::Outer;
use crate::read::builder::Name;
use crate::read::resolve::constants::Constant;
use crate::read::resolve::variables::make_numeric;

/// Whether a sum is a whole number, whatever its variables are.
fn is_whole(sum: &Sum, model: &crate::model::Model) -> bool {
    use crate::model::operation::Kind;
    let mut constant = sum.constant.clone();
    let has_whole_steps = sum.own_variables().all(|at| {
        let (factor, variable) = (sum.factor(Quantity::Variable(at)), &model.variables[at]);
        let (grid, count) = (variable.grid(), variable.universe.len());
        let tried = if matches!(variable.universe, Universe::Range { .. }) { 2 } else { count };
        (1..tried.min(count))
            .all(|position| ((grid.value(position) - grid.value(0)) * &factor).is_integer())
    });
    for (factor, name) in &sum.terms {
        let Quantity::Variable(at) = *name else { return false };
        constant += factor * model.variables[at].grid().value(0);
    }
    let keeps_whole = |kind: &Kind| {
        !matches!(kind, Kind::Quotient | Kind::Interpolate | Kind::Degree { .. } | Kind::Outer(_))
    };
    has_whole_steps
        && constant.is_integer()
        && sum.operations.iter().all(|(factor, own)| {
            factor.is_integer()
                && keeps_whole(&own.kind)
                && own.arguments.iter().all(|sum| is_whole(sum, model))
        })
}

impl<'a> Parser<'a> {
    /// In a `when`, a word's name needs no quotes when it stands alone.
    pub(super) fn lone_word(&mut self) -> Result<Option<Formula>> {
        let text = &self.cursor.written.text;
        match self.cursor.graded(&text.value, self.site).filter(|_| self.site == Site::When) {
            Some(Meaning::Word(word)) => self.word(word, text).map(Some),
            _ => Ok(None),
        }
    }

    /// The position of the symbol that stands here, and what follows it.
    pub(super) fn symbol_here(&self) -> Option<(usize, Cursor<'a>)> {
        let (symbols, mut ahead) =
            (self.model.variables[self.symbols?].universe.symbols(), self.cursor.clone());
        let found =
            ahead.name(|_, name| symbols.iter().position(|symbol| symbol == name)).ok()?.ok()?;
        Some((found.0, ahead))
    }

    /// For `lfp == chemistry`: the symbolic variable that comes after the name here.
    pub(super) fn compared_symbols(&self) -> Option<usize> {
        let mut ahead = self.cursor.clone();
        ahead.name(|_, _| None::<()>).ok()?.err()?;
        (ahead.eat("==") || ahead.eat("!=")).then_some(())?;
        let variable = match ahead.name(|cursor, name| cursor.valued(name)).ok()?.ok()?.0 {
            Meaning::Quantity(Quantity::Variable(variable)) => variable,
            Meaning::Variables(array) => self.model.variable_arrays.get(array)?.members.start,
            _ => return None,
        };
        self.model.variables.get(variable).filter(|of| !of.universe.is_numeric()).map(|_| variable)
    }

    pub(super) fn named(&mut self, wants: Wants) -> Result<Value> {
        if let (Some((position, ahead)), Some(variable)) = (self.symbol_here(), self.symbols) {
            self.cursor = ahead;
            return Ok(Value::Symbol(Sum::whole(position), variable));
        }
        let (start, site) = (self.cursor.clone(), self.site);
        if matches!(start.word(), "" | ")") || KEYWORDS.contains(&start.word()) {
            let wanted = if wants == Wants::Anything {
                "a place, a word or a comparison"
            } else {
                "a name or a number"
            };
            return Err(start.unexpected(wanted));
        }
        let mut ahead = start.clone();
        let longest = ahead.name(|cursor, name| {
            cursor.graded(name, site).or(cursor.valued(name)).or(cursor.event(name))
        })?;
        let is_number = wants == Wants::Amount || ahead.is_at_sign();
        if let (Ok((meaning, name)), false) = (&longest, is_number) {
            self.cursor = ahead;
            return self.meant(*meaning, name, wants);
        }
        if let Some(number) = self.cursor.number()? {
            return Ok(number);
        }
        match self.cursor.name(|cursor, name| cursor.valued(name))? {
            Ok((meaning, name)) => self.meant(meaning, &name, wants),
            Err(name) => match (name.value.as_str(), self.index) {
                _ if longest.is_ok() => Err(start.not_a_number(&name, site)),
                ("true" | "false", _) => Ok(Value::Degree(Formula::constant(name.value == "true"))),
                ("none", _) => {
                    let nothing = self.operation(Sum::nothing());
                    Ok(self
                        .symbols
                        .map_or(Value::Number(nothing.clone()), |own| Value::Symbol(nothing, own)))
                }
                ("time", _) if site.is_outer() => Ok(outer(Outer::Time)),
                ("i", Some(index)) => Ok(Value::Number(Sum::whole(index))),
                ("i", None) => Err(name.span.error("`i` stands only in what has a `count`")),
                _ if let Some(of) = self.symbols.map(|at| &self.model.variables[at]) => Err(name
                    .span
                    .error(format!("`{name}` is no symbol of `{}`", of.name))
                    .suggest(&name.value, of.universe.symbols())),
                _ if is_number => Err(start.not_a_number(&name, site)),
                _ => Err(start.unknown(&name, site)),
            },
        }
    }

    fn meant(&mut self, meaning: Meaning, name: &Name, wants: Wants) -> Result<Value> {
        self.shorthands += usize::from(matches!(
            meaning,
            Meaning::Constant(_)
                | Meaning::Definition(_)
                | Meaning::Tick(_)
                | Meaning::Variables(_)
                | Meaning::Flags(_)
        ));
        let degree = |formula: Result<Formula>| formula.map(Value::Degree);
        match meaning {
            Meaning::Place(place) => degree(self.place(place, name)),
            Meaning::Group(group) => {
                degree(self.require_places(name).map(|()| Formula::Group(group)))
            }
            Meaning::Word(word) => degree(self.word(word, name)),
            Meaning::Event => Err(name
                .span
                .error(format!("`when` takes words of variables, but `{name}` is an event"))
                .with_help(format!("write `on = \"{name}\"` in a transition"))),
            Meaning::Quantity(Quantity::Variable(variable)) => self.variable(variable, name),
            Meaning::Quantity(Quantity::Output(output)) => self.output(output, name),
            Meaning::Tick(tick) => Ok(Value::Time(Sum::whole(self.scopes.periods[tick] as usize))),
            Meaning::State(state) => Ok(outer(Outer::State(state, name.value.clone()))),
            Meaning::Definition(definition) => self.definition(definition, name, wants),
            Meaning::Constant(constant)
                if let Constant::Single(value) = &self.scopes.values[constant] =>
            {
                Ok(value.clone())
            }
            Meaning::Constant(_) | Meaning::Variables(_) | Meaning::Flags(_) => {
                self.member(meaning, name)
            }
        }
    }

    fn refusal<T>(&self, name: &Name, why: &str) -> Result<T> {
        Err(name.span.error(format!("`{name}` cannot be here: {why}")))
    }

    fn require_places(&self, name: &Name) -> Result<()> {
        match self.site {
            Site::Is(_) | Site::Valid | Site::Level(_) | Site::Constant => {
                self.refusal(name, &format!("{} names no places", self.site.name()))
            }
            _ => Ok(()),
        }
    }

    fn place(&self, place: usize, name: &Name) -> Result<Formula> {
        self.require_places(name)?;
        if !self.site.watches() && !self.model.places[place].crisp {
            let message =
                format!("{} reads only crisp places, but `{name}` is not crisp", self.site.name());
            return Err(name
                .span
                .error(message)
                .with_help("make it `crisp`, or name it in `from`"));
        }
        Ok(Formula::Place(place))
    }

    fn word(&mut self, word: usize, name: &Name) -> Result<Formula> {
        self.require_variable(self.model.words.get(word).map(|own| own.variable), name)?;
        if self.model.words[word].role != Role::Label {
            let error = name
                .span
                .error(format!("`{name}` is in `more_words`, which transitions cannot name"));
            return Err(error.with_help("move it to `words`"));
        }
        Ok(Formula::Word(word))
    }

    fn require_variable(&self, variable: Option<usize>, name: &Name) -> Result<()> {
        match (self.site, variable) {
            (Site::Constant, _) | (_, None) => self.refusal(name, "this takes only constants"),
            (Site::Is(own), Some(other)) if other >= own && self.scopes.is_derived[other] => self
                .refusal(name, "a variable is derived only from derived ones that come before it"),
            _ => Ok(()),
        }
    }

    /// A test knows the latest reading of any variable.
    pub(super) fn make_numeric(
        &mut self,
        variable: usize,
        span: &crate::base::text::Span,
    ) -> Result<()> {
        if self.site.is_outer() { Ok(()) } else { make_numeric(self.model, variable, span) }
    }

    /// A boolean one is its position here.
    fn position(&mut self, variable: usize, name: &Name) -> Result<Sum> {
        self.require_variable(Some(variable), name)?;
        self.make_numeric(variable, &name.span).map(|()| Sum::of(Quantity::Variable(variable)))
    }

    fn variable(&mut self, variable: usize, name: &Name) -> Result<Value> {
        let sum = self.position(variable, name)?;
        Ok(match self.model.variables[variable].universe {
            Universe::Boolean => {
                Value::Degree(Formula::comparison(sum, Relation::AtLeast, Sum::whole(1)))
            }
            Universe::Symbols(_) => Value::Symbol(sum, variable),
            Universe::Range { .. } | Universe::Numbers(_) => Value::Number(sum),
        })
    }

    /// The argument of `known`, if it is a boolean variable, whose degree would not tell.
    pub(super) fn variable_alone(&mut self) -> Result<Option<Spelt<'a>>> {
        let start = self.cursor.clone();
        let is_boolean = |at: usize| {
            self.model.variables.get(at).is_some_and(|of| of.universe == Universe::Boolean)
        };
        let value = match self.cursor.name(|cursor, name| cursor.valued(name))? {
            Ok((Meaning::Quantity(Quantity::Variable(at)), name)) if is_boolean(at) => {
                Some(self.position(at, &name)?)
            }
            Ok((Meaning::Variables(array), name))
                if let Some(members) =
                    self.model.variable_arrays.get(array).map(|of| of.members.clone())
                    && is_boolean(members.start) =>
            {
                let member = |own: &mut Self, at: usize| {
                    own.position(members.start + at, &name).map(Value::Number)
                };
                self.indexed(members.len(), &name, member)?.sum().cloned()
            }
            _ => None,
        };
        if value.is_none() {
            self.cursor = start.clone();
        }
        Ok(value.map(|sum| self.cursor.since(&start, Value::Number(sum))))
    }

    fn output(&self, output: usize, name: &Name) -> Result<Value> {
        match self.site {
            Site::Plant | Site::Reading | Site::Expect => Ok(outer(Outer::Output(output))),
            Site::When => self.refusal(name, "`when` cannot compare an output"),
            Site::Set => self.refusal(name, "`set` takes a sum of variables, not outputs"),
            Site::Is(_) => self.refusal(name, "a variable is derived from variables, not outputs"),
            Site::Level(own) if output > own => {
                self.refusal(name, "a level names only its own output and earlier ones")
            }
            _ if self.is_in_condition => self.refusal(name, "outputs never feed a decision"),
            Site::Never | Site::Requirement | Site::Level(_) => {
                Ok(Value::Number(Sum::of(Quantity::Output(output))))
            }
            Site::Time | Site::Valid | Site::Constant => {
                self.refusal(name, "outputs never feed a decision")
            }
        }
    }

    fn definition(&mut self, index: usize, name: &Name, wants: Wants) -> Result<Value> {
        if index >= self.definitions {
            return self.refusal(name, "a definition uses only those that come before it");
        }
        let cursor = std::mem::replace(
            &mut self.cursor,
            Cursor::new(self.scopes, &self.scopes.texts[index]),
        );
        let visible = std::mem::replace(&mut self.definitions, index);
        let found = self.nested(wants)?;
        self.cursor.finish("an operator")?;
        (self.cursor, self.definitions) = (cursor, visible);
        Ok(found.value)
    }

    fn length(&self, array: Meaning, name: &Name) -> Result<usize> {
        let members = match array {
            Meaning::Constant(at) if let Constant::List(list) = &self.scopes.values[at] => {
                return Ok(list.len());
            }
            Meaning::Variables(at) => self.model.variable_arrays.get(at),
            Meaning::Flags(at) => self.model.flag_arrays.get(at),
            _ => return Err(name.span.error(format!("`{name}` is not an array"))),
        };
        members.map_or_else(
            || self.refusal(name, "this takes only constants"),
            |of| Ok(of.members.len()),
        )
    }

    fn member_at(&mut self, array: Meaning, at: usize, name: &Name) -> Result<Value> {
        match array {
            Meaning::Variables(array) => {
                self.variable(self.model.variable_arrays[array].members.start + at, name)
            }
            Meaning::Flags(array) => self
                .place(self.model.flag_arrays[array].members.start + at, name)
                .map(Value::Degree),
            Meaning::Constant(list) if let Constant::List(list) = &self.scopes.values[list] => {
                Ok(Value::Number(Sum::number(list[at].clone())))
            }
            _ => Err(name.span.error(format!("`{name}` is not an array"))),
        }
    }

    pub(super) fn whole_array(&mut self) -> Result<Vec<Spelt<'a>>> {
        let start = self.cursor.clone();
        let (array, name) = self
            .cursor
            .name(|cursor, name| cursor.valued(name))?
            .map_err(|name| start.not_a_number(&name, self.site))?;
        let member = |own: &mut Self, at| {
            own.member_at(array, at, &name).map(|value| own.cursor.since(&start, value))
        };
        (0..self.length(array, &name)?).map(|at| member(self, at)).collect()
    }

    /// A member, or after a dot its word.
    fn member(&mut self, array: Meaning, name: &Name) -> Result<Value> {
        let length = self.length(array, name)?;
        let index = self.index_of(length, name)?;
        let word = match array {
            Meaning::Variables(at) if self.cursor.eat(".") => {
                let variable = &self.model.variables[self.model.variable_arrays[at].members.start];
                let words = &self.model.words[variable.words.clone()];
                let found = self
                    .cursor
                    .name(|_, word| words.iter().position(|own| own.name.value == word))?;
                let unknown = |word: Name| {
                    word.span
                        .error(format!("`{name}` has no word `{word}`"))
                        .suggest(&word.value, words.iter().map(|own| &own.name.value))
                };
                Some((at, found.map_err(unknown)?.0))
            }
            _ => None,
        };
        self.select(&index, length, |own, at| match word {
            Some((array, word)) => {
                let variable = own.model.variable_arrays[array].members.start + at;
                own.word(own.model.variables[variable].words.start + word, name).map(Value::Degree)
            }
            None => own.member_at(array, at, name),
        })
    }

    fn indexed(
        &mut self,
        length: usize,
        name: &Name,
        member: impl Fn(&mut Self, usize) -> Result<Value>,
    ) -> Result<Value> {
        let index = self.index_of(length, name)?;
        self.select(&index, length, member)
    }

    /// What is in brackets, or else the member whose turn it is.
    fn index_of(&mut self, length: usize, name: &Name) -> Result<Sum> {
        if self.cursor.eat("[") {
            let outer = self.symbols.take();
            let found = self.nested(Wants::Amount)?;
            self.symbols = outer;
            let index = found.inner().and(found.clone().number())?;
            if !is_whole(&index, self.model) {
                return Err(found
                    .span
                    .error(format!("an index is always whole, but `{}` need not be", found.text)));
            }
            return self.cursor.expect("]").map(|()| index);
        }
        match &mut self.turn {
            Some(Turn { length: Some(other), .. }) if *other != length => Err(name.span.error(format!(
                "`{name}` has {length} members, but the array before it here has {other}"
            ))),
            Some(turn) => {
                turn.length = Some(length);
                Ok(Sum::whole(turn.member))
            }
            None => Err(name.span.error(format!("`{name}` is an array")).with_help(format!(
                "give it an index, as in `{name}[0]`, or put it in `any`, `all`, `count`, `min`, `max` or `sum`"
            ))),
        }
    }

    /// Out of range, a number has no value and a degree is 0.
    fn select(
        &mut self,
        index: &Sum,
        length: usize,
        member: impl Fn(&mut Self, usize) -> Result<Value>,
    ) -> Result<Value> {
        if let Some(at) = index.as_number().and_then(Exact::to_usize).filter(|&at| at < length) {
            return member(self, at);
        }
        let count = if index.as_number().is_some() { 1 } else { length };
        let members = (0..count).map(|at| member(self, at)).collect::<Result<Vec<_>>>()?;
        let compared =
            |relation, at: usize| Formula::comparison(index.clone(), relation, Sum::whole(at));
        let Some(sums) = members.iter().map(Value::sum).collect::<Option<Vec<&Sum>>>() else {
            let formulas = members.into_iter().filter_map(|own| {
                if let Value::Degree(formula) = own { Some(formula) } else { None }
            });
            let cases = formulas
                .enumerate()
                .map(|(at, own)| Formula::And(vec![compared(Relation::Equal, at), own]));
            return Ok(Value::Degree(Formula::Or(
                cases.filter(|case| case.as_constant() != Some(false)).collect(),
            )));
        };
        let [least, greatest] = index.extremes(self.model);
        let mut needs = vec![self.has_value(index)];
        needs.extend(least.is_negative().then(|| compared(Relation::AtLeast, 0)));
        needs.extend((greatest >= exact::whole(length)).then(|| compared(Relation::Below, length)));
        let chosen =
            self.model.choice(Formula::And(needs), self.halves(index, &sums, 0), Sum::nothing());
        Ok(members[0].like(self.operation(chosen)))
    }

    fn has_value(&self, sum: &Sum) -> Formula {
        match sum.is_linear() {
            true => Formula::And(sum.own_variables().map(Formula::Known).collect()),
            false => Formula::HasValue(Box::new(sum.clone())),
        }
    }

    fn halves(&self, index: &Sum, members: &[&Sum], first: usize) -> Sum {
        let (low @ [_, ..], high) = members.split_at(members.len() / 2) else {
            return members[0].clone();
        };
        let middle = first + low.len();
        let is_low = Formula::comparison(index.clone(), Relation::Below, Sum::whole(middle));
        self.model.choice(is_low, self.halves(index, low, first), self.halves(index, high, middle))
    }
}
