//! Lays out one part of a statechart as a column of boxes.
//!
//! An arrow between neighbours goes straight. Any other goes round: down on the right and up on the
//! left, with its caption on a stretch of its own. So nothing can cover a caption.

use super::rules::RuleTable;
use super::{Caption, Kind, Statechart};
use crate::pictures::layout::{LINE, Point, block};
use crate::pictures::text_width;

pub(super) const PAD: f64 = 12.0;
pub(super) const ROW: f64 = LINE + 4.0;
const LANE: f64 = 12.0;
const LEAST_WIDTH: f64 = 150.0;
/// The most room for a line of a caption: beside the column, between boxes, and in a box.
const WIDEST: [f64; 3] = [330.0, 250.0, 520.0];

/// Left, top, width and height.
pub(super) type Frame = [f64; 4];

#[derive(Default)]
pub(super) struct Route {
    pub(super) points: Vec<Point>,
    /// Its caption's lines, and their top left corner.
    pub(super) lines: Vec<String>,
    pub(super) corner: Point,
}

#[derive(Default)]
pub(super) struct Column {
    /// Outer blocks come before those within them.
    pub(super) frames: Vec<(usize, Frame)>,
    pub(super) routes: Vec<(usize, Route)>,
    /// The dot before each first mode, and where its arrow ends.
    pub(super) starts: Vec<[Point; 2]>,
    /// How far it reaches to the left and to the right, and its height.
    pub(super) extent: [f64; 3],
}

impl Caption {
    /// Lines break between its parts, and within one only if it is too long.
    fn wrapped(&self, widest: f64) -> Vec<String> {
        let mut lines =
            vec![if self.parts.is_empty() { self.name.clone() } else { format!("{}:", self.name) }];
        let cut = |text, joint| {
            if text_width(text) > widest {
                str::split_inclusive(text, joint).map(str::trim_end).collect()
            } else {
                vec![text]
            }
        };
        let pieces = |part| {
            [" and ", " or ", " "].into_iter().fold(vec![part], |all, joint| {
                all.into_iter().flat_map(|own| cut(own, joint)).collect()
            })
        };
        for piece in self.parts.iter().map(String::as_str).flat_map(pieces) {
            match lines.last_mut() {
                Some(line) if text_width(&format!("{line} {piece}")) <= widest => {
                    *line += &format!(" {piece}")
                }
                _ => lines.push(piece.to_owned()),
            }
        }
        lines
    }

    pub(super) fn in_box(&self) -> Vec<String> {
        self.wrapped(WIDEST[2])
    }
}

impl RuleTable {
    pub(super) fn widths(&self) -> Vec<f64> {
        let widest =
            |at: usize| self.rows.iter().map(|row| text_width(&row[at].0)).fold(0.0, f64::max);
        (0..self.rows[0].len()).map(|at| widest(at) + PAD).collect()
    }
}

/// One end of an arrow that goes round, or with no arrow, a first mode's dot.
#[derive(Clone, Copy)]
struct Port {
    arrow: Option<usize>,
    is_start: bool,
    /// How far down the column the other end is.
    span: isize,
    /// A group's arrows to what is below it leave from its foot.
    is_at_foot: bool,
}

struct Placer<'a> {
    chart: &'a Statechart,
    routes: Vec<Route>,
    /// For each block, the arrows in the gap below it, and its ports on the left and on the right.
    gaps: Vec<Vec<usize>>,
    ports: Vec<[Vec<Port>; 2]>,
    width: f64,
    y: f64,
    column: Column,
}

impl Statechart {
    /// The room for a block's own text.
    fn text_size(&self, index: usize) -> Point {
        let own = &self.blocks[index];
        let lines: Vec<String> = own.stays.iter().flat_map(Caption::in_box).collect();
        let [mut width, mut height] = block(&lines);
        if !own.name.is_empty() {
            (width, height) = (width.max(1.15 * text_width(&own.name)), height + ROW);
        }
        if let Some(table) = &own.table {
            width = width.max(table.widths().iter().sum()).max(text_width(&table.heading));
            height += ROW * (table.rows.len() + 1) as f64 + 4.0;
        }
        [width + 2.0 * PAD, height + PAD]
    }

    pub(super) fn column(&self, part: &[usize]) -> Column {
        let (blocks, column) = (self.blocks.len(), Column::default());
        let routes = self.arrows.iter().map(|_| Route::default()).collect();
        let (gaps, ports) = (vec![Vec::new(); blocks], vec![Default::default(); blocks]);
        let mut placer = Placer { chart: self, routes, gaps, ports, width: 0.0, y: 0.0, column };
        let arrows = placer.sort_arrows(part);
        placer.width = placer.width_of(part);
        placer.place(part, 0.0);
        placer.go_round(&arrows);
        let Placer { mut column, mut routes, y, .. } = placer;
        column.routes =
            arrows.into_iter().map(|arrow| (arrow, std::mem::take(&mut routes[arrow]))).collect();
        column.extent[2] = y;
        column
    }
}

impl Placer<'_> {
    /// Gives the part's arrows, each of which now has a gap or two ports.
    fn sort_arrows(&mut self, part: &[usize]) -> Vec<usize> {
        let chart = self.chart;
        let order: Vec<usize> = part.iter().flat_map(|&block| chart.within(block)).collect();
        let lists = order.iter().map(|&block| &chart.blocks[block].inner[..]).chain([part]);
        let neighbours: Vec<[usize; 2]> =
            lists.flat_map(<[usize]>::array_windows).copied().collect();
        let mut arrows = Vec::new();
        for (index, arrow) in chart.arrows.iter().enumerate() {
            let rank = |block| order.iter().position(|&own| own == block).map(|at| at as isize);
            let Some((from, to)) = rank(arrow.from).zip(rank(arrow.to)) else { continue };
            let foot = from + chart.within(arrow.from).len() as isize - 1;
            let is_at_foot = from < foot && foot < to;
            let (from, to) = (if is_at_foot { 2 * foot + 1 } else { 2 * from }, 2 * to);
            let ends = if from < to { [arrow.from, arrow.to] } else { [arrow.to, arrow.from] };
            let is_straight = neighbours.contains(&ends) && self.gaps[ends[0]].len() < 2;
            let lines =
                arrow.caption.as_ref().map(|own| own.wrapped(WIDEST[usize::from(is_straight)]));
            self.routes[index].lines = lines.unwrap_or_default();
            if is_straight {
                self.gaps[ends[0]].push(index);
            } else {
                for (block, is_start, span) in
                    [(arrow.from, true, to - from), (arrow.to, false, from - to)]
                {
                    self.ports[block][usize::from(from < to)].push(Port {
                        arrow: Some(index),
                        is_start,
                        span,
                        is_at_foot: is_at_foot && is_start,
                    });
                }
            }
            arrows.push(index);
        }
        for &block in &order {
            if let Kind::Mode { is_initial: true, .. } = chart.blocks[block].kind {
                self.ports[block][0].push(Port {
                    arrow: None,
                    is_start: false,
                    span: -1,
                    is_at_foot: false,
                });
            }
            // So that a shorter way round lies within a longer one.
            self.ports[block].iter_mut().for_each(|side| {
                side.sort_by_key(|port| {
                    (
                        port.span > 0,
                        -port.span,
                        port.arrow.map(|at| at as isize * port.span.signum()),
                    )
                })
            });
        }
        arrows
    }

    fn straight_width(&self, arrow: usize) -> f64 {
        block(&self.routes[arrow].lines)[0] + 2.0 * PAD
    }

    fn width_of(&self, blocks: &[usize]) -> f64 {
        let width = |&own: &usize| {
            let (inner, gap) = (
                &self.chart.blocks[own].inner,
                self.gaps[own].iter().map(|&arrow| self.straight_width(arrow)),
            );
            let within =
                if inner.is_empty() { LEAST_WIDTH } else { self.width_of(inner) + 2.0 * PAD };
            within.max(self.chart.text_size(own)[0]).max(gap.sum::<f64>() + 2.0 * PAD)
        };
        blocks.iter().map(width).fold(0.0, f64::max)
    }

    /// Gives each port a stretch of its own from `self.y` down, and gives the height that they take.
    fn place_ports(&mut self, own: usize, inset: f64, is_at_foot: bool) -> f64 {
        let mut tallest: f64 = 0.0;
        for (side, ports) in self.ports[own].clone().into_iter().enumerate() {
            let (mut y, x) = (self.y + 2.0, [inset, self.width - inset][side]);
            for port in ports.into_iter().filter(|port| port.is_at_foot == is_at_foot) {
                let Some(route) = port.arrow.map(|arrow| &mut self.routes[arrow]) else {
                    y += LINE;
                    self.column.starts.push([[-2.0 * PAD, y], [x, y]]);
                    continue;
                };
                let [width, height] = if port.is_start { block(&route.lines) } else { [0.0; 2] };
                y += (height + 8.0).max(LINE);
                route.points.insert(if port.is_start { 0 } else { route.points.len() }, [x, y]);
                if port.is_start {
                    route.corner = [[-PAD - width, self.width + PAD][side], y - height - 2.0];
                }
            }
            tallest = tallest.max(y - self.y + PAD - 2.0);
        }
        tallest
    }

    fn place(&mut self, blocks: &[usize], inset: f64) {
        for (position, &own) in blocks.iter().enumerate() {
            let (top, slot, inner) =
                (self.y, self.column.frames.len(), &self.chart.blocks[own].inner);
            self.column.frames.push((own, [0.0; 4]));
            self.y += self.place_ports(own, inset, false).max(self.chart.text_size(own)[1]);
            if !inner.is_empty() {
                self.place(inner, inset + PAD);
                self.y += self.place_ports(own, inset, true).max(PAD);
            }
            self.column.frames[slot].1 = [inset, top, self.width - 2.0 * inset, self.y - top];
            if position + 1 < blocks.len() {
                self.place_gap(own, inset);
            }
        }
    }

    fn place_gap(&mut self, above: usize, inset: f64) {
        let arrows = self.gaps[above].clone();
        let heights = arrows.iter().map(|&arrow| block(&self.routes[arrow].lines)[1] + 2.0 * PAD);
        let (top, height, mut x) = (self.y, heights.fold(1.5 * PAD, f64::max), inset + 2.0 * PAD);
        for arrow in arrows {
            let (width, route) = (self.straight_width(arrow), &mut self.routes[arrow]);
            route.points = vec![[x, top], [x, top + height]];
            if self.chart.arrows[arrow].from != above {
                route.points.reverse();
            }
            route.corner = [x + 8.0, top + (height - block(&route.lines)[1]) / 2.0];
            x += width;
        }
        self.y += height;
    }

    /// Shorter ways round take the lanes nearer to the boxes.
    fn go_round(&mut self, arrows: &[usize]) {
        let mut extent = [2.0 * PAD + 6.0, 0.0];
        for (side, reach) in extent.iter_mut().enumerate() {
            let ports = self.ports.iter().flat_map(|own| &own[side]).filter(|port| port.is_start);
            let span = |arrow: usize| {
                let [a, b] = [0, 1].map(|end| self.routes[arrow].points[end][1]);
                (arrow, a.min(b), a.max(b))
            };
            let mut spans: Vec<_> = ports
                .filter_map(|port| port.arrow)
                .filter(|own| arrows.contains(own))
                .map(span)
                .collect();
            spans.sort_by(|a, b| (a.2 - a.1).total_cmp(&(b.2 - b.1)));
            // Each lane clears the captions that it passes, and the lanes within it.
            let captions: Vec<_> = spans
                .iter()
                .map(|&(arrow, ..)| {
                    (self.routes[arrow].corner[1], block(&self.routes[arrow].lines))
                })
                .collect();
            let mut lanes: Vec<(f64, f64, f64)> = Vec::new();
            for (arrow, top, bottom) in spans {
                let passed = captions
                    .iter()
                    .filter(|(y, [_, height])| *y <= bottom && y + height + 4.0 >= top);
                let mut out =
                    passed.map(|(_, [width, _])| width + 2.0 * PAD).fold(3.0 * PAD, f64::max);
                out = lanes
                    .iter()
                    .filter(|lane| lane.1 <= bottom && lane.2 >= top)
                    .map(|lane| lane.0 + LANE)
                    .fold(out, f64::max);
                lanes.push((out, top, bottom));
                let (x, points) = ([-out, self.width + out][side], &mut self.routes[arrow].points);
                *points = vec![points[0], [x, points[0][1]], [x, points[1][1]], points[1]];
                *reach = reach.max(out);
            }
        }
        self.column.extent = [extent[0], self.width + extent[1], 0.0];
    }
}
