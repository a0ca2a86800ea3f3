//! A drawing as SVG, laid out from left to right.
//!
//! A node's text goes above and below its shape, and edges cross a column only level with a shape
//! or in a lane of their own. So no line runs through a label.

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};

use super::drawing::{Drawing, Edge, Node, Shape};
use super::{FONT_SIZE, text_width};
use crate::error::Result;
use crate::limits;
use crate::text::{Span, short, xml_text};

const LINE: f64 = 16.0;
const RADIUS: f64 = 22.0;
const BAR: [f64; 2] = [8.0, 40.0];
const MARGIN: f64 = 16.0;
const INK: &str = "#1f2328";
const FAINT: &str = "#57606a";
const EXTENDED: &str = "#0a62c9";

type Point = [f64; 2];

impl Node {
    /// The size of the shape alone.
    fn core(&self) -> Point {
        match self.shape {
            Shape::Place { .. } => [2.0 * RADIUS; 2],
            Shape::Transition { .. } => BAR,
            Shape::State { .. } => block(&self.title).map(|side| side + 18.0),
        }
    }

    /// The room for the shape in the middle, and for its text.
    fn size(&self) -> Point {
        let above =
            if matches!(self.shape, Shape::State { .. }) { [0.0; 2] } else { block(&self.title) };
        let (core, below) = (self.core(), block(&self.details));
        [core[0].max(above[0]).max(below[0]), core[1] + 2.0 * above[1].max(below[1])]
    }
}

fn block(lines: &[String]) -> Point {
    [lines.iter().map(|line| text_width(line)).fold(0.0, f64::max), lines.len() as f64 * LINE]
}

struct Layout {
    centres: Vec<Point>,
    /// For each edge, the points that it passes between its nodes, and its label's centre.
    routes: Vec<(Vec<Point>, Option<Point>)>,
    /// Each column's centre, and half its width.
    columns: Vec<Point>,
}

impl Layout {
    fn new(drawing: &Drawing) -> Self {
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

    fn path(&self, drawing: &Drawing, edge: usize) -> String {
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

impl Drawing {
    pub(crate) fn to_svg(&self) -> Result<String> {
        limits::PICTURE_NODES
            .check(self.nodes.len() + self.edges.len(), &Span::default())
            .map_err(|error| {
                error.with_help("write a `.dot` file, and lay it out with Graphviz")
            })?;
        let layout = Layout::new(self);
        let nodes =
            layout.centres.iter().zip(&self.nodes).map(|(&centre, node)| (centre, node.size()));
        let lanes = layout.routes.iter().zip(&self.edges).flat_map(|((points, _), edge)| {
            points.iter().map(|&point| (point, block(&edge.label)))
        });
        let first = layout.centres.first().copied().unwrap_or_default();
        let (mut least, mut most) = (first, first);
        for (centre, size) in nodes.chain(lanes) {
            for axis in 0..2 {
                least[axis] = least[axis].min(centre[axis] - size[axis] / 2.0);
                most[axis] = most[axis].max(centre[axis] + size[axis] / 2.0);
            }
        }
        let ([left, top], [width, height]) = (
            least.map(|side| (side - MARGIN).floor()),
            [0, 1].map(|axis| (most[axis] - least[axis] + 2.0 * MARGIN).ceil()),
        );

        let head = |id, colour| {
            format!(
                r#"<marker id="{id}" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto-start-reverse"><path d="M0 1L8 4L0 7z" fill="{colour}"/></marker>"#
            )
        };
        let mut svg = vec![
            format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{left} {top} {width} {height}" font-family="sans-serif" font-size="{FONT_SIZE}" text-anchor="middle">"#
            ),
            format!("<title>{}</title>", xml_text(&self.title)),
            format!("<defs>{}{}</defs>", head("head", FAINT), head("extended", EXTENDED)),
            format!(
                r#"<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="white"/>"#
            ),
        ];
        for (index, edge) in self.edges.iter().enumerate() {
            let (colour, head, dashes) = if edge.is_extended {
                (EXTENDED, "extended", "5 3")
            } else {
                (FAINT, "head", "none")
            };
            let tail = if edge.both_ways {
                format!(r#" marker-start="url(#{head})""#)
            } else {
                String::new()
            };
            let path = layout.path(self, index);
            svg.push(format!(r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="1.2" stroke-dasharray="{dashes}" marker-end="url(#{head})"{tail}/>"#));
        }
        for (edge, centre) in self
            .edges
            .iter()
            .zip(&layout.routes)
            .filter_map(|(edge, (_, label))| Some((edge, (*label)?)))
        {
            let size = block(&edge.label);
            svg.push(rectangle(centre, size, r#"fill="white""#));
            svg.push(text(
                [centre[0], centre[1] - size[1] / 2.0],
                &edge.label,
                if edge.is_extended { EXTENDED } else { INK },
            ));
        }
        svg.extend(
            self.nodes
                .iter()
                .zip(&layout.centres)
                .map(|(node, &centre)| node_element(node, centre)),
        );
        Ok(svg.join("\n") + "\n</svg>\n")
    }
}

fn node_element(node: &Node, centre @ [x, y]: Point) -> String {
    let core = node.core();
    let above = [x, y - core[1] / 2.0 - block(&node.title)[1] - 1.0];
    let circle = |y: f64, radius: f64, fill: &str| {
        format!(
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{fill}" stroke="{INK}" stroke-width="1.3"/>"#
        )
    };
    let (shape, title_at, colour) = match node.shape {
        Shape::Place { token, is_final, is_output } => {
            let ring = if is_final { circle(y, RADIUS - 3.5, "none") } else { String::new() };
            let token = match token {
                0.0 => String::new(),
                1.0 => circle(y, 4.5, INK),
                _ => {
                    circle(y - 8.0, 3.5, INK)
                        + &text(
                            [x, y - 2.0],
                            &[short(libm::round(token * 100.0).max(1.0) / 100.0)],
                            INK,
                        )
                }
            };
            (
                circle(y, RADIUS, if is_output { "#fff1c2" } else { "white" }) + &ring + &token,
                above,
                INK,
            )
        }
        Shape::Transition { is_extended: false } => {
            (rectangle(centre, core, &format!(r#"fill="{INK}""#)), above, INK)
        }
        Shape::Transition { is_extended: true } => (
            rectangle(
                centre,
                core,
                &format!(r#"fill="white" stroke="{EXTENDED}" stroke-width="1.5""#),
            ),
            above,
            EXTENDED,
        ),
        Shape::State { is_initial, is_final } => {
            let frame = |size, fill| {
                rectangle(centre, size, &format!(r#"rx="8" fill="{fill}" stroke="{INK}""#))
            };
            let ring =
                if is_final { frame(core.map(|side| side - 7.0), "none") } else { String::new() };
            (
                frame(core, if is_initial { "#d9ecff" } else { "white" }) + &ring,
                [x, y - block(&node.title)[1] / 2.0],
                INK,
            )
        }
    };
    shape
        + &text(title_at, &node.title, colour)
        + &text([x, y + core[1] / 2.0 + 1.0], &node.details, FAINT)
}

fn rectangle([x, y]: Point, [width, height]: Point, attributes: &str) -> String {
    format!(
        r#"<rect x="{:.1}" y="{:.1}" width="{width:.1}" height="{height:.1}" {attributes}/>"#,
        x - width / 2.0,
        y - height / 2.0
    )
}

/// Centred lines, from a point at their top.
fn text([x, top]: Point, lines: &[String], colour: &str) -> String {
    let line = |(index, line): (usize, &String)| {
        format!(
            r#"<text x="{x:.1}" y="{:.1}" fill="{colour}">{}</text>"#,
            top + (index as f64 + 0.78) * LINE,
            xml_text(line)
        )
    };
    lines.iter().enumerate().map(line).collect()
}
