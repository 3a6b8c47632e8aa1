//! `runs.csv`: a row for each run, which is also what an interrupted experiment resumes from.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::judge::Status;
use crate::base::{Diagnostic, files};

/// The version of the format. New columns do not change it.
pub const FORMAT: u32 = 1;

/// One run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    pub format: u32,
    pub instance: String,
    pub family: String,
    pub size: Option<usize>,
    pub seed: Option<u64>,
    pub violations: Option<usize>,
    pub configuration: String,
    pub encoding: String,
    pub solver: String,
    pub repetition: usize,
    pub status: Status,
    pub wall_seconds: Option<f64>,
    pub cpu_seconds: Option<f64>,
    pub peak_memory_bytes: Option<u64>,
    pub read_seconds: Option<f64>,
    pub encode_seconds: Option<f64>,
    pub solve_seconds: Option<f64>,
    pub formula_size: Option<u64>,
    pub slices: Option<u64>,
    pub solver_calls: Option<u64>,
    /// A JSON object with the gist of each decided result.
    pub answers: String,
    pub detail: String,
    pub timeout_seconds: f64,
    pub memory_limit_bytes: u64,
    pub tempograph_version: String,
    pub solver_version: String,
    pub machine: String,
    /// A checksum of all that the run depends on.
    pub job: String,
}

/// The file, open for more rows.
pub struct Records {
    path: PathBuf,
    writer: csv::Writer<File>,
    /// The rows from before that still count.
    pub resumed: Vec<Record>,
    /// Where the old file went, if it had others.
    pub set_aside: Option<PathBuf>,
}

impl Records {
    /// Opens the file in `folder`, keeping the rows that are `current`.
    pub fn open(folder: &Path, current: impl Fn(&Record) -> bool) -> Result<Records, Diagnostic> {
        let path = folder.join("runs.csv");
        let old = match fs::read(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Vec::new(),
            read => read.map_err(|cause| files::cannot("read", &path, &cause))?,
        };
        // A row that an interrupt tore has no `job`, which comes last.
        let text = files::decode(&old);
        let rows: Vec<Option<Record>> =
            csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::ok).collect();
        let count = rows.len();
        let resumed: Vec<Record> =
            rows.into_iter().flatten().filter(|row| row.format == FORMAT && current(row)).collect();
        let is_foreign = count == 0 && !text.is_empty() && !text.starts_with("format,");
        let mut set_aside = None;
        if resumed.len() < count || is_foreign {
            set_aside =
                (1..).map(|number| folder.join(format!("runs-{number}.csv"))).find(|path| !path.exists());
            set_aside.iter().try_for_each(|copy| files::write_whole(copy, |file| file.write_all(&old)))?;
        }
        files::write_whole(&path, |file| {
            let mut writer = csv::Writer::from_writer(file);
            resumed.iter().try_for_each(|row| writer.serialize(row))?;
            writer.flush()
        })?;
        let file = File::options()
            .append(true)
            .open(&path)
            .map_err(|cause| files::cannot("write", &path, &cause))?;
        let writer = csv::WriterBuilder::new().has_headers(resumed.is_empty()).from_writer(file);
        Ok(Records { path, writer, resumed, set_aside })
    }

    /// Writes a row at once.
    pub fn add(&mut self, record: &Record) -> Result<(), Diagnostic> {
        let mut row = record.clone();
        let texts = [&mut row.instance, &mut row.configuration, &mut row.encoding, &mut row.solver];
        for text in texts.into_iter().chain([&mut row.family, &mut row.detail, &mut row.solver_version]) {
            // A spreadsheet would run it as a formula.
            if text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
                text.insert(0, '\'');
            }
        }
        let written = self.writer.serialize(row).map_err(io::Error::from).and_then(|()| self.writer.flush());
        written.map_err(|cause| files::cannot("write", &self.path, &cause))
    }
}

/// A checksum that is the same in every version (64-bit FNV-1a), and that no spreadsheet takes for a number.
pub fn checksum(text: &str) -> String {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    format!("#{:016x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, step))
}
