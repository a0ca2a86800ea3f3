//! Says which requirements each input breaks, by running the reference beside the engine.

use super::engines::Step;
use crate::base::error::Result;
use crate::base::options::Options;
use crate::model::input::Input;
use crate::model::{Demand, Model};
use crate::reference::Watch;

#[derive(Default)]
pub(super) struct Broken<'m> {
    pub(super) requirements: Vec<&'m str>,
    /// If the model has any.
    pub(super) assumptions: Option<Vec<&'m str>>,
}

#[derive(Default)]
pub(super) enum Judge<'m> {
    /// An image has no requirements, and a device may start anywhere.
    #[default]
    Absent,
    /// No run can break the model's requirements.
    Idle,
    Watching(Box<Watch<'m>>),
}

impl<'m> Judge<'m> {
    pub(super) fn new(model: Option<&'m Model>, options: &Options) -> Result<Self> {
        Ok(match model {
            None => Self::Absent,
            Some(model) if model.demands().all(|of| of.demand == Demand::CanAlwaysReach) => {
                Self::Idle
            }
            Some(model) => Self::Watching(Box::new(Watch::new(model, options)?)),
        })
    }

    pub(super) fn broken(&mut self, input: &Input, step: &Step) -> Option<Broken<'m>> {
        match self {
            Self::Absent => None,
            Self::Idle => Some(Broken::default()),
            Self::Watching(watch) => {
                if step.refused {
                    watch.skip();
                } else if watch.step(input) != step.fired {
                    // Only a fuzzy reading can part the two, and then the reference tells of another run.
                    *self = Self::Absent;
                    return None;
                }
                let has_any = !watch.controller().model.assumptions.is_empty();
                Some(Broken {
                    requirements: watch.broken().collect(),
                    assumptions: has_any.then(|| watch.broken_assumptions().collect()),
                })
            }
        }
    }
}
