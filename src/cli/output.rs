//! Results go to standard output, and everything else to standard error.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use crate::base::{Diagnostic, files};

/// Whether to use colour on a stream: only on a terminal, and not under `NO_COLOR`.
pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Writes to standard output. A reader that has gone away is no error.
pub fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Diagnostic> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::error(format!("cannot write the output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints a text as it is.
pub fn print(text: impl std::fmt::Display) -> Result<(), Diagnostic> {
    print_with(|out| write!(out, "{text}"))
}

/// Prints one JSON document.
pub fn print_json(document: &impl serde::Serialize) -> Result<(), Diagnostic> {
    print_with(|out| {
        // JSON is written in tiny pieces, which cost much more through `dyn Write`.
        let mut out = BufWriter::with_capacity(1 << 16, out);
        serde_json::to_writer_pretty(&mut out, document)?;
        writeln!(out)?;
        out.flush()
    })
}

/// Writes a whole file, or to standard output if there is no path or it is `-`.
pub fn write_to(
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Diagnostic> {
    match path {
        Some(path) if !files::is_standard_stream(path) => files::write_whole(path, write),
        _ => print_with(write),
    }
}

/// Shows an error or a warning.
pub fn report(diagnostic: &Diagnostic) {
    note(diagnostic.render(wants_colour(&io::stderr())));
}

/// Shows a line that is no result.
pub fn note(line: impl std::fmt::Display) {
    // With standard error closed, there is nowhere to say that it is.
    let _ = writeln!(io::stderr(), "{line}");
}
