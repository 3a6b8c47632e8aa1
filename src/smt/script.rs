//! A whole SMT-LIB benchmark, laid out as the SMT-LIB library asks of submissions.

use std::fmt;

use rustc_hash::FxHashSet;

use super::layout::indented;
use super::print::printable;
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

impl Script<'_> {
    /// The script that also asks for an unsat core. Each section is one assertion, named by its comment.
    pub fn with_names(&self) -> String {
        let (mut text, mut taken) =
            (String::from("(set-option :produce-unsat-cores true)\n"), FxHashSet::default());
        let _ = self.preamble(&mut text);
        for (comment, assertions) in self.sections.iter().filter(|(_, assertions)| !assertions.is_empty()) {
            let parts: Vec<String> = assertions.iter().map(|part| Printer::term(self.terms, *part)).collect();
            let formula =
                if let [only] = &parts[..] { only.clone() } else { format!("(and {})", parts.join(" ")) };
            text +=
                &indented(&format!("(assert (! {formula} :named |{}|))", unused_name(comment, &mut taken)));
            text.push('\n');
        }
        text + "(check-sat)\n(get-unsat-core)\n(exit)\n"
    }

    /// All that comes before the assertions.
    fn preamble(&self, f: &mut dyn fmt::Write) -> fmt::Result {
        let roots: Vec<Term> = self.sections.iter().flat_map(|(_, assertions)| assertions).copied().collect();
        writeln!(f, "(set-info :smt-lib-version 2.6)")?;
        writeln!(f, "(set-logic {})", logic_name(Logic::of(self.terms, &roots)))?;
        // On a pipe, cvc5 1.0.3 fails on a quoted symbol of several lines.
        let description = quotable(&self.description.lines().collect::<Vec<_>>().join("; "));
        writeln!(
            f,
            "(set-info :source |Generator: tempograph {}; {description}|)",
            env!("CARGO_PKG_VERSION")
        )?;
        if let Some(license) = &self.license {
            writeln!(f, "(set-info :license \"{}\")", printable(license).replace('"', "\"\""))?;
        }
        writeln!(f, "(set-info :category \"industrial\")")?;
        writeln!(f, "(set-info :status {})", ["sat", "unsat", "unknown"][self.status as usize])?;
        Printer::default().declarations(self.terms, &roots).iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}

impl fmt::Display for Script<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.preamble(f)?;
        for (comment, assertions) in &self.sections {
            if !comment.is_empty() && !assertions.is_empty() {
                writeln!(f, "; {}", printable(comment))?;
            }
            for assertion in assertions {
                writeln!(f, "{}", indented(&format!("(assert {})", Printer::term(self.terms, *assertion))))?;
            }
        }
        writeln!(f, "(check-sat)\n(exit)")
    }
}

/// Z3 4.8 prints `unsupported` for each logic with datatypes that also has quantifiers or numbers.
fn logic_name(logic: Logic) -> String {
    let is_unsupported = logic.datatypes && (logic.quantifiers || logic.integers || logic.reals);
    if is_unsupported { "ALL".to_owned() } else { logic.to_string() }
}

/// A text that can stand between bars.
fn quotable(text: &str) -> String {
    printable(text).replace(['|', '\\'], "?")
}

/// A name for an assertion, which neither another one nor a declared symbol has.
fn unused_name(comment: &str, taken: &mut FxHashSet<String>) -> String {
    // Symbols that start with `.` or `@` belong to solvers, and no declared one has a blank.
    let needs_blank = comment.starts_with(['.', '@']) || !comment.contains(' ');
    let stem = format!("{}{}", if needs_blank { " " } else { "" }, quotable(comment));
    let mut names = [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem} ({number})")));
    names.find(|name| taken.insert(name.clone())).unwrap_or_default()
}
