//! `bench-sugeno` with its tables in flash.

#![no_std]
#![no_main]

use firmware::bench::{Sugeno, run};
use firmware::models::bench_sugeno::{CELLS, Model};

#[firmware::entry]
fn main() -> ! {
    run::<Sugeno, 2, CELLS>(Model, 0)
}
