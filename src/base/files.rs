//! Reading text as people save it, and writing files whole or not at all.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::limits::MAX_SOURCE_BYTES;
use super::{Diagnostic, Source};

/// Whether a path is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call an input.
pub fn display_name(path: &Path) -> String {
    if is_standard_stream(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// Opens a file, or standard input for `-`.
pub fn open(path: &Path) -> Result<Box<dyn Read + Send>, Diagnostic> {
    if is_standard_stream(path) {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|cause| cannot("read", path, &cause))?))
}

/// Reads a file that people write, in any of the encodings that [`decode`] knows.
pub fn read_source(path: &Path) -> Result<Source, Diagnostic> {
    let too_large = || {
        let message = format!("the file is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
        Diagnostic::error(message).in_file(display_name(path), None)
    };
    if fs::metadata(path).is_ok_and(|file| file.len() > MAX_SOURCE_BYTES) {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    let read = open(path)?.take(MAX_SOURCE_BYTES + 1).read_to_end(&mut bytes);
    if read.map_err(|cause| cannot("read", path, &cause))? as u64 > MAX_SOURCE_BYTES {
        return Err(too_large());
    }
    Ok(Source::new(&display_name(path), &decode(&bytes).replace("\r\n", "\n").replace('\r', "\n")))
}

/// The encoding that the first bytes of a text give away: by a byte-order mark, or by UTF-16's zeros.
pub fn marked_encoding(head: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_bom(head).map(|(encoding, _)| encoding).or(match head {
        [1..=127, 0, _, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, _, ..] => Some(UTF_16BE),
        _ => None,
    })
}

/// Decodes UTF-8, UTF-16 or, failing those, Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match (marked_encoding(bytes), std::str::from_utf8(bytes)) {
        (Some(encoding), _) => encoding.decode(bytes).0,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => WINDOWS_1252.decode(bytes).0,
    }
}

/// Writes a file through a temporary one beside it, so that a failure leaves nothing half-written.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Diagnostic> {
    let fill = |file: &File| {
        let mut buffered = BufWriter::new(file);
        write(&mut buffered)?;
        buffered.flush()
    };
    let attempt = || {
        // A device or pipe, such as /dev/stdout, must be written to and never replaced.
        if fs::metadata(path).is_ok_and(|file| !file.is_file()) {
            return fill(&File::create(path)?);
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let draft = tempfile::Builder::new()
            .prefix(".tempograph")
            .make_in(folder.unwrap_or(Path::new(".")), |draft| File::create_new(draft))?;
        fill(draft.as_file())?;
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    attempt().map_err(|cause| cannot("write", path, &cause))
}

/// Writes a text file whole.
pub fn write_text(path: &Path, text: &str) -> Result<(), Diagnostic> {
    write_whole(path, |file| file.write_all(text.as_bytes()))
}

/// Creates a folder and its parents.
pub fn create_folder(path: &Path) -> Result<(), Diagnostic> {
    fs::create_dir_all(path).map_err(|cause| cannot("create", path, &cause))
}

/// The error for a failed operation on a file.
pub fn cannot(verb: &str, path: &Path, cause: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot {verb} {}: {cause}", display_name(path)))
}

/// The CRC-32 of some bytes.
pub fn checksum(bytes: &[u8]) -> u32 {
    let mut checksum = flate2::Crc::new();
    checksum.update(bytes);
    checksum.sum()
}
