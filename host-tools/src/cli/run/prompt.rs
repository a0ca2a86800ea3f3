//! The interactive prompt.

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::engines::Engine;
use super::report::{fired_text, own_marking_text, permits_text, values_text};
use crate::base::error::{Error, Result};
use crate::base::text::format_duration;
use crate::cli::terminal::{self, FAINT, PLAIN, Table, say, styled};
use crate::model::input::{Input, InputKind, Vocabulary};
use crate::model::names::output_text;
use crate::model::sample::Latest;

const HELP: &str =
    "Type an event, a word (V.word), a reading (V=3.2) or a time (+30s). `quit` or Ctrl-D ends.";

pub(super) fn converse(engine: &mut dyn Engine, vocabulary: &Vocabulary) -> Result<()> {
    let failed = |error: ReadlineError| Error::new(format!("cannot read the terminal: {error}"));
    let mut editor = DefaultEditor::new().map_err(failed)?;
    say(styled(FAINT, HELP));
    show(engine, vocabulary, Table::default())?;
    let mut latest = Latest::default();
    loop {
        let line = match editor.readline("> ") {
            Err(ReadlineError::Eof | ReadlineError::Interrupted) => return Ok(()),
            line => line.map_err(failed)?,
        };
        editor.add_history_entry(&line).map_err(failed)?;
        match line.trim() {
            // The model's own names come first.
            text if vocabulary.label(text).is_none() && matches!(text, "quit" | "exit") => {
                return Ok(());
            }
            text if vocabulary.label(text).is_none() && matches!(text, "" | "help" | "?") => {
                say(styled(FAINT, HELP))
            }
            text => match take(engine, vocabulary, text, &mut latest) {
                Ok(table) => show(engine, vocabulary, table)?,
                Err(error) => terminal::error(&error),
            },
        }
    }
}

/// Takes one input, or a pasted trace, and gives a row for what each fired.
fn take(
    engine: &mut dyn Engine,
    vocabulary: &Vocabulary,
    line: &str,
    latest: &mut Latest,
) -> Result<Table> {
    let mut parse = |text| Ok((text, vocabulary.parse_next(text, latest)?));
    let inputs: Vec<(&str, Input)> = match parse(line) {
        Err(_) if !line.contains('~') => {
            line.split_whitespace().map(parse).collect::<Result<_>>()?
        }
        whole => vec![whole?],
    };
    inputs.iter().try_for_each(|(_, input)| super::require_supervisable(input, engine.legend()))?;
    let mut table = Table::default();
    for (text, input) in inputs {
        terminal::warn(&super::clamp_warning(text, &input));
        table.row([
            (FAINT, "  fired".to_owned()),
            fired_text(&vocabulary.names, &engine.step(&input)?),
        ]);
    }
    Ok(table)
}

fn show(engine: &mut dyn Engine, vocabulary: &Vocabulary, mut table: Table) -> Result<()> {
    let (names, state) = (&vocabulary.names, engine.state()?);
    let mut row =
        |title: &str, text: String| table.row([(FAINT, format!("  {title}")), (PLAIN, text)]);
    row("marking", own_marking_text(names, &state));
    names
        .outputs
        .iter()
        .zip(&state.outputs)
        .for_each(|(output, &value)| row(&output.name, output_text(output, value)));
    if state.values.iter().any(Option::is_some) {
        row("values", values_text(names, &state));
    }
    if engine.legend().is_supervised {
        let controllable = engine.legend().controllable_names(vocabulary);
        row("permits", permits_text(&controllable, &state));
    }
    if engine.fork().is_some() {
        let fires = |input: &InputKind| {
            engine.fork().is_some_and(|mut copy| {
                copy.step(&Input(input.clone())).is_ok_and(|step| !step.fired.is_empty())
            })
        };
        let named = vocabulary
            .labels()
            .map(InputKind::Label)
            .filter(fires)
            .map(|input| vocabulary.text(&input));
        let firing: Vec<String> = named
            .chain(engine.next_timer().map(|ms| format!("+{}", format_duration(ms))))
            .collect();
        row("can fire", if firing.is_empty() { "nothing".to_owned() } else { firing.join(", ") });
    }
    table.flush();
    Ok(())
}
