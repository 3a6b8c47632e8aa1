//! What a monitor finds, as text.

use super::breaches;
use super::text::{self, Style, printable};
use crate::monitor::{Alert, Monitor};
use crate::trace::{show_time, spell_name};

/// The lines of an alert. The first says what it is about, and the others why.
pub fn text(style: Style, alert: &Alert) -> String {
    let ids: String = alert.ids.iter().map(|(name, id)| format!(", {name} = {id}")).collect();
    let figures = alert.breach.as_deref().and_then(breaches::headline).map(|figures| format!(": {figures}"));
    let (name, verdict) = (printable(spell_name(&alert.property).to_string()), style.verdict(alert.verdict));
    let (word, time) =
        (if alert.born.is_some() { "from" } else { "at" }, show_time(&alert.time, style.dates));
    let heading = format!(
        "{name}: {verdict} {}\n",
        printable(format!("{word} {time}{ids}{}", figures.unwrap_or_default()))
    );
    let reason = alert.reason.iter().map(|reason| printable(format!("reason: {reason}")));
    reason.chain(text::explanation(&alert.explained)).fold(heading, |text, line| format!("{text}  {line}\n"))
}

/// What has been read, and a line for each rule.
pub fn summary(style: Style, monitor: &Monitor) -> String {
    let counts = monitor.intake.counts();
    let counted = |count: u64, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let others =
        [(counts.late, "late line"), (counts.bad, "bad line")].into_iter().filter(|(count, _)| *count > 0);
    let left_out: String =
        others.map(|(count, noun)| format!(", {} left out", counted(count, noun))).collect();
    let until = monitor.judged().map(|time| format!(", judged up to {}", show_time(time, style.dates)));
    let read = format!("{} read{left_out}{}", counted(counts.changes, "change"), until.unwrap_or_default());
    monitor.tallies().into_iter().fold(read, |text, (name, tally)| {
        let parts = tally.by_verdict().into_iter().filter(|(_, count)| *count > 0);
        let parts: Vec<String> =
            parts.map(|(verdict, count)| format!("{count} {}", style.verdict(verdict))).collect();
        let parts = if parts.is_empty() { "nothing to report".to_owned() } else { parts.join(", ") };
        format!("{text}\n{}: {parts}", printable(spell_name(name).to_string()))
    })
}
