//! `tempograph monitor`.

mod feed;
mod outlets;

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::mpsc::Receiver;

use feed::{Delivery, Feed, Place, Stop};
use outlets::Outlets;

use super::inputs::{ParameterOptions, PropertyOptions};
use super::options::{self, SolverOptions};
use super::trace_options::TraceOptions;
use super::{Exit, Outcome, output};
use crate::base::{Diagnostic, Number, budget, files};
use crate::engine::Settings;
use crate::monitor::{Alert, Monitor, Subject};
use crate::report::alerts;
use crate::report::text::Style;
use crate::trace;
use crate::trace::stream::{Closed, Fault, Policy};

/// Of the late lines of a run, only this many are shown. All are counted.
const SHOWN_LATE_LINES: usize = 10;

/// A round is also full once this many lines are left out.
const MOST_UNTOLD_FAULTS: usize = 1_000;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    #[command(flatten)]
    properties: PropertyOptions,
    /// A file to follow as it grows and is rotated, or - for standard input
    #[arg(value_name = "SOURCE", default_value = "-")]
    source: PathBuf,
    #[command(flatten)]
    parameters: ParameterOptions,
    /// Print each alert as a line of JSON
    #[arg(long)]
    json: bool,
    /// Keep times open for this long, and sort the lines within it, such as 5 or 200ms
    #[arg(long, value_name = "DURATION", default_value = "0", value_parser = trace::parse_duration)]
    lateness: Number,
    /// What to do at a line whose time is closed
    #[arg(long, value_name = "ACTION", default_value = "skip")]
    late: Action,
    /// What to do at a line that cannot be read or applied
    #[arg(long, value_name = "ACTION", default_value = "skip")]
    bad: Action,
    /// What closes times [default: wall for records that get the time of their arrival, else stream]
    #[arg(long)]
    clock: Option<Clock>,
    /// Keep in this folder what is needed to go on after a stop
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    /// Append the changes to this file, as JSON Lines
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Keep figures in this file, in Prometheus's text format
    #[arg(long, value_name = "FILE")]
    metrics: Option<PathBuf>,
    #[command(flatten)]
    reading: TraceOptions,
    #[command(flatten)]
    solving: SolverOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Action {
    /// Count it, leave it out and go on
    Skip,
    /// Stop with exit code 2
    Fail,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Clock {
    /// Only the times of later lines
    Stream,
    /// Also the machine's clock, while the source is silent
    Wall,
}

/// A monitor with its outputs.
struct Service<'a> {
    arguments: &'a Arguments,
    monitor: Monitor,
    outlets: Outlets<'a>,
    /// How far the source has been taken in.
    place: Place,
    faults: Vec<Fault>,
    late_lines: usize,
}

/// Why nothing more is taken in.
enum Ending {
    /// The input has ended.
    Exhausted,
    Signalled,
    /// The last fault is one to stop at.
    Refused,
    Failed(Diagnostic),
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    let source = std::slice::from_ref(&arguments.source);
    options::one_from_stdin(arguments.reading.flags.files(source).chain([&*arguments.properties.file]))?;
    budget::keep_free_memory();
    let reading = arguments.reading.for_stream()?;
    let subject = Subject {
        file: arguments.properties.parse()?,
        names: arguments.properties.names.clone(),
        parameters: arguments.parameters.settings.clone(),
    };
    let policy = Policy {
        lateness: arguments.lateness.clone(),
        stops_at_late_line: arguments.late == Action::Fail,
        stops_at_bad_line: arguments.bad == Action::Fail,
    };
    let settings = Settings { solver: arguments.solving.available_solver()?, ..Settings::default() };
    let (mut outlets, saved, place) = Outlets::open(&arguments, &subject)?;
    let (name, solving) =
        (files::display_name(&arguments.source), (settings, arguments.solving.limits.limits()));
    let mut monitor = Monitor::new(subject, (&name, policy), solving, saved)?;
    monitor.unbounded_rules().iter().for_each(output::report);
    let (path, wanted, stop) = (arguments.source.clone(), monitor.wanted().clone(), Stop::on_signals());
    outlets.begin(&mut monitor, &place)?;
    let deliveries = Feed { path, reading, wanted, clock: arguments.clock, stop }.start(place.clone())?;
    Service { arguments: &arguments, monitor, outlets, place, faults: Vec::new(), late_lines: 0 }
        .run(&deliveries)
}

impl Service<'_> {
    fn run(mut self, deliveries: &Receiver<Delivery>) -> Outcome {
        let ending = loop {
            if let ControlFlow::Break(ending) = self.gather(deliveries) {
                break ending;
            }
            let alerts = self.monitor.alerts();
            self.tell(&alerts)?;
            self.outlets.has_new_alerts |= !alerts.is_empty();
            self.outlets.keep_up(&self.monitor, &self.place)?;
        };
        self.end(ending)
    }

    /// Waits for a delivery, and takes it in with those that are waiting behind it, until a round is full.
    fn gather(&mut self, deliveries: &Receiver<Delivery>) -> ControlFlow<Ending> {
        let Ok(first) = deliveries.recv() else {
            return ControlFlow::Break(Ending::Failed(Diagnostic::error(
                "the reader of the stream has stopped",
            )));
        };
        let full = self.monitor.intake.counts().changes + self.monitor.round_size() as u64;
        self.take(first)?;
        while self.monitor.intake.counts().changes < full
            && self.faults.len() < MOST_UNTOLD_FAULTS
            && let Ok(next) = deliveries.try_recv()
        {
            self.take(next)?;
        }
        ControlFlow::Continue(())
    }

    fn take(&mut self, delivery: Delivery) -> ControlFlow<Ending> {
        let (intake, faults) = (&mut self.monitor.intake, &mut self.faults);
        let flow = match delivery {
            Delivery::Lines(mut batch, place) => {
                std::mem::take(&mut batch.warnings).iter().for_each(output::report);
                (self.place, self.outlets.has_new_lines) = (*place, true);
                intake.take(batch, faults)
            }
            Delivery::Silence(None) => ControlFlow::Continue(()),
            Delivery::Silence(Some(now)) => {
                intake.close(Closed { time: &now - &self.arguments.lateness, inclusive: false }, faults)
            }
            Delivery::End => return ControlFlow::Break(Ending::Exhausted),
            Delivery::Stopped => return ControlFlow::Break(Ending::Signalled),
            Delivery::Failure(error) => return ControlFlow::Break(Ending::Failed(error)),
        };
        flow.map_break(|()| Ending::Refused)
    }

    /// Shows the lines that were left out, and writes alerts. It waits for a slow reader, and fails if there is none.
    fn tell(&mut self, alerts: &[Alert]) -> Result<(), Diagnostic> {
        for fault in self.faults.drain(..) {
            self.late_lines += usize::from(matches!(fault, Fault::Late(_)));
            match fault {
                Fault::Late(_) if self.late_lines == SHOWN_LATE_LINES + 1 => {
                    output::report(&Diagnostic::warning("further late lines are only counted"))
                }
                Fault::Late(_) if self.late_lines > SHOWN_LATE_LINES => {}
                Fault::Late(error) | Fault::Bad(error) => {
                    output::report(&error.into_warning("the line is left out"))
                }
            }
        }
        self.monitor.warnings.drain(..).for_each(|warning| output::report(&warning));
        self.outlets.record(&mut self.monitor, !alerts.is_empty())?;
        let mut out = io::stdout().lock();
        for alert in alerts {
            let text = match self.arguments.json {
                true => serde_json::to_string(alert).map(|line| line + "\n").map_err(io::Error::from),
                false => Ok(alerts::text(self.style(output::wants_colour(&out)), alert)),
            };
            text.and_then(|text| out.write_all(text.as_bytes())).and_then(|()| out.flush()).map_err(
                |cause| {
                    let help = match self.arguments.state {
                        Some(_) => "the state is from before this alert, so it comes again in the next run",
                        None => {
                            "it and those after it are lost; with `--state`, a followed file gives them again"
                        }
                    };
                    Diagnostic::error(format!("cannot write the alert `{}`: {cause}", alert.id))
                        .with_help(help)
                },
            )?;
        }
        Ok(())
    }

    fn end(mut self, mut ending: Ending) -> Outcome {
        if let Ending::Exhausted = ending {
            // An alert tells what is known in its round. The end gets a round of its own, so that the output does not
            // depend on whether it arrives together with the last lines.
            let alerts = self.monitor.alerts();
            self.tell(&alerts)?;
            if self.monitor.intake.close_all(&mut self.faults).is_break() {
                ending = Ending::Refused;
            }
        }
        let is_refused = matches!(ending, Ending::Refused);
        let refusal = is_refused
            .then(|| self.faults.pop())
            .flatten()
            .map(|(Fault::Late(error) | Fault::Bad(error))| error);
        let alerts = self.monitor.last_alerts();
        self.tell(&alerts)?;
        // The lines after one that is refused were read but not taken in, so the last state must stay.
        self.outlets.finish(&self.monitor, Some(&self.place).filter(|_| !is_refused))?;
        match (ending, refusal) {
            (Ending::Failed(error), _) | (_, Some(error)) => Err(error),
            (ending, None) => {
                self.monitor.never_seen().iter().for_each(output::report);
                output::note(alerts::summary(self.style(output::wants_colour(&io::stderr())), &self.monitor));
                self.outlets.record_open_times(&mut self.monitor)?;
                let verdicts = self.monitor.tallies().into_iter().map(|(_, tally)| tally.worst());
                Ok(if matches!(ending, Ending::Signalled) { Exit::Success } else { Exit::of(verdicts) })
            }
        }
    }

    fn style(&self, colour: bool) -> Style {
        Style { colour, dates: self.monitor.intake.folder.so_far().has_dates, unabridged: true }
    }
}
