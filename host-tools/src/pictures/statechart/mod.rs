//! A controller as its engineer would draw it: modes, the groups around them, and arrows.

mod flags;
mod layout;
mod parts;
mod rules;
mod svg;
mod text;

use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::{Span, short};
use crate::model::formula::Formula;
use crate::model::{Model, Transition, Trigger};
use rules::RuleTable;

pub(crate) struct Statechart {
    title: String,
    blocks: Vec<Block>,
    /// The outermost blocks of each independent part, from top to bottom.
    parts: Vec<Vec<usize>>,
    arrows: Vec<Arrow>,
}

struct Block {
    kind: Kind,
    name: String,
    /// What fires here without leaving.
    stays: Vec<Caption>,
    table: Option<RuleTable>,
    inner: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Mode {
        place: usize,
        is_initial: bool,
    },
    Group,
    /// It stands for what cannot be one box: a fork or a join, or a group that crosses another.
    Junction,
    /// It lists what fires in any mode.
    Always,
}

/// `event [condition] / action`, in those parts.
#[derive(Clone)]
struct Caption {
    transition: usize,
    name: String,
    parts: Vec<String>,
}

struct Arrow {
    from: usize,
    to: usize,
    caption: Option<Caption>,
}

/// An entry of `from`, or a place or group that `when` asks for.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Place(usize),
    Group(usize),
}

impl Source {
    fn first_place(self, model: &Model) -> usize {
        match self {
            Self::Place(place) => place,
            Self::Group(group) => model.groups[group].members[0],
        }
    }

    fn of(model: &Model, term: &Formula) -> Option<Self> {
        match *term {
            Formula::Place(place)
                if model.places[place].output.is_none() && !flags::is_only_listed(model, place) =>
            {
                Some(Self::Place(place))
            }
            Formula::Group(group) => Some(Self::Group(group)),
            _ => None,
        }
    }

    fn all(transition: &Transition) -> impl Iterator<Item = Self> {
        let groups = transition.groups.iter().copied().map(Self::Group);
        transition.inputs.iter().copied().map(Self::Place).chain(groups)
    }
}

/// What a transition leaves and enters, without what it puts back.
fn movement(model: &Model, transition: &Transition) -> (Vec<Source>, Vec<usize>) {
    let leaves =
        |source: &Source| !matches!(*source, Source::Place(place) if transition.marks(place));
    let marked = transition.arcs.iter().map(|&(place, _)| place);
    let entered =
        marked.filter(|&place| model.places[place].output.is_none() && !transition.reads(place));
    (Source::all(transition).filter(leaves).collect(), entered.collect())
}

impl Caption {
    /// `shown` is what the picture tells by itself.
    fn new(model: &Model, index: usize, shown: &[Source]) -> Self {
        let of = &model.transitions[index];
        let event = match of.trigger {
            Trigger::After(_) => model.after_text(of).map(|time| format!("after {time}")),
            _ => model.on_text(of),
        };
        let as_term = |source| match source {
            Source::Place(place) => Formula::Place(place),
            Source::Group(group) => Formula::Group(group),
        };
        let guard = of.guard();
        let terms =
            Source::all(of).map(as_term).chain(guard.iter().flat_map(Formula::conjuncts).cloned());
        let terms =
            terms.filter(|term| Source::of(model, term).is_none_or(|own| !shown.contains(&own)));
        let bounds = [("α = ", of.threshold), ("match ≥ ", of.min_match)];
        let bounds =
            bounds.into_iter().filter_map(|(name, bound)| Some(format!("{name}{}", short(bound?))));
        let condition = Formula::all(terms.collect()).map(|all| model.formula_text(&all));
        let condition = condition.into_iter().chain(bounds).collect::<Vec<_>>().join(", ");

        let marks = of
            .arcs
            .iter()
            .filter(|&&(place, beta)| model.places[place].output.is_some() || beta < 1.0);
        let marks = marks.map(|&(place, beta)| match beta {
            1.0 => model.places[place].name.value.clone(),
            _ => format!("{} {}", model.places[place].name, short(beta)),
        });
        let sets = of.sets.iter().map(|(at, sum)| model.set_text(*at, sum));
        let action = marks
            .chain(sets)
            .chain(of.emits.iter().map(|&at| format!("emit {}", model.commands[at].value)))
            .chain(of.restarts.then(|| "restart".to_owned()))
            .collect::<Vec<_>>()
            .join(", ");
        let parts = [
            event,
            (!condition.is_empty()).then(|| format!("[{condition}]")),
            (!action.is_empty()).then(|| format!("/ {action}")),
        ];
        Self {
            transition: index,
            name: of.name.value.clone(),
            parts: parts.into_iter().flatten().collect(),
        }
    }

    fn text(&self) -> String {
        if self.parts.is_empty() {
            self.name.clone()
        } else {
            format!("{}: {}", self.name, self.parts.join(" "))
        }
    }
}

struct Builder<'m> {
    model: &'m Model,
    chart: Statechart,
    /// The part of each of the model's own places, whose block has the place's index.
    part_of: Vec<usize>,
    group_blocks: Vec<usize>,
}

impl Statechart {
    pub(crate) fn new(model: &Model) -> Result<Self> {
        let size = model.places.len()
            - model.flag_arrays.iter().map(|array| array.members.len() - 1).sum::<usize>()
            + model.groups.len()
            + model.transitions.len();
        limits::STATECHART_ITEMS.check(size, &Span::default()).map_err(|error| {
            error.with_help(
                "draw one of its parts, or write its net for Graphviz with `--net -o net.dot`",
            )
        })?;
        let part_of = parts::of_places(model);
        let parts = vec![Vec::new(); part_of.iter().max().map_or(0, |last| last + 1)];
        let chart =
            Self { title: model.name.clone(), blocks: Vec::new(), parts, arrows: Vec::new() };
        let mut builder =
            Builder { model, chart, part_of, group_blocks: vec![0; model.groups.len()] };
        builder.add_modes();
        let mut homes = indexmap::IndexMap::<_, Vec<usize>>::new();
        for (index, transition) in model.transitions.iter().enumerate() {
            let (left, entered) = movement(model, transition);
            if left.is_empty() && entered.is_empty() {
                let guard = transition.guard();
                let asked = guard
                    .iter()
                    .flat_map(Formula::conjuncts)
                    .filter_map(|term| Source::of(model, term));
                let home = Source::all(transition).chain(asked).next();
                homes.entry(home.map(|home| builder.block_of(home))).or_default().push(index);
            } else {
                builder.add_arrows(index, &left, &entered);
            }
        }
        homes.into_iter().for_each(|(home, transitions)| builder.list(home, transitions));
        builder.chart.parts.retain(|part| !part.is_empty());
        builder.chart.add_flags(model);
        Ok(builder.chart)
    }

    fn add(&mut self, kind: Kind, name: &str) -> usize {
        self.blocks.push(Block {
            kind,
            name: name.to_owned(),
            stays: Vec::new(),
            table: None,
            inner: Vec::new(),
        });
        self.blocks.len() - 1
    }

    /// A block, and all those within it, from top to bottom.
    fn within(&self, block: usize) -> Vec<usize> {
        [block]
            .into_iter()
            .chain(self.blocks[block].inner.iter().flat_map(|&own| self.within(own)))
            .collect()
    }
}

impl Builder<'_> {
    fn block_of(&self, source: Source) -> usize {
        match source {
            Source::Place(place) => place,
            Source::Group(group) => self.group_blocks[group],
        }
    }

    /// Smaller groups first, each around the blocks that it covers.
    fn add_modes(&mut self) {
        let (model, chart) = (self.model, &mut self.chart);
        for (place, &part) in self.part_of.iter().enumerate() {
            chart.add(
                Kind::Mode { place, is_initial: model.places[place].initial > 0.0 },
                &model.places[place].name.value,
            );
            chart.parts[part].extend((!flags::is_only_listed(model, place)).then_some(place));
        }
        let mut groups: Vec<usize> = (0..model.groups.len()).collect();
        groups.sort_by_key(|&group| model.groups[group].members.len());
        for group in groups {
            let (name, members) = (&model.groups[group].name.value, &model.groups[group].members);
            let part = self.part_of[members[0]];
            let places = |block: usize| {
                chart.within(block).into_iter().filter(|&own| own < self.part_of.len())
            };
            let inner = chart.parts[part]
                .iter()
                .copied()
                .filter(|&block| places(block).any(|own| members.contains(&own)));
            let inner: Vec<usize> = inner.collect();
            let mut covered: Vec<usize> = inner.iter().flat_map(|&block| places(block)).collect();
            covered.sort_unstable();
            let block = if covered == *members {
                let block = chart.add(Kind::Group, name);
                chart.parts[part].retain(|own| !inner[1..].contains(own));
                chart.parts[part]
                    .iter_mut()
                    .filter(|own| **own == inner[0])
                    .for_each(|own| *own = block);
                chart.blocks[block].inner = inner;
                block
            } else {
                let names: Vec<&str> =
                    members.iter().map(|&place| model.places[place].name.value.as_str()).collect();
                let block =
                    chart.add(Kind::Junction, &format!("{name}: any of {}", names.join(", ")));
                chart.parts[part].push(block);
                block
            };
            self.group_blocks[group] = block;
        }
    }

    /// A transition is drawn in each part where it moves a token.
    fn add_arrows(&mut self, index: usize, left: &[Source], entered: &[usize]) {
        let part_of = |source: &Source| self.part_of[source.first_place(self.model)];
        let entered: Vec<Source> = entered.iter().copied().map(Source::Place).collect();
        let parts: indexmap::IndexSet<usize> = left.iter().chain(&entered).map(part_of).collect();
        for part in parts {
            let is_here = |own: &Source| self.part_of[own.first_place(self.model)] == part;
            let [left, entered] =
                [left, &entered].map(|all| all.iter().copied().filter(is_here).collect::<Vec<_>>());
            let caption = Caption::new(self.model, index, &left);
            let [from, to] = [left, entered]
                .map(|all| all.into_iter().map(|own| self.block_of(own)).collect::<Vec<_>>());
            let chart = &mut self.chart;
            if let (&[from], &[to]) = (&from[..], &to[..]) {
                chart.arrows.push(Arrow { from, to, caption: Some(caption) });
                continue;
            }
            let junction = chart.add(Kind::Junction, "");
            chart.blocks[junction].stays.push(caption);
            let holds = |&block: &usize| {
                chart
                    .within(block)
                    .contains(&from.iter().chain(&to).copied().next().unwrap_or(block))
            };
            let beside = chart.parts[part].iter().position(holds).unwrap_or(0);
            chart.parts[part].insert(beside + usize::from(!from.is_empty()), junction);
            let ends = from
                .into_iter()
                .map(|from| (from, junction))
                .chain(to.into_iter().map(|to| (junction, to)));
            chart.arrows.extend(ends.map(|(from, to)| Arrow { from, to, caption: None }));
        }
    }

    fn list(&mut self, home: Option<usize>, mut transitions: Vec<usize>) {
        let places = (0..self.part_of.len()).map(Source::Place);
        let sources = places.chain((0..self.group_blocks.len()).map(Source::Group));
        let shown: Vec<Source> = sources.filter(|&own| Some(self.block_of(own)) == home).collect();
        let block = home.unwrap_or_else(|| {
            let block = self
                .chart
                .add(Kind::Always, if self.part_of.is_empty() { "rules" } else { "in any mode" });
            self.chart.parts.push(vec![block]);
            block
        });
        self.chart.blocks[block].table = RuleTable::take_from(self.model, &mut transitions, &shown);
        self.chart.blocks[block].stays =
            transitions.into_iter().map(|index| Caption::new(self.model, index, &shown)).collect();
    }
}
