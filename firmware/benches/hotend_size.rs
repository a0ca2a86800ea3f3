//! Loads the hotend and gives it every kind of input that it needs, so that its size can be taken.

#![no_std]
#![no_main]

use core::hint::black_box;

use firmware::models::hotend::{CELLS, FORMS, IMAGE, TABLE_WORDS, output};
use fuzzy_petri::{Controller, EventId, Input, Net, VariableId};

#[firmware::entry]
fn main() -> ! {
    let mut tables = [0; TABLE_WORDS];
    let Ok(net) = Net::load_only::<FORMS>(black_box(IMAGE), &mut tables) else { firmware::exit() };
    let Ok(mut hotend) = Controller::new(net, [0; CELLS]) else { firmware::exit() };
    loop {
        black_box(hotend.step(Input::Reading(VariableId::new(black_box(0)), black_box(0))).is_ok());
        black_box(hotend.step(Input::Event(EventId::new(black_box(0)))).is_ok());
        black_box(hotend.step(Input::Elapsed(black_box(0))).is_ok());
        black_box(hotend.output(output::HEATER));
    }
}
