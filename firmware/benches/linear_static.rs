//! `bench-linear` with its tables in flash.

#![no_std]
#![no_main]

use firmware::bench::{Linear, run};
use firmware::models::bench_linear::{CELLS, Model};

#[firmware::entry]
fn main() -> ! {
    run::<Linear, 3, CELLS>(Model, 0)
}
