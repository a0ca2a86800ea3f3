//! The functions that take a sample, or a reading that may fail, may be refused, or is wide.

use super::Writer;
use super::code::{Access, Expr, Stmt, Type, degree, flag, helper, local, number, stored, when};
use crate::base::text::UniqueNames;

use crate::model::names::{Names, array_of};
use crate::program::Arrival;
use crate::program::ops::{Cell, Test};
use crate::quantise::variables::Locator;

/// A sample's readings, as the fields of a struct. An array that it reads whole is one field.
pub(crate) struct Fields {
    /// Each with its length if it is an array.
    pub(crate) declared: Vec<(String, Option<usize>)>,
    /// Where each of its variables is, as `amps` or `cell[3]`.
    pub(crate) members: Vec<String>,
}

impl Fields {
    pub(crate) fn new(names: &Names, sample: usize) -> Self {
        let variables = &names.additions.samples[sample].1;
        let (mut taken, mut fields) = (UniqueNames::default(), indexmap::IndexMap::new());
        let member = |&variable: &usize| {
            let name = names.variables[variable].name.as_str();
            let whole = array_of(name).and_then(|(array, index)| {
                let is_member = |at: &usize| {
                    array_of(&names.variables[*at].name).is_some_and(|member| member.0 == array)
                };
                let all: Vec<usize> = (0..names.variables.len()).filter(is_member).collect();
                all.iter().all(|at| variables.contains(at)).then_some((array, index, all.len()))
            });
            let (key, length) =
                whole.map_or((name, None), |(array, _, length)| (array, Some(length)));
            let (field, _) =
                fields.entry(key).or_insert_with(|| (taken.claim(&field_name(key)), length));
            whole.map_or(field.clone(), |(_, index, _)| format!("{field}[{index}]"))
        };
        let members = variables.iter().map(member).collect();
        Self { declared: fields.into_values().collect(), members }
    }
}

/// A name for a field, which no keyword of either language is.
fn field_name(name: &str) -> String {
    const KEYWORDS: &str = "abstract alignas alignof and as asm async auto await become bool box break case catch char class \
        const continue crate default delete do double dyn else enum explicit export extern false final float fn for friend gen goto \
        if impl in inline int let long loop macro match mod move mut mutable namespace new not operator or override priv private \
        protected pub public ref register restrict return self short signed sizeof static struct super switch template this throw \
        trait true try type typedef typename typeof union unsafe unsigned unsized use using virtual void volatile where while xor yield _";
    let name = super::identifier(name).to_lowercase();
    match name.starts_with(|c: char| c.is_ascii_digit()) {
        true => format!("_{name}"),
        false if KEYWORDS.split_whitespace().any(|keyword| keyword == name) => name + "_",
        false => name,
    }
}

impl Writer<'_> {
    /// A function from a reading to a position. Variables with one grid share it.
    fn grid_function(&mut self, variable: usize) -> String {
        let quantised = &self.device.variables[variable];
        let body = if let Locator::Wide([factor, added, divisor]) = quantised.locator {
            let [least, greatest] = quantised.readings;
            let reading = local("reading", Type::I32).to(Type::I64);
            let last = number(quantised.last, Type::U32);
            let within = reading.clone().by("-", least).by("*", factor).by("+", added);
            vec![
                when(reading.clone().by("<", least), vec![Stmt::Return(number(0, Type::U32))]),
                when(reading.by(">", greatest), vec![Stmt::Return(last.clone())]),
                Stmt::Return(helper(
                    "limit_quotient",
                    [within, number(divisor, Type::I64), last],
                    Type::U32,
                )),
            ]
        } else {
            let mut body = self.locate(variable, number(0, Type::Flags));
            body.splice(body.len() - 1.., [Stmt::Return(local("position", Type::U16))]);
            body
        };
        if let Some((name, _)) = self.grids.iter().find(|(_, same)| *same == body) {
            return name.clone();
        }
        let name = self.claim("grid", &quantised.name.value);
        self.grids.push((name.clone(), body.clone()));
        self.add(
            &name,
            format!("A reading's position on the grid of {}.", quantised.name),
            Access::Nothing,
            &[("reading", Type::I32)],
            body,
        );
        name
    }

    /// A reading's position, whether it has a value, and whether it is outside the range.
    fn located(&mut self, variable: usize, reading: &Expr) -> [Expr; 3] {
        let quantised = &self.device.variables[variable];
        let [least, greatest] = quantised.readings;
        let position = Expr::Call(
            self.grid_function(variable),
            vec![reading.clone()],
            self.position_type(variable),
        );
        let ends = [
            (least > i32::MIN).then(|| reading.clone().by("<", least)),
            (greatest < i32::MAX).then(|| reading.clone().by(">", greatest)),
        ];
        let is_outside = match ends {
            [Some(below), Some(above)] => Expr::Any(vec![below, above]),
            [below, above] => below.or(above).unwrap_or(number(0, Type::Bool)),
        };
        if !quantised.may_fail {
            return [position, degree(1), is_outside];
        }
        // The least reading there is goes to position 0, as no value does.
        let has_value = reading.clone().with("!=", Expr::Name("NO_VALUE".to_owned(), Type::I32));
        let is_outside = if matches!(is_outside, Expr::Number(..)) {
            is_outside
        } else {
            Expr::All(vec![has_value.clone(), is_outside])
        };
        [position, has_value.choose(degree(1), degree(0)), is_outside]
    }

    /// Checks and writes the positions and whether each has a value, and takes the step.
    fn arrive(&mut self, arrival: &Arrival, given: Vec<[Expr; 2]>) -> Vec<Stmt> {
        let (mut body, mut writes, mut waiting) =
            (Vec::new(), Vec::new(), hashbrown::HashMap::new());
        let guarded = arrival.guard.cells();
        for (&variable, [mut position, known]) in arrival.variables.iter().zip(given) {
            if guarded.contains(&Cell::Position(variable)) {
                let name = format!("new{variable}");
                let staged = local(&name, position.kind());
                body.push(Stmt::Let(name, std::mem::replace(&mut position, staged.clone())));
                waiting.insert(variable, staged);
            }
            writes.extend(self.write_position(Cell::Position(variable), position));
            writes.push(Stmt::Set(stored(self.cells.index(Cell::Known(variable))), known));
        }
        self.staged = waiting;
        if arrival.guard != Test::TRUE {
            body.push(when(
                self.test(&arrival.guard).negated(),
                vec![Stmt::Return(flag("REFUSED"))],
            ));
        }
        self.staged.clear();

        [body, self.looped(writes), self.step(self.program.routines.for_arrival(arrival), true)]
            .concat()
    }

    /// The name of its function for readings, and what takes a `position`.
    pub(super) fn add_lone_reading(&mut self, arrival: &Arrival) -> (String, Expr) {
        let variable = arrival.variables[0];
        let (quantised, kind) = (&self.device.variables[variable], self.position_type(variable));
        let [take, read] = ["take", "read"].map(|kind| self.claim(kind, &quantised.name.value));
        let body = self.arrive(arrival, vec![[local("position", kind), local("known", Type::U16)]]);
        let parameters = [("position", kind), ("known", Type::U16)];
        self.add(
            &take,
            format!("Takes a position on the grid of {}, or no value.", quantised.name),
            Access::Fires,
            &parameters,
            body,
        );

        let taken = |position: Expr, known: Expr| {
            Expr::Call(take.clone(), vec![Expr::Cells, position, known, Expr::OnFire], Type::Flags)
        };
        let clamped = |is_outside: Expr| is_outside.choose(flag("CLAMPED"), number(0, Type::Flags));
        let [position, known, is_outside] = self.located(variable, &local("reading", Type::I32));
        let body = vec![
            Stmt::Let("position".to_owned(), position),
            Stmt::Return(taken(local("position", kind), known).with("|", clamped(is_outside))),
        ];
        self.add(
            &read,
            format!("Takes a reading of {}.", quantised.name),
            Access::Fires,
            &[("reading", Type::I32)],
            body,
        );
        let position = local("position", Type::U16);
        (
            read,
            match u16::try_from(quantised.last) {
                Ok(last) if last < u16::MAX => {
                    taken(position.clone().lesser(degree(last)).to(kind), degree(1))
                        .with("|", clamped(position.by(">", last)))
                }
                _ => taken(position.to(kind), degree(1)),
            },
        )
    }

    /// Gives the name of each sample's function.
    pub(super) fn add_samples(&mut self) -> Vec<String> {
        let (program, device, mut names) = (self.program, self.device, Vec::new());
        for (index, (sample, arrival)) in device.samples.iter().zip(&program.arrivals).enumerate() {
            let (mut given, clamped) = (Vec::new(), local("clamped", Type::Flags));
            let mut body = vec![Stmt::Let("clamped".to_owned(), number(0, Type::Flags))];
            let fields = Fields::new(&device.names, index).members;
            for ((member, &variable), field) in sample.variables.iter().enumerate().zip(fields) {
                let [position, known, is_outside] =
                    self.located(variable, &Expr::Reading(member, field));
                body.extend(
                    (!matches!(is_outside, Expr::Number(..))).then(|| {
                        when(is_outside, vec![Stmt::Set(clamped.clone(), flag("CLAMPED"))])
                    }),
                );
                given.push([position, known]);
            }
            body = self.looped(body);
            body.extend(self.arrive(arrival, given));
            if let Some(Stmt::Return(flags)) = body.last_mut() {
                *flags = flags.clone().with("|", clamped);
            }
            let (name, kind) = (
                self.claim("on", &sample.name.value),
                Type::Readings { sample: index, count: sample.variables.len() },
            );
            self.add(
                &name,
                format!("The sample {}.", sample.name),
                Access::Fires,
                &[("readings", kind)],
                body,
            );
            names.push(name);
        }
        names
    }
}
