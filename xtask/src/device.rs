//! An emulated micro:bit behind a pseudo-terminal, so that `fpn` sees a real serial port.

use std::io::{ErrorKind, Read, Write};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use serde_json::json;
use serialport::{SerialPort, TTYPort};

use crate::qemu::{Launch, Qemu, Qmp};

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    ToDevice,
    ToHost,
}

/// What the cable does to the bytes that pass.
type Cable = Mutex<Box<dyn FnMut(Direction, &mut Vec<u8>) + Send>>;

pub struct Device {
    /// The path to give to `--port`.
    pub port: String,
    qemu: Qemu,
    qmp: Qmp,
    cable: Arc<Cable>,
    /// Held open, so that the terminal outlives each command that uses it.
    _terminal: TTYPort,
}

impl Device {
    pub fn start(launch: Launch) -> Result<Self> {
        let qemu = launch.listening("-qmp").listening("-serial").start()?;
        let (uart, qmp) = (qemu.connect("-serial")?, Qmp::connect(&qemu)?);
        let (mut near_end, terminal) = TTYPort::pair()?;
        near_end.set_timeout(Duration::from_millis(50))?;

        let cable: Arc<Cable> = Arc::new(Mutex::new(Box::new(|_, _| {})));
        carry(
            near_end.try_clone_native()?,
            uart.try_clone()?,
            Direction::ToDevice,
            Arc::downgrade(&cable),
        );
        carry(uart, near_end, Direction::ToHost, Arc::downgrade(&cable));
        Ok(Self {
            port: terminal.name().context("the terminal has no path")?,
            qemu,
            qmp,
            cable,
            _terminal: terminal,
        })
    }

    pub fn set_cable(&self, cable: impl FnMut(Direction, &mut Vec<u8>) + Send + 'static) {
        *self.cable.lock().unwrap_or_else(PoisonError::into_inner) = Box::new(cable);
    }

    /// The firmware's next line of log, which it writes whenever it starts a model or has none.
    pub fn line(&mut self) -> Result<String> {
        let line = self.qemu.line()?;
        // QEMU does not notice that the UART has begun to listen until something else wakes it.
        self.qmp.execute("query-status", json!({})).map(|_| line)
    }

    /// Presses the reset button. Flash keeps what the firmware wrote.
    pub fn reset(&mut self) -> Result<()> {
        self.qmp.execute("system_reset", json!({})).map(drop)
    }
}

/// Copies bytes until the device is dropped.
fn carry(
    mut from: impl Read + Send + 'static,
    mut to: impl Write + Send + 'static,
    direction: Direction,
    cable: Weak<Cable>,
) {
    thread::spawn(move || {
        let mut buffer = [0; 256];
        loop {
            let length = match from.read(&mut buffer) {
                Ok(length @ 1..) => length,
                Err(error) if error.kind() == ErrorKind::TimedOut => 0,
                _ => return,
            };
            let (Some(cable), mut bytes) = (cable.upgrade(), buffer[..length].to_vec()) else {
                return;
            };
            if length > 0 {
                cable.lock().unwrap_or_else(PoisonError::into_inner)(direction, &mut bytes);
                // As on a wire, bytes that nobody takes are lost.
                let _ = to.write_all(&bytes);
            }
        }
    });
}
