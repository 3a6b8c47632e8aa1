//! The evaluator against the shared cases.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::*;
use crate::testing::{instantiations, options, shared_cases};

type Listed = BTreeSet<(Number, BTreeMap<String, String>, Verdict)>;

fn listed(expected: &[Value]) -> Listed {
    let read = |instance: &Value| {
        let time = instance["time"].to_string().trim_matches('"').parse().unwrap();
        let ids = serde_json::from_value(instance["match"].clone()).unwrap();
        (time, ids, serde_json::from_value(instance["verdict"].clone()).unwrap())
    };
    expected.iter().map(read).collect()
}

#[test]
fn gives_the_verdicts_and_instances_of_the_shared_cases() {
    let mut wrong = Vec::new();
    for case in shared_cases() {
        let histories = instantiations(&case.history);
        for property in &case.specification.properties {
            let (expected, mut verdicts) = (&case.expected[&property.name], BTreeSet::new());
            for (_, history) in &histories {
                let evaluator = Evaluator::new(history, property, options(case.open));
                let at = case.at.as_ref().unwrap_or(evaluator.timeline().start());
                verdicts.insert(evaluator.verdict(at).unwrap());
                if let Some(instances) = expected["instances"].as_array() {
                    let found = evaluator.instances(at).unwrap().unwrap().into_iter();
                    let found = found.filter(|instance| instance.verdict != Verdict::Holds);
                    let found: Listed =
                        found.map(|one| (one.time, one.ids.into_iter().collect(), one.verdict)).collect();
                    if found != listed(instances) {
                        wrong.push(format!("{} {}: {found:?}", case.place, property.name));
                    }
                }
            }
            let verdict = if verdicts.len() > 1 { Verdict::Depends } else { *verdicts.first().unwrap() };
            if expected["verdict"] != verdict.to_string() {
                wrong.push(format!("{} {}: {verdict}", case.place, property.name));
            }
        }
    }
    assert_eq!(wrong, Vec::<String>::new());
}
