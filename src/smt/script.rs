//! A whole SMT-LIB benchmark, laid out as the SMT-LIB library asks of submissions.

use std::fmt;

use super::{Logic, Printer, Term, Terms};

/// One satisfiability question. The same terms always give the same bytes.
#[derive(Clone, Debug)]
pub struct Script<'a> {
    pub terms: &'a Terms,
    /// The assertions, in groups with a comment each. An empty comment is left out.
    pub sections: Vec<(&'a str, Vec<Term>)>,
    /// What the script encodes and what its answers mean.
    pub description: String,
    /// The licence that the user chose for it.
    pub license: Option<String>,
    pub status: Status,
}

/// The answer to a script, as far as it is established.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Sat,
    Unsat,
    Unknown,
}

impl fmt::Display for Script<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let roots: Vec<Term> = self.sections.iter().flat_map(|(_, assertions)| assertions).copied().collect();
        writeln!(f, "(set-info :smt-lib-version 2.6)")?;
        writeln!(f, "(set-logic {})", Logic::of(self.terms, &roots))?;
        writeln!(f, "(set-info :source |\nGenerator: tempograph {}", env!("CARGO_PKG_VERSION"))?;
        for line in self.description.lines() {
            writeln!(f, "{}", printable(line).replace(['|', '\\'], "?"))?;
        }
        writeln!(f, "|)")?;
        if let Some(license) = &self.license {
            writeln!(f, "(set-info :license \"{}\")", printable(license).replace('"', "\"\""))?;
        }
        writeln!(f, "(set-info :category \"industrial\")")?;
        writeln!(f, "(set-info :status {})", ["sat", "unsat", "unknown"][self.status as usize])?;
        for declaration in Printer::default().declarations(self.terms, &roots) {
            writeln!(f, "{declaration}")?;
        }
        for (comment, assertions) in &self.sections {
            if !comment.is_empty() && !assertions.is_empty() {
                writeln!(f, "; {}", printable(comment))?;
            }
            for assertion in assertions {
                writeln!(f, "(assert {})", Printer::term(self.terms, *assertion))?;
            }
        }
        writeln!(f, "(check-sat)\n(exit)")
    }
}

/// Strict parsers accept only printable ASCII, and a line break would end a comment.
fn printable(text: &str) -> String {
    text.chars().map(|c| if c == ' ' || c.is_ascii_graphic() { c } else { '?' }).collect()
}
