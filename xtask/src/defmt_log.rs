//! Decodes what firmware logs through defmt.

use std::io::Read;
use std::path::Path;
use std::process::ChildStdout;
use std::sync::mpsc::Sender;

use anyhow::{Context, Result};
use defmt_decoder::{DecodeError, Table};

use crate::qemu::LogReader;

pub(crate) fn reader(elf: &Path) -> Result<LogReader> {
    let table = Table::parse(&std::fs::read(elf)?)?.context("the firmware has no defmt table")?;
    Ok(Box::new(move |output, lines| decode(&table, output, lines)))
}

fn decode(table: &Table, mut output: ChildStdout, lines: &Sender<String>) {
    let (mut decoder, mut buffer) = (table.new_stream_decoder(), [0; 4_096]);
    while let Ok(length @ 1..) = output.read(&mut buffer) {
        decoder.received(&buffer[..length]);
        loop {
            match decoder.decode() {
                Ok(frame) => drop(lines.send(frame.display_message().to_string())),
                // A reset can cut a frame short.
                Err(DecodeError::Malformed) => {}
                Err(DecodeError::UnexpectedEof) => break,
            }
        }
    }
}
