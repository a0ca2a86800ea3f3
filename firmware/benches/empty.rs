//! The program that the others' sizes are counted above.

#![no_std]
#![no_main]

#[firmware::entry]
fn main() -> ! {
    firmware::exit()
}
