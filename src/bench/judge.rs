//! Compares what a command printed with what is known.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::base::{Exhausted, Number};

/// How a run counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Right,
    /// Decided, with nothing known to compare it with.
    Unchecked,
    Wrong,
    Unknown,
    Timeout,
    Memout,
    Crash,
    /// Not run, since a smaller size hit a limit.
    #[default]
    Skipped,
}

/// What a run is worth.
#[derive(Clone, Debug)]
pub struct Judgement {
    pub status: Status,
    /// The cause of anything but success.
    pub detail: String,
    /// The gist of each decided result, by name, which all configurations must agree on.
    pub answers: BTreeMap<String, String>,
}

impl Status {
    /// Every status, in the order of the tables.
    pub const ALL: [Status; 8] = {
        use Status::*;
        [Right, Unchecked, Wrong, Unknown, Timeout, Memout, Crash, Skipped]
    };

    /// Its name in tables and files.
    pub fn name(self) -> &'static str {
        ["right", "unchecked", "wrong", "unknown", "timeout", "memout", "crash", "skipped"][self as usize]
    }

    /// Whether the run's time counts.
    pub fn is_solved(self) -> bool {
        matches!(self, Status::Right | Status::Unchecked)
    }

    /// Whether a larger instance would be hopeless.
    pub fn is_at_limit(self) -> bool {
        matches!(self, Status::Timeout | Status::Memout | Status::Skipped)
    }
}

impl From<Exhausted> for Status {
    fn from(limit: Exhausted) -> Status {
        match limit {
            Exhausted::Time => Status::Timeout,
            Exhausted::Memory => Status::Memout,
            Exhausted::Interrupt => Status::Unknown,
        }
    }
}

impl Judgement {
    /// A judgement without answers.
    pub fn of(status: Status, detail: impl Into<String>) -> Judgement {
        Judgement { status, detail: detail.into(), answers: BTreeMap::new() }
    }
}

/// Judges the `results` of a command. One wrong result outweighs any undecided ones.
pub fn judge(results: &[Value], expected: &[Value]) -> Judgement {
    let undecided = results.iter().find(|result| is_undecided(result));
    let fault = expected.iter().find_map(|wanted| {
        let name = wanted["name"].as_str().unwrap_or_default();
        let fault = match results.iter().find(|result| result["name"] == name) {
            Some(result) => contradiction(result, wanted),
            // A command may stop at its first undecided result.
            None => undecided.is_none().then(|| "there is no such result".to_owned()),
        };
        Some(format!("{name}: {}", fault?))
    });
    let mut judgement = match (fault, undecided) {
        (Some(fault), _) => Judgement::of(Status::Wrong, fault),
        (None, Some(result)) => {
            let reason =
                [result].into_iter().chain(instances(result)).find_map(|part| part["reason"].as_str());
            let reason = reason.unwrap_or_default();
            let limit = [Exhausted::Time, Exhausted::Memory]
                .into_iter()
                .find(|limit| reason.starts_with(&limit.to_string()));
            Judgement::of(limit.map_or(Status::Unknown, Status::from), reason)
        }
        (None, None) => {
            Judgement::of(if expected.is_empty() { Status::Unchecked } else { Status::Right }, "")
        }
    };
    let decided = results.iter().filter(|result| !is_undecided(result));
    judgement.answers = decided
        .map(|result| (result["name"].as_str().unwrap_or_default().to_owned(), gist(result)))
        .collect();
    judgement
}

/// `intervals` has a status where the other commands have a verdict.
fn outcome(result: &Value) -> &str {
    result["verdict"].as_str().or(result["status"].as_str()).unwrap_or_default()
}

fn instances(result: &Value) -> &[Value] {
    result["instances"].as_array().map_or(&[], Vec::as_slice)
}

/// A violated property whose list of instances was cut short is undecided too.
fn is_undecided(result: &Value) -> bool {
    outcome(result) == "unknown"
        || result["reason"].is_string() && result["instances"].is_array()
        || instances(result).iter().any(|instance| outcome(instance) == "unknown")
}

fn contradiction(result: &Value, wanted: &Value) -> Option<String> {
    if outcome(result) == "unknown" {
        return None;
    }
    let short = |value: &Value| value.to_string().chars().take(100).collect::<String>();
    wanted.as_object()?.iter().find_map(|(key, value)| {
        if key != "instances" {
            let found = &result[key];
            return (canonical(found) != canonical(value))
                .then(|| format!("`{key}` is {}, not {}", short(found), short(value)));
        }
        let (found, planted) = (violations(result), violations(wanted));
        let stray = |some: &[String], all: &[String]| {
            some.iter().find(|one| all.binary_search(one).is_err()).cloned()
        };
        let missed = || stray(&planted, &found).filter(|_| !is_undecided(result));
        (stray(&found, &planted).map(|instance| format!("it has the false instance {instance}")))
            .or_else(|| missed().map(|instance| format!("it lacks the instance {instance}")))
            .or_else(|| (found.len() > planted.len()).then(|| "it lists an instance twice".to_owned()))
    })
}

/// The decided instances that do not hold, sorted, without their explanations.
fn violations(result: &Value) -> Vec<String> {
    let listed =
        instances(result).iter().filter(|instance| !matches!(outcome(instance), "unknown" | "holds"));
    let mut found: Vec<String> = listed
        .map(|one| format!("{} at {} {}", outcome(one), canonical(&one["time"]), canonical(&one["match"])))
        .collect();
    found.sort_unstable();
    found
}

/// What cannot depend on the solver's choice of a witness.
fn gist(result: &Value) -> String {
    const UNIQUE: [&str; 6] = ["value", "values", "relations", "holds_for", "solutions", "graphs"];
    let mut facts = violations(result);
    facts.extend(UNIQUE.iter().filter_map(|key| result.get(key)).map(canonical));
    if facts.is_empty() {
        return outcome(result).to_owned();
    }
    let checksum = super::records::checksum(&facts.join("\n"));
    format!("{} {checksum}", outcome(result)).trim_start().to_owned()
}

/// JSON that does not depend on the order of keys or the spelling of numbers.
fn canonical(value: &Value) -> String {
    match value {
        Value::Number(number) => {
            number.to_string().parse::<Number>().map_or(number.to_string(), |exact| exact.to_string())
        }
        Value::Array(items) => format!("[{}]", items.iter().map(canonical).collect::<Vec<_>>().join(", ")),
        Value::Object(fields) => {
            let mut fields: Vec<String> =
                fields.iter().map(|(key, value)| format!("{key}: {}", canonical(value))).collect();
            fields.sort_unstable();
            format!("{{{}}}", fields.join(", "))
        }
        _ => value.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_the_planted_instances_are_right() {
        let at = |time: f64, verdict: &str| json!({"time": time, "match": {"t": "T", "s": "S"}, "verdict": verdict});
        let violated =
            |instances: Vec<Value>| json!({"name": "P", "verdict": "violated", "instances": instances});
        let (first, second) = (at(1.0, "violated"), at(2.5, "violated"));
        let respelt = json!({"verdict": "violated", "time": 1, "match": {"s": "S", "t": "T"}, "why": "late"});
        let expected = [violated(vec![first.clone(), second.clone()])];
        for (result, status) in [
            (violated(vec![second.clone(), respelt]), Status::Right),
            (violated(vec![first.clone()]), Status::Wrong),
            (violated(vec![first.clone(), second.clone(), at(3.0, "violated")]), Status::Wrong),
            (violated(vec![first.clone(), second.clone(), second]), Status::Wrong),
            (violated(vec![first, at(2.5, "unknown")]), Status::Unknown),
            (violated(vec![at(3.0, "violated"), at(2.5, "unknown")]), Status::Wrong),
            (
                json!({"name": "P", "verdict": "violated", "instances": [], "reason": "timeout"}),
                Status::Timeout,
            ),
            (json!({"name": "P", "verdict": "holds", "instances": []}), Status::Wrong),
            (json!({"name": "Q", "verdict": "violated"}), Status::Wrong),
            (
                json!({"name": "P", "verdict": "unknown", "reason": "memory limit in `exists`"}),
                Status::Memout,
            ),
            (
                json!({"name": "consistency", "status": "unknown", "reason": "the solver gave up"}),
                Status::Unknown,
            ),
        ] {
            assert_eq!(judge(std::slice::from_ref(&result), &expected).status, status, "{result}");
        }
    }

    #[test]
    fn answers_differ_in_optima_and_not_in_witnesses() {
        let answers = |value: i32, start: i32| {
            judge(&[json!({"name": "q", "status": "optimal", "value": value, "schedule": {"A": start}})], &[])
                .answers
        };
        assert_eq!(answers(5, 0), answers(5, 1));
        assert_ne!(answers(5, 0), answers(6, 0));
    }
}
