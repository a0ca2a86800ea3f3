//! The host's end of the serial link.

use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use fuzzy_petri::internal::frame::{self, Decoder, VERSION};
use fuzzy_petri::internal::message::{Failure, List, MAX_BYTES, PAGE, Reply, Request};
use serialport::SerialPort;

use crate::error::{Error, ErrorKind, Result};

/// How long to wait for a reply before asking again. A repeat is harmless: the device answers it
/// from memory.
const RETRY_AFTER: Duration = Duration::from_millis(200);
/// When to give up on a port that has never answered, and on a device that may be erasing flash.
const FIRST_PATIENCE: Duration = Duration::from_secs(3);
const PATIENCE: Duration = Duration::from_secs(6);

pub(super) struct Port {
    name: String,
    line: Box<dyn SerialPort>,
    retry_after: Duration,
    decoder: Decoder,
    id: u32,
    /// The checksum of the model that the device runs.
    pub(super) running: Option<u32>,
    pub(super) retries: usize,
}

impl Port {
    pub(super) fn open(name: &str, baud: u32) -> Result<Self> {
        let line =
            serialport::new(name, baud).timeout(RETRY_AFTER / 4).open().map_err(|error| {
                Error::new(format!("cannot open the port {name}: {error}"))
                    .with_help("is the device plugged in, and is this its port?")
            })?;
        // A request and a reply of the longest kind, at ten bits a byte.
        let on_the_line = Duration::from_millis(
            2 * 10 * 1_000 * (MAX_BYTES as u64 + 16) / u64::from(baud.max(1)),
        );
        // A random first id keeps this session's requests from passing for repeats of the last one's.
        let (name, decoder, id) = (name.to_owned(), Decoder::default(), fastrand::u32(..));
        let mut port = Self {
            name,
            line,
            retry_after: RETRY_AFTER + on_the_line,
            decoder,
            id,
            running: None,
            retries: 0,
        };
        port.hello()?;
        Ok(port)
    }

    pub(super) fn hello(&mut self) -> Result<()> {
        match self.ask(Request::Hello)? {
            Reply::Hello(running) => self.running = running,
            reply => return Err(self.unexpected(&reply)),
        }
        Ok(())
    }

    /// Sends a request that has no result.
    pub(super) fn tell(&mut self, request: Request<'_>) -> Result<()> {
        match self.ask(request)? {
            Reply::Done => Ok(()),
            reply => Err(self.unexpected(&reply)),
        }
    }

    pub(super) fn read(&mut self, list: List, length: usize) -> Result<Vec<u16>> {
        let mut values = Vec::new();
        while values.len() < length {
            match self.ask(Request::Read(list, values.len() as u16))? {
                Reply::Values(page) if page.len() == PAGE.min(length - values.len()) => {
                    values.extend(page)
                }
                reply => return Err(self.unexpected(&reply)),
            }
        }
        Ok(values)
    }

    pub(super) fn ask(&mut self, request: Request<'_>) -> Result<Reply> {
        self.id = self.id.wrapping_add(1);
        let frame = postcard::to_allocvec(&request)
            .ok()
            .and_then(|bytes| frame::encode(self.id, &bytes))
            .ok_or_else(|| {
                let message = format!(
                    "a fuzzy reading over the link is past the limit of {} grid values above 0",
                    MAX_BYTES / 2
                );
                Error::new(message).with_kind(ErrorKind::Limit)
            })?;
        let patience = if request == Request::Hello { FIRST_PATIENCE } else { PATIENCE };
        let start = Instant::now();
        while start.elapsed() < patience {
            match self.attempt(&frame) {
                Ok(Some(Reply::Failed(failure))) => return Err(self.failed(failure)),
                Ok(Some(reply)) => return Ok(reply),
                Ok(None) => self.retries += 1,
                Err(error) => {
                    return Err(Error::new(format!("lost the port {}: {error}", self.name))
                        .with_help("was it unplugged?"));
                }
            }
        }
        let error = Error::new(format!(
            "no answer from the device on {} in {} s",
            self.name,
            patience.as_secs()
        ));
        Err(error.with_help("check the cable and `--baud`, and that the firmware polls its `Link`"))
    }

    /// Sends a frame once, and waits a while for its reply.
    fn attempt(&mut self, frame: &[u8]) -> io::Result<Option<Reply>> {
        let is_slow = |error: &io::Error| {
            matches!(error.kind(), io::ErrorKind::TimedOut | io::ErrorKind::Interrupted)
        };
        match self.line.write_all(frame) {
            Err(error) if is_slow(&error) => return Ok(None),
            written => written?,
        }
        let (start, mut buffer) = (Instant::now(), [0; 256]);
        while start.elapsed() < self.retry_after {
            let length = match self.line.read(&mut buffer) {
                Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
                Err(error) if is_slow(&error) => 0,
                read => read?,
            };
            for &byte in &buffer[..length] {
                let Some(reply) = self.decoder.push(byte).filter(|reply| reply.id == self.id)
                else {
                    continue;
                };
                if reply.version != VERSION {
                    return Ok(Some(Reply::Failed(Failure::NotUnderstood)));
                }
                // A line that echoes sends `Hello` back, which is no reply and does not parse as one.
                if let Ok(reply) = postcard::from_bytes(reply.message) {
                    return Ok(Some(reply));
                }
            }
        }
        Ok(None)
    }

    pub(super) fn unexpected(&self, reply: &Reply) -> Error {
        Error::new(format!("the device on {} gave an unexpected reply: {reply:?}", self.name))
    }

    fn failed(&self, failure: Failure) -> Error {
        let too_small = |what, needed, available| {
            format!("has room for {available} {what}, but the model needs {needed}")
        };
        let cause = match failure {
            Failure::NotUnderstood => format!("does not understand version {VERSION} of the protocol"),
            Failure::NoSession | Failure::OutOfOrder => "was reset, or another program spoke to it; try again".to_owned(),
            Failure::NoModel => "runs no model; give it one with `fpn flash`".to_owned(),
            Failure::BadInput => "cannot take this input".to_owned(),
            Failure::Flash => "could not write its flash".to_owned(),
            Failure::BadImage => "found the image damaged".to_owned(),
            Failure::NewerFormat(format) => format!("is too old for an image of format {format}"),
            Failure::WrongInterface => "has firmware for another interface: the model's events, variables, places or outputs differ".to_owned(),
            Failure::TableWords(needed, available) => too_small("table words", needed, available),
            Failure::Cells(needed, available) => too_small("state cells", needed, available),
            Failure::SlotBytes(needed, available) => too_small("bytes in a slot", needed, available),
        };
        Error::new(format!("the device on {} {cause}", self.name))
    }
}
