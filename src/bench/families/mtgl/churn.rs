//! Replica sets and their pods, deleted and made again under the same few ids.

use super::draft::{Draft, Violations, plant};
use crate::bench::families::{Benchmark, Request};

const PROPERTIES: &str = "# Pods go within 30 s of their owner.
property Collected:
  forall ended (s:Set)-[:owns]->(p:Pod) { not alive(s) implies eventually[0, 30] not alive(p) }
";

/// A generation comes every 20 s and lasts less than 80, so its ids are free when their turn comes again.
const SLOTS: u64 = 4;

/// Makes an instance.
pub fn generate(request: &Request) -> Result<Benchmark, String> {
    let (mut random, faults) = plant(request, request.size, &["a", "b"])?;
    let (mut trace, mut violations) = (Draft::new(), Violations::default());
    for (index, lingering) in faults {
        let (set, start) = (format!("S{}", index % SLOTS), 20 * index + 1);
        let end = start + random.u64(5..=35);
        trace.node(start, &set, "Set", "");
        for letter in ["a", "b"] {
            let pod = format!("P{}{letter}", index % SLOTS);
            trace.node(start, &pod, "Pod", "");
            trace.edge(start, &set, "owns", &pod);
            // It crashes, and is replaced at once by a new element with its id.
            let crash = random.u64(start + 1..end);
            trace.delete(crash, &pod);
            trace.node(crash, &pod, "Pod", "");
            trace.edge(crash, &set, "owns", &pod);
            let lingers = lingering == Some(letter);
            trace.delete(end + if lingers { random.u64(31..=40) } else { random.u64(0..=30) }, &pod);
            if lingers {
                violations.add(end, &[("s", &set), ("p", &pod)]);
            }
        }
        trace.delete(end, &set);
    }
    Ok(trace.finish(PROPERTIES, vec![violations.result("Collected")]))
}
