//! Takes a test's steps, and tells of a failure.

use super::report::{Failure, TestResult};
use super::run::{Run, Stop};
use super::term::Term;
use crate::base::error::Result;
use crate::base::text::{format_duration, short};
use crate::model::formula::Formula;
use crate::model::input::InputKind;
use crate::model::world::{Step, Window};
use crate::model::{Demand, Label};

impl<'m> Run<'m, '_> {
    pub(crate) fn finish(mut self) -> Result<TestResult> {
        let mut steps = self.test.steps.iter().enumerate();
        let stop = self.start().map_err(|stop| (0, stop)).and_then(|()| {
            steps.try_for_each(|(index, (text, step))| {
                self.take(&text.value, step).map_err(|stop| (index, stop))
            })
        });
        let failure = stop.err().map(|(index, stop)| self.failure(index, stop)).transpose()?;
        self.record();
        let states = self
            .plant
            .states
            .iter()
            .map(|state| state.name.value.clone())
            .zip(self.dynamics.values.iter().copied());
        Ok(TestResult {
            name: self.test.name.value.clone(),
            cost: self.dynamics.values[self.plant.states.len()],
            seconds: failure.as_ref().map_or(self.seconds(), |failure| failure.seconds),
            states: states.collect(),
            responses: self.responses.all,
            fired: self.log.ever,
            failure,
        })
    }

    fn take(&mut self, text: &str, step: &'m Step) -> Result<(), Stop<'m>> {
        match *step {
            Step::Give => {
                match self.model.vocabulary().parse_next(text, &mut self.sensors.latest)?.0 {
                    InputKind::Elapsed(ms) => _ = self.pass(ms, |_| false)?,
                    input => self.give(input)?,
                }
            }
            Step::Set(state, value) => {
                self.dynamics.values[state] = value;
                self.record();
            }
            Step::Plug { ref variables, sample, is_plugged } => {
                self.sensors.plug(variables, sample, is_plugged)
            }
            Step::Expect(ref formula, window) => self.expect(formula, window)?,
        }
        Ok(())
    }

    fn expect(&mut self, formula: &'m Formula, window: Window) -> Result<(), Stop<'m>> {
        let term = Term::of_formula(self.model, formula);
        let holds = |run: &Self| term.holds(&run.scene());
        let complaint = match window {
            Window::Now => (!holds(self)).then(|| "it does not hold".to_owned()),
            Window::Within(ms) => (!holds(self) && !self.pass(ms, holds)?)
                .then(|| format!("it has not come to hold within {}", format_duration(ms))),
            Window::For(_) if !holds(self) => Some("it does not hold to begin with".to_owned()),
            Window::For(ms) => {
                self.pass(ms, |run| !holds(run))?.then(|| "it no longer holds".to_owned())
            }
        };
        if let Some(complaint) = complaint {
            return Err(Stop::Failed(complaint, Some(formula), None));
        }
        self.log.since_expect.fill(false);
        Ok(())
    }

    fn failure(&self, step: usize, stop: Stop<'m>) -> Result<Failure> {
        let model = self.model;
        let (message, formula, seconds) = match stop {
            Stop::Error(error) => return Err(error.or_at(&self.test.name.span)),
            Stop::Failed(message, formula, seconds) => (message, formula, seconds),
            Stop::Broken(of) => {
                let kind = if model.requirements.iter().any(|own| std::ptr::eq(own, of)) {
                    "requirement"
                } else {
                    "assumption"
                };
                let how = match of.demand {
                    Demand::AtMost(ms) => {
                        format!("has lasted more than {}", model.time_text(ms, &of.length))
                    }
                    Demand::AtLeast(ms) => {
                        format!("has ended before {}", model.time_text(ms, &of.length))
                    }
                    Demand::Never | Demand::CanAlwaysReach => "holds".to_owned(),
                };
                (
                    format!(
                        "the {kind} `{}` breaks: `{}` {how}",
                        of.name,
                        model.formula_text(&of.formula)
                    ),
                    Some(&of.formula),
                    None,
                )
            }
        };
        let place = self.test.steps.get(step).map_or("the start".to_owned(), |(text, _)| {
            let line = text
                .span
                .location()
                .map(|(file, line, _)| format!(" ({file}:{line})"))
                .unwrap_or_default();
            format!("step {step}, `{text}`{line}")
        });
        let latest = self
            .log
            .latest
            .iter()
            .map(|&(ms, at)| (ms, model.transitions[at].name.value.clone()))
            .collect();
        let values = formula.map(|formula| self.values_in(formula)).unwrap_or_default();
        Ok(Failure {
            step,
            seconds: seconds.unwrap_or(self.seconds()),
            message,
            place,
            values,
            latest,
        })
    }

    fn values_in(&self, formula: &Formula) -> Vec<String> {
        const MOST_SHOWN: usize = 24;
        let (model, scene, mut shown) = (self.model, self.scene(), indexmap::IndexSet::new());
        let mut modes = None;
        Term::of_formula(model, formula).for_each(&mut |term| {
            let number = |name: &str| format!("{name} = {}", short(term.value(&scene)));
            shown.extend(match *term {
                Term::Variable(at) => {
                    let of = &model.variables[at];
                    Some(format!(
                        "{} = {}",
                        of.name,
                        self.view.positions[at]
                            .map_or("none".to_owned(), |at| of.universe.text(at))
                    ))
                }
                Term::Output(at) => Some(number(&model.outputs[at].name.value)),
                Term::State(at) => Some(number(&self.plant.states[at].name.value)),
                Term::Word(at) => Some(number(&model.label_name(Label::Word(at)))),
                Term::Place(_) => {
                    // Where the controller is tells more than where it is not.
                    modes = Some(model.marking_text(|place| {
                        if model.places[place].output.is_none() {
                            self.view.marking[place]
                        } else {
                            0.0
                        }
                    }));
                    None
                }
                _ => None,
            });
        });
        shown
            .into_iter()
            .take(MOST_SHOWN)
            .chain(modes.map(|modes| format!("the marking [{modes}]")))
            .collect()
    }
}
