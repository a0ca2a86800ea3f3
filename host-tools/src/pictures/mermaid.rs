//! A drawing for Mermaid.

use super::drawing::{Drawing, Edge, Node, Shape};

impl Drawing {
    pub(crate) fn to_mermaid(&self) -> String {
        let label = |lines: &[String]| {
            lines.iter().map(|line| escaped(line)).collect::<Vec<_>>().join("<br>")
        };
        let node = |(id, node): (usize, &Node)| {
            let (open, token, close) = match node.shape {
                Shape::Place { token, .. } => ("((", if token > 0.0 { "<br>●" } else { "" }, "))"),
                Shape::Transition { .. } => ("[", "", "]"),
                Shape::State { .. } => ("(", "", ")"),
            };
            format!(
                "    n{id}{open}\"{}{token}\"{close}\n",
                label(&[&node.title[..], &node.details].concat())
            )
        };
        let edge = |edge: &Edge| {
            let line = [["-->", "-.->"], ["<-->", "<-.->"]][usize::from(edge.both_ways)]
                [usize::from(edge.is_extended)];
            let text = if edge.label.is_empty() {
                String::new()
            } else {
                format!("|\"{}\"|", label(&edge.label))
            };
            format!("    n{} {line}{text} n{}\n", edge.from, edge.to)
        };
        let lines = self.nodes.iter().enumerate().map(node).chain(self.edges.iter().map(edge));
        format!("flowchart LR\n{}", lines.collect::<String>())
    }
}

/// Mermaid reads its own syntax, HTML and Markdown in a label, so most signs go by number.
pub(super) fn escaped(text: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    let is_in_word = |at: usize| {
        at > 0
            && [at - 1, at + 1]
                .iter()
                .all(|&at| characters.get(at).is_some_and(|c| c.is_alphanumeric()))
    };
    let spelt = |(at, &c): (usize, &char)| match c {
        '_' | '.' if is_in_word(at) => c.to_string(),
        _ if c.is_alphanumeric() || " ,=/+()-".contains(c) && (at > 0 || !"+-".contains(c)) => {
            c.to_string()
        }
        _ => format!("#{};", u32::from(c)),
    };
    // Mermaid takes any line with this word and a side for a command.
    characters
        .iter()
        .enumerate()
        .map(spelt)
        .collect::<String>()
        .replace("direction", "#100;irection")
}
