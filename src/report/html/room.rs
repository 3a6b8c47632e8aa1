//! Keeps the page's data within a size.

use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

/// A value that has been given room.
pub type Json = Box<RawValue>;

/// The bytes that may still be written.
pub struct Room(usize);

impl Room {
    /// So many bytes.
    pub fn new(bytes: usize) -> Room {
        Room(bytes)
    }

    /// A value as JSON, if there is room for it.
    pub fn take(&mut self, value: &impl Serialize) -> Option<Json> {
        let json = to_raw_value(value).ok()?;
        self.0 = self.0.checked_sub(escaped(json.get()).len() + 1)?;
        Some(json)
    }

    /// Does some work within a part of the room, and keeps what it leaves.
    pub fn part<T>(&mut self, divisor: usize, work: impl FnOnce(&mut Room) -> T) -> T {
        let mut part = Room(self.0 / divisor);
        self.0 -= part.0;
        let result = work(&mut part);
        self.0 += part.0;
        result
    }
}

/// JSON as it stands in a script. There a `<` can only be in a string, where an escape keeps it from ending the script.
pub fn escaped(json: &str) -> String {
    json.replace('<', "\\u003c")
}
