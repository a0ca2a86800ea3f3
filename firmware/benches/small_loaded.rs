//! `bench-small` loaded from its image, by firmware that does not choose its forms.

#![no_std]
#![no_main]

use firmware::bench::{Small, run};
use firmware::models::bench_small::{CELLS, IMAGE, TABLE_WORDS};

#[firmware::entry]
fn main() -> ! {
    match fuzzy_petri::Net::load(core::hint::black_box(IMAGE), &mut [0; TABLE_WORDS]) {
        Ok(net) => run::<Small, 1, CELLS>(net, size_of::<[u16; TABLE_WORDS]>()),
        Err(_) => firmware::exit(),
    }
}
