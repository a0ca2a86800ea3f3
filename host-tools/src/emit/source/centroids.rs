//! An output's centroid or average in closed form: the core's `closed_form_sums`, with each slab's
//! numbers written in.

use fuzzy_petri::internal::closed_form_sums;

use super::Writer;
use super::code::{Expr, Stmt, Type, degree, helper, local, number, when};
use super::routines::balanced;
use crate::program::ops::Cell;
use crate::quantise::area::{Area, Fill, Slab, top};

const SUMS: [&str; 2] = ["area", "moment"];
/// A region that is lower than this is mostly full.
const LOW: u16 = u16::MAX / 4;

/// The coefficients of a slab's area, and of its moment about the middle of the range. A word that
/// stands there then has no moment to work out.
fn coefficients(&[.., a0, a1, m0, m1, m2]: &Slab) -> [[i64; 3]; 2] {
    let [a0, a1, m0, m1, m2] = [a0, a1, m0, m1, m2].map(|word| i64::from(word.cast_signed()));
    [[a0, a1, 0], [m0 - a0 / 2, m1 - a1 / 2, m2]]
}

/// Adds a slab that is filled so high, and the area and moment of those below it.
fn add_slab(slab: &Slab, filled: &Expr, [area, moment]: [i32; 2]) -> Vec<Stmt> {
    let x = filled.clone().by("<<", slab[1].ilog2());
    let (square, cube) = (local("square", Type::Fast), local("cube", Type::Fast));
    let mut code = vec![
        Stmt::Let(
            "square".to_owned(),
            helper("high_product", [x.clone(), filled.clone()], Type::Fast),
        ),
        Stmt::Let("cube".to_owned(), helper("high_product", [x, square.clone()], Type::Fast)),
    ];
    code.truncate(match coefficients(slab) {
        [[_, 0, _], [_, 0, 0]] => 0,
        [_, [.., 0]] => 1,
        _ => 2,
    });
    let strip = |width: i64, height: &Expr| match width {
        0 => number(0, Type::I32),
        _ => helper("strip", [number(width, Type::I32), height.clone()], Type::I32),
    };
    for ((name, [first, second, third]), below) in
        SUMS.into_iter().zip(coefficients(slab)).zip([area, moment - area / 2])
    {
        let added = match first.checked_div(-second) {
            // A triangle's area and moment are multiples of one number.
            Some(root @ (1 | 2)) if first == root * -second && third == 0 => {
                let shape = filled
                    .clone()
                    .to(Type::I32)
                    .by("*", root)
                    .with("-", square.clone().to(Type::I32));
                shape.by("*", -second)
            }
            _ => strip(first, filled)
                .with("+", strip(second, &square).with("+", strip(third, &cube))),
        };
        let old = local(name, Type::I32);
        let new = old.clone().with("+", added).by("+", below);
        code.extend((new != old).then_some(Stmt::Set(old, new)));
    }
    code
}

/// The area and the moment of some slabs that are full.
fn whole(slabs: &[Slab]) -> [i32; 2] {
    let each = slabs.iter().map(|slab| closed_form_sums(slab, slab[0].into()));
    each.fold([0; 2], |[area, moment], added| [area + added[0], moment + added[1]])
}

fn add_whole(slabs: &[Slab]) -> Vec<Stmt> {
    add_slab(&[0, 1, 0, 0, 0, 0, 0, 0], &degree(0), whole(slabs))
}

/// Adds a region that is filled to a height above 0. Only the slab with that height in it is worked out.
fn add_region(slabs: &[Slab], height: Expr, name: &str) -> Vec<Stmt> {
    let (filled, rest) = (local(name, Type::Fast), format!("{name}_within"));
    // A sliver may round to nothing, and compilers warn of a local that is not read.
    let adds = |slab: &Slab| coefficients(slab) != [[0; 3]; 2];
    if !slabs.iter().any(adds) {
        return Vec::new();
    }
    let mut block = Vec::new();
    for (index, slab) in slabs.iter().enumerate() {
        let (bottom, below) = (top(&slabs[..index]), whole(&slabs[..index]));
        block = match bottom {
            0 => add_slab(slab, &filled, below),
            _ => {
                let mut within = add_slab(slab, &local(&rest, Type::Fast), below);
                within.splice(
                    ..0,
                    adds(slab).then(|| Stmt::Let(rest.clone(), filled.clone().by("-", bottom))),
                );
                vec![Stmt::If(filled.clone().by(">", bottom), within, block)]
            }
        };
    }
    let height = match top(slabs) {
        u16::MAX => height,
        // It has branches anyway.
        top if slabs.len() > 1 => {
            block = vec![Stmt::If(filled.clone().by("<", top), block, add_whole(slabs))];
            height
        }
        top => height.lesser(degree(top)),
    };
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
                    let bits = balanced(places(fill), |a, b| a.with("|", b));
                    // Whether any degree reaches a power of two is quicker to tell than the greatest.
                    if words.len() > 1 && top(slabs) < LOW {
                        let is_full = bits.clone().by(">=", top(slabs).next_power_of_two());
                        block = vec![Stmt::If(is_full, add_whole(slabs), block)];
                    }
                    body.push(when(bits.by("!=", 0), block));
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
