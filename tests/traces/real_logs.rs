//! Logs that others wrote, against counts that other readers found.

use serde_json::Value;

use crate::support::shared;
use crate::{output, run};

/// The elements of a log, and the warnings about it.
struct Log {
    elements: Vec<Value>,
    warnings: String,
}

impl Log {
    fn read(name: &str, flags: &[&str]) -> Option<Log> {
        let path = shared(&format!("data/{name}"))?;
        let folded = run(&[&["fold", path.to_str().unwrap()], flags].concat());
        let warnings = folded.stderr.clone();
        let mut document: Value = serde_json::from_str(&output(folded)).unwrap();
        Some(Log { elements: std::mem::take(document["elements"].as_array_mut().unwrap()), warnings })
    }

    fn all<'a>(&'a self, type_name: &'a str) -> impl Iterator<Item = &'a Value> {
        self.elements.iter().filter(move |element| element["type"] == type_name)
    }

    fn counts<const N: usize>(&self, type_names: [&str; N]) -> [usize; N] {
        type_names.map(|type_name| self.all(type_name).count())
    }

    fn ends(&self, edge: &Value) -> [&Value; 2] {
        ["from", "to"].map(|end| &self.elements[edge[end].as_u64().unwrap() as usize])
    }

    /// How many neighbouring events of a case share their time.
    fn ties(&self) -> usize {
        self.all("next").map(|edge| self.ends(edge)).filter(|[from, to]| from["cts"] == to["cts"]).count()
    }

    fn objects_and_changes(&self) -> (usize, usize) {
        let objects = self.elements.iter().filter(|it| it["type"] != "Event" && it["from"].is_null());
        let changes = |object: &Value| {
            let sets = object["sets"].as_array().into_iter().flatten();
            sets.map(|set| set["attrs"].as_object().unwrap().len()).sum::<usize>()
        };
        (objects.clone().count(), objects.map(changes).sum())
    }
}

#[test]
fn road_traffic() {
    let Some(log) = Log::read("roadtraffic100traces.xes", &[]) else { return };
    assert_eq!(log.counts(["Case", "Event", "of", "next"]), [100, 390, 390, 290]);
    let fines = log.all("Event").map(|event| &event["attrs"]).filter(|it| it["activity"] == "Create Fine");
    assert_eq!(fines.filter(|fine| fine["amount"].as_f64().unwrap() > 35.0).count(), 40);
    assert_eq!(log.all("Event").filter(|event| event["attrs"]["resource"].is_null()).count(), 290);
    assert_eq!((log.ties(), log.warnings.as_str()), (12, ""));
}

#[test]
fn volvo_problems() {
    let Some(log) = Log::read("bpic2013_closed.xes.gz", &[]) else { return };
    assert_eq!(log.counts(["Case", "Event"]), [1487, 6660]);
    assert_eq!(log.all("Event").filter(|event| event["attrs"]["org:role"].is_null()).count(), 2078);
    let closes_in_time = |[event, case]: &[&Value; 2]| {
        let delay = event["cts"].as_i64().unwrap() - case["cts"].as_i64().unwrap();
        event["attrs"]["activity"] == "Completed"
            && event["attrs"]["lifecycle"] == "Closed"
            && delay <= 90 * 86_400
    };
    let closed =
        log.all("of").map(|edge| log.ends(edge)).filter(closes_in_time).map(|[_, case]| case["id"].as_str());
    assert_eq!(1487 - closed.collect::<std::collections::HashSet<_>>().len(), 698);
}

#[test]
fn sepsis() {
    let Some(log) = Log::read("sepsis.csv", &[]) else { return };
    assert_eq!(log.counts(["Case", "Event"]), [1050, 15_214]);
    assert_eq!(log.all("Case").filter(|case| case["attrs"]["id"] == "NA").count(), 1);
    assert_eq!((log.ties(), log.warnings.as_str()), (4447, ""));
}

#[test]
fn patients() {
    let Some(log) = Log::read("patients.csv", &["--case-column", "patient", "--activity-column", "handling"])
    else {
        return;
    };
    assert_eq!(log.counts(["Case", "Event", "next"]), [500, 5442, 4942]);
}

#[test]
fn purchasing_in_three_forms() {
    for (form, first_event) in
        [("jsonocel", 1_641_736_800), ("xmlocel", 1_641_740_400), ("sqlite", 1_641_740_400)]
    {
        let Some(log) = Log::read(&format!("ocel20_example.{form}"), &[]) else { return };
        assert_eq!(
            (log.counts(["Event", "of", "related"]), log.objects_and_changes()),
            ([13, 20, 7], (9, 3))
        );
        assert_eq!(log.elements[0]["cts"], first_event);
    }
}

#[test]
fn logistics() {
    let Some(log) = Log::read("logistics.sqlite", &[]) else { return };
    assert_eq!(log.counts(["Event", "of", "related"]), [8727, 16_738 - 5080, 3960 - 2540]);
    assert_eq!(log.objects_and_changes(), (970, 1420));
    assert!(log.warnings.contains("(5080 in all)") && log.warnings.contains("(2540 in all)"));
}

#[test]
fn monpoly_logs() {
    let Some((nokia, reports)) = Log::read("nokia.log", &[]).zip(Log::read("rv11.log", &[])) else { return };
    assert_eq!(nokia.elements.len(), 255);
    assert_eq!(nokia.elements[254]["attrs"]["tp"], 250);
    assert!(nokia.all("delete").any(|tuple| tuple["attrs"]["data_id"] == "189810327"));
    assert_eq!(reports.counts(["approve", "publish"]), [6, 5]);
}
