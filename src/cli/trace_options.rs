//! The options of every command that reads a trace.

use std::path::{Path, PathBuf};

use super::output;
use crate::base::Diagnostic;
use crate::graph::History;
use crate::trace::{self, DecimalMark, Format, ReadOptions, TimeUnit};

/// How to read the trace.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading the trace")]
pub struct TraceOptions {
    /// The trace's format [default: recognised from its content]
    #[arg(long)]
    format: Option<Format>,
    /// What times that are plain numbers count [default: s]
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
    /// How dates are spelled: day-first, month-first, excel, or a pattern such as '%d/%m/%Y %H:%M'
    #[arg(long, value_name = "PATTERN")]
    time_format: Option<String>,
    /// Whether 1.234 or 1,234 is the number with a fraction in a CSV file
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    /// The column of a CSV log that names the case
    #[arg(long, value_name = "NAME")]
    case_column: Option<String>,
    /// The column of a CSV log that names the activity
    #[arg(long, value_name = "NAME")]
    activity_column: Option<String>,
    /// The column of a CSV file that has the time
    #[arg(long, value_name = "NAME")]
    time_column: Option<String>,
    /// The signature of a MonPoly log [default: the .sig file beside it]
    #[arg(long, value_name = "FILE")]
    signature: Option<PathBuf>,
}

impl TraceOptions {
    /// Reads a trace, or standard input for `-`, and shows the warnings about it.
    pub fn read(&self, path: &Path) -> Result<History, Diagnostic> {
        self.read_with_threads(path, None)
    }

    /// Reads a trace with at most this many threads.
    pub fn read_with_threads(&self, path: &Path, threads: Option<usize>) -> Result<History, Diagnostic> {
        let options = ReadOptions {
            format: self.format,
            time_unit: self.time_unit,
            time_format: self.time_format.clone(),
            decimal_mark: self.decimal_mark,
            case_column: self.case_column.clone(),
            activity_column: self.activity_column.clone(),
            time_column: self.time_column.clone(),
            signature: self.signature.clone(),
            threads,
        };
        let (history, warnings) = trace::read(path, &options)?;
        warnings.iter().for_each(output::report);
        Ok(history)
    }
}
