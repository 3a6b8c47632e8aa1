//! Reads graphs, JSON documents, schemas and programs.

mod graph;
mod json;
mod program;
mod schema;
mod tokens;

pub use program::read_program;
pub use schema::read_schema;

use super::graph::Graph;
use super::label::Alphabet;
use crate::base::{Diagnostic, Source};

/// Reads a graph file, or a JSON document as a tree. The origin of each edge is its offset in the text.
pub fn read_graph(source: &Source, alphabet: &mut Alphabet) -> Result<Graph, Diagnostic> {
    let text = source.text().trim_start();
    let is_named_json = source.name().to_lowercase().ends_with(".json") && !text.starts_with(['r', '#']);
    if text.starts_with(['{', '[']) || is_named_json {
        json::read(source, alphabet)
    } else {
        graph::read(source, alphabet)
    }
}
