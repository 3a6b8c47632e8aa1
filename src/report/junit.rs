//! The results of `check` as JUnit XML: a `testcase` for each property.

use std::io::{self, Write};
use std::time::Duration;

use maud::{Markup, html};

use super::text::{Style, summary};
use crate::ask::Problem;
use crate::ask::check::Outcome;
use crate::base::Verdict;

/// Writes one suite, named after the property file and the trace. With `denies_warnings`, a property that has a
/// warning fails.
pub fn write(
    problem: &Problem,
    outcomes: &[Outcome],
    style: Style,
    denies_warnings: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let style = Style { colour: false, ..style };
    let suite = format!("{} on {}", problem.specification.source.name(), problem.history.source);
    let status = |outcome: &Outcome| match outcome.verdict {
        Verdict::Violated | Verdict::Depends => Status::Failed,
        Verdict::Unknown => Status::Error,
        _ if denies_warnings && !outcome.warnings.is_empty() => Status::Denied,
        Verdict::Pending => Status::Skipped,
        Verdict::Holds => Status::Passed,
    };
    let count = |wanted| outcomes.iter().filter(|outcome| status(outcome) == wanted).count();
    let (tests, errors, skipped) = (outcomes.len(), count(Status::Error), count(Status::Skipped));
    let failures = count(Status::Failed) + count(Status::Denied);
    let counts = format!(r#"tests="{tests}" failures="{failures}" errors="{errors}""#);
    let time = seconds(outcomes.iter().map(|outcome| outcome.elapsed).sum());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<testsuites name="tempograph" {counts} time="{time}">"#)?;
    let name = as_xml(html! { (suite) });
    writeln!(out, r#"<testsuite name="{name}" {counts} skipped="{skipped}" time="{time}">"#)?;
    for outcome in outcomes {
        writeln!(out, "{}", as_xml(case(&suite, outcome, status(outcome), style)))?;
    }
    writeln!(out, "</testsuite>\n</testsuites>")
}

/// What becomes of a test case.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Failed,
    /// It would pass, or be skipped, but for a warning.
    Denied,
    Error,
    Skipped,
    Passed,
}

fn case(suite: &str, outcome: &Outcome, status: Status, style: Style) -> Markup {
    let (verdict, text) = (outcome.verdict, style.outcome(outcome));
    let message = summary(outcome).strip_prefix(", ").map_or(verdict.to_string(), str::to_owned);
    html! {
        testcase name=(outcome.name) classname=(suite) time=(seconds(outcome.elapsed)) {
            @match status {
                Status::Failed => failure type=(verdict) message=(message) { (text) },
                Status::Denied => failure type="warning" message=(outcome.warnings[0].message()) { (text) },
                Status::Error => {
                    error type=(verdict) message=(outcome.reason.as_ref().map_or(message.clone(), ToString::to_string)) { (text) }
                },
                Status::Skipped => skipped message=(message) { (text) },
                Status::Passed => system-out { (text) },
            }
            @if !outcome.warnings.is_empty() {
                system-err { @for warning in &outcome.warnings { (warning) "\n" } }
            }
        }
    }
}

fn as_xml(markup: Markup) -> String {
    markup.into_string().replace(is_forbidden, "\u{fffd}")
}

fn seconds(time: Duration) -> String {
    format!("{:.3}", time.as_secs_f64())
}

/// Whether XML 1.0 has no way to write a character, not even as a reference.
fn is_forbidden(character: char) -> bool {
    matches!(character, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}
