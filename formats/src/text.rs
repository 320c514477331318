//! Bytes to text, whatever the encoding and line ends.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::limits::MAX_TEXT_BYTES;
use crate::{Error, ErrorKind, Result};

/// Reads a text file. See [`decode_text`].
pub fn read_text(path: &Path) -> Result<String> {
    decode_text(&read_bytes(path, MAX_TEXT_BYTES)?, path)
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252.
/// Every line of the result ends in `\n` alone.
pub fn decode_text(bytes: &[u8], path: &Path) -> Result<String> {
    let decoded = decode(bytes);
    // DOS tools end a file with Ctrl-Z, and some loggers pad it with zeros.
    let text = decoded.trim_end_matches(['\x1a', '\0']);
    if text.bytes().any(|b| b < 0x07) {
        let (cause, remedy) = if bytes.starts_with(b"PK\x03\x04") {
            ("this is a workbook or a ZIP archive, not text", "save it as CSV, or unpack it")
        } else {
            ("this is not a text file", "export it as text")
        };
        return Err(Error::new(ErrorKind::WrongKind, path, cause, remedy));
    }
    let mut text = text.to_owned();
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if !text.is_ascii() {
        text = text.replace('\u{feff}', "").replace(['\u{2028}', '\u{2029}'], "\n");
    }
    Ok(text)
}

fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let utf32 = |to_u32: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().map(|&unit| to_u32(unit));
        units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, 1..=0x7f, 0, 0, 0, ..] => {
            utf32(u32::from_le_bytes)
        }
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, 0, 0, 0, 1..=0x7f, ..] => {
            utf32(u32::from_be_bytes)
        }
        _ => unmarked_encoding(bytes).decode(bytes).0,
    }
}

/// The encoding to assume if there is no byte-order mark.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let units = bytes[..bytes.len().min(4096)].as_chunks::<2>().0;
    let mostly = |high: usize| {
        2 * units.iter().filter(|unit| unit[high] == 0 && unit[1 - high] != 0).count() > units.len()
    };
    if mostly(1) {
        UTF_16LE
    } else if mostly(0) {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Opens a file for reading, and gives its size.
pub(crate) fn open(path: &Path) -> Result<(File, u64)> {
    let failed = |e| Error::io(path, "read it", &e);
    let found = std::fs::metadata(path).map_err(failed)?;
    if found.is_dir() {
        let cause = "this is a folder";
        return Err(Error::new(ErrorKind::WrongKind, path, cause, "give the name of a file"));
    }
    Ok((File::open(path).map_err(failed)?, found.len()))
}

/// Reads a whole file of at most `most_bytes`.
pub(crate) fn read_bytes(path: &Path, most_bytes: u64) -> Result<Vec<u8>> {
    let (file, size) = open(path)?;
    let mut bytes = Vec::new();
    if size <= most_bytes {
        // Pipes and devices report no size, so the read is bounded too.
        bytes.reserve(size as usize);
        let read = file.take(most_bytes + 1).read_to_end(&mut bytes);
        read.map_err(|e| Error::io(path, "read it", &e))?;
    }
    if size.max(bytes.len() as u64) > most_bytes {
        let cause = format!("the file is over the limit of {} MiB for its kind", most_bytes >> 20);
        return Err(Error::new(
            ErrorKind::TooLarge,
            path,
            cause,
            "check that it is the right file",
        ));
    }
    Ok(bytes)
}
