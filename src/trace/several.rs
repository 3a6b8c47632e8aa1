//! Several files as one trace.
//!
//! Lists of changes are merged before they are folded, so one may refer to the elements of another. Event logs
//! are joined by their case ids. Any other file is folded alone, and the changes that give its history are merged.

use std::path::PathBuf;

use super::input::Input;
use super::logs::cases::CaseLog;
use super::merge::{Held, changes_of};
use super::opened::Opened;
use super::reading::{ReadOptions, Reading, Trace};
use crate::base::{Diagnostic, files};

/// Reads files, and merges them by time.
pub fn read(paths: &[PathBuf], options: &ReadOptions) -> Result<Trace, Diagnostic> {
    let names: Vec<_> = paths.iter().map(|path| files::display_name(path)).collect();
    let whole = match names.as_slice() {
        [first, _, _, _, ..] => format!("{first} + {} more", names.len() - 1),
        few => few.join(" + "),
    };
    let (mut reading, mut cases) = (Reading::new(&whole, options)?, None::<CaseLog>);
    reading.hold();
    for (path, name) in paths.iter().zip(&names) {
        reading.next_file(name)?;
        let input = Input::open(path, options)?;
        // A watch that saw nothing, or a log that was just rotated, is no fault of the whole.
        if input.head().is_empty() {
            reading.warn(None, Diagnostic::warning("the file is empty"));
            continue;
        }
        let opened = Opened::new(input, &mut reading)?;
        let path = Some(path.as_path()).filter(|path| !files::is_standard_stream(path));
        if !opened.can_be_joined() {
            let part = opened.read_alone(path, Reading::new(name, options)?)?;
            take_part(part, &mut reading)?;
        } else if let Some(log) = opened.read(path, &mut reading)? {
            cases.get_or_insert_default().append(log, &mut reading);
        }
    }
    reading.next_file(&whole)?;
    match cases {
        Some(cases) if reading.held.as_ref().is_some_and(Held::is_empty) => cases.fold(&mut reading)?,
        Some(cases) => {
            // The log's values are symbols of this folder, which has folded nothing yet.
            let mut alone = Reading::new(&whole, options)?;
            alone.folder = reading.folder.clone();
            cases.fold(&mut alone)?;
            take_part(alone.finish()?, &mut reading)?;
        }
        None => {}
    }
    reading.finish()
}

fn take_part(part: Trace, reading: &mut Reading) -> Result<(), Diagnostic> {
    reading.warnings.extend(part.warnings);
    reading.columns.extend(part.columns);
    reading.take(changes_of(&part.history))
}
