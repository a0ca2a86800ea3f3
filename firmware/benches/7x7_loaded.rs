//! `bench-7x7` loaded from its image.

#![no_std]
#![no_main]

use firmware::bench::{SevenBySeven, run_image};
use firmware::models::bench_7x7::{CELLS, FORMS, IMAGE, TABLE_WORDS};

#[firmware::entry]
fn main() -> ! {
    run_image::<SevenBySeven, 2, CELLS, TABLE_WORDS, FORMS>(IMAGE)
}
