//! `fpn check` and `fpn supervise`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::analyse::Finding;
use crate::analyse::story::{Line, story};
use crate::analyse::supervisor;
use crate::analyse::supervisor::explain::Restriction;
use crate::base::error::{Diagnostic, Error, Result};
use crate::base::options::Options;
use crate::base::text::{count, format_moment, shell_words, short};
use crate::cli::args::{Common, ModelFile, Supervision};
use crate::cli::terminal::{
    self, BAD, DOUBTFUL, FAINT, GOOD, PLAIN, STRONG, Table, json_count, say, say_json, styled,
};
use crate::cli::{Answer, files};
use crate::emit::image;
use crate::model::{Demand, Model};
use crate::program::Program;
use crate::quantise::Quantised;
use crate::verify::supervisor::Supervisor;
use crate::verify::{Verdict, moment};

/// Lint a model, and decide its requirements for every sequence of inputs
#[derive(Args)]
#[command(after_help = "Example:\n  fpn check heater.toml")]
pub(crate) struct Check {
    #[command(flatten)]
    source: ModelFile,
    #[command(flatten)]
    supervision: Supervision,
    /// Write the first violation's inputs to this file, for `run --inputs` and `plot --inputs`
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Decide only this requirement. It can be given more than once
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Say how each requirement was decided, and in what time
    #[arg(short, long)]
    verbose: bool,
    /// Write each proof of a `never` or a `lasts` here as NAME.smt2, for a solver such as z3 to check
    #[arg(long, value_name = "DIR")]
    certificate: Option<PathBuf>,
}

/// Synthesise a model's supervisor, and explain what it refuses
#[derive(Args)]
#[command(after_help = "Example:\n  fpn supervise tank.toml --level 0.6")]
pub(crate) struct Supervise {
    #[command(flatten)]
    source: ModelFile,
    /// The degree to which requirements must hold, instead of the model's `level`
    #[arg(long, value_name = "DEGREE")]
    level: Option<f64>,
}

pub(crate) fn check(args: &Check, common: &Common) -> Result<Answer> {
    let options = args.supervision.options(common).certificates(args.certificate.is_some());
    let options = args.only.iter().fold(options, |options, name| options.only(name));
    let model = Model::load(&args.source.model, &options)?;
    let names = || model.requirements.iter().map(|requirement| &requirement.name.value);
    let widest = names().max_by_key(|name| name.width()).cloned().unwrap_or_default();
    let report = model.check_and_tell(&options, &|finding| {
        if !common.json {
            announce(finding, &widest, args.verbose);
        }
    })?;
    if let Some(folder) = &args.certificate {
        write_certificates(folder, &report.requirements, &model)?;
    }
    let violations = report.requirements.iter().enumerate().filter_map(|(index, finding)| {
        match &finding.verdict {
            Verdict::Violated(trace) => Some((index, trace)),
            _ => None,
        }
    });
    if let Some((path, (_, trace))) = args.trace.as_ref().zip(violations.clone().next()) {
        files::write_trace(path, trace, &model.files)?;
    }
    terminal::warn(&report.warnings);
    terminal::note(&report.notes);
    if common.json {
        let warnings: Vec<String> = report.warnings.iter().map(ToString::to_string).collect();
        let notes: Vec<String> = report.notes.iter().map(ToString::to_string).collect();
        let requirements: Vec<Value> = report.requirements.iter().map(finding_json).collect();
        say_json(
            &json!({ "warnings": warnings, "notes": notes, "requirements": requirements, "states": json_count(&report.exact_states) }),
        );
    } else {
        for (index, trace) in violations {
            let name = &report.requirements[index].name;
            let requirement = names().position(|own| own == name).unwrap_or(index);
            tell(name, &story(&model, requirement, trace, &options)?);
        }
        let (requirements, warnings) = (report.requirements.len(), report.warnings.len());
        say(format!(
            "{}, {}, {} explored",
            count(requirements, "requirement"),
            count(warnings, "warning"),
            count(&report.exact_states, "state")
        ));
    }
    let verdicts = || report.requirements.iter().map(|finding| &finding.verdict);
    Ok(if verdicts().any(|verdict| matches!(verdict, Verdict::Violated(_))) {
        Answer::No
    } else if verdicts().all(|verdict| *verdict == Verdict::Proved) {
        Answer::Yes
    } else {
        Answer::Unknown
    })
}

fn announce(finding: &Finding, widest_name: &str, is_verbose: bool) {
    let (style, detail) = match &finding.verdict {
        Verdict::Proved if finding.assumptions.is_empty() => (GOOD, String::new()),
        Verdict::Proved => (GOOD, format!("assuming {}", finding.assumptions.join(", "))),
        Verdict::Violated(trace) => (BAD, moment(trace)),
        Verdict::Unknown(why) => (DOUBTFUL, why.clone()),
    };
    let effort = is_verbose.then(|| format!("({}, {:.1?})", finding.method, finding.time));
    let mut table = Table::as_wide_as(["violated", widest_name]);
    let cells = [(style, verdict_name(&finding.verdict).to_owned()), (PLAIN, finding.name.clone())];
    table.row(cells.into_iter().chain(effort.map(|text| (FAINT, text))).chain([(PLAIN, detail)]));
    table.flush();
}

/// A certificate from an earlier run is removed, so that none outlives its proof.
fn write_certificates(folder: &Path, findings: &[Finding], model: &Model) -> Result<()> {
    let failed = |cause| Error::new(format!("cannot write to {}: {cause}", folder.display()));
    std::fs::create_dir_all(folder).map_err(failed)?;
    for Finding { name, verdict, method, certificate, .. } in findings {
        // A name may hold anything, and no two may share a file.
        let spelt = |c: char| match c.is_alphanumeric() || "_-.[] ".contains(c) {
            true => c.to_string(),
            false => c.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect(),
        };
        let path = folder.join(name.chars().map(spelt).collect::<String>() + ".smt2");
        match certificate {
            Some(text) => files::write_together(&[(&path, text.as_bytes())], &model.files)?,
            None if path.exists() => std::fs::remove_file(&path).map_err(failed)?,
            None => {}
        }
        let requirement = model.requirements.iter().find(|own| own.name.value == *name);
        let is_lacking = certificate.is_none() && *verdict == Verdict::Proved;
        if let Some(own) =
            requirement.filter(|own| is_lacking && own.demand != Demand::CanAlwaysReach)
        {
            let message = format!("`{name}` has no certificate, because its proof is by {method}");
            terminal::note([&Diagnostic::new(message, &own.name.span)]);
        }
    }
    Ok(())
}

fn tell(requirement: &str, story: &[Line]) {
    say(format!("\nHow {} breaks:", styled(STRONG, requirement)));
    let mut table = Table::default();
    for Line { ms, input, effect, .. } in story {
        let time = ms.map_or_else(String::new, format_moment);
        table.row([(FAINT, format!("  {time}")), (PLAIN, input.clone()), (PLAIN, effect.clone())]);
    }
    table.flush();
    say("");
}

fn verdict_name(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Proved => "proved",
        Verdict::Violated(_) => "violated",
        Verdict::Unknown(_) => "unknown",
    }
}

fn finding_json(Finding { name, verdict, method, time, assumptions, .. }: &Finding) -> Value {
    let mut finding = json!({ "name": name, "verdict": verdict_name(verdict), "trace": [], "method": method, "seconds": time.as_secs_f64() });
    if !assumptions.is_empty() {
        finding["assumptions"] = json!(assumptions);
    }
    match verdict {
        Verdict::Proved => {}
        Verdict::Violated(trace) => finding["trace"] = json!(trace),
        Verdict::Unknown(why) => finding["reason"] = json!(why),
    }
    finding
}

pub(crate) fn supervise(args: &Supervise, common: &Common) -> Result<()> {
    let options =
        args.level.into_iter().fold(common.options().names(false).checked(false), Options::level);
    let model = files::model(&args.source.model, &options)?;
    let program = Program::lower(&model)?;
    let (supervisor, restrictions, levels) =
        supervisor::synthesise(&program, &options, |synthesis| {
            Ok((synthesis.supervisor()?, synthesis.restrictions()?, synthesis.sizes_by_level()?))
        })?;
    terminal::note(supervisor.notes());
    let bytes_with = |supervisor: Option<&Supervisor>| -> Result<usize> {
        let device = Quantised::new(&program, supervisor, &options)?;
        Ok(image::write(&program, &device, &options)?.image().len())
    };
    let image_bytes = bytes_with(Some(&supervisor))?;
    let bytes = image_bytes.saturating_sub(bytes_with(None)?);

    let (states, edges) = (supervisor.exact_states(), supervisor.exact_edges());

    if common.json {
        let levels: Vec<_> = levels.iter().map(|(level, size)| json!({ "level": level, "states": json_count(&size.states), "edges": json_count(&size.edges) })).collect();
        let inputs: Vec<_> = restrictions.iter().map(restriction_json).collect();
        say_json(&json!({
            "states": json_count(states), "edges": json_count(edges), "bytes": bytes, "image_bytes": image_bytes,
            "level": supervisor.level, "levels": levels, "inputs": inputs,
        }));
        return Ok(());
    }
    say(format!(
        "At level {}, the closed loop has {} and {}.",
        short(supervisor.level),
        count(states, "state"),
        count(edges, "edge")
    ));
    say(format!("The supervisor takes {bytes} of the image's {image_bytes} bytes.\n"));
    restrictions.iter().for_each(explain);
    say("");
    let mut table = Table::default();
    table.heading(["up to level", "states", "edges"]);
    levels.iter().for_each(|(level, size)| {
        table.plain_row([short(*level), size.states.to_string(), size.edges.to_string()])
    });
    table.flush();
    Ok(())
}

fn explain(restriction: &Restriction) {
    let input = styled(STRONG, &restriction.input);
    let Some(example) = &restriction.example else {
        return say(format!(
            "{input} {}",
            if restriction.fires_in > 0.into() {
                "is never refused where it would fire"
            } else {
                "never fires"
            }
        ));
    };
    say(format!(
        "{input} is refused in {} of the {} where it would fire",
        restriction.refused_in,
        count(&restriction.fires_in, "state")
    ));
    let mut table = Table::default();
    for (index, condition) in restriction
        .conditions
        .iter()
        .cloned()
        .chain(restriction.has_more.then(|| "...".to_owned()))
        .enumerate()
    {
        table.plain_row([if index == 0 { "  when" } else { "  or" }.to_owned(), condition]);
    }
    let place = if example.trace.is_empty() {
        "at the start".to_owned()
    } else {
        format!("after `{}`", shell_words(&example.trace))
    };
    table.plain_row([
        "  example".to_owned(),
        format!("{place} ({}), its permit is {}", example.marking, short(example.permit)),
    ]);
    table.plain_row(["  because".to_owned(), example.reason.text()]);
    table.flush();
}

fn restriction_json(restriction: &Restriction) -> Value {
    let example = restriction.example.as_ref().map(|example| {
        json!({ "trace": example.trace, "permit": example.permit, "then": example.reason.trace, "outcome": example.reason.outcome })
    });
    json!({ "input": restriction.input, "fires_in": json_count(&restriction.fires_in), "refused_in": json_count(&restriction.refused_in), "example": example })
}
