//! Cuts the area under an output's words into regions, so that the device only has to add.
//!
//! A point under a set of words is in the union if it lies below the greatest of their degrees.
//! For two words, that is one word plus the other, less their overlap up to the lesser degree.
//! So the usual row of triangles becomes whole triangles and their overlaps, and the device skips
//! each whose degree is 0.

use std::collections::BTreeMap;

use super::slabs::{self, Edge, Slab};
use crate::base::error::Result;
use crate::base::limits;
use crate::model::shape::Curve;
use crate::model::{Output, Terms};

/// The error allowed in the area and moment of one word, over all its regions, as a share of its area.
const STRAIGHT_ERROR: f64 = 1e-4;
const CURVED_ERROR: f64 = 1.5e-3;

/// Which words' degrees give the height to which a region is filled.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fill {
    Greatest(Vec<usize>),
    Lesser([usize; 2]),
}

impl Fill {
    pub(crate) fn words(&self) -> &[usize] {
        match self {
            Self::Greatest(words) => words,
            Self::Lesser(words) => words,
        }
    }
}

/// Where a value is in an output's range, from 0 to 1.
pub(crate) fn share(output: &Output, value: f64) -> f64 {
    (value - output.range[0]) / (output.range[1] - output.range[0])
}

pub(crate) fn find(output: &Output) -> Result<Vec<(Fill, Vec<Slab>)>> {
    Ok(match &output.terms {
        Terms::Levels(levels) => (0..)
            .zip(levels)
            .map(|(at, &level)| (Fill::Greatest(vec![at]), vec![Slab::level(share(output, level))]))
            .collect(),
        Terms::Sums(_) => Vec::new(),
        Terms::Words(words) => sliced_regions(output, words)?,
    })
}

fn sliced_regions(output: &Output, words: &[(Curve, String)]) -> Result<Vec<(Fill, Vec<Slab>)>> {
    let outlines: Vec<Vec<Edge>> =
        words.iter().map(|(curve, _)| outline(curve, output.range)).collect();
    let regions = regions(output, &outlines)?;
    let error = if words.iter().all(|(curve, _)| curve.is_straight()) {
        STRAIGHT_ERROR
    } else {
        CURVED_ERROR
    };
    let mut shares = vec![0.0; words.len()];
    regions.keys().flat_map(Fill::words).for_each(|&word| shares[word] += 1.0);
    let slice = |(fill, edges): (Fill, Vec<Edge>)| {
        // The word that fills a region to a height has at least its own area below that height.
        let allowed = |height: f64| {
            let errors = fill
                .words()
                .iter()
                .map(|&word| slabs::below(&outlines[word], height)[0] * error / shares[word]);
            errors.fold(f64::MAX, f64::min)
        };
        let slabs = slabs::slice(&edges, allowed);
        (fill, slabs)
    };
    Ok(regions.into_iter().map(slice).filter(|(_, slabs)| !slabs.is_empty()).collect())
}

/// A word's straight edges where it is above 0, from left to right, over a range of 0 to 1.
fn outline(curve: &Curve, range @ [low, high]: [f64; 2]) -> Vec<Edge> {
    const MOST_HALVINGS: u32 = 20;
    let knots = curve.knots_within(range);
    let mut open: Vec<([f64; 2], u32)> =
        knots.windows(2).rev().map(|pair| ([pair[0], pair[1]], 0)).collect();
    let mut edges = Vec::new();
    while let Some(([left, right], halvings)) = open.pop() {
        // Just inside the piece, because a knot may be a vertical edge.
        let y = [curve.degree(left.next_up()), curve.degree(right.next_down())];
        let strays = |share: f64| {
            let exact = curve.degree(left + (right - left) * share);
            (y[0] + (y[1] - y[0]) * share - exact).abs() > (0.005 * exact).clamp(4e-6, 3e-4)
        };
        if !curve.is_straight()
            && halvings < MOST_HALVINGS
            && [0.25, 0.5, 0.75].into_iter().any(strays)
        {
            let middle = left.midpoint(right);
            open.extend([([middle, right], halvings + 1), ([left, middle], halvings + 1)]);
        } else if y != [0.0; 2] {
            edges.push(Edge { x: [left, right].map(|x| (x - low) / (high - low)), y, sign: 1.0 });
        }
    }
    edges.retain(|edge| edge.x[0] < edge.x[1]);
    edges
}

/// Each region as the areas under some edges, added or taken away.
fn regions(output: &Output, outlines: &[Vec<Edge>]) -> Result<BTreeMap<Fill, Vec<Edge>>> {
    let mut waiting: Vec<(usize, Edge)> = (0..)
        .zip(outlines)
        .flat_map(|(word, edges)| edges.iter().map(move |&edge| (word, edge)))
        .collect();
    waiting.sort_by(|a, b| b.1.x[0].total_cmp(&a.1.x[0]));
    let corners = in_order(waiting.iter().flat_map(|(_, edge)| edge.x).collect());

    let (mut regions, mut present, mut strips) = (BTreeMap::new(), Vec::new(), 0);
    for &[left, right] in corners.array_windows() {
        present.retain(|(_, edge): &(usize, Edge)| edge.x[1] > left);
        present.extend(std::iter::from_fn(|| waiting.pop_if(|(_, edge)| edge.x[0] <= left)));
        limits::OUTPUT_OVERLAP.check(present.len(), &output.name.span)?;
        let pairs = (0..present.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let crossings =
            pairs.filter_map(|(a, b)| present[a].1.crossing(&present[b].1, [left, right]));
        for &strip in in_order(crossings.chain([left, right]).collect()).array_windows() {
            strips += 1;
            limits::OUTPUT_CORNERS.check(strips, &output.name.span)?;
            add_strip(
                &mut regions,
                present.iter().map(|(word, edge)| (*word, edge.over(strip))).collect(),
            );
        }
    }
    Ok(regions)
}

/// Shares out a strip in which no two edges cross.
fn add_strip(regions: &mut BTreeMap<Fill, Vec<Edge>>, mut edges: Vec<(usize, Edge)>) {
    edges.sort_by(|(_, a), (_, b)| (b.y[0] + b.y[1]).total_cmp(&(a.y[0] + a.y[1])));
    let mut add_band = |fill: Fill, top: usize, bottom: usize, sign: f64| {
        let signed =
            |(at, sign): (usize, f64)| edges.get(at).map(|&(_, edge)| Edge { sign, ..edge });
        regions
            .entry(fill)
            .or_default()
            .extend([(top, sign), (bottom, -sign)].into_iter().filter_map(signed));
    };
    let mut covering = Vec::new();
    for (at, &(word, _)) in edges.iter().enumerate() {
        covering.insert(covering.partition_point(|&other| other < word), word);
        match covering[..] {
            [_] => add_band(Fill::Greatest(vec![word]), 0, 2, 1.0),
            [a, b] => {
                add_band(Fill::Greatest(vec![word]), 1, 2, 1.0);
                add_band(Fill::Lesser([a, b]), 1, 2, -1.0);
            }
            _ => add_band(Fill::Greatest(covering.clone()), at, at + 1, 1.0),
        }
    }
}

fn in_order(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}
