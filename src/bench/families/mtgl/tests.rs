use serde_json::{Map, Value, json};

use super::FAMILIES;
use crate::bench::families::Request;
use crate::bench::judge::{Status, judge};
use crate::eval::Evaluator;
use crate::testing::{load, options};

/// What the direct evaluator makes of an instance's files, in the form of `check --json`.
fn evaluate(properties: &str, trace: &str) -> Vec<Value> {
    let (specification, history) = load(properties, trace);
    let result = |property| {
        let evaluator = Evaluator::new(&history, property, options(false));
        let start = evaluator.timeline().start();
        let instances = evaluator.instances(start).unwrap().unwrap_or_default().into_iter().map(|instance| {
            let ids: Map<String, Value> =
                instance.ids.into_iter().map(|(name, id)| (name, id.into())).collect();
            json!({"time": instance.time, "match": ids, "verdict": instance.verdict})
        });
        let instances: Value = instances.collect();
        json!({"name": evaluator.property().name, "verdict": evaluator.verdict(start).unwrap(), "instances": instances})
    };
    specification.properties.iter().map(result).collect()
}

#[test]
fn the_evaluator_finds_exactly_what_was_planted() {
    for family in FAMILIES {
        // Large enough for ids, pumps and locks to be used again.
        let large = if ["nesting", "dense"].contains(&family.name) { 5 } else { 24 };
        let shapes = [(3, 0), (3, 1), (3, 3), (large, 0), (large, 3), (4, 2), (5, 1), (large, large / 2)];
        for (seed, (size, violations)) in (1..).zip(shapes.repeat(2)) {
            let request = Request { size, seed, violations };
            let instance = (family.generate)(&request).unwrap();
            let results = evaluate(&instance.files[0].1, &instance.files[1].1);
            let judgement = judge(&results, &instance.expected);
            assert_eq!(judgement.status, Status::Right, "{} {request:?}: {}", family.name, judgement.detail);
            assert_eq!(results.len(), instance.expected.len());
            assert_eq!(results.iter().all(|result| result["verdict"] == "holds"), violations == 0);
        }
    }
}

#[test]
fn the_deepest_nesting_is_within_the_limits_of_the_parser() {
    let nesting = FAMILIES.iter().find(|family| family.name == "nesting").unwrap();
    let make = |size| (nesting.generate)(&Request { size, seed: 1, violations: 0 });
    let deepest = (1..).map_while(|size| make(size).ok()).last().unwrap();
    assert_eq!(load(&deepest.files[0].1, &deepest.files[1].1).0.properties.len(), 1);
}
