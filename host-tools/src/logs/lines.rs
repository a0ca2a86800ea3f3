//! A text file of any length, a line at a time, however it was saved.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::text::{Span, decode_unmarked, io_error, utf16};
use crate::model::input::{Input, Vocabulary};

pub(crate) struct Lines {
    pub(super) name: String,
    reader: Box<dyn BufRead>,
    number: usize,
    /// The last line ended in `\r`, so a `\n` next belongs to it.
    after_return: bool,
}

impl Lines {
    /// `-` is standard input.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let failed = |error| io_error("read", path, &error);
        let (name, file): (String, Box<dyn Read>) = match path.as_os_str() == "-" {
            true => ("<stdin>".to_owned(), Box::new(io::stdin())),
            false => (path.display().to_string(), Box::new(File::open(path).map_err(failed)?)),
        };
        Self::new(name, file)
    }

    pub(crate) fn new(name: String, file: Box<dyn Read>) -> Result<Self> {
        let mut file = BufReader::new(file);
        let start = file.fill_buf().map_err(|error| io_error("read", Path::new(&name), &error))?;
        if start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(Error::new(format!("{name} is a workbook or an archive, not text"))
                .with_help("save it as CSV"));
        }
        let reader: Box<dyn BufRead> = match utf16(start) {
            Some(encoding) => Box::new(BufReader::new(
                DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(file),
            )),
            None => Box::new(file),
        };
        Ok(Self { name, reader, number: 0, after_return: false })
    }

    /// The next line's number and text.
    pub(crate) fn next_line(&mut self) -> Result<Option<(usize, String)>> {
        let mut line = Vec::new();
        self.number += 1;
        loop {
            let buffer = self
                .reader
                .fill_buf()
                .map_err(|error| io_error("read", Path::new(&self.name), &error))?;
            if buffer.is_empty() && line.is_empty() {
                return Ok(None);
            }
            let start =
                usize::from(std::mem::take(&mut self.after_return) && buffer.starts_with(b"\n"));
            let end = buffer[start..]
                .iter()
                .position(|byte| matches!(byte, b'\n' | b'\r'))
                .map(|length| start + length);
            line.extend(&buffer[start..end.unwrap_or(buffer.len())]);
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.reader.consume(used);
            limits::LINE_BYTES
                .check(line.len(), &Span::default())
                .map_err(|error| self.at(self.number, error))?;
            if end.is_some() || used == 0 {
                break;
            }
        }
        let text = decode_unmarked(&line);
        // Old Windows tools end a file with Ctrl-Z, and a logger that lost power with zeros.
        Ok(Some((
            self.number,
            text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']).to_owned(),
        )))
    }

    /// Takes each line as an input, but for blank lines and comments.
    pub(crate) fn each_input(
        mut self,
        vocabulary: &Vocabulary,
        take: &mut dyn FnMut(&str, &Input) -> Result<()>,
    ) -> Result<()> {
        let mut latest = Default::default();
        while let Some((number, line)) = self.next_line()? {
            let text = line.trim();
            if !text.is_empty() && (!text.starts_with('#') || vocabulary.label(text).is_some()) {
                vocabulary
                    .parse_next(text, &mut latest)
                    .and_then(|input| take(text, &input))
                    .map_err(|error| self.at(number, error))?;
            }
        }
        Ok(())
    }

    pub(crate) fn at(&self, line: usize, error: Error) -> Error {
        error.context(format_args!("{}:{line}", self.name))
    }
}
