use embedded_storage::nor_flash::NorFlash;

use super::frame::{self, Decoder, Encoded, REPLY_MARK, VERSION};
use super::message::{Failure, Reply, Request};
use super::serve::{Served, serve, stored};
use super::{Polled, Service};
use crate::slots::Slots;
use crate::{Controller, Linked, Tables};

/// The link without a port: bytes in, and bytes out. It suits an interrupt's queue, USB packets,
/// or a port in two halves.
///
/// ```
/// use embedded_io::{Read, Write};
/// use embedded_storage::nor_flash::NorFlash;
/// use fuzzy_petri::link::Session;
/// use fuzzy_petri::{Controller, Net, slots::Slots};
///
/// fn serve(mut rx: impl Read, mut tx: impl Write, mut slots: Slots<impl NorFlash>) -> Option<()> {
///     let (mut session, mut byte) = (Session::new(), [0]);
///     loop {
///         rx.read_exact(&mut byte).ok()?;
///         if session.receive(byte[0]) {
///             let controller: Option<&mut Controller<Net, [u16; 64]>> = None;
///             session.answer(&mut slots, &mut [0; 512], controller);
///             tx.write_all(session.reply()).ok()?;
///         }
///     }
/// }
/// ```
#[derive(Debug, Default)]
pub struct Session {
    decoder: Decoder,
    /// The decoder holds a request that has no answer yet.
    is_waiting: bool,
    /// The last request's id and reply. A repeat gets that reply, and is not carried out again.
    last: Option<(u32, Encoded)>,
    /// The reply to a request from outside the session, if that was the latest.
    rebuff: Option<Encoded>,
    /// A bit for each service that is refused.
    withheld: u8,
}

impl Session {
    /// A session that no host has opened yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// As [`Link::serving`](super::Link::serving).
    #[must_use]
    pub fn serving(self, services: &[Service]) -> Self {
        Self {
            withheld: services.iter().fold(!0, |rest, &service| rest & !(1 << service as u8)),
            ..self
        }
    }

    /// Takes the next byte from the line, and says whether it completes a request. Answer that
    /// before the next byte. The device's own replies, on a line that echoes, are no requests.
    pub fn receive(&mut self, byte: u8) -> bool {
        self.is_waiting = self.decoder.push(byte).is_some_and(|frame| !frame.is_reply());
        self.is_waiting
    }

    /// Carries out the request, if there is one. The arguments are those of
    /// [`Link::poll`](super::Link::poll). Then send the [`reply`](Self::reply).
    pub fn answer<F: NorFlash, T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
        &mut self,
        slots: &mut Slots<F, impl Linked>,
        scratch: &mut [u16],
        controller: Option<&mut Controller<T, S>>,
    ) -> Polled {
        let (turn, reply) = match self.open(controller) {
            Err(polled) => return polled,
            Ok((turn, Served::Reply(reply))) => (turn, reply),
            Ok((turn, Served::Flash(operation))) => (turn, stored(slots.run(operation, scratch))),
        };
        self.close(turn, &reply)
    }

    /// As [`answer`](Self::answer), with async flash. If this future is dropped, the request still
    /// waits, and the next call takes it up.
    #[cfg(feature = "async")]
    pub async fn answer_async<F, T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
        &mut self,
        slots: &mut crate::slots::AsyncSlots<F, impl Linked>,
        scratch: &mut [u16],
        controller: Option<&mut Controller<T, S>>,
    ) -> Polled
    where
        F: embedded_storage_async::nor_flash::NorFlash,
    {
        let (turn, reply) = match self.open(controller) {
            Err(polled) => return polled,
            Ok((turn, Served::Reply(reply))) => (turn, reply),
            Ok((turn, Served::Flash(operation))) => {
                (turn, stored(slots.run(operation, scratch).await))
            }
        };
        self.close(turn, &reply)
    }

    /// The bytes that answer the latest request.
    pub fn reply(&self) -> &[u8] {
        self.rebuff
            .as_ref()
            .or(self.last.as_ref().map(|(_, reply)| reply))
            .map_or(&[], |reply| reply)
    }

    #[cfg(feature = "async")]
    pub(super) fn is_waiting(&self) -> bool {
        self.is_waiting
    }

    /// Starts on the request, or gives the outcome if there is nothing to carry out.
    fn open<T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
        &mut self,
        controller: Option<&mut Controller<T, S>>,
    ) -> Result<(Turn, Served<'_>), Polled> {
        let frame = self.decoder.frame().filter(|_| self.is_waiting).ok_or(Polled::Idle)?;
        let last_id = self.last.as_ref().map(|(id, _)| *id);
        if last_id == Some(frame.id) {
            (self.rebuff, self.is_waiting) = (None, false);
            return Err(Polled::Answered);
        }
        let request =
            frame.request().map(|(request, _)| request).filter(|_| frame.version == VERSION);
        let in_session =
            last_id == Some(frame.id.wrapping_sub(1)) || request == Some(Request::Hello);
        let served = match request {
            None => Served::Reply(Reply::Failed(Failure::NotUnderstood)),
            Some(_) if !in_session => Served::Reply(Reply::Failed(Failure::NoSession)),
            Some(request)
                if request.service().is_some_and(|own| self.withheld >> own as u8 & 1 != 0) =>
            {
                Served::Reply(Reply::Failed(Failure::NotServed))
            }
            Some(request) => serve(request, controller),
        };
        Ok((Turn { id: frame.id, in_session, commits: request == Some(Request::Commit) }, served))
    }

    fn close(&mut self, turn: Turn, reply: &Reply) -> Polled {
        let encoded = reply.to_bytes().and_then(|mut bytes| {
            bytes.push(REPLY_MARK).ok()?;
            frame::encode(turn.id, &bytes)
        });
        let encoded = encoded.unwrap_or_default();
        self.is_waiting = false;
        if turn.in_session {
            (self.last, self.rebuff) = (Some((turn.id, encoded)), None);
        } else {
            self.rebuff = Some(encoded);
        }
        if turn.commits && *reply == Reply::Done { Polled::Replaced } else { Polled::Answered }
    }
}

/// A request that is being carried out.
#[derive(Clone, Copy)]
struct Turn {
    id: u32,
    in_session: bool,
    commits: bool,
}

#[cfg(feature = "defmt")]
impl defmt::Format for Session {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Session(last request: {})", self.last.as_ref().map(|(id, _)| id));
    }
}
