//! The results of `check` as text.

use std::fmt::Write;

use super::breaches;
use crate::ask::check::{self, Clock, Explained, Instance, Outcome, ParameterValue, When, Witness};
use crate::base::{Literal, Number, Verdict};
use crate::explain::{Breach, duration};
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
    /// Without colour, and with long lists summed up.
    pub fn plain(dates: bool) -> Style {
        Style { colour: false, dates, unabridged: false }
    }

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
        lines.extend(outcome.breach.as_deref().and_then(|breach| self.figures(breach, true)));
        lines.extend(explanation(&outcome.explained));
        let shown = check::foremost(listed, (!self.unabridged).then_some(SHOWN));
        for instance in shown.iter().map(|index| &listed[*index]) {
            let (lasting, verdict) = (outcome.matches.is_some(), self.verdict(instance.verdict));
            let figures = instance.breach.as_deref().and_then(|breach| self.figures(breach, lasting));
            let figures = figures.map_or_else(String::new, |figures| format!(", {figures}"));
            lines.push(format!("{}: {verdict}{figures}", self.heading(instance, lasting)));
            let witnesses =
                instance.witnesses.iter().filter(|_| listed.len() > 1).map(|witness| self.witness(witness));
            lines.extend(witnesses.chain(explanation(&instance.explained)).map(|line| format!("  {line}")));
        }
        if listed.len() > shown.len() {
            lines
                .push(format!("... and {} more; --csv and --json have them all", listed.len() - shown.len()));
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
        let witnesses = outcome.witnesses.iter().map(|witness| self.witness(witness));
        let figures = parameters(outcome).into_iter().chain(breaches::tally(outcome.listed()));
        reason.chain(hint).chain(figures).chain(witnesses).collect()
    }

    /// The figures of a breach. What is `lasting` may fail many times, so there it says which time is meant.
    fn figures(&self, breach: &Breach, lasting: bool) -> Option<String> {
        let when = lasting.then(|| format!(" (worst at {})", show_time(&breach.time, self.dates)));
        Some(breaches::headline(breach)? + &when.unwrap_or_default())
    }

    /// The time and ids of an instance. One that is `lasting` is judged from its birth on.
    pub fn heading(&self, instance: &Instance, lasting: bool) -> String {
        let time = match &instance.time {
            When::Known(time) => show_time(time, self.dates),
            When::Unknown(name) => name.clone(),
        };
        let ids: String = instance.shown().iter().map(|(name, id)| format!(", {name} = {id}")).collect();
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
        parts.extend(witness.clocks.iter().map(|Clock { event, recorded, actual, .. }| {
            let (shift, side) =
                if actual < recorded { (recorded - actual, "earlier") } else { (actual - recorded, "later") };
            format!("{event} {} {side} than {}", duration(&shift), time(recorded))
        }));
        let unnamed = witness.times.iter().filter(|_| witness.clocks.is_empty());
        parts.extend(
            unnamed.map(|shift| format!("{} was really {}", time(&shift.recorded), time(&shift.actual))),
        );
        if !self.unabridged && parts.len() > SHOWN {
            let more = parts.split_off(SHOWN).len();
            parts.push(format!("... ({more} more in --json)"));
        }
        match parts.is_empty() {
            true => format!("{} as recorded", witness.verdict),
            false => {
                let margin =
                    witness.margin.iter().map(|margin| format!("; the margin is {}", duration(margin)));
                printable(format!(
                    "{} if {}{}",
                    witness.verdict,
                    parts.join(", "),
                    margin.collect::<String>()
                ))
            }
        }
    }
}

/// How many instances have each verdict, and how many there are: `, 3 instances violated, 1 pending, 9 checked`.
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
    let checked = outcome.checked.map(|checked| {
        let noun = if verdicts.is_empty() { nouns[usize::from(checked != 1)] } else { "" };
        format!(
            ", {checked}{noun} {}",
            if verdicts.contains(&Verdict::Unknown) { "in all" } else { "checked" }
        )
    });
    verdicts.chunk_by(PartialEq::eq).enumerate().map(count).chain(checked).collect()
}

/// The values of the parameters that a property reads: `with limit = 3 d`.
fn parameters(outcome: &Outcome) -> Option<String> {
    let values = outcome.parameters.iter().map(|ParameterValue { name, value, is_duration }| match value {
        Literal::Number(seconds) if *is_duration => format!("{} = {}", spell_name(name), duration(seconds)),
        _ => format!("{} = {value}", spell_name(name)),
    });
    (!outcome.parameters.is_empty()).then(|| printable(format!("with {}", Vec::from_iter(values).join(", "))))
}

/// The lines of an explanation.
pub fn explanation(explained: &Explained) -> Vec<String> {
    let missing = explained.unexplained.iter().map(|reason| format!("no explanation: {reason}"));
    explained.explanation.iter().flat_map(|explanation| explanation.lines()).chain(missing).collect()
}

/// Text from the user's files, made unable to leave its line or to steer a terminal.
pub(super) fn printable(text: String) -> String {
    text.replace(char::is_control, "\u{fffd}")
}
