//! The charts that sum up one property. They count every instance, also those that the page does not list.

use serde::Serialize;

use super::steps;
use crate::ask::Problem;
use crate::ask::check::{Form, Instance, Outcome, Outer};
use crate::base::{Number, Verdict};
use crate::explain::{Breach, BreachKind, Scale};
use crate::graph::{MatchId, Moment};
use crate::mtgl::Property;
use crate::report::breaches;
use crate::trace::show_time;

const TIME_BINS: i64 = 40;
const EXCESS_BINS: i64 = 9;

/// The instances of a property, divided in one way.
#[derive(Serialize)]
pub struct Chart {
    pub kind: Kind,
    pub title: String,
    pub groups: Vec<Group>,
    /// For each row of the page's list, in order: a letter for its group, `0` for the first, or a space for none.
    rows: String,
}

/// What a chart divides by.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Verdict,
    Time,
    Breach,
    Attribute,
}

/// Some instances. Those *fail* that are violated or depend.
#[derive(Serialize)]
pub struct Group {
    pub label: String,
    pub all: usize,
    pub failing: usize,
}

/// All instances of a property, and those that the page lists.
#[derive(Clone, Copy)]
pub struct Instances<'a> {
    pub problem: &'a Problem<'a>,
    pub property: &'a Property,
    pub outer: Outer<'a>,
    pub outcome: &'a Outcome,
    pub rows: &'a [&'a Instance],
}

impl Chart {
    /// A chart of at most 70 groups, given the group of each row.
    pub fn new(
        kind: Kind,
        title: String,
        groups: Vec<Group>,
        rows: impl Iterator<Item = Option<usize>>,
    ) -> Chart {
        let rows = rows.map(|group| group.map_or(' ', |group| char::from(b'0' + group as u8))).collect();
        Chart { kind, title, groups, rows }
    }
}

impl Group {
    /// A group that has no instances yet.
    pub fn empty(label: String) -> Group {
        Group { label, all: 0, failing: 0 }
    }
}

/// Whether a verdict counts as a failure.
pub fn fails(verdict: Verdict) -> bool {
    matches!(verdict, Verdict::Violated | Verdict::Depends)
}

impl<'a> Instances<'a> {
    /// Each instance, and whether it fails.
    pub fn each(&self) -> impl Iterator<Item = (MatchId<'a>, bool)> + use<'a> {
        let listed = self.outcome.listed().iter().map(|one| (one.id(), fails(one.verdict)));
        listed.chain(self.outcome.unlisted.iter().map(|id| (id, false)))
    }

    /// The instances by verdict.
    pub fn by_verdict(&self) -> Chart {
        let listed = self.outcome.listed();
        let unlisted = self.outcome.checked.unwrap_or(0).saturating_sub(listed.len());
        let count = |verdict| {
            listed.iter().filter(|one| one.verdict == verdict).count()
                + if verdict == Verdict::Holds { unlisted } else { 0 }
        };
        let counts: Vec<_> =
            super::VERDICTS.into_iter().map(|it| (it, count(it))).filter(|it| it.1 > 0).collect();
        let may_yet_fail = self.problem.open && self.outer.form == Form::Always;
        let group = |&(verdict, all): &(Verdict, usize)| Group {
            label: format!(
                "{verdict}{}",
                if verdict == Verdict::Holds && may_yet_fail { " so far" } else { "" }
            ),
            all,
            failing: if fails(verdict) { all } else { 0 },
        };
        let rows = self.rows.iter().map(|row| counts.iter().position(|(verdict, _)| *verdict == row.verdict));
        Chart::new(Kind::Verdict, "Verdict".to_owned(), counts.iter().map(group).collect(), rows)
    }

    /// The instances by their time. A match of `always forall` counts wherever it is alive, and fails where it is worst.
    pub fn by_time(&self) -> Option<Chart> {
        let (history, is_lasting) = (self.problem.history, self.outer.form == Form::Always);
        let time = |moment: Moment| history.time(moment).known();
        let span = |id: MatchId| {
            let first = self.outer.moment(history, id);
            let deleted = id.elements.iter().filter_map(|element| history.element(*element).deleted).min();
            let last =
                deleted.map_or(history.end(), |deleted| Moment(deleted.0.saturating_sub(1)).max(first));
            Some((time(first)?, time(if is_lasting { last } else { first })?))
        };
        let placed = |instance: &'a Instance| match instance.breach.as_deref().filter(|_| is_lasting) {
            Some(breach) => Some(&breach.time),
            None => Some(span(instance.id())?.0),
        };
        let failing = || self.outcome.listed().iter().filter(|instance| fails(instance.verdict));
        let mut extent: Option<(&Number, &Number)> = None;
        for ends in self.each().map(|(id, _)| span(id)).chain(failing().map(|it| placed(it).zip(placed(it))))
        {
            let (first, last) = ends?;
            extent = Some(extent.map_or((first, last), |(low, high)| (low.min(first), high.max(last))));
        }
        let bounds = extent.map(|(low, high)| steps::even(low, high, TIME_BINS, history.has_dates))?;
        let show = |time: &Number| show_time(time, history.has_dates).replace("T00:00:00Z", "");
        let label = |pair: &[Number]| format!("{} to {}", show(&pair[0]), show(&pair[1]));
        let mut groups: Vec<Group> = bounds.windows(2).map(label).map(Group::empty).collect();
        for (first, last) in self.each().filter_map(|(elements, _)| span(elements)) {
            let bins = steps::bin_of(&bounds, first)..=steps::bin_of(&bounds, last);
            groups[bins].iter_mut().for_each(|group| group.all += 1);
        }
        for time in failing().filter_map(placed) {
            let group = &mut groups[steps::bin_of(&bounds, time)];
            group.failing += 1;
            group.all = group.all.max(group.failing);
        }
        let title = if is_lasting {
            "Worst failures over time, among the matches alive"
        } else {
            "Failures over time"
        };
        let rows = self.rows.iter().map(|row| Some(steps::bin_of(&bounds, placed(row)?)));
        Some(Chart::new(Kind::Time, title.to_owned(), groups, rows))
    }

    /// The violations by how far they pass their deadline or bound, and the others by their kind.
    pub fn by_breach(&self) -> Option<Chart> {
        let violated = || self.outcome.listed().iter().filter(|one| one.verdict == Verdict::Violated);
        let breaches = || violated().filter_map(|instance| instance.breach.as_deref());
        let worst =
            breaches().min_by_key(|breach| breach.rank()).filter(|it| breaches::headline(it).is_some())?;
        let excess = |breach: &Breach| breach.excess().filter(|_| breach.name() == worst.name());
        let is_duration = !matches!(worst.kind, BreachKind::Bound { scale: Scale::Plain, .. });
        let extent = breaches().filter_map(excess).min().zip(worst.excess());
        let bounds = extent.map(|(low, high)| steps::growing(&low, &high, EXCESS_BINS, is_duration));
        let (bounds, amount) = (bounds.unwrap_or_default(), |number| breaches::amount(worst, number));
        let ranges = bounds.windows(2).map(|pair| format!("{} to {}", amount(&pair[0]), amount(&pair[1])));
        let mut groups: Vec<Group> = ranges.map(Group::empty).collect();
        let mut group_of = |instance: &Instance, count: usize| {
            let breach = instance.breach.as_deref();
            let place =
                breach.and_then(excess).map(|excess| steps::bin_of(&bounds, &excess)).unwrap_or_else(|| {
                    let label = breach.map_or("not measured", breaches::kind);
                    groups.iter().position(|group| group.label == label).unwrap_or_else(|| {
                        groups.push(Group::empty(label.to_owned()));
                        groups.len() - 1
                    })
                });
            groups[place].all += count;
            groups[place].failing += count;
            place
        };
        violated().for_each(|instance| _ = group_of(instance, 1));
        let rows = self.rows.iter().map(|row| (row.verdict == Verdict::Violated).then(|| group_of(row, 0)));
        let rows = Vec::from_iter(rows);
        let title = match worst.kind {
            BreachKind::Late { .. } => "Late by",
            BreachKind::Bound { .. } => "Beyond the bound by",
            _ => "Kinds of violation",
        };
        Some(Chart::new(Kind::Breach, title.to_owned(), groups, rows.into_iter()))
    }
}
