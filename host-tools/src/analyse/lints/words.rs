//! Lints that need only the words.

use std::ops::Range;

use crate::base::degree;
use crate::base::error::Diagnostic;
use crate::base::lint::{Lint, Subject};
use crate::base::text::{Located, short};
use crate::model::{Label, Model, Role, Terms, Variable};

pub(super) fn shapes(model: &Model) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (index, word) in model.words.iter().enumerate() {
        let name = word.name.span.holding(model.label_name(Label::Word(index)));
        let is_ordered = model.variables[word.variable].universe.is_numeric();
        let odd =
            |warning: Diagnostic| warning.about(Lint::OddWord, Subject::Variable(word.variable));
        warnings.extend(
            not_normal(&name, &word.degrees, word.curved).filter(|_| !word.weighted).map(odd),
        );
        warnings
            .extend(not_convex(&name, &word.degrees, &word.text).filter(|_| is_ordered).map(odd));
        if word.role == Role::New && model.matches_of(index).is_empty() {
            let message = format!(
                "the new word `{name}` overlaps none of its variable's `words`, so it fires nothing"
            );
            warnings.push(odd(Diagnostic::new(message, &name.span)));
        }
    }
    for (index, output) in model.outputs.iter().enumerate() {
        let odd = |warning: Diagnostic| warning.about(Lint::OddWord, Subject::Output(index));
        let Terms::Words(words) = &output.terms else { continue };
        for ((curve, text), place) in words.iter().zip(&model.places[output.places.clone()]) {
            let degrees: Vec<f64> =
                curve.knots_within(output.range).into_iter().map(|x| curve.degree(x)).collect();
            warnings.extend(
                not_normal(&place.name, &degrees, !curve.is_straight())
                    .filter(|_| !text.contains('*'))
                    .map(odd),
            );
            warnings.extend(not_convex(&place.name, &degrees, text).map(odd));
        }
    }
    warnings
}

fn not_normal(name: &Located<String>, degrees: &[f64], curved: bool) -> Option<Diagnostic> {
    // A peak may fall between grid values, and a sigmoid only nears 1.
    let enough = if curved { 0.99 } else { 0.999 };
    let height = degrees.iter().copied().fold(0.0, f64::max);
    let message =
        format!("the word `{name}` is not normal: its highest degree is {}, not 1", short(height));
    (height < enough).then(|| Diagnostic::new(message, &name.span))
}

fn not_convex(name: &Located<String>, degrees: &[f64], text: &str) -> Option<Diagnostic> {
    let mut after_a_fall = degrees.windows(2).skip_while(|pair| degree::at_least(pair[1], pair[0]));
    let rises_again = after_a_fall.any(|pair| !degree::at_least(pair[0], pair[1]));
    let is_meant = text.split_whitespace().any(|word| word == "not");
    let message = format!("the word `{name}` is not convex: it falls, then rises again");
    (rises_again && !is_meant).then(|| Diagnostic::new(message, &name.span))
}

/// The readings that match none of their variable's words.
pub(super) fn uncovered(model: &Model) -> Vec<Diagnostic> {
    const SHOWN: usize = 5;
    let warn = |(index, variable): (usize, &Variable)| {
        let is_covered = |position: usize| {
            model
                .label_words(index)
                .any(|word| degree::is_positive(model.words[word].degrees[position]))
        };
        let positions: Vec<usize> =
            (0..variable.universe.len()).filter(|&position| !is_covered(position)).collect();
        let gaps =
            positions.chunk_by(|a, b| a + 1 == *b && variable.universe.is_numeric()).take(SHOWN);
        let gaps: Vec<String> =
            gaps.map(|gap| stretch_text(variable, &(gap[0]..gap[0] + gap.len()))).collect();
        (!gaps.is_empty()).then(|| {
            Diagnostic::new(format!("no word covers {}", gaps.join(", or ")), &variable.name.span)
                .about(Lint::Uncovered, Subject::Variable(index))
        })
    };
    // A numeric variable is compared too, so its words need not cover it.
    model
        .variables
        .iter()
        .enumerate()
        .filter(|(_, variable)| !variable.is_numeric)
        .filter_map(warn)
        .collect()
}

/// `temp = 20`, or `temp from 20 to 25`.
pub(super) fn stretch_text(variable: &Variable, positions: &Range<usize>) -> String {
    let [first, last] =
        [positions.start, positions.end - 1].map(|position| variable.universe.text(position));
    if positions.len() == 1 {
        format!("{} = {first}", variable.name)
    } else {
        format!("{} from {first} to {last}", variable.name)
    }
}
