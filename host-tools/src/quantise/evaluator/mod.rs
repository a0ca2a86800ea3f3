//! Runs a program's plain operations on the device's integers, with no back end between. The tests
//! hold the core, the Rust and the C to it, bit for bit.

mod operations;
mod outputs;

use fuzzy_petri::generated::{self, CLAMPED, FIRED, INVALID, REFUSED};
use fuzzy_petri::{Input, NONE, Readings};

use super::variables::{Locator, Value};
use super::{Quantised, Variable};
use crate::analyse::supervisor;
use crate::base::error::Result;
use crate::base::options::Options;
use crate::base::stack::with_deep_stack;
use crate::model::Model;
use crate::program::ops::{Cell, Op};
use crate::program::{Arrival, Program};

/// A model's program and its numbers, which have passed the checkers.
pub struct Evaluator<'m> {
    program: Program<'m>,
    device: Quantised,
}

/// One controller of an [`Evaluator`].
pub struct Run<'a> {
    program: &'a Program<'a>,
    device: &'a Quantised,
    cells: Vec<u16>,
    /// For each output that is counted: its weights, and each times its level.
    counts: Vec<[i64; 2]>,
    /// The transitions that the latest step fired, in order.
    pub fired: Vec<usize>,
}

impl<'m> Evaluator<'m> {
    /// Fails as compiling does, and also if a checker finds fault with a pass.
    pub fn new(model: &'m Model, options: &Options) -> Result<Self> {
        with_deep_stack(|| {
            let program = Program::lower_and_check(model)?;
            let supervisor = supervisor::in_force(&program, &options.begin())?;
            let device = Quantised::new(&program, supervisor.as_ref(), &options.begin())?;
            super::check::comparisons(&program, &device).map(|()| Self { program, device })
        })
    }

    /// A controller at its start.
    pub fn start(&self) -> Run<'_> {
        let Self { program, device } = self;
        let mut cells: Vec<u16> = device.places.iter().map(|place| place.initial).collect();
        cells.push(u16::MAX);
        cells.resize(usize::from(device.cells.clocks.end) + program.routines.scratch, 0);
        let counts = vec![[0; 2]; device.outputs.len()];
        let mut run = Run { program, device, cells, counts, fired: Vec::new() };
        run.take_step(&program.routines.start);
        run
    }
}

impl Run<'_> {
    /// Gives the flags that generated code does. Readings must be integers.
    pub fn step(&mut self, input: Input<'_>) -> u8 {
        let (program, guards) = (self.program, &self.device.guards);
        self.fired.clear();
        let flags = match input {
            Input::Event(id) if self.refuses(guards.events[usize::from(id.index())]) => REFUSED,
            Input::Word(id) if self.refuses(guards.words[usize::from(id.index())]) => REFUSED,
            Input::Event(id) => self.take_step(&program.routines.events[usize::from(id.index())]),
            Input::Word(id) => self.take_word(id.index().into()),
            Input::Reading(id, reading) => self.take_reading(id.index().into(), reading),
            Input::Sample(id, Readings::Integers(readings)) => {
                self.arrive(&program.arrivals[usize::from(id.index())], readings)
            }
            Input::Elapsed(ms) => self.elapse(ms),
            _ => INVALID,
        };
        flags | if self.fired.is_empty() { 0 } else { FIRED }
    }

    /// The degree in each place.
    pub fn marking(&self) -> &[u16] {
        &self.cells[..self.device.places.len()]
    }

    /// The milliseconds until a clock runs out.
    pub fn next_timer(&self) -> Option<u32> {
        self.program
            .clocks
            .on_device()
            .map(|clock| self.time_left(clock))
            .filter(|&ms| ms > 0)
            .min()
    }

    /// A variable's value as a reading, if it has one.
    pub fn value(&self, variable: usize) -> Option<i32> {
        let value = self.device.variables[variable].value.as_ref()?;
        let position = i64::from(self.read(Cell::Position(variable)));
        let reading = match *value {
            Value::Even { first, stride } => {
                ((i128::from(first) + i128::from(stride) * i128::from(position) + (1 << 31)) >> 32)
                    as i64
            }
            Value::Listed(ref readings) => readings[position as usize],
            Value::Wide([factor, added, divisor], base) => {
                (position * factor + added) / divisor + base
            }
        };
        (self.read(Cell::Known(variable)) > 0).then_some(reading as i32)
    }

    fn refuses(&self, root: Option<u16>) -> bool {
        let guards = &self.device.guards;
        root.is_some_and(|root| {
            generated::permit(&self.cells, guards.nodes.as_flattened(), root) < guards.level
        })
    }

    /// A routine and the settling, which have no flags to give.
    fn take_step(&mut self, routine: &[Op]) -> u8 {
        self.run(routine);
        self.run(&self.program.routines.settle);
        0
    }

    fn take_word(&mut self, word: usize) -> u8 {
        let word = &self.device.words[word];
        if self.device.variables[word.variable].is_numeric {
            return INVALID;
        }
        self.write_matches(word.variable, word.matches.iter().copied());
        self.take_step(&self.program.routines.variables[word.variable])
    }

    fn take_reading(&mut self, index: usize, reading: i32) -> u8 {
        let (program, variable) = (self.program, &self.device.variables[index]);
        if !variable.is_input || variable.sample.is_some() {
            return INVALID;
        }
        if let Some(arrival) = program.arrival_of(index) {
            return self.arrive(&program.arrivals[arrival], &[reading]);
        }
        let (position, flags) = locate(variable, reading);
        match variable.is_numeric {
            true => self.write(Cell::Position(index), position),
            false => self.match_at(index, position),
        }
        flags | self.take_step(&program.routines.variables[index])
    }

    fn arrive(&mut self, arrival: &Arrival, readings: &[i32]) -> u8 {
        let (before, mut flags) = (self.cells.clone(), 0);
        for (&index, &reading) in arrival.variables.iter().zip(readings) {
            let variable = &self.device.variables[index];
            let has_value = !(variable.may_fail && reading == NONE);
            let (position, clamped) = if has_value { locate(variable, reading) } else { (0, 0) };
            self.write(Cell::Position(index), position);
            self.write(Cell::Known(index), has_value.into());
            flags |= clamped;
        }
        if !self.holds(&arrival.guard) {
            self.cells = before;
            return REFUSED;
        }
        flags | self.take_step(self.program.routines.for_arrival(arrival))
    }

    fn elapse(&mut self, mut ms: u32) -> u8 {
        let (routines, clocks) = (&self.program.routines, &self.program.clocks);
        while let Some(passed) = self.next_timer().map(|due| due.min(ms)).filter(|&ms| ms > 0) {
            ms -= passed;
            let mut is_due = false;
            for clock in clocks.on_device() {
                let Some(left) = self.time_left(clock).checked_sub(passed) else { continue };
                self.set_clock(clock, left, left == 0);
                is_due |= left == 0 && !clocks.is_tick(clock);
            }
            if is_due {
                self.take_step(&routines.due);
            }
            for (clock, routine) in clocks.ticks().zip(&routines.ticks) {
                if self.read(Cell::Expired(clock)) > 0 {
                    self.take_step(routine);
                }
            }
        }
        0
    }
}

/// A reading's position, and `CLAMPED` if it is outside the range.
fn locate(variable: &Variable, reading: i32) -> (u32, u8) {
    let [least, greatest] = variable.readings;
    if reading < least || reading > greatest {
        return (if reading < least { 0 } else { variable.last }, CLAMPED);
    }
    let position = match &variable.locator {
        Locator::Stretches(stretches) => {
            let within = stretches.iter().rfind(|stretch| stretch.least <= reading);
            within.map_or(0, |stretch| stretch.position(reading.into())) as i64
        }
        Locator::Thresholds(least) => {
            least.partition_point(|&least| least <= reading.into()) as i64
        }
        Locator::Wide([factor, added, divisor]) => {
            (i64::from(reading.abs_diff(least)) * factor + added) / divisor
        }
    };
    (position.min(variable.last.into()) as u32, 0)
}

impl std::fmt::Debug for Evaluator<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}", self.program)
    }
}

impl std::fmt::Debug for Run<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.cells.fmt(formatter)
    }
}
