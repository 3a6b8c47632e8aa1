//! Logs whose events belong to cases, as XES and CSV have them.

use super::mapping::{Attributes, EVENT};
use crate::base::{Diagnostic, Number};
use crate::graph::{ElementId, Value};
use crate::trace::reading::Reading;

/// The cases and events of a log, in the file's order.
#[derive(Default)]
pub struct CaseLog {
    pub cases: Vec<Case>,
    pub events: Vec<Event>,
}

/// A case.
pub struct Case {
    pub id: String,
    pub attributes: Attributes,
    pub line: usize,
}

/// An event.
pub struct Event {
    /// The id that the log gives it, if any.
    pub id: Option<String>,
    pub time: Number,
    /// An index into the cases.
    pub case: Option<usize>,
    pub attributes: Attributes,
    pub line: usize,
}

/// How far a case has come.
#[derive(Clone, Copy)]
struct Progress {
    node: ElementId,
    last_event: Option<ElementId>,
    events: usize,
}

impl CaseLog {
    /// Sorts the events by time, and folds them.
    pub fn fold(mut self, reading: &mut Reading) -> Result<(), Diagnostic> {
        if self.events.is_empty() {
            return Err(Diagnostic::error("the log has no events").in_file(reading.name(), None));
        }
        self.events.sort_by(|a, b| a.time.cmp(&b.time));
        let mut progress: Vec<Option<Progress>> = vec![None; self.cases.len()];
        let index_key = reading.folder.symbol("index");
        for (index, event) in self.events.into_iter().enumerate() {
            reading.folder.clock(event.time)?;
            if let Some(case) = event.case {
                let mut so_far = progress[case].map_or_else(|| self.cases[case].begin(reading), Ok)?;
                so_far.events += 1;
                progress[case] = Some(so_far);
            }
            let case = event.case.and_then(|case| progress[case].as_mut());
            let history = reading.folder.so_far();
            let id = event.id.unwrap_or_else(|| match &case {
                Some(case) => format!("{}#{}", history.ids.get(history.element(case.node).id), case.events),
                None => format!("#{index}"),
            });
            let attributes =
                event.attributes.into_iter().chain([(index_key, Value::Number((index as i64).into()))]);
            reading.folder.at_line(event.line);
            let node = reading.add_uniquely(&id, EVENT, None, attributes)?;
            let Some(case) = case else { continue };
            reading.add_uniquely(&format!("{id}:of"), "of", Some((node, case.node)), [])?;
            if let Some(previous) = case.last_event.replace(node) {
                reading.add_uniquely(&format!("{id}:next"), "next", Some((previous, node)), [])?;
            }
        }
        for (case, _) in self.cases.iter().zip(progress).filter(|(_, progress)| progress.is_none()) {
            reading.folder.at_line(case.line);
            reading.count("cases without events are left out");
        }
        Ok(())
    }
}

impl Case {
    fn begin(&mut self, reading: &mut Reading) -> Result<Progress, Diagnostic> {
        reading.folder.at_line(self.line);
        let attributes =
            [reading.text_attribute("id", &self.id)].into_iter().chain(self.attributes.drain(..));
        let node = reading.add_uniquely(&self.id, "Case", None, attributes)?;
        Ok(Progress { node, last_event: None, events: 0 })
    }
}
