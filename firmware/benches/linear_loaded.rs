//! `bench-linear` loaded from its image.

#![no_std]
#![no_main]

use firmware::bench::{Linear, run_image};
use firmware::models::bench_linear::{CELLS, FORMS, IMAGE, TABLE_WORDS};

#[firmware::entry]
fn main() -> ! {
    run_image::<Linear, 3, CELLS, TABLE_WORDS, FORMS>(IMAGE)
}
