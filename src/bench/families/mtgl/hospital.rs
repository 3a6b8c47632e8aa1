//! The paper's second example: antibiotics after dental procedures. Times are minutes.

use super::draft::{Draft, Violations, plant};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = r#"# The patient's only pump gives antibiotics within two hours of a dental procedure.
property Antibiotics:
  forall new (c:Procedure {kind: "dental"})-[:on]->(p:Patient) {
    exists (pump:Pump)-[:attached]->(p) {
      not exists (:Pump)-[:attached]->(p)
      until[0, 120]
      exists (pump)<-[:by]-(:Action {drug: "antibiotics"})-[:to]->(p)
    }
  }
"#;

/// A patient comes every 10 minutes and stays less than 200, so a pump is free when its turn comes again.
const PUMPS: u64 = 20;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    Late,
    WrongDrug,
    SecondPump,
    Detached,
}

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    use Fault::*;
    let (mut random, faults) = plant(request, request.size, &[Late, WrongDrug, SecondPump, Detached])?;
    let (mut trace, mut violations) = (Draft::new(), Violations::default());
    for (index, fault) in faults {
        let (admitted, start) = (10 * index + 5, 10 * index + 10);
        let given = start + if fault == Some(Late) { random.u64(121..=150) } else { random.u64(2..=120) };
        let discharged = given + random.u64(1..=30);
        let [patient, procedure, action] = ["P", "C", "A"].map(|prefix| format!("{prefix}{index}"));
        let pump = format!("U{}", index % PUMPS);
        let is_dental = fault.is_some() || index % 3 != 2;

        if index < PUMPS {
            trace.node(0, &pump, "Pump", "");
        }
        trace.node(admitted, &patient, "Patient", "");
        trace.edge(admitted, &pump, "attached", &patient);
        trace.node(
            start,
            &procedure,
            "Procedure",
            if is_dental { r#""kind":"dental""# } else { r#""kind":"eye""# },
        );
        trace.edge(start, &procedure, "on", &patient);
        let drug = if is_dental && fault != Some(WrongDrug) { "antibiotics" } else { "saline" };
        trace.node(given, &action, "Action", &format!(r#""drug":"{drug}""#));
        trace.edge(given, &action, "by", &pump);
        trace.edge(given, &action, "to", &patient);
        let meanwhile = random.u64(start + 1..given);
        if fault == Some(SecondPump) {
            let spare = format!("V{index}");
            trace.node(meanwhile, &spare, "Pump", "");
            trace.edge(meanwhile, &spare, "attached", &patient);
        } else if fault == Some(Detached) {
            trace.delete(meanwhile, &format!("{pump}-{patient}"));
        }
        trace.delete(discharged, &patient);
        if fault.is_some() {
            violations.add(start, &[("c", &procedure), ("p", &patient)]);
        }
    }
    Ok(trace.finish(PROPERTIES, vec![violations.result("Antibiotics")]))
}
