//! `fpn test` and `fpn mutate`.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use crate::api::Built;
use crate::base::error::{Diagnostic, Result};
use crate::base::options::Options;
use crate::base::text::{count, read_bytes, xml_text};
use crate::cli::args::{Common, ModelFile};
use crate::cli::run::Native;
use crate::cli::terminal::{self, BAD, FAINT, GOOD, PLAIN, Table, say, say_json};
use crate::cli::{Answer, files};
use crate::improve::generate::generate;
use crate::improve::mutants::{self, Mutant};
use crate::model::Model;
use crate::read::formats::tests_to_toml;
use crate::testing::{self, Response, Run, TestReport, TestResult};

/// Run a model's tests against its plants, on the device's arithmetic
#[derive(Args)]
#[command(after_help = "Examples:
  fpn test kiln.toml
  fpn test kiln.toml ramp_and_soak --engine c
  fpn test kiln.toml --generate >> kiln.toml")]
pub(crate) struct Test {
    #[command(flatten)]
    source: ModelFile,
    /// Run only these tests
    name: Vec<String>,
    /// Also write the results as JUnit XML, for CI
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Which engine takes the steps
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Print new tests that fire the transitions which no test fires
    #[arg(long, conflicts_with_all = ["name", "junit", "engine"])]
    generate: bool,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Engine {
    /// The device's own, in fixed point, on the compiled image
    #[default]
    Device,
    /// The generated C, built with $CC and $CFLAGS
    C,
}

/// Plant one bug at a time, and list those that no requirement and no test notices
#[derive(Args)]
#[command(after_help = "Example:\n  fpn mutate hotend.toml")]
pub(crate) struct Mutate {
    #[command(flatten)]
    source: ModelFile,
}

pub(in crate::cli) fn test(args: &Test, common: &Common) -> Result<Answer> {
    let options =
        args.name.iter().fold(common.options().checked(false), |options, name| options.only(name));
    let model = files::model(&args.source.model, &options)?;
    if args.generate {
        return print_new_tests(&model, &options, common.json).map(|()| Answer::Yes);
    }
    let built = Built::new(&model, &options)?;
    let mut native = (args.engine == Engine::C).then(|| Native::new(&built)).transpose()?;
    let report = testing::report(&model, &options, |test| {
        native.iter_mut().try_for_each(Native::restart)?;
        let mut run = Run::new(&model, built.compiled.net(), test, &options)?;
        run.mirror = native.as_mut().map(|own| own as _);
        run.finish()
    })?;
    if let Some(path) = &args.junit {
        files::write(path, junit(&model, &report).as_bytes(), &model.files)?;
    }
    if common.json {
        say_json(
            &json!({ "tests": report.tests.iter().map(result_json).collect::<Value>(), "unfired": report.unfired }),
        );
    } else {
        tell(&report);
    }
    Ok(if report.passed() { Answer::Yes } else { Answer::No })
}

fn tell(report: &TestReport) {
    let widest = report.tests.iter().map(|test| test.name.as_str()).max_by_key(|name| name.len());
    let mut table = Table::as_wide_as(["passed", widest.unwrap_or_default()]);
    for test in &report.tests {
        let (style, verdict) =
            if test.failure.is_none() { (GOOD, "passed") } else { (BAD, "FAILED") };
        table.row([
            (style, verdict.to_owned()),
            (PLAIN, test.name.clone()),
            (FAINT, test.figures()),
        ]);
        table.flush();
        test.responses.iter().for_each(|response| say(format!("  {response}")));
        test.failure.iter().for_each(|failure| say(failure.to_string().trim_end()));
    }
    say(report.summary());
}

fn result_json(test: &TestResult) -> Value {
    let response = |own: &Response| {
        json!({
         "seconds": own.seconds, "from": own.from, "to": own.to, "rise_seconds": own.rise_seconds,
         "overshoot_percent": own.overshoot_percent, "settling_seconds": own.settling_seconds, "final_error": own.final_error,
        })
    };
    json!({
     "name": test.name, "passed": test.failure.is_none(), "cost": test.cost, "seconds": test.seconds,
     "states": terminal::json_object(test.states.iter().map(|(name, value)| (name, value))),
     "responses": test.responses.iter().map(response).collect::<Value>(),
     "failure": test.failure.as_ref().map(|own| json!({ "step": own.step, "seconds": own.seconds, "message": own.message })),
    })
}

fn junit(model: &Model, report: &TestReport) -> String {
    let (suite, failures) =
        (xml_text(&model.name), report.tests.iter().filter(|test| test.failure.is_some()).count());
    let case = |test: &TestResult| {
        let failure = test.failure.as_ref().map(|own| {
            format!(
                "<failure message=\"{}\">{}</failure>",
                xml_text(&own.message),
                xml_text(&own.to_string())
            )
        });
        format!(
            "    <testcase classname=\"{suite}\" name=\"{}\">{}</testcase>\n",
            xml_text(&test.name),
            failure.unwrap_or_default()
        )
    };
    let (counts, cases) = (
        format!("tests=\"{}\" failures=\"{failures}\"", report.tests.len()),
        report.tests.iter().map(case).collect::<String>(),
    );
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  <testsuite name=\"{suite}\" {counts}>\n{cases}  </testsuite>\n</testsuites>\n"
    )
}

fn print_new_tests(model: &Model, options: &Options, as_json: bool) -> Result<()> {
    let generated = generate(model, options)?;
    let (text, name) =
        (tests_to_toml(model, &generated.tests), |at: usize| &model.transitions[at].name);
    for (transition, why) in &generated.left {
        terminal::note([&Diagnostic::new(
            format!("`{}` gets no test: {why}", name(*transition)),
            &name(*transition).span,
        )]);
    }
    match as_json {
        true => say_json(
            &json!({ "toml": text, "unfired": generated.left.iter().map(|&(at, _)| &name(at).value).collect::<Vec<_>>() }),
        ),
        false => terminal::write(text.as_bytes()),
    }
    Ok(())
}

pub(crate) fn mutate(args: &Mutate, common: &Common) -> Result<()> {
    let options = Options { progress: |_| {}, ..common.options() };
    let written = Model::as_written(&args.source.model, &read_bytes, &options)?;
    let bar = terminal::progress_bar(0, "{bar} {pos} of {len} mutants");
    let all = mutants::mutate(&written, &options, &|total| {
        bar.set_length(total as u64);
        bar.inc(1);
    })?;
    drop(bar);
    let place = |mutant: &Mutant| {
        mutant.span.location().map(|(file, line, _)| (file.to_owned(), line)).unzip()
    };
    if common.json {
        let entry = |own: &Mutant| json!({ "what": own.what, "file": place(own).0, "line": place(own).1, "caught_by": own.caught_by });
        say_json(&json!({ "mutants": all.iter().map(entry).collect::<Value>() }));
        return Ok(());
    }
    let (mut table, unnoticed) =
        (Table::default(), all.iter().filter(|mutant| mutant.caught_by.is_empty()));
    for mutant in unnoticed.clone() {
        let (file, line) = place(mutant);
        table.row([
            (BAD, "unnoticed".to_owned()),
            (FAINT, format!("{}:{}", file.unwrap_or_default(), line.unwrap_or(0))),
            (PLAIN, mutant.what.clone()),
        ]);
    }
    table.flush();
    say(format!("{}, {} unnoticed", count(all.len(), "mutant"), unnoticed.count()));
    Ok(())
}
