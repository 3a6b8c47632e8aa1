//! The library's monitor.

use super::{Options, Properties, on_large_stack};
use crate::base::{Diagnostic, Number, Verdict};
use crate::monitor::{self, Subject};
use crate::report::alerts;
use crate::report::text::Style;
use crate::trace::stream::{Closed, Fault, Policy, SingleLines};

/// What messages call the stream.
const NAME: &str = "<stream>";

/// Watches changes as they come, as the `monitor` command does.
///
/// ```
/// use tempograph::{Options, Properties};
///
/// let rule = "property answered: forall new (t:Task) { exists new[0, 2min] (:Result)-[:for]->(t) }";
/// let mut monitor = Properties::parse("rules", rule)?.monitor(&Options::default())?;
/// monitor.push(r#"{"time": 10, "op": "add", "id": "a", "type": "Task"}"#)?;
/// monitor.advance(129.into());
/// assert!(monitor.take_alerts()?.is_empty());
/// monitor.advance(130.into());
/// assert_eq!(monitor.take_alerts()?[0].element("t"), Some("a"));
/// # Ok::<(), tempograph::Diagnostic>(())
/// ```
pub struct Monitor {
    inner: monitor::Monitor,
    lines: SingleLines,
}

/// A verdict that is final. It displays as the text of `monitor`, and with serde it serialises as a line of
/// `monitor --json`.
#[derive(Clone, Debug, serde::Serialize)]
#[serde(transparent)]
pub struct Alert(monitor::Alert, #[serde(skip)] pub(crate) Style);

impl Properties {
    /// A monitor for these properties. It takes the chosen properties, the parameters and the time-out from the
    /// options; the time-out is for each look at an instance.
    pub fn monitor(&self, options: &Options) -> Result<Monitor, Diagnostic> {
        if options.view.at.is_some() || options.view.skew.is_some() {
            return Err(Diagnostic::error(
                "a monitor judges from the stream's start, and takes its times as they are",
            ));
        }
        let inner = on_large_stack(|| {
            let subject = Subject {
                file: self.0.clone(),
                names: options.names.clone(),
                parameters: options.parameters.clone(),
            };
            let mut inner = monitor::Monitor::new(
                subject,
                (NAME, Policy::default()),
                (options.settings.clone(), options.limits()),
                None,
            )?;
            inner.warnings = inner.unbounded_rules();
            Ok(inner)
        })?;
        Ok(Monitor { inner, lines: SingleLines::default() })
    }
}

impl Monitor {
    /// Takes a change, as a line of JSON Lines or of `.trace` text, and closes all times before its own.
    ///
    /// It fails if the line cannot be read or its time is closed, and the monitor can go on after that. A change is made
    /// only when its time closes, so one that turns out impossible is among the [warnings](Monitor::take_warnings).
    pub fn push(&mut self, line: &str) -> Result<(), Diagnostic> {
        let (mut batch, mut faults) = (self.lines.take(NAME, line)?, Vec::new());
        self.inner.warnings.append(&mut batch.warnings);
        // The default policy stops at nothing.
        let _ = self.inner.intake.take(batch, &mut faults);
        self.late_line_among(faults).map_or(Ok(()), Err)
    }

    /// Closes all times up to and including this one: no more changes will come for them.
    pub fn advance(&mut self, time: Number) {
        let (intake, mut faults) = (&mut self.inner.intake, Vec::new());
        if intake.closed().is_none() {
            let _ = intake.take(self.lines.time(time.clone()), &mut faults);
        }
        let _ = intake.close(Closed { time, inclusive: true }, &mut faults);
        self.late_line_among(faults);
    }

    /// The alerts that have become certain since the last call, in order of time. The judging happens here, and so does
    /// the forgetting that bounds memory.
    pub fn take_alerts(&mut self) -> Result<Vec<Alert>, Diagnostic> {
        let alerts = on_large_stack(|| Ok(self.inner.alerts()))?;
        let style = Style::plain(self.inner.intake.folder.so_far().has_dates);
        Ok(alerts.into_iter().map(|alert| Alert(alert, style)).collect())
    }

    /// What was doubtful since the last call: rules whose memory has no bound, values of the wrong sort, and changes that
    /// were left out.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.inner.warnings)
    }

    /// Turns the other faults into warnings.
    fn late_line_among(&mut self, faults: Vec<Fault>) -> Option<Diagnostic> {
        let mut late = None;
        for fault in faults {
            match fault {
                Fault::Late(error) => late = Some(error),
                Fault::Bad(error) => self.inner.warnings.push(error.into_warning("the line is left out")),
            }
        }
        late
    }
}

impl std::fmt::Debug for Monitor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Monitor").field("judged", &self.inner.judged()).finish_non_exhaustive()
    }
}

impl std::fmt::Display for Alert {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&alerts::text(self.1, &self.0))
    }
}

impl Alert {
    /// A text that is the same whenever this alert is given, and differs from that of any other.
    pub fn id(&self) -> &str {
        &self.0.id
    }

    /// The property's name.
    pub fn property(&self) -> &str {
        &self.0.property
    }

    /// `Violated`, or `Unknown` at a limit. A property without an outer pattern can also end as `Holds`.
    pub fn verdict(&self) -> Verdict {
        self.0.verdict
    }

    /// The time of the instance, or under `always forall` the time from which its match fails.
    pub fn time(&self) -> &Number {
        &self.0.time
    }

    /// The id of the element that a name of the outer pattern stands for.
    pub fn element(&self, name: &str) -> Option<&str> {
        self.0.ids.iter().find(|(own, _)| own == name).map(|(_, id)| id.as_str())
    }
}
