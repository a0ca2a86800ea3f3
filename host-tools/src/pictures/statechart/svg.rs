//! A statechart as SVG. Its classes and `data-` attributes let a page bring it to life.

use super::layout::{Column, Frame, PAD, ROW, Route};
use super::rules::RuleTable;
use super::{Caption, Kind, Statechart};
use crate::base::text::xml_text;
use crate::pictures::FONT_SIZE;
use crate::pictures::graph::{FAINT, INK};
use crate::pictures::layout::{LINE, Point};

const MARGIN: f64 = 16.0;
/// Parts stand side by side up to this width, and then start another row.
const WIDEST: f64 = 1_400.0;

impl Statechart {
    pub(crate) fn to_svg(&self) -> String {
        let (mut body, [mut x, mut y], [mut width, mut height]) =
            (String::new(), [MARGIN; 2], [2.0 * MARGIN; 2]);
        for column in self.parts.iter().map(|part| self.column(part)) {
            let [left, right, own_height] = column.extent;
            if x > MARGIN && x + left + right + MARGIN > WIDEST {
                (x, y) = (MARGIN, height + MARGIN);
            }
            body += &format!(
                "<g transform=\"translate({:.0} {y:.0})\">\n{}</g>\n",
                x + left,
                self.draw(&column)
            );
            x += left + right + 2.0 * MARGIN;
            (width, height) =
                (width.max(x - MARGIN).ceil(), height.max(y + own_height + MARGIN).ceil());
        }
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="{FONT_SIZE}" fill="{INK}">
<title>{}</title>
<defs><marker id="head" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="9" markerHeight="9" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 1L8 4L0 7z" fill="{FAINT}"/></marker></defs>
<rect class="ground" width="{width}" height="{height}" fill="white"/>
{body}</svg>
"#,
            xml_text(&self.title)
        )
    }

    fn draw(&self, column: &Column) -> String {
        let blocks = column.frames.iter().map(|&(block, frame)| self.block(block, frame));
        let start = |points: &[Point; 2]| {
            format!(
                "<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"5\"/>{}\n",
                points[0][0],
                points[0][1],
                path(points)
            )
        };
        let arrow = |(arrow, Route { points, lines, corner }): &(usize, Route)| match &self.arrows
            [*arrow]
            .caption
        {
            Some(own) => {
                of_transition(own.transition, &(path(points) + &caption(own, lines, *corner)))
            }
            None => path(points) + "\n",
        };
        blocks
            .chain(column.starts.iter().map(start))
            .chain(column.routes.iter().map(arrow))
            .collect()
    }

    fn block(&self, index: usize, [x, top, width, height]: Frame) -> String {
        let own = &self.blocks[index];
        let look = match own.kind {
            Kind::Mode { place, .. } => {
                format!(r##"class="mode" data-place="{place}" fill="#eaf2fb" stroke="{INK}""##)
            }
            Kind::Group => format!(r#"class="group" fill="none" stroke="{FAINT}""#),
            Kind::Junction | Kind::Always => {
                format!(r#"class="note" fill="none" stroke="{FAINT}" stroke-dasharray="4 3""#)
            }
        };
        let mut svg = format!(
            "<rect x=\"{x:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"8\" {look}/>\n"
        );
        let (x, mut y) = (x + PAD, top + PAD / 2.0);
        if !own.name.is_empty() {
            svg += &text([x, y + 2.0], " font-weight=\"bold\"", &xml_text(&own.name));
            y += ROW;
        }
        for stay in &own.stays {
            let lines = stay.in_box();
            svg += &of_transition(stay.transition, &caption(stay, &lines, [x, y]));
            y += LINE * lines.len() as f64;
        }
        svg + &own.table.as_ref().map(|own| table(own, [x, y + 2.0])).unwrap_or_default()
    }
}

fn of_transition(transition: usize, svg: &str) -> String {
    format!("<g data-transition=\"{transition}\">{svg}</g>\n")
}

/// A line of text, from its top left corner.
fn text([x, top]: Point, attributes: &str, markup: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{:.1}"{attributes}>{markup}</text>"#, top + 0.78 * LINE)
}

fn caption(caption: &Caption, lines: &[String], [x, top]: Point) -> String {
    let line = |(index, line): (usize, &String)| {
        let named = if index == 0 { (caption.name.len() + 1).min(line.len()) } else { 0 };
        let (name, rest) = line.split_at(named);
        let name = if named > 0 {
            format!(r#"<tspan fill="{FAINT}" font-style="italic">{}</tspan>"#, xml_text(name))
        } else {
            String::new()
        };
        text([x, top + LINE * index as f64], "", &(name + &xml_text(rest)))
    };
    lines.iter().enumerate().map(line).collect()
}

fn table(table: &RuleTable, [left, top]: Point) -> String {
    let (widths, mut svg) =
        (table.widths(), text([left, top + 2.0], "", &xml_text(&table.heading)));
    for (row, cells) in table.rows.iter().enumerate() {
        let (mut x, y) = (left, top + ROW * (row + 1) as f64 + 2.0);
        for ((name, rule), width) in cells.iter().zip(&widths) {
            svg += &match rule {
                Some(rule) => of_transition(*rule, &text([x, y], "", &xml_text(name))),
                None => text([x, y], &format!(r#" class="faint" fill="{FAINT}""#), &xml_text(name)),
            };
            x += width;
        }
    }
    let (right, bottom) =
        (left + widths.iter().sum::<f64>(), top + ROW * (table.rows.len() + 1) as f64);
    let rules = format!(
        "M{left:.1} {:.1}H{right:.1}M{:.1} {:.1}V{bottom:.1}",
        top + 2.0 * ROW,
        left + widths[0] - PAD / 2.0,
        top + ROW
    );
    svg + &format!("<path d=\"{rules}\" fill=\"none\" stroke=\"{FAINT}\" stroke-width=\"0.6\"/>\n")
}

/// Lines that are level or upright, with round corners.
fn path(points: &[Point]) -> String {
    const RADIUS: f64 = 6.0;
    let at = |[x, y]: Point| format!("{x:.1} {y:.1}");
    let towards = |from: Point, to: Point| {
        at([0, 1].map(|axis| from[axis] + (to[axis] - from[axis]).clamp(-RADIUS, RADIUS)))
    };
    let bend = |&[before, corner, after]: &[Point; 3]| {
        format!("L{}Q{} {}", towards(corner, before), at(corner), towards(corner, after))
    };
    let (bends, end): (String, _) =
        (points.array_windows().map(bend).collect(), at(points[points.len() - 1]));
    format!(
        r#"<path d="M{}{bends}L{end}" fill="none" stroke="{FAINT}" stroke-width="1.2" marker-end="url(#head)"/>"#,
        at(points[0])
    )
}
