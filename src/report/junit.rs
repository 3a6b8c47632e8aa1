//! The results of `check` as JUnit XML: a `testcase` for each property.

use std::io::{self, Write};
use std::time::Duration;

use maud::{Markup, html};

use super::count;
use super::text::{Style, summary};
use crate::ask::Problem;
use crate::ask::check::Outcome;
use crate::base::Verdict;

/// Writes one suite, named after the property file and the trace.
pub fn write(problem: &Problem, outcomes: &[Outcome], style: Style, out: &mut dyn Write) -> io::Result<()> {
    let style = Style { colour: false, ..style };
    let suite = format!("{} on {}", problem.specification.source.name(), problem.history.source);
    let failures = count(outcomes, &[Verdict::Violated, Verdict::Depends]);
    let errors = count(outcomes, &[Verdict::Unknown]);
    let time = seconds(outcomes.iter().map(|outcome| outcome.elapsed).sum());
    let document = html! {
        testsuites name="tempograph" tests=(outcomes.len()) failures=(failures) errors=(errors) time=(time) {
            "\n"
            testsuite name=(suite) tests=(outcomes.len()) failures=(failures) errors=(errors)
                skipped=(count(outcomes, &[Verdict::Pending])) time=(time) {
                "\n"
                @for outcome in outcomes { (case(&suite, outcome, style)) "\n" }
            }
            "\n"
        }
    };
    let document = document.into_string().replace(is_forbidden, "\u{fffd}");
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{document}")
}

fn case(suite: &str, outcome: &Outcome, style: Style) -> Markup {
    let (verdict, text) = (outcome.verdict, style.outcome(outcome));
    let message = summary(outcome).strip_prefix(", ").map_or(verdict.to_string(), str::to_owned);
    html! {
        testcase name=(outcome.name) classname=(suite) time=(seconds(outcome.elapsed)) {
            @match verdict {
                Verdict::Violated | Verdict::Depends => failure type=(verdict) message=(message) { (text) },
                Verdict::Unknown => {
                    error type=(verdict) message=(outcome.reason.as_ref().map_or(message.clone(), ToString::to_string)) { (text) }
                },
                Verdict::Pending => skipped message=(message) { (text) },
                Verdict::Holds => system-out { (text) },
            }
            @if !outcome.warnings.is_empty() {
                system-err { @for warning in &outcome.warnings { (warning) "\n" } }
            }
        }
    }
}

fn seconds(time: Duration) -> String {
    format!("{:.3}", time.as_secs_f64())
}

/// Whether XML 1.0 has no way to write a character, not even as a reference.
fn is_forbidden(character: char) -> bool {
    matches!(character, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}
