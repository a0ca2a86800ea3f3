//! Two controllers side by side, given the same inputs.

use indexmap::{IndexMap, IndexSet};

use super::Pair;
use super::forms;
use crate::base::cut_off::CutOff;
use crate::base::degree;
use crate::model::Model;
use crate::model::input::InputKind;
use crate::model::universe::Universe;
use crate::program::ops::Cell;
use crate::program::{ClockId, Owner};
use crate::verify::prover::Prover;
use crate::verify::symbolic::encoding::Key;
use crate::verify::symbolic::execute::Run;
use crate::verify::symbolic::prover::waits;
use crate::verify::symbolic::schedule::Beat;
use crate::verify::symbolic::set::Set;
use crate::verify::symbolic::system::{Channel, Pairing, Side, System};
use crate::verify::symbolic::timed::Timed;
use crate::verify::{Focus, Machine, Stimulus, Timing};

pub(crate) enum Outcome {
    Same,
    MayDiffer(Vec<String>),
}

/// Outputs are compared by how they are worked out, or with `is_exact` by value unless they are kept.
/// With `merges`, variables of one name that differ count as a difference too.
pub(crate) fn compare(
    pair: &Pair<'_>,
    provers: [Prover<'_, '_>; 2],
    [is_exact, merges]: [bool; 2],
) -> Result<Outcome, CutOff> {
    let focus = Focus { exact: is_exact, compares: true, ..Focus::NOTHING };
    let sides = provers.map(|of| Side {
        machine: of.machine(focus, Timing::AnyOrder, None),
        supervisor: of.supervisor,
    });
    let machines = sides.each_ref().map(|side| &side.machine);
    let (texts, channels): (Vec<_>, Vec<_>) = channels(machines).into_iter().unzip();

    let is_kept =
        |at: &[usize; 2]| (0..2).any(|side| pair.models[side].outputs[at[side]].is_kept());
    let (by_form, by_value): (Vec<[usize; 2]>, Vec<[usize; 2]>) =
        pair.outputs.iter().partition(|at| !is_exact || is_kept(at));
    let may_part = |runs: &[Run<'_>]| forms::may_differ(runs, &by_form);
    let merged = if merges { alike(pair, machines) } else { Vec::new() };
    let pairing =
        Pairing { cells: cells(pair), merged, clocks: clocks(machines), may_part: &may_part };
    let system =
        System::with_sides(sides.into(), channels, &[], Some(&pairing), provers[0].options)?;

    let mut targets = vec![system.var(Key::Signal)];
    targets.extend(pair.places.iter().map(|&places| differ(&system, places)));
    for at in by_value {
        let places = |side: usize| {
            pair.models[side].outputs[at[side]]
                .places
                .clone()
                .map(move |place| (side, Cell::Place(place)))
        };
        let value =
            |side: usize, state: &[u64]| system.sides[side].machine.output(at[side], state)[0];
        let verdict = |states: &[Vec<u64>]| {
            [pair.are_apart(at[0], [0, 1].map(|side| value(side, &states[side]))); 2]
        };
        targets.push(system.by_cases(places(0).chain(places(1)).collect(), verdict)?[1].clone());
    }
    let Some(beats) = Timed::new(&system).trace(&system.sets.any(targets))? else {
        return Ok(Outcome::Same);
    };
    let inputs = beats.into_iter().flat_map(|beat| match beat {
        Beat::Input { channel, choice } => vec![texts[channel][choice].clone()],
        Beat::Wait(ms) => {
            waits(ms).iter().map(|wait| pair.models[0].vocabulary().text(wait)).collect()
        }
    });
    Ok(Outcome::MayDiffer(inputs.collect()))
}

/// Where two places hold different degrees.
fn differ(system: &System<'_>, places: [usize; 2]) -> Set {
    let degrees = [0, 1].map(|side| {
        let machine = &system.sides[side].machine;
        let top = if machine.program.model.places[places[side]].crisp {
            1
        } else {
            machine.classes.top()
        };
        (0..=top)
            .map(|class| machine.number_of(Cell::Place(places[side]), class))
            .collect::<Vec<f64>>()
    });
    let all = degree::distinct(degrees.concat());
    let [a, b] = [0, 1].map(|side| {
        let ranks = degrees[side]
            .iter()
            .map(|&own| all.partition_point(|&other| degree::at_least(own, other)) as u64);
        system.sets.look_up(&system.run(side).get(Cell::Place(places[side])), ranks)
    });
    !&system.sets.equal(&a, &b)
}

/// Every input of either side, with the text of each choice.
fn channels(machines: [&Machine<'_>; 2]) -> Vec<(Vec<String>, Channel)> {
    let models = machines.map(|machine| machine.program.model);
    let labels = models
        .iter()
        .flat_map(|model| model.vocabulary().labels().map(|label| model.label_name(label)));
    let mut all: Vec<Vec<String>> =
        labels.collect::<IndexSet<_>>().into_iter().map(|label| vec![label]).collect();
    let mut universes: IndexMap<&str, Vec<&Universe>> = IndexMap::new();
    for of in models.iter().flat_map(|model| &model.variables).filter(|of| of.is_input()) {
        universes.entry(&of.name.value).or_default().push(&of.universe);
    }
    all.extend(universes.iter().map(|(name, universes)| {
        readings(universes).iter().map(|value| format!("{name}={value}")).collect()
    }));

    // A symbol that one side lacks is a channel of its own.
    let mut channels: IndexMap<(usize, [bool; 2]), (Vec<String>, Channel)> = IndexMap::new();
    let mut seen = hashbrown::HashSet::new();
    for (index, text) in
        (0..).zip(all).flat_map(|(index, texts)| texts.into_iter().map(move |text| (index, text)))
    {
        let stimuli: [Option<Stimulus>; 2] = machines.map(|machine| {
            machine.stimulus(&machine.program.model.vocabulary().parse(&text).ok()?.0)
        });
        if seen.insert((
            index,
            stimuli.each_ref().map(|own| own.as_ref().map(|own| own.writes.clone())),
        )) {
            let key = (index, stimuli.each_ref().map(Option::is_some));
            let (texts, channel) =
                channels.entry(key).or_insert_with(|| (Vec::new(), Channel(vec![Vec::new(); 2])));
            texts.push(text);
            channel.0.iter_mut().zip(stimuli).for_each(|(all, own)| all.extend(own));
        }
    }
    channels.into_values().collect()
}

/// A reading for each way in which some grids can round one.
fn readings(universes: &[&Universe]) -> Vec<String> {
    let (numbers, symbols): (Vec<&Universe>, Vec<&Universe>) =
        universes.iter().partition(|of| of.is_numeric());
    let mut values = Vec::new();
    for of in &numbers {
        values.extend((0..of.len()).map(|at| of.value(at)));
        let middles = (1..of.len()).map(|at| of.value(at - 1).midpoint(of.value(at)));
        values.extend(middles.filter(|_| numbers.iter().any(|other| other != of)));
    }
    values.sort_by(f64::total_cmp);
    values
        .iter()
        .map(f64::to_string)
        .chain(symbols.iter().flat_map(|of| of.symbols()).cloned())
        .collect()
}

fn cells(pair: &Pair<'_>) -> Vec<[Cell; 2]> {
    let [a, b] = pair.models;
    let variables = (0..).zip(&a.variables).filter_map(|(first, of)| {
        Some([first, b.variables.iter().position(|other| other.name.value == of.name.value)?])
    });
    let terms = pair.outputs.iter().flat_map(|&[first, second]| {
        a.outputs[first].places.clone().zip(b.outputs[second].places.clone())
    });
    let places = pair.places.iter().copied().chain(terms.map(Into::into));
    variables.map(|at| at.map(Cell::Position)).chain(places.map(|at| at.map(Cell::Place))).collect()
}

/// The cells of one name that mean the same, and start the same.
fn alike(pair: &Pair<'_>, machines @ [a, b]: [&Machine<'_>; 2]) -> Vec<[Cell; 2]> {
    let alike = cells(pair).into_iter().flat_map(|cells| match cells {
        [Cell::Position(x), Cell::Position(y)] => {
            let [own, other] = [&a.program.model.variables[x], &b.program.model.variables[y]];
            let is_alike = own.universe == other.universe
                && a.runs[x] == b.runs[y]
                && own.definition().or(other.definition()).is_none();
            if is_alike { vec![cells, [x, y].map(Cell::Known)] } else { Vec::new() }
        }
        [Cell::Place(x), Cell::Place(y)]
            if a.program.model.places[x].crisp && b.program.model.places[y].crisp =>
        {
            vec![cells]
        }
        _ => Vec::new(),
    });
    let start = |side: usize, cell: Cell| {
        machines[side]
            .kept
            .contains(&cell)
            .then(|| machines[side].field(cell).get(&machines[side].initial))
    };
    alike.filter(|&[x, y]| start(0, x).is_some() && start(0, x) == start(1, y)).collect()
}

/// Clocks of one length that probably run together: those with one name, and then the others in order.
fn clocks(machines: [&Machine<'_>; 2]) -> Vec<[ClockId; 2]> {
    let name = |model: &Model, owner: Owner| match owner {
        Owner::Transition(at) => model.transitions[at].name.value.clone(),
        Owner::Timeout(at) => format!("timeout({})", model.variables[at].name),
        Owner::Held(at) => model.formula_text(&model.helds[at].formula),
        Owner::Tick(_) | Owner::Requirement(_) => String::new(),
    };
    let [mut first, mut second] = machines.map(|of| {
        let described = of.clocks.iter().map(|&index| (index, of.program.clocks[index]));
        described
            .map(|(index, clock)| (index, clock.ms, name(of.program.model, clock.owner)))
            .collect::<Vec<_>>()
    });
    let mut pairs = Vec::new();
    for by_name in [true, false] {
        first.retain(|(index, ms, name)| {
            let found =
                second.iter().position(|other| other.1 == *ms && (!by_name || other.2 == *name));
            pairs.extend(found.map(|at| [*index, second.remove(at).0]));
            found.is_none()
        });
    }
    pairs
}

impl Machine<'_> {
    fn stimulus(&self, input: &InputKind) -> Option<Stimulus> {
        let (variable, position) = match *input {
            InputKind::Label(label) => {
                return self
                    .stimuli
                    .iter()
                    .find(|own| own.label() == Some(self.program.model.canonical(label)))
                    .cloned();
            }
            InputKind::Reading { variable, position, .. } => (variable, position),
            _ => return None,
        };
        let of = &self.program.model.variables[variable];
        let writes = match of.is_numeric {
            true => vec![(
                Cell::Position(variable),
                self.runs[variable].partition_point(|run| run.end <= position) as u32,
            )],
            false => {
                let cells = of.words.clone().flat_map(|word| {
                    self.program.cells_of(word, self.program.model.words[word].degrees[position])
                });
                cells.map(|(cell, degree)| (cell, self.classes.class_of(degree))).collect()
            }
        };
        Some(Stimulus {
            input: input.clone(),
            variable: Some(variable),
            writes,
            controllable: false,
        })
    }
}
