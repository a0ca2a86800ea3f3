//! The link and the slots on async drivers that keep their callers waiting.

use std::convert::Infallible;
use std::future::poll_fn;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use embedded_storage::nor_flash::{NorFlash as _, NorFlashErrorKind, ReadNorFlash as _};
use embedded_storage_async::nor_flash::{ErrorType, NorFlash, ReadNorFlash};
use fuzzy_petri::internal::frame::{self, Decoder};
use fuzzy_petri::internal::message::{Reply, Request};
use fuzzy_petri::link::{AsyncLink, Polled};
use fuzzy_petri::slots::AsyncSlots;
use fuzzy_petri::{Controller, Net};
use tests::mocks::{Flash, Line};

use crate::updates::{WORDS, boots, image, updated};

/// Polls at most so often, and then drops the future.
fn poll<T>(future: impl Future<Output = T>, times: usize) -> Option<T> {
    let mut future = pin!(future);
    (0..times).find_map(|_| match future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => Some(value),
        Poll::Pending => None,
    })
}

async fn pause() {
    let mut has_paused = false;
    poll_fn(
        |_| if std::mem::replace(&mut has_paused, true) { Poll::Ready(()) } else { Poll::Pending },
    )
    .await
}

struct Slow<T>(T);

impl ErrorType for Slow<Flash> {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Slow<Flash> {
    const READ_SIZE: usize = Flash::READ_SIZE;

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        pause().await;
        self.0.read(offset, bytes)
    }

    fn capacity(&self) -> usize {
        self.0.capacity()
    }
}

impl NorFlash for Slow<Flash> {
    const WRITE_SIZE: usize = Flash::WRITE_SIZE;
    const ERASE_SIZE: usize = Flash::ERASE_SIZE;

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        pause().await;
        self.0.erase(from, to)
    }

    async fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        pause().await;
        let written = self.0.write(offset, bytes);
        // A driver may be dropped when the work is done, but not yet reported.
        pause().await;
        written
    }
}

impl embedded_io::ErrorType for Slow<&Line> {
    type Error = Infallible;
}

impl embedded_io_async::Read for Slow<&Line> {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        pause().await;
        embedded_io::Read::read(&mut self.0, buffer)
    }
}

impl embedded_io_async::Write for Slow<&Line> {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        pause().await;
        embedded_io::Write::write(&mut self.0, &bytes[..bytes.len().min(3)])
    }

    async fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

fn slots(flash: &Flash) -> AsyncSlots<Slow<Flash>> {
    AsyncSlots::new(Slow(flash.clone()), 0, Flash::SLOT_BYTES, 8).unwrap()
}

#[test]
fn an_update_over_two_async_halves_writes_the_same_flash_though_every_wait_is_cancelled() {
    let (old, new, line) =
        (updated(&Flash::blank(0), &image(1), usize::MAX).0, image(2), Line::default());
    let (mut link, mut slots) = (AsyncLink::new(Slow(&line), Slow(&line)), slots(&old));
    let upload =
        [Request::Begin(new.len() as u32)].into_iter().chain(new.chunks(20).map(Request::Chunk));
    for (id, request) in
        (0..).zip([Request::Hello].into_iter().chain(upload).chain([Request::Commit]))
    {
        line.to_device
            .borrow_mut()
            .extend(frame::encode(id, &postcard::to_allocvec(&request).unwrap()).unwrap());
        while poll(link.wait(), 3).is_none() {}
        let controller = None::<&mut Controller<Net<'_>, [u16; 8]>>;
        let polled = poll(link.answer(&mut slots, &mut [0; WORDS], controller), 1_000).unwrap();
        assert_eq!(
            polled,
            Ok(if request == Request::Commit { Polled::Replaced } else { Polled::Answered })
        );
        let mut decoder = Decoder::default();
        let reply = line
            .to_host
            .take()
            .into_iter()
            .find_map(|byte| postcard::from_bytes(decoder.push(byte)?.message).ok());
        assert_eq!(reply, Some(if id == 0 { Reply::Hello(None) } else { Reply::Done }));
    }
    assert!(poll(slots.load(&mut [0; WORDS]), 1_000).unwrap().is_ok());
    assert!(slots.release().0.bytes == updated(&old, &new, usize::MAX).0.bytes);
}

#[test]
fn an_update_that_is_dropped_at_any_wait_leaves_a_model() {
    let (old, new) = (updated(&Flash::blank(0), &image(1), usize::MAX).0, image(2));
    for polls in 0.. {
        let mut slots = slots(&old);
        let update = async {
            slots.begin(new.len(), &mut [0; WORDS]).await?;
            slots.write(&new).await?;
            slots.commit(&mut [0; WORDS]).await
        };
        let finished = poll(update, polls);
        let booted = boots(&slots.release().0);
        if let Some(outcome) = finished {
            return assert_eq!((outcome, booted, polls > 10), (Ok(()), Some(2), true));
        }
        assert!(booted.is_some());
    }
}

/// Firmware that races both futures against a timer. The host asks until it has a reply.
#[test]
fn firmware_learns_of_a_new_model_whichever_future_is_dropped_at_whichever_await() {
    let (old, new) = (updated(&Flash::blank(0), &image(1), usize::MAX).0, image(2));
    let upload = [Request::Hello, Request::Begin(new.len() as u32)].into_iter();
    let requests: Vec<_> =
        upload.chain(new.chunks(50).map(Request::Chunk)).chain([Request::Commit]).collect();
    let mut updates_after_a_drop = 0;
    for (dropped, polls) in (0..requests.len()).flat_map(|at| (0..40).map(move |polls| (at, polls)))
    {
        let line = Line::default();
        let (mut link, mut slots) = (AsyncLink::new(Slow(&line), Slow(&line)), slots(&old));
        let (mut replaced, mut was_dropped) = (0, false);
        for (id, request) in requests.iter().enumerate() {
            line.to_device.borrow_mut().extend(
                frame::encode(id as u32, &postcard::to_allocvec(request).unwrap()).unwrap(),
            );
            while poll(link.wait(), 2).is_none() {}
            // After the drop, the host sends nothing more.
            for times in [if id == dropped { polls } else { 1_000 }, 1_000] {
                let controller = None::<&mut Controller<Net<'_>, [u16; 8]>>;
                let polled = poll(link.answer(&mut slots, &mut [0; WORDS], controller), times);
                replaced += usize::from(polled == Some(Ok(Polled::Replaced)));
                was_dropped |= polled.is_none();
            }
        }
        assert_eq!(
            boots(&slots.release().0),
            Some(1 + replaced as u16),
            "request {dropped}, await {polls}"
        );
        assert!(replaced == 1 || was_dropped);
        assert!(polls < 39 || !was_dropped, "every await was tried");
        updates_after_a_drop += usize::from(was_dropped) * replaced;
    }
    assert!(updates_after_a_drop > 20);
}

struct Ended;

impl embedded_io::ErrorType for Ended {
    type Error = Infallible;
}

impl embedded_io_async::Read for Ended {
    async fn read(&mut self, _: &mut [u8]) -> Result<usize, Infallible> {
        Ok(0)
    }
}

#[test]
fn a_loop_on_a_port_that_has_ended_lets_other_tasks_run_and_can_tell() {
    let line = Line::default();
    let (mut link, mut turns) = (AsyncLink::new(Ended, Slow(&line)), 0);
    let serve = async {
        while turns < 1_000 {
            let Ok(()) = link.wait().await;
            turns += 1;
        }
    };
    assert_eq!(poll(serve, 10), None);
    assert!(turns > 0 && link.has_ended());
}
