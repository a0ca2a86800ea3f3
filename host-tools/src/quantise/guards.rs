//! A supervisor as a device follows it.

use super::Scale;
use super::cells::Cells;
use crate::model::{Label, Model};
use crate::verify::supervisor::Supervisor;
use crate::verify::supervisor::diagram::{Least, Node};

pub(crate) struct Guards {
    /// The least permit that an input needs at the start. It is 0 if there is no supervisor.
    pub(crate) level: u16,
    /// Each is a cell, what it must reach, and the next node if it does not and if it does.
    /// Where those two are the same, it holds a permit.
    pub(crate) nodes: Vec<[u16; 4]>,
    /// The first node of each event and word that can be refused.
    pub(crate) events: Vec<Option<u16>>,
    pub(crate) words: Vec<Option<u16>>,
}

impl Guards {
    pub(super) fn new(
        model: &Model,
        supervisor: Option<&Supervisor>,
        cells: &Cells,
        scale: &Scale,
    ) -> Self {
        let root = |label: Label| Some(supervisor?.root(model.canonical(label))? as u16);
        let row = |node: &Node| match *node {
            Node::Leaf(permit) => [0, scale.bits(permit), 0, 0],
            Node::Branch { test, below, above } => {
                let least = match test.least {
                    Least::Degree(bound) => scale.least(bound),
                    Least::Number(number) => number as u16,
                };
                [cells.index(test.cell), least, below as u16, above as u16]
            }
        };
        let nodes = supervisor.iter().flat_map(|supervisor| &supervisor.diagram.nodes);
        Self {
            level: supervisor.map_or(0, |supervisor| scale.bits(supervisor.level)),
            nodes: nodes.map(row).collect(),
            events: (0..model.events.len()).map(Label::Event).map(root).collect(),
            words: (0..model.words.len()).map(Label::Word).map(root).collect(),
        }
    }
}
