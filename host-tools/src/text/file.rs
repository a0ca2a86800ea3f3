use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Span;
use crate::error::{Error, Result};
use crate::limits;

pub(crate) fn io_error(action: &str, path: &Path, error: &io::Error) -> Error {
    Error::new(format!("cannot {action} {}: {error}", path.display()))
}

/// Reads no more than the limit, so that an endless file is refused too.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limits::FILE_BYTES.most as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| io_error("read", path, &error))?;
    limits::FILE_BYTES
        .check(bytes.len(), &Span::default())
        .map_err(|error| error.context(path.display()))?;
    Ok(bytes)
}

/// UTF-16, if the text starts with its byte-order mark or with what can only be UTF-16.
pub(crate) fn utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes text as editors save it, with `\n` for every line end. What is neither UTF-16 nor
/// UTF-8 is in the encoding that its XML declaration names, or else Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let encoding = utf16(bytes).unwrap_or_else(|| match std::str::from_utf8(bytes) {
        Ok(_) => UTF_8,
        Err(_) => declared(bytes).unwrap_or(WINDOWS_1252),
    });
    let (text, ..) = encoding.decode(bytes);
    // Old Windows tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = rest.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes())
        .filter(|encoding| *encoding != UTF_8 && encoding.is_ascii_compatible())
}
