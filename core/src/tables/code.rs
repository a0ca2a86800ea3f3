//! Format 2's code: what a controller does, as instructions of four words each.
//!
//! ```text
//! ┌──────────┬────────┬────────┬────────┬────────┐
//! │ modifier │ opcode │   a    │   b    │   c    │
//! └──────────┴────────┴────────┴────────┴────────┘
//!    8 bits    8 bits
//! ```
//!
//! They work on the cells, on a degree, weight or small sum, and on a sum and an average of 64 bits. Every jump goes
//! forwards but for `Again`, which the engine counts. `docs/formats.md` says what each does.

use super::{FORMAT, Variable};
use crate::{Form, Linked, Net};

pub(crate) type Instruction = [u16; 4];

pub(crate) const FIRST_OF_FORMAT_3: u16 = 40;

/// What [`Opcode::Join`] makes of its cells and the sum, by its modifier.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Join {
    Sum,
    Product,
    Least,
    Greatest,
    Quotient,
}

/// What an [`Opcode::Count`] does where it stands alone, by its modifier. It counts in whole numbers,
/// as generated code does. A runtime that knows no hints runs the instructions that these pass over,
/// which come to the same within the output's tolerance.
#[derive(Clone, Copy, Debug)]
pub enum Hint {
    /// Loads the product of the cells `a` and `b`.
    Product = 1,
    /// Loads the high half of the product of three cells.
    TripleProduct,
    /// If what is loaded is above `b`, adds it and the sum as its level to the eight cells from `a`. Passes over `c`.
    Vote,
    /// Moves the tally in those cells to where [`Opcode::Mean`] finds it.
    Load,
}

macro_rules! opcodes {
    ($($name:ident = $number:literal: $operands:expr,)*) => {
        /// What an instruction does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub enum Opcode { $($name = $number),* }

        impl Opcode {
            #[inline(always)]
            pub(crate) fn of(word: u16) -> Option<Self> {
                match word & 0xff {
                    $($number => Some(Self::$name),)*
                    _ => None,
                }
            }

            pub(super) fn operands(self) -> [Operand; 3] {
                use Operand::*;
                match self { $(Self::$name => $operands),* }
            }
        }
    };
}

/// What the loader checks of an operand.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Any,
    Cell,
    /// A number of cells, from the one before it.
    Count,
    /// The first of two cells.
    Pair,
    /// The first of four.
    Quad,
    /// The first of six.
    Tally,
    Clock,
    /// A number of instructions to pass over.
    Skip,
    /// The index of an instruction.
    Target,
    Transition,
    Variable,
    Output,
}

opcodes! {
    End = 0: [Any, Any, Any],
    Below = 1: [Cell, Any, Skip],
    AtLeast = 2: [Cell, Any, Skip],
    Sign = 3: [Any, Any, Skip],
    Again = 4: [Target, Any, Any],
    Fire = 5: [Transition, Cell, Skip],
    Fill = 6: [Cell, Count, Any],
    Least = 7: [Cell, Cell, Any],
    Higher = 8: [Cell, Any, Any],
    Store = 9: [Cell, Any, Any],
    Raise = 10: [Cell, Cell, Any],
    Complement = 11: [Cell, Cell, Any],
    Sum = 12: [Any, Any, Any],
    Add = 13: [Cell, Any, Any],
    Divide = 14: [Any, Any, Any],
    Clamp = 15: [Cell, Any, Any],
    Match = 16: [Variable, Cell, Any],
    Start = 17: [Clock, Any, Any],
    Weigh = 18: [Cell, Any, Any],
    Blend = 19: [Pair, Any, Any],
    Output = 20: [Output, Cell, Any],
    Term = 21: [Cell, Any, Any],
    Limit = 22: [Cell, Any, Cell],
    Set = 23: [Cell, Any, Cell],
    Unmarked = 24: [Cell, Cell, Skip],
    Product = 25: [Cell, Cell, Any],
    Pour = 26: [Tally, Any, Any],
    Combine = 27: [Cell, Any, Any],
    Tail = 28: [Cell, Cell, Any],
    Constant = 29: [Any, Any, Any],
    Hedge = 30: [Any, Any, Any],
    Recall = 31: [Pair, Any, Any],
    Gather = 32: [Pair, Any, Any],
    PourSum = 33: [Tally, Any, Any],
    Average = 34: [Tally, Pair, Any],
    Defuzzify = 35: [Cell, Pair, Any],
    Rule = 36: [Cell, Cell, Cell],
    Count = 37: [Any, Any, Any],
    Mean = 38: [Pair, Any, Any],
    DefuzzifyAround = 39: [Cell, Pair, Any],
    Spill = 40: [Quad, Any, Any],
    Join = 41: [Quad, Any, Any],
    ClampWide = 42: [Pair, Any, Any],
    StartFor = 43: [Clock, Any, Any],
}

/// The cells of a clock: the milliseconds left, low half first, and whether it has run out.
pub const CLOCK_CELLS: u16 = 3;

/// An output with sums is kept in two cells: this many more bits, then its value from 0 to 65535.
pub const FINE_BITS: u32 = 12;

/// A level's sum has this many more bits again.
pub const LEVEL_BITS: u32 = 16;

/// What a variable takes from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Takes {
    /// Words, readings and fuzzy readings. It has no value.
    Anything = 0,
    /// Only readings.
    Readings = 1,
    /// It is stored or derived, or is in a sample.
    Nothing = 2,
    /// Readings, each as a sample of its own. Its entry is that sample's index. Only in format 3.
    Alone = 3,
}

/// How an input of a variable is taken.
#[derive(Clone, Copy)]
pub(crate) struct Intake {
    pub(crate) takes: Takes,
    pub(crate) entry: u16,
    /// Where a fuzzy reading enters the code; or the cell of the position, before that of `known`.
    pub(crate) extra: u16,
}

pub(crate) struct Code<'a> {
    /// Where the routines start that no input owns.
    pub(crate) start: u16,
    pub(crate) due: u16,
    /// The most steps in a settling, which only the desktop reads.
    pub(crate) settling_steps: u16,
    pub(crate) instructions: &'a [Instruction],
}

impl<'a, L: Linked> Net<'a, L> {
    /// Whether steps are instructions, as in format 2, and not groups.
    #[inline(always)]
    pub(crate) fn has_code(self) -> bool {
        self.links(Form::Format2) && (!self.links(Form::Format1) || self.header().format > FORMAT)
    }

    /// A controller has no use for a final marking, so the code takes its reference.
    #[inline(always)]
    pub(crate) fn code(self) -> Option<Code<'a>> {
        let (&[start, due, settling_steps], mut reader) = self.record(self.header().finals)?;
        Some(Code { start, due, settling_steps, instructions: reader.list()? })
    }

    /// The curves and tables of outputs with operators, which follow the instructions.
    pub(crate) fn rows(self) -> Option<&'a [[u16; 8]]> {
        let (_, mut reader) = self.record::<3>(self.header().finals)?;
        reader.list::<4>()?;
        reader.list()
    }

    #[inline(always)]
    pub(crate) fn intake(self, variable: &Variable<'_>) -> Option<Intake> {
        let (&[takes, entry, extra], _) = self.record(variable.program())?;
        let takes = match takes {
            3 if self.is_format_3() => Takes::Alone,
            _ => *[Takes::Anything, Takes::Readings, Takes::Nothing].get(usize::from(takes))?,
        };
        Some(Intake { takes, entry, extra })
    }
}

/// The most steps that a settling takes.
pub fn settling_steps(net: Net<'_>) -> u16 {
    net.code().filter(|_| net.has_code()).map_or(0, |code| code.settling_steps)
}
