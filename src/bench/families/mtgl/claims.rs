//! A process log: each insurance claim is filed, checked and paid, by clerks who work on many at once.

use super::draft::{Draft, Violations, plant};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = "# A claim is checked within an hour, and paid within an hour of that.
property Paid:
  forall new (:Event {activity: \"file\"})-[:of]->(c:Case) {
    exists new[0, 1h] (:Event {activity: \"check\"})-[:of]->(c) {
      exists new[0, 1h] (:Event {activity: \"pay\"})-[:of]->(c)
    }
  }

# Whoever pays a claim has not checked it.
property FourEyes:
  forall new (p:Event {activity: \"pay\"})-[:of]->(c:Case) {
    not exists (:Event {activity: \"check\", clerk: p.clerk})-[:of]->(c)
  }

# No clerk has more than 300 events in an hour.
property Workload:
  forall new (e:Event) { count(past[0, 1h] (:Event {clerk: e.clerk})) <= 300 }
";

const CLERKS: u64 = 3;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    Late,
    SameClerk,
}

/// Makes an instance. A claim comes every minute and takes under three hours, so an hour has fewer than 300 events.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    let (mut random, faults) = plant(request, request.size, &[Fault::Late, Fault::SameClerk])?;
    let (mut trace, mut late, mut alone) = (Draft::new(), Violations::default(), Violations::default());
    for (index, fault) in faults {
        let (case, filed, clerk) = (format!("C{index}"), 60 * index + 1, random.u64(..CLERKS));
        let checked = filed + random.u64(1..=600);
        let paid = checked + if fault == Some(Fault::Late) { 3601 } else { random.u64(1..=600) };
        let payer = if fault == Some(Fault::SameClerk) { clerk } else { (clerk + 1) % CLERKS };
        trace.node(filed, &case, "Case", "");
        for (activity, time, clerk) in
            [("file", filed, random.u64(..CLERKS)), ("check", checked, clerk), ("pay", paid, payer)]
        {
            let id = format!("{activity}{index}");
            trace.node(time, &id, "Event", &format!(r#""activity":"{activity}","clerk":{clerk}"#));
            trace.edge(time, &id, "of", &case);
        }
        match fault {
            Some(Fault::Late) => late.add(filed, &[("c", &case)]),
            Some(Fault::SameClerk) => alone.add(paid, &[("p", &format!("pay{index}")), ("c", &case)]),
            None => {}
        }
    }
    let expected =
        vec![late.result("Paid"), alone.result("FourEyes"), Violations::default().result("Workload")];
    Ok(trace.finish(PROPERTIES, expected))
}
