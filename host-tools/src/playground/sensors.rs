//! The sliders, and the readings that they give.

use crate::model::input::InputKind;
use crate::model::{Model, Variable};

#[derive(Clone, Copy)]
pub(super) struct Slider {
    pub(super) position: usize,
    pub(super) is_plugged: bool,
    pub(super) is_moved: bool,
}

impl Slider {
    pub(super) fn new(of: &Variable) -> Self {
        let position = of.initial.unwrap_or(of.universe.len() / 2);
        Self { position, is_plugged: of.is_input(), is_moved: false }
    }
}

/// What some variables' sensors report. One that is unplugged silences its sample, unless it may fail.
pub(super) fn readings(
    model: &Model,
    sliders: &[Slider],
    is_wanted: impl Fn(usize) -> bool,
) -> Vec<InputKind> {
    let reading = |at: usize| match sliders[at].is_plugged {
        true => Some(InputKind::at(at, sliders[at].position)),
        false => model.variables[at].may_fail.then_some(InputKind::Failure(at)),
    };
    let alone =
        (0..sliders.len()).filter(|&at| model.variables[at].sample.is_none() && is_wanted(at));
    let samples = model.samples.iter().enumerate();
    let samples = samples.filter(|(_, of)| of.variables.iter().any(|&at| is_wanted(at)));
    let samples = samples.filter_map(|(sample, of)| {
        let readings = of.variables.iter().map(|&at| reading(at)).collect::<Option<_>>()?;
        Some(InputKind::Sample { sample, readings })
    });
    alone.filter_map(reading).chain(samples).collect()
}
