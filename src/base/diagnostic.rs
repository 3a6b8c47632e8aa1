//! Errors and warnings about input, shown as a compiler shows them.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde::ser::SerializeMap;

use super::{Source, Span};

/// An error or warning about input: its cause, where it is, and often a remedy.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    is_warning: bool,
    message: String,
    place: Place,
    help: Option<String>,
}

#[derive(Clone, Debug)]
enum Place {
    Nowhere,
    File(String, Option<usize>),
    Marked(Source, Span),
}

impl Diagnostic {
    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The remedy, if one is known.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The file that it is about.
    pub fn file(&self) -> Option<&str> {
        match &self.0.place {
            Place::Nowhere => None,
            Place::File(file, _) => Some(file),
            Place::Marked(source, _) => Some(source.name()),
        }
    }

    /// The line that it is about, counted from 1.
    pub fn line(&self) -> Option<usize> {
        match &self.0.place {
            Place::Nowhere => None,
            Place::File(_, line) => *line,
            Place::Marked(source, span) => Some(source.line_of(*span)),
        }
    }

    /// An error. By convention the message is short and starts in lower case.
    pub(crate) fn error(message: impl Into<String>) -> Diagnostic {
        let details =
            Details { is_warning: false, message: message.into(), place: Place::Nowhere, help: None };
        Diagnostic(Box::new(details))
    }

    pub(crate) fn warning(message: impl Into<String>) -> Diagnostic {
        let mut warning = Diagnostic::error(message);
        warning.0.is_warning = true;
        warning
    }

    /// An error as a warning, with what is done about it.
    pub(crate) fn into_warning(mut self, consequence: &str) -> Diagnostic {
        (self.0.is_warning, self.0.message) = (true, format!("{}; {consequence}", self.0.message));
        self
    }

    /// Marks a span of source text.
    pub(crate) fn at(mut self, source: &Source, span: Span) -> Diagnostic {
        self.0.place = Place::Marked(source.clone(), span);
        self
    }

    /// Names a file, and perhaps a line, whose text is not at hand.
    pub(crate) fn in_file(mut self, file: impl fmt::Display, line: Option<usize>) -> Diagnostic {
        self.0.place = Place::File(file.to_string(), line);
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    /// Adds "did you mean ...?" if one of `known` is close to `wrong`.
    pub(crate) fn suggesting<'a>(self, wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        match nearest(wrong, known) {
            Some(name) => self.with_help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        let level = if self.0.is_warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(self.message()));
        group = match &self.0.place {
            Place::Nowhere => group,
            Place::File(file, None) => group.element(Origin::path(file)),
            Place::File(file, Some(line)) => group.element(Origin::path(file).line(*line)),
            Place::Marked(source, span) => group.element(
                Snippet::source(source.text())
                    .path(source.name())
                    .annotation(AnnotationKind::Primary.span(span.start..span.end)),
            ),
        };
        if let Some(help) = self.help() {
            group = group.element(Level::HELP.message(annotate_snippets::normalize_untrusted_str(help)));
        }
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

/// The known name that `wrong` most likely stands for, if any is close.
pub fn nearest<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wrong = wrong.to_lowercase();
    let distances = known.into_iter().map(|name| (strsim::osa_distance(&wrong, &name.to_lowercase()), name));
    distances
        .min()
        .filter(|(distance, _)| *distance <= wrong.chars().count().div_ceil(3))
        .map(|(_, name)| name)
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}

impl serde::Serialize for Diagnostic {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("message", self.message())?;
        map.serialize_entry("file", &self.file())?;
        map.serialize_entry("line", &self.line())?;
        map.serialize_entry("help", &self.help())?;
        map.end()
    }
}
