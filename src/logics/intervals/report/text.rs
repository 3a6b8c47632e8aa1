//! Results for people: schedules as tables, conflicts as source lines.

use std::io::{self, Write};

use super::{headline, rows, settings, tableau};
use crate::logics::intervals::answer::{Answer, Conflict, Origin, Outcome};
use crate::logics::intervals::linear::Difference;
use crate::logics::intervals::problem::Problem;
use crate::logics::intervals::schedule::Schedule;

/// Writes one result.
pub fn write_text(out: &mut dyn Write, problem: &Problem, answer: &Answer) -> io::Result<()> {
    writeln!(out, "{}", headline(answer))?;
    if let Some(schedule) = &answer.schedule {
        write_schedule(out, problem, schedule)?;
    }
    if let Outcome::Inconsistent(conflict) = &answer.outcome {
        write_conflict(out, problem, conflict)?;
    }
    match (&answer.proof, &answer.outcome) {
        (Some(Ok(proof)), _) => tableau::write(out, problem, proof)?,
        (Some(Err(reason)), _) => writeln!(out, "  no tableau: {reason}")?,
        (None, Outcome::Inconsistent(conflict)) => write_cycle(out, problem, &conflict.cycle)?,
        (None, _) => {}
    }
    answer.note.iter().try_for_each(|note| writeln!(out, "  note: {note}"))
}

fn write_schedule(out: &mut dyn Write, problem: &Problem, schedule: &Schedule) -> io::Result<()> {
    let mut table = vec![["start", "end", "len", ""].map(str::to_owned)];
    table.extend(rows(problem, schedule).into_iter().map(|row| {
        let name = format!("  {}{}", row.name, if row.is_group { " (group)" } else { "" });
        [row.start.to_string(), row.end.to_string(), (row.end - row.start).to_string(), name]
    }));
    if table.len() > 1 {
        let width = table.iter().flat_map(|cells| &cells[..3]).map(String::len).max().unwrap_or(0);
        for [start, end, length, name] in table {
            writeln!(out, "  {start:>width$} {end:>width$} {length:>width$}{name}")?;
        }
    }
    let settings = settings(problem, schedule);
    if settings.is_empty() { Ok(()) } else { writeln!(out, "  {}", settings.join(", ")) }
}

fn write_conflict(out: &mut dyn Write, problem: &Problem, conflict: &Conflict) -> io::Result<()> {
    let introduction = match (conflict.constraints.is_empty(), conflict.is_minimal) {
        (true, _) => "the question has no solution even without constraints",
        (false, true) => "conflict (without any one of these, the others have a solution):",
        (false, false) => "conflict (the search for a smaller one did not finish):",
    };
    writeln!(out, "  {introduction}")?;
    write_constraints(out, problem, &conflict.constraints)
}

/// Writes the source lines of some constraints.
pub fn write_constraints(out: &mut dyn Write, problem: &Problem, constraints: &[usize]) -> io::Result<()> {
    for constraint in constraints.iter().map(|index| &problem.constraints[*index]) {
        for (offset, line) in problem.source.slice(constraint.span).lines().enumerate() {
            writeln!(out, "    {}:{}: {}", problem.source.name(), constraint.line + offset, line.trim_end())?;
        }
    }
    Ok(())
}

fn write_cycle(out: &mut dyn Write, problem: &Problem, cycle: &[(Difference, Origin)]) -> io::Result<()> {
    if cycle.is_empty() {
        return Ok(());
    }
    let excess: i128 = cycle.iter().map(|(difference, _)| difference.bound).sum();
    writeln!(out, "  these add up to 0 >= {excess}:")?;
    let inequalities: Vec<String> =
        cycle.iter().map(|(difference, _)| tableau::inequality(problem, &difference.slack())).collect();
    let width = inequalities.iter().map(String::len).max().unwrap_or(0).min(72);
    for (inequality, (_, origin)) in inequalities.iter().zip(cycle) {
        writeln!(out, "    {inequality:width$}  {}", origin_name(problem, *origin))?;
    }
    Ok(())
}

/// What to call the source of a formula.
pub fn origin_name(problem: &Problem, origin: Origin) -> &str {
    match origin {
        Origin::BuiltIn => "(built in)",
        Origin::Question => "(the question)",
        Origin::Constraint(index) => &problem.constraints[index].name,
    }
}
