//! Reads formulas. `not` binds tightest, then `and`, then `or`, and a comparison is one operand.

use super::Scopes;
use super::cursor::{Cursor, Meaning};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::text::Located;
use crate::model::formula::{Formula, Held, KEYWORDS};
use crate::model::sum::{Comparison, Quantity, Relation};
use crate::model::{Model, Role};
use crate::read::builder::Expression;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Site {
    When,
    Requirement,
}

/// Adds the formula's `held`s to the model, and makes the variables that it compares numeric.
pub(super) fn parse(
    model: &mut Model,
    scopes: &Scopes,
    written: &Expression,
    site: Site,
) -> Result<Formula> {
    let cursor = Cursor::new(scopes, written, site);
    // A word's name needs no quotes when it stands alone.
    let alone = cursor.meaning(&written.text.value).filter(|_| site == Site::When);
    let mut parser = Parser { cursor, model, site, is_in_held: false };
    if let Some(word @ Meaning::Word(_)) = alone {
        return parser.atom(word, &written.text);
    }
    let formula = parser.or(0)?;
    parser.cursor.finish("`and` or `or`").map(|()| formula)
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    model: &'a mut Model,
    site: Site,
    is_in_held: bool,
}

impl Parser<'_> {
    fn series(
        &mut self,
        depth: usize,
        operator: &str,
        operand: fn(&mut Self, usize) -> Result<Formula>,
        join: fn(Vec<Formula>) -> Formula,
    ) -> Result<Formula> {
        let mut terms = vec![operand(self, depth)?];
        while self.cursor.eat_word(operator) {
            terms.push(operand(self, depth)?);
        }
        Ok(if terms.len() == 1 { terms.remove(0) } else { join(terms) })
    }

    fn or(&mut self, depth: usize) -> Result<Formula> {
        let and =
            |parser: &mut Self, depth| parser.series(depth, "and", Self::operand, Formula::And);
        self.series(depth, "or", and, Formula::Or)
    }

    fn operand(&mut self, depth: usize) -> Result<Formula> {
        let span = self.cursor.span();
        limits::NESTING.check(depth, &span)?;
        if self.cursor.eat_word("not") {
            // `not (..)` is one level, as a reader would count it.
            let depth = depth + usize::from(self.cursor.word() != "(");
            return Ok(Formula::Not(Box::new(self.operand(depth)?)));
        }
        if self.cursor.eat("(") {
            let inner = self.or(depth + 1)?;
            return self.cursor.expect(")").map(|()| inner);
        }
        if self.cursor.eat_call("known") {
            return self.known();
        }
        if self.cursor.eat_call("held") {
            if std::mem::replace(&mut self.is_in_held, true) {
                return Err(span.error("a `held` cannot have another `held` in it"));
            }
            return self.held(depth);
        }
        if matches!(self.cursor.word(), "" | ")") || KEYWORDS.contains(&self.cursor.word()) {
            return Err(self.cursor.unexpected("a place, a word or a comparison"));
        }
        let mut ahead = self.cursor.clone();
        let found = ahead.name(|cursor, name| cursor.meaning(name))?;
        match found {
            Ok((meaning, name)) if !ahead.is_at_sign() => {
                self.cursor = ahead;
                self.atom(meaning, &name)
            }
            Err(name) if !ahead.is_at_sign() && !self.cursor.is_at_number() => {
                Err(self.cursor.unknown(&name))
            }
            _ => self.comparison(),
        }
    }

    fn atom(&self, meaning: Meaning, name: &Located<String>) -> Result<Formula> {
        let error = |message: String, help: String| Err(name.span.error(message).with_help(help));
        match meaning {
            Meaning::Place(place) if self.site == Site::When && !self.model.places[place].crisp => {
                error(
                    format!("`when` reads only crisp places, but `{name}` is not crisp"),
                    "make it `crisp`, or name it in `from`".to_owned(),
                )
            }
            Meaning::Word(word) if self.model.words[word].role != Role::Label => error(
                format!("`{name}` is in `more_words`, which transitions cannot name"),
                "move it to `words`".to_owned(),
            ),
            Meaning::Event => error(
                format!("`when` takes words of variables, but `{name}` is an event"),
                format!("write `on = \"{name}\"` in a transition"),
            ),
            Meaning::Quantity => error(
                format!("`{name}` is a number, which is neither true nor false"),
                format!("compare it, as in `{name} > 0`, or name one of its words"),
            ),
            Meaning::Place(place) => Ok(Formula::Place(place)),
            Meaning::Group(group) => Ok(Formula::Group(group)),
            Meaning::Word(word) => Ok(Formula::Word(word)),
        }
    }

    fn comparison(&mut self) -> Result<Formula> {
        let site = self.site;
        let allowed = |quantity| match (quantity, site) {
            (Quantity::Output(_), Site::When) => Err("`when` cannot compare an output"),
            _ => Ok(()),
        };
        let left = self.cursor.sum(self.model, allowed)?;
        let relation = Relation::ALL.into_iter().find(|relation| self.cursor.eat(relation.sign()));
        let relation =
            relation.ok_or_else(|| self.cursor.unexpected("`<`, `<=`, `>`, `>=`, `==` or `!=`"))?;
        let right = self.cursor.sum(self.model, allowed)?;
        Ok(Formula::Compare(Box::new(Comparison { left, relation, right })))
    }

    fn known(&mut self) -> Result<Formula> {
        let allowed = |quantity| match quantity {
            Quantity::Output(_) => {
                Err("`known` takes a variable, and an output always has a value")
            }
            Quantity::Variable(_) => Ok(()),
        };
        match self.cursor.quantity(self.model, allowed)? {
            Quantity::Variable(variable) | Quantity::Output(variable) => {
                self.cursor.expect(")").map(|()| Formula::Known(variable))
            }
        }
    }

    fn held(&mut self, depth: usize) -> Result<Formula> {
        let example = |error: Error| error.with_help("write `held(formula, 5s)`");
        let formula = self.or(depth + 1)?;
        self.is_in_held = false;
        self.cursor.expect(",").map_err(example)?;
        let time = self.cursor.until(')');
        let ms = super::time(&time, "the time in `held`")?;
        self.cursor.expect(")").map_err(example)?;

        let helds = &mut self.model.helds;
        let same = helds.iter().position(|held| held.ms == ms && held.formula == formula);
        let index = same.unwrap_or(helds.len());
        helds.extend(same.is_none().then_some(Held { formula, ms, can_be_due: false }));
        helds[index].can_be_due |= self.site == Site::When;
        limits::HELDS.check(helds.len(), &time.span).map(|()| Formula::Held(index))
    }
}
