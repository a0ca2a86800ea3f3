//! Reachability (Definition 4), by whichever search suits the net.

use super::on_sets::{self, Reach};
use super::token_game::TokenGame;
use crate::base::count::Counts;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::options::{Options, Search};
use crate::base::text::shell_words;
use crate::model::Model;
use crate::paper;

/// Counts what the extended net can reach.
pub(crate) fn reach(model: &Model, options: &Options) -> Result<Counts> {
    model.require_plain("reachability")?;
    let is_within = |known: &&Counts| {
        options.allows(Search::Symbolic) || known.markings <= options.max_states.into()
    };
    match model.reachability.as_ref().filter(is_within) {
        Some(known) => Ok(known.clone()),
        None => count(&paper::extend(model)?, false, options),
    }
}

/// Counts what a net can reach, and fails if a place can get a token while it holds one.
pub(crate) fn require_safe(model: &Model, options: &Options) -> Result<Counts> {
    /// About a minute, because every command that reads the net waits for it.
    const WORK: u64 = 3_000_000_000;
    count(model, true, &Options { max_work: WORK, ..options.clone() })
}

fn count(model: &Model, must_be_safe: bool, options: &Options) -> Result<Counts> {
    const FIRST_TRY: usize = 100_000;
    let list = |most: usize| {
        TokenGame::new(model)
            .count(must_be_safe, &options.clone().max_states(most.min(options.max_states)))
    };
    let on_sets = |give_way: usize| match on_sets::reach(model, must_be_safe, give_way, options)? {
        Reach::Counted(counts) => Ok(counts),
        Reach::Unsafe(path, place) => Err(second_token(model, &path, place)),
        Reach::GaveWay => list(usize::MAX),
    };
    let or = |found: Result<Counts>, next: &dyn Fn() -> Result<Counts>| match found {
        Err(error) if error.kind() == ErrorKind::Limit => next(),
        found => found,
    };
    match options.search {
        Some(Search::Explicit) => list(usize::MAX),
        Some(Search::Symbolic) => on_sets(0),
        None | Some(Search::Induction) => {
            or(or(list(FIRST_TRY), &|| on_sets(options.max_states)), &|| on_sets(0))
        }
    }
}

pub(super) fn second_token(model: &Model, path: &[usize], place: usize) -> Error {
    let trace: Vec<String> =
        path.iter().map(|&fired| model.transitions[fired].name.value.clone()).collect();
    let name = &model.places[place].name;
    let message =
        format!("the net is not safe: `{name}` gets a second token after: {}", shell_words(&trace));
    name.span.error(message).with_help("a place of a fuzzy Petri net holds one token at most")
}
