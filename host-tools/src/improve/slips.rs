//! The small mistakes that can be made in a model as it is written.

use std::ops::Range;

use crate::base::text::{Span, short};
use crate::read::builder::{Amount, ConstantText, ModelBuilder, Name};

pub(super) struct Slip {
    pub(super) what: String,
    pub(super) span: Span,
    change: Change,
}

enum Change {
    Delete(usize),
    /// One of the texts, by its turn, with some of it replaced.
    Text(usize, Range<usize>, String),
    Number(usize, f64),
}

enum Written<'a> {
    Text(&'a mut Name),
    Number(&'a mut crate::base::text::Located<f64>),
}

fn amount(own: &mut Amount) -> Written<'_> {
    match own {
        Amount::Number(number) => Written::Number(number),
        Amount::Sum(sum) => Written::Text(&mut sum.text),
    }
}

/// All that decides what a controller does, each with the name of what it belongs to.
fn logic(model: &mut ModelBuilder) -> Vec<(String, Written<'_>)> {
    let mut all = Vec::new();
    let mut add = |name: &Name, own| all.push((name.value.clone(), own));
    for (name, constant) in &mut model.constants {
        match constant {
            ConstantText::Single(own) => add(name, amount(own)),
            ConstantText::List(list) => list.iter_mut().for_each(|own| add(name, amount(own))),
        }
    }
    model.definitions.iter_mut().for_each(|(name, own)| add(name, Written::Text(&mut own.text)));
    for of in &mut model.variables {
        let expressions = of.is.iter_mut().chain(&mut of.valid).map(|own| &mut own.text);
        let texts =
            expressions.chain(&mut of.timeout).chain(of.words.iter_mut().map(|(_, text)| text));
        texts.for_each(|text| add(&of.name, Written::Text(text)));
    }
    model
        .samples
        .iter_mut()
        .for_each(|of| of.timeout.iter_mut().for_each(|text| add(&of.name, Written::Text(text))));
    model.ticks.iter_mut().for_each(|(name, text)| add(name, Written::Text(text)));
    for of in &mut model.outputs {
        of.levels.iter_mut().for_each(|(_, own)| add(&of.name, amount(own)));
        of.words.iter_mut().for_each(|(_, text)| add(&of.name, Written::Text(text)));
    }
    for of in &mut model.flags {
        [&mut of.raise]
            .into_iter()
            .chain(&mut of.clear)
            .for_each(|own| add(&of.name, Written::Text(&mut own.text)));
    }
    for of in &mut model.transitions {
        of.when
            .iter_mut()
            .chain(&mut of.after)
            .for_each(|own| add(&of.name, Written::Text(&mut own.text)));
        of.set.iter_mut().for_each(|(_, own)| add(&of.name, amount(own)));
    }
    all
}

/// By a quarter, either way. A whole number stays whole, and moves by 1 at least.
fn moved(number: f64) -> [f64; 2] {
    let distance = number.abs() / 4.0;
    let distance = if number.fract() == 0.0 { libm::round(distance).max(1.0) } else { distance };
    [number + distance, number - distance].map(|own| short(own).parse().unwrap_or(own))
}

/// Each comparison and number in a text, with what could stand there instead.
fn in_text(text: &str) -> Vec<(Range<usize>, String)> {
    const TURNED: [[&str; 2]; 6] =
        [["<=", ">="], [">=", "<="], ["==", "!="], ["!=", "=="], ["<", ">"], [">", "<"]];
    let is_in_name = |c: char| c.is_alphanumeric() || "_.".contains(c);
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let (rest, mut length) = (&text[at..], first.len_utf8());
        if let Some([sign, turned]) = TURNED.into_iter().find(|[sign, _]| rest.starts_with(sign)) {
            length = sign.len();
            found.push((at..at + length, turned.to_owned()));
        } else if first == '`' {
            length = rest[1..].find('`').map_or(rest.len(), |end| end + 2);
        } else if is_in_name(first) {
            length = rest.find(|c| !is_in_name(c)).unwrap_or(rest.len());
            let digits = rest.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(rest.len());
            let moves = rest[..digits].parse().ok().map(moved).into_iter().flatten();
            found.extend(moves.map(|number| (at..at + digits, number.to_string())));
        }
        at += length;
    }
    found
}

impl Slip {
    pub(super) fn all(model: &ModelBuilder) -> Vec<Self> {
        let delete = |(index, of): (usize, &crate::read::builder::Transition)| Self {
            what: format!("`{}` deleted", of.name),
            span: of.name.span.clone(),
            change: Change::Delete(index),
        };
        let mut slips: Vec<Self> = model.transitions.iter().enumerate().map(delete).collect();
        for (turn, (name, written)) in logic(&mut model.clone()).into_iter().enumerate() {
            match written {
                Written::Number(old) => slips.extend(moved(old.value).map(|new| Self {
                    what: format!("in `{name}`, {new} for {old}"),
                    span: old.span.clone(),
                    change: Change::Number(turn, new),
                })),
                Written::Text(old) => {
                    slips.extend(in_text(&old.value).into_iter().map(|(bytes, piece)| {
                        let mut new = old.value.clone();
                        new.replace_range(bytes.clone(), &piece);
                        Self {
                            what: format!("in `{name}`, `{new}` for `{old}`"),
                            span: old.span_of(&old.value[bytes.clone()]),
                            change: Change::Text(turn, bytes, piece),
                        }
                    }))
                }
            }
        }
        slips.sort_by_cached_key(|slip| {
            slip.span.location().map(|(file, line, column)| (file.to_owned(), line, column))
        });
        slips
    }

    pub(super) fn planted_in(&self, mut model: ModelBuilder) -> ModelBuilder {
        match self.change {
            // It keeps its name, which a test may use.
            Change::Delete(index) => model.transitions[index].when.push("0 == 1".into()),
            Change::Text(turn, ref bytes, ref piece) => {
                if let Written::Text(text) = logic(&mut model).swap_remove(turn).1 {
                    text.value.replace_range(bytes.clone(), piece)
                }
            }
            Change::Number(turn, new) => {
                if let Written::Number(number) = logic(&mut model).swap_remove(turn).1 {
                    number.value = new
                }
            }
        }
        model
    }
}
