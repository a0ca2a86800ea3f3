//! Takes only signed models, and lets nobody step or reset the one that it runs.

#![no_std]
#![no_main]

use defmt::{info, unwrap, warn};
use firmware::boards::microbit::{Flash, Uart};
use firmware::field::{SLOT_BYTES, provisioned_key};
use fuzzy_petri::Controller;
use fuzzy_petri::link::{Link, Polled, Service};
use fuzzy_petri::slots::Slots;

/// Verifying a signature needs some kilobytes of stack.
const TABLE_WORDS: usize = 1_024;
const CELLS: usize = 64;

#[firmware::entry]
fn main() -> ! {
    let chip = unwrap!(nrf51_pac::Peripherals::take());
    let slots = unwrap!(Slots::new(Flash::new(chip.NVMC), 0, SLOT_BYTES, CELLS));
    let link = Link::new(Uart::new(chip.UART0, &chip.GPIO, &chip.CLOCK));
    let mut slots = slots.with_key(provisioned_key());
    let mut link = link.serving(&[Service::Update, Service::Read]);
    let (mut tables, mut scratch) = ([0; TABLE_WORDS], [0; TABLE_WORDS]);
    loop {
        let mut controller =
            slots.load(&mut tables).ok().and_then(|net| Controller::new(net, [0; CELLS]).ok());
        match &controller {
            Some(controller) => info!("running {}", controller.net()),
            None => warn!("no model: waiting for one"),
        }
        while link.poll(&mut slots, &mut scratch, controller.as_mut()) != Ok(Polled::Replaced) {}
    }
}
