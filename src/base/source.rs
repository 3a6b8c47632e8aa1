//! Source text and positions in it.

use std::sync::Arc;

use serde::Serialize;

use super::Diagnostic;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

/// A named text that people wrote. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Source {
    name: Arc<str>,
    text: Arc<str>,
}

impl Span {
    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

impl Source {
    /// A source that messages call `name`. A leading byte-order mark is dropped.
    pub fn new(name: &str, text: &str) -> Source {
        Source { name: name.into(), text: text.trim_start_matches('\u{feff}').into() }
    }

    /// The name in messages, usually a path.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text of a span.
    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.start..span.end]
    }

    /// The text of a span on one line, cut to `width` characters.
    pub fn excerpt(&self, span: Span, width: usize) -> String {
        let text = self.slice(span).trim();
        // Explanations quote a lot, and most often a few words from one line.
        if text.len() <= width && text.bytes().all(|byte| matches!(byte, b' '..=b'~')) && !text.contains("  ")
        {
            return text.to_owned();
        }
        let flat = text.split_whitespace().collect::<Vec<_>>().join(" ");
        match flat.char_indices().nth(width) {
            Some((cut, _)) => format!("{} ...", flat[..cut].trim_end()),
            None => flat,
        }
    }

    /// The line on which a span starts, counted from 1.
    pub fn line_of(&self, span: Span) -> usize {
        memchr::memchr_iter(b'\n', &self.text.as_bytes()[..span.start]).count() + 1
    }

    /// An error that marks `span`.
    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self, span)
    }

    /// A warning that marks `span`.
    pub fn warning(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(message).at(self, span)
    }
}
