//! Takes the hotend through each of its modes, loaded and then static. It logs the bytes of the
//! state, and for each reading the instructions, the stack and the output.

#![no_std]
#![no_main]

use defmt::{println, unwrap};
use firmware::bench::meter::Meter;
use firmware::job::Job;
use firmware::models::hotend::{CELLS, FORMS, IMAGE, Model, TABLE_WORDS, output, variable};
use fuzzy_petri::internal::message::WireInput;
use fuzzy_petri::{Controller, Fraction, Input, Net, Tables};

#[firmware::entry]
fn main() -> ! {
    let (job, meter, mut tables) = (Job::read(), Meter::new(), [0; TABLE_WORDS]);
    println!("{=usize}", size_of::<Controller<Model, [u16; CELLS]>>());
    replay(
        &job,
        &meter,
        unwrap!(Net::load_only::<FORMS>(core::hint::black_box(IMAGE), &mut tables)),
    );
    replay(&job, &meter, Model);
    firmware::exit()
}

fn replay(job: &Job, meter: &Meter, tables: impl Tables) {
    let mut hotend = unwrap!(Controller::new(tables, [0; CELLS]));
    for input in job.inputs() {
        match input {
            WireInput::GridReading(id, quarters) if id == variable::TEMP.index() => {
                let (cost, heater) =
                    meter.measure(|| read(&mut hotend, core::hint::black_box(quarters.into())));
                println!(
                    "{=u32} {=u32} {=u16}",
                    cost.instructions,
                    cost.stack,
                    unwrap!(heater).to_bits()
                );
            }
            WireInput::Elapsed(0) => hotend.reset(),
            _ => _ = unwrap!(input.lend(|input| hotend.step(input))),
        }
    }
}

/// A reading in, and the output out.
#[inline(never)]
fn read(hotend: &mut Controller<impl Tables, [u16; CELLS]>, quarters: i32) -> Option<Fraction> {
    hotend.step(Input::Reading(variable::TEMP, quarters)).ok()?;
    Some(hotend.output(output::HEATER))
}
