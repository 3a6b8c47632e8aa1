//! The folder in which a monitor keeps what it needs to go on after a stop.
//!
//! It has one JSON file, which is replaced whole, and only after all alerts up to there have been written. So a monitor
//! that is killed goes on from an earlier place, and gives some alerts again.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Subject;
use crate::base::{Diagnostic, files};

const FORMAT: &str = "tempograph monitor state";
const VERSION: u32 = 1;

/// A state folder that this process has for itself.
pub struct Store {
    path: PathBuf,
    /// It is locked while it is open.
    folder: File,
    header: Header,
}

/// The first line of the file. The second has the contents.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
    /// All that gives the rules their meaning. Another version may lay it out in another way.
    rules: serde_json::Value,
    /// The checksum of the second line, as eight hexadecimal digits.
    #[serde(default)]
    checksum: String,
}

impl Store {
    /// Creates or opens the folder for a subject.
    pub fn open(folder: &Path, subject: &Subject) -> Result<Store, Diagnostic> {
        files::create_folder(folder)?;
        let handle = File::open(folder).map_err(|cause| files::cannot("read", folder, &cause))?;
        // A file system without locks must do without them.
        if let Err(TryLockError::WouldBlock) = handle.try_lock() {
            return Err(
                Diagnostic::error("another monitor is using this state").in_file(folder.display(), None)
            );
        }
        let parameters =
            Vec::from_iter(subject.parameters.iter().map(|setting| (&setting.name, &setting.value)));
        let rules = serde_json::json!({"text": subject.file.source().text(), "properties": subject.names, "parameters": parameters});
        let header = Header { format: FORMAT.to_owned(), version: VERSION, rules, checksum: String::new() };
        Ok(Store { path: folder.join("state.json"), folder: handle, header })
    }

    /// What was saved last, if anything was.
    pub fn load<T: DeserializeOwned>(&self) -> Result<Option<T>, Diagnostic> {
        let bytes = match fs::read(&self.path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            read => read.map_err(|cause| files::cannot("read", &self.path, &cause))?,
        };
        let refuse = |message: &str| {
            let error = Diagnostic::error(message).in_file(self.path.display(), None);
            error.with_help("to start afresh, delete it or name another folder")
        };
        let damaged = || refuse("this state is damaged, or is not a monitor's");
        let (first, contents) = bytes.split_at(memchr::memchr(b'\n', &bytes).map_or(0, |end| end + 1));
        let header = serde_json::from_slice::<Header>(first)
            .ok()
            .filter(|it| it.format == FORMAT)
            .ok_or_else(damaged)?;
        if header.version != VERSION {
            return Err(refuse(&format!(
                "this state has version {}, and only version {VERSION} can be read",
                header.version
            )));
        }
        if header.rules != self.header.rules {
            return Err(refuse(
                "this state is for other rules: their text, `--property` or `--param` differs",
            ));
        }
        let contents = Some(contents).filter(|contents| checksum(contents) == header.checksum);
        contents.and_then(|contents| serde_json::from_slice(contents).ok()).ok_or_else(damaged).map(Some)
    }

    /// Replaces what was saved, so that it survives a loss of power too.
    pub fn save(&mut self, contents: &impl Serialize) -> Result<(), Diagnostic> {
        let draft = self.path.with_extension("draft");
        let mut attempt = || -> io::Result<()> {
            // The header is written again at the end, and keeps its length.
            self.header.checksum = checksum(&[]);
            let file = File::create(&draft)?;
            writeln!(&file, "{}", serde_json::to_string(&self.header)?)?;
            let mut out = BufWriter::with_capacity(1 << 16, flate2::CrcWriter::new(&file));
            serde_json::to_writer(&mut out, contents)?;
            writeln!(out)?;
            out.flush()?;
            self.header.checksum = format!("{:08x}", out.get_ref().crc().sum());
            std::os::unix::fs::FileExt::write_all_at(
                &file,
                serde_json::to_string(&self.header)?.as_bytes(),
                0,
            )?;
            file.sync_all()?;
            fs::rename(&draft, &self.path)?;
            // Not every file system can do this for a folder.
            self.folder.sync_all().or(Ok(()))
        };
        attempt().map_err(|cause| files::cannot("write", &self.path, &cause))
    }
}

fn checksum(bytes: &[u8]) -> String {
    format!("{:08x}", files::checksum(bytes))
}
