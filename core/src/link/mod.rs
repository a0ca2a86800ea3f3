//! The device's end of the serial link that `fpn flash` and `fpn run --port` use.
//!
//! The link detects damage, but **does not authenticate** whoever writes to the line. Give the slots
//! a key, so that only signed models are taken, and [serve](Link::serving) only what is needed.
//!
//! ```
//! use embedded_io::{Read, ReadReady, Write};
//! use embedded_storage::nor_flash::NorFlash;
//! use fuzzy_petri::link::{Link, Polled};
//! use fuzzy_petri::{Controller, slots::Slots};
//!
//! fn serve(serial: impl Read + ReadReady + Write, mut slots: Slots<impl NorFlash>) -> ! {
//!     let (mut tables, mut scratch) = ([0; 512], [0; 512]);
//!     let mut link = Link::new(serial);
//!     loop {
//!         let net = slots.load(&mut tables).ok();
//!         let mut controller = net.and_then(|net| Controller::new(net, [0; 64]).ok());
//!         while !matches!(link.poll(&mut slots, &mut scratch, controller.as_mut()), Ok(Polled::Replaced)) {
//!             // The control loop goes here.
//!         }
//!     }
//! }
//! ```

#[cfg(feature = "async")]
mod asynchronous;
#[doc(hidden)]
pub mod frame;
#[doc(hidden)]
pub mod message;
mod serve;
mod session;

use embedded_io::{Read, ReadReady, Write};
use embedded_storage::nor_flash::NorFlash;

use crate::slots::Slots;
use crate::{Controller, Linked, Tables};
#[cfg(feature = "async")]
pub use asynchronous::AsyncLink;
pub use session::Session;

/// So that a noisy line cannot starve the control loop.
const BYTES_A_POLL: usize = 256;

/// Something that a host may ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Service {
    /// Replacing the model.
    Update,
    /// Giving the controller an input.
    Step,
    /// Returning it to its start.
    Reset,
    /// Changing its supervisor's level.
    SetLevel,
    /// Reading its marking, outputs, permits and values.
    Read,
}

/// What a poll did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Polled {
    /// No whole request has arrived.
    Idle,
    /// It answered a request, which may have stepped the controller.
    Answered,
    /// A new model is committed. Load it from the slots, and start a new controller.
    Replaced,
}

impl Polled {
    /// The caller must hear of a new model even if the reply was lost: the host asks again.
    fn after<E>(self, sent: Result<(), E>) -> Result<Self, E> {
        if self == Self::Replaced { Ok(self) } else { sent.map(|()| self) }
    }
}

/// Answers a host's requests on a serial port.
#[derive(Debug)]
pub struct Link<P> {
    port: P,
    session: Session,
}

impl<P: Read + ReadReady + Write> Link<P> {
    /// A link with no session yet.
    pub fn new(port: P) -> Self {
        Self { port, session: Session::new() }
    }

    /// Refuses every request but these. A new link serves all of them.
    #[must_use]
    pub fn serving(self, services: &[Service]) -> Self {
        Self { session: self.session.serving(services), ..self }
    }

    /// Reads what has arrived, without waiting, and answers at most one request. If the port's
    /// receive buffer overflows between calls, the host slows down.
    ///
    /// `scratch` is for checking a new image while the old model runs, and is as long as the
    /// running model's table buffer. With `None` for `controller`, the host can only update.
    pub fn poll<F: NorFlash, T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
        &mut self,
        slots: &mut Slots<F, impl Linked>,
        scratch: &mut [u16],
        controller: Option<&mut Controller<T, S>>,
    ) -> Result<Polled, P::Error> {
        for _ in 0..BYTES_A_POLL {
            let mut byte = 0;
            if !self.port.read_ready()? || self.port.read(core::slice::from_mut(&mut byte))? == 0 {
                break;
            }
            if self.session.receive(byte) {
                let polled = self.session.answer(slots, scratch, controller);
                return polled.after(send(&mut self.port, self.session.reply()));
            }
        }
        Ok(Polled::Idle)
    }

    /// Gives the port back.
    pub fn release(self) -> P {
        self.port
    }
}

fn send<P: Write>(port: &mut P, mut bytes: &[u8]) -> Result<(), P::Error> {
    while !bytes.is_empty() {
        bytes = unsent(bytes, port.write(bytes)?);
    }
    port.flush()
}

/// `write_all` panics if a port takes nothing. Here the host times out and asks again.
fn unsent(bytes: &[u8], written: usize) -> &[u8] {
    bytes.get(written..).filter(|_| written > 0).unwrap_or_default()
}

#[cfg(feature = "defmt")]
impl<P> defmt::Format for Link<P> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Link({})", self.session);
    }
}
