//! The prover compares exact degrees, and a device their bits. This confirms that each comparison
//! in a program comes out the same both ways, for every degree that can occur.

use super::Quantised;
use crate::base::error::{Error, Result};
use crate::program::Program;
use crate::program::ops::{Bound, Op, Test};

pub(super) fn comparisons(program: &Program<'_>, device: &Quantised) -> Result<()> {
    let mut bounds = vec![Bound::POSITIVE];
    let mut note = |atom: &Test| {
        if let Test::Reaches(_, bound) = atom
            && !bounds.contains(bound)
        {
            bounds.push(*bound);
        }
    };
    for routine in program.routines.all() {
        Op::for_each(routine, &mut |op| {
            op.tests().iter().for_each(|test| test.for_each_inner_atom(&mut note))
        });
    }
    let confirm = |degree: f64, bits: u16| match bounds
        .iter()
        .find(|bound| bound.admits(degree) != (bits >= device.scale.least(**bound)))
    {
        Some(bound) => Err(Error::new(format!(
            "as {bits}, the degree {degree} is on the wrong side of {bound:?}"
        ))),
        None => Ok(()),
    };
    program
        .stored_degrees()
        .into_iter()
        .try_for_each(|degree| confirm(degree, device.scale.bits(degree)))?;
    for (index, word) in program.model.words.iter().enumerate() {
        for (position, &degree) in word.degrees.iter().enumerate() {
            for (cell, degree) in
                [(device.cells.words[index], degree), (device.cells.negated[index], 1.0 - degree)]
            {
                let Some(cell) = cell else { continue };
                let row =
                    device.variables[word.variable].matches_at(position).find(|row| row[0] == cell);
                confirm(degree, row.map_or(0, |[_, bits]| bits))?;
            }
        }
    }
    Ok(())
}
