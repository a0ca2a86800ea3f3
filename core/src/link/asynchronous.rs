use core::task::Poll;

use embedded_io_async::{Read, Write};
use embedded_storage_async::nor_flash::NorFlash;

use super::{Polled, Session};
use crate::slots::AsyncSlots;
use crate::{Controller, Linked, Tables};

/// [`Link`](super::Link), on the two halves of an async port.
///
/// Waiting borrows no controller, so it can be raced against the control loop's timer.
///
/// ```
/// use embedded_io_async::{Read, Write};
/// use embedded_storage_async::nor_flash::NorFlash;
/// use fuzzy_petri::link::{AsyncLink, Polled};
/// use fuzzy_petri::{Controller, slots::AsyncSlots};
///
/// /// Serves until the port ends.
/// async fn serve(rx: impl Read, tx: impl Write, mut slots: AsyncSlots<impl NorFlash>) {
///     let (mut tables, mut scratch) = ([0; 512], [0; 512]);
///     let mut link = AsyncLink::new(rx, tx);
///     loop {
///         let net = slots.load(&mut tables).await.ok();
///         let mut controller = net.and_then(|net| Controller::new(net, [0; 64]).ok());
///         loop {
///             let _ = link.wait().await; // or whichever comes first of this and a timer
///             if link.has_ended() {
///                 return;
///             }
///             if let Ok(Polled::Replaced) = link.answer(&mut slots, &mut scratch, controller.as_mut()).await {
///                 break;
///             }
///         }
///     }
/// }
/// ```
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct AsyncLink<R, W> {
    receiver: R,
    sender: W,
    session: Session,
    has_ended: bool,
    /// A model was committed, and the future that was to say so was dropped.
    owes_replaced: bool,
}

impl<R: Read, W: Write> AsyncLink<R, W> {
    /// A link with no session yet.
    pub fn new(receiver: R, sender: W) -> Self {
        Self { receiver, sender, session: Session::new(), has_ended: false, owes_replaced: false }
    }

    /// As [`Link::serving`](super::Link::serving).
    #[must_use]
    pub fn serving(self, services: &[super::Service]) -> Self {
        Self { session: self.session.serving(services), ..self }
    }

    /// Waits for a request, or for the port's end. Dropping this future loses nothing, if that is
    /// so of the port's `read`. It reads a byte at a time, so the port should have a buffer.
    pub async fn wait(&mut self) -> Result<(), R::Error> {
        let mut byte = [0];
        while !self.session.is_waiting() && !self.owes_replaced {
            let read = self.receiver.read(&mut byte).await;
            self.has_ended = matches!(read, Ok(0));
            if !matches!(read, Ok(1..)) {
                // Such a port answers at once every time, and a loop on it would starve every other task.
                give_way().await;
                return read.map(drop);
            }
            self.session.receive(byte[0]);
        }
        Ok(())
    }

    /// Whether the last [`wait`](Self::wait) found the port's end.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Answers the request that [`wait`](Self::wait) found, if any. The arguments are those of
    /// [`Link::poll`](super::Link::poll).
    ///
    /// If this future is dropped, the next call takes the request up again, and [`Polled::Replaced`] is
    /// never lost. Dropping it in the middle of a write to flash ends that update.
    pub async fn answer<F: NorFlash, T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
        &mut self,
        slots: &mut AsyncSlots<F, impl Linked>,
        scratch: &mut [u16],
        controller: Option<&mut Controller<T, S>>,
    ) -> Result<Polled, W::Error> {
        if core::mem::take(&mut self.owes_replaced) {
            return Ok(Polled::Replaced);
        }
        let polled = self.session.answer_async(slots, scratch, controller).await;
        self.owes_replaced = polled == Polled::Replaced;
        let sent = if polled == Polled::Idle { Ok(()) } else { self.send().await };
        self.owes_replaced = false;
        polled.after(sent)
    }

    /// Gives the port's halves back.
    pub fn release(self) -> (R, W) {
        (self.receiver, self.sender)
    }

    async fn send(&mut self) -> Result<(), W::Error> {
        let mut bytes = self.session.reply();
        while !bytes.is_empty() {
            bytes = super::unsent(bytes, self.sender.write(bytes).await?);
        }
        self.sender.flush().await
    }
}

async fn give_way() {
    let mut has_yielded = false;
    core::future::poll_fn(|context| {
        if core::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}
