//! Results as text, as JSON and as a Gantt chart.

mod gantt;
mod json;
mod tableau;
mod text;

pub use gantt::gantt;
pub use json::json;
pub use text::write_text;

use super::answer::{Answer, Outcome};
use super::problem::{Declared, Problem};
use super::schedule::Schedule;
use crate::base::Number;

/// An interval or a group in a schedule.
struct Row<'a> {
    name: &'a str,
    start: &'a Number,
    end: &'a Number,
    is_group: bool,
}

/// The intervals and groups of a schedule by start, with a group ahead of its members.
fn rows<'a>(problem: &'a Problem, schedule: &'a Schedule) -> Vec<Row<'a>> {
    let row = |(name, declared): &'a (String, Declared)| {
        let (Declared::Interval(interval) | Declared::Group(interval)) = declared else { return None };
        let (start, end) = schedule.times(*interval);
        Some(Row { name, start, end, is_group: matches!(declared, Declared::Group(_)) })
    };
    let mut rows: Vec<Row> = problem.declared.iter().filter_map(row).collect();
    rows.sort_by_key(|row| (row.start, !row.is_group));
    rows
}

/// The Booleans and parameters of a schedule, as in `rush = true`.
fn settings(problem: &Problem, schedule: &Schedule) -> Vec<String> {
    let setting = |(name, declared): &(String, Declared)| match declared {
        Declared::Bool(index) => Some(format!("{name} = {}", schedule.booleans[*index])),
        Declared::Parameter(unknown) => Some(format!("{name} = {}", schedule.numbers[*unknown])),
        _ => None,
    };
    problem.declared.iter().filter_map(setting).collect()
}

/// A result in one line.
fn headline(answer: &Answer) -> String {
    let detail = match &answer.outcome {
        Outcome::Optimal(value) => format!(", {value}"),
        Outcome::Relations(relations) => {
            format!(", {}", relations.iter().map(|relation| relation.name()).collect::<Vec<_>>().join("|"))
        }
        Outcome::Values(holes) => {
            let filled = |(name, value): &(String, Option<Number>)| match value {
                Some(value) => format!(", ?{name} = {value}"),
                None => format!(", ?{name} is unbounded"),
            };
            holes.iter().map(filled).collect()
        }
        Outcome::Unknown(reason, None) => format!(" ({reason})"),
        Outcome::Unknown(reason, Some(best)) => format!(" ({reason}), best so far {best}"),
        _ => String::new(),
    };
    format!("{}: {}{detail}", answer.name, answer.outcome.status())
}
