//! Why a supervisor has ended its solver, and how it tells its client.

use std::fmt;

use crate::base::Exhausted;

const CANNOT_START: &str = "cannot be started: ";

/// Why a solver cannot be used any longer. It reads as the rest of a sentence that starts with its name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    Limit(Exhausted),
    /// Its program is missing or cannot be executed, for this cause.
    CannotStart(String),
    Broken(String),
}

impl Failure {
    /// The supervisor's last line.
    pub(super) fn last_line(&self) -> String {
        // rsmt2 counts brackets and bars inside strings, and bytes as characters.
        let plain = |c: char| match c {
            '(' => '[',
            ')' => ']',
            '"' => '\'',
            ';' => ',',
            '|' | '\\' => '/',
            _ if c.is_whitespace() => ' ',
            _ if c.is_ascii_graphic() => c,
            _ => '?',
        };
        format!("(error \"{}\")", self.to_string().chars().map(plain).collect::<String>())
    }

    /// Reads a supervisor's last line. One that was killed leaves none.
    pub fn of_last_line(line: &str) -> Failure {
        let quoted = line.strip_prefix("(error \"").and_then(|rest| rest.strip_suffix("\")"));
        Failure::decode(quoted.unwrap_or("was stopped from outside"))
    }

    /// Reads what stands in quotes in that line. A solver's own words never come first there.
    pub fn decode(quoted: &str) -> Failure {
        if let Some(cause) = quoted.strip_prefix(CANNOT_START) {
            return Failure::CannotStart(cause.to_owned());
        }
        let limit =
            [Exhausted::Time, Exhausted::Memory].into_iter().find(|limit| limit.to_string() == quoted);
        limit.map_or_else(|| Failure::Broken(quoted.to_owned()), Failure::Limit)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Limit(limit) => limit.fmt(f),
            Failure::CannotStart(cause) => write!(f, "{CANNOT_START}{cause}"),
            Failure::Broken(text) => f.write_str(text),
        }
    }
}
