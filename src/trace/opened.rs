//! A file whose format is known, and the reader that it goes to.

use std::path::Path;

use super::format::{self, Kind};
use super::input::Input;
use super::logs::cases::CaseLog;
use super::map::{self, Records};
use super::reading::{Reading, Trace};
use super::table::{self, Table};
use super::{Format, logs, native};
use crate::base::{Diagnostic, Source};

/// A file that is ready to be read.
pub enum Opened<'a> {
    /// Records, with the map for them.
    Mapped(Source, Records<'a>),
    Table(Format, Table),
    Stream(Format, Box<Input<'a>>),
}

impl<'a> Opened<'a> {
    /// Finds the format of an input. A table is read for that.
    pub fn new(input: Input<'a>, reading: &mut Reading) -> Result<Opened<'a>, Diagnostic> {
        let options = reading.options;
        let kind = options.format.map_or_else(|| format::recognise(&input, options), |it| Ok(it.kind()))?;
        let opened = match (kind, options.map.clone().or_else(|| map::built_in(kind.format()?))) {
            (Kind::Table, _) => return Opened::of_table(table::read(input, reading)?, reading),
            (Kind::Stream(_), Some(map)) => Opened::Mapped(map, Records::Json(Box::new(input))),
            (Kind::Stream(format), None) => Opened::Stream(format, Box::new(input)),
        };
        opened.check_flags(reading)?;
        Ok(opened)
    }

    /// Finds what the rows of a table are.
    pub fn of_table(table: Table, reading: &mut Reading) -> Result<Opened<'a>, Diagnostic> {
        let options = reading.options;
        let opened = match (&options.map, options.format) {
            (_, Some(format)) if !matches!(format.kind(), Kind::Table) => {
                return Err(
                    Diagnostic::error("a table cannot have this format").in_file(reading.name(), None)
                );
            }
            (Some(map), _) => Opened::Mapped(map.clone(), Records::Rows(table)),
            (None, format) => Opened::Table(format.unwrap_or_else(|| table.format(options)), table),
        };
        opened.check_flags(reading)?;
        Ok(opened)
    }

    /// Whether its reader yields changes or cases, which can be joined with those of other files. The others
    /// build a history of their own.
    pub fn can_be_joined(&self) -> bool {
        !matches!(self, Opened::Table(Format::OcelCsv, _))
            && !matches!(self, Opened::Stream(format, _) if !matches!(format, Format::Jsonl | Format::Xes | Format::Mxml))
    }

    /// Reads the file as a whole trace. Some formats have further files beside their `path`.
    pub fn read_alone(self, path: Option<&Path>, mut reading: Reading) -> Result<Trace, Diagnostic> {
        if let Opened::Stream(Format::History, input) = self {
            return native::history::read(&input.into_text()?, reading);
        }
        if let Some(log) = self.read(path, &mut reading)? {
            log.fold(&mut reading)?;
        }
        reading.finish()
    }

    /// Reads the file. A log of cases is given back, and anything else is taken in.
    pub fn read(self, path: Option<&Path>, reading: &mut Reading) -> Result<Option<CaseLog>, Diagnostic> {
        let (format, input) = match self {
            Opened::Mapped(program, records) => return map::read(&program, records, reading).map(|()| None),
            Opened::Table(format, table) => return table.read_as(format, reading),
            Opened::Stream(format, input) => (format, *input),
        };
        match format {
            Format::Xes => return logs::xes::read(input, reading).map(Some),
            Format::Mxml => return logs::mxml::read(input, reading).map(Some),
            Format::Trace => native::text::read(input, reading),
            Format::Snapshots => native::snapshots::read(input, reading),
            Format::OcelJson => logs::ocel::json::read(&input.into_text()?, reading),
            Format::OcelXml => logs::ocel::xml::read(input, reading),
            Format::OcelSqlite => logs::ocel::sqlite::read(input, path, reading),
            Format::Monpoly => logs::monpoly::read(&input.into_text()?, path, reading),
            Format::Gexf => logs::dynamic::gexf::read(input, reading),
            Format::Graphml => logs::dynamic::graphml::read(input, reading),
            _ => native::jsonl::read(input, reading),
        }?;
        Ok(None)
    }

    /// A flag that changes times or lives must not be passed over in silence.
    fn check_flags(&self, reading: &mut Reading) -> Result<(), Diagnostic> {
        let format = match self {
            Opened::Mapped(..) => None,
            Opened::Table(format, _) | Opened::Stream(format, _) => Some(*format),
        };
        let has_positions =
            !matches!(self, Opened::Stream(..)) || matches!(format, Some(Format::Xes | Format::Mxml));
        if reading.spelling.is_by_position() && !has_positions {
            let error = Diagnostic::error("`--time-format position` is only for XES, MXML, tables and maps");
            return Err(error.in_file(reading.name(), None));
        }
        if reading.options.duration.is_some()
            && !matches!(format, Some(Format::Edges | Format::Gexf | Format::Graphml))
        {
            reading.warn(None, Diagnostic::warning("`--duration` is only for edge lists, GEXF and GraphML"));
        }
        Ok(())
    }
}
