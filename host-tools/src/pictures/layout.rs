//! Lays a drawing out from left to right.
//!
//! A node's text goes above and below its shape, and edges cross a column only level with a shape
//! or in a lane of their own. So no line runs through a label.

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};

use super::drawing::{Drawing, Edge, Node, Shape};
use super::text_width;

pub(super) const LINE: f64 = 16.0;
pub(super) const RADIUS: f64 = 22.0;
const BAR: Point = [8.0, 40.0];

pub(super) type Point = [f64; 2];

impl Node {
    /// The size of the shape alone.
    pub(super) fn core(&self) -> Point {
        match self.shape {
            Shape::Place { .. } => [2.0 * RADIUS; 2],
            Shape::Transition { .. } => BAR,
            Shape::State { .. } => block(&self.title).map(|side| side + 18.0),
        }
    }

    /// The room for the shape in the middle, and for its text.
    pub(super) fn size(&self) -> Point {
        let above =
            if matches!(self.shape, Shape::State { .. }) { [0.0; 2] } else { block(&self.title) };
        let (core, below) = (self.core(), block(&self.details));
        [core[0].max(above[0]).max(below[0]), core[1] + 2.0 * above[1].max(below[1])]
    }
}

pub(super) fn block(lines: &[String]) -> Point {
    [lines.iter().map(|line| text_width(line)).fold(0.0, f64::max), lines.len() as f64 * LINE]
}

pub(super) struct Layout {
    pub(super) centres: Vec<Point>,
    /// For each edge, the points that it passes between its nodes, and its label's centre.
    pub(super) routes: Vec<(Vec<Point>, Option<Point>)>,
    /// Each column's centre, and half its width.
    columns: Vec<Point>,
}

impl Layout {
    pub(super) fn new(drawing: &Drawing) -> Self {
        let mut graph: Graph<NodeLabel, EdgeLabel> =
            Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: false });
        // Cycles are broken by a search in this order, so what starts marked comes out on the left.
        let starts = |node: &Node| matches!(node.shape, Shape::Place { token, .. } if token > 0.0);
        let mut order: Vec<usize> = (0..drawing.nodes.len()).collect();
        order.sort_by_key(|&id| !starts(&drawing.nodes[id]));
        for id in order {
            let [width, height] = drawing.nodes[id].size();
            graph.set_node(
                id.to_string(),
                Some(NodeLabel { width, height, ..NodeLabel::default() }),
            );
        }
        for edge in &drawing.edges {
            let [width, height] = block(&edge.label);
            let label =
                EdgeLabel { width, height, labelpos: LabelPos::Center, ..EdgeLabel::default() };
            graph.set_edge(edge.from.to_string(), edge.to.to_string(), Some(label), None);
        }
        // More edges need more room to fan out.
        let ranksep = (drawing.edges.len() as f64 * 4.0).clamp(60.0, 200.0);
        let options = LayoutOptions {
            rankdir: RankDir::LR,
            nodesep: 14.0,
            edgesep: 10.0,
            ranksep,
            ..LayoutOptions::default()
        };
        if !drawing.nodes.is_empty() {
            dagre::layout(&mut graph, Some(options));
        }

        // Upside down, so that what comes first in the file is at the top.
        let centre = |id: usize| {
            graph
                .node(&id.to_string())
                .and_then(|node| Some([node.x?, -node.y?]))
                .unwrap_or_default()
        };
        let route = |edge: &Edge| {
            let placed = graph
                .edge(&edge.from.to_string(), &edge.to.to_string(), None)
                .cloned()
                .unwrap_or_default();
            let between = placed.points.iter().skip(1).take(placed.points.len().saturating_sub(2));
            (
                between.map(|point| [point.x, -point.y]).collect(),
                placed.x.zip(placed.y).map(|(x, y)| [x, -y]).filter(|_| !edge.label.is_empty()),
            )
        };
        let (centres, routes): (Vec<_>, Vec<_>) = (
            (0..drawing.nodes.len()).map(centre).collect(),
            drawing.edges.iter().map(route).collect(),
        );
        let nodes =
            centres.iter().zip(&drawing.nodes).map(|([x, _], node)| [*x, node.size()[0] / 2.0]);
        let labels = routes
            .iter()
            .zip(&drawing.edges)
            .filter_map(|((_, label), edge)| label.map(|[x, _]| [x, block(&edge.label)[0] / 2.0]));
        let mut layout =
            Self { columns: nodes.chain(labels).collect(), centres, routes: Vec::new() };
        // A column with no labels has nothing to steer around.
        let needed = |(points, label): (Vec<Point>, _)| {
            (points.into_iter().filter(|&[x, _]| layout.half_width(x) > 0.0).collect(), label)
        };
        layout.routes = routes.into_iter().map(needed).collect();
        layout
    }

    fn half_width(&self, x: f64) -> f64 {
        self.columns
            .iter()
            .filter(|[centre, _]| (centre - x).abs() < 1.0)
            .map(|&[_, half]| half)
            .fold(0.0, f64::max)
    }

    /// The point next to an edge's start, or next to its end.
    fn neighbour(&self, drawing: &Drawing, edge: usize, at_end: bool) -> Point {
        let (Edge { from, to, .. }, points) = (&drawing.edges[edge], &self.routes[edge].0);
        if at_end {
            *points.last().unwrap_or(&self.centres[*from])
        } else {
            *points.first().unwrap_or(&self.centres[*to])
        }
    }

    /// Where an edge meets its node's shape, and where it leaves that node's column. The edges on
    /// one side are spread over the shape's height, in the order of where they go.
    fn port(&self, drawing: &Drawing, edge: usize, at_end: bool) -> [Point; 2] {
        let node_of = |edge: usize, at_end: bool| {
            if at_end { drawing.edges[edge].to } else { drawing.edges[edge].from }
        };
        let id = node_of(edge, at_end);
        let ([x, y], node) = (self.centres[id], &drawing.nodes[id]);
        let side = |edge, at_end| (self.neighbour(drawing, edge, at_end)[0] - x).signum();
        let ends = (0..drawing.edges.len()).flat_map(|other| [(other, false), (other, true)]);
        let mut sharing: Vec<_> = ends
            .filter(|&(other, end)| {
                node_of(other, end) == id && side(other, end) == side(edge, at_end)
            })
            .collect();
        sharing.sort_by(|a, b| {
            self.neighbour(drawing, a.0, a.1)[1].total_cmp(&self.neighbour(drawing, b.0, b.1)[1])
        });
        let rank = sharing.iter().position(|&end| end == (edge, at_end)).unwrap_or(0) as f64;

        let [width, height] = node.core();
        let offset = (rank - (sharing.len() - 1) as f64 / 2.0)
            * (0.9 * height / sharing.len() as f64).min(12.0);
        let reach = if matches!(node.shape, Shape::Place { .. }) {
            libm::sqrt(RADIUS * RADIUS - offset * offset)
        } else {
            width / 2.0
        };
        [reach, self.half_width(x).max(reach + 10.0)]
            .map(|distance| [x + side(edge, at_end) * distance, y + offset])
    }

    pub(super) fn path(&self, drawing: &Drawing, edge: usize) -> String {
        let ([start, out], [end, back]) =
            (self.port(drawing, edge, false), self.port(drawing, edge, true));
        let direction = (back[0] - out[0]).signum();
        let lanes = self.routes[edge]
            .0
            .iter()
            .map(|&[x, y]| [-1.0, 1.0].map(|side| [x + side * direction * self.half_width(x), y]));
        let mut path = format!("M{:.1} {:.1}H{:.1}", start[0], start[1], out[0]);
        let mut at = out;
        for [entry, exit] in lanes.chain([[back, end]]) {
            let middle = at[0].midpoint(entry[0]);
            path += &format!(
                "C{middle:.1} {:.1} {middle:.1} {y:.1} {:.1} {y:.1}H{:.1}",
                at[1],
                entry[0],
                exit[0],
                y = entry[1]
            );
            at = exit;
        }
        path
    }
}
