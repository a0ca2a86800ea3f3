//! Panels, one above the other, with their legends beside them.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::text_width;
use crate::base::error::{Error, Result};
use crate::base::text::short;
use crate::model::universe::Universe;

const PLOT_WIDTH: u32 = 680;
const LEGEND_LINE: u32 = 18;
/// The room above a plot for its title, and below it for its axis.
const MARGINS: [u32; 2] = [34, 44];
/// plotters divides a font's size by this.
const FONT: (&str, f64) = ("sans-serif", super::FONT_SIZE * 1.24);

/// Okabe and Ito's colours, which people with colour blindness can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

const ALARM: RGBColor = RGBColor(207, 34, 46);

pub(super) fn colour(index: usize) -> RGBColor {
    COLOURS[index % COLOURS.len()]
}

#[derive(Clone)]
pub(super) struct Axis {
    pub(super) title: String,
    pub(super) range: [f64; 2],
    /// The names of the whole numbers, if the axis has names instead of numbers.
    pub(super) names: Vec<String>,
}

impl Axis {
    pub(super) fn numbers(name: &str, unit: &str, range: [f64; 2]) -> Self {
        let title = if unit.is_empty() { name.to_owned() } else { format!("{name} ({unit})") };
        Self {
            title,
            range: if range[0] < range[1] { range } else { [range[0] - 0.5, range[0] + 0.5] },
            names: Vec::new(),
        }
    }

    pub(super) fn named(title: &str, names: Vec<String>) -> Self {
        Self { title: title.to_owned(), range: [-0.5, names.len() as f64 - 0.5], names }
    }

    pub(super) fn of(variable: &crate::model::Variable) -> Self {
        match &variable.universe {
            Universe::Symbols(symbols) => Self::named(&variable.name.value, symbols.clone()),
            universe => Self::numbers(&variable.name.value, &variable.unit, universe.ends()),
        }
    }

    /// With a little room, so that a line along either end shows.
    pub(super) fn padded(self) -> Self {
        let room = if self.names.is_empty() { (self.range[1] - self.range[0]) * 0.04 } else { 0.0 };
        Self { range: [self.range[0] - room, self.range[1] + room], ..self }
    }

    fn label(&self, value: f64) -> String {
        match self.names.get((value + 0.5) as usize) {
            _ if self.names.is_empty() => {
                short(if value.abs() < (self.range[1] - self.range[0]) * 1e-9 {
                    0.0
                } else {
                    value
                })
            }
            Some(name) if (value - libm::round(value)).abs() < 1e-6 => name.clone(),
            _ => String::new(),
        }
    }

    fn widest_label(&self) -> f64 {
        let typical = self.range.map(|end| "0".repeat(short(libm::round(end)).len().max(3) + 1));
        self.names.iter().chain(&typical).map(|label| text_width(label)).fold(0.0, f64::max)
    }
}

pub(super) struct Panel {
    pub(super) x: Axis,
    /// Its title is the panel's.
    pub(super) y: Axis,
    pub(super) height: u32,
    pub(super) lines: Vec<(RGBColor, Vec<(f64, f64)>)>,
    /// Filled rectangles, by two opposite corners.
    pub(super) tiles: Vec<(RGBColor, [(f64, f64); 2])>,
    pub(super) legend: Vec<(RGBColor, String)>,
    /// Where upright lines go, each with its text.
    pub(super) marks: Vec<(f64, String)>,
}

impl Panel {
    pub(super) fn new(x: Axis, y: Axis, height: u32) -> Self {
        Self {
            x,
            y,
            height,
            lines: Vec::new(),
            tiles: Vec::new(),
            legend: Vec::new(),
            marks: Vec::new(),
        }
    }

    fn axis_height(&self) -> u32 {
        if self.x.title.is_empty() { MARGINS[1] / 2 } else { MARGINS[1] }
    }

    fn key(&self) -> impl Iterator<Item = (RGBColor, &String)> {
        let marks =
            self.marks.iter().map(|(_, text)| (ALARM, text)).filter(|(_, text)| !text.is_empty());
        self.legend.iter().map(|(colour, name)| (*colour, name)).chain(marks)
    }

    fn full_height(&self) -> u32 {
        self.height.max(self.key().count() as u32 * LEGEND_LINE) + MARGINS[0] + self.axis_height()
    }

    fn draw(
        &self,
        area: &DrawingArea<SVGBackend<'_>, Shift>,
        [axis_width, plot_width]: [u32; 2],
    ) -> Result<(), Box<dyn std::error::Error>> {
        let (plot, side) = area.split_horizontally(axis_width + plot_width + 30);
        plot.draw(&Text::new(
            self.y.title.clone(),
            (axis_width as i32, 14),
            FONT.into_font().style(FontStyle::Bold),
        ))?;
        let mut chart = ChartBuilder::on(&plot)
            .margin_top(MARGINS[0])
            .margin_right(30)
            .x_label_area_size(self.axis_height())
            .y_label_area_size(axis_width)
            .build_cartesian_2d(
                self.x.range[0]..self.x.range[1],
                self.y.range[0]..self.y.range[1],
            )?;
        let rows = if self.y.names.is_empty() {
            self.height as usize / 30 + 2
        } else {
            (self.y.names.len() + 1).min(self.height as usize / 14)
        };
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(226, 229, 233))
            .label_style(FONT)
            .x_desc(&self.x.title)
            .x_labels(
                ((f64::from(plot_width) / (self.x.widest_label() + 16.0)) as usize)
                    .clamp(2, if self.x.names.is_empty() { 12 } else { self.x.names.len() + 1 }),
            )
            .y_labels(rows)
            .x_label_formatter(&|&value| self.x.label(value))
            .y_label_formatter(&|&value| self.y.label(value))
            .draw()?;
        chart.draw_series(
            self.tiles.iter().map(|(colour, corners)| Rectangle::new(*corners, colour.filled())),
        )?;
        for (colour, points) in &self.lines {
            chart.draw_series(LineSeries::new(points.iter().copied(), colour.stroke_width(2)))?;
        }
        for &(x, _) in &self.marks {
            chart.draw_series(LineSeries::new(
                self.y.range.map(|y| (x, y)),
                ALARM.stroke_width(1),
            ))?;
        }
        for (top, (colour, name)) in
            (MARGINS[0] as i32..).step_by(LEGEND_LINE as usize).zip(self.key())
        {
            side.draw(&Rectangle::new([(0, top), (14, top + 12)], colour.filled()))?;
            side.draw(&Text::new(name.clone(), (20, top), FONT))?;
        }
        Ok(())
    }
}

/// It fits a `width`, if one is given that leaves its plots some room.
pub(super) fn to_svg(panels: &[Panel], width: Option<u32>) -> Result<String> {
    let widest =
        |width: &dyn Fn(&Panel) -> f64| panels.iter().map(width).fold(0.0, f64::max) as u32;
    let axis_width = widest(&|panel| panel.y.widest_label() + 20.0);
    let legend_width =
        widest(&|panel| panel.key().map(|(_, name)| text_width(name) + 30.0).fold(0.0, f64::max));
    let frame = axis_width + 30 + legend_width;
    let plot_width =
        width.map_or(PLOT_WIDTH, |width| width.saturating_sub(frame).clamp(180, 2_000));
    let size = (frame + plot_width, panels.iter().map(Panel::full_height).sum::<u32>() + 8);
    let mut svg = String::new();
    let mut draw = || -> Result<(), Box<dyn std::error::Error>> {
        let mut rest = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        rest.fill(&WHITE)?;
        for panel in panels {
            let area;
            (area, rest) = rest.split_vertically(panel.full_height());
            panel.draw(&area, [axis_width, plot_width])?;
        }
        Ok(rest.present()?)
    };
    draw().map_err(|error| Error::new(format!("cannot draw the plot: {error}")))?;
    Ok(svg)
}

/// Up to `most` positions spread evenly over a grid, with both ends.
pub(super) fn spread(length: usize, most: usize) -> Vec<usize> {
    let count = length.min(most);
    (0..count).map(|index| index * (length - 1) / (count - 1).max(1)).collect()
}

/// Drops the points of a line that would not show: it keeps the first, lowest, highest and last of
/// each narrow stretch.
pub(super) fn thinned(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let (Some(first), Some(last)) = (points.first(), points.last()) else { return Vec::new() };
    let stretch = |x: f64| ((x - first.0) / (last.0 - first.0) * f64::from(PLOT_WIDTH)) as usize;
    let keep = |points: &[(f64, f64)]| {
        let by_height = |a: &usize, b: &usize| points[*a].1.total_cmp(&points[*b].1);
        let extremes = [(0..points.len()).min_by(by_height), (0..points.len()).max_by(by_height)];
        let kept: std::collections::BTreeSet<usize> =
            extremes.into_iter().flatten().chain([0, points.len() - 1]).collect();
        kept.into_iter().map(|at| points[at]).collect::<Vec<_>>()
    };
    points.chunk_by(|a, b| stretch(a.0) == stretch(b.0)).flat_map(keep).collect()
}

/// A line without the points that lie on it anyway.
pub(super) fn simplified(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut kept: Vec<(f64, f64)> = Vec::new();
    for point in thinned(points) {
        if let [.., a, b] = kept[..] {
            let (along, across) = ((b.0 - a.0) * (point.1 - a.1), (b.1 - a.1) * (point.0 - a.0));
            kept.pop_if(|_| a.0 < b.0 && (along - across).abs() <= 1e-9 * along.abs());
        }
        kept.push(point);
    }
    kept
}
