//! Runs whatever model `fpn flash` gives it.

#![no_std]
#![no_main]

#[firmware::entry]
fn main() -> ! {
    firmware::field::serve(None)
}
