//! What the prover says of a claim.

use crate::base::text::shell_words;

/// Whether a requirement holds for every sequence of events, words, readings and time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds.
    Proved,
    /// These inputs lead to a state that breaks it. They have named words only if readings would not
    /// do. In a small model without timers, no fewer such inputs do.
    Violated(Vec<String>),
    /// The search could not tell, for this reason.
    Unknown(String),
}

/// When something happens, given the inputs that lead to it.
pub(crate) fn moment(trace: &[String]) -> String {
    const MOST_SHOWN: usize = 16;
    match trace.len() {
        0 => "from the start".to_owned(),
        1..=MOST_SHOWN => format!("after: {}", shell_words(trace)),
        inputs => format!("after {inputs} inputs: {} ...", shell_words(&trace[..MOST_SHOWN / 2])),
    }
}
