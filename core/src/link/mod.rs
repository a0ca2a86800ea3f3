//! The device's end of the serial link that `fpn flash` and `fpn run --port` use.
//!
//! The link detects damage, but **does not authenticate**: whoever can write to the line can
//! replace the model.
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

#[doc(hidden)]
pub mod frame;
#[doc(hidden)]
pub mod message;
mod serve;

use embedded_io::{Read, ReadReady, Write};
use embedded_storage::nor_flash::NorFlash;

use crate::slots::Slots;
use crate::{Controller, Tables};
use frame::{Decoder, Encoded, VERSION};
use message::{Failure, Reply, Request};

/// So that a noisy line cannot starve the control loop.
const BYTES_A_POLL: usize = 256;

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

/// Answers a host's requests on a serial port.
#[derive(Debug)]
pub struct Link<P> {
    port: P,
    decoder: Decoder,
    /// The last request's id and reply. A repeat gets that reply, and is not carried out again.
    last: Option<(u32, Encoded)>,
}

impl<P: Read + ReadReady + Write> Link<P> {
    /// A link with no session yet.
    pub fn new(port: P) -> Self {
        Self { port, decoder: Decoder::default(), last: None }
    }

    /// Reads what has arrived, without waiting, and answers at most one request. Call it often
    /// enough that the port's receive buffer does not overflow.
    ///
    /// `scratch` is for checking a new image while the old model runs, and is as long as the
    /// running model's table buffer. With `None` for `controller`, the host can only update.
    pub fn poll<F: NorFlash, T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
        &mut self,
        slots: &mut Slots<F>,
        scratch: &mut [u16],
        controller: Option<&mut Controller<T, S>>,
    ) -> Result<Polled, P::Error> {
        for _ in 0..BYTES_A_POLL {
            let mut byte = 0;
            if !self.port.read_ready()? || self.port.read(core::slice::from_mut(&mut byte))? == 0 {
                break;
            }
            let Some(frame) = self.decoder.push(byte) else { continue };
            if let Some((_, reply)) = self.last.as_ref().filter(|(id, _)| *id == frame.id) {
                return send(&mut self.port, reply).map(|()| Polled::Answered);
            }
            let follows = self.last.as_ref().is_some_and(|(id, _)| id.wrapping_add(1) == frame.id);
            let request =
                postcard::from_bytes(frame.message).ok().filter(|_| frame.version == VERSION);
            let in_session = follows || request == Some(Request::Hello);
            let reply = match request {
                None => Reply::Failed(Failure::NotUnderstood),
                Some(_) if !in_session => Reply::Failed(Failure::NoSession),
                Some(request) => serve::serve(request, slots, scratch, controller),
            };
            let encoded = reply
                .to_bytes()
                .and_then(|bytes| frame::encode(frame.id, &bytes))
                .unwrap_or_default();
            let sent = send(&mut self.port, &encoded);
            if in_session {
                self.last = Some((frame.id, encoded));
            }
            // The caller must hear of a new model even if the reply was lost: the host asks again.
            if request == Some(Request::Commit) && reply == Reply::Done {
                return Ok(Polled::Replaced);
            }
            return sent.map(|()| Polled::Answered);
        }
        Ok(Polled::Idle)
    }

    /// Gives the port back.
    pub fn release(self) -> P {
        self.port
    }
}

/// As `write_all`, which panics if a port takes nothing. Here the host times out and asks again.
fn send<P: Write>(port: &mut P, mut bytes: &[u8]) -> Result<(), P::Error> {
    while !bytes.is_empty() {
        let written = port.write(bytes)?;
        bytes = bytes.get(written..).filter(|_| written > 0).unwrap_or_default();
    }
    port.flush()
}

#[cfg(feature = "defmt")]
impl<P> defmt::Format for Link<P> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Link(last request: {})", self.last.as_ref().map(|(id, _)| id));
    }
}
