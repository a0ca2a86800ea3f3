#![no_std]
#![no_main]

use fuzzy_petri::{Controller, Input, StepError};
use semihosting::{println, process};

/// What build.rs made of model.toml: its steps, its capacities, and a constant for each name.
mod model {
    include!(concat!(env!("OUT_DIR"), "/model.rs"));
}
use model::{event, output, place, variable};

#[cortex_m_rt::entry]
fn main() -> ! {
    run().unwrap();
    process::exit(0)
}

fn run() -> Result<(), StepError> {
    let mut kettle = Controller::new(model::Model, [0; model::CELLS]).unwrap();
    kettle.step(Input::Reading(variable::TEMP, 20))?;
    kettle.step(Input::Event(event::START))?;

    // On a board, these come from a sensor and a clock, and the power goes to a PWM pin.
    for celsius in [20, 60, 70, 80, 90, 99] {
        kettle.step(Input::Reading(variable::TEMP, celsius))?;
        kettle.step(Input::Elapsed(10_000))?;
        let power = kettle.output(output::POWER).scale(0, 100);
        let mode = if kettle.is_marked(place::HEATING) { "heating" } else { "idle" };
        println!("{celsius} C: {mode}, power {power} %");
    }
    Ok(())
}
