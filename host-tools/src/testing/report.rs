//! What tests found.

use std::fmt;

use super::Response;
use crate::base::text::{count, format_moment, printable, short};

/// What [`Model::test`](crate::Model::test) found. It prints as a line for each test, and the story of each failure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestReport {
    /// In the order of the file.
    pub tests: Vec<TestResult>,
    /// The transitions that none of them fires.
    pub unfired: Vec<String>,
}

/// One test's figures, as of its end or of its failure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestResult {
    /// The test's name.
    pub name: String,
    /// Its `cost`, integrated over its seconds.
    pub cost: f64,
    /// The time that has passed in it.
    pub seconds: f64,
    /// Each state of its plant.
    pub states: Vec<(String, f64)>,
    /// One for each change of its `response.to`, up to a hundred.
    pub responses: Vec<Response>,
    /// `None` if it passed.
    pub failure: Option<Failure>,
    /// For each transition.
    pub(crate) fired: Vec<bool>,
}

/// Why a test stopped.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// The index of the step, from 0.
    pub step: usize,
    /// When.
    pub seconds: f64,
    /// What went wrong.
    pub message: String,
    /// The step's text, and its file and line.
    pub(crate) place: String,
    /// Each name in what was expected, with its value.
    pub(crate) values: Vec<String>,
    /// The last things that fired, each with its milliseconds.
    pub(crate) latest: Vec<(u64, String)>,
}

impl TestReport {
    /// Whether every test passed.
    pub fn passed(&self) -> bool {
        self.tests.iter().all(|test| test.failure.is_none())
    }

    pub(crate) fn summary(&self) -> String {
        let failed = self.tests.iter().filter(|test| test.failure.is_some()).count();
        let unfired = if self.unfired.is_empty() {
            String::new()
        } else {
            format!("; no test fires {}", self.unfired.join(", "))
        };
        format!("{}, {failed} failed{unfired}", count(self.tests.len(), "test"))
    }
}

fn moment(seconds: f64) -> String {
    format_moment(libm::round(seconds * 1e3) as u64)
}

impl TestResult {
    pub(crate) fn figures(&self) -> String {
        let cost =
            if self.cost == 0.0 { String::new() } else { format!(", cost {}", short(self.cost)) };
        format!("{}{cost}", moment(self.seconds))
    }
}

impl fmt::Display for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = |own: Option<f64>, verb: &str| {
            own.map_or(format!("never {verb}"), |seconds| format!("{verb} in {} s", short(seconds)))
        };
        let [from, to, overshoot, error] =
            [self.from, self.to, self.overshoot_percent, self.final_error].map(short);
        let (rise, settling) =
            (time(self.rise_seconds, "rises"), time(self.settling_seconds, "settles"));
        write!(
            f,
            "at {}, from {from} to {to}: {rise}, overshoots {overshoot} %, {settling}, ends off by {error}",
            moment(self.seconds)
        )
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines =
            vec![self.place.clone(), format!("at {}: {}", moment(self.seconds), self.message)];
        lines.extend((!self.values.is_empty()).then(|| format!("with {}", self.values.join(", "))));
        lines.push(
            if self.latest.is_empty() { "nothing has fired" } else { "last to fire:" }.to_owned(),
        );
        lines.extend(
            self.latest.iter().map(|(ms, name)| format!("  {}  {name}", format_moment(*ms))),
        );
        lines.iter().try_for_each(|line| writeln!(f, "  {}", printable(line)))
    }
}

impl fmt::Display for TestReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for test in &self.tests {
            writeln!(
                f,
                "{}  {}  {}",
                if test.failure.is_none() { "passed" } else { "FAILED" },
                test.name,
                test.figures()
            )?;
            test.failure.iter().try_for_each(|failure| failure.fmt(f))?;
        }
        f.write_str(&self.summary())
    }
}
