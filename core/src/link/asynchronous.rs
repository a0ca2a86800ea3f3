use embedded_io_async::{Read, Write};
use embedded_storage_async::nor_flash::NorFlash;

use super::{Polled, Session};
use crate::slots::AsyncSlots;
use crate::{Controller, Tables};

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
/// async fn serve(rx: impl Read, tx: impl Write, mut slots: AsyncSlots<impl NorFlash>) -> ! {
///     let (mut tables, mut scratch) = ([0; 512], [0; 512]);
///     let mut link = AsyncLink::new(rx, tx);
///     loop {
///         let net = slots.load(&mut tables).await.ok();
///         let mut controller = net.and_then(|net| Controller::new(net, [0; 64]).ok());
///         loop {
///             let _ = link.wait().await; // or whichever comes first of this and a timer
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
}

impl<R: Read, W: Write> AsyncLink<R, W> {
    /// A link with no session yet.
    pub fn new(receiver: R, sender: W) -> Self {
        Self { receiver, sender, session: Session::new() }
    }

    /// Waits for a request, or for the port's end. Dropping this future loses nothing, if that is
    /// so of the port's `read`. It reads a byte at a time, so the port should have a buffer.
    pub async fn wait(&mut self) -> Result<(), R::Error> {
        let mut byte = [0];
        while !self.session.is_waiting() && self.receiver.read(&mut byte).await? > 0 {
            self.session.receive(byte[0]);
        }
        Ok(())
    }

    /// Answers the request that [`wait`](Self::wait) found, if any. The arguments are those of
    /// [`Link::poll`](super::Link::poll).
    pub async fn answer<F: NorFlash, T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
        &mut self,
        slots: &mut AsyncSlots<F>,
        scratch: &mut [u16],
        controller: Option<&mut Controller<T, S>>,
    ) -> Result<Polled, W::Error> {
        match self.session.answer_async(slots, scratch, controller).await {
            Polled::Idle => Ok(Polled::Idle),
            polled => polled.after(self.send().await),
        }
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
