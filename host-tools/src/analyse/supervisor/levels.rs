//! The degrees that a grade can be.

use crate::base::degree;
use crate::base::error::Diagnostic;
use crate::model::Requirement;
use crate::program::Program;
use crate::program::ops::Cell;

/// Each value of a reading that a grade can take multiplies the states.
const MOST_READING_DEGREES: usize = 256;
const COARSE_STEPS: u32 = 20;

/// The levels in rising order, without 0, and a note if they are coarser than the model's degrees.
pub(super) fn all(program: &Program<'_>, level: f64) -> (Vec<f64>, Option<Diagnostic>) {
    let mut degrees = program.stored_degrees();
    let mut note = None;
    if let Some(requirement) = graded_by_readings(program) {
        let readings = degree::distinct(program.read_degrees().collect());
        if readings.len() <= MOST_READING_DEGREES {
            degrees.extend(readings);
        } else {
            degrees.extend((1..COARSE_STEPS).map(|step| f64::from(step) / f64::from(COARSE_STEPS)));
            let message = format!(
                "readings give `{}` more than {MOST_READING_DEGREES} degrees, so permits are rounded down by less than {}; \
                 the supervisor is exact at the level itself",
                requirement.name,
                1.0 / f64::from(COARSE_STEPS),
            );
            note = Some(
                Diagnostic::new(message, &requirement.name.span)
                    .with_help("a coarser `step` makes them exact"),
            );
        }
    }
    // Rounding makes 1 − 0.9 the 0.1 that a person would write.
    let complement = |degree: f64| libm::round((1.0 - degree) * 1e14) / 1e14;
    let levels = degrees.into_iter().flat_map(|degree| [degree, complement(degree)]).chain([level]);
    (degree::distinct(levels.filter(|&level| degree::is_positive(level)).collect()), note)
}

/// A requirement on a place that a reading's match can flow into.
fn graded_by_readings<'m>(program: &Program<'m>) -> Option<&'m Requirement> {
    let model = program.model;
    let mut readers = vec![Vec::new(); model.places.len()];
    for transition in &model.transitions {
        transition.inputs.iter().for_each(|&place| readers[place].push(transition));
    }
    let mut graded = vec![false; model.places.len()];
    let mut open: Vec<_> = model
        .transitions
        .iter()
        .filter(|transition| {
            transition.conditions().next().is_some() || transition.condition.is_some()
        })
        .collect();
    while let Some(transition) = open.pop() {
        for &(place, _) in transition.arcs.iter().filter(|&&(place, _)| !model.places[place].crisp)
        {
            graded[place] = true;
            open.append(&mut readers[place]);
        }
    }
    let is_graded = |cell: Cell| !matches!(cell, Cell::Place(place) if !graded[place]);
    let found =
        program.claims.iter().position(|claim| claim.grade.sources().into_iter().any(is_graded));
    found.map(|index| &model.requirements[index])
}
