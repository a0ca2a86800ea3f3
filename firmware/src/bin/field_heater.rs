//! Takes a retuned water heater from `fpn flash`, and no model with another interface.

#![no_std]
#![no_main]

#[firmware::entry]
fn main() -> ! {
    firmware::field::serve(Some(firmware::models::heater::INTERFACE))
}
