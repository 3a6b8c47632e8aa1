//! What a file's first bytes say about it: how it is packed, or that it is something we do not read.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use crate::base::Diagnostic;
use crate::base::limits::MAX_WHOLE_BYTES;

/// A way to pack a trace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Packing {
    Gzip,
    Zstd,
    Zip,
}

impl Packing {
    /// How the file that starts with these bytes is packed, if it is.
    pub fn of(head: &[u8]) -> Option<Packing> {
        match head {
            [0x1f, 0x8b, ..] => Some(Packing::Gzip),
            // The second is a frame to be skipped, with which parallel compressors begin.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Packing::Zstd),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Packing::Zip),
            _ => None,
        }
    }
}

/// What a zip archive holds.
pub enum Zipped {
    /// The bytes of its one trace.
    File(Vec<u8>),
    /// The archive itself, which is an xlsx workbook.
    Workbook(Vec<u8>),
}

/// Opens an archive. Its errors name no file yet.
pub fn unzip(bytes: Vec<u8>) -> Result<Zipped, Diagnostic> {
    let damaged =
        |cause: &dyn std::fmt::Display| Diagnostic::error(format!("cannot unpack the zip archive: {cause}"));
    let mut archive = ZipArchive::new(Cursor::new(bytes.as_slice())).map_err(|cause| damaged(&cause))?;
    let mut files = Vec::new();
    for index in 0..archive.len() {
        let file = archive.by_index_raw(index).map_err(|cause| damaged(&cause))?;
        files.push((index, String::from_utf8_lossy(file.name_raw()).into_owned(), file.size()));
    }
    let has = |wanted: &str| files.iter().any(|(_, name, _)| name == wanted);
    let is_workbook = has("xl/workbook.xml");
    if !is_workbook && (has("[Content_Types].xml") || has("mimetype") && has("content.xml")) {
        return Err(Diagnostic::error("this is an office document, but no xlsx workbook").with_help(SAVE_AS));
    }
    if !is_workbook {
        files.retain(|(_, name, _)| !is_clutter(name));
        if files.len() > 1 {
            files.retain(|(_, name, _)| !is_leaflet(name));
        }
        if files.len() != 1 {
            let names: Vec<_> = files.iter().take(10).map(|(_, name, _)| format!("`{name}`")).collect();
            let error = Diagnostic::error(format!(
                "the zip archive has {} files that could be the trace",
                files.len()
            ));
            let help = format!("unpack it, and name those that you mean among {}", names.join(", "));
            return Err(if files.is_empty() { error } else { error.with_help(help) });
        }
    }
    if files.iter().fold(0, |sum, (.., size)| size.saturating_add(sum)) > MAX_WHOLE_BYTES {
        return Err(too_large(MAX_WHOLE_BYTES));
    }
    let mut unpacked = Vec::new();
    for (index, name, size) in files {
        // A workbook is unpacked here only to see that it keeps to the sizes that it states.
        let into: &mut dyn io::Write = if is_workbook { &mut io::sink() } else { &mut unpacked };
        let file = archive.by_index(index).map_err(|cause| damaged(&cause))?;
        if io::copy(&mut file.take(size + 1), into).map_err(|cause| damaged(&cause))? != size {
            return Err(damaged(&format!("`{name}` is not of the size that it states")));
        }
    }
    drop(archive);
    Ok(if is_workbook { Zipped::Workbook(bytes) } else { Zipped::File(unpacked) })
}

/// The error for a file that unpacks to more than `limit` bytes.
pub fn too_large(limit: u64) -> Diagnostic {
    Diagnostic::error(format!("the file, once unpacked, is larger than the limit of {} GiB", limit >> 30))
}

/// Folders, and what file managers add.
fn is_clutter(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or_default();
    name.is_empty() || name.starts_with('.') || path.starts_with("__MACOSX/") || name == "Thumbs.db"
}

/// What is published beside a data set to describe it.
fn is_leaflet(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or_default().to_lowercase();
    ["readme", "licen", "citation"].iter().any(|start| name.starts_with(start))
        || [".md", ".pdf"].iter().any(|end| name.ends_with(end))
}

const SAVE_AS: &str = "save it as xlsx or CSV";

/// The error for a file of a kind that is often passed by mistake.
pub fn foreign(head: &[u8]) -> Option<Diagnostic> {
    const REPACK: &str = "unpack it, also through a pipe to `-`; gzip, zstd and zip are read as they are";
    const EXPORT: &str = "export its rows as Parquet, CSV or JSON";
    const KINDS: [(usize, &[u8], &str, &str); 14] = [
        (0, b"\xfd7zXZ\0", "packed with xz", REPACK),
        (4, b"1AY&SY", "packed with bzip2", REPACK),
        (0, b"\x04\x22\x4d\x18", "packed with LZ4", REPACK),
        (0, b"7z\xbc\xaf\x27\x1c", "a 7z archive", REPACK),
        (0, b"Rar!\x1a\x07", "a RAR archive", REPACK),
        (257, b"ustar\0", "a tar archive", REPACK),
        (257, b"ustar  \0", "a tar archive", REPACK),
        (0, b"\xd0\xcf\x11\xe0", "an old or encrypted Office file, such as .xls", SAVE_AS),
        (0, b"ARROW1", "an Arrow or Feather file", EXPORT),
        (0, b"Obj\x01", "an Avro file", EXPORT),
        (8, b"DUCK\x40", "a DuckDB database", EXPORT),
        (0, b"%PDF-", "a PDF document", "pass the data itself"),
        (0, b"\x89PNG", "a PNG image", "pass the data itself"),
        (0, b"version https://git-lfs", "a pointer of Git LFS", "get the file itself with `git lfs pull`"),
    ];
    let (.., what, help) =
        KINDS.iter().find(|(at, mark, ..)| head.get(*at..).is_some_and(|it| it.starts_with(mark)))?;
    Some(Diagnostic::error(format!("this file is {what}")).with_help(*help))
}
