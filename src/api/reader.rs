//! The library's traces, and how they are read.

use std::path::Path;

use clap::{Args, FromArgMatches};
use serde::Serialize;

use super::on_large_stack;
use crate::ask::observe_until;
use crate::base::{Cancellation, Diagnostic, Number};
use crate::graph::History;
use crate::trace::{self, Ending, ReadFlags, ReadOptions};

/// A trace, folded into its graph with history.
#[derive(Clone, Debug)]
pub struct Trace {
    pub(crate) history: History,
    /// Whether it is a piece of a larger log, which may have keys that it lacks.
    pub(crate) is_piece: bool,
    warnings: Vec<Diagnostic>,
}

/// Reads traces with the options that the command has for that.
///
/// ```
/// use serde_json::json;
/// use tempograph::Reader;
///
/// let log = "ticket,step,at\nA,open,5\nA,close,9";
/// let reader = Reader::default().option("case-column", "ticket")?.option("activity-column", "step")?;
/// reader.option("time-column", "at")?.parse("log", log)?;
///
/// Reader::default().changes("made up", [json!({"time": 5, "op": "add", "id": "a", "type": "Task"})])?;
/// # Ok::<(), tempograph::Diagnostic>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    /// The options so far, as a command line has them.
    words: Vec<String>,
    flags: ReadFlags,
    ending: Ending,
    pub(crate) threads: Option<usize>,
    cancellation: Cancellation,
}

impl Trace {
    /// Reads a file in any format that the command recognises.
    pub fn read(path: impl AsRef<Path>) -> Result<Trace, Diagnostic> {
        Reader::default().read([path])
    }

    /// Reads a trace in any textual format. Messages call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Trace, Diagnostic> {
        Reader::default().parse(name, text)
    }

    /// What was doubtful about the input, or left out of it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl Reader {
    /// Sets one of the options that `--help` lists under "Reading the trace", such as `time-unit` to `ms`.
    pub fn option(self, name: &str, value: &str) -> Result<Reader, Diagnostic> {
        self.with_word(format!("--{name}={value}"))
    }

    /// Sorts the changes by time, as `--sort` does.
    pub fn sort(mut self) -> Reader {
        self.flags.sort = true;
        self
    }

    /// Takes traces as unfinished, so that no element expires after their last line. It goes with
    /// [`Options::open`](super::Options::open).
    pub fn open(mut self) -> Reader {
        if let Ending::Complete = self.ending {
            self.ending = Ending::Open;
        }
        self
    }

    /// Says that the observation lasted until this time.
    pub fn end(self, time: Number) -> Reader {
        Reader { ending: Ending::At(time), ..self }
    }

    /// Lets another thread stop the reading, which then fails.
    pub fn cancellation(self, cancellation: &Cancellation) -> Reader {
        Reader { cancellation: cancellation.clone(), ..self }
    }

    /// Reads one file, or several that are merged by time.
    pub fn read(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Trace, Diagnostic> {
        let paths = Vec::from_iter(paths.into_iter().map(|path| path.as_ref().to_owned()));
        self.with(|options| trace::read_all(&paths, options))
    }

    /// Reads a trace in any textual format. Messages call it `name`.
    pub fn parse(&self, name: &str, text: &str) -> Result<Trace, Diagnostic> {
        self.with(|options| trace::read_text_with(name, text, options))
    }

    /// Builds a trace from changes, each of which serialises as a line of JSON Lines, or as a record for the map.
    /// Messages call it `name`, and count the changes as lines.
    pub fn changes(
        &self,
        name: &str,
        changes: impl IntoIterator<Item = impl Serialize>,
    ) -> Result<Trace, Diagnostic> {
        let mut text = String::new();
        for (line, change) in (1..).zip(changes) {
            let refuse =
                |cause: serde_json::Error| Diagnostic::error(cause.to_string()).in_file(name, Some(line));
            text += &serde_json::to_string(&change).map_err(refuse)?;
            text.push('\n');
        }
        self.parse(name, &text)
    }

    /// Has `read` read a trace with these options.
    pub(crate) fn with(
        &self,
        read: impl FnOnce(&ReadOptions) -> Result<trace::Trace, Diagnostic> + Send,
    ) -> Result<Trace, Diagnostic> {
        let trace::Trace { mut history, warnings, .. } = on_large_stack(|| read(&self.options()?))?;
        if let Ending::At(end) = &self.ending {
            observe_until(&mut history, end)?;
        }
        Ok(Trace { history, is_piece: false, warnings })
    }

    /// The options as the readers take them.
    fn options(&self) -> Result<ReadOptions, Diagnostic> {
        let options = self.flags.options(self.threads, self.ending.clone())?;
        Ok(ReadOptions { cancellation: self.cancellation.clone(), ..options })
    }

    /// The command's own parser reads the options, so that both take the same and refuse it in the same words.
    fn with_word(mut self, word: String) -> Result<Reader, Diagnostic> {
        self.words.push(word);
        let parser =
            ReadFlags::augment_args(clap::Command::new("")).no_binary_name(true).args_override_self(true);
        let matches = parser.disable_help_flag(true).try_get_matches_from(&self.words);
        let mut flags =
            matches.and_then(|matches| ReadFlags::from_arg_matches(&matches)).map_err(|error| {
                let text = error.to_string();
                let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
                Diagnostic::error(Vec::from_iter(cause.split_whitespace()).join(" "))
            })?;
        flags.sort = self.flags.sort;
        Ok(Reader { flags, ..self })
    }
}
