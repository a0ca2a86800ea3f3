//! The text that parses back to a formula or an expression.

use std::borrow::Cow;

use super::formula::{Formula, Held, KEYWORDS, SIGNS, ends_name};
use super::operation::{Kind, Operation};
use super::sum::{Comparison, Quantity, Sum};
use super::universe::Universe;
use super::world::Outer;
use super::{Demand, Label, Model, Requirement};
use crate::base::exact;
use crate::base::text::format_duration;

fn quoted(name: &str, is_ambiguous: bool) -> String {
    if is_ambiguous || KEYWORDS.contains(&name) || name.starts_with('`') || name.contains(ends_name)
    {
        return format!("`{}`", name.replace('`', "``"));
    }
    name.to_owned()
}

/// A name beside numbers and signs.
pub(crate) fn operand(name: &str) -> String {
    quoted(name, name.contains(SIGNS) || name.starts_with(|c: char| c.is_ascii_digit() || c == '.'))
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Shorthand {
    pub(crate) formulas: hashbrown::HashMap<Formula, String>,
    pub(crate) sums: hashbrown::HashMap<Sum, String>,
}

impl Model {
    /// For a file that has no constants or definitions.
    pub(crate) fn written_out(&self) -> Cow<'_, Self> {
        match self.shorthand.formulas.is_empty() && self.shorthand.sums.is_empty() {
            true => Cow::Borrowed(self),
            false => Cow::Owned(Self { shorthand: Shorthand::default(), ..self.clone() }),
        }
    }

    /// The whole of a `set`.
    pub(crate) fn set_text(&self, variable: usize, sum: &Sum) -> String {
        let value = self
            .shorthand
            .sums
            .get(sum)
            .cloned()
            .unwrap_or_else(|| self.value_text(sum, Some(&self.variables[variable].universe)));
        format!("{} := {value}", self.variables[variable].name)
    }

    pub(crate) fn formula_text(&self, formula: &Formula) -> String {
        if let Some(text) = self.shorthand.formulas.get(formula) {
            return text.clone();
        }
        let operand = |term: &Formula| match (formula, term) {
            (_, Formula::And(terms) | Formula::Or(terms)) if terms.is_empty() => {
                self.formula_text(term)
            }
            _ if self.shorthand.formulas.contains_key(term) => self.formula_text(term),
            (Formula::Not(_), Formula::And(_))
            | (Formula::Not(_) | Formula::And(_), Formula::Or(_)) => {
                format!("({})", self.formula_text(term))
            }
            _ => self.formula_text(term),
        };
        let join = |terms: &[Formula], by| terms.iter().map(operand).collect::<Vec<_>>().join(by);
        match formula {
            Formula::Place(place) => quoted(&self.places[*place].name.value, false),
            Formula::Group(group) => quoted(&self.groups[*group].name.value, false),
            Formula::Word(word) => quoted(&self.label_name(Label::Word(*word)), false),
            Formula::Compare(comparison) => self.comparison_text(comparison),
            Formula::Known(variable) => {
                format!("known({})", self.quantity_text(Quantity::Variable(*variable)))
            }
            Formula::HasValue(sum) => {
                format!("known({})", self.value_text(sum, self.universe_of(sum)))
            }
            Formula::Before(inner) => format!("before({})", self.formula_text(inner)),
            Formula::Held(held) => {
                let Held { formula, ms, length, .. } = &self.helds[*held];
                format!("held({}, {})", self.formula_text(formula), self.time_text(*ms, length))
            }
            Formula::Not(inner) => format!("not {}", operand(inner)),
            // A model may have names such as `true`.
            Formula::And(terms) if terms.is_empty() => "0 == 0".to_owned(),
            Formula::Or(terms) if terms.is_empty() => "0 == 1".to_owned(),
            Formula::And(terms) => join(terms, " and "),
            Formula::Or(terms) => join(terms, " or "),
        }
    }

    /// A requirement or an assumption, in a line.
    pub(crate) fn demand_text(&self, of: &Requirement) -> String {
        let formula = self.formula_text(&of.formula);
        let unless = of.unless.as_ref().map(|own| format!(", unless {}", self.formula_text(own)));
        let lasts = |bound: &str, ms: u32| {
            let time = self.time_text(ms, &of.length);
            format!("lasts {bound} {time}: {formula}{}", unless.unwrap_or_default())
        };
        match of.demand {
            Demand::Never => format!("never {formula}"),
            Demand::CanAlwaysReach => format!("can always reach {formula}"),
            Demand::AtMost(ms) => lasts("at most", ms),
            Demand::AtLeast(ms) => lasts("at least", ms),
        }
    }

    pub(crate) fn time_text(&self, ms: u32, length: &Option<Sum>) -> String {
        let Some(length) = length else { return format_duration(ms) };
        let seconds = length.scaled(&exact::whole(1_000).recip());
        format!("{} * 1s", self.factor_text(&seconds))
    }

    /// The booleans or symbols that a sum picks from, if it is no number.
    fn universe_of(&self, sum: &Sum) -> Option<&Universe> {
        let own = sum.own_variables().map(|at| &self.variables[at].universe).next();
        let passes_on = |own: &&Operation| matches!(own.kind, Kind::If(..) | Kind::Before);
        let inner = sum.as_operation().filter(passes_on).into_iter().flat_map(|own| &own.arguments);
        own.filter(|own| !own.is_of_numbers())
            .or_else(|| inner.into_iter().find_map(|own| self.universe_of(own)))
    }

    pub(crate) fn comparison_text(
        &self,
        Comparison { left, relation, right }: &Comparison,
    ) -> String {
        let is_event =
            |own: &Operation| matches!(own.kind, Kind::Outer(Outer::Emitted(_) | Outer::Fired(_)));
        match self.universe_of(left).or(self.universe_of(right)) {
            _ if left.as_operation().is_some_and(is_event) => self.sum_text(left),
            Some(Universe::Boolean) => self.sum_text(left),
            universe => {
                let [left, right] = [left, right].map(|sum| self.value_text(sum, universe));
                format!("{left} {} {right}", relation.sign())
            }
        }
    }

    /// What is given to a variable, or compared with one, of this universe.
    pub(crate) fn value_text(&self, sum: &Sum, universe: Option<&Universe>) -> String {
        let Some(universe) = universe.filter(|own| !own.is_of_numbers()) else {
            return self.sum_text(sum);
        };
        match (sum.as_number(), sum.as_operation(), universe) {
            (Some(position), _, Universe::Boolean) => format!("{position} == 1"),
            (Some(position), ..) => operand(&universe.text(exact::float(position) as usize)),
            (_, Some(Operation { kind: Kind::If(condition, _), .. }), Universe::Boolean) => {
                self.formula_text(condition)
            }
            (_, Some(operation), _) => self.operation_text(operation, Some(universe)),
            _ => self.sum_text(sum),
        }
    }

    pub(crate) fn sum_text(&self, sum: &Sum) -> String {
        sum.text(|quantity| self.quantity_text(quantity), |own| self.operation_text(own, None))
    }

    fn factor_text(&self, sum: &Sum) -> String {
        let text = self.sum_text(sum);
        if text.contains([' ', '-']) { format!("({text})") } else { text }
    }

    fn operation_text(&self, operation: &Operation, universe: Option<&Universe>) -> String {
        let arguments = &operation.arguments;
        let list = |sums: &[Sum]| {
            sums.iter().map(|sum| self.value_text(sum, universe)).collect::<Vec<_>>().join(", ")
        };
        let joined = |sign: &str| [0, 1].map(|at| self.factor_text(&arguments[at])).join(sign);
        match &operation.kind {
            Kind::Product => joined(" * "),
            Kind::Quotient => joined(" / "),
            Kind::Least => format!("min({})", list(arguments)),
            Kind::Greatest => format!("max({})", list(arguments)),
            Kind::If(condition, _) => {
                format!("if({}, {})", self.formula_text(condition), list(arguments))
            }
            Kind::Interpolate => {
                let (x, xs, ys) = operation.points();
                format!("interpolate({}, [{}], [{}])", self.sum_text(x), list(xs), list(ys))
            }
            Kind::Degree { word, .. } => {
                format!("degree({})", self.formula_text(&Formula::Word(*word)))
            }
            Kind::Before => format!("before({})", list(arguments)),
            Kind::Nothing => "none".to_owned(),
            Kind::Outer(Outer::State(_, name)) => operand(name),
            Kind::Outer(Outer::Time) => "time".to_owned(),
            Kind::Outer(Outer::Output(output)) => self.quantity_text(Quantity::Output(*output)),
            Kind::Outer(Outer::Function(function)) => {
                format!("{}({})", function.name(), list(arguments))
            }
            Kind::Outer(Outer::Delay(ms)) => {
                format!("delay({}, {})", list(arguments), format_duration(*ms))
            }
            Kind::Outer(Outer::Noise) => format!("noise({})", list(arguments)),
            Kind::Outer(Outer::Emitted(command)) => {
                format!("emitted({})", operand(&self.commands[*command].value))
            }
            Kind::Outer(Outer::Fired(transition)) => {
                format!("fired({})", operand(&self.transitions[*transition].name.value))
            }
        }
    }

    fn quantity_text(&self, quantity: Quantity) -> String {
        operand(match quantity {
            Quantity::Variable(variable) => &self.variables[variable].name.value,
            Quantity::Output(output) => &self.outputs[output].name.value,
        })
    }
}
