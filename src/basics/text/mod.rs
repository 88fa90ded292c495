//! Reads a text file however it was saved.

mod decode;
mod suggest;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

pub(crate) use suggest::suggest;

use crate::basics::error::{Error, Result};

/// A decoded text file.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    /// The path, as messages show it.
    pub(crate) name: String,
    /// The text, with no byte-order mark and with `\n` for every line end.
    pub(crate) content: String,
    /// What was assumed in decoding it. Each note names the file.
    pub(crate) notes: Vec<String>,
}

impl Text {
    /// Notes are stored with the results, so they name the file without its folder.
    pub(crate) fn note(&self, note: impl Display) -> String {
        let path = Path::new(&self.name);
        format!("{}: {note}", path.file_name().map_or(path, Path::new).display())
    }
}

/// Reads and decodes the file, pipe or device at `path`, unless it holds more than `limit_bytes`.
pub(crate) fn read(path: &Path, limit_bytes: u64) -> Result<Text> {
    let name = path.display().to_string();
    let decoded = read_bytes(path, limit_bytes).and_then(|bytes| decode::decode(&bytes));
    let (content, note) = decoded.map_err(|error| error.in_file(&name))?;
    let content = normalise(&content);
    if content.trim().is_empty() {
        return Err(Error::input("this file is empty").in_file(&name));
    }
    let text = Text { name, content, notes: Vec::new() };
    Ok(Text { notes: note.iter().map(|note| text.note(note)).collect(), ..text })
}

fn read_bytes(path: &Path, limit_bytes: u64) -> Result<Vec<u8>> {
    let failed = |cause| Error::io("read this file", path, &cause);
    let too_large = || {
        let limit = match limit_bytes % (1 << 20) {
            0 => format!("{} MiB", limit_bytes >> 20),
            _ => format!("{limit_bytes} bytes"),
        };
        Error::input(format!("this file is larger than the limit of {limit}"))
    };
    let metadata = path.metadata().map_err(failed)?;
    if metadata.is_dir() {
        return Err(Error::input("this is a folder, where a file is expected"));
    }
    if metadata.len() > limit_bytes {
        return Err(too_large());
    }
    // Pipes and devices report no length, so the read itself is bounded too.
    let mut bounded = File::open(path).map_err(failed)?.take(limit_bytes.saturating_add(1));
    let mut bytes = Vec::new();
    bounded.read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > limit_bytes {
        return Err(too_large());
    }
    Ok(bytes)
}

fn normalise(content: &str) -> String {
    // DOS tools end a file with Ctrl-Z, and a text-mode write of CRLF doubles the CR.
    let content = content.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if !content.contains('\r') {
        return content.to_owned();
    }
    content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}
