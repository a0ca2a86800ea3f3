//! A serial port with a device behind it.

use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use fuzzy_petri::Form;
use fuzzy_petri::internal::frame::{self, Decoder, VERSION};
use fuzzy_petri::internal::message::{Failure, List, MAX_BYTES, PAGE, Reply, Request};
use serialport::SerialPort;

use super::pace::Pace;
use crate::base::error::{Error, ErrorKind, Result};

/// How long to wait for a reply before asking again, at first. A repeat is harmless: the device answers
/// it from memory.
const RETRY_AFTER: Duration = Duration::from_millis(200);
/// When to give up on a silent device, which may be erasing flash, or booting because the port was opened.
const PATIENCE: Duration = Duration::from_secs(6);
/// A slow processor takes many seconds to verify a signature.
const PATIENCE_TO_VERIFY: Duration = Duration::from_secs(30);

pub(crate) struct Port {
    name: String,
    line: Box<dyn SerialPort>,
    /// The time that a byte takes on the line.
    byte_time: Duration,
    pace: Pace,
    retry_after: Duration,
    last_heard: Instant,
    earlier: Option<Earlier>,
    decoder: Decoder,
    id: u32,
    /// The checksum of the model that the device runs.
    pub(crate) running: Option<u32>,
    pub(crate) retries: usize,
}

/// The request before this one.
struct Earlier {
    frame: frame::Encoded,
    /// From before it was first sent.
    pace: Pace,
    /// How many more replies to it may come.
    repeats: usize,
}

impl Port {
    pub(crate) fn open(name: &str, baud: u32) -> Result<Self> {
        // Many USB devices send nothing until DTR says that a host is there.
        let settings = serialport::new(name, baud).dtr_on_open(true).timeout(RETRY_AFTER / 4);
        let line = settings.open().map_err(|error| {
            Error::new(format!("cannot open the port {name}: {error}"))
                .with_help("is the device plugged in, and is this its port?")
        })?;
        // A random first id keeps this session's requests from passing for repeats of the last one's.
        let (name, decoder, id) = (name.to_owned(), Decoder::default(), fastrand::u32(..));
        let mut port = Self {
            name,
            line,
            byte_time: Duration::from_secs(10) / baud.max(1),
            pace: Pace::new(),
            retry_after: RETRY_AFTER,
            last_heard: Instant::now(),
            earlier: None,
            decoder,
            id,
            running: None,
            retries: 0,
        };
        port.hello()?;
        Ok(port)
    }

    pub(crate) fn hello(&mut self) -> Result<()> {
        match self.ask(Request::Hello)? {
            Reply::Hello(running) => self.running = running,
            reply => return Err(self.unexpected(&reply)),
        }
        Ok(())
    }

    /// Sends an image, short of committing it, and tells `on_sent` the length of each piece.
    pub(crate) fn upload(&mut self, mut image: &[u8], on_sent: impl Fn(usize)) -> Result<()> {
        self.tell(Request::Begin(image.len() as u32))?;
        while !image.is_empty() {
            let chunk;
            (chunk, image) = image.split_at(image.len().min(self.pace.chunk()));
            self.tell(Request::Chunk(chunk))?;
            on_sent(chunk.len());
        }
        Ok(())
    }

    /// Sends a request that has no result.
    pub(crate) fn tell(&mut self, request: Request<'_>) -> Result<()> {
        match self.ask(request)? {
            Reply::Done => Ok(()),
            reply => Err(self.unexpected(&reply)),
        }
    }

    pub(crate) fn read(&mut self, list: List, length: usize) -> Result<Vec<u16>> {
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

    pub(crate) fn ask(&mut self, request: Request<'_>) -> Result<Reply> {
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
        let (start, pace, mut attempts) = (Instant::now(), self.pace.clone(), 0);
        self.last_heard = start;
        let patience = if request == Request::Commit { PATIENCE_TO_VERIFY } else { PATIENCE };
        while self.last_heard.elapsed() < patience
            || attempts < Pace::ROUND && request != Request::Hello
        {
            attempts += 1;
            match self.attempt(&frame) {
                Ok(Some(Reply::Failed(failure))) => return Err(self.failed(failure)),
                Ok(Some(reply)) => {
                    self.pace.answered();
                    self.earlier = Some(Earlier { frame, pace, repeats: attempts - 1 });
                    return Ok(reply);
                }
                Ok(None) => {
                    self.retries += 1;
                    self.pace.missed(matches!(request, Request::Chunk(_)));
                }
                Err(error) => {
                    return Err(Error::new(format!("lost the port {}: {error}", self.name))
                        .with_help("was it unplugged?"));
                }
            }
        }
        let error = Error::new(format!(
            "no answer from the device on {} in {} s",
            self.name,
            start.elapsed().as_secs()
        ));
        Err(error.with_help("check the cable and `--baud`, and that the firmware polls its `Link`"))
    }

    /// Sends a frame once, and waits a while for its reply.
    fn attempt(&mut self, frame: &[u8]) -> io::Result<Option<Reply>> {
        let is_slow = |error: &io::Error| {
            matches!(error.kind(), io::ErrorKind::TimedOut | io::ErrorKind::Interrupted)
        };
        let (burst, silence) = self.pace.burst();
        for (index, bytes) in frame.chunks(burst).enumerate() {
            if index > 0 {
                std::thread::sleep(silence + self.byte_time * burst as u32);
            }
            match self.line.write_all(bytes) {
                Err(error) if is_slow(&error) => return Ok(None),
                written => written?,
            }
        }
        // A request, and a reply of the longest kind.
        let on_the_line = self.byte_time * (frame.len() + MAX_BYTES + 16) as u32;
        let (start, mut buffer) = (Instant::now(), [0; 256]);
        while start.max(self.last_heard).elapsed() < self.retry_after + on_the_line {
            let length = match self.line.read(&mut buffer) {
                Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
                Err(error) if is_slow(&error) => 0,
                read => read?,
            };
            for &byte in &buffer[..length] {
                let Some(reply) = self.decoder.push(byte) else { continue };
                if let Some(earlier) = &mut self.earlier
                    && earlier.repeats > 0
                    && reply.id == self.id.wrapping_sub(1)
                    && !reply.echoes(&earlier.frame)
                {
                    // A second reply shows that nothing was lost: the device is only seldom polled.
                    earlier.repeats -= 1;
                    self.pace = earlier.pace.clone();
                    self.retry_after =
                        (2 * self.last_heard.elapsed()).clamp(self.retry_after, PATIENCE);
                    self.last_heard = Instant::now();
                }
                if reply.id != self.id || reply.echoes(frame) {
                    continue;
                }
                if reply.version != VERSION {
                    return Ok(Some(Reply::Failed(Failure::NotUnderstood)));
                }
                if let Ok(reply) = postcard::from_bytes(reply.message) {
                    return Ok(Some(reply));
                }
            }
        }
        Ok(None)
    }

    pub(crate) fn unexpected(&self, reply: &Reply) -> Error {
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
            Failure::NotServed => "has firmware that does not serve this kind of request".to_owned(),
            Failure::NotLinked(forms) => {
                let forms: Vec<String> = Form::each(forms).map(|form| form.to_string()).collect();
                format!("has firmware that does not link {}, which the model needs", forms.join(" or "))
            }
            Failure::Unsigned => "takes only signed images; give `--key`".to_owned(),
            Failure::BadSignature => "found the image altered, or signed with another key".to_owned(),
            Failure::Older(running) => format!("runs version {running}, and takes none older; give a `--version` of at least that"),
        };
        Error::new(format!("the device on {} {cause}", self.name))
    }
}
