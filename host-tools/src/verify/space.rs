//! The graph of a controller's states.

use std::rc::Rc;

use super::Search;
use super::machine::{Machine, Outcome, Timing};
use super::stimuli::Stimulus;
use crate::base::cut_off::CutOff;
use crate::base::options::{Options, Progress};

/// A move that fires something or changes the state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) to: u32,
    /// The move, then a bit for whether it fires.
    label: u32,
}

impl Edge {
    /// The index of a stimulus. Past the stimuli, it counts the moves that time can make.
    pub(crate) fn via(self) -> usize {
        (self.label >> 1) as usize
    }

    pub(crate) fn fires(self) -> bool {
        self.label & 1 == 1
    }
}

/// Steers a search.
pub(crate) trait Expansion {
    /// Whether a state's moves are of interest.
    fn expands(&mut self, _state: &[u64]) -> bool {
        true
    }

    /// Whether a move is taken. Time has no stimulus.
    fn takes(&mut self, _state: &[u64], _stimulus: Option<&Stimulus>, _outcome: &Outcome) -> bool {
        true
    }

    /// Whether this move makes the state's other moves pointless.
    fn settles(&mut self, _stimulus: Option<&Stimulus>, _outcome: &Outcome) -> bool {
        false
    }
}

pub(crate) struct Space<'m> {
    /// Shared with the [`Expansion`] that steers the search.
    pub(crate) machine: Rc<Machine<'m>>,
    pub(crate) states: Search,
    edges: Vec<Edge>,
    /// Where the edges of each expanded state start, and where the last one's end.
    bounds: Vec<u32>,
    pub(crate) cut_off: Option<CutOff>,
    /// Two timers run at once somewhere, and the search does not know which is due first.
    pub(crate) guesses_order: bool,
}

impl<'m> Space<'m> {
    /// With what finding goals and traces takes afterwards: each edge reversed, and for each state
    /// its edges' bounds, some flags and a way back.
    const BYTES_AN_EDGE: u64 = 16;
    const BYTES_A_STATE: u64 = 48;

    pub(crate) fn explore(
        machine: Rc<Machine<'m>>,
        options: &Options,
        expansion: &mut impl Expansion,
    ) -> Self {
        let states = Search::new(&machine.initial, options);
        let mut space = Self {
            machine,
            states,
            edges: Vec::new(),
            bounds: vec![0],
            cut_off: None,
            guesses_order: false,
        };
        space.cut_off = space.expand_all(options, expansion).err();
        (options.progress)(Progress::Done);
        space
    }

    fn expand_all(
        &mut self,
        options: &Options,
        expansion: &mut impl Expansion,
    ) -> Result<(), CutOff> {
        let machine = &self.machine;
        let (mut state, mut outcome) = (Vec::new(), Outcome::default());
        let (mut labels, mut successors, mut work) = (Vec::new(), Vec::new(), 0);
        // One move may have to integrate an output, so the clock is read often.
        let mut made = 0_usize;
        CutOff::check_time(options)?;
        while let Some(from) = self.states.next(&mut state) {
            let mut moves = 0;
            if expansion.expands(&state) {
                let waits = machine.waits(&state)?;
                work += machine.stimuli.len() + waits as usize;
                if work > options.max_moves {
                    return Err(CutOff::Share);
                }
                self.guesses_order |= waits > 1;
                moves = machine.stimuli.len() as u32 + waits;
            }
            for via in 0..moves {
                made += 1;
                if made.is_multiple_of(32) {
                    CutOff::check_time(options)?;
                }
                let stimulus = machine.stimuli.get(via as usize);
                machine.make_move(&state, via, &mut outcome);
                let fires = !outcome.fired.is_empty();
                if !fires && outcome.state.iter().eq(&state)
                    || !expansion.takes(&state, stimulus, &outcome)
                {
                    continue;
                }
                let settles = expansion.settles(stimulus, &outcome);
                if settles {
                    labels.clear();
                    successors.clear();
                }
                labels.push(via << 1 | u32::from(fires));
                successors.extend_from_slice(&outcome.state);
                if settles {
                    break;
                }
            }
            let added = labels.drain(..).zip(successors.chunks(state.len())).try_for_each(
                |(label, successor)| {
                    self.edges
                        .push(Edge { to: self.states.visit(from, label >> 1, successor)?, label });
                    self.states.other_bytes = self.edges.len() as u64 * Self::BYTES_AN_EDGE
                        + self.states.len() as u64 * Self::BYTES_A_STATE;
                    CutOff::check(0, self.states.bytes(), options)
                },
            );
            self.bounds.push(self.edges.len() as u32);
            successors.clear();
            added?;
        }
        Ok(())
    }

    /// A state's edges. A search that was cut off knows only some.
    pub(crate) fn edges(&self, from: u32) -> &[Edge] {
        match self.bounds.get(from as usize..) {
            Some(&[start, end, ..]) => &self.edges[start as usize..end as usize],
            _ => &[],
        }
    }

    /// How many states, from the first, have all their edges.
    pub(crate) fn finished(&self) -> usize {
        (self.bounds.len() - 1).saturating_sub(self.cut_off.is_some().into())
    }

    /// The input of an edge, or `None` for time.
    pub(crate) fn stimulus(&self, edge: Edge) -> Option<&Stimulus> {
        self.machine.stimuli.get(edge.via())
    }

    /// The transitions that fire along an edge.
    pub(crate) fn fired(&self, from: u32, edge: Edge) -> Vec<usize> {
        let mut outcome = Outcome::default();
        self.machine.make_move(self.states.state(from), edge.via() as u32, &mut outcome);
        outcome.fired
    }

    /// Whether the graph is the model's own: every state, and no other.
    pub(crate) fn is_exact(&self) -> bool {
        self.cut_off.is_none()
            && !self.guesses_order
            && matches!(self.machine.timing, Timing::AnyOrder | Timing::Ticks(1))
    }

    pub(crate) fn marking_text(&self, id: u32) -> String {
        self.machine.marking_text(self.states.state(id))
    }
}
