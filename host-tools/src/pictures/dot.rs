//! A drawing for Graphviz.

use super::drawing::{Drawing, Node, Shape};
use crate::base::text::{printable, short};

impl Drawing {
    pub(crate) fn to_dot(&self) -> String {
        let nodes = self
            .nodes
            .iter()
            .enumerate()
            .map(|(id, node)| format!("  n{id} [{}];\n", attributes(node)));
        let edges = self.edges.iter().map(|edge| {
            let extras = [
                (edge.both_ways, ", dir=both"),
                (edge.is_extended, ", style=dashed, color=royalblue"),
            ];
            let extras: String =
                extras.into_iter().filter(|&(set, _)| set).map(|(_, text)| text).collect();
            format!("  n{} -> n{} [label={}{extras}];\n", edge.from, edge.to, quoted(&edge.label))
        });
        let title = quoted(std::slice::from_ref(&self.title));
        format!(
            "digraph {title} {{\n  rankdir=LR;\n  bgcolor=white;\n{}}}\n",
            nodes.chain(edges).collect::<String>()
        )
    }
}

fn attributes(node: &Node) -> String {
    let text = quoted(&[&node.title[..], &node.details].concat());
    let rings = |is_final| if is_final { 2 } else { 1 };
    match node.shape {
        Shape::Place { token, is_final, .. } => {
            let token = if token > 0.0 { format!("● {}", short(token)) } else { String::new() };
            format!(
                "shape=circle, peripheries={}, label=\"{token}\", xlabel={text}",
                rings(is_final)
            )
        }
        Shape::Transition { is_extended } => {
            let look = if is_extended {
                "style=dashed, color=royalblue"
            } else {
                "style=filled, fillcolor=black"
            };
            format!("shape=box, width=0.1, height=0.5, {look}, label=\"\", xlabel={text}")
        }
        Shape::State { is_initial, is_final } => {
            format!(
                "shape=box, style=rounded, penwidth={}, peripheries={}, label={text}",
                1 + u8::from(is_initial),
                rings(is_final)
            )
        }
    }
}

/// Graphviz reads backslash escapes and HTML entities in a label.
pub(super) fn quoted(lines: &[String]) -> String {
    let escaped = |line: &String| {
        printable(line)
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
            .replace('\n', " ")
    };
    format!("\"{}\"", lines.iter().map(escaped).collect::<Vec<_>>().join("\\n"))
}
