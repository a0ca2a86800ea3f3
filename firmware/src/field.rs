//! A micro:bit whose model is replaced, and stepped, over its serial port.

use defmt::{info, unwrap, warn};
use fuzzy_petri::Controller;
use fuzzy_petri::link::{Link, Polled};
use fuzzy_petri::slots::Slots;

use crate::boards::microbit::{Flash, Uart};

pub const SLOT_BYTES: u32 = Flash::BYTES / 2;
const TABLE_WORDS: usize = 2_048;
pub const CELLS: usize = 512;

/// A key that the factory has put in flash. Most firmware has `include_bytes!("release.pub")` instead.
pub fn provisioned_key() -> &'static [u8; 32] {
    unwrap!(crate::job::region().first_chunk())
}

/// With an interface, it takes only models that have it.
pub fn serve(interface: Option<u32>) -> ! {
    let chip = unwrap!(nrf51_pac::Peripherals::take());
    let slots = unwrap!(Slots::new(Flash::new(chip.NVMC), 0, SLOT_BYTES, CELLS));
    let mut slots = interface.into_iter().fold(slots, Slots::with_interface);
    let mut link = Link::new(Uart::new(chip.UART0, &chip.GPIO, &chip.CLOCK));
    let (mut tables, mut scratch) = ([0; TABLE_WORDS], [0; TABLE_WORDS]);
    loop {
        let mut controller =
            slots.load(&mut tables).ok().and_then(|net| Controller::new(net, [0; CELLS]).ok());
        match &controller {
            Some(controller) => info!("running {}", controller.net()),
            None => warn!("no model: waiting for one"),
        }
        // An application reads its sensors and drives its outputs in this loop.
        while link.poll(&mut slots, &mut scratch, controller.as_mut()) != Ok(Polled::Replaced) {}
    }
}
