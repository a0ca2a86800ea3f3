//! Which variables follow a sensor, and the trips that a lost one disarms.

use super::states::Question;
use crate::base::exact;
use crate::base::lint::Lint;
use crate::model::formula::Formula;
use crate::model::sum::Sum;
use crate::model::{Demand, Model, Terms, Trigger};
use crate::program::ops::Test;
use crate::program::{Action, Program, arithmetic};

/// For each variable, whether noise reaches it. An input that starts with a value and cannot time
/// out is a setting, which only a person changes.
pub(super) fn noisy(model: &Model) -> Vec<bool> {
    let is_sensor = |of: &crate::model::Variable| {
        of.is_input() && (of.initial.is_none() || of.timeout.is_some())
    };
    let mut noisy: Vec<bool> = model.variables.iter().map(is_sensor).collect();
    let derived = (0..).zip(&model.variables).filter_map(|(at, of)| Some((at, of.definition()?)));
    let stored = model.transitions.iter().flat_map(|of| &of.sets).map(|(at, sum)| (*at, sum));
    let sums: Vec<_> = derived.chain(stored).collect();
    while let Some(&(reached, _)) =
        sums.iter().find(|(at, sum)| !noisy[*at] && sum.variables().any(|named| noisy[named]))
    {
        noisy[reached] = true;
    }
    noisy
}

/// A sensor with a timeout, and the variables that have no value without it.
struct Sensor<'a> {
    program: &'a Program<'a>,
    followers: Vec<usize>,
}

impl Sensor<'_> {
    fn is_in(&self, atom: &Formula) -> bool {
        let model = self.program.model;
        let follows = |variable: usize| self.followers.contains(&variable);
        match atom {
            Formula::Word(word) => follows(model.words[*word].variable),
            Formula::Known(variable) => follows(*variable),
            Formula::Compare(comparison) => comparison.difference().variables().any(follows),
            _ => false,
        }
    }

    /// What a formula is while the sensor is lost, if that decides it.
    fn decides(&self, formula: &Formula) -> Option<bool> {
        let joined = |terms: &[Formula], decisive: bool| {
            let each: Vec<Option<bool>> = terms.iter().map(|term| self.decides(term)).collect();
            let is_decided = each.contains(&Some(decisive));
            (is_decided || !each.contains(&None)).then_some(is_decided == decisive)
        };
        match formula {
            Formula::Not(inner) => self.decides(inner).map(|holds| !holds),
            Formula::Held(held) => self.decides(&self.program.model.helds[*held].formula),
            Formula::And(terms) => joined(terms, false),
            Formula::Or(terms) => joined(terms, true),
            atom => self.is_in(atom).then_some(false),
        }
    }

    /// Whether losing the sensor can make a formula true.
    fn helps(&self, formula: &Formula, is_negated: bool) -> bool {
        match formula {
            Formula::Not(inner) => self.helps(inner, !is_negated),
            Formula::Held(held) => self.helps(&self.program.model.helds[*held].formula, is_negated),
            Formula::And(terms) | Formula::Or(terms) => {
                terms.iter().any(|term| self.helps(term, is_negated))
            }
            atom => is_negated && self.is_in(atom),
        }
    }

    fn disarms(&self, action: &Action<'_>) -> bool {
        let on = self.program.model.on_variable(action.transition);
        on.is_some_and(|on| self.followers.contains(&on))
            || action.transition.guard().is_some_and(|guard| self.decides(&guard) == Some(false))
    }

    fn answers_loss(&self, action: &Action<'_>) -> bool {
        action.transition.guard().is_some_and(|guard| self.helps(&guard, false))
            && !self.disarms(action)
    }

    /// Whether something ends a trip's mode, or takes over its outputs, with no help from the sensor.
    fn is_covered(&self, trip: &Action<'_>) -> bool {
        self.program.actions.iter().any(|other| {
            let leaves = other.taken.iter().any(|place| trip.taken.contains(place));
            let is_timer =
                matches!(other.transition.trigger, Trigger::After(_)) && !self.disarms(other);
            leaves && is_timer
                || self.answers_loss(other) && (leaves || other.inputs().next().is_none())
        })
    }

    /// Whether a requirement forbids a trip's mode together with some value of the sensor.
    fn is_required(&self, trip: &Action<'_>) -> bool {
        let model = self.program.model;
        let forbids = model
            .requirements
            .iter()
            .filter(|of| matches!(of.demand, Demand::Never | Demand::AtMost(_)));
        forbids.map(|of| model.atoms(&of.formula)).any(|atoms| {
            atoms.iter().any(|atom| self.is_in(atom))
                && atoms.iter().any(|atom| names_mode(model, atom, trip))
        })
    }

    /// Whether a trip's mode keeps an output away from its default, even once the sensor is lost.
    fn is_driving(&self, trip: &Action<'_>) -> bool {
        let model = self.program.model;
        let stays = |action: &Action<'_>, place: usize| {
            let output = &model.outputs[model.places[place].output?];
            let term = place - output.places.start;
            let is_default = match &output.terms {
                Terms::Levels(levels) => levels[term] == output.default,
                Terms::Sums(sums) => sums[term] == Sum::number(exact::decimal(output.default)),
                Terms::Words(words) => words[term].0.degree(output.default) > 0.0,
            };
            Some(!is_default && (output.holds || !self.disarms(action)))
        };
        self.program.actions.iter().any(|action| {
            let guard = action.transition.condition.iter().flat_map(Formula::conjuncts);
            let is_in_mode = trip.taken.iter().any(|&place| action.transition.marks(place))
                || guard.into_iter().any(|term| names_mode(model, term, trip));
            is_in_mode && action.drives.iter().any(|&(place, _)| stays(action, place) == Some(true))
        })
    }
}

fn names_mode(model: &Model, atom: &Formula, trip: &Action<'_>) -> bool {
    match atom {
        Formula::Place(place) => trip.taken.contains(place),
        Formula::Group(group) => {
            model.groups[*group].members.iter().any(|place| trip.taken.contains(place))
        }
        _ => false,
    }
}

/// Any switch on a sensor waits for ever once that is lost, and one that starts something should. So this
/// asks about the likeliest trip, and only if its mode does harm or nothing at all answers the loss.
pub(super) fn disarmed(program: &Program<'_>, variable: usize) -> Option<Question> {
    const MOST_TRIED: usize = 64;
    let model = program.model;
    model.variables[variable].timeout?;
    let sensor = Sensor { program, followers: model.followers([variable]) };
    let is_answered = program.actions.iter().any(|action| sensor.answers_loss(action));
    let leaves_mode = |action: &Action<'_>| {
        action
            .taken
            .iter()
            .any(|&place| model.places[place].crisp && !action.transition.marks(place))
    };
    let trips =
        (0..).zip(&program.actions).filter(|(_, own)| leaves_mode(own) && sensor.disarms(own));
    let trips = trips.take(MOST_TRIED).filter(|(_, trip)| !sensor.is_covered(trip));
    let ranked = trips.map(|(index, trip)| {
        let is_entered = trip.taken.iter().any(|&place| model.places[place].initial == 0.0);
        (std::cmp::Reverse([sensor.is_required(trip), sensor.is_driving(trip), is_entered]), index)
    });
    let (_, transition) = ranked
        .min()
        .filter(|(rank, _)| rank.0[0] || rank.0[1] || !is_answered && model.outputs.is_empty())?;
    let (trip, name) = (&program.actions[transition], &model.variables[variable].name);
    let mode = &model.places[trip.taken[0]].name;
    Some(Question {
        test: Test::all([trip.enabled.clone(), arithmetic::is_known(model, variable).negated()]),
        lint: Lint::DisarmedTrip,
        transition,
        message: format!(
            "a lost sensor disarms `{}`: while `{name}` has no value, the controller stays in `{mode}`",
            trip.transition.name
        ),
        help: format!("add `or not known({name})` to its `when`, or leave `{mode}` on that alone"),
    })
}
