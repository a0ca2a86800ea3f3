//! Makes a model in code. The types mirror the tables of a model file, and names and words are
//! written as they are there. Nothing is checked until [`ModelBuilder::build`].
//!
//! ```
//! use fuzzy_petri_tools::builder::{ModelBuilder, Output, Place, Transition, Variable};
//!
//! let fan = ModelBuilder::new("fan")
//!     .variable(Variable::range("temp", 0.0, 50.0).step(0.5).word("hot", "rising(25, 35)"))
//!     .output(Output::new("speed", 0.0, 100.0, 0.0).level("fast", 100.0))
//!     .place(Place::new("on").crisp().initial(1.0))
//!     .transition(Transition::on("cool", "temp.hot").from("on").to("on", 1.0).to("speed.fast", 1.0))
//!     .build()?;
//! assert_eq!(fan.places().collect::<Vec<_>>(), ["on", "speed.fast"]);
//! # Ok::<(), fuzzy_petri_tools::Error>(())
//! ```

mod additions;
pub(crate) mod automaton;
mod items;
pub(crate) mod parts;
pub(crate) mod renaming;
pub(crate) mod world;

use std::path::PathBuf;

pub use additions::Flag;
pub(crate) use additions::{ConstantText, Sample};
pub(crate) use items::{Amount, Demand, Expression, Requirement, Values, Weighted};
pub use items::{Output, Place, Transition, Variable};

use crate::base::error::{Diagnostic, Result};
use crate::base::text::Located;
use crate::model::Model;

pub(crate) type Name = Located<String>;

/// A model as it is written, before its names are resolved. Every file format reads into one.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ModelBuilder {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) events: Vec<Name>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) places: Vec<Place>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) outputs: Vec<Output>,
    pub(crate) groups: Vec<(Name, Vec<Name>)>,
    pub(crate) requirements: Vec<Requirement>,
    pub(crate) assumptions: Vec<Requirement>,
    pub(crate) constants: Vec<(Name, ConstantText)>,
    pub(crate) definitions: Vec<(Name, Expression)>,
    pub(crate) flags: Vec<Flag>,
    pub(crate) samples: Vec<Sample>,
    /// Each with its period.
    pub(crate) ticks: Vec<(Name, Name)>,
    pub(crate) commands: Vec<Name>,
    /// Those of a part stay with it.
    pub(crate) plants: Vec<world::Plant>,
    pub(crate) tests: Vec<world::Test>,
    pub(crate) allow: Vec<Name>,
    pub(crate) controllable: Vec<Name>,
    pub(crate) level: Option<Located<f64>>,
    pub(crate) parts: Vec<parts::Part>,
    pub(crate) automaton: Option<automaton::Automaton>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) files: Vec<PathBuf>,
    pub(crate) picks_scales: bool,
    pub(crate) reachability: Option<crate::base::count::Counts>,
}

impl ModelBuilder {
    /// A model with nothing in it.
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    /// Adds a crisp event.
    pub fn event(mut self, name: &str) -> Self {
        self.events.push(name.into());
        self
    }

    /// Adds a variable.
    pub fn variable(mut self, variable: Variable) -> Self {
        self.variables.push(variable);
        self
    }

    /// Adds a place.
    pub fn place(mut self, place: Place) -> Self {
        self.places.push(place);
        self
    }

    /// Adds a transition, with less priority than those before it.
    pub fn transition(mut self, transition: Transition) -> Self {
        self.transitions.push(transition);
        self
    }

    /// Adds an output.
    pub fn output(mut self, output: Output) -> Self {
        self.outputs.push(output);
        self
    }

    /// Names a set of crisp places and earlier groups.
    pub fn group(mut self, name: &str, members: &[&str]) -> Self {
        self.groups.push((name.into(), members.iter().map(|&member| member.into()).collect()));
        self
    }

    /// Requires that a formula never holds.
    pub fn never(self, name: &str, formula: &str) -> Self {
        self.require(name, Demand::Never, formula)
    }

    /// Requires that, from every state, some inputs make a formula hold.
    pub fn can_always_reach(self, name: &str, formula: &str) -> Self {
        self.require(name, Demand::CanAlwaysReach, formula)
    }

    /// Requires that a formula never goes on for longer than a time, such as `"60s"`.
    pub fn lasts_at_most(self, name: &str, formula: &str, time: &str) -> Self {
        self.require(name, Demand::AtMost(time.into()), formula)
    }

    /// Requires that a formula, once it holds, goes on for a time.
    pub fn lasts_at_least(self, name: &str, formula: &str, time: &str) -> Self {
        self.require(name, Demand::AtLeast(time.into()), formula)
    }

    fn require(mut self, name: &str, demand: Demand, formula: &str) -> Self {
        let (name, formula) = (name.into(), formula.into());
        self.requirements.push(Requirement {
            name,
            demand,
            formula,
            unless: None,
            count: None,
            allow: Vec::new(),
        });
        self
    }

    /// Allows a lint everywhere, by its name.
    pub fn allow(mut self, lint: &str) -> Self {
        self.allow.push(lint.into());
        self
    }

    /// Lets a supervisor refuse an event or a named word.
    pub fn controllable(mut self, input: &str) -> Self {
        self.controllable.push(input.into());
        self
    }

    /// Sets the degree to which the requirements must hold.
    pub fn level(mut self, level: f64) -> Self {
        self.level = Some(Located::nowhere(level));
        self
    }

    /// Resolves the names and checks everything, as for a model file.
    pub fn build(self) -> Result<Model> {
        crate::read::resolve::resolve(self)
    }
}
