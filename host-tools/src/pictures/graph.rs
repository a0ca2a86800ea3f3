//! A drawing as SVG.

use super::FONT_SIZE;
use super::drawing::{Drawing, Node, Shape};
use super::layout::{LINE, Layout, Point, RADIUS, block};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::{Span, short, xml_text};

const MARGIN: f64 = 16.0;
pub(super) const INK: &str = "#1f2328";
pub(super) const FAINT: &str = "#57606a";
const EXTENDED: &str = "#0a62c9";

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
