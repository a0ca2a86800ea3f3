//! Rounds all of an output's slabs to one scale, if that is fine enough. They then need no exponents.

use fuzzy_petri::internal::closed_form_sums;

use super::area;
use super::regions::{self, Fill};
use super::slabs::Slab;
use crate::base::degree::FULL_SCALE;
use crate::model::{Output, Terms};
use crate::program::accuracy::ARITHMETIC_ERROR;

/// Past this many slabs, an output's table is smaller than its code.
const MOST_SLABS: usize = 32;
/// A word's area must be at least this many units.
const LEAST_AREA: f64 = 2_000.0;
/// A coefficient has 15 bits and a sum 31, with room for rounding.
const LARGEST: f64 = 32_000.0;
/// In 65535ths of the range, how far a level may move.
const MOST_LEVEL_ERROR: f64 = 1.0;

type Regions = [(Fill, Vec<Slab>)];

/// One for each slab of each region.
pub(super) fn slabs(output: &Output, regions: &Regions) -> Option<Vec<area::Slab>> {
    let all = || regions.iter().flat_map(|(_, slabs)| slabs);
    if !(1..=MOST_SLABS).contains(&all().count()) {
        return None;
    }
    let unit = match &output.terms {
        Terms::Levels(levels) => unit_of_levels(output, levels)?,
        Terms::Words(_) | Terms::Sums(_) => unit_of_words(output, regions)?,
    };
    let slabs: Vec<area::Slab> = all().map(|slab| rounded(slab, unit)).collect();
    is_close(output, regions, &slabs).then_some(slabs)
}

/// Rounding adds up where many words overlap. This tries each word alone and all together, from faint to full.
fn is_close(output: &Output, regions: &Regions, rounded: &[area::Slab]) -> bool {
    let words = output.places.len();
    let is_close_at = |degrees: Vec<u16>| {
        let (mut whole, mut exact, mut rounded) = ([0_i32; 2], [0.0; 2], rounded.iter());
        for (fill, slabs) in regions {
            let mut left = match fill {
                Fill::Greatest(words) => words.iter().map(|&word| degrees[word]).fold(0, u16::max),
                Fill::Lesser([a, b]) => degrees[*a].min(degrees[*b]),
            };
            for (slab, rounded) in slabs.iter().zip(rounded.by_ref()) {
                let filled = left.min(slab.thickness);
                let added = (closed_form_sums(rounded, filled.into()), slab.sums(filled));
                whole = [0, 1].map(|sum| whole[sum].wrapping_add(added.0[sum]));
                exact = [0, 1].map(|sum| exact[sum] + added.1[sum]);
                left -= filled;
            }
        }
        (f64::from(whole[1]) / f64::from(whole[0]) - exact[1] / exact[0]).abs() <= ARITHMETIC_ERROR
    };
    let mut shapes: Vec<Vec<usize>> =
        vec![vec![words; words], (1..=words).collect(), (1..=words).rev().collect()];
    shapes.extend(
        (0..words).map(|alone| (0..words).map(|word| words * usize::from(word == alone)).collect()),
    );
    let scaled = |shape: &Vec<usize>, top: usize| {
        shape.iter().map(|part| (part * top / words) as u16).collect()
    };
    shapes.iter().all(|shape| {
        [255, 2_000, 25_000, 65_535].into_iter().all(|top| is_close_at(scaled(shape, top)))
    })
}

/// The greatest even number for the whole range at which every level is nearly whole.
fn unit_of_levels(output: &Output, levels: &[f64]) -> Option<f64> {
    let shares: Vec<f64> = levels.iter().map(|&level| regions::share(output, level)).collect();
    let reach = shares.iter().fold(1.0, |most: f64, share| most.max(2.0 * (share - 0.5).abs()));
    let largest = (LARGEST / reach / levels.len() as f64) as u16;
    let error = |unit: f64| {
        let errors = shares.iter().map(|share| (libm::round(share * unit) / unit - share).abs());
        errors.fold(0.0, f64::max) * FULL_SCALE
    };
    let units = || (largest / 4..=largest / 2).rev().map(|half| 2.0 * f64::from(half.max(1)));
    units()
        .find(|&unit| error(unit) < 1e-3)
        .or_else(|| units().find(|&unit| error(unit) <= MOST_LEVEL_ERROR))
}

/// What a width of the whole range is.
fn unit_of_words(output: &Output, regions: &Regions) -> Option<f64> {
    let (mut union, mut areas) = (0.0, vec![0.0; output.places.len()]);
    let mut overlaps = areas.clone();
    for (fill, slabs) in regions {
        let area: f64 = slabs.iter().map(Slab::area).sum();
        union += area;
        match fill {
            Fill::Greatest(words) => words.iter().for_each(|&word| areas[word] += area),
            Fill::Lesser([first, _]) => overlaps[*first] -= area,
        }
    }
    // Source code adds a word, and only then takes away its overlaps with later ones.
    let most = union + overlaps.into_iter().fold(0.0, f64::max);
    let slabs = || regions.iter().flat_map(|(_, slabs)| slabs);
    let magnitudes =
        slabs().flat_map(|slab| [slab.magnitude(), slab.about_the_middle().magnitude()]);
    let largest = libm::floor(LARGEST / magnitudes.fold(most, f64::max));
    // If the commonest slope of a word's sides is a power of two, its product is a shift.
    let slopes =
        || slabs().map(|slab| slab.width[1].abs()).filter(|slope| slope * largest >= 256.0);
    let sharing =
        |slope: f64| slopes().filter(|other| (other - slope).abs() * largest < 0.25).count();
    let shifting = slopes()
        .max_by_key(|&slope| sharing(slope))
        .filter(|&slope| 2 * sharing(slope) > slabs().count())
        .map(|slope| libm::exp2(libm::floor(libm::log2(slope * largest))) / slope);
    let is_fine = |unit: &f64| areas.iter().all(|area| area * unit >= LEAST_AREA);
    shifting.into_iter().chain([largest]).find(is_fine)
}

/// Widths are even, so that moments about the middle of the range are whole too.
fn rounded(slab: &Slab, unit: f64) -> area::Slab {
    let [width, slope] = slab.width.map(|term| term * unit / 2.0);
    let [half_width, half_slope, _] = whole_terms([width, slope, 0.0]);
    // The centre is kept where it is, though the width has been rounded.
    let stretch = if width.abs() >= 100.0 { f64::from(half_width) / width } else { 1.0 };
    let levers = slab.about_the_middle().lever.map(|term| term * unit * stretch);
    let [lever, lever_slope, bend] = whole_terms(straightened(levers, slab.top()));
    let terms =
        [2 * half_width, 2 * half_slope, lever + half_width, lever_slope + half_slope, bend];
    let [a0, a1, m0, m1, m2] = terms.map(|term| term as i16 as u16);
    [slab.thickness, slab.stretch(), 0, a0, a1, m0, m1, m2]
}

/// The best line up to `top`, if that is as near to a parabola as rounding is. It takes two products less.
fn straightened(terms @ [constant, slope, bend]: [f64; 3], top: f64) -> [f64; 3] {
    let error = bend * top * top / 8.0;
    if error.abs() <= 1.0 { [constant - error, slope + bend * top, 0.0] } else { terms }
}

/// A line that falls to 0 at 1 or 2 still does, since it then takes one product less.
fn whole_terms(terms @ [constant, slope, _]: [f64; 3]) -> [i32; 3] {
    let whole @ [_, whole_slope, bend] = terms.map(|term| libm::round(term) as i32);
    let root = libm::round(-constant / slope);
    match bend == 0 && (1.0..=2.0).contains(&root) && (constant + root * slope).abs() < 0.5 {
        true => [-(root as i32) * whole_slope, whole_slope, 0],
        false => whole,
    }
}

#[cfg(test)]
mod tests {
    use super::whole_terms;

    #[test]
    fn a_triangle_keeps_its_apex_and_its_mirror_image_its_numbers() {
        assert_eq!(whole_terms([2_001.3, -1_000.7, 0.0]), [2_002, -1_001, 0]);
        assert_eq!(whole_terms([-2_001.3, 1_000.7, 0.0]), [-2_002, 1_001, 0]);
        assert_eq!(whole_terms([2_500.4, -1_000.0, 0.1]), [2_500, -1_000, 0]);
    }
}
