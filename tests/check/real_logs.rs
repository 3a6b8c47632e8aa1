//! The known facts about the public logs in `../shared/data`.

use serde_json::Value;

use crate::support::{self, Scratch};

/// The instances of a property on a log, those that hold too.
fn instances(log: &str, formula: &str) -> Option<Vec<Value>> {
    let path = support::shared(&format!("data/{log}"))?;
    let mut arguments = vec!["check", "p", path.to_str().unwrap(), "--json", "--instances", "all"];
    if log == "patients.csv" {
        arguments.extend(["--case-column", "patient", "--activity-column", "handling"]);
    }
    let output = Scratch::with(&[("p", &format!("property p: {formula}"))]).run(&arguments).json();
    Some(output["results"][0]["instances"].as_array().unwrap().clone())
}

/// "Each `cause` has an `effect` in `window`, on one object of the type `via`" fails for `violated` of `all`.
fn response(log: &str, via: &str, [cause, effect, window]: [&str; 3], (violated, all): (usize, usize)) {
    let formula = format!(
        "forall new (a:Event {{activity: {cause:?}}}) {{
           exists (a)-[:of]->(c:`{via}`) {{ exists new{window} (:Event {{activity: {effect:?}}})-[:of]->(c) }} }}"
    );
    if let Some(instances) = instances(log, &formula) {
        let found =
            instances.iter().filter(|one| one["verdict"] == "violated" && one["explanation"].is_object());
        assert_eq!((found.count(), instances.len()), (violated, all), "{log}: {formula}");
    }
}

#[test]
fn response_facts_of_xes_logs() {
    let (road, bpic) = ("roadtraffic100traces.xes", "bpic2013_closed.xes.gz");
    response(road, "Case", ["Create Fine", "Send Fine", "[0, 90d]"], (57, 100));
    response(road, "Case", ["Create Fine", "Send Fine", "[0, 90d)"], (58, 100));
    response(road, "Case", ["Insert Fine Notification", "Add penalty", "[0, 60d]"], (17, 57));
    response(road, "Case", ["Insert Fine Notification", "Add penalty", "[0, 60d + 1h]"], (0, 57));
    response(road, "Case", ["Create Fine", "Payment", "[0, 365d]"], (57, 100));
    response(bpic, "Case", ["Queued", "Accepted", "[0, 1d]"], (381, 875));
    response(bpic, "Case", ["Accepted", "Completed", "[0, 30d]"], (2667, 4207));
    response(bpic, "Case", ["Accepted", "Accepted", "[0, 1h]"], (3269, 4207));
}

#[test]
fn response_facts_of_csv_logs() {
    response("sepsis.csv", "Case", ["ER Sepsis Triage", "IV Antibiotics", "[0, 1h]"], (707, 1049));
    response("sepsis.csv", "Case", ["ER Sepsis Triage", "LacticAcid", "[0, 3h]"], (338, 1049));
    response("sepsis.csv", "Case", ["Leucocytes", "CRP", "[0, 0]"], (370, 3383));
    response("patients.csv", "Case", ["Registration", "Check-out", "[0, 7d]"], (406, 1000));
    response("patients.csv", "Case", ["Blood test", "MRI SCAN", "[0, 12h]"], (104, 474));
}

#[test]
fn response_facts_of_object_centric_logs() {
    for log in ["ocel20_example.jsonocel", "ocel20_example.xmlocel", "ocel20_example.sqlite"] {
        response(log, "Invoice", ["Insert Invoice", "Insert Payment", "[0, 20d]"], (1, 3));
        response(log, "Purchase Order", ["Create Purchase Order", "Insert Invoice", "[0, 7d]"], (1, 2));
        response(log, "Invoice", ["Set Payment Block", "Remove Payment Block", "[0, 57600]"], (0, 1));
        response(log, "Invoice", ["Set Payment Block", "Remove Payment Block", "[0, 57599]"], (1, 1));
    }
    let log = "logistics.sqlite";
    response(log, "Container", ["Pick Up Empty Container", "Load to Vehicle", "[0, 7d]"], (65, 510));
    response(log, "Container", ["Load Truck", "Drive to Terminal", "[0, 1h]"], (2023, 2540));
    response(log, "Container", ["Drive to Terminal", "Weigh", "[0, 0]"], (3, 510));
    response(log, "Vehicle", ["Book Vehicle", "Depart", "[0, 14d]"], (0, 200));
}

#[test]
fn facts_of_monpoly_logs() {
    let expect = |log, formula, expected: &[(&str, u64)]| {
        let Some(instances) = instances(log, formula) else { return };
        let violated: Vec<&Value> = instances.iter().filter(|one| one["verdict"] == "violated").collect();
        assert_eq!(violated.len(), expected.len(), "{violated:?}");
        for (instance, (value, time)) in violated.iter().zip(expected) {
            assert!(
                instance["time"] == *time && instance["match"]["e"].as_str().unwrap().contains(value),
                "{instance}"
            );
        }
    };
    let unapproved = [("160", 1307955600), ("152", 1308477599), ("150", 1308477609), ("169", 1308477609)];
    expect("rv11.log", "forall new (e:publish) { exists past[0, 7d] (:approve {x: e.x}) }", &unapproved);
    let kept = r#"forall new (e:delete {db: "db2"}) where e.data_id != "[unknown]" {
        exists new[0, 60) (:delete {db: "db3", data_id: e.data_id}) }"#;
    expect("nokia.log", kept, &[("189810327", 1302695822), ("189810328", 1302695825)]);
}
