//! `bench-small` loaded from its image.

#![no_std]
#![no_main]

use firmware::bench::{Small, run_image};
use firmware::models::bench_small::{CELLS, IMAGE, TABLE_WORDS};

#[firmware::entry]
fn main() -> ! {
    run_image::<Small, 1, CELLS, TABLE_WORDS>(IMAGE)
}
