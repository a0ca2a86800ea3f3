//! `bench-sugeno` loaded from its image.

#![no_std]
#![no_main]

use firmware::bench::{Sugeno, run_image};
use firmware::models::bench_sugeno::{CELLS, FORMS, IMAGE, TABLE_WORDS};

#[firmware::entry]
fn main() -> ! {
    run_image::<Sugeno, 2, CELLS, TABLE_WORDS, FORMS>(IMAGE)
}
