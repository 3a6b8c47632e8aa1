//! The files that a monitor keeps up to date: its state, its record and its metrics.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::Arguments;
use super::feed::{Place, wall_clock};
use crate::base::{Diagnostic, Number, files};
use crate::cli::check::ensure_writable;
use crate::cli::output;
use crate::monitor::state::Store;
use crate::monitor::{Monitor, Saved, Subject};
use crate::report::metrics;

/// The state and the metrics are written this often.
const PERIOD: Duration = Duration::from_secs(1);

/// After an alert the state is written sooner, so that a crash repeats few.
const PERIOD_WITH_ALERTS: Duration = Duration::from_millis(100);

/// A large state is written less often, so that this takes at most one part in so many of the time.
const SAVING_SHARE: u32 = 20;

/// All that a state holds.
#[derive(Serialize, Deserialize)]
struct Contents<M> {
    place: Place,
    /// The record, and how long it was.
    record: Option<(PathBuf, u64)>,
    monitor: M,
}

/// The files of one run.
pub struct Outlets<'a> {
    store: Option<Store>,
    record: Option<(&'a Path, File)>,
    metrics: Option<&'a Path>,
    next_metrics: Instant,
    /// When the state was last written, and how long that took.
    last_saving: Option<(Instant, Duration)>,
    /// What has come since then.
    pub has_new_lines: bool,
    pub has_new_alerts: bool,
    /// The last time that the record has only as a time.
    recorded_until: Option<Number>,
    has_metrics_failed: bool,
}

impl<'a> Outlets<'a> {
    /// Opens them, and gives what an earlier run has saved with the place where that was.
    pub fn open(
        arguments: &'a Arguments,
        subject: &Subject,
    ) -> Result<(Outlets<'a>, Option<Saved>, Place), Diagnostic> {
        let source = std::slice::from_ref(&arguments.source);
        let mut taken =
            Vec::from_iter(arguments.reading.flags.files(source).chain([&*arguments.properties.file]));
        let store = arguments.state.as_deref().map(|folder| Store::open(folder, subject)).transpose()?;
        for path in arguments.record.iter().chain(&arguments.metrics) {
            if files::is_standard_stream(path) {
                return Err(Diagnostic::error(
                    "standard output is for the alerts, so `--record` and `--metrics` need a file",
                ));
            }
            ensure_writable(path, &taken)?;
            taken.push(path);
        }
        let contents: Option<Contents<Saved>> = store.as_ref().map(Store::load).transpose()?.flatten();
        let (place, recorded, saved) =
            contents.map_or_else(Default::default, |it| (it.place, it.record, Some(it.monitor)));
        let open_record = |path: &'a PathBuf| {
            let file = File::options().append(true).create(true).open(path)?;
            // What came after the state was written is read again.
            match recorded.filter(|(own, _)| own == path) {
                Some((_, length)) if length < file.metadata()?.len() => file.set_len(length)?,
                _ => {}
            }
            Ok((path.as_path(), file))
        };
        let record = arguments
            .record
            .as_ref()
            .map(|path| open_record(path).map_err(|cause| files::cannot("write", path, &cause)));
        let outlets = Outlets {
            store,
            record: record.transpose()?,
            metrics: arguments.metrics.as_deref(),
            next_metrics: Instant::now(),
            has_new_lines: false,
            has_new_alerts: false,
            last_saving: None,
            recorded_until: None,
            has_metrics_failed: false,
        };
        Ok((outlets, saved, place))
    }

    /// Writes them for the first time in this run.
    pub fn begin(&mut self, monitor: &mut Monitor, place: &Place) -> Result<(), Diagnostic> {
        monitor.intake.recording = self.record.as_ref().map(|_| String::new());
        self.keep_up(monitor, place)
    }

    /// Appends the changes that have been folded. `with_time`, it adds that nothing else happened in the closed times, so
    /// that `check --open` finds the deadlines missed that the monitor has.
    pub fn record(&mut self, monitor: &mut Monitor, with_time: bool) -> Result<(), Diagnostic> {
        let Some((path, file)) = &mut self.record else { return Ok(()) };
        let last_line = monitor.intake.folder.so_far().times.last().and_then(|time| time.known());
        let is_new = |time: &&Number| with_time && Some(*time) > last_line.max(self.recorded_until.as_ref());
        if let Some(time) = monitor.judged().filter(is_new).cloned() {
            monitor.intake.record_time(self.recorded_until.insert(time).clone());
        }
        let lines = monitor.intake.recording.replace(String::new()).unwrap_or_default();
        file.write_all(lines.as_bytes()).map_err(|cause| files::cannot("write", path, &cause))
    }

    /// Writes the state and the metrics if their time has come. All alerts so far must have been written.
    pub fn keep_up(&mut self, monitor: &Monitor, place: &Place) -> Result<(), Diagnostic> {
        let now = Instant::now();
        let period =
            if self.has_new_alerts { Some(PERIOD_WITH_ALERTS) } else { self.has_new_lines.then_some(PERIOD) };
        let is_due = |(last, took): (Instant, Duration)| {
            period.is_some_and(|period| now - last >= period.max(took * SAVING_SHARE))
        };
        if self.last_saving.is_none_or(is_due) {
            self.save(monitor, place)?;
            (self.last_saving, self.has_new_lines, self.has_new_alerts) =
                (Some((now, now.elapsed())), false, false);
        }
        if now >= self.next_metrics {
            self.write_metrics(monitor);
            self.next_metrics = now + PERIOD;
        }
        Ok(())
    }

    /// Writes the metrics for the last time, and the state if there is a place to go on from.
    pub fn finish(&mut self, monitor: &Monitor, place: Option<&Place>) -> Result<(), Diagnostic> {
        self.write_metrics(monitor);
        place.map_or(Ok(()), |place| self.save(monitor, place))
    }

    /// Records the changes whose time is still open, unless a state has them. The monitor is of no use afterwards.
    pub fn record_open_times(&mut self, monitor: &mut Monitor) -> Result<(), Diagnostic> {
        if self.store.is_none() && self.record.is_some() {
            // A change that cannot be made is left out of the record, and ends it only under `--bad fail`.
            let _ = monitor.intake.close_all(&mut Vec::new());
        }
        self.record(monitor, false)
    }

    fn save(&mut self, monitor: &Monitor, place: &Place) -> Result<(), Diagnostic> {
        let Some(store) = &mut self.store else { return Ok(()) };
        let record = self.record.as_ref().and_then(|(path, file)| {
            // A pipe cannot be synced, and has no length to go back to.
            let length = file.sync_data().and_then(|()| file.metadata()).ok()?.len();
            Some((path.to_path_buf(), length))
        });
        store.save(&Contents { place: place.clone(), record, monitor: monitor.snapshot() })
    }

    /// Alerts matter more than metrics, so a failure here is only reported.
    fn write_metrics(&mut self, monitor: &Monitor) {
        let Some(path) = self.metrics else { return };
        let failure = files::write_text(path, &metrics::text(monitor, &wall_clock())).err();
        if !std::mem::replace(&mut self.has_metrics_failed, failure.is_some()) {
            failure.into_iter().for_each(|error| output::report(&error.into_warning("the monitor goes on")));
        }
    }
}
