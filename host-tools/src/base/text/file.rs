use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Span;
use crate::base::error::{Error, Result};
use crate::base::limits;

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

/// Decodes text as editors save it, with `\n` for every line end.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let text = match marked_encoding(bytes) {
        Some(encoding) => encoding.decode(bytes).0.into_owned(),
        None => decode_unmarked(bytes),
    };
    // Old Windows tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Without a terminal's codes for colours.
pub(crate) fn without_colours(text: &str) -> String {
    let mut parts = text.split("\u{1b}[");
    let after_code = |part| str::trim_start_matches(part, |c: char| c.is_ascii_digit() || c == ';');
    let first = parts.next().into_iter();
    first
        .chain(parts.map(after_code).map(|rest| rest.strip_prefix(['m', 'K']).unwrap_or(rest)))
        .collect()
}

/// Without the colours and the Markdown fence that pasted text may have. Lines keep their numbers.
pub(crate) fn without_wrapping(text: &str) -> String {
    let plain = without_colours(text);
    let (blank, rest) = plain.split_at(plain.len() - plain.trim_start().len());
    let fenced = rest.strip_prefix("```").and_then(|rest| rest.trim_end().strip_suffix("```"));
    match fenced.and_then(|fenced| fenced.split_once('\n')) {
        Some((_, inner)) => format!("{blank}\n{inner}"),
        None => plain,
    }
}

/// UTF-16, or for text that is not UTF-8, the encoding that its XML declaration names.
fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    utf16(bytes).or_else(|| declared(bytes).filter(|_| std::str::from_utf8(bytes).is_err()))
}

/// UTF-8, perhaps with stray bytes of Windows-1252 pasted in, or else all Windows-1252.
pub(crate) fn decode_unmarked(bytes: &[u8]) -> String {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let characters: usize = bytes
        .utf8_chunks()
        .map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count())
        .sum();
    if bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>() > characters {
        return legacy(bytes).into_owned();
    }
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect()
}

/// Whether the text is likely to be in another legacy code page. Western text has few letters in a
/// row that are not ASCII.
pub(crate) fn looks_misread(bytes: &[u8]) -> bool {
    let is_foreign = |run: &[u8]| run.len() >= 4 && std::str::from_utf8(run).is_err();
    marked_encoding(bytes).is_none() && bytes.split(u8::is_ascii).any(is_foreign)
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = rest.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes())
        .filter(|encoding| *encoding != UTF_8 && encoding.is_ascii_compatible())
}
