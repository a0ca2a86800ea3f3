//! Pictures as SVG, each on its own white ground so that it reads on a dark page too.

mod chart;
mod dot;
mod drawing;
mod graph;
mod layout;
mod mermaid;
mod statechart;
mod sweep;
mod timeline;
mod words;

use unicode_width::UnicodeWidthStr;

pub(crate) use drawing::Drawing;
pub(crate) use statechart::Statechart;
pub(crate) use sweep::Sweep;
pub(crate) use timeline::{Snapshot, Timeline};
pub(crate) use words::words;

const FONT_SIZE: f64 = 13.0;

/// The most room that a line of text takes in the usual sans-serif fonts.
fn text_width(text: &str) -> f64 {
    let broad = text
        .chars()
        .filter(|c| {
            c.is_uppercase() || matches!(c, 'm' | 'w' | '@' | '%' | '=' | '+' | '<' | '>' | '&')
        })
        .count();
    (0.62 * text.width() as f64 + 0.3 * broad as f64) * FONT_SIZE
}
