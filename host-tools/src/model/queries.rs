//! What follows from a model's parts: its labels, its degrees, and what kind of net it is.

use super::formula::Formula;
use super::inference::Operator;
use super::shape::Hedge;
use super::sum::Sum;
use super::{Label, Model, Role, Terms, Transition, Trigger, names};
use crate::base::degree;
use crate::base::error::{Diagnostic, Result};
use crate::base::lint::Subject;
use crate::base::text::Span;

impl Model {
    /// Whether time matters to it, or to a requirement.
    #[cfg(feature = "front-end")]
    pub(crate) fn has_clocks(&self) -> bool {
        use super::Demand::{AtLeast, AtMost};
        !self.helds.is_empty()
            || !self.ticks.is_empty()
            || self.variables.iter().any(|variable| variable.timeout.is_some())
            || self.transitions.iter().any(|of| matches!(of.trigger, Trigger::After(_)))
            || self.requirements.iter().any(|of| matches!(of.demand, AtMost(_) | AtLeast(_)))
    }

    pub(crate) fn place_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.places.iter().map(|place| place.name.value.as_str())
    }

    pub(crate) fn transition_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.transitions.iter().map(|transition| transition.name.value.as_str())
    }

    pub(crate) fn label_name(&self, label: Label) -> String {
        match label {
            Label::Event(event) => self.events[event].value.clone(),
            Label::Word(word) => format!(
                "{}.{}",
                self.variables[self.words[word].variable].name, self.words[word].name
            ),
        }
    }

    /// What `on` says.
    pub(crate) fn on_text(&self, transition: &Transition) -> Option<String> {
        match transition.trigger {
            Trigger::On(label) => Some(self.label_name(label)),
            Trigger::Input(variable) => Some(self.variables[variable].name.value.clone()),
            Trigger::Sample(sample) => Some(self.samples[sample].name.value.clone()),
            Trigger::Tick(tick) => Some(self.ticks[tick].0.value.clone()),
            Trigger::After(_) | Trigger::Settling => None,
        }
    }

    /// The requirements, and then the assumptions.
    pub(crate) fn demands(&self) -> impl Iterator<Item = &super::Requirement> {
        self.requirements.iter().chain(&self.assumptions)
    }

    /// What `after` says.
    pub(crate) fn after_text(&self, transition: &Transition) -> Option<String> {
        let Trigger::After(ms) = transition.trigger else { return None };
        Some(self.time_text(ms, &transition.length))
    }

    /// The variables that lose their values together when this one's timeout passes. It is none if
    /// another of its sample has the clock.
    pub(crate) fn timed_out_with(&self, variable: usize) -> Vec<usize> {
        let together = self.variables[variable]
            .sample
            .map_or(vec![variable], |at| self.samples[at].variables.clone());
        if together[0] == variable && self.variables[variable].timeout.is_some() {
            together
        } else {
            Vec::new()
        }
    }

    /// Each expression that a device works out, other than those in formulas.
    pub(crate) fn device_sums(&self) -> impl Iterator<Item = &Sum> {
        let sets = self
            .transitions
            .iter()
            .flat_map(|of| of.sets.iter().map(|(_, sum)| sum).chain(&of.length));
        let levels = self
            .outputs
            .iter()
            .flat_map(|of| if let Terms::Sums(sums) = &of.terms { &sums[..] } else { &[] });
        let times = self.helds.iter().filter(|held| held.can_be_due).flat_map(|held| &held.length);
        sets.chain(levels)
            .chain(times)
            .chain(self.variables.iter().filter_map(super::Variable::definition))
    }

    /// Each formula that a device works out, but for the conditions within comparisons.
    pub(crate) fn device_formulas(&self) -> impl Iterator<Item = &Formula> {
        let helds = self.helds.iter().filter(|held| held.can_be_due).map(|held| &held.formula);
        let flags = self.flags.iter().flat_map(|flag| [&flag.raise, &flag.clear]);
        let valid = self.variables.iter().flat_map(|of| &of.valid);
        let guards = self.transitions.iter().flat_map(|of| &of.condition);
        guards
            .chain(helds)
            .chain(flags)
            .chain(valid)
            .chain(self.device_sums().flat_map(Sum::conditions))
    }

    /// The variable whose inputs offer a transition.
    pub(crate) fn on_variable(&self, transition: &Transition) -> Option<usize> {
        match transition.trigger {
            Trigger::Input(variable) => Some(variable),
            _ => transition.word().map(|word| self.words[word].variable),
        }
    }

    /// Some variables, and the derived ones that depend on them, in order.
    pub(crate) fn followers(&self, variables: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut all: Vec<usize> = variables.into_iter().collect();
        all.sort_unstable();
        all.dedup();
        // A derived variable comes after all that it names.
        for (index, variable) in self.variables.iter().enumerate() {
            if let Some(sum) = variable.definition()
                && let Err(place) = all.binary_search(&index)
                && sum.variables().any(|from| all.binary_search(&from).is_ok())
            {
                all.insert(place, index);
            }
        }
        all
    }

    /// The places of each entry in a transition's `from`: a place, or a group's members.
    pub(crate) fn entries<'a>(
        &'a self,
        transition: &'a Transition,
    ) -> impl Iterator<Item = &'a [usize]> {
        let groups = transition.groups.iter().map(|&group| &self.groups[group].members[..]);
        transition.inputs.chunks(1).chain(groups)
    }

    pub(crate) fn allowed_at(&self, subject: Subject) -> impl Iterator<Item = &'static str> {
        self.allowed.iter().filter(move |(_, at)| *at == subject).map(|(lint, _)| lint.name())
    }

    /// Whether the model allows the lint that a warning comes from.
    pub(crate) fn allows(&self, warning: &Diagnostic) -> bool {
        warning.lint.is_some_and(|(lint, subject)| {
            [subject, Subject::Model].iter().any(|&place| self.allowed.contains(&(lint, place)))
        })
    }

    /// The label that an input stands for: itself, unless it is an alias.
    pub(crate) fn canonical(&self, label: Label) -> Label {
        match label {
            Label::Word(word) if let Role::Alias(same) = self.words[word].role => Label::Word(same),
            _ => label,
        }
    }

    /// Every event and named word.
    pub(crate) fn labels(&self) -> impl Iterator<Item = Label> + use<> {
        (0..self.events.len()).map(Label::Event).chain((0..self.words.len()).map(Label::Word))
    }

    /// A variable's `words`, without its `more_words`.
    pub(crate) fn label_words(&self, variable: usize) -> impl Iterator<Item = usize> + Clone {
        self.variables[variable].words.clone().filter(|&word| self.words[word].role == Role::Label)
    }

    /// A named word's positive matches with the labels of its variable.
    pub(crate) fn matches_of(&self, word: usize) -> Vec<(usize, f64)> {
        let offered = &self.words[word];
        match offered.role {
            Role::Label => vec![(word, 1.0)],
            Role::Alias(same) => vec![(same, 1.0)],
            Role::New => self
                .label_words(offered.variable)
                .map(|label| (label, degree::overlap(&self.words[label].degrees, &offered.degrees)))
                .filter(|&(_, height)| degree::is_positive(height))
                .collect(),
        }
    }

    /// The marked places of a marking, for a message: `heating, overshoot 0.4`.
    pub(crate) fn marking_text(&self, degree: impl Fn(usize) -> f64) -> String {
        names::marking_text(self.place_names().zip((0..).map(degree)))
    }

    /// A crisp place in both `from` and `to` is only read, unless `restart` or a group takes it.
    pub(crate) fn only_reads(&self, transition: &Transition, place: usize) -> bool {
        let is_member = |&group: &usize| self.groups[group].members.contains(&place);
        self.places[place].crisp
            && transition.reads(place)
            && transition.marks(place)
            && !transition.restarts
            && !transition.groups.iter().any(is_member)
    }

    /// Whether a transition takes or fills a crisp place, sets a variable or gives a command.
    pub(crate) fn is_switch(&self, transition: &Transition) -> bool {
        let marked = transition.arcs.iter().map(|&(place, _)| place);
        let mut touched = self.entries(transition).flatten().copied().chain(marked);
        !transition.sets.is_empty()
            || !transition.emits.is_empty()
            || touched.any(|place| self.places[place].crisp && !self.only_reads(transition, place))
    }

    /// Whether a transition is more than an event, a word or a time, with words in `when`.
    pub(crate) fn is_wide_transition(&self, transition: &Transition) -> bool {
        let has_wide_trigger = match transition.trigger {
            Trigger::On(_) => false,
            Trigger::After(_) => !transition.when.is_empty() || transition.length.is_some(),
            Trigger::Input(_) | Trigger::Sample(_) | Trigger::Tick(_) | Trigger::Settling => true,
        };
        has_wide_trigger
            || transition.condition.is_some()
            || transition.restarts
            || !transition.emits.is_empty()
            || !transition.groups.is_empty()
            || !transition.sets.is_empty()
    }

    /// Whether rules can mark an output and yet give it no weight.
    pub(crate) fn may_vanish(&self, output: usize) -> bool {
        let of = &self.outputs[output];
        let is_negated = |rule: &Transition| {
            rule.hedges.contains(&Hedge::Not) && of.places.clone().any(|place| rule.marks(place))
        };
        of.inference.is_some_and(|own| {
            own.cutoff > 0.0
                || own.and == Operator::BoundedProduct
                || own.implication == Operator::BoundedProduct
                || own.or == Operator::Sum
                || self.transitions.iter().any(is_negated)
        })
    }

    /// Whether a device needs more than image format 1 can express.
    pub(crate) fn is_wide(&self) -> bool {
        self.variables.iter().any(|variable| variable.is_numeric)
            || !self.flags.is_empty()
            || !self.ticks.is_empty()
            || !self.commands.is_empty()
            || self.transitions.iter().any(|transition| self.is_wide_transition(transition))
            || self.outputs.iter().any(|output| !output.holds || output.is_kept())
            || self.variables.iter().any(super::Variable::has_long_steps) && !self.is_plain()
    }

    /// What makes this a controller, and where, or `None` for a plain net.
    fn controller_feature(&self) -> Option<(String, &Span)> {
        let place = self
            .places
            .iter()
            .find(|place| place.crisp)
            .map(|place| ("a `crisp` place", &place.name));
        let transition = self.transitions.iter().find_map(|transition| {
            let what = match transition.trigger {
                Trigger::After(_) => "a transition with `after`",
                _ if transition.guard().is_some() => "a transition with `when`",
                _ if self.is_wide_transition(transition) => {
                    "a transition that only a controller has"
                }
                _ => return None,
            };
            Some((what, &transition.name))
        });
        let output = self.outputs.first().map(|output| ("one of its `outputs`", &output.name));
        let numeric = self.variables.iter().find(|variable| variable.is_numeric);
        place
            .or(transition)
            .or(output)
            .or(numeric.map(|variable| ("a numeric variable", &variable.name)))
            .or(self.ticks.first().map(|(name, _)| ("a tick", name)))
            .or(self.commands.first().map(|name| ("a command", name)))
            .map(|(what, name)| (format!("`{name}` is {what}"), &name.span))
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.controller_feature().is_none()
    }

    /// Refuses a controller for one of the paper's operations.
    /// The length of each timer, timeout, `held` and tick.
    pub(crate) fn times(&self) -> impl Iterator<Item = u32> {
        let timers = self
            .transitions
            .iter()
            .filter_map(|of| if let Trigger::After(ms) = of.trigger { Some(ms) } else { None });
        let timeouts = self.variables.iter().filter_map(|of| of.timeout);
        timers
            .chain(timeouts)
            .chain(self.helds.iter().map(|held| held.ms))
            .chain(self.ticks.iter().map(|&(_, ms)| ms))
    }

    /// Refuses what needs a search of states, if the model has a form that those do not know.
    pub(crate) fn require_listed(&self, operation: &str) -> Result<()> {
        self.unlisted_form.map_or(Ok(()), |form| {
            let error = crate::base::error::Error::new(format!(
                "{operation} is not possible for a model with {form}"
            ));
            Err(error.with_help("`fpn check` proves such a model, and `fpn run` steps it"))
        })
    }

    pub(crate) fn require_plain(&self, operation: &str) -> Result<()> {
        let Some((feature, span)) = self.controller_feature() else { return Ok(()) };
        let error = span.error(format!(
            "{operation} is for plain nets, but this model is a controller: {feature}"
        ));
        Err(error.with_help("`fpn run` and `fpn check` work on controllers"))
    }
}
