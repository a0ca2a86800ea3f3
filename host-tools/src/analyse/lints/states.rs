//! Lints that ask whether some kind of settled state can be reached.

use crate::base::error::Diagnostic;
use crate::base::lint::{Lint, Subject};
use crate::model::{Terms, Trigger};
use crate::program::ops::{Bound, Cell, Grade, Test};
use crate::program::{Action, Claim, Program, arithmetic};
use crate::verify::prover::Prover;
use crate::verify::{Verdict, moment};

/// A warning that is given if a state passes the test.
pub(super) struct Question {
    pub(super) test: Test,
    pub(super) lint: Lint,
    pub(super) transition: usize,
    pub(super) message: String,
    pub(super) help: String,
}

pub(super) fn all(prover: Prover<'_, '_>) -> Vec<Diagnostic> {
    const MOST_QUESTIONS: usize = 200;
    let (program, model) = (prover.program, prover.program.model);
    let ask = |index| [still_enabled, wiped, lost_count, restarted].map(|ask| ask(program, index));
    let is_wanted = |question: &Question| {
        let subjects = [Subject::Model, Subject::Transition(question.transition)];
        subjects.iter().all(|&subject| !model.allowed.contains(&(question.lint, subject)))
    };
    let asked = (0..program.actions.len()).filter(|_| model.is_wide()).flat_map(ask).flatten();
    let sensors = (0..model.variables.len()).filter_map(|at| super::sensors::disarmed(program, at));
    let questions: Vec<Question> =
        sensors.chain(asked).filter(is_wanted).take(MOST_QUESTIONS).collect();
    let premises = (0..)
        .zip(&program.claims)
        .flat_map(|(index, claim)| claim.premises.iter().map(move |premise| (index, premise)));
    let premises: Vec<_> = premises.take(MOST_QUESTIONS).collect();
    let never = |test: Test| Claim::never(Grade::Crisp(test));
    let asked = questions.iter().map(|question| never(question.test.clone()));
    let needed = premises.iter().map(|(_, (_, grade))| never(grade.reaches(Bound::POSITIVE)));
    let claims: Vec<Claim> = asked.chain(needed.map(Claim::without_trace)).collect();
    if claims.is_empty() {
        return Vec::new();
    }
    let mut verdicts = Prover { claims: &claims, ..prover }.verdicts_alone();
    let unmet = premises
        .into_iter()
        .zip(verdicts.split_off(questions.len()))
        .filter(|(_, verdict)| *verdict == Verdict::Proved);
    let vacuous = unmet.map(|((index, (formula, _)), _)| {
        let (name, formula) = (&model.requirements[index].name, model.formula_text(formula));
        Diagnostic::new(
            format!("`{name}` proves nothing about `{formula}`, which is never reached"),
            &name.span,
        )
        .with_help("a vacuous proof often means that a transition is missing, or can never fire")
        .about(Lint::Vacuous, Subject::Requirement(index))
    });
    let warn = |(question, verdict): (Question, Verdict)| {
        let Verdict::Violated(trace) = verdict else { return None };
        let moment = if trace.is_empty() { "at the start".to_owned() } else { moment(&trace) };
        let warning = Diagnostic::new(
            format!("{}, {moment}", question.message),
            &model.transitions[question.transition].name.span,
        );
        Some(
            warning
                .with_help(question.help)
                .about(question.lint, Subject::Transition(question.transition)),
        )
    };
    questions.into_iter().zip(verdicts).filter_map(warn).chain(vacuous).collect()
}

fn is_condition(action: &Action<'_>) -> bool {
    action.transition.trigger == Trigger::Settling
}

fn still_enabled(program: &Program<'_>, transition: usize) -> Option<Question> {
    let action = Some(&program.actions[transition])
        .filter(|action| is_condition(action) && action.is_switch())?;
    Some(Question {
        test: action.is_ready(),
        lint: Lint::StillEnabled,
        transition,
        message: format!(
            "`{}` is still enabled once the controller has settled, because it has already fired",
            action.transition.name
        ),
        help: "it fires once in a settling: make what undoes it wait, or exclude its condition"
            .to_owned(),
    })
}

fn wiped(program: &Program<'_>, transition: usize) -> Option<Question> {
    let (model, giver) = (program.model, &program.actions[transition]);
    if is_condition(giver) && !giver.is_switch() {
        return None;
    }
    let rules = |output: usize| {
        let offered = program
            .conditions
            .groups
            .iter()
            .flat_map(|group| &group.members)
            .map(|&at| &program.actions[at]);
        offered.filter(move |rule| !rule.is_switch() && rule.outputs.contains(&output))
    };
    // Giving the default to an output that returns to it loses nothing.
    let matters = |&(place, _): &(usize, f64)| {
        let index = model.places[place].output?;
        let output = &model.outputs[index];
        let is_default = output.inference.is_none()
            && matches!(&output.terms, Terms::Levels(levels) if levels[place - output.places.start] == output.default);
        (output.holds || !is_default).then_some((index, rules(index).next()?))
    };
    let (index, rule) = giver.drives.iter().find_map(matters)?;
    let filled = giver.puts.iter().map(|&(place, _)| place).chain(giver.read.iter().copied());
    let emptied = giver.taken.iter().filter(|&&place| !giver.transition.marks(place));
    let afterwards =
        filled.map(Test::is_marked).chain(emptied.map(|&place| Test::is_marked(place).negated()));
    let is_wiped = if model.outputs[index].holds {
        Test::any(rules(index).map(Action::is_ready))
    } else {
        Test::TRUE
    };
    Some(Question {
        test: Test::all(
            afterwards.chain((!giver.is_switch()).then(|| giver.matches())).chain([is_wiped]),
        ),
        lint: Lint::WipedOutput,
        transition,
        message: format!(
            "what `{}` gives `{}` is wiped in the same settling by conditions such as `{}`",
            giver.transition.name, model.outputs[index].name, rule.transition.name
        ),
        help: "drive an output either by conditions, or by `on` rules and switches".to_owned(),
    })
}

fn lost_count(program: &Program<'_>, transition: usize) -> Option<Question> {
    let (model, action) = (program.model, &program.actions[transition]);
    let feeds_itself = |(variable, sum): &&(usize, crate::model::sum::Sum)| {
        let followers = model.followers([*variable]);
        sum.variables().any(|named| followers.contains(&named))
    };
    let (variable, sum) = action.transition.sets.iter().find(feeds_itself)?;
    // A reading gives its own variable a value, and a word or a comparison holds only if there is one.
    let is_sampled = |of: &crate::model::Variable| {
        !of.may_fail && of.sample.map(Trigger::Sample) == Some(action.transition.trigger)
    };
    let is_read = |named: usize| {
        model.on_variable(action.transition) == Some(named) || is_sampled(&model.variables[named])
    };
    let lacking = Test::any(
        sum.own_variables()
            .filter(|&named| !is_read(named))
            .map(|named| arithmetic::is_known(model, named).negated()),
    );
    let is_needed = |term: &&Test| {
        let asks_for_value = |cell: &Cell| {
            program
                .variable_of(*cell)
                .is_some_and(|at| !is_read(at) && sum.variables().any(|named| named == at))
        };
        sum.variables().any(|named| !is_read(named) && arithmetic::is_known(model, named) == **term)
            || term
                .cells()
                .iter()
                .all(|cell| matches!(cell, Cell::Place(_)) || asks_for_value(cell))
    };
    let needed: Vec<Test> =
        action.is_ready().conjuncts().iter().filter(is_needed).cloned().collect();
    Some(Question {
        test: Test::all(needed.into_iter().chain([lacking])),
        lint: Lint::LostCount,
        transition,
        message: format!(
            "`{}` can meet a name with no value in `{}`, and then `{}` has none for good",
            action.transition.name,
            model.sum_text(sum),
            model.variables[*variable].name
        ),
        help: "give it an `initial`, and ask for `known(..)` of the others in `when`".to_owned(),
    })
}

/// A group in `from` is taken whole, so a way from it into one of its members also leads from that member.
fn restarted(program: &Program<'_>, transition: usize) -> Option<Question> {
    let (model, action) = (program.model, &program.actions[transition]);
    let own = action.transition;
    let group = own
        .groups
        .iter()
        .map(|&at| &model.groups[at])
        .find(|group| !own.restarts && group.members.iter().any(|&place| own.marks(place)))?;
    let is_refilled = |entry: &&[usize]| {
        entry.iter().all(|place| group.members.contains(place))
            && entry.iter().any(|&place| own.marks(place))
    };
    let timers = program.timers.iter().map(|timer| &program.actions[timer.group.members[0]]);
    let (timer, entry) = timers
        .filter(|timer| !std::ptr::eq(timer.transition, own))
        .find_map(|timer| Some((timer, model.entries(timer.transition).find(is_refilled)?)))?;
    let mode = &model.places[*entry.iter().find(|&&place| own.marks(place))?].name;
    Some(Question {
        test: Test::all([action.is_ready(), timer.is_ready()]),
        lint: Lint::RestartedTimer,
        transition,
        message: format!(
            "`{}` takes the group `{}` and marks `{mode}` again, which restarts the timer of `{}`",
            own.name, group.name, timer.transition.name
        ),
        help: format!("add `when = \"not {mode}\"`, or `restart = true` if that is meant"),
    })
}
