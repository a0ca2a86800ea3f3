//! `bench-5x5` with its tables in flash.

#![no_std]
#![no_main]

use firmware::bench::{FiveByFive, run};
use firmware::models::bench_5x5::{CELLS, Model};

#[firmware::entry]
fn main() -> ! {
    run::<FiveByFive, 2, CELLS>(Model, 0)
}
