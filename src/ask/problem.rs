//! Properties and a history, and how the history is to be seen.

use crate::base::{Budget, Diagnostic, Limits, Number, Reason};
use crate::encode::ground;
use crate::engine::{Engine, SharedAnswers, Valuation, Worker};
use crate::eval::Timeline;
use crate::graph::{History, Time};
use crate::mtgl::{Property, Specification};
use crate::plan::IndexedHistory;
use crate::reduce::Reading;
use crate::trace::show_time;

/// How to see a history.
#[derive(Clone, Debug, Default)]
pub struct View {
    /// The time of evaluation; `None` for the start.
    pub at: Option<Number>,
    /// Whether the future after the end is unknown.
    pub open: bool,
    /// By how much each time but the start may be off.
    pub skew: Option<Number>,
}

/// What every question about a trace starts from.
pub struct Problem<'a> {
    pub specification: &'a Specification,
    pub history: &'a History,
    /// The history with the direct evaluator's own indexes.
    pub timeline: Timeline<'a>,
    pub indexed: IndexedHistory<'a>,
    pub open: bool,
    /// By how much each time but the start may be off, if at all.
    pub skew: Option<Number>,
    pub engine: Engine<'a>,
    /// What the solver has said about residuals so far, for all properties.
    pub answers: SharedAnswers,
    /// The time and memory for each property.
    pub limits: Limits,
}

impl<'a> Problem<'a> {
    /// Fails if the view does not fit the history.
    pub fn new(
        specification: &'a Specification,
        history: &'a History,
        view: &View,
        engine: Engine<'a>,
        limits: Limits,
    ) -> Result<Problem<'a>, Diagnostic> {
        let refuse = |message: String| Err(Diagnostic::error(message).in_file(&history.source, None));
        match (&view.at, history.time(History::START)) {
            (Some(at), Time::Known(start)) if at < start => {
                let [at, start] = [at, start].map(|time| show_time(time, history.has_dates));
                return refuse(format!("`--at {at}` lies before the trace's start, {start}"));
            }
            (Some(_), Time::Unknown(_)) => {
                return refuse("`--at` needs a trace whose start is known".to_owned());
            }
            _ => {}
        }
        let skew = view.skew.as_ref().filter(|skew| !skew.is_zero());
        if skew.is_some_and(Number::is_negative) {
            return Err(Diagnostic::error("`--skew` cannot be negative"));
        }
        let indexed = IndexedHistory::new(history, view.at.clone(), skew);
        Ok(Problem {
            specification,
            history,
            timeline: Timeline::new(history),
            indexed,
            open: view.open,
            skew: skew.cloned(),
            engine,
            answers: SharedAnswers::default(),
            limits,
        })
    }

    /// Fails unless the trace has each of these keys for labels.
    pub fn ensure_labels(&self, keys: &[String]) -> Result<(), Diagnostic> {
        let types = self.specification.census.iter().flat_map(|census| &census.types);
        let known = types.flat_map(|seen| &seen.keys).map(|key| &*key.name);
        let Some(key) = keys.iter().find(|key| known.clone().all(|known| known != *key)) else {
            return Ok(());
        };
        Err(Diagnostic::error(format!("`--label {key}`: the trace has no such key"))
            .in_file(&self.history.source, None)
            .with_help("`tempograph inspect` lists its keys")
            .suggesting(key, known))
    }

    /// The problem with its elements labelled by these keys.
    pub fn labelled(self, keys: &[String]) -> Problem<'a> {
        let symbols = keys.iter().filter_map(|key| self.history.symbols.find(key));
        Problem { timeline: Timeline::labelled(self.history, symbols.collect()), ..self }
    }

    /// The budget of one property, starting now.
    pub fn budget(&self) -> Budget {
        self.limits.budget()
    }

    /// The time of evaluation, or zero if that is the start and unknown.
    pub fn origin(&self) -> Number {
        self.indexed
            .at
            .as_ref()
            .or(self.history.time(History::START).known())
            .cloned()
            .unwrap_or(Number::ZERO)
    }

    /// The readings under which a property is reduced.
    pub fn readings(&self) -> &'static [Reading] {
        Reading::of(self.open)
    }

    /// Values for all unknowns that meet the assumptions. That there are none is an error; if the solver
    /// cannot tell, the result is the reason.
    pub fn admissible(&self) -> Result<Result<Valuation, Reason>, Diagnostic> {
        if self.history.is_concrete() && self.history.assumptions.is_empty() {
            return Ok(Ok(Valuation::default()));
        }
        match Worker::new(self.engine, &ground::ENCODING).admissible(&self.indexed, &self.budget()) {
            Ok(Some(valuation)) => Ok(Ok(valuation)),
            Ok(None) => Err(Diagnostic::error("no values meet the trace's assumptions")
                .in_file(&self.history.source, None)
                .with_help("the order of the lines counts as an assumption too: times never decrease")),
            Err(failure) => Ok(Err(failure.reason)),
        }
    }
}

impl Specification {
    /// The properties with these names, or all if no name is given.
    pub fn select(&self, names: &[String]) -> Result<Vec<&Property>, Diagnostic> {
        let error = |message: String| Diagnostic::error(message).in_file(self.source.name(), None);
        let known = || self.properties.iter().map(|property| property.name.as_str());
        if let Some(name) = names.iter().find(|name| !known().any(|known| known == *name)) {
            return Err(error(format!("there is no property `{name}`")).suggesting(name, known()));
        }
        if self.properties.is_empty() {
            return Err(error("the file has no property".to_owned())
                .with_help("write one as `property NAME: FORMULA`"));
        }
        Ok(self
            .properties
            .iter()
            .filter(|property| names.is_empty() || names.contains(&property.name))
            .collect())
    }
}

/// States that nothing changed from a history's last line until `end`.
pub fn observe_until(history: &mut History, end: &Number) -> Result<(), Diagnostic> {
    match history.times.iter().rev().find_map(Time::known) {
        Some(last) if end < last => {
            let [end, last] = [end, last].map(|time| show_time(time, history.has_dates));
            Err(Diagnostic::error(format!("`--end {end}` lies before the trace's last line, at {last}"))
                .in_file(&history.source, None))
        }
        _ if history.time(history.end()).known() == Some(end) => Ok(()),
        _ => {
            history.times.push(Time::Known(end.clone()));
            Ok(())
        }
    }
}
