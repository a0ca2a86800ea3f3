//! An output's centroid or average in closed form: each region adds polynomials of its height.

use super::Writer;
use super::code::{Expr, Stmt, Type, degree, helper, local, number, when};
use super::routines::balanced;
use crate::base::degree::{FULL_SCALE, to_bits};
use crate::emit::image::regions::{self, Fill};
use crate::emit::image::slabs::Slab;
use crate::model::{Output, Terms};
use crate::program::ops::Cell;

/// Past this many slabs, an output's table is smaller than its code.
const MOST_SLABS: usize = 32;
/// A word's area must be at least this many units, to be added up without exponents.
const LEAST_AREA: f64 = 2_000.0;

type Regions = [(Fill, Vec<Slab>)];

fn wide(name: &str) -> Expr {
    local(name, Type::I32)
}

/// The area and the moment of a slab that is full, where the whole range is 1 wide.
fn whole(slab: &Slab) -> [f64; 2] {
    let thickness = f64::from(slab.thickness);
    let top = libm::ldexp(thickness, slab.thickness.leading_zeros() as i32 - 16);
    let at_top = |terms: &[f64]| terms.iter().rev().fold(0.0, |inner, term| inner * top + term);
    [at_top(&slab.width) * thickness, at_top(&levers(slab)) * thickness]
}

/// Moments are taken about the middle of the range, so that a word which stands there is exactly there.
fn levers(Slab { width, lever, .. }: &Slab) -> [f64; 3] {
    [lever[0] - width[0] / 2.0, lever[1] - width[1] / 2.0, lever[2]]
}

/// What a width of the whole range is, such that no coefficient passes 15 bits and no sum 31.
pub(super) fn unit(output: &Output, regions: &Regions) -> Option<f64> {
    let (mut total, mut words) = (0.0, vec![0.0; output.places.len()]);
    for (fill, slabs) in regions.iter().filter(|(fill, _)| matches!(fill, Fill::Greatest(_))) {
        let own: f64 = slabs.iter().map(|slab| whole(slab)[0] / FULL_SCALE).sum();
        total += own;
        fill.words().iter().for_each(|&word| words[word] += own);
    }
    let slabs = || regions.iter().flat_map(|(_, slabs)| slabs);
    let largest = libm::floor(32_000.0 / slabs().map(Slab::magnitude).fold(total, f64::max));
    // If the commonest slope of a word's sides is a power of two, its product is a shift.
    let slopes =
        || slabs().map(|slab| slab.width[1].abs()).filter(|slope| slope * largest >= 256.0);
    let sharing =
        |slope: f64| slopes().filter(|other| (other - slope).abs() * largest < 0.25).count();
    let shifting = slopes()
        .max_by_key(|&slope| sharing(slope))
        .filter(|&slope| 2 * sharing(slope) > slabs().count())
        .map(|slope| libm::exp2(libm::floor(libm::log2(slope * largest))) / slope);
    let is_fine = |unit: &f64| words.iter().all(|area| area * unit >= LEAST_AREA);
    shifting.into_iter().chain([largest]).find(is_fine).filter(|_| slabs().count() <= MOST_SLABS)
}

/// A polynomial of `x`, where 65536 is 1. Every product is of two unsigned numbers of 16 bits.
fn polynomial(terms: &[i64], x: &Expr) -> Expr {
    let times = |a: &Expr, b: Expr| helper("high_product", [a.clone(), b], Type::Fast);
    let size = |term: i64| number(term.abs(), Type::Fast);
    let plus = |sum: Expr, term: i64, added: Expr| {
        sum.with(if term < 0 { "-" } else { "+" }, added.to(Type::I32))
    };
    let constant = number(terms[0], Type::I32);
    match terms[1..] {
        [] => constant,
        [slope] => plus(constant, slope, helper("rise", [x.clone(), size(slope)], Type::I32)),
        [slope, bend] if slope * bend > 0 || slope.abs() >= bend.abs() => {
            let inner =
                size(slope).with(if slope * bend < 0 { "-" } else { "+" }, times(x, size(bend)));
            plus(constant, slope, times(x, inner))
        }
        [slope, bend, ..] => {
            let square = times(x, x.clone());
            plus(plus(constant, slope, times(x, size(slope))), bend, times(&square, size(bend)))
        }
    }
}

/// Adds a slab that is filled so high, and the area and moment of those below it.
fn add_slab(slab: &Slab, unit: f64, filled: &Expr, below: [f64; 2]) -> Vec<Stmt> {
    let x = filled.clone().by("<<", slab.thickness.leading_zeros());
    let rounded = |terms: &[f64]| {
        let mut terms: Vec<i64> =
            terms.iter().map(|term| libm::round(term * unit) as i64).collect();
        while terms.len() > 1 && terms.pop_if(|last| last.abs() <= 1).is_some() {}
        terms
    };
    let add = |name: &str, sign: i64, width: Expr, below: f64| {
        let own = (width != number(0, Type::I32))
            .then(|| helper("strip", [width, filled.clone()], Type::I32));
        let own = own.unwrap_or(number(0, Type::I32));
        let sum = wide(name)
            .with(if sign < 0 { "-" } else { "+" }, own)
            .by("+", libm::round(below * unit) as i64);
        (sum != wide(name)).then(|| Stmt::Set(wide(name), sum))
    };
    let (widths, levers) = (rounded(&slab.width), levers(slab));
    // In a symmetric region each strip has the same centre.
    let centre = levers[0] / slab.width[0];
    let is_symmetric =
        (levers[1] - centre * slab.width[1]).abs() * unit < 0.5 && levers[2].abs() * unit < 0.5;
    let sums = match widths[..] {
        [base, slope]
            if is_symmetric
                && centre.abs() < 1.0
                && (base * slope > 0 || base.abs() >= slope.abs()) =>
        {
            let sign = base.signum();
            let lever = match libm::round(centre.abs() * FULL_SCALE) as u16 {
                0 => number(0, Type::I32),
                bits => helper("lever_of", [wide("width"), degree(bits)], Type::I32),
            };
            [
                Some(Stmt::Let("width".to_owned(), polynomial(&[base * sign, slope * sign], &x))),
                add("area", sign, wide("width"), below[0]),
                add("moment", if centre < 0.0 { -sign } else { sign }, lever, below[1]),
            ]
        }
        _ => [
            None,
            add("area", 1, polynomial(&widths, &x), below[0]),
            add("moment", 1, polynomial(&rounded(&levers), &x), below[1]),
        ],
    };
    sums.into_iter().flatten().collect()
}

/// Adds a region that is filled to a height above 0. Only the slab with that height in it is worked out.
fn add_region(slabs: &[Slab], unit: f64, height: Expr, name: &str) -> Vec<Stmt> {
    let top: u16 = slabs.iter().map(|slab| slab.thickness).sum();
    let (own, rest) = (local(name, Type::Fast), format!("{name}_within"));
    let (mut block, mut bottom, mut below) = (Vec::new(), 0_u16, [0.0; 2]);
    for slab in slabs {
        block = match bottom {
            0 => add_slab(slab, unit, &own, below),
            _ => {
                let mut within = add_slab(slab, unit, &local(&rest, Type::Fast), below);
                within.insert(0, Stmt::Let(rest.clone(), own.clone().by("-", bottom)));
                vec![Stmt::If(own.clone().by(">", bottom), within, block)]
            }
        };
        bottom += slab.thickness;
        below = [0, 1].map(|which| below[which] + whole(slab)[which]);
    }
    let height = if top == u16::MAX { height } else { height.lesser(degree(top)) };
    vec![Stmt::Block([vec![Stmt::Let(name.to_owned(), height.to(Type::Fast))], block].concat())]
}

impl Writer<'_> {
    /// Each word adds its area and moment, and each overlap takes its own away.
    pub(super) fn closed_form(&self, output: &Output, regions: &Regions, unit: f64) -> Vec<Stmt> {
        let place = |word: &usize| self.cell(Cell::Place(output.places.start + word));
        let mut body = ["area", "moment"]
            .map(|name| Stmt::Let(name.to_owned(), number(0, Type::I32)))
            .to_vec();
        let overlaps = |word: usize| {
            regions
                .iter()
                .filter(move |(fill, _)| matches!(fill, Fill::Lesser([first, _]) if *first == word))
        };
        let mut nested = Vec::new();
        for (fill, slabs) in regions.iter().filter(|(fill, _)| matches!(fill, Fill::Greatest(_))) {
            let places = || fill.words().iter().map(place).collect();
            let height = balanced(places(), Expr::greater);
            let mut block = add_region(slabs, unit, height.clone(), "height");
            if let [word] = *fill.words() {
                nested.push(word);
                for (overlap, slabs) in overlaps(word) {
                    let other = place(&overlap.words()[1]);
                    block.push(when(
                        other.clone().by("!=", 0),
                        add_region(slabs, unit, height.clone().lesser(other), "shared"),
                    ));
                }
            }
            body.push(when(balanced(places(), |a, b| a.with("|", b)).by("!=", 0), block));
        }
        for (overlap, slabs) in
            (0..output.places.len()).filter(|word| !nested.contains(word)).flat_map(overlaps)
        {
            let height = balanced(overlap.words().iter().map(place).collect(), Expr::lesser);
            body.push(when(height.clone().by("!=", 0), add_region(slabs, unit, height, "shared")));
        }
        // With many levels the unit is coarse, but a level of 0 alone must come out as 0.
        if let Terms::Levels(levels) = &output.terms
            && output.range[0] < 0.0
            && let Some(level) = levels.iter().position(|&level| level == 0.0)
        {
            let alone = place(&level).to(Type::I32).by("*", unit as i64);
            let is_alone =
                Expr::All(vec![place(&level).by("!=", 0), wide("area").with("==", alone)]);
            body.push(when(
                is_alone,
                vec![Stmt::Return(degree(to_bits(regions::share(output, 0.0))))],
            ));
        }
        let default = degree(to_bits(regions::share(output, output.default)));
        body.push(Stmt::Return(helper(
            "centre_of",
            [wide("moment"), wide("area"), default],
            Type::U16,
        )));
        body
    }
}
