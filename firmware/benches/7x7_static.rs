//! `bench-7x7` with its tables in flash.

#![no_std]
#![no_main]

use firmware::bench::{SevenBySeven, run};
use firmware::models::bench_7x7::{CELLS, Model};

#[firmware::entry]
fn main() -> ! {
    run::<SevenBySeven, 2, CELLS>(Model, 0)
}
