//! An output's centroid or average in closed form: the core's `closed_form_sums`, with each slab's
//! numbers written in.

use fuzzy_petri::internal::{closed_form_sums, closed_form_terms};

use super::Writer;
use super::code::{Expr, Stmt, Type, degree, helper, local, number, when};
use super::routines::balanced;
use crate::program::ops::Cell;
use crate::quantise::area::{Area, Fill, Slab, top};

const SUMS: [&str; 2] = ["area", "moment"];

/// A polynomial of `x`, where 65536 is 1, whose constant is not negative.
fn polynomial(terms: [i32; 3], x: &Expr) -> Expr {
    let [constant, slope, bend] = terms.map(i64::from);
    let whole = |number_: i64| number(number_, Type::I32);
    let horner = |constant: i64, inner: Expr| {
        inner.with("*", x.clone().to(Type::I32)).by(">>", 16).by("+", constant)
    };
    let rise = |slope: i64| helper("rise", [x.clone(), number(slope, Type::Fast)], Type::I32);
    match (slope, bend) {
        (0, 0) => whole(constant),
        (1.., 0) => whole(constant).with("+", rise(slope)),
        // Such as a triangle's side. Its width and its lever share the subtraction.
        (_, 0) if constant > 0 && constant % slope == 0 => {
            let root = number((constant / -slope) << 16, Type::U32);
            root.with("-", x.clone().to(Type::U32)).by("*", -slope).by(">>", 16).to(Type::I32)
        }
        (_, 0) => horner(constant, whole(slope)),
        (_, 1..) => horner(constant, whole(slope).with("+", rise(bend))),
        (_, _) => horner(constant, horner(slope, whole(bend))),
    }
}

/// Adds a slab that is filled so high, and the area and moment of those below it.
fn add_slab(slab: &Slab, filled: &Expr, below: [i32; 2]) -> Vec<Stmt> {
    let x = filled.clone().by("<<", slab[1].ilog2());
    let add = |((name, terms), below): ((&str, [i32; 3]), i32)| {
        let (sign, operator) = if terms[0] < 0 { (-1, "-") } else { (1, "+") };
        let (old, mean) = (local(name, Type::I32), polynomial(terms.map(|term| sign * term), &x));
        let strip = match mean {
            Expr::Number(0, _) => mean,
            _ => helper("strip", [mean, filled.clone()], Type::I32),
        };
        let new = old.clone().with(operator, strip).by("+", below);
        (new != old).then_some(Stmt::Set(old, new))
    };
    SUMS.into_iter().zip(closed_form_terms(slab)).zip(below).filter_map(add).collect()
}

/// Adds a region that is filled to a height above 0. Only the slab with that height in it is worked out.
fn add_region(slabs: &[Slab], height: Expr, name: &str) -> Vec<Stmt> {
    let (filled, rest) = (local(name, Type::Fast), format!("{name}_within"));
    let (mut block, mut bottom, mut below) = (Vec::new(), 0_u16, [0; 2]);
    for slab @ &[thickness, ..] in slabs {
        block = match bottom {
            0 => add_slab(slab, &filled, below),
            _ => {
                let mut within = add_slab(slab, &local(&rest, Type::Fast), below);
                within.insert(0, Stmt::Let(rest.clone(), filled.clone().by("-", bottom)));
                vec![Stmt::If(filled.clone().by(">", bottom), within, block)]
            }
        };
        let full = closed_form_sums(slab, thickness.into());
        (bottom, below) = (bottom + thickness, [0, 1].map(|sum| below[sum] + full[sum]));
    }
    let height = if top(slabs) == u16::MAX { height } else { height.lesser(degree(top(slabs))) };
    vec![Stmt::Block([vec![Stmt::Let(name.to_owned(), height.to(Type::Fast))], block].concat())]
}

impl Writer<'_> {
    /// Each word adds its area and moment, and each overlap takes its own away.
    pub(super) fn closed_form(&self, first_place: usize, area: &Area) -> Vec<Stmt> {
        let place = |word: &usize| self.cell(Cell::Place(first_place + word));
        let places = |fill: &Fill| fill.words().iter().map(place).collect::<Vec<_>>();
        let is_alone =
            |word: usize| area.regions.iter().any(|region| region.0 == Fill::Greatest(vec![word]));
        let mut body = SUMS.map(|name| Stmt::Let(name.to_owned(), number(0, Type::I32))).to_vec();
        for (fill, slabs) in &area.regions {
            match *fill {
                Fill::Greatest(ref words) => {
                    let height = balanced(places(fill), Expr::greater);
                    let mut block = add_region(slabs, height.clone(), "height");
                    for (overlap, slabs) in &area.regions {
                        if let (&Fill::Lesser([first, second]), &[word]) = (overlap, &words[..])
                            && first == word
                        {
                            let shared =
                                add_region(slabs, height.clone().lesser(place(&second)), "shared");
                            block.push(when(place(&second).by("!=", 0), shared));
                        }
                    }
                    body.push(when(
                        balanced(places(fill), |a, b| a.with("|", b)).by("!=", 0),
                        block,
                    ));
                }
                Fill::Lesser([first, _]) if is_alone(first) => {}
                Fill::Lesser(_) => {
                    let height = balanced(places(fill), Expr::lesser);
                    body.push(when(
                        height.clone().by("!=", 0),
                        add_region(slabs, height, "shared"),
                    ));
                }
            }
        }
        let [total, moment] = SUMS.map(|name| local(name, Type::I32));
        body.push(Stmt::Return(helper(
            "centre_of",
            [moment, total, degree(area.default)],
            Type::U16,
        )));
        body
    }
}
