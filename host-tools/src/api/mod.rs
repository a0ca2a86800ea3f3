//! The public face. It calls the stages in order, and holds no logic.

pub mod build;
mod model;

use crate::base::error::Result;
use crate::base::options::Options;
use crate::emit::{Compiled, image};
use crate::program::Program;
use crate::verify;
use crate::verify::supervisor::Supervisor;

fn prove_and_write(
    program: &Program<'_>,
    supervisor: Option<&Supervisor>,
    options: &Options,
) -> Result<Compiled> {
    if options.checked {
        verify::require_proved(program, supervisor, options)?;
    }
    image::write(program, supervisor, options)
}
