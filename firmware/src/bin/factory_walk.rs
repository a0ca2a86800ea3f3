//! Offers random events to the factory in the job's image, and watches for what must never happen.

#![no_std]
#![no_main]

use defmt::{println, unwrap};
use firmware::job::Job;
use firmware::models::factory::{CELLS, INTERFACE, TABLE_WORDS, event, place};
use fuzzy_petri::{Controller, EventId, Input, Net, StepError};

const STEPS: u32 = 100_000;
const EVENTS: [EventId; 10] = [
    event::START_LATHE,
    event::LATHE_DONE,
    event::LATHE_BREAKS,
    event::REPAIR_LATHE,
    event::LATHE_REPAIRED,
    event::START_MILL,
    event::MILL_DONE,
    event::MILL_BREAKS,
    event::REPAIR_MILL,
    event::MILL_REPAIRED,
];

#[firmware::entry]
fn main() -> ! {
    let mut tables = [0; TABLE_WORDS];
    let (tables, _) = Job::read().load(&mut tables);
    let net = unwrap!(unwrap!(Net::from_tables(tables)).with_interface(INTERFACE));
    let mut factory = unwrap!(Controller::new(net, [0; CELLS]));
    let (mut seed, mut fired, mut refused, mut violations) = (1_u32, 0_u32, 0_u32, 0_u32);
    for _ in 0..STEPS {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let event = Input::Event(EVENTS[(seed >> 16) as usize % EVENTS.len()]);
        match factory.step(event) {
            // An event that would fire nothing is refused too, and says little.
            Err(StepError::Refused(_)) => {
                refused += u32::from(is_possible(event, |place| factory.is_marked(place)))
            }
            step => fired += u32::from(unwrap!(step).fired()),
        }
        let is = |place| factory.is_marked(place);
        let endangers_mechanic = is(place::LATHE_IN_REPAIR) && is(place::MILL_WORKING)
            || is(place::MILL_IN_REPAIR) && is(place::LATHE_WORKING);
        violations += u32::from(is(place::PART_DROPPED) || endangers_mechanic);
    }
    println!(
        "events {=u32} fired {=u32} refused {=u32} violations {=u32}",
        STEPS, fired, refused, violations
    );
    firmware::exit()
}

/// Whether the machine that a controllable event is for is ready for it.
fn is_possible(input: Input<'_>, is: impl Fn(fuzzy_petri::PlaceId) -> bool) -> bool {
    match input {
        Input::Event(event::START_LATHE) => is(place::LATHE_IDLE),
        Input::Event(event::START_MILL) => is(place::MILL_IDLE) && is(place::TRAY_FULL),
        Input::Event(event::REPAIR_LATHE) => is(place::LATHE_BROKEN),
        Input::Event(event::REPAIR_MILL) => is(place::MILL_BROKEN),
        _ => false,
    }
}
