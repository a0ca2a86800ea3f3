//! Boots from the slots with a key, and logs the instructions and the stack that this takes.

#![no_std]
#![no_main]

use defmt::{println, unwrap};
use firmware::boards::microbit::Flash;
use firmware::field::{CELLS, SLOT_BYTES, provisioned_key};
use fuzzy_petri::slots::Slots;

/// Under `-icount shift=10`, an instruction takes 1,024 ns, and the timer counts microseconds.
const NANOSECONDS_AN_INSTRUCTION: u64 = 1_024;

#[firmware::entry]
fn main() -> ! {
    let chip = unwrap!(nrf51_pac::Peripherals::take());
    let slots = unwrap!(Slots::new(Flash::new(chip.NVMC), 0, SLOT_BYTES, CELLS));
    let (mut slots, mut tables, timer) =
        (slots.with_key(provisioned_key()), [0; 1_024], chip.TIMER0);
    timer.bitmode.write(|mode| mode.bitmode()._32bit());
    // SAFETY: 4 is a prescaler that the timer has, and a task takes any value.
    unsafe {
        timer.prescaler.write(|prescaler| prescaler.bits(4));
        timer.tasks_start.write(|task| task.bits(1));
    }
    let (cost, is_loaded) =
        firmware::bench::meter::Meter::new().measure_deep(|| slots.load(&mut tables).is_ok());
    // SAFETY: as above.
    timer.tasks_capture[0].write(|task| unsafe { task.bits(1) });
    let instructions = u64::from(timer.cc[0].read().bits()) * 1_000 / NANOSECONDS_AN_INSTRUCTION;
    println!("{=u8} {=u64} {=u32}", is_loaded.into(), instructions, cost.stack);
    firmware::exit()
}
