//! The functions of an expression.

use super::value::{Site, Spelt, Value};
use super::{Parser, Turn, Wants, clock_length, plain_time};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::text::Span;
use crate::model::formula::{Formula, Held};
use crate::model::operation::Kind;
use crate::model::sum::{Quantity, Relation, Sum};

pub(super) const FUNCTIONS: [&str; 14] = [
    "known",
    "held",
    "before",
    "if",
    "min",
    "max",
    "abs",
    "clamp",
    "interpolate",
    "degree",
    "any",
    "all",
    "count",
    "sum",
];

impl<'a> Parser<'a> {
    pub(super) fn call(&mut self, wants: Wants) -> Result<Option<Value>> {
        let span = self.cursor.span();
        let Some(name) = FUNCTIONS.into_iter().find(|name| self.cursor.eat_call(name)) else {
            return Ok(None);
        };
        self.shorthands += usize::from(!matches!(name, "known" | "held" | "before"));
        self.cursor.calls += 1;
        let value = match name {
            "known" => self.known()?,
            "held" => self.looking_back(name, &span, Self::held)?,
            "before" => self.looking_back(name, &span, |own| own.before(wants))?,
            "if" => self.choice(wants)?,
            "degree" => self.degree()?,
            "interpolate" => self.interpolate(&span)?,
            "abs" | "clamp" => self.bounded(name, &span)?,
            "min" | "max" if self.cursor.has_comma_in_call() => {
                let arguments = self.arguments()?;
                self.extreme(name, &arguments)?
            }
            _ => self.over_members(name, &span)?,
        };
        self.cursor.expect(")")?;
        self.cursor.calls -= 1;
        Ok(Some(match value.sum() {
            Some(sum) => value.like(self.operation(sum.clone())),
            None => value,
        }))
    }

    pub(super) fn arguments(&mut self) -> Result<Vec<Spelt<'a>>> {
        let mut arguments = vec![self.nested(Wants::Amount)?];
        while self.cursor.eat(",") {
            arguments.push(self.nested(Wants::Amount)?);
        }
        Ok(arguments)
    }

    /// The sums of some numbers, or of some times.
    fn amounts(&self, arguments: &[Spelt<'a>]) -> Result<Vec<Sum>> {
        arguments[0].amount()?;
        arguments
            .iter()
            .map(|own| self.alike([&arguments[0], own]).and_then(|_| own.inner()))
            .collect()
    }

    fn extreme(&self, name: &str, arguments: &[Spelt<'a>]) -> Result<Value> {
        let kind = if name == "min" { Kind::Least } else { Kind::Greatest };
        Ok(arguments[0].value.like(Sum::extreme(kind, self.amounts(arguments)?)))
    }

    fn bounded(&mut self, name: &str, span: &Span) -> Result<Value> {
        let arguments = self.arguments()?;
        Ok(arguments[0].value.like(match (name, &self.amounts(&arguments)?[..]) {
            ("abs", [only]) => Sum::extreme(Kind::Greatest, vec![only.clone(), only.negated()]),
            ("clamp", [inner, low, high]) => {
                let raised = Sum::extreme(Kind::Greatest, vec![inner.clone(), low.clone()]);
                Sum::extreme(Kind::Least, vec![raised, high.clone()])
            }
            ("abs", _) => return Err(span.error("`abs` takes one argument")),
            _ => {
                return Err(span
                    .error("`clamp` takes three arguments")
                    .with_help("write `clamp(x, low, high)`"));
            }
        }))
    }

    /// Reads its argument once for each member of the arrays in it.
    fn over_members(&mut self, name: &str, span: &Span) -> Result<Value> {
        let is_of_degrees = matches!(name, "any" | "all" | "count");
        let (start, outer) = (self.cursor.clone(), self.turn.replace(Turn::default()));
        let mut each = Vec::new();
        while let Some(Turn { length, .. }) =
            self.turn.filter(|turn| each.is_empty() || Some(each.len()) < turn.length)
        {
            (self.cursor, self.turn) = (start.clone(), Some(Turn { member: each.len(), length }));
            each.push(self.nested(if is_of_degrees { Wants::Anything } else { Wants::Amount })?);
        }
        if std::mem::replace(&mut self.turn, outer).is_none_or(|turn| turn.length.is_none()) {
            let error = span
                .error(format!("`{name}` goes over the members of an array, but has none in it"));
            return Err(error.with_help(format!("name one without an index, as in `{name}(cell)`")));
        }
        if !is_of_degrees {
            let total = || {
                Ok(each[0].value.like(self.amounts(&each)?.iter().fold(Sum::default(), Sum::plus)))
            };
            return if name == "sum" { total() } else { self.extreme(name, &each) };
        }
        let formulas = each.into_iter().map(Spelt::degree).collect::<Result<Vec<_>>>()?;
        Ok(match name {
            "any" => Value::Degree(Formula::Or(formulas)),
            "all" => Value::Degree(Formula::And(formulas)),
            _ => Value::Number(
                formulas
                    .into_iter()
                    .fold(Sum::default(), |total, own| total.plus(&self.model.indicator(own))),
            ),
        })
    }

    fn choice(&mut self, wants: Wants) -> Result<Value> {
        let example = |error: Error| error.with_help("write `if(formula, then, otherwise)`");
        let (outer, was_in_condition) =
            (self.symbols.take(), std::mem::replace(&mut self.is_in_condition, true));
        let condition = self.nested(Wants::Anything)?.degree()?;
        (self.symbols, self.is_in_condition) = (outer, was_in_condition);
        let then = self.cursor.expect(",").map_err(example).and_then(|()| self.nested(wants))?;
        self.symbols =
            if let Value::Symbol(_, variable) = then.value { Some(variable) } else { outer };
        let otherwise =
            self.cursor.expect(",").map_err(example).and_then(|()| self.nested(wants))?;
        self.symbols = outer;
        if then.value.sum().is_none() {
            return Ok(Value::Degree(self.between(condition, then.degree()?, otherwise.degree()?)));
        }
        self.alike([&then, &otherwise])?;
        Ok(then.value.like(self.model.choice(condition, then.inner()?, otherwise.inner()?)))
    }

    /// One of two degrees, by whether a condition is at least 0.5.
    pub(super) fn between(
        &mut self,
        mut condition: Formula,
        then: Formula,
        otherwise: Formula,
    ) -> Formula {
        if let Some(holds) = condition.as_constant() {
            return if holds { then } else { otherwise };
        }
        let is_graded = |atom: &&Formula| match **atom {
            Formula::Place(place) => !self.model.places[place].crisp,
            Formula::Word(_) | Formula::Before(_) => true,
            _ => false,
        };
        if condition.atoms().iter().any(is_graded) {
            let indicator = self.model.indicator(condition);
            condition =
                Formula::comparison(self.operation(indicator), Relation::Equal, Sum::whole(1));
        }
        let fails = Formula::Not(Box::new(condition.clone()));
        Formula::Or(vec![Formula::And(vec![condition, then]), Formula::And(vec![fails, otherwise])])
    }

    fn known(&mut self) -> Result<Value> {
        let found = self.variable_alone()?.map_or_else(|| self.nested(Wants::Amount), Ok)?;
        let Some(sum) = found.value.sum() else {
            return found.misplaced("a number, a symbol or a boolean variable");
        };
        if sum.outputs().next().is_some() {
            let why = "`known` takes a variable, and an output always has a value";
            return Err(found.span.error(format!("`{}` cannot be here: {why}", found.text)));
        }
        let mut named = sum.own_variables().filter(|&at| *sum == Sum::of(Quantity::Variable(at)));
        Ok(Value::Degree(
            named.next().map_or_else(|| Formula::HasValue(Box::new(sum.clone())), Formula::Known),
        ))
    }

    fn degree(&mut self) -> Result<Value> {
        let found = self.nested(Wants::Anything)?;
        let Value::Degree(Formula::Word(word)) = found.value else {
            return match &found.value {
                Value::Degree(other) if other.as_constant() == Some(false) => {
                    Ok(Value::Number(Sum::default()))
                }
                _ => Err(found.span.error(format!(
                    "`degree` takes a word of a variable, but `{}` is none",
                    found.text
                ))),
            };
        };
        let variable = self.model.words[word].variable;
        self.make_numeric(variable, &found.span)?;
        Ok(Value::Number(Sum::operation(Kind::Degree { word, variable }, Vec::new())))
    }

    fn interpolate(&mut self, span: &Span) -> Result<Value> {
        let x = self.nested(Wants::Amount)?;
        let mut arguments = vec![x.inner().and(x.number())?];
        let mut lengths = [0; 2];
        for length in &mut lengths {
            self.cursor
                .expect(",")
                .map_err(|error| error.with_help("write `interpolate(x, xs, ys)`"))?;
            let members = if self.cursor.eat("[") {
                let listed = self.arguments()?;
                self.cursor.expect("]").map(|()| listed)?
            } else {
                self.whole_array()?
            };
            *length = members.len();
            for member in members {
                arguments.push(member.inner().and(member.number())?);
            }
        }
        if lengths[0] != lengths[1] {
            let [xs, ys] = lengths;
            return Err(span.error(format!(
                "`interpolate` takes two arrays of one length, but these have {xs} and {ys} members"
            )));
        }
        self.division.get_or_insert(span.clone());
        Ok(Value::Number(Sum::operation(Kind::Interpolate, arguments)))
    }

    fn looking_back(
        &mut self,
        name: &'static str,
        span: &Span,
        read: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        match self.within.replace(name) {
            Some(outer) if outer == name => {
                return Err(span.error(format!("a `{name}` cannot have another `{name}` in it")));
            }
            Some(outer) => {
                return Err(span.error(format!("a `{outer}` cannot have a `{name}` in it")));
            }
            None if name == "before" && self.site != Site::Never => {
                return Err(span.error("`before` stands only in `never` and `always`"));
            }
            None if self.site != Site::When && !self.site.watches() || self.site.is_outer() => {
                return Err(
                    span.error("`held` stands only in `when`, flags, requirements and assumptions")
                );
            }
            None => {}
        }
        read(self).inspect(|_| self.within = None)
    }

    fn before(&mut self, wants: Wants) -> Result<Value> {
        self.model.unlisted_form.get_or_insert("`before`");
        let found = self.nested(wants)?;
        Ok(match found.value {
            Value::Degree(formula) => Value::Degree(Formula::Before(Box::new(formula))),
            _ => found.value.like(Sum::operation(Kind::Before, vec![found.inner()?])),
        })
    }

    fn held(&mut self) -> Result<Value> {
        const WHAT: &str = "the time in `held`";
        let example = |error: Error| error.with_help("write `held(formula, 5s)`");
        let formula = self.nested(Wants::Anything)?.degree()?;
        self.cursor.expect(",").map_err(example)?;
        let mut ahead = self.cursor.clone();
        let text = ahead.until(')');
        let (ms, length) = if let Some(ms) = plain_time(&text.value, &text.span, WHAT) {
            self.cursor = ahead;
            (ms?, None)
        } else {
            let site = std::mem::replace(&mut self.site, Site::Time);
            let length = self.nested(Wants::Amount)?.time()?;
            self.site = site;
            clock_length(self.model, length, &text.span, WHAT)?
        };
        self.cursor.clone().expect(")").map_err(example)?;
        self.scopes.note_time(&length, &text.span, WHAT);

        let helds = &mut self.model.helds;
        let same = helds
            .iter()
            .position(|held| held.ms == ms && held.length == length && held.formula == formula);
        let index = same.unwrap_or(helds.len());
        helds.extend(same.is_none().then_some(Held { formula, ms, length, can_be_due: false }));
        helds[index].can_be_due |= self.site == Site::When;
        limits::HELDS.check(helds.len(), &text.span).map(|()| Value::Degree(Formula::Held(index)))
    }
}
