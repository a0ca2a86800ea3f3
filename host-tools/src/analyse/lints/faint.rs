//! Readings at which an output rests on degrees that are too small for the device to weigh.

use crate::base::degree;
use crate::base::error::Diagnostic;
use crate::base::lint::{Lint, Subject};
use crate::base::text::{shell_words, short};
use crate::program::accuracy::Accuracy;
use crate::program::ops::Cell;
use crate::program::{Action, Program, sorted};

/// Above this, degrees are fine enough for any output.
const FAINT: f64 = 0.02;
/// How many degrees the lint looks at for an output, and at how many readings it works the output out.
const WORK: usize = 20_000_000;
const MOST_TRIED: usize = 8;

pub(super) fn all(program: &Program<'_>) -> Vec<Diagnostic> {
    let outputs = program.model.outputs.iter().enumerate().filter(|(_, output)| !output.is_kept());
    outputs.filter_map(|(index, _)| faintest(program, index)).collect()
}

/// It takes each variable that all the output's rules of words read, with the others at their best.
fn faintest(program: &Program<'_>, index: usize) -> Option<Diagnostic> {
    let (model, output) = (program.model, &program.model.outputs[index]);
    let is_rule = |rule: &&Action<'_>| {
        rule.outputs.contains(&index) && !rule.is_switch() && !rule.words.is_empty()
    };
    let rules: Vec<&Action<'_>> = program.actions.iter().filter(is_rule).collect();
    let accuracy = std::cell::LazyCell::new(|| Accuracy::new(program));
    let read = |rule: &Action<'_>| {
        sorted(rule.words.iter().filter_map(|&word| program.variable_of(Cell::Match(word))))
    };
    read(rules.first()?).into_iter().find_map(|variable| {
        let universe = &model.variables[variable].universe;
        if rules.len() * universe.len() > WORK || !rules.iter().all(|rule| read(rule).contains(&variable)) {
            return None;
        }
        let degrees_at = |position: usize| {
            let mut degrees = vec![0.0_f64; output.places.len()];
            for rule in &rules {
                let words = rule.words.iter().map(|&word| &model.words[word]).filter(|word| word.variable == variable);
                let matched = words.map(|word| word.degrees[position]).fold(1.0, f64::min);
                for &(place, beta) in rule.drives.iter().filter(|(place, _)| output.places.contains(place)) {
                    let term = &mut degrees[place - output.places.start];
                    *term = term.max(matched.min(beta));
                }
            }
            degrees
        };
        // Terms whose degrees come from one word rise and fall together, so two must differ.
        let is_split = |position: usize| {
            let words = rules.iter().flat_map(|rule| &rule.words).map(|&word| (word, &model.words[word]));
            let mut live = words.filter(|(_, word)| word.variable == variable && degree::is_positive(word.degrees[position]));
            live.next().is_some_and(|(first, _)| live.any(|(other, _)| other != first))
        };
        let strongest = |position| (degrees_at(position).into_iter().fold(0.0, f64::max), position);
        let mut faint: Vec<(f64, usize)> =
            (0..universe.len()).filter(|&position| is_split(position)).map(strongest).filter(|own| own.0 < FAINT).collect();
        faint.sort_by(|a, b| a.0.total_cmp(&b.0));
        let tried = faint.into_iter().take(MOST_TRIED);
        let excesses = tried.map(|(degree, at)| (accuracy.excess_of_places(output, &degrees_at(at)), degree, at));
        let (excess, degree, position) = excesses.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|own| own.0 > 0.0)?;
        let reading = format!("{}={}", model.variables[variable].name, universe.text(position));
        let message = format!(
            "around {}, no rule of `{}` matches by more than {}, so the device may be {} past its tolerance",
            shell_words(&[reading]),
            output.name,
            short(degree),
            short(excess)
        );
        let help = "let the words overlap more, or give the output a `method` and the variable `tails = true`";
        let warning = Diagnostic::new(message, &output.name.span).with_help(help);
        Some(warning.about(Lint::FaintRules, Subject::Output(index)))
    })
}
