//! The hotend against a simulated heater block: once with no fault, and once with each of three.

#![no_std]
#![no_main]

use defmt::unwrap;
use firmware::heater_block::{Block, Fault, TICK_MS};
use firmware::models::hotend::{CELLS, Model, output, place, variable};
use fuzzy_petri::{Controller, Input};
use semihosting::println;

const TARGET: i32 = 200;
const TICKS_A_SECOND: u32 = 1_000 / TICK_MS;

#[firmware::entry]
fn main() -> ! {
    let run = print(None, 0);
    let mode = if run.is_steady { "steady" } else { "not steady" };
    println!("no fault: {mode} at {TARGET} °C, between {} and {} °C", run.coolest, run.hottest);
    for (fault, name, second) in [
        (Fault::FallsOff, "the sensor falls off the block", 300),
        (Fault::Silent, "the sensor goes silent", 300),
        (Fault::Stuck, "the sensor sticks while heating up", 30),
    ] {
        let run = print(Some(fault), second);
        let halted = unwrap!(run.halted_at, "the hotend did not halt");
        println!("{name} at {second} s: halted at {halted} s, with the block at {} °C", run.last);
    }
    firmware::exit()
}

struct Run {
    halted_at: Option<u32>,
    is_steady: bool,
    /// The block's temperatures: its extremes once it has had time to heat up, and its last.
    coolest: i32,
    hottest: i32,
    last: i32,
}

/// Ten minutes of printing, or until the hotend halts.
fn print(fault: Option<Fault>, fault_second: u32) -> Run {
    let mut block = Block::default();
    let mut run = Run { halted_at: None, is_steady: false, coolest: i32::MAX, hottest: 0, last: 0 };
    let mut hotend = unwrap!(Controller::new(Model, [0; CELLS]));
    unwrap!(hotend.step(Input::Reading(variable::TARGET, TARGET)));
    for tick in 0..600 * TICKS_A_SECOND {
        block.fault = fault.filter(|_| tick >= fault_second * TICKS_A_SECOND);

        unwrap!(hotend.step(Input::Elapsed(TICK_MS)));
        // A sensor that does not answer needs no code here: the model's timeout sees to it.
        if let Some(quarter_degrees) = block.read() {
            unwrap!(hotend.step(Input::Reading(variable::TEMP, quarter_degrees)));
        }
        block.heat(hotend.output(output::HEATER).scale(0, 100));

        (run.last, run.is_steady) = (block.celsius(), hotend.is_marked(place::STEADY));
        if tick >= 200 * TICKS_A_SECOND {
            (run.coolest, run.hottest) = (run.coolest.min(run.last), run.hottest.max(run.last));
        }
        if hotend.is_marked(place::HALTED) {
            defmt::assert_eq!(hotend.output(output::HEATER).to_bits(), 0);
            return Run { halted_at: Some(tick / TICKS_A_SECOND), ..run };
        }
    }
    run
}
