//! Breaches in words: short for a heading, in one line for a table, and summed up for a property.

use crate::ask::Problem;
use crate::ask::check::Instance;
use crate::base::{Number, Verdict};
use crate::explain::{Breach, BreachKind, Scale, duration};
use crate::mtgl::Property;
use crate::trace::show_time;

/// The most characters of a formula that a reason quotes.
const QUOTE_WIDTH: usize = 80;

/// The kind of a breach in a few words.
pub fn kind(breach: &Breach) -> &'static str {
    match breach.kind {
        BreachKind::Late { .. } => "late",
        BreachKind::Never { last_met_at: Some(_), .. } => "came only before",
        BreachKind::Never { is_cut_short: true, .. } => "the trace ends first",
        BreachKind::Never { .. } => "never came",
        BreachKind::Gone { .. } => "deleted first",
        BreachKind::Bound { .. } => "out of bounds",
        BreachKind::Other { value: Some(None), .. } => "had no value",
        _ => "failed otherwise",
    }
}

/// The figures of a breach in a few words, if it is about a deadline or a value: "late by 25 h 48 min".
pub fn headline(breach: &Breach) -> Option<String> {
    match &breach.kind {
        BreachKind::Late { .. } => Some(format!("late by {}", duration(&breach.late_by()?))),
        BreachKind::Bound { value, needed, bound, scale } => {
            let show =
                |number| if *scale == Scale::Date { show_time(number, true) } else { amount(breach, number) };
            Some(format!("{} is not {} {}", show(value), needed.symbol(), show(bound)))
        }
        BreachKind::Never { .. } | BreachKind::Gone { .. } | BreachKind::Other { value: Some(None), .. } => {
            Some(kind(breach).to_owned())
        }
        _ => None,
    }
}

/// An excess of a breach, or a value that is no date.
pub fn amount(breach: &Breach, number: &Number) -> String {
    match breach.kind {
        BreachKind::Bound { scale: Scale::Plain, .. } => number.to_string(),
        _ => duration(number),
    }
}

/// What is wrong, in one line.
pub fn reason(problem: &Problem, property: &Property, breach: &Breach) -> String {
    let (history, timeline) = (problem.history, &problem.timeline);
    let part = format!("`{}`", problem.specification.source.excerpt(breach.part, QUOTE_WIDTH));
    let time = |time: &Number| show_time(time, history.has_dates);
    let last = breach.last_met_at().map(time);
    match &breach.kind {
        BreachKind::Late { deadline, met_at } => {
            format!("{part} came {} late", duration(&(met_at - deadline)))
        }
        BreachKind::Never { is_cut_short, .. } => {
            let absence = match (is_cut_short, problem.open) {
                (true, _) => "had not come when the trace ended, before the deadline",
                (false, true) => "has not come so far",
                (false, false) => "never came",
            };
            let before = last.map(|last| format!("; it had come before, at {last}"));
            format!("{part} {absence}{}", before.unwrap_or_default())
        }
        BreachKind::Gone { element, deleted_at, .. } => {
            let (kind, label) = (history.type_of(*element), timeline.label(*element, deleted_at));
            format!("{kind} {label} was deleted at {}, before {part} came", time(deleted_at))
        }
        BreachKind::Bound { .. } => format!("{part}: {}", headline(breach).unwrap_or_default()),
        BreachKind::Unwanted { elements } => {
            let label = |element| timeline.label(element, &breach.time);
            let named = elements.iter().filter_map(|(variable, element)| {
                Some(format!("{} = {}", property.variable(*variable).name.as_ref()?, label(*element)))
            });
            let mut who = Vec::from_iter(named);
            let blank = elements.first().filter(|_| who.is_empty());
            who.extend(
                blank.map(|(_, element)| format!("{} {}", history.type_of(*element), label(*element))),
            );
            match who.is_empty() {
                true => format!("{part} matches, and must not"),
                false => format!("{} matches {part}, which nothing may", who.join(", ")),
            }
        }
        BreachKind::Missing { .. } => match last {
            Some(last) => format!("{part} is missing in its window; it was last there at {last}"),
            None => format!("{part} is missing"),
        },
        BreachKind::Other { truth, value } => match value {
            Some(Some(value)) => format!("{part} is {truth}: the value is {value}"),
            Some(None) => format!("{part} is {truth}: a value is missing"),
            None => format!("{part} is {truth}"),
        },
    }
}

/// How the violations of a property divide into kinds, and how bad the worst are, if they have figures.
/// If not all were measured, it says so.
pub fn tally(instances: &[Instance]) -> Option<String> {
    let breaches: Vec<&Breach> = instances.iter().filter_map(|instance| instance.breach.as_deref()).collect();
    let count = |fits: fn(&BreachKind) -> bool| breaches.iter().filter(|breach| fits(&breach.kind)).count();
    let with_worst = |name: &str, what: &str| {
        let all = breaches.iter().filter(|breach| breach.name() == name);
        let worst = all.clone().min_by_key(|breach| breach.rank())?;
        let (count, excess) = (all.count(), amount(worst, &worst.excess()?));
        Some(format!("{count} {what}{} by {excess}", if count > 1 { ", the worst" } else { "" }))
    };
    let some = |count: usize, what: &str| (count > 0).then(|| format!("{count} {what}"));
    let before = count(|kind| matches!(kind, BreachKind::Never { last_met_at: Some(_), .. }));
    let cut_short = count(|kind| matches!(kind, BreachKind::Never { is_cut_short: true, .. }));
    let remarks = [some(before, "had come before"), some(cut_short, "due after the trace's end")];
    let remarks = Vec::from_iter(remarks.into_iter().flatten()).join(", ");
    let never = if remarks.is_empty() { "never came".to_owned() } else { format!("never came ({remarks})") };
    let parts = [
        with_worst("late", "late"),
        with_worst("bound", "out of bounds"),
        some(count(|kind| matches!(kind, BreachKind::Never { .. })), &never),
        some(count(|kind| matches!(kind, BreachKind::Gone { .. })), "deleted first"),
        some(count(|kind| matches!(kind, BreachKind::Other { value: Some(None), .. })), "had no value"),
    ];
    let mut parts = Vec::from_iter(parts.into_iter().flatten());
    let violated = instances.iter().filter(|instance| instance.verdict == Verdict::Violated).count();
    if violated < 2 {
        return None;
    }
    if parts.is_empty() {
        return (breaches.len() < violated)
            .then(|| format!("{} of them were measured and ranked", breaches.len()));
    }
    parts.extend(some(
        breaches.iter().filter(|breach| headline(breach).is_none()).count(),
        "failed otherwise",
    ));
    let scope = (breaches.len() < violated)
        .then(|| format!("of the {} that were measured and ranked: ", breaches.len()));
    Some(scope.unwrap_or_default() + &parts.join("; "))
}
