//! `bench-small` with its tables in flash.

#![no_std]
#![no_main]

use firmware::bench::{Small, run};
use firmware::models::bench_small::{CELLS, Model};

#[firmware::entry]
fn main() -> ! {
    run::<Small, 1, CELLS>(Model, 0)
}
