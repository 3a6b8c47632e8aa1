//! What a monitor reports. Its JSON is a stable interface.

use serde::Serialize;

use crate::ask::check::{Explained, as_object};
use crate::base::{Number, Reason, Verdict};
use crate::explain::Breach;
use crate::plan::Cut;

/// A verdict that is final: on an instance, on a stretch in which a match fails, or on a whole property.
#[derive(Clone, Debug, Serialize)]
pub struct Alert {
    /// The same whenever this alert is given.
    pub id: String,
    pub property: String,
    pub verdict: Verdict,
    /// The instance's time or the stretch's beginning. For a whole property, the time that decides or else the start.
    pub time: Number,
    /// For a stretch: when its match was born.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub born: Option<Number>,
    /// The outer pattern's names with their elements' ids.
    #[serde(rename = "match", serialize_with = "as_object")]
    pub ids: Vec<(String, String)>,
    /// Why the verdict is unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<Reason>,
    #[serde(flatten)]
    pub breach: Option<Box<Breach>>,
    #[serde(flatten)]
    pub explained: Explained,
}

impl Alert {
    /// An alert without details, on what begins at a cut.
    pub fn new(property: &str, verdict: Verdict, from: &Cut, ids: Vec<(String, String)>) -> Alert {
        let time = from.time().cloned().unwrap_or(Number::ZERO);
        let when = format!("{time}{}", if from.is_after() { "+" } else { "" });
        let parts = [property, &when].into_iter().chain(ids.iter().map(|(_, id)| id.as_str()));
        let parts: Vec<String> = parts.map(escaped).collect();
        let (property, explained) = (property.to_owned(), Explained::default());
        Alert {
            id: parts.join("/"),
            property,
            verdict,
            time,
            born: None,
            ids,
            reason: None,
            breach: None,
            explained,
        }
    }

    /// The same alert for a match that lasts. Matches that differ only in unnamed elements can differ in their births.
    pub fn born_at(self, born: &Number) -> Alert {
        Alert { id: format!("{}/{}", self.id, escaped(&born.to_string())), born: Some(born.clone()), ..self }
    }

    /// The same alert, but that its verdict is unknown. Its id differs, so that it hides no violation.
    pub fn unknown(self, reason: Reason) -> Alert {
        let (id, explained) = (self.id + "/unknown", Explained::default());
        Alert { id, verdict: Verdict::Unknown, reason: Some(reason), breach: None, explained, ..self }
    }
}

fn escaped(part: &str) -> String {
    part.replace('%', "%25").replace('/', "%2F")
}
