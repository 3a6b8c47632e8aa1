//! OCEL 2.0 as an SQLite database.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::Path;

use rusqlite::types::Value as Cell;
use rusqlite::{Connection, MAIN_DB, OpenFlags};
use rustc_hash::FxHashMap;

use super::{EVENT_KEYS, Event, Log, OBJECT_KEYS, Object, Relation, TimedValue, change_time};
use crate::base::Diagnostic;
use crate::graph::{Symbol, Value};
use crate::trace::input::Input;
use crate::trace::logs::mapping::Declared;
use crate::trace::reading::Reading;

/// Where the header says whether the database has a write-ahead log, which one in memory cannot have.
const JOURNAL_MODE: std::ops::Range<usize> = 18..20;

/// Reads a log, and never writes to it.
pub fn read(input: Input, path: Option<&Path>, reading: &mut Reading) -> Result<(), Diagnostic> {
    let name = reading.name().to_owned();
    let connection = match path.filter(|path| Path::new(&format!("{}-wal", path.display())).exists()) {
        // The newest rows lie in the write-ahead log beside the file.
        Some(path) => Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY),
        None => in_memory(input.into_bytes()?),
    };
    let database = Database { connection: connection.map_err(|cause| damaged(&name, &cause))?, name };
    if database.table("object")?.is_none() && database.table("RELATIONS")?.is_some() {
        let error = Diagnostic::error("this database has an OCEL 1.0 log, as pm4py stores it");
        let help = "write it as JSON, XML or CSV, or as an OCEL 2.0 database";
        return Err(error.in_file(&database.name, None).with_help(help));
    }
    let mut log = Log { objects: objects(&database, reading)?, events: events(&database, reading)? };
    let (ids, loss) =
        (log.events.iter().map(|it| &it.id), "relations of events that are not listed are left out");
    for (event, relation) in
        relations(&database, ["event_object", "ocel_event_id", "ocel_object_id"], ids, loss, reading)?
    {
        log.events[event].relations.push(relation);
    }
    let (ids, loss) =
        (log.objects.iter().map(|it| &it.id), "relations of objects that are not listed are left out");
    for (object, relation) in
        relations(&database, ["object_object", "ocel_source_id", "ocel_target_id"], ids, loss, reading)?
    {
        log.objects[object].relations.push(relation);
    }
    log.fold(reading)
}

fn in_memory(mut bytes: Vec<u8>) -> rusqlite::Result<Connection> {
    bytes.get_mut(JOURNAL_MODE).into_iter().for_each(|mode| mode.fill(1));
    let mut connection = Connection::open_in_memory()?;
    connection.deserialize_read_exact(MAIN_DB, bytes.as_slice(), bytes.len(), true)?;
    Ok(connection)
}

fn damaged(file: &str, cause: &rusqlite::Error) -> Diagnostic {
    Diagnostic::error(format!("the database is cut off or damaged: {cause}")).in_file(file, None)
}

fn objects(database: &Database, reading: &mut Reading) -> Result<Vec<Object>, Diagnostic> {
    let listed = database.pairs("object", "ocel_id", "ocel_type")?;
    let positions = positions(listed.iter().map(|(id, _)| id));
    let mut values: Vec<Vec<TimedValue>> = listed.iter().map(|_| Vec::new()).collect();
    for table in database.type_tables("object", &listed, reading)? {
        let (id, columns) = (table.need("ocel_id")?, table.attribute_columns(&OBJECT_KEYS, reading));
        for row in &table.rows {
            let Some(&object) = positions.get(&*text(&row[id]).unwrap_or_default()) else {
                reading.count("rows of objects that are not listed are left out");
                continue;
            };
            let changed = table.text(row, "ocel_changed_field").filter(|field| !field.is_empty());
            let time = table.text(row, "ocel_time").filter(|_| changed.is_some());
            let time = change_time(time.as_deref(), reading).map_err(|error| table.blame(error, &row[id]))?;
            let only = changed.map(|field| table.need(&field)).transpose()?;
            for column in columns.iter().filter(|column| only.is_none_or(|only| only == column.position)) {
                let value = column.value(row, reading).map_err(|error| table.blame(error, &row[id]))?;
                values[object].push(TimedValue { time: time.clone(), key: column.key, value, line: 0 });
            }
        }
    }
    let object = |((id, type_name), values)| Object { id, type_name, values, relations: Vec::new(), line: 0 };
    Ok(listed.into_iter().zip(values).map(object).collect())
}

fn events(database: &Database, reading: &mut Reading) -> Result<Vec<Event>, Diagnostic> {
    let listed = database.pairs("event", "ocel_id", "ocel_type")?;
    let positions = positions(listed.iter().map(|(id, _)| id));
    let mut details = vec![None; listed.len()];
    for table in database.type_tables("event", &listed, reading)? {
        let (id, columns) = (table.need("ocel_id")?, table.attribute_columns(&EVENT_KEYS, reading));
        for row in &table.rows {
            let Some(&event) = positions.get(&*text(&row[id]).unwrap_or_default()) else {
                reading.count("rows of events that are not listed are left out");
                continue;
            };
            let Some(time) = table.text(row, "ocel_time") else { continue };
            let (time, mut attributes) =
                (reading.time(&time).map_err(|error| table.blame(error, &row[id]))?, Vec::new());
            for column in &columns {
                let value = column.value(row, reading).map_err(|error| table.blame(error, &row[id]))?;
                attributes.extend(value.map(|value| (column.key, value)));
            }
            if details[event].replace((time, attributes)).is_some() {
                return Err(table.blame(Diagnostic::error("the event has two rows"), &row[id]));
            }
        }
    }
    let event = |((id, activity), details): ((String, String), Option<_>)| {
        let missing =
            || reading.folder.error(format!("the event `{id}` has no time in the table of its type"));
        let (time, attributes) = details.ok_or_else(missing)?;
        Ok(Event { id, activity, time, attributes, relations: Vec::new(), line: 0 })
    };
    listed.into_iter().zip(details).map(event).collect()
}

/// The rows of a table of relations, each with the position of its owner among `owners`.
fn relations<'a>(
    database: &Database,
    [table, from, to]: [&str; 3],
    owners: impl Iterator<Item = &'a String>,
    loss: &str,
    reading: &mut Reading,
) -> Result<Vec<(usize, Relation)>, Diagnostic> {
    let Some(table) = database.table(table)? else { return Ok(Vec::new()) };
    let (from, to, owners, mut relations) =
        (table.need(from)?, table.need(to)?, positions(owners), Vec::new());
    for row in &table.rows {
        let (object, qualifier) =
            (text(&row[to]).unwrap_or_default().into(), table.text(row, "ocel_qualifier").map(Into::into));
        match owners.get(&*text(&row[from]).unwrap_or_default()) {
            Some(owner) => relations.push((*owner, Relation { object, qualifier, line: 0 })),
            None => reading.count(loss),
        }
    }
    Ok(relations)
}

fn positions<'a>(ids: impl Iterator<Item = &'a String>) -> FxHashMap<&'a str, usize> {
    ids.map(String::as_str).zip(0..).collect()
}

/// A cell as text. A float becomes the shortest decimal that SQLite would store as the same float.
fn text(cell: &Cell) -> Option<Cow<'_, str>> {
    match cell {
        Cell::Null => None,
        Cell::Integer(number) => Some(number.to_string().into()),
        Cell::Real(number) => Some(number.to_string().into()),
        Cell::Text(text) => Some(text.into()),
        Cell::Blob(bytes) => Some(String::from_utf8_lossy(bytes)),
    }
}

struct Database {
    connection: Connection,
    name: String,
}

struct Table<'a> {
    file: &'a str,
    name: String,
    /// Each column's name and declared type.
    columns: Vec<(String, String)>,
    rows: Vec<Vec<Cell>>,
}

struct Column {
    position: usize,
    key: Symbol,
    /// The sort of all its cells, where that is not just how each is stored.
    sort: Option<Declared>,
}

impl Database {
    fn table(&self, name: &str) -> Result<Option<Table<'_>>, Diagnostic> {
        let load = || {
            // A view could compute for ever, so only real tables count.
            let describe = "SELECT c.name, c.type FROM sqlite_master t, pragma_table_info(t.name) c \
                            WHERE t.type = 'table' AND t.name = ?1 COLLATE NOCASE ORDER BY c.cid";
            let mut describe = self.connection.prepare(describe)?;
            let columns = describe.query_map([name], |row| Ok((row.get(0)?, row.get(1)?)))?;
            let columns: Vec<(String, String)> = columns.collect::<Result<_, _>>()?;
            if columns.is_empty() {
                return Ok(None);
            }
            let quote = |name: &str| format!("\"{}\"", name.replace('"', "\"\""));
            let list = columns.iter().map(|(name, _)| quote(name)).collect::<Vec<_>>().join(", ");
            // Through an index, rows would come in its order instead of the file's.
            let mut select =
                self.connection.prepare(&format!("SELECT {list} FROM {} NOT INDEXED", quote(name)))?;
            let rows =
                select.query_map([], |row| (0..columns.len()).map(|column| row.get(column)).collect())?;
            let rows = rows.collect::<Result<_, _>>()?;
            Ok(Some(Table { file: &self.name, name: name.to_owned(), columns, rows }))
        };
        load().map_err(|cause| damaged(&self.name, &cause))
    }

    /// Two columns of a table that the standard requires.
    fn pairs(&self, name: &str, first: &str, second: &str) -> Result<Vec<(String, String)>, Diagnostic> {
        let missing =
            || Diagnostic::error(format!("the database is no OCEL 2.0 log: it has no table `{name}`"));
        let table = self.table(name)?.ok_or_else(|| missing().in_file(&self.name, None))?;
        let (first, second) = (table.need(first)?, table.need(second)?);
        let pair = |row: &Vec<Cell>| match text(&row[first]).zip(text(&row[second])) {
            Some((first, second)) => Ok((first.into(), second.into())),
            None => Err(table.blame(Diagnostic::error("a required cell is NULL"), &row[first])),
        };
        table.rows.iter().map(pair).collect()
    }

    /// The table of each type of `event` or of `object`. `listed` has the id and the type of each of those.
    fn type_tables(
        &self,
        kind: &str,
        listed: &[(String, String)],
        reading: &mut Reading,
    ) -> Result<Vec<Table<'_>>, Diagnostic> {
        let mut types = self.pairs(&format!("{kind}_map_type"), "ocel_type", "ocel_type_map")?;
        let used: BTreeSet<&String> = listed.iter().map(|(_, type_name)| type_name).collect();
        for type_name in used.iter().filter(|used| types.iter().all(|(mapped, _)| mapped != **used)) {
            reading.warn_once(&format!(
                "the {kind} type `{type_name}` is not in `{kind}_map_type`; it is kept as it stands, and may be only a code"
            ));
        }
        types.sort_by(|a, b| a.1.cmp(&b.1));
        types.dedup_by(|a, b| a.1 == b.1);
        let mut tables = Vec::new();
        for (type_name, suffix) in types {
            let name = format!("{kind}_{suffix}");
            match self.table(&name)? {
                Some(table) => tables.push(table),
                None if used.contains(&type_name) => {
                    reading.warn_once(&format!(
                        "the table `{name}` is missing, so `{type_name}` has no attributes"
                    ));
                }
                None => {}
            }
        }
        Ok(tables)
    }
}

impl Table<'_> {
    fn find(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|(name, _)| name.eq_ignore_ascii_case(column))
    }

    fn need(&self, column: &str) -> Result<usize, Diagnostic> {
        let missing = || Diagnostic::error(format!("the table `{}` has no column `{column}`", self.name));
        self.find(column).ok_or_else(|| missing().in_file(self.file, None))
    }

    fn text<'a>(&self, row: &'a [Cell], column: &str) -> Option<Cow<'a, str>> {
        text(&row[self.find(column)?])
    }

    /// Names the row in an error, since a database has no lines.
    fn blame(&self, error: Diagnostic, id: &Cell) -> Diagnostic {
        let message = format!(
            "in the table `{}`, for `{}`: {}",
            self.name,
            text(id).unwrap_or_default(),
            error.message()
        );
        Diagnostic::error(message).in_file(self.file, None)
    }

    /// Declared types are unreliable, so the cells must bear them out.
    fn attribute_columns(&self, taken: &[&str], reading: &mut Reading) -> Vec<Column> {
        let is_own = |name: &str| {
            !["ocel_id", "ocel_time", "ocel_changed_field"].iter().any(|it| it.eq_ignore_ascii_case(name))
        };
        let column = |(position, (name, declared)): (usize, &(String, String))| {
            let mut cells = self.rows.iter().map(|row| &row[position]).filter(|cell| **cell != Cell::Null);
            let is_date =
                |cell: &Cell| matches!(cell, Cell::Text(text) if reading.spelling.date(text).is_ok());
            let is_truth = |cell: &Cell| {
                text(cell).is_some_and(|it| matches!(&*it.to_lowercase(), "0" | "1" | "true" | "false"))
            };
            let sort = match Declared::named(declared) {
                Declared::Bool => cells.all(is_truth).then_some(Declared::Bool),
                _ => cells.all(is_date).then_some(Declared::Date),
            };
            Column { position, key: reading.own_name(name, taken), sort }
        };
        self.columns.iter().enumerate().filter(|(_, (name, _))| is_own(name)).map(column).collect()
    }
}

impl Column {
    fn value(&self, row: &[Cell], reading: &mut Reading) -> Result<Option<Value>, Diagnostic> {
        let cell = &row[self.position];
        let stored =
            if matches!(cell, Cell::Integer(_) | Cell::Real(_)) { Declared::Number } else { Declared::Text };
        text(cell).map_or(Ok(None), |text| reading.typed(self.sort.unwrap_or(stored), &text))
    }
}
