//! Results for programs.

use serde_json::{Map, Value, json};

use crate::logics::intervals::answer::{Answer, Outcome};
use crate::logics::intervals::problem::{Constraint, Declared, Problem};
use crate::logics::intervals::schedule::Schedule;

/// The document that `--json` prints.
pub fn json(problem: &Problem, answers: &[Answer]) -> Value {
    let results = answers.iter().map(|answer| result(problem, answer)).collect();
    Value::Object(Map::from_iter([("results".to_owned(), Value::Array(results))]))
}

fn result(problem: &Problem, answer: &Answer) -> Value {
    let mut result = json!({"name": answer.name, "status": answer.outcome.status()});
    match &answer.outcome {
        Outcome::Inconsistent(conflict) => {
            let members: Vec<&Constraint> =
                conflict.constraints.iter().map(|index| &problem.constraints[*index]).collect();
            result["conflict"] = members.iter().map(|member| member.name.as_str()).collect();
            result["lines"] = members.iter().map(|member| member.line).collect();
            result["minimal"] = conflict.is_minimal.into();
        }
        Outcome::Optimal(value) => result["value"] = json!(value),
        Outcome::Relations(relations) => result["relations"] = relations.iter().map(|r| r.name()).collect(),
        Outcome::Values(holes) => {
            result["values"] = holes.iter().map(|(name, value)| (name, json!(value))).collect()
        }
        Outcome::Unknown(reason, best) => {
            result["reason"] = json!(reason);
            if let Some(best) = best {
                result["best"] = json!(best);
            }
        }
        Outcome::Consistent | Outcome::Holds | Outcome::Violated | Outcome::Unbounded => {}
    }
    if let Some(schedule) = &answer.schedule {
        result["schedule"] =
            problem.declared.iter().map(|(name, what)| (name, entry(schedule, *what))).collect();
    }
    match &answer.proof {
        Some(Ok(proof)) => result["proof"] = super::tableau::json(problem, proof),
        Some(Err(reason)) => result["no_proof"] = json!(reason),
        None => {}
    }
    if let Some(note) = &answer.note {
        result["note"] = json!(note);
    }
    result
}

fn entry(schedule: &Schedule, declared: Declared) -> Value {
    match declared {
        Declared::Interval(interval) | Declared::Group(interval) => json!(schedule.times(interval)),
        Declared::Bool(index) => json!(schedule.booleans[index]),
        Declared::Parameter(unknown) => json!(schedule.numbers[unknown]),
    }
}
