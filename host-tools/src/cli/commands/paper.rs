//! The paper's questions about plain nets: `fire`, `accept`, `rules`, `reach` and `equiv`.

use std::path::PathBuf;

use clap::Args;
use fuzzy_petri::{Degree, Marking, Net, OfferError, PlaceId, Recognizer, TransitionId};
use serde_json::json;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::options::Options;
use crate::base::text::{shell_words, short};
use crate::cli::args::{Common, Engine, EngineChoice, ModelFile, ModelOrImage};
use crate::cli::emulator::{Emulator, Observation, Script, Task, degrees};
use crate::cli::files::{self, Opened};
use crate::cli::terminal::{
    self, BAD, FAINT, GOOD, PLAIN, STRONG, Table, json_marking, say, say_json, styled,
};
use crate::cli::{Answer, run};
use crate::emit::Compiled;
use crate::model::input::Input;
use crate::reference;
use crate::verify::moment;

/// Fire transitions of a plain net by name (Definition 3)
#[derive(Args)]
#[command(after_help = "Example:\n  fpn fire valve.toml open_half")]
pub(crate) struct Fire {
    #[command(flatten)]
    source: ModelOrImage,
    /// The transitions, in order
    transitions: Vec<String>,
    #[command(flatten)]
    choice: EngineChoice,
}

/// Give the degree to which a plain net accepts a string (Definition 5)
#[derive(Args)]
#[command(after_help = "Example:\n  fpn accept valve.toml flux.almost_large")]
pub(crate) struct Accept {
    #[command(flatten)]
    source: ModelOrImage,
    /// Events, words (V.word), readings (V=3.2) and fuzzy readings ('V~triangle(2,3,4)')
    inputs: Vec<String>,
    #[command(flatten)]
    choice: EngineChoice,
}

/// Print the IF-THEN rule base, by group
#[derive(Args)]
#[command(after_help = "Example:\n  fpn rules valve.toml")]
pub(crate) struct Rules {
    #[command(flatten)]
    source: ModelFile,
}

/// Count the markings that a plain net can reach (Definition 4)
#[derive(Args)]
#[command(after_help = "Example:\n  fpn reach philosophers.pnml")]
pub(crate) struct Reach {
    #[command(flatten)]
    source: ModelFile,
}

/// Decide whether two controllers behave alike, or two plain nets accept the same fuzzy language
#[derive(Args)]
#[command(after_help = "Example:\n  fpn equiv valve.toml automaton.toml")]
pub(crate) struct Equiv {
    /// A model file
    a: PathBuf,
    /// Another model file
    b: PathBuf,
    /// Write the inputs that tell them apart to this file, one a line
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
}

/// The token game and the language know nothing of requirements or supervisors.
fn unproved(common: &Common) -> Options {
    common.options().checked(false).supervised(false)
}

pub(crate) fn fire(args: &Fire, common: &Common) -> Result<()> {
    let opened = Opened::open(&args.source.model, &common.options())?;
    opened.require_plain("firing by name")?;
    let marking = match args.choice.engine {
        Engine::Reference => {
            reference::fire(opened.model("the reference engine")?, &args.transitions)?
        }
        Engine::Device => fire_on_device(&opened.compiled(&unproved(common))?, &args.transitions)?,
    };
    let places = opened.vocabulary()?.names.places;
    match common.json {
        true => say_json(&json!({ "marking": json_marking(&places, &marking) })),
        false => show_marking(&places, &marking),
    }
    Ok(())
}

fn fire_on_device(compiled: &Compiled, transitions: &[String]) -> Result<Vec<f64>> {
    let net = compiled.net();
    let mut marking =
        Marking::new(net, vec![0; net.places()]).map_err(|error| Error::new(error.to_string()))?;
    for (name, id) in
        transitions.iter().zip(compiled.require_names()?.find_transitions(transitions)?)
    {
        marking.fire(TransitionId::new(id as u16)).map_err(|_| reference::not_enabled(name))?;
    }
    Ok(degrees(marking.degrees().map(Degree::to_bits)))
}

pub(crate) fn accept(
    args: &Accept,
    common: &Common,
    emulator: Option<&dyn Emulator>,
) -> Result<()> {
    let options = unproved(common);
    let opened = Opened::open(&args.source.model, &common.options())?;
    opened.require_plain("accepting a string")?;
    let vocabulary = opened.vocabulary()?;
    let inputs =
        args.inputs.iter().map(|text| vocabulary.parse(text)).collect::<Result<Vec<_>>>()?;
    terminal::warn(
        &args
            .inputs
            .iter()
            .zip(&inputs)
            .filter_map(|(text, input)| run::clamp_warning(text, input))
            .collect::<Vec<_>>(),
    );
    let (degree, marking) = if args.choice.engine == Engine::Reference {
        let accepted = reference::accept(opened.model("the reference engine")?, &inputs, &options)?;
        (accepted.degree, accepted.marking)
    } else {
        let compiled = opened.compiled(&options)?;
        let seen = match emulator {
            Some(emulator) => Script::new(&compiled, Task::Accept, &inputs)
                .run_on(emulator)?
                .pop()
                .unwrap_or_default(),
            None => accept_on_device(compiled.net(), &inputs, &options)?,
        };
        (degrees(seen.outputs).pop().unwrap_or_default(), degrees(seen.marking))
    };
    if common.json {
        say_json(
            &json!({ "degree": degree, "marking": json_marking(&vocabulary.names.places, &marking) }),
        );
    } else {
        say(styled(STRONG, format!("L({}) = {}", args.inputs.join(" "), short(degree))));
        show_marking(&vocabulary.names.places, &marking);
    }
    Ok(())
}

/// Readings can need more room than named words do, so this starts again with more until it fits.
fn accept_on_device(net: Net<'_>, inputs: &[Input], options: &Options) -> Result<Observation> {
    const MOST_MARKINGS: usize = 4_096;
    let most = MOST_MARKINGS.min(options.max_states).max(1);
    let mut capacity = net.recognizer_width().unwrap_or(1).min(most);
    loop {
        let mut recognizer = Recognizer::new(net, vec![0; net.recognizer_cells(capacity)])
            .map_err(|error| Error::new(error.to_string()))?;
        match inputs.iter().try_for_each(|input| input.lend(|input| recognizer.offer(input))) {
            Err(OfferError::Overflow) if capacity < most => capacity = most.min(capacity * 4),
            Err(error) => {
                return Err(Error::new(format!("{error}, at the limit of {most}"))
                    .with_kind(ErrorKind::Limit));
            }
            Ok(()) => {
                let marking = (0..net.places() as u16)
                    .map(|place| recognizer.degree(PlaceId::new(place)).to_bits())
                    .collect();
                return Ok(Observation {
                    marking,
                    outputs: vec![recognizer.acceptance().to_bits()],
                    ..Observation::default()
                });
            }
        }
    }
}

fn show_marking(places: &[String], marking: &[f64]) {
    let mut table = Table::default();
    for (place, &degree) in places.iter().zip(marking) {
        let style = if degree > 0.0 { PLAIN } else { FAINT };
        table.row([(style, format!("  {place}")), (style, short(degree))]);
    }
    table.flush();
}

pub(crate) fn rules(args: &Rules, common: &Common) -> Result<()> {
    let model = files::model(&args.source.model, &common.options())?;
    let model = if model.is_plain() { model.extend()? } else { model };
    let (mut table, mut groups) = (Table::default(), Vec::new());
    for (number, group) in (1..).zip(model.rules()) {
        let rules = group
            .members
            .iter()
            .map(|member| (member.name.value.clone(), crate::paper::rule_text(&model, member)));
        table.heading([format!("group {number}").as_str()]);
        rules.clone().for_each(|(name, text)| table.plain_row([format!("  {name}"), text]));
        groups.push(
            rules
                .map(|(name, text)| json!({ "transition": name, "rule": text }))
                .collect::<Vec<_>>(),
        );
    }
    if common.json {
        say_json(&json!({ "groups": groups }))
    } else {
        table.flush()
    }
    Ok(())
}

pub(crate) fn reach(args: &Reach, common: &Common) -> Result<()> {
    let options = common.options();
    let found = files::model(&args.source.model, &options)?.exact_reach(&options)?;
    let counts =
        [("markings", found.markings), ("edges", found.edges), ("deadlocks", found.deadlocks)];
    let mut table = Table::default();
    counts.iter().for_each(|(what, number)| {
        table.row([(STRONG, (*what).to_owned()), (PLAIN, number.to_string())])
    });
    if common.json {
        say_json(
            &counts
                .into_iter()
                .map(|(what, number)| (what, terminal::json_count(&number)))
                .collect(),
        )
    } else {
        table.flush()
    }
    Ok(())
}

pub(crate) fn equiv(args: &Equiv, common: &Common) -> Result<Answer> {
    let options = common.options();
    let [a, b] = [files::model(&args.a, &options)?, files::model(&args.b, &options)?];
    let difference = a.difference(&b, &options)?;
    if let Some((path, found)) = args.trace.as_ref().zip(difference.as_ref()) {
        files::write_trace(path, &found.trace, &[&a.files[..], &b.files].concat())?;
    }
    match (&difference, common.json) {
        (None, true) => say_json(&json!({ "equal": true, "trace": [] })),
        (None, false) => {
            let how = match a.is_plain() {
                true => "every string is accepted to the same degree",
                false => "no inputs make their outputs or their places of the same name differ",
            };
            say(format!("{}: {how}", styled(GOOD, "equal")))
        }
        (Some(found), true) => {
            let mut facts =
                json!({ "equal": false, "trace": found.trace, "degrees": found.degrees });
            found.subject.iter().for_each(|subject| facts["subject"] = json!(subject));
            say_json(&facts)
        }
        (Some(found), false) => {
            let string = if found.trace.is_empty() {
                "the empty string".to_owned()
            } else {
                shell_words(&found.trace)
            };
            say(match &found.subject {
                Some(subject) => {
                    format!("{} in `{subject}` {}", styled(BAD, "different"), moment(&found.trace))
                }
                None => format!("{} on: {string}", styled(BAD, "different")),
            });
            let mut table = Table::default();
            [&args.a, &args.b].iter().zip(found.degrees).for_each(|(file, degree)| {
                table.plain_row([format!("  {}", file.display()), degree.to_string()])
            });
            table.flush();
        }
    }
    Ok(if difference.is_none() { Answer::Yes } else { Answer::No })
}
