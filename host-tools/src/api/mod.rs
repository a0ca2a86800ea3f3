//! The public face. It calls the stages in order, and holds no logic.

pub mod build;
mod model;

use crate::analyse;
use crate::analyse::supervisor;
use crate::base::error::Result;
use crate::base::options::Options;
use crate::base::stack::with_deep_stack;
use crate::emit::c::{self, CFiles};
use crate::emit::provenance::Provenance;
use crate::emit::{Compiled, image, rust};
use crate::model::{Model, Requirement};
use crate::program::Program;
use crate::quantise::Quantised;
use crate::verify::supervisor::Supervisor;

/// A model that is proved, with its supervisor and its image, ready to be written in any language.
pub(crate) struct Built<'m> {
    pub(crate) program: Program<'m>,
    pub(crate) supervisor: Option<Supervisor>,
    pub(crate) device: Quantised,
    pub(crate) compiled: Compiled,
    options: Options,
}

impl<'m> Built<'m> {
    pub(crate) fn new(model: &'m Model, options: &Options) -> Result<Self> {
        with_deep_stack(|| Self::build(model, &options.begin()))
    }

    fn build(model: &'m Model, options: &Options) -> Result<Self> {
        let program = Program::lower(model)?;
        let supervisor = supervisor::in_force(&program, options)?;
        if options.checked {
            analyse::require_proved(&program, supervisor.as_ref(), options)?;
        }
        let device = Quantised::new(&program, supervisor.as_ref(), options)?;
        Ok(Self {
            compiled: image::write(&program, &device, options)?,
            device,
            program,
            supervisor,
            options: options.clone(),
        })
    }

    pub(crate) fn to_rust(&self) -> Result<String> {
        rust::write(&self.compiled, &self.program, &self.device, &self.provenance())
    }

    fn provenance(&self) -> Provenance {
        let model = self.program.model;
        let line = |demand: &Requirement| format!("{}: {}", demand.name, model.demand_text(demand));
        let demands =
            [&model.requirements, &model.assumptions].map(|all| all.iter().map(line).collect());
        Provenance::new(&model.name, &model.to_toml(), demands, &self.options)
    }

    pub(crate) fn to_c(&self, stem: &str) -> Result<CFiles> {
        self.for_c().files(stem)
    }

    pub(crate) fn for_c(&self) -> c::Writing<'_> {
        let Self { program, device, compiled, .. } = self;
        c::Writing { program, device, compiled, provenance: self.provenance() }
    }
}
