//! The functions that only plants and tests have.

use super::value::{Site, Value};
use super::{Parser, clock_length};
use crate::base::error::Result;
use crate::base::text::Span;
use crate::model::formula::Formula;
use crate::model::operation::Kind;
use crate::model::sum::{Relation, Sum};
use crate::model::world::{Function, Outer};

/// One that takes no arguments.
pub(super) fn outer(kind: Outer) -> Value {
    Value::Number(Sum::operation(Kind::Outer(kind), Vec::new()))
}

impl Parser<'_> {
    pub(super) fn outer_call(&mut self) -> Result<Option<Value>> {
        let span = self.cursor.span();
        let mut names = Function::ALL
            .map(Function::name)
            .into_iter()
            .chain(["delay", "noise", "emitted", "fired"]);
        let Some(name) = names.find(|name| self.cursor.eat_call(name)) else { return Ok(None) };
        let (is_allowed, sites) = match name {
            "noise" => (self.site == Site::Reading, "a plant's readings"),
            "emitted" | "fired" => (self.site == Site::Expect, "an `expect`"),
            _ => (self.site.is_outer(), "plants and tests"),
        };
        if !is_allowed {
            return Err(span.error(format!("`{name}` stands only in {sites}")));
        }
        self.cursor.calls += 1;
        let value = if matches!(name, "emitted" | "fired") {
            self.happening(name)?
        } else {
            self.function(name, &span)?
        };
        self.cursor.calls -= 1;
        self.cursor.expect(")").map(|()| Some(value))
    }

    fn happening(&mut self, name: &str) -> Result<Value> {
        let (kind, outer, names): (_, fn(usize) -> Outer, Vec<&String>) = match name {
            "emitted" => (
                "command",
                Outer::Emitted,
                self.model.commands.iter().map(|own| &own.value).collect(),
            ),
            _ => (
                "transition",
                Outer::Fired,
                self.model.transitions.iter().map(|own| &own.name.value).collect(),
            ),
        };
        let found = self.cursor.name(|_, name| names.iter().position(|own| *own == name))?;
        let (index, _) = found.map_err(|name| {
            name.span.error(format!("unknown {kind} `{name}`")).suggest(&name.value, &names)
        })?;
        let has_happened = Sum::operation(Kind::Outer(outer(index)), Vec::new());
        Ok(Value::Degree(Formula::comparison(has_happened, Relation::AtLeast, Sum::whole(1))))
    }

    fn function(&mut self, name: &str, span: &Span) -> Result<Value> {
        // What was so a while ago cannot be drawn afresh, nor have just happened.
        let site = self.site;
        self.site = if name == "delay" { Site::Plant } else { site };
        let mut arguments = self.arguments()?;
        self.site = site;
        if arguments.len() != 1 + usize::from(matches!(name, "pow" | "delay")) {
            let form = match name {
                "pow" => "x, power",
                "delay" => "x, 2s",
                "noise" => "sd",
                _ => "x",
            };
            return Err(span
                .error(format!("`{name}` cannot take {} arguments", arguments.len()))
                .with_help(format!("write `{name}({form})`")));
        }
        let kind = match Function::ALL.into_iter().find(|own| own.name() == name) {
            Some(function) => Outer::Function(function),
            None if name == "noise" => Outer::Noise,
            None => {
                let time = arguments.remove(1);
                let at = time.span.clone();
                let length = Some(time.time()?).filter(|own| own.as_number().is_some());
                let length = length.ok_or_else(|| at.error("the time of a `delay` is constant"))?;
                Outer::Delay(clock_length(self.model, length, &at, "the time of a `delay`")?.0)
            }
        };
        let arguments = arguments.into_iter().map(|own| own.number()).collect::<Result<_>>()?;
        Ok(Value::Number(Sum::operation(Kind::Outer(kind), arguments)))
    }
}
