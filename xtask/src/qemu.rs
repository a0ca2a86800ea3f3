//! A QEMU run: always with a time limit, and never with a network.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::board::{Board, Logging};

/// It has no time limit yet.
pub(crate) fn command(board: Board, elf: &Path) -> Command {
    let mut command = Command::new(board.qemu());
    command.args([
        "-machine",
        board.name(),
        "-display",
        "none",
        "-monitor",
        "none",
        "-nic",
        "none",
    ]);
    command.args(["-semihosting-config", "enable=on,target=native", "-kernel"]).arg(elf);
    command
}

/// Turns a program's output into lines, until it ends.
pub(crate) type LogReader = Box<dyn FnOnce(ChildStdout, &Sender<String>) + Send>;

/// A run that is being set up.
pub struct Launch {
    board: Board,
    reader: LogReader,
    command: Command,
    folder: TempDir,
    time_limit: Duration,
}

impl Launch {
    /// Of a program that logs through defmt.
    #[cfg(feature = "logs")]
    pub fn new(board: Board, program: &str) -> Result<Self> {
        let reader = crate::defmt_log::reader(&board.build(program, Logging::On)?)?;
        Ok(Self { reader, ..Self::printing(board, program)? })
    }

    /// Of a program that prints plain text.
    pub fn printing(board: Board, program: &str) -> Result<Self> {
        Ok(Self {
            board,
            reader: Box::new(read_text),
            command: command(board, &board.build(program, Logging::On)?),
            folder: TempDir::new()?,
            time_limit: Duration::from_secs(120),
        })
    }

    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    pub fn arguments(mut self, arguments: &[&str]) -> Self {
        self.command.args(arguments);
        self
    }

    /// Ties the clock to the instructions, and skips the time in which the processor sleeps.
    pub fn counting_instructions(self) -> Self {
        let shift = if self.board == Board::SifiveE { 0 } else { 10 };
        self.arguments(&["-icount", &format!("shift={shift},sleep=off")])
    }

    /// Puts bytes in flash, at every reset too. Without an address they are Intel HEX.
    pub fn loading(mut self, bytes: &[u8], address: Option<u32>) -> Result<Self> {
        // QEMU takes no raw file that is larger than the board's RAM.
        let most = if address.is_some() { 16 * 1_024 } else { usize::MAX };
        for (index, piece) in bytes.chunks(most).enumerate() {
            let address = address.map(|start| start as usize + index * most);
            let file = self.path(&format!("load{}", address.unwrap_or_default()));
            std::fs::write(&file, piece)?;
            let place = address.map(|own| format!(",addr={own:#x},force-raw=on"));
            self = self.arguments(&[
                "-device",
                &format!("loader,file={file}{}", place.unwrap_or_default()),
            ]);
        }
        Ok(self)
    }

    /// Has QEMU listen on a socket for `-qmp` or `-serial`. [`Qemu::connect`] takes the same flag.
    pub fn listening(self, flag: &str) -> Self {
        let socket = format!("unix:{},server=on,wait=off", self.path(flag));
        self.arguments(&[flag, &socket])
    }

    fn path(&self, name: &str) -> String {
        self.folder.path().join(name).display().to_string()
    }

    pub fn start(mut self) -> Result<Qemu> {
        let errors = File::create(self.path("stderr"))?;
        let mut child = self
            .command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(errors)
            .spawn()
            .context("cannot start QEMU")?;
        let stdout = child.stdout.take().context("QEMU has no output")?;
        let ((line_sender, lines), (stop, stopped)) = (mpsc::channel(), mpsc::channel());
        thread::spawn(move || (self.reader)(stdout, &line_sender));

        let (start, limit) = (Instant::now(), self.time_limit);
        let watchdog = thread::spawn(move || {
            loop {
                if let Some(status) = child.try_wait()? {
                    return if status.success() {
                        Ok(())
                    } else {
                        Err(anyhow!("the firmware failed"))
                    };
                }
                let is_dropped = stopped.recv_timeout(Duration::from_millis(5))
                    != Err(RecvTimeoutError::Timeout);
                if is_dropped || start.elapsed() > limit {
                    child.kill().and_then(|()| child.wait())?;
                    bail!("QEMU was stopped at its time limit of {} s", limit.as_secs());
                }
            }
        });
        Ok(Qemu { folder: self.folder, lines, stop, watchdog: Some(watchdog) })
    }

    /// Runs a program to its end, and gives its log.
    pub fn finish(self) -> Result<Vec<String>> {
        let mut qemu = self.start()?;
        let lines: Vec<String> = qemu.lines.iter().collect();
        qemu.outcome().with_context(|| {
            lines.last().cloned().unwrap_or_else(|| "nothing was logged".to_owned())
        })?;
        Ok(lines)
    }
}

fn read_text(output: ChildStdout, lines: &Sender<String>) {
    for line in BufReader::new(output).split(b'\n').map_while(Result::ok) {
        let _ = lines.send(String::from_utf8_lossy(&line).into_owned());
    }
}

/// A running emulator. Dropping it ends it.
pub struct Qemu {
    folder: TempDir,
    lines: Receiver<String>,
    stop: Sender<()>,
    watchdog: Option<JoinHandle<Result<()>>>,
}

impl Qemu {
    /// The firmware's next line of log.
    pub fn line(&mut self) -> Result<String> {
        self.lines.recv().or_else(|_| self.outcome().and(Err(anyhow!("the firmware ended"))))
    }

    pub fn connect(&self, flag: &str) -> Result<UnixStream> {
        let socket = self.folder.path().join(flag);
        let attempt = |_| {
            UnixStream::connect(&socket)
                .inspect_err(|_| thread::sleep(Duration::from_millis(10)))
                .ok()
        };
        (0..2_000)
            .find_map(attempt)
            .with_context(|| format!("QEMU does not listen: {}", errors(self.folder.path())))
    }

    fn outcome(&mut self) -> Result<()> {
        let outcome = self
            .watchdog
            .take()
            .context("QEMU has ended")?
            .join()
            .map_err(|_| anyhow!("the watchdog panicked"))?;
        outcome.map_err(|error| anyhow!("{error} {}", errors(self.folder.path())))
    }
}

fn errors(folder: &Path) -> String {
    std::fs::read_to_string(folder.join("stderr")).unwrap_or_default().trim().to_owned()
}

impl Drop for Qemu {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        let _ = self.watchdog.take().map(JoinHandle::join);
    }
}

/// QEMU's machine protocol.
pub struct Qmp(BufReader<UnixStream>);

impl Qmp {
    pub fn connect(qemu: &Qemu) -> Result<Self> {
        let mut qmp = Self(BufReader::new(qemu.connect("-qmp")?));
        qmp.execute("qmp_capabilities", json!({}))?;
        Ok(qmp)
    }

    pub fn execute(&mut self, command: &str, arguments: Value) -> Result<Value> {
        self.0.get_mut().write_all(
            json!({ "execute": command, "arguments": arguments }).to_string().as_bytes(),
        )?;
        for line in (&mut self.0).lines() {
            let mut message: Value = serde_json::from_str(&line?)?;
            ensure!(message.get("error").is_none(), "QEMU refused `{command}`: {message}");
            if let Some(result) = message.get_mut("return") {
                return Ok(result.take());
            }
        }
        bail!("QEMU ended during `{command}`")
    }
}
