//! The results of `check` as text.

use std::fmt::Write;

use crate::ask::check::{self, Explained, Instance, Outcome, When, Witness};
use crate::base::{Number, Verdict};
use crate::trace::{show_time, spell_name};

/// Longer lists of instances, and of shifted times, are summed up.
pub const SHOWN: usize = 10;

/// How to write results.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub colour: bool,
    /// Whether times are dates.
    pub dates: bool,
    /// Whether to show every instance, however many there are.
    pub unabridged: bool,
}

impl Style {
    /// A verdict, in its colour.
    pub fn verdict(&self, verdict: Verdict) -> String {
        let code = match verdict {
            Verdict::Holds => 32,
            Verdict::Violated | Verdict::Depends => 31,
            _ => 33,
        };
        if self.colour { format!("\x1b[1;{code}m{verdict}\x1b[0m") } else { verdict.to_string() }
    }

    /// The lines for one property.
    pub fn outcome(&self, outcome: &Outcome) -> String {
        let (name, listed) = (printable(spell_name(&outcome.name).to_string()), outcome.listed());
        let mut text = format!(
            "{name}: {} (encoding {}){}\n",
            self.verdict(outcome.verdict),
            outcome.encoding,
            summary(outcome)
        );
        let mut lines = self.remarks(outcome);
        lines.extend(explanation(&outcome.explained));
        let shown = check::foremost(listed, (!self.unabridged).then_some(SHOWN));
        for instance in shown.iter().map(|index| &listed[*index]) {
            lines.push(format!(
                "{}: {}",
                self.heading(instance, outcome.matches.is_some()),
                self.verdict(instance.verdict)
            ));
            let witnesses =
                instance.witnesses.iter().filter(|_| listed.len() > 1).map(|witness| self.witness(witness));
            lines.extend(witnesses.chain(explanation(&instance.explained)).map(|line| format!("  {line}")));
        }
        if listed.len() > shown.len() {
            lines.push(format!("... and {} more; --json has them all", listed.len() - shown.len()));
        }
        for line in lines {
            let _ = writeln!(text, "  {line}");
        }
        text
    }

    /// What there is to say of a property besides its verdict, instances and explanation.
    pub fn remarks(&self, outcome: &Outcome) -> Vec<String> {
        let label = if outcome.verdict == Verdict::Unknown { "reason" } else { "the list may not be whole" };
        let reason = outcome.reason.iter().map(|reason| printable(format!("{label}: {reason}")));
        let hint = outcome.hint.iter().map(|hint| printable(format!("hint: {hint}")));
        reason.chain(hint).chain(outcome.witnesses.iter().map(|witness| self.witness(witness))).collect()
    }

    /// The time and ids of an instance. One that is `lasting` is judged from its birth on.
    pub fn heading(&self, instance: &Instance, lasting: bool) -> String {
        let time = match &instance.time {
            When::Known(time) => show_time(time, self.dates),
            When::Unknown(name) => name.clone(),
        };
        let ids: String = instance.ids.iter().map(|(name, id)| format!(", {name} = {id}")).collect();
        printable(format!("{} {time}{ids}", if lasting { "born at" } else { "at" }))
    }

    /// A witness, on one line.
    pub fn witness(&self, witness: &Witness) -> String {
        let mut parts: Vec<String> =
            witness.values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        // No date spells a third of a second, and a fraction of seconds since 1970 would tell nobody anything.
        let time = |time: &Number| match self.dates && time.to_decimal().is_none() {
            true => format!("just after {}", show_time(&time.floor(), true)),
            false => show_time(time, self.dates),
        };
        parts.extend(
            witness
                .times
                .iter()
                .map(|shift| format!("{} was really {}", time(&shift.recorded), time(&shift.actual))),
        );
        if !self.unabridged && parts.len() > SHOWN {
            let more = parts.split_off(SHOWN).len();
            parts.push(format!("... ({more} more in --json)"));
        }
        match parts.is_empty() {
            true => format!("{} as recorded", witness.verdict),
            false => printable(format!("{} if {}", witness.verdict, parts.join(", "))),
        }
    }
}

/// How many instances have each verdict, such as `, 3 instances violated, 1 pending`.
pub fn summary(outcome: &Outcome) -> String {
    let mut verdicts: Vec<Verdict> = outcome.listed().iter().map(|instance| instance.verdict).collect();
    verdicts.sort_unstable();
    let nouns = if outcome.matches.is_some() { [" match", " matches"] } else { [" instance", " instances"] };
    let count = |(position, run): (usize, &[Verdict])| {
        let is_plural = run.len() > 1;
        let verb = match run[0] {
            Verdict::Holds if is_plural => "hold".to_owned(),
            Verdict::Depends if is_plural => "depend".to_owned(),
            other => other.to_string(),
        };
        format!(", {}{} {verb}", run.len(), if position == 0 { nouns[usize::from(is_plural)] } else { "" })
    };
    verdicts.chunk_by(PartialEq::eq).enumerate().map(count).collect()
}

/// The lines of an explanation.
pub fn explanation(explained: &Explained) -> Vec<String> {
    let missing = explained.unexplained.iter().map(|reason| format!("no explanation: {reason}"));
    explained.explanation.iter().flat_map(|explanation| explanation.lines()).chain(missing).collect()
}

/// Text from the user's files, made unable to leave its line or to steer a terminal.
fn printable(text: String) -> String {
    text.replace(char::is_control, "\u{fffd}")
}
