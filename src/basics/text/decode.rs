//! Tells encodings apart, and text from files that are not text.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::basics::error::{Error, Result};

/// How many leading bytes decide the encoding of a file with no byte-order mark.
const SAMPLE_BYTES: usize = 4096;

const SIGNATURES: [(&[u8], &str, &str); 6] = [
    (b"PK\x03\x04", "a zip archive or a workbook", "unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Office document", "save the sheet as CSV"),
    (b"\x1f\x8b", "a gzip archive", "unpack it first"),
    (b"%PDF-", "a PDF document", "export the data as text"),
    (b"\x89HDF", "an HDF5 or OMX file", "export the data as CSV"),
    (b"SQLite format 3\0", "an SQLite database", "export the table as CSV"),
];

/// The encodings whose code units are wider than a byte.
#[derive(Clone, Copy)]
enum Wide {
    Utf32Le,
    Utf32Be,
    Utf16Le,
    Utf16Be,
}

/// The text that `bytes` hold, and what was assumed about it.
pub(super) fn decode(bytes: &[u8]) -> Result<(String, Option<String>)> {
    if let Some((_, kind, help)) = SIGNATURES.iter().find(|(start, ..)| bytes.starts_with(start)) {
        return Err(Error::input(format!("this is {kind}, not a text file")).with_help(*help));
    }
    let (content, note) = match Wide::detect(bytes) {
        Some(wide) => {
            let damaged =
                || Error::input("this is a binary file, or damaged UTF-16 or UTF-32 text");
            (wide.decode(bytes).ok_or_else(damaged)?, None)
        }
        None => decode_narrow(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)),
    };
    if let Some(offset) = content.find(|c| matches!(c, '\0'..='\x08' | '\x0e'..='\x19')) {
        let line = content[..offset].matches('\n').count() + 1;
        return Err(Error::input(format!(
            "this is a binary file, not text: line {line} holds a control character"
        )));
    }
    Ok((content, note))
}

/// Decodes line by line, since a file edited in two programs can mix UTF-8 with a code page.
fn decode_narrow(bytes: &[u8]) -> (String, Option<String>) {
    let mut content = String::with_capacity(bytes.len());
    let mut note = None;
    for (index, line) in bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
        if let Ok(line) = str::from_utf8(line) {
            content.push_str(line);
            continue;
        }
        content.push_str(&WINDOWS_1252.decode_without_bom_handling(line).0);
        note.get_or_insert_with(|| {
            format!(
                "text that is not UTF-8, first on line {}, is read as Windows-1252; \
                 save the file as UTF-8 if names look wrong",
                index + 1
            )
        });
    }
    (content, note)
}

impl Wide {
    fn detect(bytes: &[u8]) -> Option<Self> {
        // With no mark, the zero high bytes of digits and separators give the layout away.
        let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
        let mostly = |width, is_latin: fn(&[u8]) -> bool| {
            let units = sample.chunks_exact(width);
            units.len() < 2 * units.filter(|unit| is_latin(unit)).count()
        };
        match bytes {
            [0xff, 0xfe, 0, 0, ..] => Some(Self::Utf32Le),
            [0, 0, 0xfe, 0xff, ..] => Some(Self::Utf32Be),
            [0xff, 0xfe, ..] => Some(Self::Utf16Le),
            [0xfe, 0xff, ..] => Some(Self::Utf16Be),
            _ if mostly(4, |unit| matches!(unit, [1..=255, _, 0, 0])) => Some(Self::Utf32Le),
            _ if mostly(4, |unit| matches!(unit, [0, 0, _, 1..=255])) => Some(Self::Utf32Be),
            _ if mostly(2, |unit| matches!(unit, [1..=255, 0])) => Some(Self::Utf16Le),
            _ if mostly(2, |unit| matches!(unit, [0, 1..=255])) => Some(Self::Utf16Be),
            _ => None,
        }
    }

    fn decode(self, bytes: &[u8]) -> Option<String> {
        let utf16 = |encoding: &'static encoding_rs::Encoding| {
            let content = encoding.decode_without_bom_handling_and_without_replacement(bytes);
            content.map(String::from)
        };
        let utf32 = |code: fn([u8; 4]) -> u32| match bytes.as_chunks() {
            (units, []) => units.iter().map(|&unit| char::from_u32(code(unit))).collect(),
            _ => None,
        };
        match self {
            Self::Utf32Le => utf32(u32::from_le_bytes),
            Self::Utf32Be => utf32(u32::from_be_bytes),
            Self::Utf16Le => utf16(UTF_16LE),
            Self::Utf16Be => utf16(UTF_16BE),
        }
    }
}
