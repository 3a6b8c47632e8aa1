//! Tests that look into histories.

mod damage;
mod folding;
mod putting;
mod round_trips;
mod sample;

use std::io::{self, Write};

use crate::graph::History;

/// What a writer writes.
fn written(write: fn(&History, &mut dyn Write) -> io::Result<()>, history: &History) -> String {
    let mut bytes = Vec::new();
    write(history, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}
