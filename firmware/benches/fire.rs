//! Fires the valve's `open_half`, from a loaded image and from static tables.

#![no_std]
#![no_main]

use core::hint::black_box;

use defmt::{println, unwrap};
use firmware::bench::meter::Meter;
use firmware::models::valve::{IMAGE, Model, PLACES, TABLE_WORDS, place, transition};
use fuzzy_petri::{FireError, Marking, Net, Tables, TransitionId};

#[firmware::entry]
fn main() -> ! {
    let meter = Meter::new();
    measure(&meter, unwrap!(Net::load(black_box(IMAGE), &mut [0; TABLE_WORDS])));
    measure(&meter, Model);
    firmware::exit()
}

fn measure(meter: &Meter, tables: impl Tables) {
    let mut marking = unwrap!(Marking::new(tables, [0; PLACES]));
    let open_half = black_box(transition::OPEN_HALF);
    let (cost, fired) = meter.measure(|| fire(&mut marking, open_half));
    unwrap!(fired);
    println!("{=u32} {=u16}", cost.instructions, marking.degree(place::MEDIUM).to_bits());
}

#[inline(never)]
fn fire(
    marking: &mut Marking<impl Tables, [u16; PLACES]>,
    transition: TransitionId,
) -> Result<(), FireError> {
    marking.fire(transition)
}
