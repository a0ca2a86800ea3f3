//! Which forms some tables need.

use super::{CODE_FORMAT, FORMAT, GridKind, Opcode, flag};
use crate::{Form, Linked, LoadError, Net, VariableId};

impl<L: Linked> Net<'_, L> {
    /// The set of [forms](Form) that this model needs.
    pub fn forms(self) -> u16 {
        let header = self.header();
        let is_supervised =
            header.level > 0 || self.diagram().is_some_and(|nodes| !nodes.is_empty());
        let mut forms = match header.format {
            FORMAT => Form::Format1.bit(),
            CODE_FORMAT => Form::Format2.bit(),
            _ => Form::Format2.bit() | Form::Format3.bit(),
        };
        forms |= Form::Timers.bit() * u16::from(header.timers_end != header.transitions_end);
        forms |= Form::Supervisor.bit() * u16::from(is_supervised);
        let mut index = 0;
        while let Some(variable) = self.variable(VariableId::new(index)) {
            let is_scaled = header.flags & flag::SCALED != 0 && variable.grid() != 0;
            forms |= match self.record(variable.grid()).filter(|_| is_scaled) {
                Some((&[kind], _)) if kind == GridKind::Even as u16 => Form::Scales.bit(),
                Some((&[kind], _)) if kind < GridKind::Wide as u16 => Form::Lists.bit(),
                _ => 0,
            };
            index += 1;
        }
        let code = self.code().filter(|_| header.format > FORMAT);
        let instructions = code.map_or(&[][..], |code| code.instructions);
        instructions
            .iter()
            .fold(forms, |all, own| all | Opcode::of(own[0]).map_or(0, Opcode::forms))
    }

    /// Fails with the first form that the model needs and the firmware lacks.
    #[inline(always)]
    pub(crate) fn require_linked(self) -> Result<(), LoadError> {
        // Firmware that lacks only format 3 is spared the search.
        let needed = match L::FORMS | Form::Format3.bit() {
            Form::ALL => Form::Format3.bit() * u16::from(self.header().format > CODE_FORMAT),
            _ => self.forms(),
        };
        Form::each(needed & !L::FORMS).next().map_or(Ok(()), |form| Err(LoadError::NotLinked(form)))
    }
}

impl Opcode {
    /// Those that it needs besides its format.
    #[inline(always)]
    pub(crate) const fn forms(self) -> u16 {
        use Opcode::*;
        match self {
            End | Below | AtLeast | Again | Fire | Fill | Least | Higher | Store | Raise
            | Complement | Match | Start | Term | Limit | Set | Unmarked | Rule => 0,
            Sign | Sum | Add | Divide | Clamp | Weigh | Blend | Output | Spill | Join
            | ClampWide | StartFor => Form::LargeSums.bit(),
            Product | Pour | Combine | Constant | Hedge | Recall | Gather | PourSum | Average
            | Count | Mean => Form::Operators.bit(),
            Tail | Defuzzify | DefuzzifyAround => Form::Operators.bit() | Form::Curves.bit(),
        }
    }
}
