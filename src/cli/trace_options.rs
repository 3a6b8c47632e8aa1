//! The options of every command that reads a trace.

use std::path::{Path, PathBuf};

use super::{options, output};
use crate::base::Diagnostic;
use crate::graph::History;
use crate::trace::{self, Ending, ReadFlags, ReadOptions, Trace};

/// How to read the trace.
#[derive(clap::Args, Clone, Debug, Default)]
pub struct TraceOptions {
    #[command(flatten)]
    pub flags: ReadFlags,
}

impl TraceOptions {
    /// Reads a trace, or standard input for `-`, and shows the warnings about it.
    pub fn read(&self, path: &Path) -> Result<History, Diagnostic> {
        Ok(self.read_all(&[path.to_owned()], None, Ending::Complete)?.history)
    }

    /// Reads one file or several as a trace, with at most this many threads, and shows the warnings about it.
    pub fn read_all(
        &self,
        paths: &[PathBuf],
        threads: Option<usize>,
        ending: Ending,
    ) -> Result<Trace, Diagnostic> {
        options::one_from_stdin(self.flags.files(paths))?;
        let trace = trace::read_all(paths, &self.flags.options(threads, ending)?)?;
        trace.warnings.iter().for_each(output::report);
        Ok(trace)
    }

    /// How to read a stream.
    pub fn for_stream(&self) -> Result<ReadOptions, Diagnostic> {
        if self.flags.sort {
            let error = Diagnostic::error("`--sort` needs the whole trace, which a stream never is");
            return Err(error.with_help("`--lateness` sorts the lines that are at most so late"));
        }
        self.flags.options(Some(1), Ending::Open)
    }
}
