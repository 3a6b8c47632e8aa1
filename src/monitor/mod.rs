//! Watches a stream, and reports each violation as soon as it is certain.
//!
//! An [`Intake`] folds the changes of the times that are closed. Each *round* then asks what `check --open` would
//! ask of that history, but only about the instances that are new, or that a change or a deadline has made *due*.
//! Those that stay undecided go back on the agenda with their footprints. Whenever the history has doubled, all that no
//! rule can see any more is forgotten.

mod agenda;
mod alert;
mod discovery;
mod explanation;
mod ledger;
mod reach;
mod retention;
mod round;
mod rule;
mod samples;
pub mod state;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use agenda::{Agenda, Open};
pub use alert::Alert;
use ledger::Ledger;
pub use ledger::Tally;
use retention::Pins;
use round::Round;
use rule::Rules;
use samples::Samples;

use crate::base::{Diagnostic, Limits, Number};
use crate::engine::{Settings, StandingEngine};
use crate::graph::Touch;
use crate::mtgl::{ParameterSetting, PropertyFile};
use crate::plan::{IndexedHistory, Indexes};
use crate::trace::stream::{Intake, Policy, SavedIntake, Wanted};

/// Nothing is forgotten until this many things are stored.
const USUAL_SLACK: usize = 20_000;

/// A round on a backlog takes at least this many changes, so that little of its work is on instances that stay open.
const LEAST_ROUND_SIZE: usize = 24_000;

/// Which properties to watch.
#[derive(Clone, Debug)]
pub struct Subject {
    pub file: PropertyFile,
    /// All, if there is none.
    pub names: Vec<String>,
    pub parameters: Vec<ParameterSetting>,
}

/// The rules, and all that is known of one stream.
pub struct Monitor {
    /// Changes go in here.
    pub intake: Intake,
    /// What is doubtful about them, until someone takes it.
    pub warnings: Vec<Diagnostic>,
    subject: Subject,
    rules: Rules,
    samples: Samples,
    ledger: Ledger,
    agenda: Agenda,
    indexes: Indexes,
    engine: StandingEngine,
    touches: Vec<Touch>,
    /// How many things were stored after the last forgetting, and how many more than twice that there may be.
    kept: usize,
    slack: usize,
}

/// A monitor between two rounds, ready to be written.
#[derive(Serialize)]
pub struct Snapshot<'a> {
    intake: &'a Intake,
    samples: &'a Samples,
    ledger: &'a Ledger,
    open: Vec<&'a Open>,
}

/// A [`Snapshot`] that has been read back.
#[derive(Deserialize)]
pub struct Saved {
    intake: SavedIntake<'static>,
    samples: Samples,
    ledger: Ledger,
    open: Vec<Open>,
}

/// Which instances a round is about.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// It judges those that are new or due.
    Usual,
    /// It judges all.
    Review,
    /// It judges all, and finds out what they still need.
    Forgetting,
    /// It judges none, and only takes the footprints of all.
    Survey,
}

impl Monitor {
    /// The monitor of a stream that messages call `source`, which is new or else goes on from what was `saved` of it.
    pub fn new(
        subject: Subject,
        (source, policy): (&str, Policy),
        (settings, limits): (Settings, Limits),
        saved: Option<Saved>,
    ) -> Result<Monitor, Diagnostic> {
        let (intake, samples, ledger, open) = match saved {
            Some(Saved { intake, samples, ledger, open }) => (Some(intake), samples, Some(ledger), open),
            None => (None, Samples::default(), None, Vec::new()),
        };
        let rules = Rules::new(&subject, samples.sorts())?;
        let mut monitor = Monitor {
            intake: Intake::new(source, &rules.wanted, policy, intake),
            warnings: Vec::new(),
            ledger: ledger.unwrap_or_else(|| Ledger::new(rules.all.len())),
            agenda: Agenda::with(open),
            indexes: Indexes::default(),
            engine: StandingEngine::new(settings, limits),
            touches: Vec::new(),
            kept: 0,
            slack: USUAL_SLACK,
            subject,
            rules,
            samples,
        };
        monitor.survey();
        Ok(monitor)
    }

    /// What the rules read of a stream.
    pub fn wanted(&self) -> &Wanted {
        &self.rules.wanted
    }

    /// A warning for each rule whose memory has no bound.
    pub fn unbounded_rules(&self) -> Vec<Diagnostic> {
        self.rules.all.iter().filter_map(|rule| rule.memory_warning(&self.rules.specification)).collect()
    }

    /// A warning for each type and key that the rules name and that has never come, and so may be misspelt.
    pub fn never_seen(&self) -> Vec<Diagnostic> {
        self.samples.never_seen(&self.rules)
    }

    /// Judges what the times that have closed since the last call settle. The alerts are in order of time.
    pub fn alerts(&mut self) -> Vec<Alert> {
        let Some(end) = self.catch_up() else { return Vec::new() };
        if self.intake.folder.size() + self.agenda.size() <= 2 * self.kept + self.slack {
            self.agenda.note_touches(self.intake.folder.so_far(), &self.touches);
            return self.round(end, Purpose::Usual).0;
        }
        let (alerts, pins) = self.round(end.clone(), Purpose::Forgetting);
        let renumbering = pins.forget_the_rest(&mut self.intake.folder, &self.rules, &end);
        let open = self.agenda.take_all().into_iter().map(|open| open.renumbered(&renumbering));
        (self.agenda, self.indexes) = (Agenda::with(open.collect()), Indexes::default());
        self.ledger
            .note_forgetting(self.agenda.all().map(|open| (open, self.rules.all[open.rule].is_lasting())));
        self.samples.note_forgetting(self.intake.folder.so_far());
        self.survey();
        alerts
    }

    /// The same for the last time, so that the tallies count as `check --open` does.
    pub fn last_alerts(&mut self) -> Vec<Alert> {
        self.catch_up().map_or_else(Vec::new, |end| self.round(end, Purpose::Review).0)
    }

    /// How many changes of a backlog to take in for one round. Some of a round's cost grows with the history.
    pub fn round_size(&self) -> usize {
        LEAST_ROUND_SIZE.max(self.kept / 8)
    }

    /// The latest time up to which all is judged.
    pub fn judged(&self) -> Option<&Number> {
        self.ledger.judged.as_ref()
    }

    /// For each rule, its name and how its instances have fared.
    pub fn tallies(&self) -> Vec<(&str, Tally)> {
        let mut tallies = self.ledger.tallies.clone();
        for open in self.agenda.all() {
            tallies[open.rule].pending += u64::from(open.pending);
            tallies[open.rule].holds += u64::from(open.holding);
        }
        self.rules.all.iter().map(|rule| rule.property.name.as_str()).zip(tallies).collect()
    }

    /// What to write of it. No change may have been taken in since the last alerts.
    pub fn snapshot(&self) -> Snapshot<'_> {
        let Monitor { intake, samples, ledger, agenda, .. } = self;
        Snapshot { intake, samples, ledger, open: agenda.all().collect() }
    }

    /// Takes note of all that has been folded, and gives a closed time that stands for all of them.
    fn catch_up(&mut self) -> Option<Number> {
        self.touches.clear();
        self.intake.folder.take_touches(&mut self.touches);
        let (history, closed) = (self.intake.folder.so_far(), self.intake.closed()?);
        let last_line = history.times.last()?.known()?;
        if self.samples.take(history, &self.touches, &self.rules)
            && let Ok(rules) = Rules::new(&self.subject, self.samples.sorts())
        {
            // Only keys that have had no value so far get another sort, so all verdicts stand. Footprints may not.
            if rules.reads != self.rules.reads {
                self.agenda.make_all_due();
            }
            self.rules = rules;
        }
        self.samples.warn_of_sorts(&self.rules, &history.source, &mut self.warnings);
        self.indexes.follow(history, &self.touches);
        [&self.samples.last_of(closed), last_line].into_iter().chain(&self.ledger.judged).max().cloned()
    }

    fn survey(&mut self) {
        if let Some(end) = self.ledger.judged.clone() {
            self.round(end, Purpose::Survey);
        }
        self.kept = self.intake.folder.size() + self.agenda.size();
    }

    fn round(&mut self, end: Number, purpose: Purpose) -> (Vec<Alert>, Pins) {
        let Monitor { intake, rules, ledger, agenda, indexes, engine, touches, .. } = self;
        if purpose != Purpose::Usual {
            agenda.make_all_due();
        }
        let (due, last_line) = (agenda.take_due(&end), intake.folder.so_far().end());
        let touches = if purpose == Purpose::Survey { &[] } else { &touches[..] };
        let found = intake.folder.until(&end, |history| {
            let mut indexed = IndexedHistory::new(history, None, None);
            indexed.index.built = std::mem::take(indexes);
            let round = Round::new(&indexed, (last_line, &end), touches, purpose, &rules.specification);
            let found = round.run(&rules.all, due, engine, ledger, agenda);
            *indexes = indexed.index.built;
            found
        });
        ledger.judged = Some(end);
        found
    }
}
