//! The options for reading as people write them, on the command line or for the library.

use std::path::{Path, PathBuf};

use super::{DecimalMark, Ending, Format, ReadOptions, TimeUnit, parse_duration};
use crate::base::{Diagnostic, Number, files};

/// How to read the trace.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading the trace")]
pub struct ReadFlags {
    /// The trace's format [default: recognised from its content]
    #[arg(long)]
    format: Option<Format>,
    /// A jq program that turns each JSON record, or each row of a table, into changes
    #[arg(long, value_name = "FILE.jq")]
    map: Option<PathBuf>,
    /// The columns that identify a row in Debezium's events, as COLUMN or TABLE.COLUMN; a map's $key [default: id]
    #[arg(long, value_name = "COLUMN")]
    key: Vec<String>,
    /// Sort the changes of JSON Lines or a table by time
    #[arg(long)]
    pub sort: bool,
    /// What times that are plain numbers count [default: s]
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
    /// How dates are spelled: day-first, month-first, excel, a pattern such as '%d/%m/%Y %H:%M',
    /// or position for a log that has only an order
    #[arg(long, value_name = "PATTERN")]
    time_format: Option<String>,
    /// Whether 1.234 or 1,234 is the number with a fraction in a CSV file
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    /// The column of a table that names the case
    #[arg(long, value_name = "NAME")]
    case_column: Option<String>,
    /// The column of a table that names the activity
    #[arg(long, value_name = "NAME")]
    activity_column: Option<String>,
    /// The column of a table that has the time, or two as DATE,TIME
    #[arg(long, value_name = "NAME")]
    time_column: Vec<String>,
    /// The columns of a table without a header, such as source,target,weight,time
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    columns: Vec<String>,
    /// The sheet of an xlsx workbook [default: the one that looks like a trace]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// How long each edge of an edge list, or each instant of GEXF or GraphML, lasts, such as 20 or 1d
    #[arg(long, value_name = "DURATION", value_parser = parse_length)]
    duration: Option<Number>,
    /// The signature of a MonPoly log [default: the .sig file beside it]
    #[arg(long, value_name = "FILE")]
    signature: Option<PathBuf>,
}

impl ReadFlags {
    /// The options for at most this many threads. It reads the map, if there is one.
    pub fn options(&self, threads: Option<usize>, ending: Ending) -> Result<ReadOptions, Diagnostic> {
        Ok(ReadOptions {
            format: self.format,
            time_unit: self.time_unit,
            time_format: self.time_format.clone(),
            decimal_mark: self.decimal_mark,
            case_column: self.case_column.clone(),
            activity_column: self.activity_column.clone(),
            time_columns: self.time_column.clone(),
            columns: self.columns.iter().map(|name| name.trim().to_owned()).collect(),
            sheet: self.sheet.clone(),
            map: self.map.as_deref().map(files::read_source).transpose()?,
            key: (!self.key.is_empty()).then(|| self.key.join(",")),
            sorts: self.sort,
            duration: self.duration.clone(),
            ending,
            signature: self.signature.clone(),
            threads,
            ..ReadOptions::default()
        })
    }

    /// All files that are read for the trace at `paths`.
    pub fn files<'a>(&'a self, paths: &'a [PathBuf]) -> impl Iterator<Item = &'a Path> {
        paths.iter().chain(&self.map).chain(&self.signature).map(PathBuf::as_path)
    }
}

fn parse_length(text: &str) -> Result<Number, String> {
    Some(parse_duration(text)?).filter(|length| !length.is_zero()).ok_or("expected more than 0".to_owned())
}
