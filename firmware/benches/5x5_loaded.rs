//! `bench-5x5` loaded from its image.

#![no_std]
#![no_main]

use firmware::bench::{FiveByFive, run_image};
use firmware::models::bench_5x5::{CELLS, FORMS, IMAGE, TABLE_WORDS};

#[firmware::entry]
fn main() -> ! {
    run_image::<FiveByFive, 2, CELLS, TABLE_WORDS, FORMS>(IMAGE)
}
