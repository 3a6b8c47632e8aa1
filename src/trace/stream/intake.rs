//! Takes a stream's changes into a history, each once its time is closed.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use super::cases::Cases;
use super::queue::{Closed, Queue};
use super::{Batch, Wanted};
use crate::base::{Diagnostic, Number};
use crate::trace::change::{Change, Changes, Operation, When};
use crate::trace::folder::SavedFolder;
use crate::trace::time::Stamp;
use crate::trace::write::spell_change;
use crate::trace::{Folder, show_time};

/// What to do about lines that come late or are bad.
#[derive(Clone, Debug)]
pub struct Policy {
    /// By how much a line's time may lie before that of an earlier line.
    pub lateness: Number,
    pub stops_at_late_line: bool,
    pub stops_at_bad_line: bool,
}

/// How much has been read.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct LineCounts {
    /// The changes that could be read, without those that only give a time.
    pub changes: u64,
    pub late: u64,
    pub bad: u64,
}

/// A line that is left out.
#[derive(Debug)]
pub enum Fault {
    Late(Diagnostic),
    Bad(Diagnostic),
}

/// A history of the closed times, and the changes that wait for theirs to close.
pub struct Intake {
    pub folder: Folder,
    pub policy: Policy,
    /// If changes are recorded: the lines that nobody has fetched yet.
    pub recording: Option<String>,
    ahead: Ahead,
}

/// All of an intake that comes ahead of its folder.
#[derive(Default, Serialize, Deserialize)]
struct Ahead {
    queue: Queue,
    cases: Cases,
    counts: LineCounts,
}

/// An intake that has been read back.
#[derive(Deserialize)]
pub struct SavedIntake<'a> {
    folder: SavedFolder<'a>,
    ahead: Ahead,
}

impl Serialize for Intake {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let mut fields = serializer.serialize_struct("Intake", 2)?;
        fields.serialize_field("folder", &self.folder.saved())?;
        fields.serialize_field("ahead", &self.ahead)?;
        fields.end()
    }
}

impl Default for Policy {
    fn default() -> Policy {
        Policy { lateness: Number::ZERO, stops_at_late_line: false, stops_at_bad_line: false }
    }
}

impl Intake {
    /// The intake of a stream that messages call `source`, which is new or else `saved`.
    pub fn new(source: &str, wanted: &Wanted, policy: Policy, saved: Option<SavedIntake>) -> Intake {
        let (folder, ahead) = saved.map(|saved| (saved.folder, saved.ahead)).unzip();
        Intake {
            folder: Folder::endless(source, wanted, folder),
            policy,
            recording: None,
            ahead: ahead.unwrap_or_default(),
        }
    }

    /// The times that are closed.
    pub fn closed(&self) -> Option<&Closed> {
        self.ahead.queue.closed.as_ref()
    }

    /// How much has been read.
    pub fn counts(&self) -> LineCounts {
        self.ahead.counts
    }

    /// How many changes wait for their time to close.
    pub fn held(&self) -> usize {
        self.ahead.queue.count()
    }

    /// Takes the next lines, and adds those that are left out to `faults`. It breaks at one that the policy stops at,
    /// which is then the last fault. The history is still whole after that, but takes no more.
    pub fn take(&mut self, batch: Batch, faults: &mut Vec<Fault>) -> ControlFlow<()> {
        let Batch { mut changes, mut bad_lines, .. } = batch;
        let mut last = None;
        if self.policy.stops_at_bad_line
            && let Some((before, first)) = bad_lines.drain(..).next()
        {
            changes.truncate(before);
            last = Some(Fault::Bad(first));
        }
        let Ahead { queue, counts, .. } = &mut self.ahead;
        let is_counted = |it: &Change| !matches!(it.operation, Operation::Clock | Operation::Seal { .. });
        counts.changes += changes.iter().filter(is_counted).count() as u64;
        counts.bad += bad_lines.len() as u64;
        faults.extend(bad_lines.into_iter().map(|(_, error)| Fault::Bad(error)));
        let (source, policy) = (&self.folder.so_far().source, &self.policy);
        let admitted = queue.admit(&changes, &policy.lateness, |change, closed| {
            let fault = Fault::Late(too_late(change, closed).in_file(source, Some(change.line)));
            counts.late += 1;
            if policy.stops_at_late_line {
                last = Some(fault);
                return ControlFlow::Break(());
            }
            faults.push(fault);
            ControlFlow::Continue(())
        });
        self.fold(&changes, &admitted, faults)?;
        self.ahead.counts.bad += u64::from(matches!(last, Some(Fault::Bad(_))));
        last.map(|fault| faults.push(fault)).map_or(ControlFlow::Continue(()), ControlFlow::Break)
    }

    /// Closes more times, once the stream has begun. It breaks as [`Intake::take`] does.
    pub fn close(&mut self, closed: Closed, faults: &mut Vec<Fault>) -> ControlFlow<()> {
        if self.ahead.queue.latest.is_some() {
            self.ahead.queue.close(closed);
        }
        self.fold(&Changes::default(), &[], faults)
    }

    /// Closes all times that have been read.
    pub fn close_all(&mut self, faults: &mut Vec<Fault>) -> ControlFlow<()> {
        let Some(time) = self.ahead.queue.latest.clone() else { return ControlFlow::Continue(()) };
        self.close(Closed { time, inclusive: true }, faults)
    }

    /// Records that nothing more has happened until a closed time.
    pub fn record_time(&mut self, time: Number) {
        let mut changes = Changes::default();
        let stamp = if self.folder.so_far().has_dates { Stamp::Date(time) } else { Stamp::Plain(time) };
        changes.push(0, When::At(stamp), Operation::Clock);
        self.recording.iter_mut().for_each(|recording| spell_change(changes.get(0), recording));
    }

    fn fold(&mut self, changes: &Changes, admitted: &[usize], faults: &mut Vec<Fault>) -> ControlFlow<()> {
        let Intake { folder, policy, recording, ahead: Ahead { queue, cases, counts } } = self;
        let mut last_bad_line = None;
        let flow = queue.release(changes, admitted, |change| {
            let outcome = match *change.operation {
                Operation::Event { case, of_case } => cases
                    .expand(change, case, of_case)
                    .iter()
                    .try_for_each(|part| apply(part, folder, recording)),
                _ => apply(change, folder, recording),
            };
            let Err(error) = outcome else { return ControlFlow::Continue(()) };
            if last_bad_line.replace(change.line) != Some(change.line) {
                counts.bad += 1;
                faults.push(Fault::Bad(error));
            }
            if policy.stops_at_bad_line { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if flow.is_break() {
            // Only some of the changes of this time are made, so no rule may see it.
            let time = folder.so_far().times.last().and_then(|time| time.known()).cloned();
            queue.closed = time.map(|time| Closed { time, inclusive: false });
            folder.undo_last_moment();
        } else if let Some(closed) = &queue.closed {
            folder.expire(|end| closed.has(end));
        }
        flow
    }
}

/// Makes a change and records it. One that cannot be made has still moved the clock.
#[inline]
fn apply(change: Change, folder: &mut Folder, recording: &mut Option<String>) -> Result<(), Diagnostic> {
    let outcome = folder.apply(change);
    if let Some(recording) = recording {
        let only_time = Change { operation: &Operation::Clock, attributes: &[], ..change };
        spell_change(if outcome.is_ok() { change } else { only_time }, recording);
    }
    outcome
}

#[cold]
fn too_late(change: Change, closed: &Closed) -> Diagnostic {
    let is_date = matches!(change.time, When::At(Stamp::Date(_)));
    let [time, until] = [super::queue::time_of(&change), &closed.time].map(|time| show_time(time, is_date));
    let side = if closed.inclusive { "up to" } else { "before" };
    Diagnostic::error(format!("the time {time} comes too late, as all times {side} {until} are closed"))
        .with_help("`--lateness` keeps times open for longer")
}
